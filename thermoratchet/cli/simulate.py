"""`thermoratchet simulate`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

import thermoratchet as tr
from heatengine.defaults import BINS, WALKERS
from thermoratchet.cli.options import Bins, EngineFlags, Scheme, Seed, Threads, parse_count
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress

_CHOSEN = "Default: chosen from the engine."


@dataclass(frozen=True)
class Options:
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="direct: walkers go round the ring. milestoning: short walks are joined up, which "
            "works at any barrier. auto: the quicker.",
        ),
    ] = "direct"
    dt: Annotated[float | None, Option(metavar="STEP", help=f"Time step. {_CHOSEN}")] = None
    walkers: Annotated[
        int, Option(metavar="N", parser=parse_count, help="Independent particles.")
    ] = WALKERS
    time: Annotated[
        float | None, Option(metavar="SPAN", help=f"Time for each walker after burn-in. {_CHOSEN}")
    ] = None
    burn_in: Annotated[
        float | None, Option(metavar="SPAN", help=f"Time discarded at the start. {_CHOSEN}")
    ] = None
    bins: Bins = BINS
    scheme: Scheme = None
    control_variate: Annotated[
        bool | None,
        Option(
            help="Narrow the current's error with a weight from the exact solution. The mean does "
            "not change. Default: only with milestoning.",
        ),
    ] = None
    seed: Seed = None
    threads: Threads = None


def simulate(flags: EngineFlags, options: Options, out: FolderOutput) -> None:
    """Simulate the engine at one time step.

    Gives the current, effective diffusion and density, each with one standard error. The errors
    leave out the bias of the time step, which `validate` removes. With milestoning, --dt is the
    step of the widest window, and --walkers the mean number from each milestone.

    Example: thermoratchet simulate --profile linear --dt 1e-4 --seed 1
    """
    engine = flags.engine()
    with show_progress() as progress:
        result = tr.simulate(engine, **vars(options), progress=progress)
    out.deliver(result)
