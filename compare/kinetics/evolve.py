"""`evolve`: the exact state at given times from a given start, and the verdict of simulation."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

from numpy.typing import ArrayLike

from analytic.kinetics.generator import require_overdamped
from analytic.kinetics.propagation import Snapshot, snapshot
from analytic.kinetics.start import Start
from analytic.overdamped.results import Density
from compare.kinetics.judging import Target, TimeTest, refuse_idle, validated
from compare.kinetics.results import Evolution
from compare.kinetics.samplers import RelaxationSampler
from compare.options import checked
from heatengine.checks import not_negative
from heatengine.defaults import BINS, DENSITY_TOLERANCE, MAX_SECONDS, TIME_TOLERANCE
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.results import Progress
from sde.limits import thread_count
from sde.seeds import derive_seed, resolve_seed


def evolve(
    engine: Engine,
    start: float | Callable[[Any], ArrayLike] | ArrayLike | Density,
    times: float | Iterable[float],
    *,
    bins: int = BINS,
    validate: bool = False,
    tolerance: float = TIME_TOLERANCE,
    density_tolerance: float = DENSITY_TOLERANCE,
    max_seconds: float = MAX_SECONDS,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Evolution:
    """Solve the Fokker–Planck equation ∂P/∂t = −∂j/∂x from a given start, to about 1e-6.

    Args:
        engine: An engine with no mass.
        start: A position, or a density: a function of x, the weights of equal bins, or the
            `density` of a result. A density need not be normalised.
        times: One time from 0 up, or several.
        bins: The number of equal bins in each density.
        validate: Whether to simulate as well, and judge the simulation against the exact state.
        tolerance: With `validate`, the difference allowed in the mean and the standard deviation
            of the move, as a share of the root mean square move and of that deviation.
        density_tolerance: With `validate`, the total-variation distance allowed in the density.
        max_seconds: With `validate`, the limit for each time, after which it is inconclusive.
        seed: With `validate`, repeats a run. By default one is drawn, and kept in the result.
        threads: With `validate`, the number of threads, by default one for each core.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        At each time the density and the mean and variance of the move, and the relaxation time.
    """
    require_engine(engine)
    require_overdamped(engine, "evolve")
    limits = checked(tolerance=tolerance, max_seconds=max_seconds)
    bins, distance = checked(bins=bins, density_tolerance=density_tolerance).values()
    if not validate:
        idle = limits | {"density_tolerance": distance, "seed": seed, "threads": threads}
        refuse_idle(evolve.__kwdefaults__ or {}, **idle)
    seed, threads = resolve_seed(seed), thread_count(threads)
    initial, times = Start.of(engine, start), _times(times)
    states: dict[float, Snapshot] = {}
    for time in dict.fromkeys(times):
        if progress and not validate:
            progress(len(states) / len(times), f"time {time:g}")
        states[time] = snapshot(engine, initial, time, bins)
    rows = tuple(states[time] for time in times)
    exact = Evolution(engine, None, initial.position, rows)
    if not validate:
        return exact

    def test_of(state: Snapshot) -> TimeTest:
        mean, variance, share = state.mean_move, state.variance_of_move, limits["tolerance"]
        targets = {
            "mean_move": Target(mean, share * math.sqrt(mean**2 + variance)),
            "variance_of_move": Target(variance, 2 * share * variance),
            "density": Target(state, distance),
        }
        options = {"bins": bins, "seed": derive_seed(seed, state.time), "threads": threads}
        sampler = RelaxationSampler(engine, initial, state.time, **options)
        return TimeTest(sampler, targets, limits["max_seconds"], state.time)

    tests = [test_of(state) for state in states.values() if state.time]
    if not tests:
        raise InputError("At time 0 there is nothing to simulate. Give a later time.")
    return validated(exact, tests, limits["tolerance"], 1, seed, progress)


def _times(given: Any) -> list[float]:
    try:
        times = [given] if isinstance(given, Real | str) else list(given)
    except TypeError:
        times = []
    if not times:
        raise InputError(f"times is {reprlib.repr(given)}. Give one or more, such as [0.01, 0.1].")
    return [not_negative("time", time) for time in times]
