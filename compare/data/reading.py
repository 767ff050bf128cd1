"""Takes a user's data from a file, an array, a DataFrame or `numpy.histogram`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from compare.data.columns import Table
from compare.data.layouts import histogram_of, interpret
from compare.data.samples import MAX_SAMPLES, Histogram, Trajectories
from heatengine.errors import InputError
from heatengine.io.tables import read_columns

MAX_TEXT_ROWS = 20_000_000


def read_data(
    data: Any, length: float, *, dt: float | None = None, layout: str | None = None
) -> Trajectories | Histogram:
    if isinstance(data, str | os.PathLike):
        path = Path(data)
        table = _from_npy(path) if path.suffix.lower() in (".npy", ".npz") else _from_text(path)
        try:
            return interpret(_within_limits(table), length, dt, layout)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    if isinstance(data, tuple) and len(data) == 2:
        first, second = (_numbers(part).astype(float) for part in data)
        if first.ndim == 1 and second.shape == (first.size + 1,):
            return histogram_of(first, second)
        if first.ndim != 1 or second.shape[:1] != first.shape:
            raise InputError(
                "A pair must be (times, positions), or (counts, edges) of a histogram."
            )
        values = np.column_stack([first, second])
        table = Table(values, ["time"] + [""] * (values.shape[1] - 1))
        return interpret(_within_limits(table), length, dt, "wide")
    return interpret(_within_limits(_from_object(data)), length, dt, layout)


def _from_object(data: Any) -> Table:
    if not hasattr(data, "columns"):
        return Table(_numbers(data))
    if hasattr(data, "index"):
        # An index of real numbers holds times or places. Any other unnamed one only counts rows.
        timed = data.index.dtype.kind == "f" and _header(data).find("time", "step") is None
        if timed or any(data.index.names):
            data = data.reset_index()
    walker = _header(data).find("walker")
    if walker is not None and data.dtypes.iloc[walker].kind == "O":
        data = data.copy(deep=False)
        data.isetitem(walker, data.iloc[:, walker].factorize()[0])
    return Table(_numbers(data), _header(data).names)


def _header(frame: Any) -> Table:
    return Table(np.empty(0), [str(name) for name in frame.columns])


def _numbers(data: Any) -> np.ndarray:
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError("The rows of the data differ in length: cut them to one length.") from None
    if values.dtype.kind not in "iuf":
        raise InputError(f"The data are of type {values.dtype}, but must be real numbers.")
    return values


def _from_npy(path: Path) -> Table:
    try:
        # Mapped, not loaded: the size is known before any of it is read.
        values = np.load(path, mmap_mode="r", allow_pickle=False)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}.") from None
    except (ValueError, EOFError):
        values = None
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "iuf":
        raise InputError(
            f"{path} is not one whole array of real numbers. Write the positions with numpy.save."
        )
    return Table(values)


def _from_text(path: Path) -> Table:
    columns = read_columns(path, max_rows=MAX_TEXT_ROWS)
    values, names = columns.values, columns.names
    for index, cell in columns.text.items():
        # Remarks can be passed over, but not a column that the data may depend on.
        if index == 0 or not names[index] or Table(values, [names[index]]).has_known_name():
            raise InputError(
                f"{path}: column {index + 1} holds text, such as {cell!r}. Write plain numbers "
                "there, also to label walkers, or remove the column."
            )
    filled = [i for i in range(len(names)) if not np.isnan(values[:, i]).all()]
    if len(filled) < len(names):
        values, names = values[:, filled], tuple(names[i] for i in filled)
    return Table(values, names if any(names) else (), columns.lines)


def _within_limits(table: Table) -> Table:
    values = table.values
    if values.ndim == 1 or values.shape[2:] == (1,):
        values = values.reshape(len(values), -1) if values.size else values
    if values.ndim != 2 or not values.size:
        raise InputError(f"The data have the shape {values.shape}, but need (times, walkers).")
    # One column may be the time, which is no sample.
    if len(values) * max(1, values.shape[1] - 1) > MAX_SAMPLES * 1.01:
        raise InputError(
            f"The data hold {values.size:,} numbers, and the limit is {MAX_SAMPLES:,}. Keep every "
            "tenth frame: frames close in time add almost nothing."
        )
    return Table(values, table.names, table.lines)
