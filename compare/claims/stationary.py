"""Claims about the stationary state and its response to the temperature."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from analytic.overdamped.stationary import solve
from compare.claims.bench import CONVENTIONS, PROFILES, TOLERANCE, Bench, paper_engine
from compare.claims.observations import Observation, Statement, equal, simulated_equal
from compare.claims.printed import Printed
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from heatengine.shapes.custom import function, table
from sde.estimate import Estimate

_TRAPEZOID = 1e-6  # the accuracy of `Printed`


def exact_current(bench: Bench) -> Iterator[Observation]:
    engines = {name: paper_engine(name) for name in PROFILES}
    pairs = [(Printed(engine).current, solve(engine).current) for engine in engines.values()]
    yield equal("the printed integrals and the solver", pairs, _TRAPEZOID)
    for name, engine in engines.items():
        expected = Printed(engine).current
        yield simulated_equal(f"J, {name}", bench.current(engine), expected, TOLERANCE)


def interface_rule(bench: Bench) -> Iterator[Observation]:
    # A ramp needs no rule at all, so its narrow limit tests the rule without assuming it.
    width = 1e-7
    ramp = table([0, 0.5 - width, 0.5 + width, 1 - width, 1], [2, 2, 1, 1, 2])
    pairs = []
    for a in (0.0, 0.25, 0.5, 0.75, 1.0):
        solution = solve(paper_engine(a=a).replace(temperature=ramp))
        hot_side, cold_side = solution.density_at([0.5 - width, 0.5 + width])
        pairs.append((2**a * hot_side, cold_side))
    yield equal("T^a P on the two sides of a ramp 2e-7 wide, 5 a", pairs, 1e-5)
    for a in CONVENTIONS:
        flat = paper_engine(barrier=0, load=0, a=a)
        halves = bench.run(flat, bins=2, dt=2e-4, time=4).density.groups
        ratio = Estimate.mean_of(halves[:, 1] / halves[:, 0])
        quantity = f"P cold over P hot, flat potential, a = {a:g}"
        yield simulated_equal(quantity, ratio, 2**a, 2 * TOLERANCE)


def entropy_balance(bench: Bench) -> Iterator[Observation]:
    # The solver integrates both rates from their definitions. It never uses J·𝒜 for them.
    solutions = [
        solve(paper_engine(name, barrier=barrier, load=load))
        for name, barrier, load in product(PROFILES, (0.5, 2, 8), (0, 0.25, 5))
    ]
    for rate in ("entropy_production", "entropy_extraction"):
        pairs = [(getattr(s, rate), s.current * s.affinity) for s in solutions]
        yield equal(f"{rate.replace('_', ' ')} and J·𝒜, 27 engines", pairs)
    engine, bins = paper_engine(), 40
    groups = bench.run(engine, bins=bins, dt=5e-5, time=5).density.groups
    temperatures = engine.thermal_energy.value((np.arange(bins) + 0.5) / bins)
    friction = Estimate.mean_of((1 / (groups * bins * temperatures)).mean(axis=1))
    current = bench.current(engine)
    value = current.value * friction.value
    error = float(np.hypot(current.error * friction.value, current.value * friction.error))
    quantity = "e_p/J = γJ∫dx/PT, from the simulated J and histogram"
    yield simulated_equal(quantity, Estimate(value, error), solve(engine).affinity, TOLERANCE)


def _heating(x: Array, wave: int) -> Array:
    return np.cos(wave * x + 1)


def _heated(engine: Engine, wave: int, amount: float) -> Engine:
    def temperature(x: Array) -> Array:
        return engine.thermal_energy.value(x) + amount * _heating(x, wave)

    return engine.replace(temperature=function(temperature, breaks=[0.5]))


def gradient_formulas(_bench: Bench) -> Iterator[Observation]:
    nudge = 1e-4
    pairs: dict[str, list[tuple[float, float]]] = {}
    for name, wave in product(PROFILES, (0, 4, 11)):
        engine = paper_engine(name)
        printed = Printed(engine)
        warmer, cooler = (solve(_heated(engine, wave, amount)) for amount in (nudge, -nudge))
        for objective, change in printed.variations(_heating(printed.x, wave)).items():
            difference = (getattr(warmer, objective) - getattr(cooler, objective)) / (2 * nudge)
            pairs.setdefault(objective.replace("_", " "), []).append((change, difference))
    for objective, found in pairs.items():
        yield equal(f"{objective}, printed gradient and 9 central differences", found, 1e-4)


STATEMENTS = (
    Statement(
        "exact-current",
        "Sec. II B",
        "The stationary current is (1 − exp(−𝒜))/γℛ for any profile.",
        exact_current,
    ),
    Statement(
        "interface-rule",
        "Sec. II A, App. F",
        "T^a P is continuous where the temperature jumps.",
        interface_rule,
    ),
    Statement(
        "entropy-balance",
        "Sec. V A",
        "Entropy production and entropy extraction both equal current times affinity.",
        entropy_balance,
    ),
    Statement(
        "gradient-formulas",
        "Secs. III B, IV A, V B, VI B",
        "The printed formulas give the response of each objective to a change of T(x).",
        gradient_formulas,
    ),
)
