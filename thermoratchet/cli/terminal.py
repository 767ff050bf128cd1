"""Everything that reaches the terminal: results, progress, errors and the exit status."""

from __future__ import annotations

import json
import re
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import IntEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.table import Table

    from heatengine.results import Progress, Result, Summary, TextTable

_VERDICT_STYLES = {"agree": "green", "disagree": "bold red", "inconclusive": "yellow"}
_SECONDS_BETWEEN_LOG_LINES = 15
_WITH_ERROR = re.compile(r" (±|\+/-) ")
_TIE = "\ue000"
"""Stands for a space beside ± while lines are broken, since rich breaks even a no-break space."""


class ExitStatus(IntEnum):
    DONE = 0
    DISAGREE = 1
    BAD_INPUT = 2
    INCONCLUSIVE = 3
    CRASHED = 70
    INTERRUPTED = 130

    @classmethod
    def of(cls, verdict: str | None) -> ExitStatus:
        return {"disagree": cls.DISAGREE, "inconclusive": cls.INCONCLUSIVE}.get(
            str(verdict), cls.DONE
        )


def print_json(document: dict[str, Any]) -> None:
    from heatengine.io.storage import json_text

    print(json_text(document), end="")


def print_summary(summary: Summary) -> None:
    from rich.console import Console

    # Users' text, such as a formula with brackets, must not be read as markup.
    console = Console(markup=False, highlight=False, emoji=False)
    width = console.width
    spelled = getattr(sys.stdout, "spelled", str)  # before the layout, since lengths change

    def tied(text: str) -> str:
        return _WITH_ERROR.sub(rf"{_TIE}\1{_TIE}", spelled(text))

    with console.capture() as page:
        console.print(tied(summary.headline), style="bold")
        for grid in summary.grids:
            columns, *rows = ([*map(spelled, row)] for row in (grid.columns, *grid.rows))
            grid = replace(grid, columns=columns, rows=rows)
            console.print()
            if grid.title:
                console.print(tied(grid.title), style="italic")
            console.width = max(width, _least_width(grid))
            console.print(_table(grid))
            console.width = width
        if summary.notes:
            console.print()
        for note in summary.notes:
            console.print(tied(note))
    print("\n".join(line.rstrip() for line in page.get().replace(_TIE, " ").splitlines()))


def _has_errors(cells: list[str]) -> bool:
    return any(map(_WITH_ERROR.search, cells))


def _least_width(grid: TextTable) -> int:
    """The width that keeps each value beside its error, and the other columns' words whole."""
    columns = [list(column) for column in zip(grid.columns, *grid.rows, strict=False)]
    if not any(map(_has_errors, columns)):
        return 0
    pieces = (cells if _has_errors(cells) else " ".join(cells).split() for cells in columns)
    return sum(max(map(len, column), default=0) + 2 for column in pieces)


def _table(grid: TextTable) -> Table:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.show_header = any(grid.columns)
    for name, *cells in zip(grid.columns, *grid.rows, strict=False):
        # Never cut the end off a number, or part it from its error.
        table.add_column(name, overflow="fold", no_wrap=_has_errors(cells))
    for row in grid.rows:
        table.add_row(*(Text(cell, _VERDICT_STYLES.get(cell, "")) for cell in row))
    return table


def print_error(message: str, as_json: bool) -> ExitStatus:
    print(f"Error: {message}", file=sys.stderr)
    if as_json:
        print(json.dumps({"error": message}))
    return ExitStatus.BAD_INPUT


def print_crash(error: Exception, as_json: bool) -> ExitStatus:
    traceback.print_exception(error)
    print_error(f"thermoratchet itself failed, with {error!r}. Please report this.", as_json)
    return ExitStatus.CRASHED


def print_interruption(partial: Result | None, as_json: bool) -> ExitStatus:
    outcome = "There is no result yet." if partial is None else "This is the estimate so far."
    print(f"Interrupted. {outcome}", file=sys.stderr)
    if as_json:
        print_json({**(partial.to_dict() if partial else {}), "interrupted": True})
    elif partial is not None:
        print_summary(partial.summary())
    return ExitStatus.INTERRUPTED


@contextmanager
def show_progress() -> Iterator[Progress]:
    """A callback that draws a bar on standard error, or writes a rare line if that is a log."""
    if not sys.stderr.isatty():
        yield _progress_log()
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.SpinnerColumn("dots" if getattr(sys.stderr, "is_unicode", True) else "line"),
        progress.BarColumn(bar_width=20),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("starting", total=1)
        yield lambda done, doing: bar.update(task, completed=done, description=doing)


def _progress_log() -> Progress:
    last_line = time.monotonic()

    def log(done: float, doing: str) -> None:
        nonlocal last_line
        if time.monotonic() - last_line >= _SECONDS_BETWEEN_LOG_LINES:
            last_line = time.monotonic()
            print(f"{done:4.0%} {doing}", file=sys.stderr)

    return log
