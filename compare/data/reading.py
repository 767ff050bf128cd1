"""Takes a user's data from a file, or from what a simulator or tracker returns in Python."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compare.data import roles
from compare.data.arrays import by_axis, is_transposed
from compare.data.binned import histogram_of
from compare.data.layouts import interpret
from compare.data.samples import Histogram, Tracks
from compare.data.tracks import Clock, from_frames, from_rows
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Result
from heatengine.tables.columns import Columns
from heatengine.tables.reading import read_columns


def read_data(
    data: Any,
    engine: Engine,
    *,
    dt: float | None = None,
    layout: str | None = None,
    column: str | None = None,
) -> Tracks | Histogram:
    if isinstance(data, str | os.PathLike):
        table = read_columns(data, paths=True)
        try:
            if table.axis is not None and layout is None:
                table, layout = _as_histogram(table, table.axis), "histogram"
            table = _without_text(table)
            record = interpret(table, engine, dt, layout, column)
        except InputError as error:
            raise InputError(f"{data}: {error}") from None
        return replace(record, notes=(*table.notes, *record.notes))
    if hasattr(data, "columns"):
        return interpret(_from_frame(data), engine, dt, layout, column)
    if (pair := _as_pair(data)) is None and not _is_ragged(data):
        return interpret(Columns.of(_numbers(data), paths=True), engine, dt, layout, column)
    record = _from_pair(*pair, engine, dt, column) if pair else _from_list(data, dt, column)
    if layout not in (None, "histogram" if isinstance(record, Histogram) else "wide"):
        raise InputError(f"The layout is {layout!r}, but these data are no table: leave it out.")
    if isinstance(data, Result) and isinstance(record, Tracks):
        return replace(record, stationary=getattr(data, "stationary", False))
    return record


def _numbers(data: Any) -> NDArray[Any]:
    try:
        values = np.asarray(data)
    except ValueError:
        raise InputError(
            "The data are nested unevenly. Give a list of one array a walker."
        ) from None
    if values.dtype.kind not in "iuf":
        raise InputError(f"The data are of type {values.dtype}, but must be real numbers.")
    if np.ma.is_masked(data):
        return np.ma.filled(data.astype(float), np.nan)
    return values


def _as_pair(data: Any) -> tuple[Any, Any] | None:
    """The times and positions of what carries both."""
    if isinstance(data, Result):
        if data.kind != "trajectories":
            raise InputError(f"A {data.kind} holds no paths. Give the result of `trajectories`.")
        return data.times, data.positions  # type: ignore[attr-defined]
    if hasattr(data, "ts") and hasattr(data, "ys"):  # a solution of diffrax
        return data.ts, data.ys
    if isinstance(data, np.ndarray) and getattr(data, "t", None) is not None:
        # A process of sdepy, whose paths are its last axis.
        return data.t, np.moveaxis(np.asarray(data), -1, 1)  # type: ignore[attr-defined]
    return data if isinstance(data, tuple) and len(data) == 2 else None


def _from_pair(
    first: Any, second: Any, engine: Engine, dt: float | None, column: str | None
) -> Tracks | Histogram:
    if _is_ragged(first) and _is_ragged(second):
        return _from_list(second, dt, column, first)
    times, positions = _numbers(first).astype(float).squeeze(), _numbers(second)
    if times.ndim == 1 and positions.squeeze().shape == (times.size + 1,):
        return histogram_of(times, positions.astype(float).squeeze())
    if times.ndim == 2 and positions.shape[:2] == times.shape:  # each walker has its own times
        if not (times[:, 1] > times[:, 0]).all():
            times, positions = times.T, positions.swapaxes(0, 1)
        return _from_list(positions, dt, column, times)
    if times.ndim != 1 or times.size not in positions.shape[:2]:
        raise InputError(
            f"A pair must be (times, positions), or (counts, edges) of a histogram, but the shapes "
            f"are {times.shape} and {positions.shape}."
        )
    # diffrax fills the rows that it did not reach with inf.
    reached = slice(None) if np.isfinite(times).all() else np.isfinite(times)

    def read(x: NDArray[Any], _axis: int) -> Tracks:
        square = x.shape[0] == x.shape[1]
        if len(x) != times.size or (square and is_transposed(x, engine.length)):
            x = x.T
        return from_frames(x[reached], Clock(times[reached], dt))

    if positions.ndim == 1:
        positions = positions[:, None]
    if positions.ndim == 2 and column is not None and len(positions) == times.size:
        positions = positions[:, None, :]  # one walker, whose columns are its axes
    return by_axis(np.atleast_3d(positions), column, read)


def _is_ragged(data: Any) -> bool:
    """Whether it is a list of paths of different lengths."""
    if not isinstance(data, list | tuple) or not all(hasattr(path, "__len__") for path in data):
        return False
    return len({len(path) for path in data}) > 1


def _from_list(paths: Any, dt: float | None, column: str | None, times: Any = None) -> Tracks:
    """One array for each walker, of its positions or of its (frames, axes)."""
    arrays = [_numbers(path) for path in paths]
    sizes = [len(array) for array in arrays]
    if len({array.shape[1:] for array in arrays}) > 1 or arrays[0].ndim > 2:
        raise InputError("Each walker's array must be (frames,), or (frames, axes) for all alike.")
    if times is None:
        clock = Clock.of_rows(np.concatenate([np.arange(size) for size in sizes]), dt)
    elif [len(each) for each in times] != sizes:
        raise InputError("Each walker needs as many times as positions.")
    else:
        clock = Clock(np.concatenate([_numbers(each) for each in times]).astype(float), dt)
    reached = np.isfinite(clock.values)
    clock = replace(clock, values=clock.values[reached])
    labels = np.repeat(np.arange(1, len(sizes) + 1), sizes)[reached]
    positions = np.concatenate(arrays).reshape(sum(sizes), 1, -1)[reached]
    if positions.shape[2] > 3:
        raise InputError(f"A walker's array has the shape {arrays[0].shape}: over three axes.")
    return by_axis(positions, column, lambda x, _axis: from_rows(x[:, 0], clock, labels))


def _from_frame(data: Any) -> Columns:
    import pandas as pd

    if not isinstance(data, pd.DataFrame):
        data = pd.DataFrame({name: np.asarray(data[name]) for name in data.columns})
    # An index of real numbers holds times or places. Any other unnamed one only counts rows.
    if data.index.dtype.kind == "f" and roles.clock_column(_header(data)) is None:
        data = data.reset_index()
    elif levels := [name for name in data.index.names if name and name not in data.columns]:
        data = data.reset_index(levels)
    header = _header(data)
    if all(isinstance(kind, np.dtype) and kind.kind in "iuf" for kind in data.dtypes):
        return Columns.of(data.to_numpy(), header.names)
    columns = {}
    for index, (_, cells) in enumerate(data.items()):
        if cells.dtype.kind in "mM":
            columns[index] = (cells - cells.min()).dt.total_seconds().to_numpy(float)
        elif (numbers := pd.to_numeric(cells, errors="coerce")).notna().any():
            columns[index] = numbers.to_numpy(float, na_value=np.nan)
        elif roles.is_label(header.names[index]):
            codes = cells.factorize()[0]
            columns[index] = np.where(codes < 0, np.nan, codes)
    if not columns:
        raise InputError("The DataFrame has no column of numbers.")
    return Columns.of(np.column_stack(list(columns.values())), [header.names[i] for i in columns])


def _header(frame: Any) -> Columns:
    return Columns(np.empty(0), [str(name) for name in frame.columns])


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
