"""Measure how often the verdicts of `evolve` and `passage` are wrong, for docs/time-methods.md.

python benchmarks/trust_in_time.py [SECTION ...] [--seeds 100]
"""

import argparse
from collections import Counter
from functools import partial

from trust import VERDICTS, faults, header, mean_and_spread, row, score, tally

import thermoratchet as tr

STICKY = tr.formula("1 + 2*(x > 0.3)")
DEFAULT, HIGH = tr.Engine(), tr.Engine(potential=tr.triangular(40))
RING = tr.Engine(temperature="exponential", friction=STICKY, convention="anti-ito")
BOX = tr.Engine(
    potential=tr.formula("3*x"),
    temperature=tr.formula("1 + (x > 0.6)"),
    friction=STICKY,
    convention="stratonovich",
    boundary="walls",
)
loosely = partial(tr.evolve, bins=10, tolerance=0.03, density_tolerance=0.02)
EVOLVE = {
    "default, from the jump at 0.5, time 0.02": partial(loosely, DEFAULT, 0.5, 0.02),
    "sticky ring, from 0.25, time 0.05": partial(loosely, RING, 0.25, 0.05),
    "sticky box, from the wall at 1, time 0.1": partial(loosely, BOX, 1, 0.1),
}
PASSAGE = {
    "default, 0.25 to 0.9, direct": partial(tr.passage, DEFAULT, 0.25, right=0.9, method="direct"),
    "sticky ring, 7.5 to −3 or 12, direct": partial(tr.passage, RING, 7.5, -3, 12, method="direct"),
    "sticky box, 1 to 0, milestoning": partial(tr.passage, BOX, 1, 0, method="milestoning"),
    "barrier 40, 0 to ±1, milestoning": partial(tr.passage, HIGH, 0, -1, 1, method="milestoning"),
}
SPOILT = {
    "`evolve`": partial(tr.evolve, DEFAULT, 0.25, 0.02),
    "`passage`": partial(tr.passage, DEFAULT, 0.25, -0.2, 0.9, method="milestoning"),
}
FAULTS = {
    "`evolve`": {
        "jump rule left out": faults.no_jump_rule,
        "noise 2% too strong": faults.strong_noise,
        "load of the wrong sign": faults.reversed_load,
        "exact variance off by 2 tolerances": partial(
            faults.wrong_exact_state, variance_of_move=1.04
        ),
    },
    "`passage`": {
        "jump rule left out": faults.no_jump_rule,
        "noise 2% too strong": faults.strong_noise,
        "load of the wrong sign": faults.reversed_load,
        "no bridge test": faults.no_bridge_test,
        "exit times 2% too long": faults.wrong_exit_time,
        "exact spread off by 2 tolerances": partial(faults.wrong_exact_passage, time_spread=1.02),
    },
}


def cases_of(call: partial, seeds: range) -> list:
    return [
        call(validate=True, max_seconds=600, threads=1, seed=seed).validation.cases[0]
        for seed in seeds
    ]


def sound(calls: dict[str, partial], names: tuple[str, ...], seeds: int) -> None:
    """Verdicts, and scores against the exact values."""
    header("Case", *VERDICTS, *(name.replace("_", " ").capitalize() for name in names))
    for number, (label, call) in enumerate(calls.items()):
        cases = cases_of(call, range(number * seeds, (number + 1) * seeds))
        scores = [[score(c.checks[name]) for c in cases if name in c.checks] for name in names]
        row(label, *tally(cases), *(mean_and_spread(each) if each else "" for each in scores))


def detection(seeds: int) -> None:
    header("Command", "Fault", *VERDICTS, "Caught by")
    for command, planted in FAULTS.items():
        for label, fault in planted.items():
            with fault():
                cases = cases_of(SPOILT[command], range(max(seeds // 20, 1)))
            checks = (each for case in cases for each in case.checks.items())
            caught = Counter(name for name, check in checks if check.verdict == "disagree")
            words = ", ".join(f"`{name}` ({count})" for name, count in caught.most_common())
            row(command, label, *tally(cases), words or "nothing")


SECTIONS = {
    "evolve": partial(sound, EVOLVE, ("mean_move", "variance_of_move")),
    "passage": partial(sound, PASSAGE, ("left_share", "mean_time", "time_spread")),
    "detection": detection,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--seeds", type=int, default=100)
    arguments = parser.parse_args()
    for section in arguments.sections or SECTIONS:
        SECTIONS[section](arguments.seeds)
