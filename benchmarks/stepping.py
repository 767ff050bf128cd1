"""The cost of a walker-step: against the peers, by kind of profile, by thread and with AVX2."""

from __future__ import annotations

import json
import platform
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np
from measuring import Row, Settings, cores, fastest, python, timed
from peers import MEAN, PEERS, SWING, Advance, Model

import thermoratchet as tr
from compare.measure import measure_current
from sde.kernel import draw_normals, spin_normals

DT = 1e-3
WALKERS = 4096
PEER_WALKERS = (1024, 4096, 16384)
AVX2 = "+sse,+sse2,+sse3,+ssse3,+sse4.1,+sse4.2,+popcnt,+avx,+avx2,+fma,+f16c,+bmi,+bmi2,+lzcnt"


def our_cost(engine: tr.Engine, settings: Settings, threads: int = 1) -> float:
    """Nanoseconds a walker-step over the whole call of `simulate`, histogram included."""
    run = partial(tr.simulate, engine, dt=DT, walkers=WALKERS, seed=1, threads=threads)
    run(time=1)
    runs = [timed(partial(run, time=settings.scaled(100))) for _ in range(settings.repeats)]
    return min(seconds / result.walker_steps for seconds, result in runs) * 1e9


def peer_cost(advance: Advance, walkers: int, seconds: float, repeats: int) -> float:
    """Nanoseconds a walker-step, from calls that last about `seconds`."""
    start = np.linspace(0, 1, walkers, endpoint=False)
    advance(start, DT, 2, 0)
    steps = max(20, int(20 * seconds / fastest(partial(advance, start, DT, 20, 0), 2)))
    return fastest(partial(advance, start, DT, steps, 1), repeats) / (steps * walkers) * 1e9


def floor_cost(settings: Settings) -> float:
    steps, lanes = int(settings.scaled(1e6)), draw_normals(1, 1).size
    spin_normals(1, 1)
    return fastest(partial(spin_normals, 1, steps), settings.repeats) / (steps * lanes) * 1e9


def against_peers(settings: Settings) -> Iterator[Row]:
    sizes = [WALKERS] if settings.quick else PEER_WALKERS
    for profile, target in ("piecewise", 3), ("sinusoidal", 10):
        model, costs = Model(profile), {}
        with cores(1):
            ours = our_cost(model.engine(), settings)
            yield Row(f"Walker-step, {profile}: thermoratchet", f"{ours:.3g} ns")
            for name, build in PEERS.items():
                cost = partial(peer_cost, build(model), seconds=settings.scaled(0.3), repeats=3)
                costs[name], walkers = min((cost(size), size) for size in sizes)
                result = f"{costs[name]:.3g} ns ({walkers} walkers)"
                yield Row(f"Walker-step, {profile}: {name}", result)
        best = min(costs, key=costs.__getitem__)
        measure = f"Speed over the fastest peer ({best}), {profile}"
        yield Row.at_least(measure, costs[best] / ours, target, "×")


def against_floor(settings: Settings) -> Iterator[Row]:
    with cores(1):
        floor, step = floor_cost(settings), our_cost(Model("piecewise").engine(), settings)
    yield Row("The floor: one normal number", f"{floor:.3g} ns")
    yield Row("Walker-step over the floor, piecewise", f"{step / floor:.3g}×")


def custom_profiles(settings: Settings) -> Iterator[Row]:
    built_in = Model("sinusoidal").engine()
    x = np.linspace(0, 1, 1001)
    profiles = {
        "Table of 1001 rows": tr.table(x, MEAN + SWING * np.sin(2 * np.pi * x)),
        "Formula": tr.formula(f"{MEAN} + {SWING}*sin(2*pi*x/L)"),
    }
    with cores(1):
        reference = our_cost(built_in, settings)
        for name, profile in profiles.items():
            ratio = our_cost(built_in.replace(temperature=profile), settings) / reference
            yield Row.at_most(f"{name}: time over the built-in sinusoid", ratio, 2, "×")


def two_threads(settings: Settings) -> Iterator[Row]:
    engine = Model("piecewise").engine()
    with cores(2):
        one, two = (our_cost(engine, settings, threads) for threads in (1, 2))
    yield Row.at_least("Two threads over one", one / two, 1.8, "×")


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
    costs = {
        f"walker-step, {profile}": our_cost(Model(profile).engine(), settings)
        for profile in ("piecewise", "sinusoidal")
    }
    costs["one normal number"] = floor_cost(settings)
    engine = Model("exponential", a=0).engine()
    exact = tr.solve(engine).current
    current = measure_current(engine, error=1e-3 * exact, seed=1, threads=1)
    print(json.dumps({"costs": costs, "deviation": abs(current.value - exact) / current.error}))
