"""The slowest relaxation time, from the eigenvalues of the generator."""

import math

import numpy as np

from analytic.kinetics.generator import Generator
from analytic.kinetics.grids import coarse_edges, richardson
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_MOST_CELLS = 200_000
_WORST_ACCURACY = 1e-3


def relaxation_time(engine: Engine) -> float:
    """1/Re λ for the slowest mode e^(−λt) of the density, or NaN if rounding hides it."""
    rate, change = richardson(
        engine, coarse_edges(engine), lambda q: np.array(slowest_rate(q)), np.abs, _MOST_CELLS
    )
    return 1 / float(rate) if change < _WORST_ACCURACY else math.nan


def slowest_rate(generator: Generator) -> float:
    """The least real part among the eigenvalues of −Q but for 0, however high a barrier is."""
    return _round_a_ring(generator) if generator.forward[-1] else _between_walls(generator)


def _between_walls(generator: Generator) -> float:
    """The rates are the squared singular values of a bidiagonal matrix of the roots of the hops.

    Bisection finds even the least of those to full relative accuracy (Demmel and Kahan).
    """
    from scipy.linalg import eigvalsh_tridiagonal

    cells = generator.forward.size
    roots = np.sqrt(np.column_stack((generator.forward[:-1], generator.backward[1:]))).ravel()
    unit = roots.max()
    (least,) = eigvalsh_tridiagonal(
        np.zeros(2 * cells - 1), roots / unit, "i", (cells, cells), tol=1e-300
    )
    return float(least * unit) ** 2 or math.nan


def _round_a_ring(generator: Generator) -> float:
    """Arnoldi's method on the inverse of Q. On a ring the least |λ| has the least real part."""
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    probability = generator.stationary()
    # In these units Q is symmetric but for the current, so its eigenvalues are well conditioned.
    root = np.sqrt(np.maximum(probability, 1e-250))
    lingering = generator.lingering(probability)

    def inverse(mode: Array) -> Array:
        return lingering((root * mode - probability * (root @ mode))[:, None])[:, 0] / root

    # The start is fixed so that the digits repeat, and lopsided so that it lacks no mode.
    start = np.exp(generator.centres) + np.sin(2 * np.pi * generator.centres)
    unit = np.abs(inverse(start)).max()
    operator = LinearOperator((root.size, root.size), lambda v: inverse(v) / unit, dtype=float)
    try:
        (largest,) = eigs(operator, 1, v0=start, tol=1e-10, maxiter=100, return_eigenvectors=False)
    except ArpackError:
        return math.nan
    return float((1 / largest).real / unit)
