"""Seeded random engines of the eight kinds that users bring, and `validate` on each.

python benchmarks/random_engines.py [--engines 200] [--method auto]
"""

import argparse
import resource
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import thermoratchet as tr

Random = np.random.Generator


def _modes(random: Random, count: int, low: float, high: float) -> Callable[..., Any]:
    """A sum of Fourier modes, with a height between the two limits."""
    orders = np.arange(1, count + 1)
    sizes, phases = random.normal(size=count), random.uniform(0, 2 * np.pi, count)

    def wave(x: Any) -> Any:
        return np.cos(2 * np.pi * np.multiply.outer(x, orders) + phases) @ sizes

    scale = random.uniform(low, high) / np.ptp(wave(np.linspace(0, 1, 1000)))
    return lambda x: scale * wave(x)


def _profile(random: Random) -> Any:
    shape = random.choice([tr.piecewise, tr.linear, tr.exponential, tr.sinusoidal])
    return shape(hot=random.uniform(1.3, 3), cold=1)


def _triangle(random: Random, low: float = 1, high: float = 6) -> Any:
    return tr.triangular(random.uniform(low, high), peak=random.uniform(0.2, 0.8))


def gentle(random: Random) -> tuple[Any, Any]:
    return _modes(random, 3, 1, 6), _profile(random)


def high_barrier(random: Random) -> tuple[Any, Any]:
    return _triangle(random, 20, 80), _profile(random)


def deep_wells(random: Random) -> tuple[Any, Any]:
    return _modes(random, 4, 15, 45), _profile(random)


def measured(random: Random) -> tuple[Any, Any]:
    x = np.linspace(0, 1, 121)
    values = _modes(random, 3, 5, 25)(x) + random.uniform(0.05, 0.3) * random.normal(size=x.size)
    values[-1] = values[0]
    shape = random.choice([tr.piecewise, tr.sinusoidal])
    return tr.table(x, values), shape(hot=random.uniform(1.05, 1.15), cold=1)


def many_zones(random: Random) -> tuple[Any, Any]:
    widths = np.append(random.dirichlet(np.full(9, 3)) * 0.985, [0.005] * 3)
    edges = np.append(0, np.cumsum(random.permutation(widths))[:-1])
    x = np.append(np.repeat(edges, 2)[1:], 1)
    return _triangle(random), tr.table(x, np.repeat(random.uniform(1, 3, 12), 2))


def hot_spot(random: Random) -> tuple[Any, Any]:
    height, place = random.uniform(1, 4), random.uniform(0.1, 0.9)
    width = 10 ** random.uniform(-3, -2)
    return _triangle(random), tr.formula(f"1 + {height}*exp(-((x - {place})/{width})^2/2)")


def sharp_interface(random: Random) -> tuple[Any, Any]:
    step, width = random.uniform(0.15, 1), 5 * 10 ** random.uniform(-4, -3)
    rise, fall = random.uniform(0.1, 0.3), random.uniform(0.5, 0.9)
    zone = f"tanh((x - {rise})/{width}) - tanh((x - {fall})/{width})"
    return _triangle(random), tr.formula(f"1 + {step}*({zone})")


def large_ratio(random: Random) -> tuple[Any, Any]:
    shape = random.choice([tr.piecewise, tr.linear, tr.exponential])
    return _triangle(random), shape(hot=30 * 10 ** random.uniform(0, 1), cold=1)


KINDS = (
    gentle,
    high_barrier,
    deep_wells,
    measured,
    many_zones,
    hot_spot,
    sharp_interface,
    large_ratio,
)


def random_engine(number: int) -> tr.Engine:
    """Engine `number`, of the kind KINDS[number % 8], in one of the three named conventions."""
    random = np.random.default_rng(number)
    potential, temperature = KINDS[number % len(KINDS)](random)
    load, convention = random.uniform(0, 1), random.choice([0, 0.5, 1])
    return tr.Engine(potential, temperature, load=load, convention=float(convention))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--engines", type=int, default=200)
    parser.add_argument("--method", default="auto")
    arguments = parser.parse_args()
    tr.validate(tr.Engine(), method=arguments.method, seed=0)  # loads the kernel
    rows = []
    for number in range(arguments.engines):
        began = time.perf_counter()
        (case,) = tr.validate(random_engine(number), method=arguments.method, seed=number).cases
        current = case.checks["current"]
        score = (current.value - current.exact) / current.error if current.error else np.nan
        rows.append((case.verdict, time.perf_counter() - began, score))

    print("| Kind | `agree` | `inconclusive` | `disagree` | Median, s | Longest, s | Score |")
    print("|" + "---|" * 7)
    parts = {kind.__name__: rows[k :: len(KINDS)] for k, kind in enumerate(KINDS)}
    for name, part in (parts | {"all": rows}).items():
        verdicts, seconds, scores = zip(*part, strict=True)
        tally = " | ".join(str(verdicts.count(v)) for v in ("agree", "inconclusive", "disagree"))
        print(
            f"| {name.replace('_', ' ')} | {tally} | {np.median(seconds):.2f} | "
            f"{max(seconds):.2f} | {np.mean(scores):+.2f}, {np.std(scores):.2f} |"
        )
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
