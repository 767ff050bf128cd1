"""Claims about the best barrier and the best load."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from analytic.overdamped.stationary import solve
from compare.claims.engines import PROFILES, Simulator, paper_engine, with_barrier
from compare.claims.formulas import PaperFormulas, activation_temperature
from compare.claims.observations import (
    Observation,
    above,
    at_most,
    context,
    equal,
    simulated_excess,
    statement,
)
from heatengine.engine import Engine
from sde.estimate import Estimate

_LOADS = (0.0, 0.25, 1.0)


@cache
def best_barrier(profile: str, load: float, objective: str = "current", hot: float = 2) -> Engine:
    """The forward-running engine at its best barrier.

    It is found from values alone, because `optimize` uses the balance that is on trial here.
    """
    engine = paper_engine(profile, hot=hot, load=load)
    onset = engine.barrier * load / solve(engine).stall_force
    found = minimize_scalar(
        lambda barrier: -getattr(solve(with_barrier(engine, barrier)), objective),
        bounds=(onset, onset + 8 * hot),
        method="bounded",
        options={"xatol": 1e-7},
    )
    return with_barrier(engine, found.x)


@statement(
    "Sec. IV B", "At the best barrier, the gain in rectification K/(exp 𝒜 − 1) equals ∂ ln ℛ/∂U₀."
)
def barrier_balance(simulator: Simulator) -> Iterator[Observation]:
    pairs = [
        PaperFormulas(best_barrier(*case)).barrier_terms() for case in product(PROFILES, _LOADS)
    ]
    yield equal("its two sides at the maximum of J, 3 profiles, loads 0 to 1", pairs, 1e-5)
    best = best_barrier("piecewise", 0.25)
    peak = simulator.current(best)
    for factor in (0.8, 1.2):
        beside = simulator.current(with_barrier(best, factor * best.barrier))
        yield simulated_excess(f"J at the best barrier less J at {factor} of it", peak, beside)


@statement(
    "Sec. IV D", "At maximum power the barrier balance holds, and 1/f = M/(exp 𝒜 − 1) + ∂ ln ℛ/∂f."
)
def power_balance(_simulator: Simulator) -> Iterator[Observation]:
    barrier_sides, load_sides = [], []
    for name in PROFILES:
        best = _most_powerful(name)
        barrier_sides.append(PaperFormulas(best).barrier_terms())
        load_sides.append((PaperFormulas(best).load_cost(), 1 / best.load))
    yield equal("the barrier balance at maximum power, 3 profiles", barrier_sides, 1e-4)
    yield equal("the load balance there", load_sides, 1e-4)


def _most_powerful(profile: str) -> Engine:
    found = minimize(
        lambda point: -solve(paper_engine(profile, barrier=point[0], load=point[1])).power,
        x0=(5.0, 1.0),
        method="BFGS",
        jac="3-point",
        options={"gtol": 1e-8},
    )
    return paper_engine(profile, barrier=found.x[0], load=found.x[1])


@statement(
    "Sec. V B", "The barrier of greatest entropy production lies above that of greatest current."
)
def dissipation_barrier(simulator: Simulator) -> Iterator[Observation]:
    ratios = [
        best_barrier(name, load, "entropy_production", hot).barrier
        / best_barrier(name, load, "current", hot).barrier
        for name, load, hot in product(PROFILES, _LOADS, (2, 10))
    ]
    yield above("least ratio of the two, 3 profiles, loads 0 to 1, hot 2 and 10", min(ratios), 1)
    rates = []
    for objective in ("entropy_production", "current"):
        engine = best_barrier("piecewise", 0.25, objective)
        current, affinity = simulator.current(engine), solve(engine).affinity
        rates.append(Estimate(current.value * affinity, current.error * affinity))
    yield simulated_excess("J·𝒜 at the higher barrier less J·𝒜 at the lower", *rates)


@statement(
    "Sec. IV C, Fig. 3", "T_act falls from the step to the exponential to the linear profile."
)
def activation_order(_simulator: Simulator) -> Iterator[Observation]:
    def scale(profile: str, hot: float) -> float:
        return activation_temperature(paper_engine(profile, hot=hot))

    ratios = [1.1, 2, *np.geomspace(1.001, 1e8, 12)]
    for first, second in (PROFILES[:2], PROFILES[1:]):
        quotients = np.array([scale(first, hot) / scale(second, hot) for hot in ratios])
        quantity = f"share of 14 ratios, hot/cold 1.001 to 1e8, where {first} is not above {second}"
        yield at_most(quantity, float((quotients <= 1).mean()), 0)
    for name in PROFILES:
        yield context(f"T_act at hot 2, {name}", scale(name, 2))


@statement(
    "Sec. IV C", "The best barrier is highest for the step and lowest for the linear profile."
)
def barrier_order(_simulator: Simulator) -> Iterator[Observation]:
    for load in (0.0, 0.25):
        best = {name: best_barrier(name, load).barrier for name in PROFILES}
        for first, second in (PROFILES[:2], PROFILES[1:]):
            quantity = f"best barrier at load {load:g}, {first} less {second}"
            yield above(quantity, best[first] - best[second], 0)


@statement("Sec. IV C", "The best barrier is about T_act. The paper offers this as a scale.")
def activation_estimate(_simulator: Simulator) -> Iterator[Observation]:
    for name in PROFILES:
        best = best_barrier(name, 0.0)
        scale = activation_temperature(best)
        ratio = best.barrier / scale
        quantity = f"factor between best barrier and T_act, {name}, no load"
        yield at_most(quantity, max(ratio, 1 / ratio), 1.1, roughly=3)
        share = solve(with_barrier(best, scale)).current / solve(best).current
        yield context("share of the best current that T_act gives", share)


@statement(
    "Sec. IV C", "In J = C U₀ exp(−U₀/T_act), the change of C with the barrier is negligible."
)
def activation_prefactor(_simulator: Simulator) -> Iterator[Observation]:
    # The estimate drops ∂ ln C/∂U₀ beside 1/U₀, so it needs ∂ ln C/∂ ln U₀ to be well below 1.
    for name in PROFILES:
        engine = paper_engine(name, load=0)
        scale = activation_temperature(engine)
        low, high = (
            math.log(solve(with_barrier(engine, u * scale)).current / u) + u for u in (0.99, 1.01)
        )
        slope = (high - low) / math.log(1.01 / 0.99)
        yield at_most(f"∂ ln C/∂ ln U₀ at T_act, {name}, no load", abs(slope), 0.1, roughly=0.5)
