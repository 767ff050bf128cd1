"""The cost of a walker-step: against the peers, with a mass, by thread and with AVX2."""

from __future__ import annotations

import json
import platform
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import inertial_peers
from measuring import Row, Settings, cores, fastest, python, race
from models import WALKERS, Model
from own_costs import in_each_checkout, step_cost
from peers import PEERS, peer_cost

import thermoratchet as tr
from compare.measure import measure_current
from sde.sampling.direct.kernel import draw_normals, spin_normals

PEER_WALKERS = (1024, 4096, 16384)
INERTIAL_WALKERS = (768, 3072, 12288)
"""Multiples of three, the coordinates of a particle."""
AVX2 = "+sse,+sse2,+sse3,+ssse3,+sse4.1,+sse4.2,+popcnt,+avx,+avx2,+fma,+f16c,+bmi,+bmi2,+lzcnt"

Cost = Callable[[], float]


def own_step(settings: Settings) -> Iterator[Row]:
    with cores(1):
        for profile, costs in in_each_checkout("step", settings).items():
            yield Row.of_checkouts(f"Walker-step, {profile}", costs, "ns")


def _beside_peers(
    case: str, engine: tr.Engine, peers: Mapping[str, Cost], settings: Settings
) -> Iterator[Row]:
    costs = race({"ours": partial(step_cost, engine, settings), **peers}, settings)
    ours, best = costs.pop("ours"), min(costs, key=costs.__getitem__)
    for name, nanoseconds in costs.items():
        yield Row(f"Walker-step, {case}: {name}", f"{nanoseconds:.3g} ns")
    yield Row.ratio(f"Speed over the fastest peer ({best}), {case}", costs[best], ours, "ns")


def against_peers(settings: Settings) -> Iterator[Row]:
    sizes = [WALKERS] if settings.quick else PEER_WALKERS
    for profile in "piecewise", "sinusoidal":
        model, peers = Model(profile), {}
        with cores(1):
            for name, build in PEERS.items():
                cost = partial(peer_cost, build(model))
                walkers = min(sizes, key=partial(cost, seconds=settings.scaled(0.1), repeats=2))
                peers[name] = partial(cost, walkers, settings.scaled(0.2), repeats=1)
            yield from _beside_peers(profile, model.engine(), peers, settings)


def with_inertia(settings: Settings) -> Iterator[Row]:
    """Each tool runs in the fastest of its set-ups, with its best number of walkers."""
    sizes, peers = INERTIAL_WALKERS[:1] if settings.quick else INERTIAL_WALKERS, {}
    with cores(1):
        for tool, set_ups in inertial_peers.PEERS.items():
            trials = []
            for name, build in set_ups.items():
                for walkers in sizes:
                    cost = partial(inertial_peers.peer_cost, build(walkers), walkers)
                    steps = round(settings.scaled(2e6) / walkers)
                    trials.append((min(cost(steps), cost(steps)), name, partial(cost, 4 * steps)))
            _, name, cost = min(trials, key=lambda trial: trial[0])
            peers[f"{tool}, {name}"] = cost
        yield from _beside_peers("with a mass", inertial_peers.engine(), peers, settings)


def floor_cost(settings: Settings) -> float:
    steps, lanes = int(settings.scaled(1e6)), draw_normals(1, 1).size
    spin_normals(1, 1)
    return fastest(partial(spin_normals, 1, steps), 1) / (steps * lanes) * 1e9


def against_floor(settings: Settings) -> Iterator[Row]:
    step = partial(step_cost, Model("piecewise").engine(), settings)
    with cores(1):
        costs = race({"step": step, "floor": partial(floor_cost, settings)}, settings)
    yield Row.ratio(
        "Time of a walker-step over one normal number, piecewise", *costs.values(), "ns"
    )


def two_threads(settings: Settings) -> Iterator[Row]:
    """A host may put both virtual cores on one real core. Two separate runs show when it does."""
    engine = Model("piecewise").engine()

    def cost(threads: int) -> float:
        return step_cost(engine, settings, threads=threads)

    def side_by_side() -> float:
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(cost, (1, 1))) / 2

    with cores(2):
        runners = {"one": partial(cost, 1), "two": partial(cost, 2), "separate": side_by_side}
        costs = race(runners, settings)
    yield Row("Speed of two threads over one", f"{costs['one'] / costs['two']:.3g}×")
    yield Row(
        "Speed of two separate runs at once over one", f"{costs['one'] / costs['separate']:.3g}×"
    )


def avx2_only(settings: Settings) -> Iterator[Row]:
    if platform.machine().lower() not in ("x86_64", "amd64"):
        yield Row("AVX2 alone", "not measured: this is not an x86 processor")
        return
    with tempfile.TemporaryDirectory() as cache, cores(1):
        target = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": AVX2, "NUMBA_CACHE_DIR": cache}
        report = json.loads(python(__file__, *["--quick"] * settings.quick, environment=target))
    for name, cost in report["costs"].items():
        yield Row(f"AVX2 alone: {name}", f"{cost:.3g} ns")
    measure = "AVX2 alone: current less the exact one, exponential, anti-Itô"
    yield Row(measure, f"{report['deviation']:.2g} standard errors")


def report_this_target(quick: bool) -> None:
    """Run in a fresh process, since Numba chooses its instruction set at import."""
    settings = Settings(quick)
    runners = {
        f"walker-step, {profile}": partial(step_cost, Model(profile).engine(), settings)
        for profile in ("piecewise", "sinusoidal")
    }
    costs = race({**runners, "one normal number": partial(floor_cost, settings)}, settings)
    engine = Model("exponential", a=0).engine()
    exact = tr.solve(engine).current
    current = measure_current(engine, error=1e-3 * exact, seed=1, threads=1)
    print(json.dumps({"costs": costs, "deviation": abs(current.value - exact) / current.error}))


if __name__ == "__main__":
    report_this_target("--quick" in sys.argv)
