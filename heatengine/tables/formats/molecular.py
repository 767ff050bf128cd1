"""The binary trajectories of molecular dynamics, such as DCD and XTC, through MDAnalysis."""

import warnings

import numpy as np

from heatengine.errors import InputError
from heatengine.tables.columns import Columns
from heatengine.tables.text import MAX_NUMBERS, Source, require_paths

_UNITS = {".dcd": "Å", ".xtc": "nm", ".trr": "nm", ".nc": "Å", ".ncdf": "Å"}


def recognises(source: Source) -> bool:
    return source.path.suffix.lower() in _UNITS


def read(source: Source) -> Columns:
    path, suffix = source.path, source.path.suffix.lower()
    require_paths(source, f"a {suffix} file")
    try:
        from MDAnalysis.coordinates.core import reader
    except ImportError:
        raise InputError(
            f"Reading {path} needs MDAnalysis. Install thermoratchet with its extra: "
            'python -m pip install ".[md]".'
        ) from None
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            reader(str(path), convert_units=False) as file,
        ):
            if 3 * len(file) * file.n_atoms > MAX_NUMBERS:
                raise InputError(f"{path} holds over {MAX_NUMBERS:,} numbers. Thin it out.")
            box = file.ts.dimensions
            periods = {} if box is None else dict(enumerate(map(float, box[:3])))
            positions = np.empty((len(file), file.n_atoms, 3), dtype=np.float32)
            times = np.empty(len(file))
            for index, frame in enumerate(file):
                positions[index], times[index] = frame.positions, frame.time
    except InputError:
        raise
    except (OSError, ValueError, EOFError, TypeError) as error:
        raise InputError(f"MDAnalysis cannot read {path}: {error}. Write it again.") from None
    # Each program that writes a DCD means another unit by its time step.
    timed = suffix != ".dcd" and times[-1] > times[0]
    unit = _UNITS[suffix]
    note = f"Every atom is taken for a walker. The file is in {unit}{' and ps' * bool(timed)}."
    return Columns(
        positions, periods=periods, times=times if timed else None, unit=unit, notes=(note,)
    )
