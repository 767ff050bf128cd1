"""Turns what users give for U(x) and T(x) into curves, and refuses what is not physical."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from heatengine.checks import absolute_temperature, finite, plain_name, unknown
from heatengine.errors import InputError
from heatengine.shapes import custom
from heatengine.shapes.curve import Curve
from heatengine.shapes.custom import Custom, Fixed, Table
from heatengine.shapes.potentials import SHAPES, Potential, Triangular
from heatengine.shapes.rows import Rows
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import PROFILES, Linear, Profile

if TYPE_CHECKING:
    from heatengine.engine import Engine

_END_ROUNDING = 1e-6
"""Ends of a tabulated potential within this share of its barrier count as equal."""
_ROUNDED_LENGTH = 0.01
"""Ends within this share of the barrier suggest a rounded period rather than a tilt."""


def as_potential(given: object) -> Shape:
    if isinstance(given, Real):
        finite("potential", given)
        return Triangular(barrier=0)
    shape = _as_shape("potential", given, SHAPES, Potential)
    if isinstance(shape, Custom) and (shape.hot or shape.cold):
        raise InputError("The potential has `hot` or `cold`. Give them to the temperature.")
    return shape


def as_temperature(given: object) -> Shape:
    if isinstance(given, Real):
        level = absolute_temperature("temperature", given)
        return Linear(level, level)
    return _as_shape("temperature", given, PROFILES, Profile)


def _as_shape(role: str, given: object, names: Mapping[str, type[Shape]], kind: type) -> Shape:
    if isinstance(given, str):
        if plain_name(given) not in names:
            raise unknown(role, given, names)
        return names[plain_name(given)]()
    if isinstance(given, type) and issubclass(given, Potential | Profile):
        given = given()
    if isinstance(given, Shape):
        if isinstance(given, Custom | kind):
            return given
        raise InputError(f"{given!r} is not a {role}. Choose from: {', '.join(names)}.")
    if callable(given):
        return custom.function(given)
    raise InputError(
        f"The {role} is a {type(given).__name__}. Give the name of a shape, a function of x, "
        "formula(text) or table(x, values)."
    )


def period(potential: Shape, temperature: Shape) -> float:
    """The length of the ring when none is given."""
    tables = [shape.rows for shape in (potential, temperature) if isinstance(shape, Table)]
    if not tables:
        return 1.0
    first, last = tables[0], tables[-1]
    if abs(first.period - last.period) > min(first.rounding(), last.rounding()):
        raise InputError(
            f"The potential ({first.source}) has period {first.period:.10g} and the temperature "
            f"({last.source}) {last.period:.10g}, but they lie on one ring. Give x in the same "
            "units in both, or set `length` if a table merely stops short of the period."
        )
    return first.stated_period or last.stated_period or first.period


def potential_curve(shape: Shape, length: float) -> Curve:
    """The potential, which must be continuous all round the ring."""
    if isinstance(shape, Table) and shape.rows.fills(length):
        values = shape.values
        if abs(values[-1] - values[0]) > _END_ROUNDING * np.ptp(values):
            ends = shape.scale * values[0], shape.scale * values[-1]
            height = abs(shape.scale) * float(np.ptp(values))
            raise _open_ends(f" in {shape.rows.source}", *ends, length, height, tabulated=True)
        shape = replace(shape, rows=replace(shape.rows, values=np.append(values[:-1], values[0])))
    curve = _curve("potential", shape, length)
    # The seam comes last, since a jump inside also parts the ends.
    for s, left, right in sorted(zip(*curve.jumps(), strict=True), key=lambda jump: jump[0] == 0):
        if s == 0 and not isinstance(shape, Table):
            raise _open_ends(
                "", right, left, length, curve.maximum - curve.minimum, tabulated=False
            )
        raise InputError(
            f"The potential jumps from {left:.10g} to {right:.10g} at x = {s * length:g}, which "
            "is an infinite force. Replace the jump with a steep ramp."
        )
    return curve


def _open_ends(
    where: str, first: float, last: float, length: float, height: float, tabulated: bool
) -> InputError:
    tilt = (last - first) / length
    short = " If the rows only stop short of a full period, set `length` to the period."
    advice = "Move the tilt"
    if abs(last - first) < _ROUNDED_LENGTH * height:
        advice = (
            f"So small a mismatch suggests that the length, {length:.10g}, is rounded: give it "
            "in full (2π is 6.283185307179586)"
            + (
                ", or make the last value equal the first"
                if tabulated
                else ", or use x/L in a formula"
            )
            + ". If the tilt is meant, move it"
        )
    return InputError(
        f"The ends of the potential{where} differ by {last - first:.6g} (from {first:.10g} to "
        f"{last:.10g}), but it must be periodic. {advice} into `load`: subtract "
        f"{tilt:.10g}·x from the potential and add {tilt:.10g} to `load`."
        + (short if tabulated else "")
    )


def temperature_curve(shape: Shape, length: float) -> Curve:
    """The temperature, which must be positive everywhere."""
    if isinstance(shape, Table):
        for row in np.flatnonzero(shape.scale * shape.values <= 0)[:1]:
            name = f"{shape.rows.place(row)}: the temperature"
            absolute_temperature(name, shape.scale * shape.values[row])
    curve = _curve("temperature", shape, length)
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


def _curve(role: str, shape: Shape, length: float) -> Curve:
    try:
        return shape.curve(length)
    except InputError as error:
        raise InputError(f"{role}: {error}") from error.__cause__


def notes(engine: Engine) -> Iterator[str]:
    length = engine.length
    for role, shape in (("potential", engine.potential), ("temperature", engine.temperature)):
        if isinstance(shape, Table) and not shape.rows.fills(length):
            yield _closing_note(role, shape.rows, length)
    profile = engine.temperature
    if not isinstance(profile, Custom) or isinstance(profile, Fixed):
        return
    curve = profile.curve(length)
    if isinstance(profile, Table):
        seam = profile.x[0]
        after, before = profile.scale * profile.values[[0, -1]]
        jumps = profile.rows.fills(length) and not np.isclose(before, after, rtol=1e-11, atol=0)
    else:
        seam, after, before = 0.0, curve.value(0), curve.value(1)
        jumps = 0 in curve.jumps()[0]
    if jumps:
        digits = 6 if abs(after / before - 1) > 1e-4 else 12
        yield (
            f"The ends of the temperature differ, so it jumps from {before:.{digits}g} to "
            f"{after:.{digits}g} at the seam, x = {seam:g}."
        )
    if not np.allclose([engine.cold, engine.hot], [curve.minimum, curve.maximum], 1e-6, 0):
        yield f"hot and cold only bound the optimiser: they do not change the {profile.name}."


def _closing_note(role: str, rows: Rows, length: float) -> str:
    if rows.span < length / 2:
        return (
            f"Most of the {role} is invented: its table spans {rows.span:.4g} of the period "
            f"{length:g}, only {100 * rows.span / length:.2g}%, and a straight line fills the "
            "rest. Are x and `length` in different units, such as radians and degrees?"
        )
    return (
        f"The {role} table stops {length - rows.span:.4g} short of the period {length:g}; "
        "a straight line closes it."
    )
