"""`thermoratchet figures`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

import thermoratchet as tr
from thermoratchet.cli.options import EngineFlags, Seed, Threads
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


def figures(
    flags: EngineFlags,
    out: FolderOutput,
    only: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Make only this figure: model, efficiency, barrier, densities, penalty, "
            "conventions, bias, power, optima, potential, mass or heat. May be repeated.",
        ),
    ] = None,
    simulate: Annotated[bool, Option(help="Whether to add the simulated points.")] = True,
    seed: Seed = None,
    threads: Threads = None,
) -> None:
    """Draw the paper's five figures and seven more, as PDF and PNG with their data as CSV.

    They go into --output, or else into thermoratchet-figures. The parameters are those of the
    paper's captions, except where an engine file or a flag sets them.

    Example: thermoratchet figures --only barrier --hot 4 --output pictures
    """
    out = replace(out, output=out.output or Path("thermoratchet-figures"))
    keep = [key for key in ("load", "potential.barrier") if flags.file or key in flags.changes()]
    engine = flags.engine(baths_are_bounds=True)
    with show_progress() as progress:
        result = tr.figures(
            *only or (),
            engine=engine,
            keep=keep,
            simulate=simulate,
            output=out.output,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    out.deliver(result)
