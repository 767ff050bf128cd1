"""A quadratic programme on a row of nodes, with bounds on their values and on their differences.

It is the projected step of every search that limits a slope. Mehrotra's interior-point method
solves it in some fifteen tridiagonal solves, whichever bounds turn out to hold.
"""

from collections.abc import Callable

import numpy as np
import scipy

from heatengine.shapes.curve import Array

Bounds = tuple[Array, Array]

_GAP = 1e-19  # slack × multiplier over mass: the square of the worst error in the step
_MOST_ITERATIONS = 60


def bounded_step(
    force: Array,
    mass: Array,
    stiffness: Array | float,
    values: Bounds,
    differences: Bounds,
    closure: float | None,
) -> Array:
    """The d with the most force·d − Σ mass·d²/2 − Σ stiffness·(Δd)²/2, within the bounds.

    On a ring, d[-1] − d[0] must equal `closure`. All bounds are finite.
    """
    count, unit = len(force), float(mass.mean())
    force, mass, stiffness = force / unit, mass / unit, stiffness / unit
    low, high = (np.concatenate(pair) for pair in zip(values, differences, strict=True))
    limit, sign = np.array([-low, high]), np.array([[-1.0], [1.0]])
    slack = np.maximum(limit, (high - low) / 2 + 1e-6)
    multiplier = (np.abs(force).sum() * slack.min(axis=0)[count:].mean() + 1e-9) / slack
    step = np.zeros(count)
    for _ in range(_MOST_ITERATIONS):
        product = slack * multiplier
        gap = float(product.mean())
        if gap < _GAP:
            break
        rise = np.diff(step)
        excess = sign * np.concatenate((step, rise)) + slack - limit
        weight = (multiplier / slack).sum(axis=0)
        solve = _chain(mass + weight[:count], stiffness + weight[count:], closure is not None)
        missing = 0.0 if closure is None else closure - step[-1] + step[0]
        target: Array | float = 0.0
        for corrected in (False, True):
            pull = (target + multiplier * excess) / slack
            pull = pull[1] - pull[0]
            move, stretch = solve(
                force - mass * step - pull[:count], stiffness * rise + pull[count:], missing
            )
            slack_move = -excess - sign * np.concatenate((move, stretch))
            multiplier_move = (target - product - multiplier * slack_move) / slack
            worst = -min((slack_move / slack).min(), (multiplier_move / multiplier).min())
            share = 1 / max(1.0, worst * (1.002 if corrected else 1.0))
            after = slack + share * slack_move, multiplier + share * multiplier_move
            if not corrected:
                reached = float(np.vdot(*after)) / product.size
                target = gap * (reached / gap) ** 3 - share * slack_move * multiplier_move
        step, (slack, multiplier) = step + share * move, after
    return step


def _chain(
    mass: Array, stiffness: Array, ring: bool
) -> Callable[[Array, Array, float], tuple[Array, Array]]:
    """Solves for the moves and stretches of masses joined by springs, given forces and tensions.

    The springs' tensions are unknowns too, so that a nearly rigid one costs no precision.
    """
    diagonal = np.empty(2 * len(mass) - 1)
    diagonal[::2], diagonal[1::2] = mass, -1 / stiffness
    beside = np.ones(len(diagonal) - 1)
    beside[::2] = -1.0
    factors = scipy.linalg.lapack.dgttrf(beside, diagonal, beside)[:-1]
    ends = np.zeros_like(diagonal)
    ends[0], ends[-1] = -1.0, 1.0
    opened = scipy.linalg.lapack.dgttrs(*factors, ends)[0]

    def solve(force: Array, tension: Array, missing: float) -> tuple[Array, Array]:
        given = np.empty_like(diagonal)
        given[::2], given[1::2] = force, -tension / stiffness
        found = scipy.linalg.lapack.dgttrs(*factors, given)[0]
        if ring:
            stretch, per_force = (found[1::2] - tension) / stiffness, opened[1::2] / stiffness
            found += opened * (missing - stretch.sum()) / per_force.sum()
        return found[::2], (found[1::2] - tension) / stiffness

    return solve
