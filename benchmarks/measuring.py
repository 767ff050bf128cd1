"""A row of the table, and the ways of timing that every section shares."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    quick: bool
    output: Path = Path()

    @property
    def repeats(self) -> int:
        return 1 if self.quick else 5

    def scaled(self, work: float) -> float:
        return work / 20 if self.quick else work


@dataclass(frozen=True)
class Row:
    measure: str
    result: str
    target: str = ""
    met: bool | None = None

    @classmethod
    def at_most(cls, measure: str, value: float, limit: float, unit: str) -> Row:
        return cls(measure, f"{value:.3g}{unit}", f"≤ {limit:g}{unit}", value <= limit)

    @classmethod
    def at_least(cls, measure: str, value: float, limit: float, unit: str) -> Row:
        return cls(measure, f"{value:.3g}{unit}", f"≥ {limit:g}{unit}", value >= limit)

    def __str__(self) -> str:
        met = {None: "", True: "yes", False: "**no**"}[self.met]
        return f"| {self.measure} | {self.result} | {self.target} | {met} |"


def timed(call: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def fastest(call: Callable[[], object], repeats: int) -> float:
    """The least wall time of several calls: other work on the machine only ever adds to it."""
    return min(timed(call)[0] for _ in range(repeats))


def race(costs: Mapping[str, Callable[[], float]], settings: Settings) -> dict[str, float]:
    """The least of each cost. They take turns, so that a busy spell slows all of them or none."""
    rounds = [{name: cost() for name, cost in costs.items()} for _ in range(2 * settings.repeats)]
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


def python(code: str, *arguments: str, environment: Mapping[str, str] | None = None) -> str:
    """What `code` prints in a fresh interpreter that can import the modules of this folder."""
    return subprocess.run(
        [sys.executable, "-c", code, *arguments],
        env={**os.environ, **(environment or {})},
        cwd=Path(__file__).parent,
        stdout=subprocess.PIPE,
        encoding="utf-8",
        check=True,
    ).stdout
