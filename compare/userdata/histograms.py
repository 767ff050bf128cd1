"""Gives a user's histogram errors, and turns it into groups like those of trajectories."""

import math

import numpy as np

from compare.userdata.averages import GROUPS, Averages
from compare.userdata.samples import Histogram
from heatengine.curve import Array


def average_histogram(data: Histogram, errors: Array, bins: int) -> Averages:
    """Merge down to `bins` bins, and make groups whose spread stands for the bins' `errors`.

    The columns of a Hadamard matrix have zero mean and are orthogonal, so the groups have exactly
    the covariance of independent bins, less the part that normalising takes out.
    """
    from scipy.linalg import hadamard

    size, total = data.weights.size, data.weights.sum()
    cuts = np.linspace(0, size, min(size, bins) + 1).round().astype(int)
    probability = np.add.reduceat(data.weights, cuts[:-1]) / total
    spread = np.sqrt(np.add.reduceat(errors**2, cuts[:-1])) / total
    groups = max(GROUPS, 2 ** probability.size.bit_length())
    noise = hadamard(groups)[:, 1 : probability.size + 1] * spread * math.sqrt(groups - 1)
    noise -= probability * noise.sum(axis=1, keepdims=True)
    return Averages(data.edges[cuts], probability + noise, None)


def histogram_errors(data: Histogram, samples: float | None) -> tuple[Array, str]:
    """The standard error of each bin's weight, and the assumption behind it, in words."""
    weights, total = data.weights, float(data.weights.sum())
    if samples is not None:
        assumption = f"Errors assume {samples:.3g} independent samples, as given."
    elif data.errors is not None:
        return data.errors, "The histogram's own errors are assumed independent from bin to bin."
    else:
        if (weights == np.rint(weights)).all() and total > 10 * weights.size:
            samples, source = total, "the sum of the counts"
        else:
            samples, source = _samples_from_roughness(data), "as the scatter between bins suggests"
        assumption = (
            f"A histogram shows no correlations, so errors assume {samples:.3g} independent "
            f"samples ({source}). If the samples are close in time the true errors are larger: "
            "give the independent number with --samples, or check the trajectories."
        )
    return np.sqrt(weights * total / samples), assumption


def _samples_from_roughness(data: Histogram) -> float:
    """Second differences of √p have variance 6/(4N). The median passes over jumps and kinks."""
    widths = np.diff(data.edges)
    root = np.sqrt(data.weights / data.weights.sum() * widths.mean() / widths)
    curvature = np.abs(np.diff(root, 2))[root[1:-1] > 0]
    scatter = float(np.median(curvature)) / 0.6745 if curvature.size else 1.0
    return 1.5 / max(scatter, 1e-6) ** 2
