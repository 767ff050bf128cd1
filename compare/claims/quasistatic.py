"""Claims about the stall force and the efficiency."""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from compare.claims.engines import (
    CONVENTIONS,
    PROFILES,
    TOLERANCE,
    Simulator,
    distance_between,
    paper_engine,
)
from compare.claims.observations import (
    EXACT,
    Observation,
    above,
    at_most,
    equal,
    simulated_equal,
    simulated_excess,
    statement,
)
from heatengine.shapes.custom import table

RATIOS = (1.01, 1.1, 1.5, 2, 3, 10, 100, 1e4)


def _efficiency(profile: str, hot: float, barrier: float = 2) -> float:
    return solve(paper_engine(profile, hot=hot, barrier=barrier)).efficiency


def _closed_form(simulator: Simulator, profile: str, exponent: float) -> Iterator[Observation]:
    pairs = [
        (_efficiency(profile, hot, barrier), 1 - hot**-exponent)
        for hot, barrier in product(RATIOS, (0.5, 2, 8))
    ]
    yield equal("η and the form, hot/cold 1.01 to 1e4, barriers 0.5 to 8", pairs)
    found = simulator.efficiency(paper_engine(profile))
    yield simulated_equal("η at the simulated stall", found, 1 - 2**-exponent, TOLERANCE)


@statement("Sec. III B", "The hot/cold step has the efficiency 1 − cold/hot, whatever the barrier.")
def carnot_form(simulator: Simulator) -> Iterator[Observation]:
    return _closed_form(simulator, "piecewise", 1)


@statement("Sec. III B", "Every other profile between the baths is less efficient than the step.")
def carnot_maximiser(simulator: Simulator) -> Iterator[Observation]:
    step = paper_engine()
    best = optimize(paper_engine("linear"), "efficiency")
    yield equal("the optimiser's η and 1 − cold/hot", [(best.value, 0.5)])
    yield at_most("its distance from the step", distance_between(best.engine, step), 1e-6)
    random = np.random.default_rng(simulator.next_seed())
    x = np.r_[np.linspace(0, 0.5, 6), np.linspace(0.5, 1, 6)]
    losses = []
    for size in np.geomspace(1e-3, 1, 100):
        inward = size * random.random(x.size)
        profile = table(x, np.r_[2 - inward[:6], 1 + inward[6:]])
        losses.append(best.value - solve(step.replace(temperature=profile)).efficiency)
    yield above("least loss of η among 100 random profiles, near and far", min(losses), 0)


@statement("Sec. III C", "The exponential profile has the efficiency 1 − √(cold/hot).")
def curzon_ahlborn(simulator: Simulator) -> Iterator[Observation]:
    return _closed_form(simulator, "exponential", 0.5)


@statement("Sec. III C", "Efficiency falls from the step to the exponential to the linear profile.")
def efficiency_order(simulator: Simulator) -> Iterator[Observation]:
    exact = {name: np.array([_efficiency(name, hot) for hot in RATIOS]) for name in PROFILES}
    # The two smooth profiles differ by only 0.0015 at hot = 2.
    found = {name: simulator.efficiency(paper_engine(name, hot=10, barrier=6)) for name in PROFILES}
    for first, second in (PROFILES[:2], PROFILES[1:]):
        gap = f"η, {first} less {second}"
        yield above(f"{gap}: least for hot/cold 1.01 to 1e4", min(exact[first] - exact[second]), 0)
        yield simulated_excess(f"{gap}, at hot 10", found[first], found[second])


@statement("Sec. III A, App. F", "The stall force is (2U₀/L)(B − A)/(A + B) in every convention.")
def stall_convention(simulator: Simulator) -> Iterator[Observation]:
    # B − A over A + B, from the half-period integrals of 1/T at hot = 2.
    asymmetry = {
        "piecewise": 1 / 3,
        "exponential": (math.sqrt(2) - 1) / (math.sqrt(2) + 1),
        "linear": math.log(9 / 8) / math.log(2),
    }
    residues = [
        solve(paper_engine(name, load=4 * asymmetry[name], a=a)).current
        for name, a in product(PROFILES, np.linspace(0, 1, 5))
    ]
    yield at_most("largest |J| at the stall formula, 3 profiles, 5 a", max(np.abs(residues)), EXACT)
    for a in CONVENTIONS:
        found = simulator.stall_force(paper_engine("linear", a=a))
        quantity = f"stall force of the linear profile, a = {a:g}"
        yield simulated_equal(quantity, found, 4 * asymmetry["linear"], TOLERANCE)
