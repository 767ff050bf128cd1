"""Claims about the profiles that flatten the density, and those that a penalty smooths."""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np
from scipy.optimize import minimize, minimize_scalar

from analytic.design.optimize import optimize
from analytic.design.optimum import Optimum
from analytic.overdamped.stationary import solve
from compare.claims.engines import TOLERANCE, Simulator, distance_between, paper_engine
from compare.claims.observations import (
    EXACT,
    Observation,
    at_most,
    context,
    equal,
    simulated_equal,
    statement,
)
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from heatengine.shapes.custom import table
from sde.estimate import Estimate


@statement("Sec. VI A, App. F", "T₀ − U/a makes the density uniform, and leaves the current −f/γL.")
def uniform_density(simulator: Simulator) -> Iterator[Observation]:
    engines = [
        paper_engine("compensating", barrier=a * depth, load=load, a=a)
        for a, depth, load in product((1, 0.5, 0.25), (0.3, 0.8, 1), (0.25, 3))
    ]
    x = np.linspace(0, 1, 101)
    ripple = max(np.abs(solve(engine).density_at(x) - 1).max() for engine in engines)
    yield at_most("largest |LP − 1| in 18 engines, a from 0.25 to 1", ripple, EXACT)
    yield equal("J and −f/γL", [(solve(engine).current, -engine.load) for engine in engines])
    engine = paper_engine("compensating", barrier=0.8)
    quarters = simulator.run(engine, bins=4, dt=2e-4, time=12).density.groups
    top = Estimate.mean_of(quarters[:, 1:3].sum(axis=1))
    yield simulated_equal("probability of the upper half of the barrier", top, 0.5, TOLERANCE)
    yield simulated_equal("J", simulator.current(engine), -engine.load, TOLERANCE)


def _best_clipped(engine: Engine) -> Engine:
    found = minimize_scalar(
        lambda offset: -solve(engine.override({"temperature.offset": offset})).shannon_entropy,
        bounds=(engine.hot, engine.cold + engine.barrier),
        method="bounded",
        options={"xatol": 1e-7},
    )
    return engine.override({"temperature.offset": float(found.x)})


def _freed_corners(clipped: Engine) -> tuple[float, Array]:
    """The greatest entropy when the four corners of a clipped profile move freely, and where."""

    def deficit(corners: Array) -> float:
        profile = table([0, *np.sort(np.clip(corners, 0, 1)), 1], [2, 2, 1, 1, 2, 2])
        return -solve(clipped.replace(temperature=profile), bins=2).shannon_entropy

    start = np.setdiff1d(clipped.thermal_energy.knots, [0, 0.5, 1])
    found = minimize(deficit, start, method="BFGS", jac="3-point", options={"gtol": 1e-8})
    return -float(found.fun), found.x


@statement(
    "Sec. VI B, App. E",
    "If T₀ − U does not fit between the baths, clipping it maximises the Shannon entropy.",
)
def clipped_compensation(_simulator: Simulator) -> Iterator[Observation]:
    for load in (0, 0.25, 3):
        engine = paper_engine("compensating", load=load)
        clipped = _best_clipped(engine)
        # The optimiser looks everywhere, but on a grid too coarse for so small a gain.
        freed, corners = _freed_corners(clipped)
        best = max(freed, optimize(engine, "shannon-entropy", cells=200).value)
        # With L = 1 the bound is 0, so an entropy is also the deficit from the bound.
        gain = 1 - best / solve(clipped).shannon_entropy
        quantity = f"share of its entropy deficit that a better profile removes, load {load}"
        yield at_most(quantity, gain, 1e-7, roughly=0.05)
        if load:
            slope = 1 / (corners[1] - corners[0])
            yield context("that profile's uphill slope over −U_s′", slope / (2 * engine.barrier))


@cache
def _penalised(weight: float, scale: float = 1, length: float = 1) -> Optimum:
    changes = {"temperature.hot": 2 * scale, "temperature.cold": scale, "length": length}
    engine = paper_engine().override(changes)
    return optimize(engine, "efficiency", smoothness=weight, fixed_ends=True)


def _approach(profile: str, weights: tuple[float, ...], limit: float) -> Iterator[Observation]:
    gaps = [distance_between(_penalised(mu).engine, paper_engine(profile)) for mu in weights]
    quantity = f"largest ratio of successive distances, μ from {weights[0]:g} to {weights[-1]:g}"
    yield at_most(quantity, max(np.array(gaps[1:]) / gaps[:-1]), 0.5)
    yield at_most(f"mean |T − T {profile}|/(hot − cold) at μ = {weights[-1]:g}", gaps[-1], limit)
    yield context("η there", _penalised(weights[-1]).value)


@statement("Sec. VII B", "As the penalty μ vanishes, the most efficient profile tends to the step.")
def penalty_sharp_limit(_simulator: Simulator) -> Iterator[Observation]:
    return _approach("piecewise", (1e-2, 1e-3, 1e-4, 1e-5), 0.01)


@statement("Sec. VII B", "As μ grows, with fixed ends, it tends to the exponential.")
def penalty_smooth_limit(_simulator: Simulator) -> Iterator[Observation]:
    return _approach("exponential", (0.3, 3, 30, 300), 1e-3)


@statement("Fig. 5", "For the efficiency, μ is measured in units of the cold temperature.")
def penalty_units(_simulator: Simulator) -> Iterator[Observation]:
    # If μ were a temperature, scaling it with the baths would leave the optimum as it is.
    base = _penalised(0.01).value
    change = abs(_penalised(0.1, scale=10).value - base)
    yield at_most("change of η when μ = 0.01 and both baths grow tenfold", change, 1e-5)
    yield context("change when only the baths do", abs(_penalised(0.01, scale=10).value - base))
    yield context("change when μ and L do", abs(_penalised(0.1, length=10).value - base))
