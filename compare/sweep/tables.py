"""Reads each of a study's table files once, so that editing one cannot change a running sweep."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from pathlib import Path

from heatengine.errors import InputError
from heatengine.shapes.custom import Table, read_table


class Tables:
    """Stands in for `read_table`. It travels to Dask workers with what it has read."""

    def __init__(self) -> None:
        self._read: dict[tuple[Path, str], Table | str] = {}
        self._first_seen: dict[Path, tuple[int, int]] = {}

    def __call__(self, path: Path, column: str | int | None, x_column: str | int | None) -> Table:
        key = path, repr((column, x_column))
        if key not in self._read:
            with suppress(OSError, ValueError):
                self._first_seen.setdefault(path, _stamp(path))
            try:
                self._read[key] = read_table(path, column, x_column)
            except InputError as error:
                self._read[key] = str(error)
        if isinstance(found := self._read[key], str):
            raise InputError(found)
        return found

    def digest(self, path: Path) -> str:
        """The SHA-256 of the file as it was when it was read."""
        if not path.is_file():
            raise InputError(f"The swept table {path} is not a file. Check its name.")
        try:
            with path.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            stamp = _stamp(path)
        except OSError as error:
            raise InputError(f"The swept table {path} cannot be read: {error.strerror}.") from None
        if self._first_seen.get(path, stamp) != stamp:
            raise InputError(f"{path} changed while it was being read. Start the sweep again.")
        return digest


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_mtime_ns, status.st_size
