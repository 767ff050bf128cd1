"""The current that a peer's scheme gives at a finite step, found without sampling.

A step takes x to x′. There is one number J for which a periodic h solves

    E[x′ − x + h(x′)] − h(x) = J dt     at every x,

and summing that along a path shows that J is the scheme's current. Here h is a spline that may
break at 0 and ½, and the mean is a quadrature over the step's random numbers.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from models import Model
from scipy.interpolate import BSpline
from scipy.sparse import csr_array

DEGREE = 5
SPACING = 0.2


def step(model: Model, scheme: str, x: np.ndarray, dt: float, width: float):
    """The moves from each x for a set of random numbers, and the chance of each."""
    x, coefficients = x[:, None], model.coefficients(form=1.0 if scheme == "Euler" else 0.5)
    drift, noise = coefficients(x, width)
    # The nodes are shifted so that the nearest break, where h jumps, falls midway between two.
    crossing = (np.round(2 * x) / 2 - x - drift * dt) / (noise * math.sqrt(dt) * SPACING)
    normal = SPACING * (np.arange(-36, 36) + (crossing + 0.5) % 1)
    increment, chance = math.sqrt(dt) * normal, np.exp(-(normal**2) / 2)
    moves = drift * dt + noise * increment
    if scheme == "Heun":
        drift, noise = coefficients(x + moves, width)
        moves = (moves + drift * dt + noise * increment) / 2
    elif scheme != "Euler":
        nodes, weights = np.polynomial.hermite_e.hermegauss(4)
        area = np.tile(math.sqrt(dt / 12) * nodes, normal.shape[1])  # the space–time Lévy area
        increment, chance = increment.repeat(nodes.size, axis=1), np.kron(chance, weights)
        moves = _runge_kutta(
            scheme, lambda move: coefficients(x + move, width), dt, increment, area
        )
    return moves, chance / chance.sum(axis=1, keepdims=True)


def _runge_kutta(scheme, coefficients, dt, increment, area):
    """The move of one of diffrax's stochastic Runge–Kutta schemes, from its own tableau."""
    import diffrax

    tableau = getattr(diffrax, scheme).tableau
    parts = tableau, tableau.coeffs_w, tableau.coeffs_hh
    stages, move = [], 0.0
    for rows in zip(*([*part.a, part.b_sol] for part in parts), strict=True):
        stages.append(coefficients(move))
        move = sum(
            (a * dt * drift if a else 0) + (noise * (b * increment + c * area) if b or c else 0)
            for (drift, noise), a, b, c in zip(stages, *rows, strict=True)
        )
    return move


def knots(dt: float, width: float) -> np.ndarray:
    """They crowd towards 0, ½, 1 and the ends of the ramps, until they resolve one step."""
    breaks = np.unique(np.add.outer([0, 0.5, 1], [-width / 2, 0, width / 2]).clip(0, 1))
    found = [np.repeat([0, 0.5, 1], DEGREE), breaks]
    for left, right in pairwise(breaks):
        half, distances = (right - left) / 2, [0.0]
        while (last := distances[-1]) < half:
            distances.append(last + min(0.04, half / 3, 0.5 * (math.sqrt(dt) + last)))
        inner = np.array(distances[1:]) * half / last
        found += [left + inner, right - inner[:-1]]
    return np.sort(np.concatenate(found))


def scheme_current(model: Model, scheme: str, dt: float, width: float = 0.0) -> float:
    edges = knots(dt, width)
    # Greville's points, each moved a hair into its own spline, since two fall on every break.
    windows = np.lib.stride_tricks.sliding_window_view(edges, DEGREE + 2)
    x = (1 - 1e-6) * windows[:, 1:-1].mean(axis=1) + 1e-6 * windows.mean(axis=1)
    moves, chance = step(model, scheme, x, dt, width)
    before, after = (
        BSpline.design_matrix(places.ravel() % 1, edges, DEGREE, extrapolate=True)
        for places in (x, x[:, None] + moves)
    )
    rows = np.arange(x.size + 1) * chance.shape[1]
    mean = csr_array((chance.ravel(), np.arange(chance.size), rows))
    equations = (before - mean @ after).toarray() / dt
    equations[:, 0] = 1  # h is free up to a constant, so J takes the place of one coefficient
    return float(np.linalg.solve(equations, mean @ moves.ravel() / dt)[0])
