"""`thermoratchet validate`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

import thermoratchet as tr
from heatengine.defaults import DENSITY_TOLERANCE, MAX_SECONDS, TOLERANCE
from thermoratchet.cli.options import EngineFamilyFlags, Scheme, Seed, Threads
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


@dataclass(frozen=True)
class Options:
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Relative difference allowed in the current.")
    ] = TOLERANCE
    density_tolerance: Annotated[
        float, Option(metavar="SHARE", help="Total variation distance allowed in the density.")
    ] = DENSITY_TOLERANCE
    diffusion_tolerance: Annotated[
        float | None,
        Option(metavar="SHARE", help="Judge the effective diffusion too, to this share of it."),
    ] = None
    max_seconds: Annotated[
        float, Option(metavar="S", help="Time for each case, after which it is inconclusive.")
    ] = MAX_SECONDS
    method: Annotated[
        str,
        Option(
            metavar="NAME",
            help="direct: walkers go round the ring. milestoning: short walks are joined up, which "
            "works at any barrier. auto: the quicker, or direct with --dt.",
        ),
    ] = "auto"
    scheme: Scheme = None
    dt: Annotated[
        float | None,
        Option(metavar="STEP", help="Judge this time step, bias and all. Default: chosen for you."),
    ] = None
    simulate_as: Annotated[
        str | None,
        Option(
            metavar="CONVENTION",
            help="Simulate in another convention than the theory's, to see the mistake caught.",
        ),
    ] = None
    seed: Seed = None
    threads: Threads = None


def validate(
    flags: EngineFamilyFlags,
    options: Options,
    out: FolderOutput,
    details: Annotated[
        bool,
        Option("--details", help="Also print the run at each dt, the diffusion and the entropies."),
    ] = False,
) -> None:
    """Judge the simulation against the exact solution.

    The verdict is agree (exit status 0), disagree (1) or inconclusive (3). With no engine file it
    runs nine cases: piecewise, linear and exponential temperatures, each in three conventions.

    Example: thermoratchet validate --profile linear --output run
    """
    engines = flags.engines()
    with show_progress() as progress:
        result = tr.validate(engines, **vars(options), progress=progress)
    out.deliver(result, summary=result.summary(details))
