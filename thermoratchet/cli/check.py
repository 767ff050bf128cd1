"""`thermoratchet check`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from heatengine import defaults
from thermoratchet.cli.options import Bins, EngineFlags
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


def check(
    flags: EngineFlags,
    out: FolderOutput,
    data: Annotated[
        Path, Option(metavar="FILE", help="Trajectories or a histogram: a text table or a .npy.")
    ],
    dt: Annotated[
        float | None,
        Option(metavar="SPAN", help="Time between rows, for data with no time column."),
    ] = None,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative difference allowed in current and moves.")
    ] = defaults.CHECK_TOLERANCE,
    density_tolerance: Annotated[
        float, Option(metavar="SHARE", help="Total variation distance allowed in the density.")
    ] = defaults.CHECK_DENSITY_TOLERANCE,
    convention_tolerance: Annotated[
        float, Option(metavar="A", help="Difference allowed between the fitted and declared a.")
    ] = defaults.CHECK_CONVENTION_TOLERANCE,
    burn_in: Annotated[
        float | None,
        Option(metavar="SPAN", help="Time discarded at the start. Default: 10 relaxation times."),
    ] = None,
    bins: Bins = defaults.CHECK_BINS,
    samples: Annotated[
        float | None, Option(metavar="N", help="The independent samples in a histogram.")
    ] = None,
    layout: Annotated[
        str | None,
        Option(metavar="NAME", help="wide, long, positions or histogram. Default: detected."),
    ] = None,
) -> None:
    """Judge your own simulation, and find its convention.

    Takes a time column with one column per walker, long form (walker, time, x), an array of shape
    (times, walkers) with --dt, or a histogram. The verdict is agree (exit status 0), disagree (1)
    or inconclusive (3).

    Example: thermoratchet check engine.toml --data walkers.npy --dt 0.01
    """
    engine = flags.engine()
    with show_progress() as progress:
        from compare.data import judging

        result = judging.check(
            engine,
            data,
            dt=dt,
            tolerance=tolerance,
            density_tolerance=density_tolerance,
            convention_tolerance=convention_tolerance,
            burn_in=burn_in,
            bins=bins,
            samples=samples,
            layout=layout,
            progress=progress,
        )
    out.deliver(result)
