"""Users' own shapes: tables, formulas and Python functions. Each serves in any role."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from os import PathLike, fspath
from typing import Any, Self, cast

from numpy.typing import ArrayLike

from heatengine.checks import absolute_temperature, finite, optional, positive, unknown
from heatengine.errors import InputError
from heatengine.shapes import chebyshev, expression
from heatengine.shapes.curve import Array, Curve
from heatengine.shapes.rows import Rows
from heatengine.shapes.selection import read_rows
from heatengine.shapes.shape import Shape, setting

SAVED_POINTS = 2049
"""Rows of the table that stands for a curved Python function in an engine file."""


@dataclass(frozen=True, kw_only=True)
class Custom(Shape):
    """`scale` multiplies the values. `hot` and `cold` only bound the optimiser's search."""

    scale: float = setting(1.0, finite)
    hot: float | None = setting(None, optional(absolute_temperature))
    cold: float | None = setting(None, optional(absolute_temperature))

    def changed(self, **changes: Any) -> Self:
        """A copy with other fields, which remembers where its values came from."""
        return replace(self, **changes).written_as(self.written)

    def unscaled(self, length: float, wall: float | None = None) -> Curve:
        raise NotImplementedError

    def curve(self, length: float, wall: float | None = None) -> Curve:
        """The shape laid on a ring, or between walls.

        Args:
            length: The length L.
            wall: The x of the left wall, or None on a ring.

        Returns:
            The shape as a function of the fraction of L from the wall, or from x = 0.
        """
        return self.unscaled(length, wall).scaled(self.scale)

    def section(self, length: float, wall: float | None = None) -> tuple[str, dict[str, Any]]:
        curve = self.unscaled(length, wall)
        s, values = curve.trace(2 if curve.is_linear else SAVED_POINTS)
        x = (wall or 0) + s * length
        return "table", {"x": x.tolist(), "values": values.tolist(), **self.options()}

    def options(self) -> dict[str, float]:
        """Those of `scale`, `hot` and `cold` that are not at their defaults."""
        given = ((item, getattr(self, item.name)) for item in fields(Custom))
        return {item.name: value for item, value in given if value != item.default}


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

    def unscaled(self, length: float, wall: float | None = None) -> Curve:
        return self.rows.on_ring(length) if wall is None else self.rows.between_walls(length, wall)

    def section(self, length: float, wall: float | None = None) -> tuple[str, dict[str, Any]]:
        x, values = self.x, self.values
        if wall is not None and self.rows.is_binned:  # plain rows would not reach the outer edges
            x, values = self.rows.reaching(length, wall)
        return "table", {"x": x.tolist(), "values": values.tolist(), **self.options()}


@dataclass(frozen=True)
class Formula(Custom):
    """An expression in x and L."""

    name = "formula"
    text: str
    breaks: tuple[float, ...] = ()
    parameters: tuple[tuple[str, float], ...] = ()

    def names(self) -> set[str]:
        """The parameters that it uses."""
        return expression.parse(self.text).names()

    def bound(self, parameters: Mapping[str, float]) -> Formula:
        """The formula with these values for its parameters."""
        for name in sorted(self.names() - parameters.keys()):
            error = unknown("name", name, ["x", "L", "pi", "e", *parameters])
            raise InputError(f"{error} Or give {name} a value under [parameters].")
        values = tuple((name, parameters[name]) for name in sorted(self.names()))
        return self if values == self.parameters else self.changed(parameters=values)

    def unscaled(self, length: float, wall: float | None = None) -> Curve:
        values = self.bound(dict(self.parameters)).parameters
        return _fit_formula(self.text, self.breaks, values, length, wall or 0.0)

    def section(self, length: float, wall: float | None = None) -> tuple[str, dict[str, Any]]:
        breaks = {"breaks": list(self.breaks)} if self.breaks else {}
        return "formula", {"formula": self.text, **breaks, **self.options()}


@lru_cache(maxsize=64)
def _fit_formula(
    text: str,
    breaks: tuple[float, ...],
    parameters: tuple[tuple[str, float], ...],
    length: float,
    origin: float,
) -> Curve:
    tree = expression.parse(text).with_values(dict(parameters))
    landmarks = expression.landmarks(tree, length, origin)
    return chebyshev.fit(lambda x: tree(x, length), length, breaks, landmarks, origin)


