"""Gives a user's histogram errors, and turns it into groups like those of trajectories."""

import math
from dataclasses import replace

import numpy as np

from analytic.kinetics.occupancy import occupancy_covariance
from compare.data.averages import GROUPS, Averages
from compare.data.samples import Histogram
from compare.data.scatter import MEDIAN_SIZE, walk_time
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

_SCATTER_BINS = 20


def average_histogram(
    data: Histogram, engine: Engine, bins: int, samples: float | None
) -> Averages:
    """Merge down to `bins` bins, and make groups whose spread stands for the bins' errors."""
    low, span = data.edges[0], data.edges[-1] - data.edges[0]
    if engine.has_walls:
        if np.abs(engine.fraction(data.edges[[0, -1]]) - [0, 1]).max() > 2e-3:
            raise InputError(
                f"The histogram runs from {low:g} to {data.edges[-1]:g}, but the walls are at "
                f"{engine.origin:g} and {engine.position(1):g}. Bin from wall to wall, or set "
                "origin and length."
            )
        low, data = engine.origin, replace(data, edges=data.edges - low + engine.origin)
    elif not math.isclose(span, engine.length, rel_tol=2e-3):
        raise InputError(
            f"The histogram runs from {low:g} to {data.edges[-1]:g}, but must cover one period, "
            f"of length {engine.length:g}. Wrap the positions before binning them, or set length."
        )
    data = replace(data, edges=low + (data.edges - low) * engine.length / span)
    errors, assumption = _errors(data, samples)
    edges, probability, variance = _merged(data, errors, bins)
    covariance = np.diag(variance)
    if samples is None and data.errors is None:
        coarse_edges, coarse, _ = _merged(data, errors, _SCATTER_BINS)
        if time := walk_time(engine, coarse_edges, coarse, samples=1 / variance.sum()):
            walk = occupancy_covariance(engine, engine.fraction(edges))
            covariance += walk / time
            assumption += (
                " The bins scatter more than that, so the errors also allow for samples as "
                f"correlated as those of a walk that lasts {time:.2g}."
            )
        assumption += " For surer errors give --samples, or check the trajectories."
    notes = (assumption, "A histogram shows no motion, so the verdict rests on the density.")
    return Averages(edges, _groups(probability, covariance), None, notes=notes)


def _merged(data: Histogram, errors: Array, bins: int) -> tuple[Array, Array, Array]:
    """The edges, probabilities and variances of at most `bins` bins."""
    size, total = data.weights.size, data.weights.sum()
    cuts = np.linspace(0, size, min(size, bins) + 1).round().astype(int)
    probability = np.add.reduceat(data.weights, cuts[:-1]) / total
    return data.edges[cuts], probability, np.add.reduceat((errors / total) ** 2, cuts[:-1])


def _groups(probability: Array, covariance: Array) -> Array:
    """Groups whose mean has exactly this covariance, less the part that normalising takes out.

    That holds because the columns of a Hadamard matrix have zero mean and are orthogonal.
    """
    from scipy.linalg import hadamard

    count = max(GROUPS, 2 ** probability.size.bit_length())
    variances, modes = np.linalg.eigh(covariance)
    spread = modes * np.sqrt(np.maximum(variances, 0) * (count - 1))
    noise = hadamard(count)[:, 1 : probability.size + 1] @ spread.T
    return probability + noise - probability * noise.sum(axis=1, keepdims=True)


def _errors(data: Histogram, samples: float | None) -> tuple[Array, str]:
    """The standard error of each bin's weight if samples are independent, and its source."""
    weights, total = data.weights, float(data.weights.sum())
    if samples is not None:
        source = "as given"
    elif data.errors is not None:
        return data.errors, "The histogram's own errors are assumed independent from bin to bin."
    elif (weights == np.rint(weights)).all() and total > 10 * weights.size:
        samples, source = total, "the sum of the counts"
    else:
        samples, source = _samples_from_roughness(data), "as the scatter between bins suggests"
    assumption = f"Errors assume {samples:.3g} independent samples, {source}."
    return np.sqrt(weights * total / samples), assumption


def _samples_from_roughness(data: Histogram) -> float:
    """Second differences of √p have variance 6/(4N). The median passes over jumps and kinks."""
    widths = np.diff(data.edges)
    root = np.sqrt(data.weights / data.weights.sum() * widths.mean() / widths)
    curvature = np.abs(np.diff(root, 2))[root[1:-1] > 0]
    scatter = float(np.median(curvature)) / MEDIAN_SIZE if curvature.size else 1.0
    return 1.5 / max(scatter, 1e-6) ** 2
