"""Says what was made of a user's own shapes that they may not expect."""

from collections.abc import Iterator

import numpy as np

from heatengine.shapes.custom import Custom, Fixed, Table
from heatengine.shapes.domain import Domain
from heatengine.shapes.rows import Rows
from heatengine.shapes.shape import Shape
from heatengine.tables.bins import likely_period


def shape_notes(role: str, shape: Shape, domain: Domain, length_is_given: bool) -> Iterator[str]:
    if not isinstance(shape, Custom) or isinstance(shape, Fixed):
        return
    if isinstance(shape, Table):
        if domain.wall is not None:
            yield from (n.replace("the period is", "the table spans") for n in shape.rows.notes)
        else:
            yield from shape.rows.notes
            yield from _period_notes(role, shape.rows, domain.length, length_is_given)
    if role != "potential" and domain.wall is None:
        yield from _seam_notes(role, shape, domain.length)
    if shape.hot or shape.cold:
        curve = domain.curve(shape)
        bounds = [shape.cold or curve.minimum, shape.hot or curve.maximum]
        if not np.allclose(bounds, [curve.minimum, curve.maximum], 1e-6, 0):
            yield f"hot and cold only bound the optimiser: they do not change the {shape.name}."


def _period_notes(role: str, rows: Rows, length: float, length_is_given: bool) -> Iterator[str]:
    if not rows.fills(length):
        if not (rows.is_binned and rows.stated_period == length):
            yield _closing_note(role, rows, length)
    elif not length_is_given and (likely := likely_period(rows.x, rows.values)):
        yield (
            f"The period is taken to be the span of the {role} table, {length:.7g}. Its rows "
            "look like the centres of bins, or seem to leave out the end point: if so, set "
            f"length = {likely:.16g}."
        )


def _seam_notes(role: str, profile: Custom, length: float) -> Iterator[str]:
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
            f"The ends of the {role} differ, so it jumps from {before:.{digits}g} to "
            f"{after:.{digits}g} at the seam, x = {seam:g}."
        )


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
