"""Takes a user's data from a file, an array, a DataFrame or `numpy.histogram`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from compare.data.layouts import histogram_of, interpret
from compare.data.samples import MAX_SAMPLES, Histogram, Trajectories
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.tables.columns import Columns
from heatengine.tables.reading import read_columns


def read_data(
    data: Any, engine: Engine, *, dt: float | None = None, layout: str | None = None
) -> Trajectories | Histogram:
    if isinstance(data, str | os.PathLike):
        table = read_columns(data)
        try:
            if table.axis is not None and layout is None:
                record = interpret(_as_histogram(table, table.axis), engine, dt, "histogram")
            else:
                table = _without_text(table)
                record = interpret(_within_limits(table), engine, dt, layout)
        except InputError as error:
            raise InputError(f"{data}: {error}") from None
        return replace(record, notes=(*table.notes, *record.notes))
    if isinstance(data, tuple) and len(data) == 2:
        first, second = (_from_array(part).values.astype(float) for part in data)
        if first.shape[1] == 1 and second.shape == (first.size + 1, 1):
            return histogram_of(first[:, 0], second[:, 0])
        if first.shape != (len(second), 1):
            raise InputError(
                "A pair must be (times, positions), or (counts, edges) of a histogram."
            )
        table = Columns(np.hstack([first, second]), ["time"] + [""] * second.shape[1])
        return interpret(_within_limits(table), engine, dt, "wide")
    table = _from_frame(data) if hasattr(data, "columns") else _from_array(data)
    return interpret(_within_limits(table), engine, dt, layout)


def _from_frame(data: Any) -> Columns:
    if hasattr(data, "index"):
        # An index of real numbers holds times or places. Any other unnamed one only counts rows.
        timed = data.index.dtype.kind == "f" and _header(data).find("time", "step") is None
        if timed or any(data.index.names):
            data = data.reset_index()
    walker = _header(data).find("walker")
    if walker is not None and data.dtypes.iloc[walker].kind == "O":
        data = data.copy(deep=False)
        data.isetitem(walker, data.iloc[:, walker].factorize()[0])
    return _from_array(data, _header(data).names)


def _header(frame: Any) -> Columns:
    return Columns(np.empty(0), [str(name) for name in frame.columns])


def _from_array(data: Any, names: Sequence[str] = ()) -> Columns:
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError("The rows of the data differ in length: cut them to one length.") from None
    return Columns.of(values, names)


def _without_text(table: Columns) -> Columns:
    """Less the columns of a text file that hold no number."""
    for index, cell in table.text.items():
        # A column of comments can be passed over, but not one that the data may depend on.
        alone = table.only([index])
        if index == 0 or not alone.names or alone.has_known_name():
            raise InputError(
                f"column {index + 1} holds text, such as {cell!r}. Write plain numbers "
                "there, also to label walkers, or remove the column."
            )
    if table.lines is None:
        return table
    filled = table.filled()
    empty = sorted({i for i, name in enumerate(table.names) if name} - {*filled, *table.text})
    notes = [f"Column {table.title(i)} is all nan or empty, and is left out." for i in empty]
    return replace(table.only(filled or [0]), notes=(*table.notes, *notes))


def _as_histogram(table: Columns, axis: int) -> Columns:
    """A file whose format says that it is a profile along x holds no trajectories."""
    weight = table.find("weight", "density")
    if weight is None and table.width > 2:
        raise InputError(
            "this is a profile along x, with no column named count, probability or density. "
            "Give trajectories, or a histogram."
        )
    return table.only([axis, 1 if weight is None else weight])


def _within_limits(table: Columns) -> Columns:
    values = table.values
    # One column may be the time, which is no sample.
    if len(values) * max(1, values.shape[1] - 1) > MAX_SAMPLES * 1.01:
        raise InputError(
            f"The data hold {values.size:,} numbers, and the limit is {MAX_SAMPLES:,}. Keep every "
            "tenth frame: frames close in time add almost nothing."
        )
    return table
