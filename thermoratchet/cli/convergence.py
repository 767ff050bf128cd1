"""`thermoratchet convergence`."""

from typing import Annotated

from typer import Option

from heatengine.defaults import BINS, DENSITY_TOLERANCE, TOLERANCE, WALKERS
from thermoratchet.cli.options import Bins, EngineFlags, Seed, Threads, parse_count
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress

_CHOSEN = "Default: chosen from the engine."


def convergence(
    flags: EngineFlags,
    out: FolderOutput,
    dt: Annotated[
        list[float] | None,
        Option(metavar="STEP", help=f"A time step to try. May be repeated. {_CHOSEN}"),
    ] = None,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative bias allowed in the current.")
    ] = TOLERANCE,
    density_tolerance: Annotated[
        float, Option(metavar="SHARE", help="Total variation distance allowed in the density.")
    ] = DENSITY_TOLERANCE,
    walkers: Annotated[
        int, Option(metavar="N", parser=parse_count, help="Independent particles.")
    ] = WALKERS,
    time: Annotated[
        float | None,
        Option(metavar="SPAN", help=f"Time for each walker at the finest step. {_CHOSEN}"),
    ] = None,
    bins: Bins = BINS,
    seed: Seed = None,
    threads: Threads = None,
) -> None:
    """Measure the bias of the time step, for both schemes.

    Gives the bias of the current and the density at each step, the fitted order, and the largest
    step that meets the tolerances.

    Example: thermoratchet convergence --profile exponential --output steps
    """
    engine = flags.engine()
    with show_progress() as progress:
        from compare.studies import convergence as study

        result = study.convergence(
            engine,
            dt=dt or None,
            tolerance=tolerance,
            density_tolerance=density_tolerance,
            walkers=walkers,
            time=time,
            bins=bins,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    out.deliver(result)
