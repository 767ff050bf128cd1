"""Everything that reaches the terminal: results, progress, errors and the exit status."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from heatengine.results import Progress, Result, Summary

_VERDICT_STYLES = {"agree": "green", "disagree": "bold red", "inconclusive": "yellow"}
_SECONDS_BETWEEN_LOG_LINES = 15


class ExitStatus(IntEnum):
    DONE = 0
    DISAGREE = 1
    BAD_INPUT = 2
    INCONCLUSIVE = 3
    INTERRUPTED = 130

    @classmethod
    def of(cls, verdict: str | None) -> ExitStatus:
        return {"disagree": cls.DISAGREE, "inconclusive": cls.INCONCLUSIVE}.get(
            str(verdict), cls.DONE
        )


def print_json(document: dict[str, Any]) -> None:
    from heatengine.storage import json_text

    print(json_text(document).rstrip())


def print_summary(summary: Summary) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    # Users' text, such as a formula with brackets, must not be read as markup.
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(summary.headline, style="bold")
    for grid in summary.grids:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for name in grid.columns:
            table.add_column(name, overflow="fold")  # never cut the end off a number
        table.show_header = any(grid.columns)
        for row in grid.rows:
            table.add_row(*(Text(cell, _VERDICT_STYLES.get(cell, "")) for cell in row))
        console.print()
        if grid.title:
            console.print(grid.title, style="italic")
        console.print(table)
    if summary.notes:
        console.print()
    for note in summary.notes:
        console.print(note)


def print_error(message: str, as_json: bool) -> ExitStatus:
    print(f"Error: {message}", file=sys.stderr)
    if as_json:
        print(json.dumps({"error": message}))
    return ExitStatus.BAD_INPUT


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
        progress.SpinnerColumn(),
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
