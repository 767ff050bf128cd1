"""How fast the share of time that one particle spends in a region settles."""

import numpy as np
from numpy.typing import NDArray

from analytic.overdamped.stationary import Solution


def occupancy_variance(solution: Solution, inside: NDArray[np.bool_]) -> float:
    """σ², where the share of a long time t spent in the marked bins has variance σ²/t.

    With h the region's indicator, σ² = 2∮ (TP/γ) χ′² dx for the periodic solution of
    (TP χ′/γ)′ + Jχ′ = −P (h − ⟨h⟩). It is solved on the solution's own bins, to second order in
    their width, so give it some hundreds.
    """
    from scipy.linalg import solve_banded

    engine, edges = solution.engine, solution.density.edges
    probability = np.maximum(solution.density.probability, 1e-200)  # keeps the ring connected
    temperature = engine.thermal_energy.value((edges[1:] + edges[:-1]) / 2 / engine.length)
    source = probability * (inside - probability @ inside)
    hop = temperature * probability / (engine.friction * (edges[1] - edges[0]) ** 2)

    # Fixing χ = 0 in the likeliest bin opens the ring into a chain, and a well-conditioned one.
    start = -int(probability.argmax())
    source, hop = np.roll(source, start), np.roll(hop, start)
    link = 2 / (1 / hop + 1 / np.roll(hop, -1))  # from each bin to the next
    flow = solution.current / 2
    # Rows are scaled to a unit diagonal, or rounding in the well would swamp those on the barrier.
    total = link[:-1] + link[1:]
    above, below = (-link[1:] - flow) / total, (flow - link[:-1]) / total
    bands = np.stack((np.roll(above, 1), np.ones_like(total), np.roll(below, -1)))
    response = np.concatenate(([0], solve_banded((1, 1), bands, source[1:] / total), [0]))
    return 2 * float(link @ np.diff(response) ** 2)
