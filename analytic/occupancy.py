"""How much the share of time that one particle spends in a region fluctuates."""

import numpy as np
from numpy.typing import NDArray

from analytic.generator import MasterEquation
from analytic.overdamped.results import Solution


def occupancy_variance(solution: Solution, inside: NDArray[np.bool_]) -> float:
    """σ², where the share of a long time t spent in the marked bins has variance σ²/t.

    With h the region's indicator, σ² = 2∮ P (h − ⟨h⟩) χ dx, where (DPχ′)′ + Jχ′ = −P (h − ⟨h⟩).
    """
    cells = MasterEquation.on_bins(solution)
    # χ is fixed at 0 in the likeliest cell, which opens the ring into a line.
    start = -int(cells.probability.argmax())
    source = np.roll(cells.probability * (inside - cells.probability @ inside), start)[1:]
    link = np.roll(cells.link, start)
    up, down = (link[1:] + cells.current / 2).tolist(), (link[:-1] - cells.current / 2).tolist()
    # Gaussian elimination in the form of Grassmann, Taksar and Heyman, whose pivots are sums. A
    # library's are differences, and lose the escape from a second well deeper than 30 k_B T.
    escape, carried, rows = 1.0, 0.0, []
    for forward, backward, own in zip(up, down, source.tolist(), strict=True):
        pivot = forward + backward * escape
        escape, carried = backward * escape / pivot, (own + backward * carried) / pivot
        rows.append((own, carried, forward / pivot))
    response = total = 0.0
    for own, carried, onward in reversed(rows):
        response = carried + onward * response
        total += own * response
    return max(2 * total, 0.0)
