"""Save a result to a folder, and open a saved one."""

from __future__ import annotations

import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heatengine.errors import InputError
from heatengine.io.storage import csv_text, json_text, read_stored, require_writable, write_atomic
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
    """The content of a `result.json`. `stored["verdict"]` is short for `stored.data["verdict"]`.

    Attributes:
        kind: The kind of result, such as "solution" or "validation".
        format_version: The version of the file's format.
        versions: The releases of thermoratchet, Python and the libraries that made it, by name.
        command: The command line that made it, or None.
        data: What `--json` printed.
    """

    kind: str
    format_version: int
    versions: dict[str, str]
    command: str | None
    data: dict[str, Any] = field(repr=False)

    def __getitem__(self, key: str) -> Any:
        return self.data[key]

    @property
    def engines(self) -> list[Engine]:
        """The engine, or that of each case, ready to be run again."""
        from heatengine.io.engine_file import engine_from_dict

        documents = (case.get("engine") for case in self.data.get("cases") or [self.data])
        return [engine_from_dict(found) for found in documents if isinstance(found, dict)]


def save_result(
    result: Result, folder: str | PathLike[str], *, command: str | None = None
) -> list[Path]:
    """Write result.json, results.csv, the result's picture as PNG and PDF, and report.html.

    Args:
        result: What any of the calls returned, such as `solve` or `validate`.
        folder: Where to write. It is made if need be, and files of those names are replaced.
        command: A command line to record as the way to repeat the run.

    Returns:
        The paths of the files written.
    """
    from figures.plot import plot
    from figures.style import render_files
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
    header = {"format_version": FORMAT_VERSION, "kind": result.kind, "versions": _versions()}
    document = {**header, "command": command, **result.to_dict()}
    write(DOCUMENT, json_text(document))
    write(TABLE, csv_text(result.records()))

    own_files = [Path(path) for path in getattr(result, "files", ())]
    pictures = {path.stem: path.read_bytes() for path in own_files if path.suffix == ".png"}
    if not pictures:
        drawn = render_files(plot(result))
        pictures[result.kind] = drawn["png"]
        for suffix, content in drawn.items():
            write(f"{result.kind}.{suffix}", content)
    write(REPORT, render_report(result, document, pictures))
    return written


def load_result(path: str | PathLike[str]) -> StoredResult:
    """Open a stored result, of this release or any earlier one.

    Args:
        path: A `result.json`, or the folder that holds it.

    Returns:
        Its header and its data, from which the engines can be run again.
    """
    file = Path(path) / DOCUMENT if Path(path).is_dir() else Path(path)
    remedy = f"Give a {DOCUMENT} that --output or save_result wrote, or its folder."
    keys = ("kind", "format_version", "versions", "command")
    data = read_stored(file, FORMAT_VERSION, keys, remedy)
    header = {key: data.pop(key) for key in keys}
    return StoredResult(**header, data=data)


def refuse_sweep_folder(folder: Path) -> None:
    """Only the sweep that a folder holds may write its results there."""
    if all((folder / name).exists() for name in _SWEEP_FILES):
        raise InputError(
            f"{folder} holds a sweep, whose results would be replaced. "
            "Choose another output folder."
        )


def _versions() -> dict[str, str]:
    return {
        "thermoratchet": __version__,
        "python": platform.python_version(),
        **{name: version(name) for name in ("numpy", "scipy", "numba", "pandas", "matplotlib")},
    }
