"""`trajectories`: simulate an engine, and keep the paths."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from compare.control_variates import ensemble_maker
from compare.options import checked
from compare.trajectories import files
from compare.trajectories.energetics import Frames
from compare.trajectories.result import Trajectories
from compare.trajectories.statistics import PathStatistics
from heatengine.checks import whole_number
from heatengine.defaults import BINS, FRAMES, WALKERS
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.io.storage import replacing
from heatengine.results import Progress
from heatengine.shapes.curve import Array
from sde import limits
from sde.methods import coefficients_of
from sde.sampling.direct import run as direct
from sde.sampling.direct import timescales
from sde.seeds import resolve_seed

MOST_FRAMES = 10**8


def trajectories(
    engine: Engine,
    *,
    walkers: int = WALKERS,
    frames: int = FRAMES,
    time: float | None = None,
    start: ArrayLike | None = None,
    dt: float | None = None,
    burn_in: float | None = None,
    bins: int = BINS,
    scheme: str | None = None,
    output: str | PathLike[str] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Trajectories:
    """Simulate by direct sampling, and save each walker's position at evenly spaced times.

    Args:
        engine: The engine to simulate.
        walkers: The number of independent particles.
        frames: The number of times saved. The first is at 0, and the last at `time`.
        time: The length of each path. By default it is as for `simulate`.
        start: The x of all walkers at time 0, or of each. By default they start in the stationary
            state, after a burn-in. With a mass, velocities start from Maxwell's distribution.
        dt: The time step. Frames are a whole number of steps apart, so a given dt may move `time`
            a little. By default it follows from the engine, and fits the frames exactly.
        burn_in: The time walked before the first frame, if no `start` is given.
        bins: The number of equal bins in the density of the `simulation`.
        scheme: As for `simulate`.
        output: A file to write as the paths grow, in place of keeping them in memory. A .npy gets
            the positions as (frames, walkers), and a .csv a row for each walker and frame.
        seed: Repeats a run. By default one is drawn, and kept in the result.
        threads: The number of threads, by default one for each core. It changes no number.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The `times` and unwrapped `positions`, and the `heat`, `work` and `entropy` of each path.
    """
    require_engine(engine)
    options = checked(walkers=walkers, bins=bins)
    options |= {"seed": resolve_seed(seed), "threads": limits.thread_count(threads)}
    walkers, frames = options["walkers"], whole_number("frames", frames, 2, MOST_FRAMES)
    path = None if output is None else Path(output)
    files.require_room(path, frames * walkers, engine.mass > 0)
    turns, fractions = _starts(engine, start, walkers, burn_in)
    coefficients = coefficients_of(engine, scheme)
    given = checked(dt=dt, time=time, burn_in=burn_in if start is None else 0)
    plan = direct.Plan.of(engine, coefficients, walkers=walkers, **given)
    plan, stride = _fit_frames(plan, frames, fixed_step=dt is not None)
    timescales.check_step(coefficients, plan.dt)
    limits.check_work(walkers, plan.time, plan.dt)
    make = ensemble_maker(engine, coefficients, weighted=False)
    ensemble = make(dt=plan.dt, window=plan.mixing, start=fractions, **options)
    times, watcher = np.linspace(0, plan.time, frames), plan.watcher(ensemble, progress)

    def chunks() -> Iterator[Frames]:
        from sde.sampling.direct.frames import frames as walk  # it loads the compiler

        ensemble.burn(plan.burn_in, watcher)
        for chunk in walk(ensemble, frames, stride, watcher):
            chunk *= engine.length
            if np.any(shift := engine.position(turns)):
                chunk[:, 0] += shift
            yield Frames(*chunk.swapaxes(0, 1))

    statistics, first = PathStatistics(engine, times), 0
    kept = np.empty((0 if path else 1 + (engine.mass > 0), frames, walkers))
    with replacing(path) if path else nullcontext() as file:
        for chunk in chunks():
            statistics.add(first, chunk)
            if path and file:
                files.append(file, path, times, first, chunk, statistics.energetics)
            for whole, part in zip(kept, chunk, strict=False):
                whole[first : first + len(chunk.positions)] = part
            first += len(chunk.positions)
    simulation = direct.result_of(engine, ensemble, plan.notes)
    in_memory = None if path else Frames(*kept)
    return Trajectories(engine, times, simulation, start is None, path, statistics, in_memory)


def _starts(
    engine: Engine, start: ArrayLike | None, walkers: int, burn_in: float | None
) -> tuple[Array, Array | None]:
    """Each walker's whole turns at the start, and its x/L within the period."""
    if start is None:
        return np.zeros(1), None
    if burn_in:
        raise InputError("A burn-in would move walkers away from `start`. Give only one of them.")
    try:
        fractions = engine.fraction(np.broadcast_to(np.asarray(start, float), walkers))
    except (TypeError, ValueError):
        fractions = np.full(1, np.nan)
    if not np.isfinite(fractions).all():
        raise InputError(
            f"start must be one finite position, or one for each of {walkers} walkers."
        )
    if not engine.has_walls:
        return np.divmod(fractions, 1)
    if np.abs(fractions - 0.5).max() > 0.5 + 1e-9:
        walls = " and ".join(f"{engine.position(end):g}" for end in (0, 1))
        raise InputError(f"start is outside the walls. Keep it between {walls}.")
    return np.zeros(1), fractions.clip(0, 1)


def _fit_frames(plan: direct.Plan, frames: int, fixed_step: bool) -> tuple[direct.Plan, int]:
    """The plan with a whole number of steps between frames, and that number."""
    steps = plan.time / (frames - 1) / plan.dt
    if not fixed_step:
        stride = math.ceil(steps * (1 - 1e-12))
        return replace(plan, dt=plan.time / (frames - 1) / stride), stride
    if steps < 1 - 1e-9:
        raise InputError(
            f"{frames:,} frames in a time of {plan.time:g} would be less than one step of "
            f"{plan.dt:g} apart. Use fewer frames, a longer time or a smaller dt."
        )
    time = round(steps) * plan.dt * (frames - 1)
    moved = (f"The time is {time:.6g}, so that frames are {round(steps):,} whole steps apart.",)
    notes = plan.notes + moved * (not math.isclose(time, plan.time))
    return replace(plan, time=time, notes=notes), round(steps)
