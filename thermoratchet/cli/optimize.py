"""`thermoratchet optimize`."""

import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Context, Option

import thermoratchet as tr
from heatengine.defaults import TOLERANCE
from heatengine.errors import InputError
from thermoratchet.cli.options import EngineFlags, Seed, Threads, parse_count
from thermoratchet.cli.output import FOLDER_HELP, FolderOutput, Json
from thermoratchet.cli.terminal import show_progress


@dataclass(frozen=True)
class Options:
    """Keywords of `thermoratchet.optimize`."""

    objective: Annotated[
        str,
        Option(
            metavar="NAME",
            help="efficiency, efficiency-at-load, current, power, entropy-production or "
            "shannon-entropy.",
        ),
    ] = "current"
    over: Annotated[
        str,
        Option(
            metavar="LIST",
            help="What may vary: any of temperature,potential,barrier,load.",
        ),
    ] = "temperature"
    smoothness: Annotated[
        float, Option(metavar="MU", help="Subtract MU times the integral of (d ln T/dx)².")
    ] = 0.0
    fixed_ends: Annotated[bool, Option("--fixed-ends", help="Keep T(0) = hot and T(L) = cold.")] = (
        False
    )
    monotone: Annotated[bool, Option("--monotone", help="Let T only fall along x.")] = False
    max_gradient: Annotated[
        float | None, Option(metavar="G", help="The largest |dT/dx| allowed.")
    ] = None
    max_force: Annotated[
        float | None, Option(metavar="F", help="The largest slope allowed, with --over potential.")
    ] = None
    forward_only: Annotated[
        bool, Option("--forward-only", help="Exclude designs that run backwards.")
    ] = False
    cells: Annotated[
        int, Option(metavar="N", parser=parse_count, help="Cells of the search's grid.")
    ] = 1000
    validate: Annotated[
        bool, Option("--validate", help="Simulate the optimum and its neighbours.")
    ] = False
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="For --validate: the relative difference that counts.")
    ] = TOLERANCE
    max_seconds: Annotated[
        float, Option(metavar="S", help="For --validate: time for each design simulated.")
    ] = 30
    seed: Seed = None
    threads: Threads = None


def optimize(
    options: Options,
    context: Context,
    flags: EngineFlags,
    output: Annotated[
        Path | None, Option(metavar="ENGINE.toml", help="Write the optimum as an engine file.")
    ] = None,
    report: Annotated[Path | None, Option(metavar="DIR", help=FOLDER_HELP)] = None,
    json: Json = False,
) -> None:
    """Find the best temperature profile, potential, barrier and load.

    The temperature stays between --cold and --hot. The exit status is 3 if the search does not
    converge; with --validate it is otherwise that of the verdict.

    Example: thermoratchet optimize --objective power --over barrier,load --validate
    """
    out = FolderOutput(context, json, report)
    engine = flags.engine(baths_are_bounds="temperature" in options.over.lower())
    if output is not None:
        _require_engine_file(output, flags.file)
    with show_progress() as progress:
        result = tr.optimize(engine, **vars(options), progress=progress)
    if output is not None:
        tr.save_engine(result.engine, output)
        print(f"Wrote the optimum to {output}", file=sys.stderr)
    verdict = getattr(result, "verdict", None)
    out.deliver(result, verdict if result.converged or verdict == "disagree" else "inconclusive")


def _require_engine_file(output: Path, source: Path | None) -> None:
    from heatengine.io.storage import require_writable

    if output.is_dir():
        raise InputError(
            f"--output {output} is a folder, but here it names the engine file to write, such as "
            "best.toml. For a folder of results, use --report."
        )
    if source is not None and output.exists() and output.samefile(source):
        raise InputError(f"--output would replace your {source}. Choose another name.")
    require_writable(output.parent)
