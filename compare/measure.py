"""Simulated values for studies and figures, with the control variate that theory suggests."""

import math
from typing import Any

from analytic.weight import optimal_weight
from compare.clock import Clock, TimeUpError
from compare.ladder import Ladder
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

    When the time is up first, the estimate comes back with the larger error that it has.
    """
    ladder = Ladder(
        engine,
        scheme="euler",
        dt=None,
        bins=8,
        seed=resolve_seed(seed),
        threads=limits.thread_count(threads),
    )
    ladder.prepare()
    clock = Clock(max_seconds)
    found = None
    try:
        while True:
            reading = ladder.run(clock.watch)
            estimate, step_error = reading.current()
            found = Estimate(estimate.value, math.hypot(estimate.error, step_error))
            if not reading.finest.settled:
                ladder.burn_again()
            elif reading.crossings < ENOUGH_CROSSINGS:
                ladder.lengthen()
            elif found.error > error:
                ladder.improve_current(reading, error)
            else:
                return found
            ladder.prepare()
    except TimeUpError:
        if found is None:
            raise InputError(
                f"{engine.label}: {max_seconds:g} s is too little to simulate this engine, which "
                f"needs dt = {ladder.dt:.2g} and a burn-in of {ladder.burn_in:.2g}. Allow more "
                "time, or make its landscape gentler."
            ) from None
        return found
