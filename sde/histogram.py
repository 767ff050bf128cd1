"""A simulated density, in bins."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatengine.shapes.curve import Array
from sde.estimate import Estimate


@dataclass(frozen=True, eq=False)
class Histogram:
    """The probability of each bin in x, with one standard error."""

    edges: Array
    probability: Array
    error: Array
    groups: Array
    """The same histogram from each independent group of walkers, as (groups, bins)."""

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name).tolist() for name in ("edges", "probability", "error")}

    def entropy(self) -> Estimate:
        """The Shannon entropy, with the jackknife's error and its correction for noisy bins."""
        count, width = len(self.groups), self.edges[1] - self.edges[0]
        whole = binned_entropy(self.probability, width)
        without_one = binned_entropy((count * self.probability - self.groups) / (count - 1), width)
        value = count * whole - (count - 1) * without_one.mean()
        return Estimate(float(value), float(without_one.std() * math.sqrt(count - 1)))


def binned_entropy(probability: Array, width: float) -> Array:
    """−Σ p ln(p/width) along the last axis."""
    return -(probability * np.log(np.where(probability > 0, probability / width, 1))).sum(axis=-1)
