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
        Path,
        Option(metavar="FILE", help="Trajectories or a histogram: a table, .npy, dump or DCD."),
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
    force_tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative difference allowed in the fitted force.")
    ] = defaults.CHECK_FORCE_TOLERANCE,
    diffusion_tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative difference allowed in the diffusivity.")
    ] = defaults.CHECK_DIFFUSION_TOLERANCE,
    load_tolerance: Annotated[
        float | None,
        Option(metavar="F", help="Difference allowed in the fitted load. Default: 0.15 kT/L."),
    ] = None,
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
    column: Annotated[
        str | None,
        Option(metavar="NAME", help="The coordinate: a name, a number from 1, or x, y or z."),
    ] = None,
) -> None:
    """Judge your own simulation, and name its fault.

    Fits force, diffusion, load and convention to the moves, and compares current and density. Takes
    a column per walker, long form (walker, time, x), an array with --dt, the output of LAMMPS,
    PLUMED, Colvars, TrackMate or trackpy, or a histogram. The verdict is agree (exit status 0),
    disagree (1) or inconclusive (3).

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
            force_tolerance=force_tolerance,
            diffusion_tolerance=diffusion_tolerance,
            load_tolerance=load_tolerance,
            burn_in=burn_in,
            bins=bins,
            samples=samples,
            layout=layout,
            column=column,
            progress=progress,
        )
    out.deliver(result)
