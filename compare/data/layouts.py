"""Works out what a table of numbers holds: trajectories, wide or long, or a histogram."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compare.data import roles
from compare.data.arrays import by_axis, either_way, first_that_moves, is_transposed, with_notes
from compare.data.binned import read_histogram
from compare.data.samples import Histogram, Reading, Tracks
from compare.data.scales import diffusivity_range
from compare.data.tracks import NO_TIMES, Clock, from_frames, from_rows, require_within_limit
from compare.data.wording import counted
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.tables.columns import Columns, counts_rows

LAYOUTS = ("wide", "long", "positions", "histogram")
_FEW_COLUMNS = 6
"""So few may be different quantities, whatever their names. Each is then another reading."""


def interpret(
    table: Columns, engine: Engine, dt: float | None, layout: str | None, column: str | None
) -> Tracks | Histogram:
    length = engine.length
    if layout is not None and layout not in LAYOUTS:
        raise InputError(f"The layout is {layout!r}, but must be one of {', '.join(LAYOUTS)}.")
    if table.values.ndim == 3:
        if layout not in (None, "positions"):
            raise InputError(f"An array of three dimensions has no layout {layout}: leave it out.")
        return by_axis(table.values, column, partial(_along_axis, table, dt, engine))
    require_within_limit(len(table.values) * max(1, table.width - 1))
    has_axis = table.find("time", "step", "weight", "density") is not None
    if has_axis and table.width > 2 and table.is_row_index(0):
        table = table.only(list(range(1, table.width)))
    layout = layout or _guess_layout(table, length, dt)
    if layout != "positions" and (len(table.values) < 2 or table.width < 2):
        raise InputError(f"The layout {layout} needs at least two rows and two columns.")
    if layout == "histogram":
        return read_histogram(table, engine)
    if layout == "long":
        return _long(table, dt, column, length)
    if layout == "positions" and dt is None:
        raise InputError(
            f"{NO_TIMES}, or say what the columns are with --layout ({', '.join(LAYOUTS)})."
        )
    return _wide(table, dt, column, length, timed=layout == "wide")


def _along_axis(
    table: Columns, dt: float | None, engine: Engine, positions: NDArray[Any], axis: int
) -> Tracks:
    if table.times is None:
        tracks = either_way(positions, dt, engine.length)
    else:
        tracks = from_frames(positions, Clock(table.times, dt))
    tracks = replace(tracks, period=table.periods.get(axis))
    if table.unit != "Å":
        return tracks
    # OpenMM works in nm and writes Å, while LAMMPS writes its own unit, whatever that is.
    farthest = math.sqrt(2 * diffusivity_range(engine)[1] * tracks.interval)
    if tracks.size < 2 or np.median(tracks.some_steps()) < 2.5 * farthest:
        return tracks
    note = "The file's Å are converted to nm, since its moves are far too long for the engine."
    in_nm = replace(tracks, positions=tracks.positions / 10, others=())
    return with_notes(replace(in_nm, period=tracks.period and tracks.period / 10), note)


def _guess_layout(table: Columns, length: float, dt: float | None) -> str:
    rows, columns = table.values.shape
    clock = roles.clock_column(table)
    if columns == 1 or rows < 2:
        return "positions"
    if clock is None and table.find("weight", "density") is not None:
        return "histogram"
    if roles.label_columns(table) or _long_columns(table):
        return "long"
    if clock is not None:
        return "wide"
    if columns == 2 and _recurs(table.values[:, 0]):
        return "long"
    first = table.values[:, 0]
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


def _recurs(values: NDArray[Any]) -> bool:
    """Whether these are whole numbers that recur in order, and do not wander as a path does."""
    if not (values == np.rint(values)).all() or not 1 < np.unique(values).size <= values.size / 2:
        return False
    steps = np.diff(values)
    return bool((steps >= 0).all() or (values[np.append(False, steps <= 0)] == values[0]).all())


def _long_columns(table: Columns) -> tuple[int, int] | None:
    """The walker and time columns, if the first two of three are labels that keep recurring."""
    if table.width != 3 or not np.isfinite(table.values[:, :2]).all():
        return None
    pair = table.column(0), table.column(1)
    distinct = [np.unique(column).size for column in pair]
    whole = [i for i in (0, 1) if (pair[i] == np.rint(pair[i])).all()]
    whole = [i for i in whole if i != roles.clock_column(table) and distinct[i] < len(pair[i])]
    if not whole or (math.prod(distinct) > 4 * len(table.values) and not _recurs(pair[whole[0]])):
        return None
    return (0, 1) if whole[0] == 0 and distinct[1] > 1 else (1, 0)


def _wide(
    table: Columns, dt: float | None, column: str | None, length: float, timed: bool
) -> Tracks:
    """A column for each walker, and if `timed` one for the time."""
    clock = (roles.clock_column(table) or 0) if timed else None
    among = sorted(set(range(table.width)) - {clock, table.find("step") if timed else None})
    # A row counter, such as the index that pandas writes, is not a walker.
    among = [i for i in among if not (timed and counts_rows(table.values[:, i]))]
    if not among:
        raise InputError("The table has times, but no column of positions.")

    def read(columns: list[int]) -> Tracks:
        if 1 < len(columns) <= _FEW_COLUMNS < len(table.values):
            columns = [i for i in columns if np.ptp(table.values[:, i]) != 0] or columns
        part = table.only(columns)
        if clock is not None:
            tracks = from_frames(part.values, roles.clock_of(table, clock, dt), part.names)
        elif part.names and not all(name.isdecimal() for name in part.names):
            frames = Clock.of_rows(np.arange(len(part.values)), dt)
            tracks = from_frames(part.values, frames, part.names)
        else:
            tracks = either_way(part.values, dt, length)
        others = tracks.others
        if 1 < len(columns) <= _FEW_COLUMNS and column is None:
            names = part.names or [str(i + 1) for i in columns]
            pairs = zip(columns, names, strict=True)
            others += tuple(Reading(partial(read, [i]), name, is_part=True) for i, name in pairs)
        tracks = replace(tracks, period=table.periods.get(columns[0]), others=others)
        return with_notes(tracks, *roles.unused(table, among, columns))

    found = roles.coordinates(table, among, column, long=False)
    return first_that_moves({name: partial(read, columns) for name, columns in found.items()})


def _long(table: Columns, dt: float | None, column: str | None, length: float) -> Tracks:
    """A row for each walker and time. With no time, each walker's rows are in order."""
    labels, clock = roles.label_columns(table), roles.clock_column(table)
    if not labels and table.width == 2:
        return _label_and_position(table, dt, length)
    if not labels or (clock is None and (_long_columns(table) or (None,))[0] == labels[0]):
        if table.width != 3 and table.names:
            raise InputError("Long form needs three columns, or columns named walker, time and x.")
        walker, clock = _long_columns(table) or (0, 1)
        labels = [walker]
    notes = []
    if (untracked := np.isnan(table.values[:, labels]).any(axis=1)).any():
        notes.append(f"Left out as belonging to no walker: {counted(untracked.sum(), 'row')}.")
        lines = None if table.lines is None else table.lines[~untracked]
        table = replace(table, values=table.values[~untracked], lines=lines)
    walkers: NDArray[Any] = table.column(labels[0])
    if len(labels) > 1:
        walkers = np.unique(table.values[:, labels], axis=0, return_inverse=True)[1].ravel()
    if clock is None:
        times = Clock.of_rows(_count_within(walkers), dt)
    else:
        times = roles.clock_of(table, clock, dt)
    among = sorted(set(range(table.width)) - {*labels, clock, table.find("step")})

    def read(index: int) -> Tracks:
        tracks = from_rows(table.values[:, index], times, walkers)
        tracks = replace(tracks, period=table.periods.get(index))
        return with_notes(tracks, *notes, *roles.unused(table, among, [index]))

    found = roles.coordinates(table, among, column, long=True)
    return first_that_moves({name: partial(read, columns[0]) for name, columns in found.items()})


def _label_and_position(table: Columns, dt: float | None, length: float) -> Tracks:
    """Two columns, the first of which may number either the walkers or the frames."""
    numbers, x = table.column(0), table.values[:, 1]
    places = _count_within(numbers)
    if dt is None:
        raise InputError("Column 1 numbers walkers or steps. Give the time between rows with --dt.")

    def read(labels: NDArray[Any], frames: NDArray[Any], what: str) -> Tracks:
        tracks = from_rows(x, Clock.of_rows(frames, dt), labels)
        return with_notes(tracks, f"Column 1 is taken to number the {what}.")

    readers = [partial(read, numbers, places, "walkers"), partial(read, places, numbers, "frames")]
    tracks = readers[0]()
    if tracks.positions.ndim == 2 and is_transposed(tracks.positions, length):
        return readers[1]()
    return replace(tracks, others=(Reading(readers[1]),))


def _count_within(labels: NDArray[Any]) -> NDArray[Any]:
    """How often each row's label came before."""
    order = np.argsort(labels, kind="stable")
    places = np.empty(labels.size, dtype=np.intp)
    places[order] = np.arange(labels.size) - labels[order].searchsorted(labels[order])
    return places
