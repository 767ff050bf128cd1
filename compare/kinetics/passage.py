"""`passage`: the exact first passage, and the verdict of simulation."""

from __future__ import annotations

import math

from analytic.kinetics.first_passage import Interval, exits
from analytic.kinetics.generator import require_overdamped
from analytic.overdamped.stationary import safe_exp
from compare.kinetics.judging import Target, TimeTest, refuse_idle, validated
from compare.kinetics.results import Passage
from compare.kinetics.samplers import PassageSampler
from compare.options import checked
from heatengine.checks import whole_number
from heatengine.defaults import MAX_SECONDS, TIME_TOLERANCE
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.results import Progress
from sde.limits import thread_count
from sde.seeds import resolve_seed

_RANGE = 1e-290, 1e290
"""Of what can be judged, with room in floating point for its error."""


def passage(
    engine: Engine,
    start: float,
    left: float | None = None,
    right: float | None = None,
    *,
    validate: bool = False,
    tolerance: float = TIME_TOLERANCE,
    method: str = "auto",
    max_seconds: float = MAX_SECONDS,
    family: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Passage:
    """Find which end a walker reaches first, and when, by quadrature to about 1e-12.

    It leaves on the right with the chance S(left, start)/S(left, right), where S is the integral
    of the scale density (wγ/T) e^Φ.

    Args:
        engine: An engine with no mass.
        start: The position at time 0.
        left: An end below `start`, or None for none. A ring is unrolled, so it may be many periods
            away. Between walls, the wall reflects on a side with no end.
        right: The same above `start`.
        validate: Whether to simulate as well, and judge the simulation against the exact result.
        tolerance: With `validate`, the relative difference allowed in each share and moment.
        method: With `validate`: "direct", in which walks are as long as the jumps allow;
            "milestoning", which works at any barrier; or "auto", for direct where that is quick.
        max_seconds: With `validate`, the time after which it is inconclusive.
        family: The number of such calls whose verdicts will be read together, and share one risk.
        seed: With `validate`, repeats a run. By default one is drawn, and kept in the result.
        threads: With `validate`, the number of threads, by default one for each core.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The share that leaves each way, and the mean and standard deviation of the time.
    """
    require_engine(engine)
    require_overdamped(engine, "passage")
    limits = checked(tolerance=tolerance, max_seconds=max_seconds)
    method, family = checked(method=method)["method"], whole_number("family", family, 1, 10**9)
    if not validate:
        idle = limits | {"method": method, "family": family, "seed": seed, "threads": threads}
        refuse_idle(passage.__kwdefaults__ or {}, **idle)
    seed, threads = resolve_seed(seed), thread_count(threads)
    interval = Interval.of(engine, start, left, right)
    profile, here = exits(engine, interval)
    exact = Passage(
        engine=engine,
        validation=None,
        start=float(start),
        left=None if left is None else float(left),
        right=None if right is None else float(right),
        left_share=float(profile.left_share[here]),
        right_share=float(profile.right_share[here]),
        mean_time=safe_exp(profile.log_mean_time[here]),
        time_spread=safe_exp(profile.log_time_spread[here]),
        log_mean_time=float(profile.log_mean_time[here]),
        profile=profile,
    )
    if not validate:
        return exact
    targets = _targets(exact, limits["tolerance"])
    sampler = PassageSampler(engine, interval, method, seed=seed, threads=threads)
    test = TimeTest(sampler, targets, limits["max_seconds"])
    return validated(exact, [test], limits["tolerance"], family, seed, progress)


def _targets(exact: Passage, tolerance: float) -> dict[str, Target]:
    """Whatever is neither certain nor infinite. A rare exit is held to a share of its own size."""
    both, arrives = None not in (exact.left, exact.right), math.isfinite(exact.log_mean_time)
    names = [
        f"{side}_share"
        for side in ("left", "right")
        if both or (getattr(exact, side) is not None and getattr(exact, f"{side}_share") < 1)
    ]
    values = {name: getattr(exact, name) for name in names + ["mean_time", "time_spread"] * arrives}
    if not values:
        raise InputError(f"There is nothing that a simulation could measure. {exact.notes[0]}")
    for name, value in values.items():
        if not _RANGE[0] < value < _RANGE[1]:
            raise InputError(
                f"{name} is {value:.3g}, too near the limits of floating point for a simulation to "
                "be judged. Lower the barrier or bring the ends closer, or leave out --validate."
            )
    return {name: Target(value, tolerance * value) for name, value in values.items()}
