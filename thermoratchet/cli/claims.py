"""`thermoratchet claims`."""

from typing import Annotated

from typer import Argument, Option

import thermoratchet as tr
from thermoratchet.cli.options import Seed, Threads
from thermoratchet.cli.output import FolderOutput
from thermoratchet.cli.terminal import show_progress


def claims(
    out: FolderOutput,
    ids: Annotated[
        list[str] | None,
        Argument(metavar="[CLAIM]...", help="Ids of the claims to test. Default: all of them."),
    ] = None,
    evidence: Annotated[
        bool,
        Option("--evidence", help="Print every number. Named claims and --output imply this."),
    ] = False,
    seed: Seed = None,
    threads: Threads = None,
) -> None:
    """Test the paper's statements, exactly and by simulation.

    Each is confirmed, approximate, refuted, or not-found (an effect that the search did not show).
    The exit status is 0 whatever they are.

    Example: thermoratchet claims activation-order
    """
    with show_progress() as progress:
        result = tr.claims(*ids or (), seed=seed, threads=threads, progress=progress)
    out.deliver(result if ids or evidence or out.output else result.brief())
