"""Measure how often `check` is right, and print the tables of docs/check-accuracy.md.

python benchmarks/check_campaigns.py [faults] [sound] [--seeds 30] [--runs 200]
"""

import argparse
from collections import Counter
from itertools import cycle, islice, product

import numba
import numpy as np

import thermoratchet as tr

VERDICTS = ("agree", "inconclusive", "disagree")
GRID = (np.arange(1 << 11) + 0.5) / (1 << 11)
SINUSOIDAL = tr.Engine(temperature=tr.sinusoidal(hot=2, cold=1), load=0.25)
SMOOTH = tr.Engine(tr.formula("1 - cos(2*pi*x)"), tr.formula("1.5 + 0.5*sin(2*pi*x)"), load=-1)
# What is changed in the integrator, and the fault that should be named.
FAULTS = {
    "none": ({}, None),
    "noise 5% too strong": ({"noise": 1.05}, "diffusion"),
    "noise 5% too weak": ({"noise": 0.95}, "diffusion"),
    "friction 10% too high": ({"friction": 1.1}, "friction"),
    "friction 10% too low": ({"friction": 0.9}, "friction"),
    "barrier 12% too high": ({"barrier": 1.12}, "force"),
    "barrier 12% too low": ({"barrier": 0.88}, "force"),
    "load left out": ({"load": 0.0}, "load"),
}
# The engine, and how it is integrated and saved.
SOUND = {
    "sinusoidal T, Itô": (SINUSOIDAL, {}),
    "sinusoidal T, Stratonovich, wrapped": (SINUSOIDAL.replace(convention=0.5), {"wrapped": True}),
    "piecewise T": (tr.Engine(load=0.25), {}),
    "exponential T": (tr.Engine(temperature=tr.exponential(hot=2, cold=1), load=0.25), {}),
    "linear T": (tr.Engine(temperature=tr.linear(hot=2, cold=1), load=0.25), {}),
    "smooth, Stratonovich by Heun": (SMOOTH.replace(convention=0.5), {"heun": True}),
    "uniform T, with a load": (tr.Engine(temperature=1, load=0.25), {}),
    "equilibrium": (tr.Engine(tr.formula("1 - cos(2*pi*x)"), 1, load=0), {}),
    "D(x) on a ring": (
        tr.Engine(tr.formula("sin(2*pi*x)"), 1, 1, diffusivity=tr.formula("1 + 0.6*cos(2*pi*x)")),
        {},
    ),
    "a trap between walls": (tr.Engine(tr.formula("8*(x - 0.4)**2"), 1, boundary="walls"), {}),
}


@numba.njit(cache=True)
def _walk(random, drift, spread, walkers, frames, every, walls, heun):
    positions, x, last = np.empty((frames, walkers)), np.full(walkers, 0.25), drift.size - 1
    for frame in range(frames):
        for _ in range(every):
            kicks = random.standard_normal(walkers)
            for k in range(walkers):
                here = int((x[k] + 1e4) * drift.size) & last
                move = drift[here] + spread[here] * kicks[k]
                if heun:
                    there = int((x[k] + move + 1e4) * drift.size) & last
                    move = (move + drift[there] + spread[there] * kicks[k]) / 2
                x[k] = 1 - abs(1 - abs(x[k] + move)) if walls else x[k] + move
        positions[frame] = x
    return positions


def integrate(
    engine, seed, step, walkers, frames, interval=0.005, heun=False, wrapped=False, **faults
):
    """Euler–Maruyama or Heun, from tables of the drift and noise, with any faults planted."""
    thermal, gamma = engine.thermal_energy, engine.friction_curve
    force = -faults.get("barrier", 1) * engine.potential_energy.slope(GRID)
    force -= faults.get("load", engine.load)
    if not heun:  # which is Stratonovich as it stands
        force += (1 - engine.a) * thermal.slope(GRID)
        force -= (1 - engine.b) * thermal.value(GRID) * gamma.slope(GRID) / gamma.value(GRID)
    mobility = step / (faults.get("friction", 1) * gamma.value(GRID))
    spread = faults.get("noise", 1) * np.sqrt(2 * thermal.value(GRID) * mobility)
    random, every = np.random.default_rng(seed), round(interval / step)
    x = _walk(random, force * mobility, spread, walkers, frames, every, engine.has_walls, heun)
    return x % 1 if wrapped else x


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def heading(*names):
    row(*names)
    print("|---" * len(names) + "|")


def faults(seeds):
    heading("Fault", *(f"`{v}`" for v in VERDICTS), "Named rightly", "Force", "Diffusion", "Load")
    for name, (planted, right) in FAULTS.items():
        runs = (integrate(SINUSOIDAL, seed, 1e-4, 500, 2000, **planted) for seed in range(seeds))
        results = [tr.check(SINUSOIDAL, x, dt=0.005) for x in runs]
        counts = Counter(result.verdict for result in results)
        named = sum(list(result.faults) == [right] * bool(right) for result in results)
        fits = []
        for key in ("force_scale", "diffusion_scale", "load"):
            values, errors = np.array([(r.fit[key].value, r.fit[key].error) for r in results]).T
            fits.append(f"{values.mean():.3f} ({values.std(ddof=1):.3f}, {errors.mean():.3f})")
        row(name, *(counts[v] for v in VERDICTS), named, *fits)


def sound_runs(runs):
    """Each run's engine by name, and its positions."""
    cases = cycle(product((1e-3, 1e-3, 5e-4, 2.5e-4), SOUND))
    for seed, (step, name) in enumerate(islice(cases, runs)):
        engine, options = SOUND[name]
        yield name, engine, integrate(engine, 1000 + seed, step, 1000, 1000, **options)


def sound(runs):
    counts = {name: Counter() for name in SOUND}
    for name, engine, positions in sound_runs(runs):
        result = tr.check(engine, positions, dt=0.005)
        counts[name].update([result.verdict, *["named"] * bool(result.faults)])
    heading("Engine", *(f"`{v}`" for v in VERDICTS), "Any fault named")
    for name, count in (counts | {"All": sum(counts.values(), Counter())}).items():
        row(name, *(count[key] for key in (*VERDICTS, "named")))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=["faults", "sound"])
    parser.add_argument("--seeds", type=int, default=30)
    parser.add_argument("--runs", type=int, default=200)
    given = parser.parse_args()
    if "faults" in given.sections:
        faults(given.seeds)
    if "sound" in given.sections:
        sound(given.runs)
