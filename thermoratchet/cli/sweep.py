"""`thermoratchet sweep`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import thermoratchet as tr
from heatengine.errors import InputError
from thermoratchet.cli.options import Set, parse_settings
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


@dataclass(frozen=True)
class Options:
    """Keywords of `thermoratchet.sweep`."""

    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on this Dask scheduler, such as tcp://HOST:8786."),
    ] = None
    seed: Annotated[
        int | None,
        Option(metavar="N", help="Default: the study's, or the resumed run's, or a fresh one."),
    ] = None
    threads: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Threads to use. Default: one for each core, or on Dask one for each point.",
        ),
    ] = None


def sweep(
    options: Options,
    study: Annotated[
        Path,
        Argument(metavar="STUDY.toml", help="An engine file with a [sweep] and a [run] table."),
    ],
    out: FolderOutput,
    settings: Set = None,
) -> None:
    """Run solve, simulate, validate, optimize or passage over a grid of engines.

    With --output each point is saved as it finishes, and after an interruption the same command
    carries on. A study file looks like this:

    \b
      [sweep]
      convention = [0, 0.5, 1]
      "potential.barrier" = {from = 1, to = 8, points = 15}  # or add scale = "log"
      dt = [1e-3, 1e-4]  # an option of the job
      [run]
      job = "validate"  # and that command's options, such as tolerance = 0.01
      seed = 1

    --set changes a key of the engine, or one of [run] as in --set run.tolerance=0.02.

    Example: thermoratchet sweep study.toml --output run
    """
    with show_progress() as progress:
        from compare.sweep.axes import study_key

        changes = parse_settings(settings, study_key)
        result = tr.sweep(
            study, changes=changes, output=out.output, **vars(options), progress=progress
        )
    if result.failed == len(result.study):
        raise InputError(f"Every point failed. The first: {result.outcomes[0]['failure']}")
    out.deliver(result)
