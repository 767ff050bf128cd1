"""`thermoratchet evolve`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

import thermoratchet as tr
from heatengine.defaults import BINS, DENSITY_TOLERANCE, MAX_SECONDS, TIME_TOLERANCE
from thermoratchet.cli.options import Bins, EngineFlags, Seed, Threads
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


@dataclass(frozen=True)
class Options:
    start: Annotated[float, Option(metavar="X", help="The position at time 0.")]
    times: Annotated[
        list[float], Option("--time", metavar="T", help="A time to report. May be repeated.")
    ]
    bins: Bins = BINS
    validate: Annotated[
        bool, Option("--validate", help="Judge a simulation against the exact state.")
    ] = False
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative difference allowed in the move and spread.")
    ] = TIME_TOLERANCE
    density_tolerance: Annotated[
        float, Option(metavar="SHARE", help="Total variation distance allowed in the density.")
    ] = DENSITY_TOLERANCE
    max_seconds: Annotated[
        float, Option(metavar="S", help="Limit for each time, after which it is inconclusive.")
    ] = MAX_SECONDS
    seed: Seed = None
    threads: Threads = None


def evolve(flags: EngineFlags, options: Options, out: FolderOutput) -> None:
    """Compute how walkers spread from a point.

    Gives the exact density and the mean and variance of the move at each time, and the slowest
    relaxation time. With --validate the exit status is that of the verdict.

    Example: thermoratchet evolve --start 0.25 --time 0.01 --time 0.05 --validate
    """
    engine = flags.engine()
    with show_progress() as progress:
        result = tr.evolve(engine, **vars(options), progress=progress)
    out.deliver(result)
