"""Where walkers are at time 0: at one point, or spread with a density."""

from __future__ import annotations

import reprlib
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from analytic.kinetics.generator import cell_edges
from analytic.overdamped.results import as_fractions
from heatengine.checks import finite
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

_SAMPLES = 2**16
_MOST_STEPS = 200


@dataclass(frozen=True, eq=False)
class Start:
    """The cumulative probability at rising fractions of the length, to be read linearly.

    Attributes:
        position: The point as it was given, or None for a density.
    """

    fractions: Array
    cumulative: Array
    position: float | None = None

    @classmethod
    def of(cls, engine: Engine, given: Any) -> Start:
        """From a position, a function of x, the weights of equal bins, or a result's `density`."""
        if isinstance(given, Real | str) or given is None:
            x = finite("start", given)
            place = fraction_of(engine, "start", x)
            return cls(np.full(2, place if engine.has_walls else place % 1), np.arange(2.0), x)
        edges = None
        if callable(given):
            edges = cell_edges(engine, _SAMPLES)
            centres = engine.position((edges[:-1] + edges[1:]) / 2)
            weights = np.diff(edges) * _weights(_values_of(given, centres))
        else:
            weights = _weights(getattr(given, "probability", given))
        if hasattr(given, "edges"):
            edges = engine.fraction(np.asarray(given.edges, float))
            if not np.allclose(edges[[0, -1]], (0, 1), rtol=0, atol=1e-9):
                raise InputError(
                    f"start is a density from x = {given.edges[0]:g} to {given.edges[-1]:g}, but "
                    f"the engine runs from {engine.position(0):g} to {engine.position(1):g}. "
                    "Give one of the same extent."
                )
        edges = np.linspace(0, 1, weights.size + 1) if edges is None else edges.clip(0, 1)
        return cls(edges, np.append(0, weights.cumsum()) / weights.sum())

    @property
    def sharp_places(self) -> Array:
        """Where the start is abrupt: its point, or the steps of a histogram of few bins."""
        return np.unique(self.fractions) if self.fractions.size <= _MOST_STEPS else np.empty(0)

    def probability(self, edges: Array) -> Array:
        """Of each bin between these fractions. A point on an edge is in the bin after it."""
        if self.position is not None:
            return np.histogram(self.fractions[:1], edges)[0].astype(float)
        return np.diff(np.interp(edges, self.fractions, self.cumulative))

    def quantiles(self, shares: Array) -> Array:
        """The fractions below which these shares of the walkers start."""
        return np.interp(shares, self.cumulative, self.fractions)


def fraction_of(engine: Engine, name: str, position: object) -> float:
    """A position that a user gave, as a fraction of the length. On a ring it is not wrapped."""
    x = finite(name, position)
    if not engine.has_walls:
        return engine.fraction(x)
    try:
        return float(as_fractions(x, engine))
    except InputError:
        raise InputError(
            f"{name} is {x:g}, but the walls are at {engine.position(0):g} and "
            f"{engine.position(1):g}. Give a position between them."
        ) from None


def _values_of(function: Any, x: Array) -> Any:
    try:
        return np.broadcast_to(function(x), x.shape)
    except (TypeError, ValueError):  # it takes one number at a time
        return [function(place) for place in x.tolist()]


def _weights(given: Any) -> Array:
    try:
        weights = np.asarray(given, float)
    except (TypeError, ValueError):
        weights = np.empty(0)
    if weights.ndim != 1 or weights.size < 2:
        raise InputError(
            f"start is {reprlib.repr(given)}. Give one position, or a density: a function of x, "
            "the weights of two or more equal bins, or the `density` of a result."
        )
    if not (np.isfinite(weights).all() and weights.min() >= 0 and weights.max() > 0):
        raise InputError(
            f"start is a density with values from {weights.min():g} to {weights.max():g}. "
            "Give one that is finite, nowhere negative and somewhere positive."
        )
    return weights / weights.max()
