"""A simulated value at dt → 0, sampled until its error is small enough."""

import math
from collections.abc import Callable
from functools import partial

from compare.extrapolation import Runs
from compare.samplers import make_sampler
from compare.time_budget import TimeBudget
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde import limits
from sde.estimate import Estimate
from sde.seeds import resolve_seed


def measure_quantity(
    engine: Engine,
    quantity: Callable[[Runs], tuple[Estimate, float]],
    *,
    error: float,
    method: str = "auto",
    bins: int = 8,
    max_seconds: float = 10,
    first_share: float = 1,
    seed: int | None = None,
    threads: int | None = None,
) -> Estimate:
    """A quantity with an error of at most `error`, step bias included.

    `quantity` gives an estimate and the error of its extrapolation. When the time is up first, the
    estimate comes back with the larger error that it has. If none can be trusted, it is refused.
    A rough value comes sooner from a `first_share` of the first sample that `validate` takes.
    """
    if engine.has_walls and quantity is Runs.current:
        raise InputError("Between walls there is no current to measure. Use a ring.")
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    sampler = make_sampler(
        engine, method=method, scheme=None, dt=None, bins=bins, seed=seed, threads=threads
    )
    sampler.start_smaller(first_share)
    found = None
    for runs in sampler.samples(TimeBudget(max_seconds)):
        if runs.trusted:
            estimate, step_error = quantity(runs)
            found = Estimate(estimate.value, math.hypot(estimate.error, step_error))
            if found.error <= error:
                break
            noise_cut = runs.noise_cut() if quantity is Runs.current else 1
            sampler.improve(estimate.error, step_error, error, noise_cut)
    if found is None:
        raise InputError(
            f"{engine.label}: in {max_seconds:g} s too few walkers got across for any estimate to "
            "be trusted. Allow more time, or make the landscape gentler."
        )
    return found


measure_current = partial(measure_quantity, quantity=Runs.current)