@dataclass(frozen=True)
class Function(Custom):
    """A Python function of x. It is called only to fit its curve."""

    name = "function"
    call: Callable[..., Any] | None
    breaks: tuple[float, ...] = ()
    _fits: dict[tuple[float, float], Curve] = field(default_factory=dict, repr=False, compare=False)

    def unscaled(self, length: float, wall: float | None = None) -> Curve:
        origin = wall or 0.0
        if (length, origin) not in self._fits:
            if self.call is None:
                raise InputError(
                    f"a Python function does not travel between processes, so its length cannot "
                    f"become {length:g} here, from x = {origin:g}. "
                    "Use a formula, or build the engine anew."
                )
            sampler = chebyshev.vectorised(self.call, length, origin)
            self._fits[length, origin] = chebyshev.fit(sampler, length, self.breaks, origin=origin)
        return self._fits[length, origin]

    def __getstate__(self) -> dict[str, Any]:
        # Lambdas do not pickle, and the fitted curve is all that a worker needs.
        return vars(self) | {"call": None}

    def __deepcopy__(self, memo: object) -> Function:
        return self


@dataclass(frozen=True)
class Fixed(Custom):
    """A curve that was derived from an engine and stays put when the engine changes."""

    name = "fixed"
    held: Curve

    def unscaled(self, length: float, wall: float | None = None) -> Curve:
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
    """The shape that joins these points with straight lines.

    Args:
        x: The positions, ascending or descending. One that is repeated makes a jump.
        values: The value at each position.
        period: The length of the ring, if the engine states none. By default the span of x.
        scale: A factor on the values.
        hot: For a temperature, the optimiser's upper bound. By default its highest value.
        cold: Likewise the lower bound.

    Returns:
        A shape, to give to `Engine` as its potential, temperature, friction or diffusivity.
    """
    rows = Rows(cast(Array, x), cast(Array, values), optional(positive)("period", period))
    return Table(rows, scale=scale, hot=hot, cold=cold)


def read_table(
    path: str | PathLike[str],
    column: str | int | None = None,
    x_column: str | int | None = None,
    *,
    scale: float = 1.0,
    hot: float | None = None,
    cold: float | None = None,
) -> Table:
    """The shape in two columns of a file, with straight lines between its rows.

    Args:
        path: A text table or a .npy file.
        column: The column of values, by name or by position counted from 1. It is needed only
            where several could be meant.
        x_column: Likewise the column of x. By default the one so named, or else the first.
        scale: A factor on the values.
        hot: For a temperature, the optimiser's upper bound. By default its highest value.
        cold: Likewise the lower bound.

    Returns:
        A shape, to give to `Engine` as its potential, temperature, friction or diffusivity.
    """
    shape = Table(read_rows(path, column, x_column), scale=scale, hot=hot, cold=cold)
    keys = {"file": fspath(path), "column": column, "x_column": x_column}
    return shape.written_as({key: value for key, value in keys.items() if value is not None})


def formula(
    text: str,
    breaks: Iterable[float] = (),
    *,
    scale: float = 1.0,
    hot: float | None = None,
    cold: float | None = None,
) -> Formula:
    """The shape given by a formula, which is parsed and never executed.

    Args:
        text: An expression in x and L, such as "1.5 + 0.5*sin(2*pi*x/L)", for x from the
            origin to the origin + L.
            Any other name in it takes its value from the engine's `parameters`.
        breaks: The edges, in units of x, of any feature too narrow to be found.
        scale: A factor on the values.
        hot: For a temperature, the optimiser's upper bound. By default its highest value.
        cold: Likewise the lower bound.

    Returns:
        A shape, to give to `Engine` as its potential, temperature, friction or diffusivity.
    """
    if not isinstance(text, str):
        raise InputError(f'The formula is {text!r}, but it must be text, such as "2 - x/L".')
    expression.parse(text)
    return Formula(text, _break_points(breaks), scale=scale, hot=hot, cold=cold)


def function(
    f: Callable[..., Any],
    breaks: Iterable[float] = (),
    *,
    scale: float = 1.0,
    hot: float | None = None,
    cold: float | None = None,
) -> Function:
    """The shape given by a plain Python function. Its jumps and kinks are found.

    Args:
        f: Takes one x from the origin to the origin + L, or an array of them, and returns the
            value there.
        breaks: The edges, in units of x, of any feature narrower than L/16384, which the search
            for jumps and kinks can step over.
        scale: A factor on the values.
        hot: For a temperature, the optimiser's upper bound. By default its highest value.
        cold: Likewise the lower bound.

    Returns:
        A shape, to give to `Engine` as its potential, temperature, friction or diffusivity.
    """
    if not callable(f):
        raise InputError(f"{f!r} is not a function of x. For text, use formula(text).")
    return Function(f, _break_points(breaks), scale=scale, hot=hot, cold=cold)


def _break_points(breaks: Iterable[float]) -> tuple[float, ...]:
    if not isinstance(breaks, Iterable):
        raise InputError(f"breaks is {breaks!r}, but it must be a list, such as [0.5].")
    return tuple(sorted(finite("A break", x) for x in breaks))
