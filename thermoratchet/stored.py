"""Save a result to a folder, and open a saved one."""

from __future__ import annotations

import json
import platform
import tempfile
from dataclasses import dataclass, field
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatengine.errors import InputError
from heatengine.io.storage import csv_text, json_text, write_atomic
from heatengine.results import Result
from thermoratchet import __version__

if TYPE_CHECKING:
    from heatengine.engine import Engine

FORMAT_VERSION = 1
"""Raised only when a key is removed or changes its meaning. Keys may be added at any time."""

DOCUMENT, TABLE, REPORT = "result.json", "results.csv", "report.html"
_SWEEP_FILES = ("study.json", "points.jsonl")


@dataclass(frozen=True)
class StoredResult:
    """The content of a `result.json`. `stored["verdict"]` is short for `stored.data["verdict"]`."""

    kind: str
    format_version: int
    versions: dict[str, str]
    command: str | None
    data: dict[str, Any] = field(repr=False)
    """What `--json` printed."""

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    @property
    def engines(self) -> list[Engine]:
        """The engine, or that of each case, ready to be run again."""
        from heatengine.io.engine_file import engine_from_dict

        return [engine_from_dict(document) for document in _engine_documents(self.data)]


def save_result(
    result: Result, folder: str | PathLike[str], *, command: str | None = None
) -> list[Path]:
    """Write result.json, results.csv, the result's picture and report.html. Returns the paths.

    `command` is recorded as the way to repeat the run.
    """
    from figures.plot import plot
    from thermoratchet.report import render_report

    folder = Path(folder)
    require_writable(folder)
    home = getattr(result, "folder", None)
    if home is None or Path(home).resolve() != folder.resolve():
        refuse_sweep_folder(folder)
    written = []

    def write(name: str, content: str | bytes) -> None:
        write_atomic(folder / name, content)
        written.append(folder / name)

    # The numbers go first: they are what took the time, and the rest follows from them.
    kind, data, versions = result.kind, result.to_dict(), _versions()
    header = {"format_version": FORMAT_VERSION, "kind": kind, "versions": versions}
    write(DOCUMENT, json_text({**header, "command": command, **data}))
    write(TABLE, csv_text(result.records()))

    own_files = [Path(path) for path in getattr(result, "files", ())]
    pictures = {path.stem: path.read_bytes() for path in own_files if path.suffix == ".png"}
    if not pictures:
        from figures.style import render

        pictures[kind] = render(plot(result))
        write(f"{kind}.png", pictures[kind])
    stored = StoredResult(kind, FORMAT_VERSION, versions, command, data)
    write(REPORT, render_report(result, stored, pictures))
    return written


def load_result(path: str | PathLike[str]) -> StoredResult:
    """Open a `result.json`, given the file or the folder that holds it."""
    file = Path(path) / DOCUMENT if Path(path).is_dir() else Path(path)
    remedy = f"Give a {DOCUMENT} that --output or save_result wrote, or its folder."
    try:
        data = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}. {remedy}") from None
    except ValueError as error:
        raise InputError(f"{file} is not JSON: {error}. {remedy}") from None
    if not isinstance(data, dict) or not isinstance(data.get("format_version"), int):
        raise InputError(f"{file} has no format_version. {remedy}")
    if data["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{file} has format_version {data['format_version']}, but this release reads up to "
            f"{FORMAT_VERSION}. Upgrade thermoratchet."
        )
    try:
        header = {key: data.pop(key) for key in ("kind", "format_version", "versions", "command")}
    except KeyError as error:
        raise InputError(f"{file} has no {error.args[0]}. {remedy}") from None
    return StoredResult(**header, data=data)


def require_writable(folder: Path) -> None:
    """Refuse a folder that could not be made or written to. Leaves nothing behind."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, but the output is a folder. Choose another.")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to: {error.strerror}. Choose another output folder."
        ) from None


def refuse_sweep_folder(folder: Path) -> None:
    """Only the sweep that a folder holds may write its results there."""
    if all((folder / name).exists() for name in _SWEEP_FILES):
        raise InputError(
            f"{folder} holds a sweep, whose results would be replaced. "
            "Choose another output folder."
        )


def _engine_documents(data: dict[str, Any]) -> list[dict[str, Any]]:
    holders = data.get("cases") or [data]
    return [holder["engine"] for holder in holders if isinstance(holder.get("engine"), dict)]


def _versions() -> dict[str, str]:
    return {
        "thermoratchet": __version__,
        "python": platform.python_version(),
        **{name: version(name) for name in ("numpy", "scipy", "numba", "pandas", "matplotlib")},
    }
