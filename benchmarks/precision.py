"""The true error of the current against wall time on one core, for every tool."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from measuring import Row, Settings, cores, timed
from peers import COLD, DECAY, HOT, PEERS, Advance, Model, numba_loop
from precision_plot import Panel, draw
from stepping import peer_cost

import thermoratchet as tr
from compare.measure import measure_current
from sde.estimate import Estimate

OURS, OURS_COUNTED = "thermoratchet", "thermoratchet, counting turns"
TARGET = 1e-3
WALKERS = 2048
BURN_IN = 0.1
BUDGETS = (0.2, 0.8, 3.2)
WANTED_ERRORS = (3e-3, 1e-3, 3e-4, 1e-4)


def true_error(current: Estimate, exact: float) -> float:
    """The relative distance from the truth, with no credit for a lucky draw inside the noise."""
    return max(abs(current.value - exact), current.error) / abs(exact)


def peer_current(advance: Advance, dt: float, steps: float, seed: int) -> Estimate:
    """The current from `steps` walker-steps in all, of which at most half are burn-in."""
    each = max(2, int(steps / WALKERS))
    burn_in = min(math.ceil(BURN_IN / dt), each // 2)
    start = advance(np.linspace(0, 1, WALKERS, endpoint=False), dt, burn_in, 2 * seed)
    end = advance(start, dt, each - burn_in, 2 * seed + 1)
    return Estimate.mean_of((end - start) / ((each - burn_in) * dt))


def euler_limit(model: Model) -> float:
    """The current of Euler–Maruyama as dt → 0: it sees the slope of T, but Itô rules at a jump.

    That is the Itô engine with (1 − a) T′ added to the force, whose mean acts as a load.
    """
    engine = model.engine().replace(convention="ito")
    if model.profile == "piecewise":
        return tr.solve(engine).current
    x = np.linspace(0, 1, 2001)
    periodic = HOT * np.exp(DECAY * x) + (HOT - COLD) * x
    potential = tr.table(x, engine.potential_energy.value(x) - (1 - model.a) * periodic)
    load = engine.load + (1 - model.a) * (HOT - COLD)
    return tr.solve(engine.replace(potential=potential, load=load)).current


def bias_coefficient(profile: str, settings: Settings) -> float:
    """c in Euler's relative bias c √dt, measured where it converges: for Itô."""
    model, dt = Model(profile), 1e-3
    current = peer_current(numba_loop(model), dt, settings.scaled(2e8), seed=0)
    return true_error(current, tr.solve(model.engine()).current) / math.sqrt(dt)


def measure_panel(model: Model, bias: float, settings: Settings) -> Panel:
    engine = model.engine()
    solution = tr.solve(engine)
    exact = solution.current
    budgets = [settings.scaled(seconds) for seconds in BUDGETS]
    points: dict[str, list[tuple[float, float]]] = {OURS: [], OURS_COUNTED: []}

    measure = partial(measure_current, engine, max_seconds=5, threads=1)
    measure(error=0.01 * exact, seed=0)
    for seed, wanted in enumerate(WANTED_ERRORS[: 2 if settings.quick else None], start=1):
        seconds, current = timed(partial(measure, error=wanted * exact, seed=seed))
        points[OURS].append((seconds, true_error(current, exact)))
    simulate = partial(tr.simulate, engine, walkers=WALKERS, threads=1)
    simulate(time=0.1, seed=0)
    for seed, time in enumerate((5, 20, 80), start=1):
        seconds, run = timed(partial(simulate, time=settings.scaled(time), seed=seed))
        points[OURS_COUNTED].append((seconds, true_error(run.counted_current, exact)))

    # N steps of size dt leave a squared error c² dt + v/(N dt). Each peer is given the dt that
    # minimises it, which a user without the exact answer could not know.
    variance = 2 * solution.diffusion / exact**2
    limit, extrapolated = abs(euler_limit(model) / exact - 1), {}
    for index, (name, build) in enumerate(PEERS.items()):
        advance = build(model)
        cost = peer_cost(advance, WALKERS, settings.scaled(0.1), repeats=2) * 1e-9
        points[name] = []
        for seed, budget in enumerate(budgets, start=10 * index + 1):
            steps = budget / cost
            dt = math.sqrt(variance / steps) / bias
            seconds, current = timed(partial(peer_current, advance, dt, steps, seed))
            points[name].append((seconds, true_error(current, exact)))
        if limit < TARGET:
            extrapolated[name] = cost * variance * (2 * bias / TARGET**2) ** 2
    return Panel(model, points, limit, extrapolated)


def work_precision(settings: Settings) -> Iterator[Row]:
    panels = []
    with cores(1):
        for profile in "piecewise", "exponential":
            bias = bias_coefficient(profile, settings)
            for a in 1.0, 0.5, 0.0:
                panels.append(measure_panel(Model(profile, a), bias, settings))
                yield _time_to_target(panels[-1])
    settings.output.mkdir(parents=True, exist_ok=True)
    draw(panels, TARGET).savefig(settings.output / "work-precision.png", dpi=160)


def _time_to_target(panel: Panel) -> Row:
    reached = [seconds for seconds, error in panel.points[OURS] if error <= TARGET]
    ours = f"{min(reached):.2g} s" if reached else "not reached"
    if panel.seconds_to_target:
        name = min(panel.seconds_to_target, key=panel.seconds_to_target.__getitem__)
        theirs = f"{name} {panel.seconds_to_target[name]:.0e} s (extrapolated)"
    else:
        theirs = f"peers never: they converge to a current {panel.limit:.1%} off"
    case = f"{panel.model.profile}, {panel.model.engine().convention_name}"
    return Row(f"Current to {TARGET:.1%}, {case}", f"{ours}; {theirs}")
