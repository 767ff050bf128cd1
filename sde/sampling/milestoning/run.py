"""One run of milestoning, at one step size."""

from __future__ import annotations

import numpy as np

from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress
from heatengine.shapes.curve import Array
from sde import limits
from sde.coefficients import Coefficients
from sde.control_variate import ScaleDensity
from sde.sampling.milestoning import estimators
from sde.sampling.milestoning.ensemble import FEWEST_WALKERS, Windows, steps_to
from sde.sampling.milestoning.milestones import Milestones
from sde.seeds import derive_seed
from sde.simulation import SMALLEST_CURRENT, Simulation

MOVES = 24
"""Typical moves in a window's shorter gap, at the default step."""

_PILOT_MOVES = 8
ENOUGH_EXITS = 10


def allocate(milestones: Milestones, scale: ScaleDensity | None, seed: int, threads: int) -> Array:
    """The walks from each milestone, for a mean of 1, as a short and coarse pilot run suggests.

    The pilot's own walks are then dropped: numbers that chose their own weight would be biased.
    """
    dt, seed = milestones.largest_dt(_PILOT_MOVES), derive_seed(seed, "pilot")
    pilot = Windows(milestones, dt=dt, bins=1, scale=scale, seed=seed, threads=threads)
    pilot.walk_until(np.zeros(1), lambda steps: None)
    return estimators.RenewalProcess(pilot).shares() * milestones.places.size


def result_of(engine: Engine, windows: Windows) -> Simulation:
    """The estimates from the walks so far."""
    process, walks = estimators.RenewalProcess(windows), windows.walkers.sum()
    steps, rarest = windows.milestones.steps(windows.moves), estimators.rarest_exit(windows)
    current, notes = process.current(), []
    if rarest < ENOUGH_EXITS:
        notes.append(f"Only {rarest} walkers left one of the windows uphill. Use more walkers.")
    if underflow := abs(current.value) + current.error < SMALLEST_CURRENT and not engine.has_walls:
        notes.append("The current is too small for floating point. The density is not affected.")
    return Simulation(
        engine=engine,
        current=current,
        counted_current=estimators.RenewalProcess(windows, weighted=False).current(),
        diffusion=process.diffusion(engine.length),
        density=process.histogram(engine),
        crossings=int(walks),
        audits=estimators.audits(windows),
        settled=rarest >= ENOUGH_EXITS or not engine.has_walls,
        scheme=windows.milestones.coefficients.scheme,
        dt=windows.dt,
        walkers=round(walks / steps.size),
        time=float(windows.sums["time"].sum(axis=1) @ steps / walks),
        burn_in=0.0,
        walker_steps=windows.walker_steps,
        seconds=windows.seconds,
        seed=windows.seed,
        notes=tuple(notes),
        current_measured=rarest >= ENOUGH_EXITS and not underflow,
        method="milestoning",
        milestones=steps.size,
        smallest_dt=float(steps.min()),
    )


def simulate(
    engine: Engine,
    coefficients: Coefficients,
    *,
    dt: float | None,
    walkers: int,
    bins: int,
    scale: ScaleDensity | None,
    seed: int,
    threads: int,
    progress: Progress | None,
) -> Simulation:
    """Start `walkers` from each milestone, on average. `dt` is that of the widest window."""
    if walkers < FEWEST_WALKERS:
        raise InputError(
            f"walkers is {walkers}, but milestoning starts at least {FEWEST_WALKERS} from each "
            "milestone. Use that many, or --method direct."
        )
    milestones = Milestones.of(coefficients)
    dt = dt or milestones.largest_dt(MOVES)
    limits.check_work(walkers, dt * milestones.walk_lengths(milestones.moves(dt)).sum(), dt)
    windows = Windows(milestones, dt=dt, bins=bins, scale=scale, seed=seed, threads=threads)
    wanted = walkers * allocate(milestones, scale, seed, threads)
    total = steps_to(milestones, dt, wanted)

    def report(_steps: int) -> None:
        if progress:
            progress(1 - steps_to(milestones, dt, wanted, windows.walkers) / total, "simulating")

    try:
        windows.walk_until(wanted, report)
    except KeyboardInterrupt:
        raise Interrupted(result_of(engine, windows) if windows.walkers.all() else None) from None
    return result_of(engine, windows)
