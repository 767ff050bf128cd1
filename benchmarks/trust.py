"""Measure how often the verdict is wrong, and print the tables of docs/verdicts.md.

python benchmarks/trust.py [SECTION ...] [--seeds 300]
"""

import argparse
import sys
from collections import Counter
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from analytic.overdamped.stationary import solve
from compare.simulate import simulate
from compare.validation.validate import standard_cases, validate
from heatengine.engine import Engine
from sde.sampling.direct.kernel import draw_normals

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import faults
from hard_engines import HARD_ENGINES

VERDICTS = ("`agree`", "`inconclusive`", "`disagree`")
ENGINES = [
    *standard_cases(None, ["piecewise"]),
    *standard_cases(None, ["exponential", "sinusoidal"], ["anti-ito"]),
    *standard_cases(None, ["linear"], ["ito"]),
]
HIGH = standard_cases(
    None, ["piecewise", "exponential"], ["ito", "anti-ito"], {"potential.barrier": 40}
)
FAULTS = {
    "convention off by 0.2": (nullcontext, {"simulate_as": 0.8}),
    "jump rule left out": (faults.no_jump_rule, {}),
    "noise 2% too strong": (faults.strong_noise, {}),
    "load of the wrong sign": (faults.reversed_load, {}),
    "exact current off by 2 tolerances": (faults.wrong_exact_current, {}),
    "exact density off by 2 tolerances": (faults.wrong_exact_density, {}),
    "exact current off by 1.2 tolerances": (partial(faults.wrong_exact_current, 0.006), {}),
    "normals with mean 0.002": (faults.generator_with_mean, {"threads": 1}),
    "normals with mean 0.0002": (partial(faults.generator_with_mean, 0.0002), {"threads": 1}),
    "normals 2% too wide": (faults.wide_generator, {"threads": 1}),
    "mirror probability 5% too low": (faults.wrong_mirror_probability, {"threads": 1}),
}
MILESTONING_FAULTS = {
    "no bridge test": (faults.no_bridge_test, {}),
    "exit times 2% too long": (faults.wrong_exit_time, {}),
}
LIGHT = [Engine(mass=0.01), Engine(temperature="exponential", mass=0.1)]
INERTIAL_FAULTS = {
    "mass 10% too high": (faults.wrong_mass, {}),
    "noise 2% too strong": (faults.hot_inertial_noise, {}),
    "exact heat off by 2 tolerances": (faults.wrong_exact_heat, {}),
    **{name: FAULTS[name] for name in ("normals with mean 0.002", "normals 2% too wide")},
}


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    print("|" + "---|" * len(names))


def mean_and_spread(scores: object) -> str:
    values = np.asarray(scores)
    return f"{values.mean():+.2f}, {values.std(ddof=1):.2f}"


def score(found: Any) -> float:
    return (found.value - found.exact) / found.error


def tally(cases: list[Any]) -> list[int]:
    return [sum(f"`{case.verdict}`" == name for case in cases) for name in VERDICTS]


def calibration(seeds: int) -> None:
    """Scores of `simulate` against the exact values, at a dt whose bias is well under the error."""
    header("Engine", "Counted current", "Weighted current", "Bins", "Worst bin", "Diffusion")
    for number, engine in enumerate(ENGINES):
        exact = solve(engine)
        options = {"dt": 1e-5, "time": 0.5, "walkers": 512}
        runs = [
            simulate(engine, control_variate=True, seed=number * seeds + k, **options)
            for k in range(seeds)
        ]
        bins = np.array(
            [(r.density.probability - exact.density.probability) / r.density.error for r in runs]
        )
        # The weighted current is precise enough to see the step's bias, so that is measured apart.
        long_run = simulate(
            engine, control_variate=True, dt=1e-5, time=15, seed=10**6 + number
        ).current.value
        worst = bins[:, np.abs(bins.mean(axis=0)).argmax()]
        row(
            engine.label,
            mean_and_spread(
                [(r.counted_current.value - exact.current) / r.counted_current.error for r in runs]
            ),
            mean_and_spread([(r.current.value - long_run) / r.current.error for r in runs]),
            mean_and_spread(bins),
            mean_and_spread(worst),
            mean_and_spread(
                [(r.diffusion.value - exact.diffusion) / r.diffusion.error for r in runs]
            ),
        )


