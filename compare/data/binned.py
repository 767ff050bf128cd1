"""Reads a table as a histogram."""

import math

import numpy as np

from compare.data.samples import Histogram
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from heatengine.tables.columns import Columns


def read_histogram(table: Columns, engine: Engine) -> Histogram:
    """Columns (x, value) or (left, right, value), and optionally an error after them."""
    length = engine.length
    first, second = table.column(table.find("position") or 0), table.column(1)
    if table.width >= 3 and np.allclose(first[1:], second[:-1], rtol=0, atol=1e-4 * length):
        return _binned(table, np.append(first, second[-1]), 2, ())
    spacing = (first[-1] - first[0]) / (first.size - 1)
    if not (spacing > 0 and np.abs(np.diff(first) - spacing).max() < 0.2 * spacing):
        raise InputError(
            "The histogram's positions do not increase evenly. For uneven bins give three "
            "columns: left edge, right edge and count."
        )
    left, kind = first[0] - spacing / 2, "centres"
    origins = [engine.origin] if engine.has_walls else [0, -length / 2]
    if any(abs(first[0] - origin) < 0.05 * spacing for origin in origins):
        left, kind = first[0], "left edges"
    elif any(abs(first[0] - spacing - origin) < 0.05 * spacing for origin in origins):
        left, kind = first[0] - spacing, "right edges"
    note = f"The data are read as a histogram, with the bins' {kind} in the first column."
    return _binned(table, left + spacing * np.arange(first.size + 1), 1, (note,))


def _binned(table: Columns, edges: Array, start: int, notes: tuple[str, ...]) -> Histogram:
    named = table.find("weight", "density")
    value = start if named is None else named
    error = table.find("error")
    if not table.names and table.width == start + 2:
        error = start + 1
        notes += (f"Column {error + 1} is read as the standard error of column {value + 1}.",)
    elif table.width > start + 1 and named is None and error is None:
        raise InputError("Name the histogram's column count, probability or density.")
    errors = None if error is None else table.column(error)
    return histogram_of(table.column(value), edges, errors, notes)


def histogram_of(
    values: Array, edges: Array, errors: Array | None = None, notes: tuple[str, ...] = ()
) -> Histogram:
    """Values that integrate to one are a density; any others are the weights of the bins."""
    widths = np.diff(edges)
    if widths.shape != values.shape or not math.isclose(values @ widths, 1, rel_tol=1e-3):
        return Histogram(edges, values, errors, notes)
    return Histogram(edges, values * widths, None if errors is None else errors * widths, notes)
