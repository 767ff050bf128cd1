"""`thermoratchet conventions`."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

import thermoratchet as tr
from thermoratchet.cli.options import EngineFlags, Seed, Threads, parse_count
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


@dataclass(frozen=True)
class Options:
    """Keywords of `thermoratchet.conventions`."""

    points: Annotated[
        int, Option(metavar="N", parser=parse_count, help="Values of a, from 0 to 1.")
    ] = 11
    simulate: Annotated[bool, Option(help="Simulate each named convention as well.")] = True
    designs: Annotated[
        bool, Option(help="Find the best barrier, the maximum power and the best profile.")
    ] = True
    max_seconds: Annotated[float, Option(metavar="S", help="Time for each simulation.")] = 20
    seed: Seed = None
    threads: Threads = None


def conventions(options: Options, flags: EngineFlags, out: FolderOutput) -> None:
    """Show how much the stochastic convention matters.

    Solves the engine from anti-Itô (a = 0) to Itô (a = 1), says what changes and by how much,
    which convention is physical, and which measurement tells them apart soonest. A diffusivity
    D(x) at one temperature is compared with Boltzmann's distribution. An engine with a mass is set
    beside the overdamped conventions. The exit status is 1 only if a simulation contradicts the
    theory.

    Example: thermoratchet conventions --profile exponential --output study
    """
    with show_progress() as progress:
        result = tr.conventions(flags.engine(), **vars(options), progress=progress)
    contradicted = result.validation is not None and result.validation.verdict == "disagree"
    out.deliver(result, "disagree" if contradicted else None)
