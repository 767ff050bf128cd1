"""The options that say where a command's result goes, and the end of every command."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Exit, Option

from heatengine.results import Result
from thermoratchet.terminal import ExitStatus, print_json, print_summary


@dataclass(frozen=True)
class Output:
    """`--json`."""

    json: Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")] = False

    def deliver(self, result: Result, verdict: str | None = None) -> NoReturn:
        """Print the result, and exit with the status of the verdict (by default, its own)."""
        if self.json:
            print_json(result.to_dict())
        else:
            print_summary(result.summary())
        self._store(result)
        raise Exit(ExitStatus.of(verdict or getattr(result, "verdict", None)))

    def _store(self, result: Result) -> None:
        """There is nowhere to store it."""


@dataclass(frozen=True)
class FolderOutput(Output):
    """`--json` and `--output DIR`."""

    output: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write result.json, results.csv, a picture and report.html."),
    ] = None

    def __post_init__(self) -> None:
        if self.output is not None:
            from thermoratchet.stored import require_writable

            require_writable(self.output)  # now, not after an hour of simulation

    def _store(self, result: Result) -> None:
        if self.output is not None:
            from thermoratchet.stored import save_result

            written = save_result(result, self.output, command=self._command_line())
            names = ", ".join(path.name for path in written)
            print(f"Wrote {names} in {self.output}", file=sys.stderr)

    @staticmethod
    def _command_line() -> str:
        import shlex

        return shlex.join(["thermoratchet", *sys.argv[1:]])