def coverage(seeds: int) -> None:
    """Verdicts and scores of `validate` by milestoning, against the exact values."""
    header("Engine", *VERDICTS, "Current", "Bins", "Worst bin", "Diffusion", "Audits")
    for number, engine in enumerate([*HIGH[::3], ENGINES[0]]):
        options = {"method": "milestoning"}
        cases = [
            validate(engine, seed=number * seeds + k, **options).cases[0] for k in range(seeds)
        ]
        exact = cases[0].solution.density.probability
        found = [case.simulation.density for case in cases]
        bins = np.array([(each.probability - exact) / each.error for each in found])
        audits = [score(c.checks[name]) for c in cases for name in c.simulation.audits]
        row(
            f"{engine.label}, barrier {engine.barrier:g}",
            *tally(cases),
            mean_and_spread([score(case.checks["current"]) for case in cases]),
            mean_and_spread(bins),
            mean_and_spread(bins[:, np.abs(bins.mean(axis=0)).argmax()]),
            mean_and_spread([score(case.observables["diffusion"]) for case in cases]),
            mean_and_spread(audits),
        )


def alarms(seeds: int) -> None:
    """Verdicts of `validate` by direct sampling, on sound simulations."""
    header("Engine", *VERDICTS, "Score of the current")
    for number, engine in enumerate(ENGINES):
        options = {"method": "direct"}
        cases = [
            validate(engine, seed=number * seeds + k, **options).cases[0] for k in range(seeds)
        ]
        scores = mean_and_spread([score(case.checks["current"]) for case in cases])
        row(engine.label, *tally(cases), scores)


def inertia(seeds: int) -> None:
    """Verdicts and scores of `validate` with a mass, over a tenth of the seeds."""
    header("Engine", *VERDICTS, "Score of the current", "Score of the heat")
    for number, engine in enumerate(LIGHT):
        cases = [validate(engine, seed=number * seeds + k).cases[0] for k in range(seeds // 10)]
        scores = ([score(case.checks[name]) for case in cases] for name in ("current", "heat_in"))
        row(engine.label, *tally(cases), *map(mean_and_spread, scores))


def planted(seeds: int, method: str, engine: Engine, planted_faults: dict) -> None:
    """Verdicts with a fault planted, over a tenth of the seeds."""
    header("Fault", *VERDICTS, "Caught by")
    for name, (fault, options) in planted_faults.items():
        with fault():
            cases = [
                validate(engine, method=method, seed=k, **options).cases[0]
                for k in range(seeds // 10)
            ]
        caught = Counter(
            check
            for case in cases
            for check, found in case.checks.items()
            if found.verdict == "disagree"
        )
        by = ", ".join(f"{check} ({count})" for check, count in caught.most_common()) or "nothing"
        row(name, *tally(cases), by)


def hard(_seeds: int) -> None:
    """The hard engines with the defaults."""
    header("Engine", "Itô", "Stratonovich", "anti-Itô")
    for name, changes in HARD_ENGINES.items():
        cases = [
            validate(e, seed=1).cases[0] for e in standard_cases(None, ["piecewise"], None, changes)
        ]
        row(name, *(f"{case.verdict}, {case.seconds:.1f} s" for case in cases))


def generator(seeds: int) -> None:
    """The mean and variance of far more normals than a test can afford."""
    total = squares = count = 0.0
    for seed in range(3 * seeds):
        normals = draw_normals(seed, 40_000)
        total += normals.sum(dtype=float)
        squares += np.square(normals).sum(dtype=float)
        count += normals.size
    header("Normals", "Mean", "Variance − 1")
    mean, excess = total / count, squares / count - 1
    row(
        f"{count:.1e}",
        f"{mean:.1e} ± {count**-0.5:.1e}",
        f"{excess:.1e} ± {(2 / count) ** 0.5:.1e}",
    )


if __name__ == "__main__":
    sections = {
        "calibration": calibration,
        "alarms": alarms,
        "faults": partial(planted, method="direct", engine=Engine(), planted_faults=FAULTS),
        "coverage": coverage,
        "window-faults": partial(
            planted,
            method="milestoning",
            engine=HIGH[0],
            planted_faults=FAULTS | MILESTONING_FAULTS,
        ),
        "inertia": inertia,
        "inertial-faults": partial(
            planted, method="direct", engine=LIGHT[0], planted_faults=INERTIAL_FAULTS
        ),
        "hard": hard,
        "generator": generator,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=" ".join(sections))
    parser.add_argument("--seeds", type=int, default=300)
    arguments = parser.parse_args()
    for section in arguments.sections or sections:
        sections[section](arguments.seeds)
