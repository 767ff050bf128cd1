"""The limits on a request, checked before any memory or time is spent on it."""

import os

from heatengine.checks import whole_number
from heatengine.errors import InputError

FEWEST_WALKERS = 2
MOST_WALKERS = 1_000_000
MOST_BINS = 10_000
MOST_THREADS = 1024
MOST_WALKER_STEPS = 1e14


def thread_count(threads: int | None) -> int:
    """The threads asked for, or one for each core that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, 1, MOST_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def check_work(walkers: int, time: float, dt: float) -> None:
    """Refuse a run that would take days."""
    steps = walkers * time / dt
    if steps > MOST_WALKER_STEPS:
        raise InputError(
            f"{walkers:,} walkers for a time of {time:g} at dt = {dt:g} make {steps:.2g} steps, "
            f"but the limit is {MOST_WALKER_STEPS:g}. Use less time or fewer walkers."
        )
