"""Puts rows in order of walker and time, whatever their gaps, repeats and restarts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compare.data.samples import MAX_SAMPLES, Tracks
from compare.data.wording import counted, listed
from heatengine.errors import InputError
from heatengine.shapes.curve import Array
from heatengine.tables.columns import Index

NO_TIMES = "The data have no time column. Give the time between rows with --dt"


@dataclass(frozen=True, eq=False)
class Clock:
    """The time of each row, and what is known of its unit.

    Attributes:
        values: Times, or numbers of steps.
        dt: The time between rows that the user gave.
        counts: Whether the values count steps. None if they may.
        title: The column in a message.
        place: A row in a message.
    """

    values: Array
    dt: float | None
    counts: bool | None = False
    title: str = "The time"
    place: Callable[[int], str] = lambda row: f"Row {row + 1}"

    @classmethod
    def of_rows(cls, rows: NDArray[Any], dt: float | None) -> "Clock":
        """That of data with no times, whose rows have these numbers."""
        if dt is None:
            raise InputError(f"{NO_TIMES}.")
        return cls(rows.astype(float), dt, counts=True)

    def interval(self, usual: float) -> tuple[float, tuple[str, ...]]:
        """The time between rows whose values are `usual` apart."""
        dt = self.dt
        if dt is None:
            if self.counts is False:
                return usual, ()
            doubt = "counts steps" if self.counts else "holds whole numbers, and may count steps"
            raise InputError(f"{self.title} {doubt}. Give the time between rows with --dt.")
        if self.counts or math.isclose(dt, usual, rel_tol=1e-3):
            return dt, ()
        if self.counts is None:
            return dt, (f"{self.title} is taken to count steps, with {dt:g} between rows.",)
        raise InputError(
            f"dt is {dt:g}, but the time column has rows {usual:g} apart. dt is the time between "
            "rows, not the integrator's step: leave it out."
        )


def require_within_limit(samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise InputError(
            f"The data hold {samples:,} positions, and the limit is {MAX_SAMPLES:,}. Keep every "
            "tenth frame: frames close in time add almost nothing."
        )


def from_frames(positions: NDArray[Any], clock: Clock, names: Sequence[str] = ()) -> Tracks:
    """The tracks in an array of (frames, walkers). NaN stands where a walker was not seen."""
    require_within_limit(positions.size)
    frames, walkers = positions.shape
    usual = _even_gap(clock.values, np.array([0, frames]), clock.counts is False)
    if usual and max(abs(float(positions.min())), abs(float(positions.max()))) < math.inf:
        interval, notes = clock.interval(usual)
        return Tracks(positions, interval, frames * np.arange(walkers + 1), walkers, notes=notes)
    each = replace(
        clock, values=np.tile(clock.values, walkers), place=lambda row: clock.place(row % frames)
    )
    labels = np.repeat(np.arange(1, walkers + 1, dtype=np.int32), frames)
    return from_rows(positions.T.ravel(), each, labels, names)


def from_rows(
    x: NDArray[Any], clock: Clock, labels: NDArray[Any], names: Sequence[str] = ()
) -> Tracks:
    """The tracks in rows of any order. With `names`, the labels count through those from 1."""
    require_within_limit(x.size)
    if not x.size:
        raise InputError("No row belongs to a walker. Check the column of labels.")

    def name(label: float) -> str:
        return repr(names[int(label) - 1]) if names else f"{label:.12g}"

    for row in np.flatnonzero(np.isinf(x))[:1]:
        frame = np.count_nonzero(labels[: row + 1] == labels[row])
        raise InputError(
            f"Walker {name(labels[row])} is at {x[row]} in frame {frame}. The integrator has "
            "probably diverged: try a smaller step."
        )
    rows = _in_order(clock.values, labels)
    x, times, labels = x[rows], clock.values[rows], labels[rows]
    if notes := _missing(x, labels, name):
        seen = ~np.isnan(x)
        rows, x, times, labels = rows[seen], x[seen], times[seen], labels[seen]
    if not rows.size:
        raise InputError("Every position is nan or empty.")
    if (repeated := _repeats(x, times, labels)).any():
        new = ~repeated
        rows, x, times, labels = rows[new], x[new], times[new], labels[new]
    gaps, same = np.diff(times), labels[1:] == labels[:-1]
    ties = np.flatnonzero(same & (gaps == 0))
    if ties.size > 0.01 * x.size:
        raise InputError(
            f"{clock.place(int(rows[ties[0] + 1]))}: a walker has a second position at the time "
            f"{times[ties[0]]:g}, as in {ties.size:,} rows in all. Save the times with more "
            "digits, or give each walker its own number in a column named walker."
        )
    starts = np.flatnonzero(np.concatenate(([True], ~same | (gaps <= 0), [True])))
    if starts.size > x.size:
        raise InputError("No walker has two rows, so the data show no move. Check the labels.")
    firsts = starts[:-1]
    restarts = int(np.sum((np.diff(labels[firsts]) == 0) & (np.diff(times[firsts]) > 0)))
    if repeated.any():
        notes.append(f"Left out as repeats of earlier ones: {counted(repeated.sum(), 'row')}.")
    if restarts:
        notes.append(f"The time goes back in {counted(restarts, 'place')}, taken for restarts.")

    usual, ticks = _even_gap(times, starts, clock.counts is False), None
    if not usual:
        usual, ticks = _uneven_clock(gaps, starts, clock.counts is not False)
    elif np.ptp(np.diff(starts)) == 0:
        x = x.reshape(firsts.size, -1).T
    interval, on_time = clock.interval(usual)
    return Tracks(x, interval, starts, firsts.size - restarts, ticks, notes=(*on_time, *notes))


def _in_order(times: Array, labels: NDArray[Any]) -> Index:
    """By walker and then as written, which keeps a restart apart; or by time, if they are mixed."""
    # Numbers of 16 bits are sorted in linear time.
    if labels.min() >= 0 and labels.max() < 1 << 16 and (labels == np.rint(labels)).all():
        labels = labels.astype(np.uint16)
    rows = np.argsort(labels, kind="stable")
    same = np.diff(labels[rows]) == 0
    back = same & (np.diff(times[rows]) < 0)
    return np.lexsort((times, labels)) if back.sum() > 0.1 * same.sum() else rows


def _missing(x: NDArray[Any], labels: NDArray[Any], name: Callable[[float], str]) -> list[str]:
    """Notes on the positions that are NaN."""
    absent = np.isnan(x)
    if not absent.any():
        return []
    last = np.append(labels[1:] != labels[:-1], True)
    notes = [f"Left out as nan or empty: {counted(absent.sum(), 'position')}."]
    if lost := [name(label) for label in labels[last & absent]]:
        notes.append(
            f"Ending in nan or empty cells: walker {listed(lost)}. If the integrator diverged "
            "there, the rest are no fair sample: try a smaller step."
        )
    return notes


def _repeats(x: NDArray[Any], times: Array, labels: NDArray[Any]) -> NDArray[np.bool_]:
    """Marks the rows that a restart wrote a second time."""
    same, gaps = labels[1:] == labels[:-1], np.diff(times)
    repeated = np.append(False, same & (gaps == 0) & (x[1:] == x[:-1]))
    starts = np.flatnonzero(np.concatenate(([True], ~same | (gaps < 0), [True])))
    for track in np.flatnonzero(same[starts[1:-1] - 1]):
        before, start, end = starts[track : track + 3]
        again = before + times[before:start].searchsorted(times[start])
        count = min(start - again, end - start)
        if count > 1 and np.array_equal(x[again : again + count], x[start : start + count]):
            repeated[start : start + count] = True
    return repeated


def _even_gap(times: Array, starts: Index, may_be_rounded: bool) -> float | None:
    """The time between rows if it is even. Printed times are rounded, but that never adds up."""
    sizes = np.diff(starts)
    if sizes.max() < 2:
        return 1.0 if starts.size == 2 else None
    gap = float((times[starts[1:] - 1] - times[starts[:-1]]).sum() / (sizes - 1).sum())
    behind = times - gap * np.arange(times.size)
    drift = np.maximum.reduceat(behind, starts[:-1]) - np.minimum.reduceat(behind, starts[:-1])
    gaps = np.delete(np.diff(times), starts[1:-1] - 1)
    # A lost row makes one gap twice the shortest. Coarse rounding makes many so.
    doubled = np.count_nonzero(gaps >= 1.9 * gaps.min())
    if not doubled:
        return gap if drift.max() < 0.9 * gap and gaps.min() > 0 else None
    coarse = doubled >= max(10, 0.05 * gaps.size) and gaps.max() < 2.1 * gaps.min()
    return gap if may_be_rounded and coarse and drift.max() < 1.5 * gaps.min() else None


def _uneven_clock(gaps: Array, starts: Index, whole: bool) -> tuple[float, Array]:
    """The usual gap, and each row's time in that unit on a clock that runs through all tracks."""
    within = np.delete(gaps, starts[1:-1] - 1)
    values, counts = np.unique(within[:1_000_000], return_counts=True)
    usual = float(values[counts.argmax()] if whole else np.quantile(within, 0.5, method="lower"))
    if not whole:
        usual = float(within[np.abs(within / usual - 1) < 0.3].mean())
    gaps = gaps / usual
    gaps[starts[1:-1] - 1] = 1
    return usual, np.append(0, gaps.cumsum())
