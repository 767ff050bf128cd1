"""What each feature adds to a walker-step, as its time over that of the step without it."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
from measuring import Row, Settings, cores, race
from models import DT, MEAN, SWING, WALKERS, Model
from own_costs import TIME, cost_of, step_cost

import thermoratchet as tr

PROFILES = ("piecewise", "sinusoidal")
STEPS_A_FRAME = 100

Cost = Callable[[], float]


def _over(reference: Cost, variants: Mapping[str, Cost], settings: Settings) -> Iterator[Row]:
    with cores(1):
        costs = race({"": reference, **variants}, settings)
    for name in variants:
        yield Row.ratio(name, costs[name], costs[""], "ns")


def milestoning(settings: Settings) -> Iterator[Row]:
    def in_window(engine: tr.Engine) -> float:
        run = partial(tr.simulate, engine, method="milestoning", seed=1, threads=1)
        trial = run(walkers=WALKERS)
        walkers = WALKERS * settings.scaled(TIME) / DT * WALKERS / trial.walker_steps
        return cost_of(partial(run, walkers=round(walkers)))

    for profile in PROFILES:
        engine = Model(profile).engine()
        direct = partial(step_cost, engine, settings, control_variate=True)
        name = f"Time of a milestoning step over a direct one with its control variate, {profile}"
        yield from _over(direct, {name: partial(in_window, engine)}, settings)


def varying_friction(settings: Settings) -> Iterator[Row]:
    for profile in PROFILES:
        engine = Model(profile).engine()
        varying = engine.replace(friction=tr.formula("1 + 0.5*cos(2*pi*x/L)"))
        name = f"Time of a step with varying friction over uniform, {profile}"
        costs = {name: partial(step_cost, varying, settings)}
        yield from _over(partial(step_cost, engine, settings), costs, settings)


def saving_paths(settings: Settings) -> Iterator[Row]:
    engine = Model("piecewise").engine()

    def saving(output: Path | None) -> float:
        def run(time: float) -> tr.Simulation:
            options = {"dt": DT, "walkers": WALKERS, "seed": 1, "threads": 1, "output": output}
            frames = round(time / DT / STEPS_A_FRAME) + 1
            return tr.trajectories(engine, time=time, frames=frames, **options).simulation

        run(1)
        return cost_of(partial(run, settings.scaled(TIME)))

    name = f"Time of `trajectories` over `simulate`, saving every {STEPS_A_FRAME}th step"
    with tempfile.TemporaryDirectory() as folder:
        costs = {
            f"{name} in memory": partial(saving, None),
            f"{name} to a .npy": partial(saving, Path(folder, "paths.npy")),
        }
        yield from _over(partial(step_cost, engine, settings), costs, settings)


def custom_profiles(settings: Settings) -> Iterator[Row]:
    engine, x = Model("sinusoidal").engine(), np.linspace(0, 1, 1001)
    profiles = {
        "a table of 1001 rows": tr.table(x, MEAN + SWING * np.sin(2 * np.pi * x)),
        "a formula": tr.formula(f"{MEAN} + {SWING}*sin(2*pi*x/L)"),
    }
    costs = {
        f"Time of a step with {name} over the built-in sinusoid": partial(
            step_cost, engine.replace(temperature=profile), settings
        )
        for name, profile in profiles.items()
    }
    yield from _over(partial(step_cost, engine, settings), costs, settings)
