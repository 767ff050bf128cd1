"""Gives a file to the format that recognises it, or else reads it as plain text."""

from collections.abc import Sequence
from importlib import import_module
from os import PathLike
from pathlib import Path
from pkgutil import iter_modules

from heatengine.tables import formats
from heatengine.tables.columns import Columns
from heatengine.tables.encoding import open_binary
from heatengine.tables.text import Source, read_text

MAX_BYTES = 8_000_000_000
MAX_ROWS = 20_000_000


def read_columns(
    path: str | PathLike[str],
    max_rows: int = MAX_ROWS,
    max_bytes: int = MAX_BYTES,
    words: Sequence[str] = (),
    paths: bool = False,
) -> Columns:
    """The numbers in a file, or an InputError that names the line which prevents reading them.

    `words` are names expected in it, which settle its encoding if that is in doubt. `paths` says
    that trajectories are wanted, and not a profile.
    """
    with open_binary(Path(path), max_bytes) as file:
        source = Source(Path(path), file, max_rows, words, paths)
        for module in iter_modules(formats.__path__, f"{formats.__name__}."):
            if (reader := import_module(module.name)).recognises(source):
                return reader.read(source)
        return read_text(source)
