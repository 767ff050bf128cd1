"""The refusal of a potential whose ends differ, with the likeliest cause and its remedy."""

import numpy as np

from heatengine.errors import InputError
from heatengine.shapes.custom import Table
from heatengine.tables.bins import even_step, one_step_closes, period_of_centres

_ROUNDED_LENGTH = 0.01
"""Ends within this share of the barrier suggest a rounded period rather than a tilt."""
_WALLS = 'For a trap, or any profile that is not periodic, give boundary = "walls".'


def open_curve(first: float, last: float, length: float, height: float) -> InputError:
    first, last = (0.0 if abs(end) < 1e-12 * height else end for end in (first, last))
    advice = _advice(first, last, length, height, "use x/L in a formula")
    return InputError(f"The ends of the potential {_differ(first, last)} {_WALLS} {advice}")


def open_table(table: Table, length: float) -> InputError:
    rows = table.rows
    first, last = table.scale * table.values[[0, -1]]
    start = f"The ends of the potential in {rows.source} {_differ(first, last)}"
    if even_step(rows.x) and one_step_closes(rows.values):
        return InputError(
            f"{start} Neighbouring rows differ as much, so the rows are probably the centres of "
            f"bins, or leave out the end point: set length = {period_of_centres(rows.x):.16g}. "
            "If the last row is the first one again, make their values equal. " + _WALLS
        )
    height = abs(table.scale) * float(np.ptp(table.values))
    advice = _advice(first, last, rows.span, height, "make the last value equal the first")
    closing = "If the rows only stop short of a full period, set `length` to the period."
    if rows.is_binned:
        closing = f"If one bin does close the ring, set length = {length:.16g}."
    return InputError(f"{start} {_WALLS} {advice} {closing}")


def _differ(first: float, last: float) -> str:
    return (
        f"differ by {last - first:.6g} (from {first:.10g} to {last:.10g}), but it must be periodic."
    )


def _advice(first: float, last: float, length: float, height: float, other_remedy: str) -> str:
    tilt = (last - first) / length
    start = "If it is a tilt on a ring, move it"
    if abs(last - first) < _ROUNDED_LENGTH * height:
        start = (
            f"So small a mismatch suggests that the length, {length:.10g}, is rounded: give it "
            f"in full (2π is 6.283185307179586), or {other_remedy}. If the tilt is meant, move it"
        )
    return (
        f"{start} into `load`: subtract {tilt:.10g}·x from the potential and add {tilt:.10g} to "
        "`load`."
    )
