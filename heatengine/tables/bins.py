"""The period of rows that stand for bins, or that leave out the end point."""

import math
from dataclasses import replace

import numpy as np

from heatengine.tables.columns import Array, Columns

_TURNS = (2 * math.pi, math.pi, 360.0, 180.0)


def even_step(x: Array) -> float | None:
    """The distance between neighbouring rows, if there are some and all are equally far apart."""
    if len(x) < 4:
        return None
    step = float(x[-1] - x[0]) / (len(x) - 1)
    return abs(step) if step and np.abs(np.diff(x) - step).max() < 0.05 * abs(step) else None


def _simplest(value: float, x: Array) -> tuple[float, int]:
    """The roundest number that the rounding of the printed x allows for value, and its digits."""
    slack = 3 * float(np.abs(x - np.linspace(x[0], x[-1], len(x))).max()) + 1e-12 * value
    candidates = [(turn, 0) for turn in _TURNS]
    candidates += [(float(f"{value:.{digits}g}"), digits) for digits in range(1, 18)]
    return next(pair for pair in candidates if abs(pair[0] - value) <= slack)


def period_of_centres(x: Array) -> float:
    """The span of the rows and one bin more. Where some are missing, the nearest tell its width."""
    span, step = float(np.ptp(x)), even_step(x)
    return _simplest(span + step, x)[0] if step else span + float(np.abs(np.diff(x)).min())


def with_centres(table: Columns, axis: int, program: str) -> Columns:
    """The table, whose format says that this column holds the centres of bins."""
    x = table.values[:, axis]
    if len(x) < 2 or not np.isfinite(x).all():  # refused later, with the line
        return replace(table, axis=axis)
    period = period_of_centres(x)
    note = f"{program} writes the centres of bins, so with the last bin the period is {period:.7g}."
    notes = (*table.notes, note)
    return replace(table, axis=axis, periods={axis: period}, is_binned=True, notes=notes)


def likely_period(x: Array, values: Array) -> float | None:
    """The span of ascending rows and one step more, if they look as though that is meant."""
    if (step := even_step(x)) is None:
        return None
    span = float(x[-1] - x[0])
    period, digits = _simplest(span + step, x)
    if abs(x[0] / step - 0.5) < 0.02:
        return period
    off_grid = abs(x[0] / step % 1 - 0.5) < 0.02
    is_closed = values[0] == values[-1] and not off_grid
    return period if digits < _simplest(span, x)[1] and not is_closed else None


def one_step_closes(values: Array) -> bool:
    """Whether the ends differ by little more than the rows beside them do."""
    steps = np.abs(np.diff(values))
    return bool(abs(values[-1] - values[0]) <= 2 * max(*steps[:3], *steps[-3:]))
