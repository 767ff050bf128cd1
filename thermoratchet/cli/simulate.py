"""`thermoratchet simulate`."""

from typing import Annotated

from typer import Option

from heatengine.defaults import BINS, WALKERS
from thermoratchet.cli.options import Bins, EngineFlags, Scheme, Seed, Threads, parse_count
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress

_CHOSEN = "Default: chosen from the engine."


def simulate(
    flags: EngineFlags,
    out: FolderOutput,
    dt: Annotated[float | None, Option(metavar="STEP", help=f"Time step. {_CHOSEN}")] = None,
    walkers: Annotated[
        int, Option(metavar="N", parser=parse_count, help="Independent particles.")
    ] = WALKERS,
    time: Annotated[
        float | None, Option(metavar="SPAN", help=f"Time for each walker after burn-in. {_CHOSEN}")
    ] = None,
    burn_in: Annotated[
        float | None, Option(metavar="SPAN", help=f"Time discarded at the start. {_CHOSEN}")
    ] = None,
    bins: Bins = BINS,
    scheme: Scheme = "euler",
    control_variate: Annotated[
        bool,
        Option(
            "--control-variate",
            help="Narrow the current's error with a weight from the exact solution. "
            "The mean does not change.",
        ),
    ] = False,
    seed: Seed = None,
    threads: Threads = None,
) -> None:
    """Simulate the engine at one time step.

    Gives the current, effective diffusion and density, each with one standard error. The errors
    leave out the bias of the time step, which `validate` removes.

    Example: thermoratchet simulate --profile linear --dt 1e-4 --seed 1
    """
    engine = flags.engine()
    with show_progress() as progress:
        from thermoratchet import shortcuts

        result = shortcuts.simulate(
            engine,
            dt=dt,
            walkers=walkers,
            time=time,
            burn_in=burn_in,
            bins=bins,
            scheme=scheme,
            control_variate=control_variate,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    out.deliver(result)
