"""NumPy's .npy: a plain array of shape (rows, columns), a structured one, or paths with axes."""

import numpy as np

from heatengine.errors import InputError
from heatengine.tables.columns import Columns
from heatengine.tables.text import Source


def recognises(source: Source) -> bool:
    return source.start.startswith(b"\x93NUMPY")


def read(source: Source) -> Columns:
    path = source.path
    try:
        # Mapped, not loaded: its size can be refused before any of it is read.
        array = np.load(path, mmap_mode="r") if path.is_file() else np.load(source.file)
    except (ValueError, EOFError, SyntaxError) as error:
        raise InputError(f"{path} is not an array of numbers ({error}). Save it again.") from None
    names = array.dtype.names or ()
    if names and array.ndim == 1:
        array = np.column_stack([array[name] for name in names])
    return Columns.of(array, names, f"The data in {path}", source.wants_paths)
