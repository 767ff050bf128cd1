"""Works out which way an array of positions runs, and which of its axes is the coordinate."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compare.data.samples import Reading, Tracks
from compare.data.tracks import Clock, from_frames, require_within_limit
from compare.data.wording import listed
from heatengine.errors import InputError

_AXES = ("x", "y", "z")


def with_notes(tracks: Tracks, *notes: str) -> Tracks:
    return replace(tracks, notes=(*notes, *tracks.notes))


def first_that_moves(readers: Mapping[str, Callable[[], Tracks]]) -> Tracks:
    """The first of these coordinates that changes, with the later ones as its other readings."""
    names = list(readers)
    for index, name in enumerate(names):
        tracks = readers[name]()
        if len(names) == 1:
            return tracks
        if name == names[-1] or tracks.some_steps().any():
            others = tuple(Reading(readers[other], other) for other in names[index + 1 :])
            note = f"The coordinate is taken to be {name}. --column picks another."
            return replace(with_notes(tracks, note), others=others + tracks.others)
    raise InputError("The table has times, but no column of positions.")


def by_axis(
    positions: NDArray[Any], column: str | None, read: Callable[[NDArray[Any], int], Tracks]
) -> Tracks:
    """What `read` makes of one coordinate and its number. They are the short axis of the array."""
    if positions.ndim == 3 and positions.shape[2] > 3 >= positions.shape[1]:
        positions = positions.swapaxes(1, 2)
    if positions.ndim != 3 or not 0 < positions.shape[2] <= 3 or not positions.size:
        raise InputError(
            f"The data have the shape {positions.shape}, but must be (times, walkers), or "
            "(times, walkers, axes) with up to three axes. Pick out the one coordinate."
        )
    axes = _AXES[: positions.shape[2]]
    readers = {name: partial(read, positions[:, :, i], i) for i, name in enumerate(axes)}
    if column is None:
        return first_that_moves(readers)
    name = {"1": "x", "2": "y", "3": "z"}.get(column, column.lower())
    if name not in readers:
        raise InputError(f"The array has no axis {column!r}. Give --column {listed(axes, 'or')}.")
    return readers[name]()


def either_way(positions: NDArray[Any], dt: float | None, length: float) -> Tracks:
    """The tracks in an array of (times, walkers), or else of (walkers, times)."""
    require_within_limit(positions.size)

    def read(array: NDArray[Any]) -> Tracks:
        return from_frames(array, Clock.of_rows(np.arange(len(array)), dt))

    def transposed() -> Tracks:
        note = f"The shape {positions.shape} is read as (walkers, times): each row is one path."
        return with_notes(read(positions.T), note)

    if is_transposed(positions, length):
        return transposed()
    tracks = read(positions)
    sure = positions.shape[1] == 1 or is_transposed(positions.T, length)
    return tracks if sure else replace(tracks, others=(Reading(transposed),))


def is_transposed(positions: NDArray[Any], length: float) -> bool:
    """Paths are smooth in time and unrelated between walkers."""
    rows, columns = positions.shape
    if rows == 1 or columns < 8:
        return rows == 1 < columns
    corner = np.asarray(positions[-200:, -200:], dtype=float) / length
    if not np.isfinite(corner).all():  # tracks of unequal lengths all have a start
        corner = np.asarray(positions[:200, :200], dtype=float) / length
        corner[np.isinf(corner)] = np.nan
    corner = corner.clip(-1e100, 1e100)
    for wrap in (0, 1):  # wrapped paths are smooth only on the ring
        down, across = (m - wrap * np.rint(m) for m in (np.diff(corner, axis=a) for a in (0, 1)))
        sizes = [np.abs(move[~np.isnan(move)]) for move in (down, across)]
        if min(size.size for size in sizes) < 30:
            return False
        # Walkers that share their noise lie close too, but the gaps between them last.
        lasting = np.nansum(across[1:] * across[:-1]) >= 0.5 * np.nansum(across[1:] ** 2)
        if 1e-4 * sizes[0].mean() < sizes[1].mean() < 0.5 * sizes[0].mean() and not lasting:
            return True
    return False
