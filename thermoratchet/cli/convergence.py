"""`thermoratchet convergence`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

import thermoratchet as tr
from heatengine.defaults import BINS, DENSITY_TOLERANCE, TOLERANCE, WALKERS
from thermoratchet.cli.options import Bins, EngineFlags, Seed, Threads, parse_count
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress

_CHOSEN = "Default: chosen from the engine."


@dataclass(frozen=True)
class Options:
    """Keywords of `thermoratchet.convergence`."""

    dt: Annotated[
        list[float] | None,
        Option(metavar="STEP", help=f"A time step to try. May be repeated. {_CHOSEN}"),
    ] = None
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative bias allowed in the current and the heat.")
    ] = TOLERANCE
    density_tolerance: Annotated[
        float, Option(metavar="SHARE", help="Total variation distance allowed in the density.")
    ] = DENSITY_TOLERANCE
    walkers: Annotated[
        int, Option(metavar="N", parser=parse_count, help="Independent particles.")
    ] = WALKERS
    time: Annotated[
        float | None,
        Option(metavar="SPAN", help=f"Time for each walker at the finest step. {_CHOSEN}"),
    ] = None
    bins: Bins = BINS
    seed: Seed = None
    threads: Threads = None


def convergence(options: Options, flags: EngineFlags, out: FolderOutput) -> None:
    """Measure the bias of the time step, for each scheme.

    Gives the bias of the current and the density at each step, the fitted order, and the largest
    step that meets the tolerances. Between walls there is no current. With a mass, the heat taken
    in is measured too.

    Example: thermoratchet convergence --profile exponential --output steps
    """
    with show_progress() as progress:
        result = tr.convergence(flags.engine(), **vars(options), progress=progress)
    out.deliver(result)
