"""The options that say where a command's result goes, and the end of every command."""

from __future__ import annotations

import os
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NoReturn

from typer import Context, Exit, Option

import thermoratchet as tr
from heatengine.errors import InputError
from heatengine.results import Result, Summary
from thermoratchet.cli.terminal import ExitStatus, print_json, print_summary

Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
FOLDER_HELP = "Write result.json, results.csv, a picture and report.html."


@dataclass(frozen=True)
class FolderOutput:
    """`--json` and `--output DIR`."""

    context: Context
    """Filled in by typer. Its `obj` is the list of arguments."""
    json: Json = False
    output: Annotated[Path | None, Option(metavar="DIR", help=FOLDER_HELP)] = None

    def __post_init__(self) -> None:
        """Refuse a bad folder now, not after an hour of simulation."""
        if self.output is None:
            return
        from heatengine.io import storage
        from thermoratchet import stored

        storage.require_writable(self.output)
        if self.context.info_name != "sweep":  # which has its own, finer check
            stored.refuse_sweep_folder(self.output)
        table = os.path.realpath(self.output / stored.TABLE)
        for value in self.context.params.values():
            if isinstance(value, str | Path) and os.path.realpath(value) == table:
                raise InputError(f"The output would replace your {value}. Choose another folder.")

    def deliver(
        self, result: Result, verdict: str | None = None, *, summary: Summary | None = None
    ) -> NoReturn:
        """Print the result, and exit with the status of the verdict (by default, its own).

        A `summary` takes the place of the result's own in the terminal, but not in the report.
        """
        if self.json:
            self._store(result)  # first, so that a failure here is the only object printed
            print_json(result.to_dict())
        else:
            print_summary(summary or result.summary())
            self._store(result)
        raise Exit(ExitStatus.of(verdict or getattr(result, "verdict", None)))

    def _store(self, result: Result) -> None:
        if self.output is None:
            return
        command = shlex.join(["thermoratchet", *self.context.obj])
        written = tr.save_result(result, self.output, command=command)
        names = ", ".join(path.name for path in written)
        if drawn := dict.fromkeys(path.stem for path in getattr(result, "files", ())):
            names = f"{', '.join(drawn)} (as .pdf, .png and .csv); {names}"
        print(f"Wrote to {self.output}: {names}", file=sys.stderr)
