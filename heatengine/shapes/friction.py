"""Makes γ(x) from a friction or a diffusivity, which must be positive and finite throughout."""

import math
import re
from contextlib import suppress
from functools import lru_cache

from heatengine.errors import InputError
from heatengine.shapes.curve import ROUNDING, Curve, Polyline
from heatengine.shapes.custom import Formula, Table
from heatengine.shapes.domain import Domain
from heatengine.shapes.quotient import quotient
from heatengine.shapes.roles import blaming, lowest_place, rows_not_positive
from heatengine.shapes.rows import to_write
from heatengine.shapes.shape import Shape

_CLEARANCE = 0.01
"""The share of the length by which a wall is advised to move."""
_LENGTH = re.compile(r"\b[lL]\b")


class _NotPositive(InputError):
    """As against a curve that cannot be fitted at all."""


def friction_curve(
    friction: float | Shape, diffusivity: float | Shape | None, thermal: Curve, domain: Domain
) -> Curve:
    """γ, which is k_B T/D if there is a diffusivity. If it is uniform, it is exactly so."""
    if diffusivity is None:
        curve = _curve("friction", friction, domain)
    else:
        below = _curve("diffusivity", diffusivity, domain)
        if not 0 < thermal.minimum / below.maximum <= thermal.maximum / below.minimum < math.inf:
            raise InputError("The friction k_B T/diffusivity is out of range. Choose other units.")
        curve = quotient(thermal, below)
    return curve if varies(curve) else _level(curve.maximum)


def varies(curve: Curve) -> bool:
    """Whether a positive curve is not constant, beyond rounding."""
    return curve.maximum - curve.minimum > ROUNDING * curve.maximum


@lru_cache(maxsize=16)  # a sweep or an optimiser builds many engines with one friction
def _level(value: float) -> Curve:
    return Polyline([0, 1], [value], [value])


def _curve(name: str, given: float | Shape, domain: Domain) -> Curve:
    if not isinstance(given, Shape):
        return _level(given)
    try:
        return _positive(name, given, domain)
    except InputError as error:
        if domain.wall is None or not (advice := _wall_advice(name, given, domain)):
            raise
        fault = (
            "falls to zero"
            if isinstance(error, _NotPositive)
            else "is infinite or infinitely steep"
        )
        raise InputError(f"The {name} {fault} {advice}") from None


def _positive(name: str, shape: Shape, domain: Domain) -> Curve:
    rule = "but it must be positive and finite wherever the particle can go."
    if domain.wall is not None:
        rule += " Correct it, or put the walls clear of that place with `origin` and `length`."
    for place, value in rows_not_positive(shape, domain):
        raise _NotPositive(f"{place}: the {name} is {value:g}, {rule}")
    with blaming(name):
        curve = domain.curve(shape)
    floor = 1e-12 * abs(curve.maximum)
    if curve.minimum <= floor:
        lowest = f"{curve.minimum:.4g}"
        if curve.minimum >= -floor:
            lowest = "0, or under 1e-12 of its highest value"
        raise _NotPositive(f"The {name} near x = {lowest_place(curve, domain)} is {lowest}, {rule}")
    return curve


def _wall_advice(name: str, shape: Shape, domain: Domain) -> str:
    """Which walls to move, if the shape is sound once they are moved in a little."""
    left, right = domain.position(0), domain.position(1)
    if isinstance(shape, Table) and not shape.rows.covers(left, right):
        return ""
    gap, keep = float(f"{_CLEARANCE * domain.length:.1g}"), ""
    if isinstance(shape, Formula) and _LENGTH.search(shape.text):
        shape = shape.changed(text=_LENGTH.sub(repr(domain.length), shape.text))
        keep = f", and write {domain.length:.12g} for L in the formulas"
    for start, end, walls, them in (
        (left + gap, right, f"wall at x = {left:g}", "it"),
        (left, right - gap, f"wall at x = {right:g}", "it"),
        (left + gap, right - gap, f"walls at x = {left:g} and {right:g}", "each"),
    ):
        with suppress(InputError):
            _positive(name, shape, Domain(end - start, start))
            return (
                f"at or beside the {walls}, but it must be positive and smooth up to the walls. "
                f"Move {them} in by {gap:g}: give {to_write(start, end)}{keep}."
            )
    return ""
