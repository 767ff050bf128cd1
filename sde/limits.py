"""The limits on a request, checked before any memory or time is spent on it."""

import math
import os
from numbers import Integral, Real

from heatengine.errors import InputError

FEWEST_WALKERS = 2
MOST_WALKERS = 1_000_000
MOST_BINS = 10_000
MOST_THREADS = 1024
MOST_WALKER_STEPS = 1e14


def whole_number(name: str, value: float, least: int, most: int) -> int:
    """The value as an int, if it is whole and within its limits."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not least <= value <= most:
        raise InputError(
            f"{name} is {value!r}, but the limits are {least:,} and {most:,}. "
            "Give a whole number between them."
        )
    return int(value)


def positive_number(name: str, value: float) -> float:
    """The value as a float, if it is finite and above zero."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < value < math.inf:
        raise InputError(f"{name} is {value!r}. Give a finite number above 0, or leave it out.")
    return float(value)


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
