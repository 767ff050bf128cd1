"""`thermoratchet figures`."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from heatengine.results import Result
from thermoratchet.cli.options import EngineFlags, Seed, Threads
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress

_DEFAULT_FOLDER = Path("thermoratchet-figures")


class _FigureOutput(FolderOutput):
    """The figures are saved as they are made, so the closing line must add their files."""

    def _store(self, result: Result) -> None:
        from thermoratchet.stored import save_result

        folder = self.output or _DEFAULT_FOLDER
        command = shlex.join(["thermoratchet", *self.context.obj])
        others = ", ".join(path.name for path in save_result(result, folder, command=command))
        drawn = ", ".join(dict.fromkeys(path.stem for path in getattr(result, "files", ())))
        print(f"Wrote to {folder}: {drawn} (as .pdf, .png and .csv); {others}", file=sys.stderr)


def figures(
    flags: EngineFlags,
    out: FolderOutput,
    only: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Make only this figure: model, efficiency, barrier, densities, penalty, "
            "conventions, bias, power or optima. May be repeated.",
        ),
    ] = None,
    simulate: Annotated[bool, Option(help="Whether to add the simulated points.")] = True,
    seed: Seed = None,
    threads: Threads = None,
) -> None:
    """Draw the paper's five figures and four more, as PDF and PNG with their data as CSV.

    They go into --output, or else into thermoratchet-figures. The parameters are those of the
    paper's captions, except where an engine file or a flag sets them.

    Example: thermoratchet figures --only barrier --hot 4 --output pictures
    """
    folder = out.output or _DEFAULT_FOLDER
    out = _FigureOutput(json=out.json, context=out.context, output=folder)
    given = {"load": flags.load, "potential.barrier": flags.barrier}
    keep = [key for key, value in given.items() if flags.file or value is not None]
    engine = flags.engine(baths_are_bounds=True)
    with show_progress() as progress:
        from figures.catalogue import collection

        result = collection.figures(
            *only or (),
            engine=engine,
            keep=keep,
            simulate=simulate,
            output=folder,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    out.deliver(result)
