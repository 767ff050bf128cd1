"""Every setting that a user could choose for counting turns, with its cost and its bias.

A run of total time t has a squared relative error of bias² + variance/t. The best setting follows
from that. A user without the exact answer could not know it, so this favours whoever is tuned.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from measuring import Settings
from models import Model
from own_costs import step_cost
from peers import PEERS, Advance, diffrax_solve, numba_loop, peer_cost
from scheme_bias import scheme_current

import thermoratchet as tr
from sde.estimate import Estimate

WALKERS = 2048
BURN_IN = 0.1
"""About six relaxation times."""
SCHEMES = ("Euler", "Heun", "SlowRK") if "diffrax" in PEERS else ("Euler",)
"""Of diffrax's higher orders, only SlowRK has weak order 2 here. SPaRK and GeneralShARK have 1."""
OUR_COARSEST = 2e-3
FINEST, COARSEST = 3e-11, 0.02
"""A peer's steps. Below these, rounding would show in its computed bias."""


@dataclass(frozen=True)
class Setting:
    name: str
    dt: float
    bias: float
    cost: float
    """Seconds a walker-step."""
    current: Callable[[float, float, int], Estimate]
    """From dt, each walker's time after the burn-in, and a seed."""

    def time_within(self, seconds: float) -> float:
        """Each walker's time after the burn-in, in a run that takes this long."""
        return seconds / self.cost * self.dt / WALKERS - BURN_IN

    def error_after(self, seconds: float, variance: float) -> float:
        time = WALKERS * self.time_within(seconds)
        return math.sqrt(self.bias**2 + variance / time) if time > 0 else math.inf

    def seconds_to(self, error: float, variance: float) -> float:
        if self.bias >= error:
            return math.inf
        return (variance / (error**2 - self.bias**2) + WALKERS * BURN_IN) / self.dt * self.cost


def true_error(current: Estimate, exact: float) -> float:
    """The relative distance from the truth, with no credit for a lucky draw inside the noise."""
    return max(abs(current.value - exact), current.error) / abs(exact)


def peer_current(advance: Advance, width: float, dt: float, time: float, seed: int) -> Estimate:
    even, steps = np.linspace(0, 1, WALKERS, endpoint=False), math.ceil(time / dt)
    start = advance(even, dt, math.ceil(BURN_IN / dt), 2 * seed, width)
    return Estimate.mean_of((advance(start, dt, steps, 2 * seed + 1, width) - start) / (steps * dt))


def our_settings(model: Model, settings: Settings) -> list[Setting]:
    """The bias is first order in dt, and one run with the control variate measures it."""
    engine = model.engine()
    run = partial(tr.simulate, engine, walkers=WALKERS, burn_in=BURN_IN, threads=1)
    coarse = run(dt=OUR_COARSEST, time=settings.scaled(200), control_variate=True, seed=0).current
    slope = true_error(coarse, tr.solve(engine).current) / OUR_COARSEST
    cost = step_cost(engine, settings, walkers=WALKERS) * 1e-9

    def current(dt: float, time: float, seed: int) -> Estimate:
        return run(dt=dt, time=max(time, dt), seed=seed).counted_current

    steps = np.geomspace(OUR_COARSEST, 1e-5, 25)
    return [Setting(f"dt = {dt:.1g}", dt, slope * dt, cost, current) for dt in steps]


def _step_biases(
    model: Model, scheme: str, width: float, steps: np.ndarray, limit: float
) -> Iterator[tuple[float, float]]:
    """dt and the distance of the current from `limit`, at these rising steps and between them.

    A bias that passes through zero gets no credit for it: it counts as the worst up to that dt.
    """
    distances = [abs(scheme_current(model, scheme, dt, width) - limit) for dt in steps]
    worst, finely = np.maximum.accumulate(distances), np.geomspace(*steps[[0, -1]], 4 * steps.size)
    return zip(finely, np.exp(np.interp(np.log(finely), np.log(steps), np.log(worst))), strict=True)


def _fastest_tool(model: Model, scheme: str, settings: Settings) -> tuple[str, Advance, float]:
    tools = {"Numba Euler": numba_loop(model)} if scheme == "Euler" else {}
    if "diffrax" in PEERS:
        tools[f"diffrax {scheme}"] = diffrax_solve(model, scheme)
    costs = {name: peer_cost(run, WALKERS, settings.scaled(0.1), 2) for name, run in tools.items()}
    best = min(costs, key=costs.__getitem__)
    return best, tools[best], costs[best] * 1e-9


def peer_settings(model: Model, schemes: Sequence[str], settings: Settings) -> list[Setting]:
    """With ramps, the biases of the width and of the step are added without their signs."""
    exact = tr.solve(Model(model.profile, model.a).engine()).current
    if model.ramped:
        widths = np.geomspace(0.2, 2e-5, 7 if settings.quick else 21)
        ladders = {width: width**2 * np.geomspace(2.5e-4, 4, 8) for width in widths}
    else:
        ladders = {0.0: np.geomspace(1e-9 if model.has_jumps else 1e-6, 1.6e-2, 15)}
    limits = {width: tr.solve(model.engine(width)).current for width in ladders}
    found = []
    for scheme in schemes:
        tool, advance, cost = _fastest_tool(model, scheme, settings)
        for width, ladder in ladders.items():
            steps = ladder[(ladder >= FINEST) & (ladder < COARSEST)]
            current, limit = partial(peer_current, advance, width), limits[width]
            for dt, distance in _step_biases(model, scheme, width, steps, limit):
                name = f"{tool}, width {width:.1g}" if width else tool
                bias = (abs(limit - exact) + distance) / abs(exact)
                found.append(Setting(name, dt, bias, cost, current))
    return found
