"""The unit of work that goes to a thread or a Dask worker: one point, needing no file."""

from __future__ import annotations

from compare.simulate import load_libraries
from compare.sweep.jobs import Row, Setting
from compare.sweep.study import Study
from heatengine.errors import InputError
from heatengine.results import Progress

Outcome = tuple[int, Row]
"""A point's number and its row. The row of a failed point holds only `failure`, the reason."""


def run_point(study: Study, number: int, threads: int, progress: Progress | None = None) -> Outcome:
    """Run the job at one point."""
    point = study.point(number)
    if study.job.is_random:
        load_libraries()
    try:
        engine = study.engine_at(point)
        setting = Setting(study.seed_at(point), len(study), threads, progress)
        row = study.job_at(point).run(engine, setting)
    except Exception as error:  # whatever befalls one point, the others go on
        return number, {"failure": reason(error)}
    length = {"length": engine.length} if study.length_follows_tables else {}
    friction = {"b": engine.b} if engine.friction_varies else {}
    return number, {"a": engine.a, **friction, **length, **row}


def reason(error: Exception) -> str:
    """An error in words. It may come from the user's own function."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
