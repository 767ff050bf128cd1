"""Simulated values for studies and figures, with the control variate that theory suggests."""

import math
from typing import Any

from analytic.overdamped.control_variate import optimal_weight
from compare.extrapolation import StepExtrapolation
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde import limits
from sde.estimate import Estimate
from sde.seeds import resolve_seed
from sde.simulation import ENOUGH_CROSSINGS, Simulation, simulate


def simulate_weighted(engine: Engine, **options: Any) -> Simulation:
    """`simulate` with the best control variate. It narrows the current's error, not its mean."""
    return simulate(engine, weight=optimal_weight(engine), **options)


def measure_current(
    engine: Engine,
    *,
    error: float,
    max_seconds: float = 10,
    seed: int | None = None,
    threads: int | None = None,
) -> Estimate:
    """The current at dt → 0, sampled until its error, step bias included, is at most `error`.

    When the time is up first, the estimate comes back with the larger error that it has. With
    too few crossings for any error to be trusted, the request is refused.
    """
    ladder = StepExtrapolation(
        engine,
        scheme="euler",
        dt=None,
        bins=8,
        seed=resolve_seed(seed),
        threads=limits.thread_count(threads),
    )
    found = None
    for reading in ladder.settled_readings(max_seconds):
        if reading.crossings < ENOUGH_CROSSINGS:
            ladder.lengthen()
            continue
        estimate, step_error = reading.current()
        found = Estimate(estimate.value, math.hypot(estimate.error, step_error))
        if found.error <= error:
            break
        ladder.improve_current(reading, error)
    if found is None:
        raise InputError(
            f"{engine.label}: {max_seconds:g} s is too little for walkers to settle and go round "
            f"{ENOUGH_CROSSINGS} times, at dt = {ladder.dt:.2g}. Allow more time, or make the "
            "landscape gentler."
        )
    return found
