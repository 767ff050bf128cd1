"""The unit of work that goes to a thread or a Dask worker: one point, needing no file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from compare.sweep.jobs import Job, Row, Setting
from compare.sweep.study import Point, Study
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Progress

Outcome = tuple[int, Row]
"""A point's number and its row. The row of a failed point holds only `failure`, the reason."""


@dataclass(frozen=True)
class Task:
    """One point. Its engine is built beforehand, so a worker never reads the user's tables."""

    number: int
    engine: Engine | Row
    """Or else the row that says why there is no such engine."""
    job: Job
    seed: int | None
    points: int
    """Of the whole sweep, whose verdicts share one risk of being wrong."""

    def run(self, threads: int = 1, progress: Progress | None = None) -> Outcome:
        if not isinstance(self.engine, Engine):
            return self.number, self.engine
        try:
            row = self.job.run(self.engine, Setting(self.seed, self.points, threads, progress))
        except Exception as error:  # whatever befalls one point, the others go on
            return self.number, _failure(error)
        return self.number, {"a": self.engine.a, **row}


def make_tasks(study: Study, points: Iterable[tuple[int, Point]]) -> Iterator[Task]:
    """The tasks for these numbered points, each made only when it is asked for."""
    for number, point in points:
        engine: Engine | Row
        try:
            engine = study.engine_at(point)
        except Exception as error:  # it may come from the user's own function
            engine = _failure(error)
        yield Task(number, engine, study.job, study.seed_at(point), len(study))


def _failure(error: Exception) -> Row:
    known = isinstance(error, InputError)
    return {"failure": str(error) if known else f"{type(error).__name__}: {error}"}
