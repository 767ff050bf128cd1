"""A sweep's folder: which study it holds, the points finished so far, and who is writing to it.

`points.jsonl` only grows, by one line for each point, so a crash can cost no more than a torn last
line, and the time to save a point does not grow with their number.
"""

from __future__ import annotations

import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from compare.sweep.jobs import Row
from compare.sweep.resuming import PARTS, differences, may_have_wrong_engines, wrong_engines
from compare.sweep.study import Study
from heatengine.errors import InputError
from heatengine.io.storage import json_text, read_stored, write_atomic

FORMAT_VERSION = 1
STUDY, POINTS, TABLE, LOCK = "study.json", "points.jsonl", "results.csv", ".lock"

_OVERWRITTEN = (POINTS, TABLE, "result.json", "report.html", "sweep.png", "sweep.pdf")
_WRONG_ENGINE = "Release 0.1.0 ran this point with the wrong engine. Run the sweep again."
_SECONDS_BETWEEN_SYNCS = 1.0


def read_study(folder: Path) -> dict[str, Any] | None:
    """The stored study, or None if the folder holds none."""
    if not os.path.exists(folder / STUDY):
        return None
    remedy = "It is damaged, or is not a sweep's. Choose another output folder."
    return read_stored(folder / STUDY, FORMAT_VERSION, PARTS, remedy)


def read_points(folder: Path, count: int) -> dict[int, Row]:
    """The saved rows by number. A later line replaces an earlier one, and a torn one is skipped."""
    rows: dict[int, Any] = {}
    try:
        with (folder / POINTS).open("rb") as lines:
            for line in lines:
                with suppress(ValueError):
                    match json.loads(line):
                        case {"point": int(number), **row} if 0 <= number < count and row:
                            rows[number] = row
    except FileNotFoundError:
        pass
    except OSError as error:
        raise InputError(f"{folder / POINTS} cannot be read: {error.strerror}.") from None
    return rows


class Journal:
    """Appends finished points to the folder."""

    def __init__(self, folder: Path, file: BinaryIO) -> None:
        self._folder, self._file = folder, file
        self._synced = time.monotonic()
        if file.seek(0, os.SEEK_END):
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":
                self._write(b"\n")  # or the next line would be lost with the torn one

    def append(self, number: int, row: Row) -> None:
        self._write(json.dumps({"point": number, **row}).encode() + b"\n")

    def _write(self, data: bytes) -> None:
        with _explained(self._folder):
            while data:  # a disk that fills takes part of a line without complaint
                data = data[self._file.write(data) :]
            # Written lines outlive the process. Syncing, which is slow, is against a power cut.
            if time.monotonic() - self._synced > _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()


@contextmanager
def open_journal(folder: Path, study: Study) -> Iterator[Journal]:
    """Hold the folder for this study. The system frees the lock however the process ends."""
    document = json.loads(json_text(study.to_dict()))
    _stored_copy(folder, document)
    lock = FileLock(folder / LOCK, timeout=0)
    with _explained(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except Timeout:
            raise InputError(
                f"A sweep is still running in {folder}. Wait for it or stop it, or choose another "
                "output folder."
            ) from None
    try:
        # Again, since another sweep may have come and gone before the lock was ours.
        stored = _stored_copy(folder, document)
        if stored is None:
            header = {"format_version": FORMAT_VERSION, "thermoratchet": version("thermoratchet")}
            write_atomic(folder / STUDY, json_text(header | document))
        with _explained(folder):
            file = (folder / POINTS).open("a+b", buffering=0)
        with file:
            journal = Journal(folder, file)
            if stored and may_have_wrong_engines(stored):
                rows = read_points(folder, len(study))
                done = (number for number, row in rows.items() if "failure" not in row)
                for number in wrong_engines(stored, study, done):
                    journal.append(number, {"failure": _WRONG_ENGINE})  # so that it is run again
                with _explained(folder):
                    os.fsync(file.fileno())
                write_atomic(folder / STUDY, json_text(stored | {"shapes": document["shapes"]}))
            yield journal
    finally:
        lock.release()


def _stored_copy(folder: Path, study: dict[str, Any]) -> dict[str, Any] | None:
    """The study as the folder holds it, if it does. A folder with other work is refused."""
    stored = read_study(folder)
    if stored is None:
        for name in _OVERWRITTEN:
            if (folder / name).exists():
                raise InputError(
                    f"{folder} holds a {name} but no {STUDY}, so it is not this sweep's, and "
                    "would be overwritten. Choose another output folder."
                )
        return None
    if differing := differences(stored, study):
        raise InputError(
            f"{folder} holds a different study: it differs in its {' and '.join(differing)} "
            f"(see {STUDY} there). Choose another output folder, or delete that one."
        )
    return stored


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Points already saved there are kept. "
            "Mend that, and the same command carries on."
        ) from error
