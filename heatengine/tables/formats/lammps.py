"""The profiles of LAMMPS' `fix ave/chunk`, and of the older `fix ave/spatial`.

Each block of rows is one time. A line with its step and its number of chunks stands above it.
"""

import re
from dataclasses import replace

import numpy as np

from heatengine.errors import InputError
from heatengine.tables.bins import with_centres
from heatengine.tables.columns import Columns
from heatengine.tables.text import Source, not_one_dimensional, read_text

_HEADER = re.compile(r"^\W*((Chunk|Bin)\W+(OrigID\W+)?Coord1?\W.*Ncount.*)", re.I | re.M)
_BLOCK_START = re.compile(r"^\d+[ \t]+(\d+)(?:[ \t]+[\d.e+]+)?[ \t]*$", re.M)


def recognises(source: Source) -> bool:
    return _HEADER.search(source.opening) is not None


def read(source: Source) -> Columns:
    names = re.findall(r'[^\s,;|"]+', next(_HEADER.finditer(source.opening))[1])
    table = read_text(source, skip=_BLOCK_START)
    plain = [name.lower() for name in names]
    if table.width != len(names) or "ncount" not in plain:
        raise InputError(
            f"{source.path}: the rows have {table.width} columns, but the header names "
            f"{', '.join(names)}. Correct the header, or remove it."
        )
    count = plain.index("ncount")
    table = _averaged(replace(table, names=names), count, source)
    coordinates = [i for i in range(count) if plain[i].startswith("coord")]
    varying = [i for i in coordinates if np.ptp(table.values[:, i]) != 0] or coordinates[:1]
    if len(varying) > 1:
        raise not_one_dimensional(source, len(varying))
    return with_centres(replace(table, auxiliary=range(count + 1)), varying[0], "LAMMPS")


def _averaged(table: Columns, count: int, source: Source) -> Columns:
    """The mean of the blocks. `count` is the column with the number of atoms."""
    assert table.lines is not None
    chunk = table.values[:, 0]
    starts = np.flatnonzero(np.append(True, chunk[1:] == chunk[0]))
    sizes = np.diff(starts, append=len(chunk))
    stated = _BLOCK_START.search(source.opening)
    size = int(stated[1] if stated else sizes[0])
    unfinished = len(sizes) > 1 and sizes[-1] < size
    whole = len(sizes) - unfinished
    for block in np.flatnonzero(sizes[:whole] != size)[:1]:
        raise InputError(
            f"{source.path}, line {table.lines[starts[block]]}: this block has {sizes[block]} "
            f"chunks, and not {size}. Keep only whole blocks with the same chunks."
        )
    blocks = table.values[: whole * size].reshape(whole, size, -1)
    for block, row in np.argwhere(~np.isfinite(blocks[:, :, : count + 1]).all(axis=2))[:1]:
        line = table.lines[block * size + row]
        raise InputError(f"{source.path}, line {line}: a number is missing. Correct that row.")
    # An empty chunk has a density of 0, but its temperature and the like are 0 for want of atoms.
    per_atom = np.array([not name.lower().startswith("density") for name in table.names])
    per_atom[: count + 1] = False
    counted = (blocks[:, :, [count]] > 0) | ~per_atom
    mean = (blocks * counted).sum(axis=0) / np.maximum(counted.sum(axis=0), 1)
    notes = list(table.notes)
    if whole > 1:
        notes.append(
            f"Its {whole} blocks are averaged, each chunk over those in which it holds atoms. If "
            "they are running averages, or start before the steady state, keep only those wanted."
        )
    if unfinished:
        notes.append(
            f"Its last block, from line {table.lines[starts[-1]]}, is unfinished and unused."
        )
    return replace(table, values=mean, lines=table.lines[:size], notes=tuple(notes))
