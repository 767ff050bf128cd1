"""`thermoratchet solve`."""

import thermoratchet as tr
from heatengine.defaults import BINS
from thermoratchet.cli.options import Bins, EngineFlags
from thermoratchet.cli.output import FolderOutput


def solve(flags: EngineFlags, out: FolderOutput, bins: Bins = BINS) -> None:
    """Compute the exact stationary state.

    Gives the current, stall force, power, heats, efficiencies, entropies, effective diffusion and
    density. With --mass it solves the Kramers equation.

    Example: thermoratchet solve --profile linear --barrier 3
    """
    out.deliver(tr.solve(flags.engine(), bins=bins))
