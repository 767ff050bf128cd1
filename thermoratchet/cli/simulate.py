"""`thermoratchet simulate`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import thermoratchet as tr
from heatengine.checks import plain_name
from heatengine.defaults import BINS, FRAMES, WALKERS
from heatengine.errors import InputError
from heatengine.results import Result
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


def simulate(
    flags: EngineFlags,
    options: Options,
    out: FolderOutput,
    trajectories: Annotated[
        Path | None,
        Option(metavar="FILE", help="Save the paths: a .npy of frames × walkers, or a tidy .csv."),
    ] = None,
    frames: Annotated[
        int | None,
        Option(
            metavar="N", parser=parse_count, help=f"Times saved in that file. Default: {FRAMES}."
        ),
    ] = None,
    start: Annotated[
        float | None,
        Option(metavar="X", help="Where those paths start. Default: in the stationary state."),
    ] = None,
) -> None:
    """Simulate the engine at one time step.

    Gives the current, effective diffusion and density, each with one standard error. The errors
    leave out the bias of the time step, which `validate` removes. With milestoning, --dt is the
    step of the widest window, and --walkers the mean number from each milestone.

    Example: thermoratchet simulate --profile linear --dt 1e-4 --seed 1
    """
    engine = flags.engine()
    keywords = dict(vars(options))
    run: Callable[..., Result] = tr.simulate
    if trajectories is not None:
        if plain_name(keywords.pop("method")) not in ("direct", "auto") or keywords.pop(
            "control_variate"
        ):
            raise InputError(
                "--trajectories saves whole paths, so it needs --method direct, and has no use for "
                "--control-variate. Leave those out."
            )
        run = partial(tr.trajectories, output=trajectories, start=start)
        keywords["frames"] = FRAMES if frames is None else frames
    elif frames is not None or start is not None:
        raise InputError("--frames and --start describe saved paths. Add --trajectories FILE.")
    with show_progress() as progress:
        result = run(engine, **keywords, progress=progress)
    out.deliver(result)
