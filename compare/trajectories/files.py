"""Writes trajectories to a file as they grow, and refuses those that would not fit."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from compare.trajectories.energetics import Energetics, Frames
from heatengine.errors import InputError
from heatengine.io.storage import require_writable
from heatengine.shapes.curve import Array

if TYPE_CHECKING:
    import pandas as pd

_BYTES_PER_SAMPLE = {".npy": 8, ".csv": 70}


def require_room(path: Path | None, samples: int, has_mass: bool) -> None:
    """Refuse at once what the memory or the disk could not hold."""
    if path is None:
        needed, free, place = samples * 8 * (1 + has_mass), _memory() / 2, "half the memory"
        remedy = ", or give a file to write them to"
    else:
        if path.suffix.lower() not in _BYTES_PER_SAMPLE or path.is_dir():
            raise InputError(
                f"Trajectories cannot be written to {path}. Give a file that ends in .npy, for the "
                "positions as frames × walkers, or in .csv, for a row for each walker and frame."
            )
        require_writable(path.parent)
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        needed = samples * _BYTES_PER_SAMPLE[path.suffix.lower()]
        free, place, remedy = shutil.disk_usage(folder).free, f"the free space in {folder}", ""
    if needed > free:
        raise InputError(
            f"These trajectories need {needed / 1e9:.3g} GB, but {place} is {free / 1e9:.3g} GB. "
            f"Use fewer frames or walkers{remedy}."
        )


def _memory() -> float:
    with suppress(AttributeError, ValueError, OSError):  # not every system can say
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return np.inf


def tidy(times: Array, frames: Frames, energetics: Energetics) -> pd.DataFrame:
    """A row for each walker at each of these times."""
    import pandas as pd

    columns = {"x": frames.positions, "velocity": frames.velocities}
    columns |= {"heat": energetics.heat(frames), "work": energetics.work(frames)}
    columns["entropy"] = None if energetics.engine.mass else energetics.entropy(frames)
    walkers = frames.positions.shape[1]
    index = {"walker": np.tile(np.arange(walkers), len(times)), "time": np.repeat(times, walkers)}
    return pd.DataFrame(index | {name: v.ravel() for name, v in columns.items() if v is not None})


def append(
    file: BinaryIO, path: Path, times: Array, first: int, frames: Frames, energetics: Energetics
) -> None:
    """Write the frames from number `first` on. `times` are those of the whole run."""
    if path.suffix.lower() == ".csv":
        rows = tidy(times[first : first + len(frames.positions)], frames, energetics)
        rows.to_csv(file, header=first == 0, index=False, float_format="%.12g", lineterminator="\n")
        return
    if first == 0:
        shape = len(times), frames.positions.shape[1]
        header = {"descr": frames.positions.dtype.str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    file.write(np.ascontiguousarray(frames.positions).data)
