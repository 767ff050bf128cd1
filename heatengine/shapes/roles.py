"""Turns what users give for U(x) and T(x) into curves, and refuses what is not physical."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real

import numpy as np

from heatengine.checks import absolute_temperature, finite, plain_name, unknown
from heatengine.errors import InputError
from heatengine.shapes import custom
from heatengine.shapes.curve import Curve
from heatengine.shapes.custom import Custom, Formula, Table
from heatengine.shapes.open_ends import open_curve, open_table
from heatengine.shapes.potentials import SHAPES, Potential, Triangular
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import PROFILES, Linear, Profile
from heatengine.tables.bins import one_step_closes

_END_ROUNDING = 1e-6
"""Ends of a tabulated potential within this share of its barrier count as equal."""


@dataclass(frozen=True)
class Role:
    """What a curve stands for in an engine.

    Attributes:
        name: That of the engine's field, and of its section in an engine file.
        kind_key: The key of that section which names the shape.
        base: The class of the built-in shapes. Its fields carry over from one shape to another.
        shapes: The built-in shapes by name, the default first.
        constant: The shape that a plain number stands for.
    """

    name: str
    kind_key: str
    base: type[Shape]
    shapes: Mapping[str, type[Shape]]
    constant: Callable[[Real], Shape]

    def shape(self, given: object) -> Shape:
        """The shape that a number, a name or a function stands for."""
        if isinstance(given, Real):
            return self.constant(given)
        if isinstance(given, str):
            if plain_name(given) not in self.shapes:
                raise unknown(self.name, given, self.shapes)
            return self.shapes[plain_name(given)]().written_as({})
        if isinstance(given, type) and issubclass(given, Shape):
            given = given()
        if isinstance(given, Custom) and (given.hot or given.cold) and self.base is not Profile:
            raise InputError(f"The {self.name} has `hot` or `cold`. Give them to the temperature.")
        if isinstance(given, Custom | self.base):
            return given
        if isinstance(given, Shape):
            choices = ", ".join(self.shapes)
            raise InputError(f"{given!r} is not a {self.name}. Choose from: {choices}.")
        if callable(given):
            return custom.function(given)
        raise InputError(
            f"The {self.name} is a {type(given).__name__}. Give the name of a shape, a function "
            "of x, formula(text) or table(x, values)."
        )


def _flat(given: Real) -> Shape:
    finite("potential", given)
    return Triangular(barrier=0)


def _uniform(given: Real) -> Shape:
    level = absolute_temperature("temperature", given)
    return Linear(level, level)


ROLES = {
    "potential": Role("potential", "shape", Potential, SHAPES, _flat),
    "temperature": Role("temperature", "profile", Profile, PROFILES, _uniform),
}


def shapes_of(engine: object) -> dict[str, Shape]:
    return {role: getattr(engine, role) for role in ROLES}


def names_used(shapes: Iterable[object]) -> set[str]:
    """The parameters that the formulas among these use."""
    return {name for shape in shapes if isinstance(shape, Formula) for name in shape.names()}


def bound(shapes: Mapping[str, Shape], parameters: Mapping[str, float]) -> dict[str, Shape]:
    """The shapes by role, with the parameters' values in their formulas."""
    result = dict(shapes)
    for role, shape in shapes.items():
        if isinstance(shape, Formula):
            with _blaming(role):
                result[role] = shape.bound(parameters)
    used = names_used(shapes.values())
    for name in sorted(parameters.keys() - used):
        others = f", which use {', '.join(sorted(used))}" if used else ""
        raise InputError(
            f"parameters.{name} would change nothing: it is in none of the formulas{others}. "
            "Use it in one, or remove it."
        )
    return result


def period(shapes: Mapping[str, Shape]) -> float:
    """The length of the ring when none is given, from the shapes by role."""
    tables = {role: shape.rows for role, shape in shapes.items() if isinstance(shape, Table)}
    for (role, rows), (other_role, other) in pairwise(tables.items()):
        if abs(rows.period - other.period) > min(rows.rounding(), other.rounding()):
            raise InputError(
                f"The {role} ({rows.source}) has period {rows.period:.10g} and the {other_role} "
                f"({other.source}) {other.period:.10g}, but they lie on one ring. Give x in the "
                "same units in both, or set `length` if a table merely stops short of the period."
            )
    stated = [rows.stated_period for rows in tables.values() if rows.stated_period]
    length = (stated or [rows.span for rows in tables.values()] or [1.0])[0]
    potential = shapes["potential"]
    if (
        isinstance(potential, Table)
        and potential.rows.is_binned
        and not one_step_closes(potential.values)
    ):
        raise open_table(potential, length)
    return length


def potential_curve(shape: Shape, length: float) -> Curve:
    """The potential, which must be continuous all round the ring."""
    if isinstance(shape, Table) and shape.rows.fills(length):
        values = shape.values
        if abs(values[-1] - values[0]) > _END_ROUNDING * np.ptp(values):
            raise open_table(shape, length)
        shape = replace(shape, rows=replace(shape.rows, values=np.append(values[:-1], values[0])))
    with _blaming("potential"):
        curve = shape.curve(length)
    # The seam comes last, since a jump inside also parts the ends.
    for s, left, right in sorted(zip(*curve.jumps(), strict=True), key=lambda jump: jump[0] == 0):
        if s == 0 and not isinstance(shape, Table):
            raise open_curve(right, left, length, curve.maximum - curve.minimum)
        raise InputError(
            f"The potential jumps from {left:.10g} to {right:.10g} at x = {s * length:g}, which "
            "is an infinite force. Replace the jump with a steep ramp."
        )
    return curve


def temperature_curve(shape: Shape, length: float) -> Curve:
    """The temperature, which must be positive everywhere."""
    if isinstance(shape, Table):
        for row in np.flatnonzero(shape.scale * shape.values <= 0)[:1]:
            name = f"{shape.rows.place(row)}: the temperature"
            absolute_temperature(name, shape.scale * shape.values[row])
    with _blaming("temperature"):
        curve = shape.curve(length)
    # A fitted curve that touches zero misses it by rounding, on either side.
    floor = 1e-12 * curve.maximum if isinstance(shape, Custom) else 0
    if curve.minimum <= max(floor, 0):
        s, values = curve.trace(2001)
        name = f"The temperature near x = {s[values.argmin()] * length:.4g}"
        if curve.minimum >= -floor and floor > 0:
            raise InputError(
                f"{name} is 0, or under 1e-12 of its highest value. Temperatures are absolute: "
                "keep it positive everywhere."
            )
        absolute_temperature(name, curve.minimum)
    return curve


@contextmanager
def _blaming(role: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{role}: {error}") from error.__cause__
