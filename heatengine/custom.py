"""Users' own shapes: tables, formulas and Python functions. Each serves as U(x) or as T(x)."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heatengine.checks import absolute_temperature, finite, positive
from heatengine.curve import Array, Curve
from heatengine.errors import InputError
from heatengine.rows import Rows
from heatengine.shape import Shape

SAVED_POINTS = 2049
"""Rows of the table that stands for a curved Python function in an engine file."""


@dataclass(frozen=True, kw_only=True)
class Custom(Shape):
    """`scale` multiplies the values. `hot` and `cold` only bound the optimiser's search."""

    scale: float = 1.0
    hot: float | None = None
    cold: float | None = None

    def __post_init__(self) -> None:
        self._check("potential", "scale", finite)
        for key in ("hot", "cold"):
            if getattr(self, key) is not None:
                self._check("temperature", key, absolute_temperature)

    def unscaled(self, length: float) -> Curve:
        raise NotImplementedError

    def curve(self, length: float) -> Curve:
        return self.unscaled(length).scaled(self.scale)

    def section(self, length: float) -> tuple[str, dict[str, Any]]:
        """The kind and the keys that describe this shape in an engine file."""
        curve = self.unscaled(length)
        s, values = curve.trace(2 if curve.is_linear else SAVED_POINTS)
        return "table", {"x": (s * length).tolist(), "values": values.tolist(), **self._options()}

    def _options(self) -> dict[str, float]:
        options = {"scale": None if self.scale == 1 else self.scale}
        options |= {"hot": self.hot, "cold": self.cold}
        return {key: value for key, value in options.items() if value is not None}


@dataclass(frozen=True)
class Table(Custom):
    """Straight lines between rows. A repeated x is a jump."""

    name = "table"
    rows: Rows

    @property
    def x(self) -> Array:
        return self.rows.x

    @property
    def values(self) -> Array:
        return self.rows.values

    def unscaled(self, length: float) -> Curve:
        return self.rows.on_ring(length)

    def section(self, length: float) -> tuple[str, dict[str, Any]]:
        return "table", {"x": self.x.tolist(), "values": self.values.tolist(), **self._options()}


@dataclass(frozen=True)
class Fixed(Custom):
    """A curve that was derived from an engine and no longer follows it."""

    name = "fixed"
    held: Curve

    def unscaled(self, length: float) -> Curve:
        return self.held


def table(
    x: ArrayLike,
    values: ArrayLike,
    *,
    period: float | None = None,
    scale: float = 1.0,
    hot: float | None = None,
    cold: float | None = None,
) -> Table:
    """The shape through these points. Its period is the engine's length, `period`, or its span."""
    period = None if period is None else positive("period", period)
    return Table(Rows.checked(x, values, period=period), scale=scale, hot=hot, cold=cold)
