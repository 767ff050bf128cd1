"""Works out what a table of numbers holds: trajectories, wide or long, or a histogram."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compare.data.samples import Histogram, Trajectories
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from heatengine.tables.columns import Columns, counts_rows

LAYOUTS = ("wide", "long", "positions", "histogram")


def interpret(
    table: Columns, engine: Engine, dt: float | None, layout: str | None
) -> Trajectories | Histogram:
    length = engine.length
    has_axis = table.find("time", "step", "weight", "density") is not None
    if has_axis and table.width > 2 and table.is_row_index(0):
        table = table.only(list(range(1, table.width)))
    layout = layout or _guess_layout(table, length, dt)
    if layout not in LAYOUTS:
        raise InputError(f"The layout is {layout!r}, but must be one of {', '.join(LAYOUTS)}.")
    if layout != "positions" and (len(table.values) < 2 or table.width < 2):
        raise InputError(f"The layout {layout} needs at least two rows and two columns.")
    if layout == "histogram":
        return _histogram(table, engine)
    if layout == "long":
        return _long(table, dt)
    if layout == "wide":
        return _wide(table, dt)
    if dt is None:
        raise InputError(
            "The data have no time column. Give the time between rows with --dt, or say what the "
            f"columns are with --layout ({', '.join(LAYOUTS)})."
        )
    positions, notes = table.positions(list(range(table.width)))
    _refuse_transposed(positions, length)
    return Trajectories(positions, dt, notes)


def _guess_layout(table: Columns, length: float, dt: float | None) -> str:
    rows, columns = table.values.shape
    clock = table.find("time", "step")
    if columns == 1 or rows < 2:
        return "positions"
    if clock is None and table.find("weight", "density") is not None:
        return "histogram"
    if clock is not None:
        named = table.find("walker") is not None and table.find("position") is not None
        return "long" if named or _long_columns(table) else "wide"
    if _long_columns(table):
        return "long"
    first = table.column(0)
    # Times never go back for long, and a Brownian path does so every other step.
    if rows < 4 or np.mean(np.diff(first) > 0) < 0.9:
        return "positions"
    one_period = length * (rows - 1.5) / rows <= first[-1] - first[0] <= length * 1.001
    if columns <= 3 and one_period and (table.values[:, -1] >= 0).all():
        # A dt speaks for trajectories only if the first column can be their times or steps.
        whole = (table.values == np.rint(table.values)).all(axis=0)
        spacing = (first[-1] - first[0]) / (rows - 1)
        timed = dt is not None and (whole[0] or math.isclose(dt, spacing, rel_tol=1e-3))
        if not timed or whole[-1]:
            return "histogram"
    return "wide"


def _long_columns(table: Columns) -> tuple[int, int] | None:
    """The walker and time columns, if the first two of three are labels that keep recurring."""
    if table.width != 3:
        return None
    pair = table.column(0), table.column(1)
    distinct = [np.unique(column).size for column in pair]
    if math.prod(distinct) > 4 * len(table.values):
        return None
    whole = [i for i in (0, 1) if (pair[i] == np.rint(pair[i])).all()]
    whole = [i for i in whole if i != table.find("time", "step")]
    if not whole:
        return None
    walker = table.find("walker") if table.find("walker") in whole else whole[0]
    return (0, 1) if walker == 0 and distinct[1] > 1 else (1, 0)


def _wide(table: Columns, dt: float | None) -> Trajectories:
    clock = table.find("time", "step") or 0
    others = [i for i in range(table.width) if i not in (clock, table.find("step"))]
    # A row counter, such as the index that pandas writes, is not a walker.
    others = [i for i in others if not counts_rows(table.column(i))]
    if not others:
        raise InputError("The table has times, but no column of positions.")
    rows = _blocks(table.column(clock)) if len(others) == 1 else np.arange(len(table.values))
    interval, notes = _interval(table, clock, rows, dt)
    if rows.ndim == 2:
        return Trajectories(table.column(others[0])[rows], interval, notes)
    positions, left_out = table.positions(others)
    return Trajectories(positions, interval, notes + left_out)


def _blocks(times: Array) -> NDArray[np.intp]:
    """The rows in order; or as (frames, walkers) if the same times recur, a block to a walker."""
    rows = np.arange(times.size)
    frames = int(np.argmax(times[1:] <= times[:-1])) + 1
    if frames > 1 and times.size % frames == 0 and (times[frames:] == times[:-frames]).all():
        return rows.reshape(-1, frames).T
    return rows


def _long(table: Columns, dt: float | None) -> Trajectories:
    walker, clock, place = table.find("walker"), table.find("time", "step"), table.find("position")
    if walker is None or clock is None or place is None:
        if table.width != 3:
            raise InputError("Long form needs three columns, or columns named walker, time and x.")
        (walker, clock), place = _long_columns(table) or (0, 1), 2
    else:
        place = table.walker_columns(sorted(set(range(len(table.names))) - {walker, clock}))[0]
    labels, times = table.column(walker), table.column(clock)
    order = np.lexsort((times, labels))
    _, starts, sizes = np.unique(labels[order], return_index=True, return_counts=True)
    frames = int(sizes.min())
    if frames < 2 or frames * sizes.size < len(order) / 2:
        raise InputError(
            f"Walker {labels[order[starts[sizes.argmin()]]]:g} has {frames} rows and another has "
            f"{sizes.max()}. Walkers are cut to the shortest, so leave out the short ones."
        )
    rows = order[starts + np.arange(frames)[:, None]]
    interval, notes = _interval(table, clock, rows, dt)
    if rows.size < len(order):
        notes += (f"The walkers differ in length, and are cut to the shortest: {frames} rows.",)
    return Trajectories(table.column(place)[rows], interval, notes)


def _interval(
    table: Columns, clock: int, rows: NDArray[Any], dt: float | None
) -> tuple[float, tuple[str, ...]]:
    """The time between frames, from the times at `rows[frame]` or `rows[frame, walker]`."""
    times = table.column(clock)[rows]
    gaps = np.diff(times, axis=0)
    usual = float(np.median(gaps))
    # Printed times are rounded, so only a gap that is far out counts as a fault.
    if (bad := (np.abs(gaps - usual) > 0.6 * usual) | (gaps <= 0)).any():
        raise InputError(
            f"{table.place(int(rows[1:][bad][0]))}: the time goes from {times[:-1][bad][0]:g} to "
            f"{times[1:][bad][0]:g}, but frames must be evenly spaced and in order (most are "
            f"{usual:g} apart). Look for lost or repeated rows, or times with too few digits."
        )
    interval = float(gaps.mean())
    counts_steps = clock == table.find("step")
    may_count = clock != table.find("time") and bool((times == np.rint(times)).all())
    if dt is None:
        if counts_steps or may_count:
            doubt = "counts steps" if counts_steps else "holds whole numbers, and may count steps"
            raise InputError(f"Column {clock + 1} {doubt}. Give the time between rows with --dt.")
        return interval, ()
    if math.isclose(dt, interval, rel_tol=1e-3) or counts_steps:
        return dt, ()
    if may_count:
        return dt, (f"Column {clock + 1} is taken to count steps, with {dt:g} between rows.",)
    raise InputError(
        f"dt is {dt:g}, but the time column has rows {interval:g} apart. dt is the time between "
        "rows, not the integrator's step: leave it out."
    )


def _refuse_transposed(positions: NDArray[Any], length: float) -> None:
    """Paths are smooth in time and unrelated between walkers."""
    corner = np.asarray(positions[-200:, -200:], dtype=float) / length
    if corner.shape[1] < 50 or len(corner) < 2 or not np.isfinite(corner).all():
        return
    moves = [np.diff(corner, axis=axis) for axis in (0, 1)]
    for wrap in (0, 1):  # wrapped paths are smooth only on the ring
        down, across = (np.abs(move - wrap * np.rint(move)).mean() for move in moves)
        # Walkers that share their noise lie far closer still, and are refused as copies.
        if 1e-4 * down < across < 0.5 * down:
            raise InputError(
                f"The data have the shape {positions.shape}, and each row looks like one "
                "trajectory. Rows must be times and columns walkers: save the transpose."
            )


def _histogram(table: Columns, engine: Engine) -> Histogram:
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
