"""`sweep`: run a study's missing points, and `load_sweep`: open what a folder holds."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from compare.sweep import folder as stored
from compare.sweep.cluster import connect, run_on_cluster
from compare.sweep.jobs import Row
from compare.sweep.local import run_locally
from compare.sweep.result import Sweep
from compare.sweep.resuming import may_have_wrong_engines
from compare.sweep.study import Study
from compare.sweep.study_file import load_study, make_study
from compare.sweep.tasks import Outcome, reason
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.io.storage import csv_text, write_atomic
from heatengine.results import Progress
from sde.limits import thread_count
from sde.seeds import resolve_seed

if TYPE_CHECKING:
    from distributed import Client


def sweep(
    study: str | PathLike[str] | Engine,
    values: Mapping[str, Any] | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    output: str | PathLike[str] | None = None,
    scheduler: str | Client | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    **run: Any,
) -> Sweep:
    """Run one job at every combination of some engine keys. `.to_frame()` gives the table.

    Give a study file, or an engine with its `[sweep]` table as `values` and its `[run]` table as
    keywords: `sweep(engine, {"load": [0, 0.1, 0.2]}, job="validate", tolerance=0.01)`.

    Args:
        study: The path of a study file, or an engine.
        values: With an engine: for each dotted key or option of the job, a list of values or a
            range such as `{"from": 1, "to": 8, "points": 15, "scale": "log"}`.
        changes: Dotted keys that override the study's, such as `{"load": 0, "run.dt": 1e-4}`.
        output: A folder in which each point is saved as it finishes. After an interruption the
            same call carries on.
        scheduler: A Dask address or a `distributed.Client`. It does not change the numbers.
        seed: By default the study's, or that of the run being resumed, or a fresh one.
        threads: By default one for each core, or on Dask one for each point. They do not change
            the numbers.
        progress: Called with the fraction done and a few words on the work at hand.
        **run: With an engine: `job` ("solve", "simulate", "validate", "optimize" or "passage"),
            and the options of that call.

    Returns:
        One row for each point. A point that failed has the reason in its row.
    """
    folder = None if output is None else Path(output)
    plan = _seeded(_study(study, values, run, changes), seed, folder)
    cores = thread_count(threads)
    _require_an_engine(plan)
    with ExitStack() as stack:
        # Before the folder is made, so that a wrong address leaves nothing behind.
        client = None if scheduler is None else stack.enter_context(connect(scheduler))
        journal = folder and stack.enter_context(stored.open_journal(folder, plan))
        rows = stored.read_points(folder, len(plan)) if folder else {}
        # A failed point is tried again, as its cause may have been the machine's.
        done = {number for number, row in rows.items() if "failure" not in row}
        resumed, left = len(done), len(plan) - len(done)
        numbers = (number for number in range(len(plan)) if number not in done)

        def report(doing: str = "") -> None:
            if progress:
                progress(len(done) / len(plan), doing or f"{len(done):,} of {len(plan):,} points")

        def save(outcome: Outcome) -> None:
            number, row = outcome
            if journal and rows.get(number) != row:
                journal.append(number, row)
            rows[number] = row
            done.add(number)
            report()

        try:
            report()
            if client:
                each = cores if threads else 1
                run_on_cluster(plan, numbers, save, report, client=client, threads_each=each)
            else:
                # The exact solver holds Python's lock, so more threads would only slow it.
                at_once = max(min(cores, left), 1) if plan.job.is_random else 1
                run_locally(plan, numbers, save, at_once=at_once, threads_each=cores // at_once)
        except KeyboardInterrupt:
            raise Interrupted(_result(plan, rows, folder, resumed) if rows else None) from None
        result = _result(plan, rows, folder, resumed)
        if folder:
            write_atomic(folder / stored.TABLE, csv_text(result.records()))
        return result


def load_sweep(folder: str | PathLike[str]) -> Sweep:
    """Open a sweep's folder, whether the sweep is finished, stopped or still running.

    Args:
        folder: What was given to the sweep as its output.

    Returns:
        The points that the folder holds so far.
    """
    folder = Path(folder)
    document = stored.read_study(folder)
    if document is None:
        raise InputError(f"{folder} has no {stored.STUDY}. Give the output folder of a sweep.")
    study = Study.from_dict(document)
    notes = study.engine.notes
    if may_have_wrong_engines(document):
        notes += (
            "Release 0.1.0 wrote this folder, and may have given a swept shape the first one's "
            "length, or lost one of its keys. Run the sweep again: it redoes only such points.",
        )
    study = replace(study, notes=notes)
    return _result(study, stored.read_points(folder, len(study)), folder, resumed=0)


def _study(
    study: object,
    values: Mapping[str, Any] | None,
    run: dict[str, Any],
    changes: Mapping[str, Any] | None,
) -> Study:
    if isinstance(study, Engine):
        return make_study(study, values, run, changes)
    if not isinstance(study, str | PathLike):
        raise InputError(f"study is {study!r}. Give a study file, or an Engine and its values.")
    if values is not None or run:
        raise InputError(
            f"{next(iter(run), 'values')} cannot be given with a study file. Put it in the file, "
            "or pass an Engine."
        )
    return load_study(Path(study), changes)


def _seeded(study: Study, seed: int | None, folder: Path | None) -> Study:
    """The seed is the one given, or the study's, or that of the run being resumed, or fresh."""
    seed = study.seed if seed is None else resolve_seed(seed)
    if not study.job.is_random:
        return replace(study, seed=None)
    if seed is None and folder and (earlier := stored.read_study(folder)):
        seed = earlier["seed"]
    return replace(study, seed=resolve_seed(seed))


def _require_an_engine(study: Study) -> None:
    """If no point has an engine the study is at fault, and should not take up a folder."""
    reasons = []
    for point in study.points():
        try:
            study.engine_at(point)
        except Exception as error:
            reasons.append(reason(error))
        else:
            return
    raise InputError(f"No point of the sweep has a valid engine. At the first: {reasons[0]}")


def _result(study: Study, rows: dict[int, Row], folder: Path | None, resumed: int) -> Sweep:
    notes = list(study.notes)
    if resumed:
        notes.append(f"{resumed:,} of the points were already in {folder}.")
        began = (folder and stored.read_study(folder)) or {}
        if (release := began.get("thermoratchet")) != version("thermoratchet"):
            notes.append(f"The sweep was begun by thermoratchet {release}, not this release.")
    return Sweep(study, dict(sorted(rows.items())), folder, tuple(notes))
