"""Where the particle moves, round a ring or between walls, and what tables say about that."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from heatengine.errors import InputError
from heatengine.shapes.curve import Curve
from heatengine.shapes.custom import Custom, Table
from heatengine.shapes.open_ends import open_table
from heatengine.shapes.rows import Rows, to_write
from heatengine.shapes.shape import Shape
from heatengine.tables.bins import one_step_closes

_FARTHEST = 1e5
"""How many lengths the walls may be from x = 0, before x has too few digits left between them."""


class Domain(NamedTuple):
    """A length, and the x of the left wall, which is None on a ring."""

    length: float
    wall: float | None = None

    @property
    def origin(self) -> float:
        return self.wall or 0.0

    def position(self, s: float) -> float:
        return self.origin + s * self.length

    def curve(self, shape: Shape) -> Curve:
        """The shape laid on this domain. A built-in one starts at the origin."""
        return shape.curve(*self) if isinstance(shape, Custom) else shape.curve(self.length)


def domain_of(
    shapes: Mapping[str, Shape], boundary: str, length: float | None, origin: float | None
) -> Domain:
    """The domain, with a length or origin of None taken from the tables among the shapes."""
    tables = {role: shape.rows for role, shape in shapes.items() if isinstance(shape, Table)}
    if boundary == "ring":
        if origin:
            raise InputError(
                f"origin is {origin:g}, but a ring has no wall to put there. Give boundary = "
                '"walls", or leave origin out: on a ring each x stands for x mod length.'
            )
        return Domain(length or _period(tables, shapes["potential"]))
    if origin is None:
        origin = _common_end(tables, 0) if tables else 0.0
    if length is None:
        end = _common_end(tables, 1) if tables else origin + 1
        if (length := float(f"{end - origin:.14g}")) <= 0:
            raise InputError(
                f"origin is {origin:g}, but the table ends at x = {end:g}. Put the wall within it."
            )
    if abs(origin) > _FARTHEST * length:
        raise InputError(
            f"origin is {origin:g}, over {_FARTHEST:g} times the length {length:g}, which leaves x "
            "too few digits between the walls. Measure x from a nearer point."
        )
    return Domain(length, origin)


def _common_end(tables: Mapping[str, Rows], side: int) -> float:
    """The x at which all the tables start (side 0) or end (side 1)."""
    for (role, rows), (other_role, other) in pairwise(tables.items()):
        if abs(rows.extent[side] - other.extent[side]) > min(rows.rounding(), other.rounding()):
            starts, ends = zip(*(each.extent for each in tables.values()), strict=True)
            remedy = "Give x in the same units, and from the same zero, in both."
            if max(starts) < min(ends):
                remedy = f"For the part that all cover, give {to_write(max(starts), min(ends))}."
            raise InputError(
                f"The {role} ({rows.source}) covers {rows.covered()} and the {other_role} "
                f"({other.source}) {other.covered()}, so the walls are in doubt. {remedy}"
            )
    return next(iter(tables.values())).extent[side]


def _period(tables: Mapping[str, Rows], potential: Shape) -> float:
    for (role, rows), (other_role, other) in pairwise(tables.items()):
        if abs(rows.period - other.period) > min(rows.rounding(), other.rounding()):
            raise InputError(
                f"The {role} ({rows.source}) has period {rows.period:.10g} and the {other_role} "
                f"({other.source}) {other.period:.10g}, but they lie on one ring. Give x in the "
                "same units in both, or set `length` if a table merely stops short of the period."
            )
    stated = [rows.stated_period for rows in tables.values() if rows.stated_period]
    length = (stated or [rows.span for rows in tables.values()] or [1.0])[0]
    if (
        isinstance(potential, Table)
        and potential.rows.is_binned
        and not one_step_closes(potential.values)
    ):
        raise open_table(potential, length)
    return length
