"""Turns what users give for U(x), T(x), γ(x) and D(x) into shapes, and U and T into curves."""

import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from numbers import Real
from typing import Any, cast

import numpy as np

from heatengine.checks import absolute_temperature, finite, plain_name, positive, unknown
from heatengine.errors import InputError
from heatengine.shapes import custom
from heatengine.shapes.curve import Curve
from heatengine.shapes.custom import Custom, Formula, Table
from heatengine.shapes.domain import Domain
from heatengine.shapes.open_ends import open_curve, open_table
from heatengine.shapes.potentials import SHAPES, Potential, Triangular
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import PROFILES, Linear, Profile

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
        constant: What the engine keeps for a plain number.
    """

    name: str
    kind_key: str
    base: type[Shape]
    shapes: Mapping[str, type[Shape]]
    constant: Callable[[Real], Shape | float]

    def shape(self, given: object) -> Shape | float:
        """The shape that a number, a name or a function stands for."""
        if isinstance(given, Real):
            return self.constant(given)
        if not self.shapes and not isinstance(given, Custom) and not callable(given):
            raise InputError(
                f"{self.name} is {reprlib.repr(given)}, but it must be a number, without quotes or "
                f"units. One that varies is a formula or a table under [{self.name}], or in "
                "Python a function of x, formula(text) or table(x, values)."
            )
        if isinstance(given, str):
            if plain_name(given) not in self.shapes:
                raise unknown(self.name, given, self.shapes)
            return _as_named(cast(Any, self.shapes[plain_name(given)]))
        if isinstance(given, type) and issubclass(given, Shape):
            given = given()
        if isinstance(given, Custom) and (given.hot or given.cold) and self.base is not Profile:
            raise InputError(f"The {self.name} has `hot` or `cold`. Give them to the temperature.")
        if isinstance(given, Custom | self.base):
            return given
        if isinstance(given, Shape):
            choices = ", ".join(self.shapes) or "a number, formula, table or function"
            raise InputError(f"{given!r} is not a {self.name}. Choose from: {choices}.")
        if callable(given):
            return custom.function(given)
        raise InputError(
            f"The {self.name} is a {type(given).__name__}. Give the name of a shape, a function "
            "of x, formula(text) or table(x, values)."
        )


@cache
def _as_named(kind: Any) -> Shape:
    """A built-in shape with all its defaults. Shapes are immutable, so engines can share it."""
    return cast(Shape, kind().written_as({}))


def _flat(given: Real) -> Shape:
    finite("potential", given)
    return Triangular(barrier=0)


def _uniform(given: Real) -> Shape:
    level = absolute_temperature("temperature", given)
    return Linear(level, level)


ROLES = {
    "potential": Role("potential", "shape", Potential, SHAPES, _flat),
    "temperature": Role("temperature", "profile", Profile, PROFILES, _uniform),
    "friction": Role("friction", "profile", Custom, {}, partial(positive, "friction")),
    "diffusivity": Role("diffusivity", "profile", Custom, {}, partial(positive, "diffusivity")),
}


def shapes_of(engine: object) -> dict[str, Shape]:
    """The engine's shapes by role. A friction or diffusivity that is a number has none."""
    return {role: shape for role in ROLES if isinstance(shape := getattr(engine, role), Shape)}


def names_used(shapes: Iterable[object]) -> set[str]:
    """The parameters that the formulas among these use."""
    return {name for shape in shapes if isinstance(shape, Formula) for name in shape.names()}


def bound(shapes: Mapping[str, Shape], parameters: Mapping[str, float]) -> dict[str, Shape]:
    """The shapes by role, with the parameters' values in their formulas."""
    result = dict(shapes)
    for role, shape in shapes.items():
        if isinstance(shape, Formula):
            with blaming(role):
                result[role] = shape.bound(parameters)
    used = names_used(shapes.values())
    for name in sorted(parameters.keys() - used):
        others = f", which use {', '.join(sorted(used))}" if used else ""
        raise InputError(
            f"parameters.{name} would change nothing: it is in none of the formulas{others}. "
            "Use it in one, or remove it."
        )
    return result


def potential_curve(shape: Shape, domain: Domain) -> Curve:
    """The potential, which must be continuous, on a ring at the seam too."""
    length, is_ring = domain.length, domain.wall is None
    if is_ring and isinstance(shape, Table) and shape.rows.fills(length):
        values = shape.values
        if abs(values[-1] - values[0]) > _END_ROUNDING * np.ptp(values):
            raise open_table(shape, length)
        shape = replace(shape, rows=replace(shape.rows, values=np.append(values[:-1], values[0])))
    with blaming("potential"):
        curve = domain.curve(shape)
    # The seam comes last, since a jump inside also parts the ends.
    for s, left, right in sorted(zip(*curve.jumps(), strict=True), key=lambda jump: jump[0] == 0):
        if s == 0 and not is_ring:
            break
        if s == 0 and not isinstance(shape, Table):
            raise open_curve(right, left, length, curve.maximum - curve.minimum)
        raise InputError(
            f"The potential jumps from {left:.10g} to {right:.10g} at x = {domain.position(s):g}, "
            "which is an infinite force. Replace the jump with a steep ramp."
        )
    return curve


def temperature_curve(shape: Shape, domain: Domain) -> Curve:
    """The temperature, which must be positive everywhere."""
    for place, value in rows_not_positive(shape, domain):
        absolute_temperature(f"{place}: the temperature", value)
    with blaming("temperature"):
        curve = domain.curve(shape)
    # A fitted curve that touches zero misses it by rounding, on either side.
    floor = 1e-12 * curve.maximum if isinstance(shape, Custom) else 0
    if curve.minimum <= max(floor, 0):
        name = f"The temperature near x = {lowest_place(curve, domain)}"
        if curve.minimum >= -floor and floor > 0:
            raise InputError(
                f"{name} is 0, or under 1e-12 of its highest value. Temperatures are absolute: "
                "keep it positive everywhere."
            )
        absolute_temperature(name, curve.minimum)
    return curve


def rows_not_positive(shape: Shape, domain: Domain) -> Iterator[tuple[str, float]]:
    """The place and value of each row within the domain that is not positive, if it is a table."""
    if isinstance(shape, Table):
        values = shape.scale * shape.values
        within = (domain.position(0) <= shape.x) & (shape.x <= domain.position(1))
        for row in np.flatnonzero((values <= 0) & (within | (domain.wall is None))).tolist():
            yield shape.rows.place(row), values[row]


def lowest_place(curve: Curve, domain: Domain) -> str:
    s, values = curve.trace(2001)
    return f"{domain.position(s[values.argmin()]):.{6 if domain.origin else 4}g}"


@contextmanager
def blaming(role: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{role}: {error}") from error.__cause__
