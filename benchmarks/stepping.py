"""The cost of a walker-step: against the peers, by kind of profile, by thread and with AVX2."""

from __future__ import annotations

import json
import platform
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from measuring import Row, Settings, cores, fastest, python, race, timed
from peers import MEAN, PEERS, SWING, Advance, Model

import thermoratchet as tr
from compare.measure import measure_current
from sde.sampling.direct.kernel import draw_normals, spin_normals

DT = 1e-3
WALKERS = 4096
PEER_WALKERS = (1024, 4096, 16384)
AVX2 = "+sse,+sse2,+sse3,+ssse3,+sse4.1,+sse4.2,+popcnt,+avx,+avx2,+fma,+f16c,+bmi,+bmi2,+lzcnt"


def our_cost(engine: tr.Engine, settings: Settings, threads: int = 1) -> float:
    """Nanoseconds a walker-step over the whole call of `simulate`, histogram included."""
    run = partial(tr.simulate, engine, dt=DT, walkers=WALKERS, seed=1, threads=threads)
    run(time=1)
    seconds, result = timed(partial(run, time=settings.scaled(100)))
    return seconds / result.walker_steps * 1e9


def peer_cost(advance: Advance, walkers: int, seconds: float, repeats: int) -> float:
    """Nanoseconds a walker-step, from calls that last about `seconds`."""
    start = np.linspace(0, 1, walkers, endpoint=False)
    advance(start, DT, 2, 0)
    steps = max(20, int(20 * seconds / fastest(partial(advance, start, DT, 20, 0), 2)))
    return fastest(partial(advance, start, DT, steps, 1), repeats) / (steps * walkers) * 1e9


def floor_cost(settings: Settings) -> float:
    steps, lanes = int(settings.scaled(1e6)), draw_normals(1, 1).size
    spin_normals(1, 1)
    return fastest(partial(spin_normals, 1, steps), 1) / (steps * lanes) * 1e9


def against_peers(settings: Settings) -> Iterator[Row]:
    sizes = [WALKERS] if settings.quick else PEER_WALKERS
    for profile, target in ("piecewise", 3), ("sinusoidal", 10):
        model = Model(profile)
        with cores(1):
            runners = {"thermoratchet": partial(our_cost, model.engine(), settings)}
            for name, build in PEERS.items():
                cost = partial(peer_cost, build(model), seconds=settings.scaled(0.3), repeats=1)
                runners[name] = partial(cost, min(sizes, key=partial(cost, repeats=3)))
            costs = race(runners, settings)
        for name, nanoseconds in costs.items():
            yield Row(f"Walker-step, {profile}: {name}", f"{nanoseconds:.3g} ns")
        best = min(PEERS, key=costs.__getitem__)
        measure = f"Speed over the fastest peer ({best}), {profile}"
        yield Row.at_least(measure, costs[best] / costs["thermoratchet"], target, "×")


def against_floor(settings: Settings) -> Iterator[Row]:
    step = partial(our_cost, Model("piecewise").engine(), settings)
    with cores(1):
        costs = race({"floor": partial(floor_cost, settings), "step": step}, settings)
    yield Row("The floor: one normal number", f"{costs['floor']:.3g} ns")
    yield Row("Walker-step over the floor, piecewise", f"{costs['step'] / costs['floor']:.3g}×")


def custom_profiles(settings: Settings) -> Iterator[Row]:
    built_in = Model("sinusoidal").engine()
    x = np.linspace(0, 1, 1001)
    profiles = {
        "Built in": built_in.temperature,
        "Table of 1001 rows": tr.table(x, MEAN + SWING * np.sin(2 * np.pi * x)),
        "Formula": tr.formula(f"{MEAN} + {SWING}*sin(2*pi*x/L)"),
    }
    runners = {
        name: partial(our_cost, built_in.replace(temperature=profile), settings)
        for name, profile in profiles.items()
    }
    with cores(1):
        costs = race(runners, settings)
    reference = costs.pop("Built in")
    for name, cost in costs.items():
        yield Row.at_most(f"{name}: time over the built-in sinusoid", cost / reference, 2, "×")


def two_threads(settings: Settings) -> Iterator[Row]:
    """A host may put both virtual cores on one real core. Two separate runs show when it does."""
    cost = partial(our_cost, Model("piecewise").engine(), settings)

    def side_by_side() -> float:
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(cost, (1, 1))) / 2

    with cores(2):
        runners = {"one": partial(cost, 1), "two": partial(cost, 2), "separate": side_by_side}
        costs = race(runners, settings)
    yield Row.at_least("Two threads over one", costs["one"] / costs["two"], 1.8, "×")
    yield Row("Two separate runs at once over one", f"{costs['one'] / costs['separate']:.3g}×")


def avx2_only(settings: Settings) -> Iterator[Row]:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        yield Row("AVX2 alone", "not measured: this is not an x86 processor")
        return
    with tempfile.TemporaryDirectory() as cache, cores(1):
        target = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": AVX2, "NUMBA_CACHE_DIR": cache}
        code = f"import stepping; stepping.report_this_target({settings.quick})"
        report = json.loads(python(code, environment=target))
    for name, cost in report["costs"].items():
        yield Row(f"AVX2 alone: {name}", f"{cost:.3g} ns")
    measure = "AVX2 alone: current less the exact one, exponential, anti-Itô"
    yield Row.at_most(measure, report["deviation"], 4, " σ")


def report_this_target(quick: bool) -> None:
    """Run in a fresh process, since Numba chooses its instruction set at import."""
    settings = Settings(quick)
    runners = {
        f"walker-step, {profile}": partial(our_cost, Model(profile).engine(), settings)
        for profile in ("piecewise", "sinusoidal")
    }
    costs = race({**runners, "one normal number": partial(floor_cost, settings)}, settings)
    engine = Model("exponential", a=0).engine()
    exact = tr.solve(engine).current
    current = measure_current(engine, error=1e-3 * exact, seed=1, threads=1)
    print(json.dumps({"costs": costs, "deviation": abs(current.value - exact) / current.error}))
