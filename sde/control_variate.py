"""The function u behind the control variate: continuous, and growing by 1 in each period."""

import numpy as np
from numpy.typing import ArrayLike

from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from sde.lamperti import LampertiTransform


class ControlVariate:
    """u from plain data: its slope, in any scale, at rising fractions x/L from 0 to 1.

    The slope is linear between nodes, and a repeated fraction lets it jump.
    """

    def __init__(self, fractions: ArrayLike, slopes: ArrayLike) -> None:
        nodes, slopes = np.asarray(fractions, float), np.asarray(slopes, float)
        if not (
            nodes.ndim == 1
            and nodes.shape == slopes.shape
            and nodes.size > 1
            and (nodes[0], nodes[-1]) == (0, 1)
            and np.all(np.diff(nodes) >= 0)
            and 0 < (area := np.diff(nodes) * (slopes[1:] + slopes[:-1]) / 2).sum() < np.inf
        ):
            raise InputError(
                "weight must be two arrays of one length: fractions x/L that rise from 0 to 1, and "
                "finite slopes du/dx with a positive integral. Leave it out to count plain turns."
            )
        wide = np.diff(nodes) > 0
        self._starts = nodes[:-1][wide]
        self._values = (np.cumsum(area) - area)[wide] / area.sum()
        self._slopes = slopes[:-1][wide] / area.sum()
        self._bends = np.diff(slopes)[wide] / np.diff(nodes)[wide] / area.sum()

    def along(self, lamperti: LampertiTransform, places: Array) -> Array:
        """u at unwrapped places in a scheme's coordinate."""
        turns = np.floor(places)
        fractions = lamperti.fraction_of(places - turns)
        piece = np.searchsorted(self._starts, fractions, side="right") - 1
        past = fractions - self._starts[piece]
        return (
            turns
            + self._values[piece]
            + past * (self._slopes[piece] + past * self._bends[piece] / 2)
        )
