"""A row of the table, and the ways of timing that every section shares."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import thermoratchet as tr

T = TypeVar("T")
HERE = Path(tr.__file__).resolve().parents[1]


@dataclass(frozen=True)
class Settings:
    quick: bool
    output: Path = Path()
    against: Path | None = None
    """Another checkout, to measure in turns with this one."""

    @property
    def repeats(self) -> int:
        return 1 if self.quick else 5

    @property
    def checkouts(self) -> list[Path]:
        return [HERE, self.against] if self.against else [HERE]

    def scaled(self, work: float) -> float:
        return work / 20 if self.quick else work


@dataclass(frozen=True)
class Row:
    measure: str
    result: str

    @classmethod
    def ratio(cls, measure: str, above: float, below: float, unit: str) -> Row:
        return cls(measure, f"{above / below:.3g}× ({above:.3g} {unit} over {below:.3g} {unit})")

    @classmethod
    def of_checkouts(cls, measure: str, times: Sequence[float], unit: str) -> Row:
        """This checkout's time, and its speed over the other one if there is one."""
        ours, *others = times
        ratios = (
            f"; {other / ours:.3g}× the speed of the other ({other:.3g} {unit})" for other in others
        )
        return cls(measure, f"{ours:.3g} {unit}{''.join(ratios)}")

    def __str__(self) -> str:
        return f"| {self.measure} | {self.result} |"


def timed(call: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def fastest(call: Callable[[], object], repeats: int) -> float:
    """The least wall time of several calls: other work on the machine only ever adds to it."""
    return min(timed(call)[0] for _ in range(repeats))


def race(costs: Mapping[str, Callable[[], float]], settings: Settings) -> dict[str, float]:
    """The least of each cost. They take turns, so that a change of speed affects all alike."""
    rounds = [{name: cost() for name, cost in costs.items()} for _ in range(settings.repeats)]
    return {name: min(each[name] for each in rounds) for name in costs}


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Confine this thread, and the threads and processes it starts, where the system allows it."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def python(
    *arguments: str,
    checkout: Path = HERE,
    environment: Mapping[str, str] | None = None,
    statuses: Container[int] = (0,),
) -> str:
    """What a fresh interpreter prints. It runs in an empty folder, on one checkout's code."""
    variables = {**os.environ, "PYTHONPATH": str(checkout), **(environment or {})}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *arguments]
        done = subprocess.run(
            command, env=variables, cwd=folder, capture_output=True, encoding="utf-8"
        )
    if done.returncode not in statuses or "Traceback" in done.stderr:
        raise RuntimeError(f"{' '.join(arguments)} failed in {checkout}:\n{done.stderr}")
    return done.stdout
