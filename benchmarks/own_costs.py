"""thermoratchet's own walker-step and exact solve.

Only public names are used, so that this file, run as a script, can measure any checkout.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from measuring import Settings, fastest, python, race, timed
from models import DT, LOAD, WALKERS, Model

import thermoratchet as tr

TIME = 60
"""Of each walker, in a timed run."""


def cost_of(run: Callable[[], Any]) -> float:
    """Nanoseconds a walker-step, over the whole of a call that returns a `Simulation`."""
    seconds, simulation = timed(run)
    return seconds / simulation.walker_steps * 1e9


def step_cost(engine: tr.Engine, settings: Settings, **options: Any) -> float:
    """That of `simulate` in direct sampling, after a short call that loads the kernel."""
    options = {"dt": DT, "walkers": WALKERS, "seed": 1, "threads": 1} | options
    tr.simulate(engine, time=1, **options)
    return cost_of(partial(tr.simulate, engine, time=settings.scaled(TIME), **options))


def solve_cost(engine: tr.Engine, settings: Settings) -> float:
    """Milliseconds, with a new engine and another load each time, so that no cache can help."""
    loads = count(LOAD, 1e-9)
    return 1e3 * fastest(
        lambda: tr.solve(engine.replace(load=next(loads))).current, int(settings.scaled(300))
    )


COSTS = {
    "step": (step_cost, ("piecewise", "sinusoidal")),
    "solve": (solve_cost, ("piecewise", "smooth")),
}


def in_each_checkout(what: str, settings: Settings) -> dict[str, list[float]]:
    """For each profile, the least cost in each checkout. Their processes take turns."""
    child = partial(python, __file__, what, *["--quick"] * settings.quick)
    rounds = [
        [json.loads(child(checkout=checkout)) for checkout in settings.checkouts]
        for _ in range(min(settings.repeats, 2))
    ]
    return {
        profile: [min(costs[profile] for costs in turns) for turns in zip(*rounds, strict=True)]
        for profile in COSTS[what][1]
    }


if __name__ == "__main__":
    (cost, profiles), settings = COSTS[sys.argv[1]], Settings("--quick" in sys.argv)
    costs = {profile: partial(cost, Model(profile).engine(), settings) for profile in profiles}
    print(json.dumps(race(costs, settings)))
