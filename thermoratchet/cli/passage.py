"""`thermoratchet passage`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

import thermoratchet as tr
from heatengine.defaults import MAX_SECONDS, TIME_TOLERANCE
from thermoratchet.cli.options import EngineFlags, Seed, Threads
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


@dataclass(frozen=True)
class Options:
    start: Annotated[float, Option(metavar="X", help="The position at time 0.")]
    left: Annotated[float | None, Option(metavar="A", help="An end below the start.")] = None
    right: Annotated[float | None, Option(metavar="B", help="An end above the start.")] = None
    validate: Annotated[
        bool, Option("--validate", help="Judge a simulation against the exact result.")
    ] = False
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative difference allowed in each share and moment.")
    ] = TIME_TOLERANCE
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="direct: walks are as long as the jumps allow. milestoning: short walks "
            "are joined up, which works at any barrier. auto: direct where that is quick.",
        ),
    ] = "auto"
    max_seconds: Annotated[
        float, Option(metavar="S", help="Time after which the validation is inconclusive.")
    ] = MAX_SECONDS
    seed: Seed = None
    threads: Threads = None


def passage(flags: EngineFlags, options: Options, out: FolderOutput) -> None:
    """Compute which end a walker reaches first, and when.

    Gives the exact share that leaves each way, and the mean and spread of the time. Give --left,
    --right or both. A ring is unrolled, so an end may be many periods away. With --validate the
    exit status is that of the verdict.

    Example: thermoratchet passage --start 0 --left -1 --right 1 --validate
    """
    engine = flags.engine()
    with show_progress() as progress:
        result = tr.passage(engine, **vars(options), progress=progress)
    out.deliver(result)
