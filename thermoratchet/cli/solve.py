"""`thermoratchet solve`."""

import thermoratchet as tr
from heatengine.defaults import BINS
from thermoratchet.cli.options import Bins, EngineFlags
from thermoratchet.cli.output import FolderOutput


def solve(flags: EngineFlags, out: FolderOutput, bins: Bins = BINS) -> None:
    """Compute the exact stationary state.

    Gives the current, stall force, efficiency, power, entropies, effective diffusion and density.

    Example: thermoratchet solve --profile linear --barrier 3
    """
    out.deliver(tr.solve(flags.engine(), bins=bins))
