"""Claims about the stationary state and its response to the temperature."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from analytic.overdamped.stationary import Solution, solve
from compare.claims.engines import CONVENTIONS, PROFILES, TOLERANCE, Simulator, paper_engine
from compare.claims.formulas import PaperFormulas
from compare.claims.observations import Observation, equal, simulated_equal, statement
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from heatengine.shapes.custom import function, table
from sde.estimate import Estimate

_TRAPEZOID = 1e-6  # the accuracy of `PaperFormulas`


@statement("Sec. II B", "The stationary current is (1 − exp(−𝒜))/γℛ for any profile.")
def exact_current(simulator: Simulator) -> Iterator[Observation]:
    engines = {name: paper_engine(name) for name in PROFILES}
    pairs = [(PaperFormulas(engine).current, solve(engine).current) for engine in engines.values()]
    yield equal("the printed integrals and the solver", pairs, _TRAPEZOID)
    for name, engine in engines.items():
        expected = PaperFormulas(engine).current
        yield simulated_equal(f"J, {name}", simulator.current(engine), expected, TOLERANCE)


@statement("Sec. II A, App. F", "T^a P is continuous where the temperature jumps.")
def interface_rule(simulator: Simulator) -> Iterator[Observation]:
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
        halves = simulator.run(flat, bins=2, dt=2e-4, time=4).density.groups
        ratio = Estimate.mean_of(halves[:, 1] / halves[:, 0])
        quantity = f"P cold over P hot, flat potential, a = {a:g}"
        yield simulated_equal(quantity, ratio, 2**a, 2 * TOLERANCE)


def _extraction(solution: Solution) -> float:
    """The entropy passed to the baths, from the density alone, with no use of J or 𝒜.

    It is −⟨dΦ/dt⟩ for Φ = ∫U′/T dx. On a triangle, Itô's formula makes that ∮P U′(U′ + T′)/T dx
    plus the change of PU′ along each straight branch.
    """
    engine = solution.engine
    thermal, total = engine.thermal_energy, 0.0
    nodes, weights = np.polynomial.legendre.leggauss(48)
    for start in (0.0, 0.5):
        x = start + (nodes + 1) / 4
        force = engine.potential_energy.slope(x) + engine.load
        inside = solution.density_at(x) * (force + thermal.slope(x)) / thermal.value(x)
        change = solution.density_at(start + 0.5, "left") - solution.density_at(start)
        total += force[0] * (weights @ inside / 4 + change)
    return float(total)


@statement(
    "Sec. V A", "Entropy production and entropy extraction both equal current times affinity."
)
def entropy_balance(simulator: Simulator) -> Iterator[Observation]:
    solutions = [
        solve(paper_engine(name, barrier=barrier, load=load))
        for name, barrier, load in product(PROFILES, (0.5, 2, 8), (0, 0.25, 5))
    ]
    # The solver's own extraction is J times the affinity's integral, so it would test nothing.
    rates = {"production": lambda s: s.entropy_production, "extraction": _extraction}
    for name, rate in rates.items():
        pairs = [(rate(s), s.current * s.affinity) for s in solutions]
        yield equal(f"entropy {name} and J·𝒜, 27 engines", pairs)
    engine, bins = paper_engine(), 40
    groups = simulator.run(engine, bins=bins, dt=5e-5, time=5).density.groups
    temperatures = engine.thermal_energy.value((np.arange(bins) + 0.5) / bins)
    friction = Estimate.mean_of((1 / (groups * bins * temperatures)).mean(axis=1))
    current = simulator.current(engine)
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


@statement(
    "Secs. III B, IV A, V B, VI B",
    "The printed formulas give the response of each objective to a change of T(x).",
)
def gradient_formulas(_simulator: Simulator) -> Iterator[Observation]:
    nudge = 1e-4
    pairs: dict[str, list[tuple[float, float]]] = {}
    for name, wave in product(PROFILES, (0, 4, 11)):
        engine = paper_engine(name)
        printed = PaperFormulas(engine)
        warmer, cooler = (solve(_heated(engine, wave, amount)) for amount in (nudge, -nudge))
        for objective, change in printed.variations(_heating(printed.x, wave)).items():
            difference = (getattr(warmer, objective) - getattr(cooler, objective)) / (2 * nudge)
            pairs.setdefault(objective.replace("_", " "), []).append((change, difference))
    for objective, found in pairs.items():
        yield equal(f"{objective}, printed gradient and 9 central differences", found, 1e-4)
