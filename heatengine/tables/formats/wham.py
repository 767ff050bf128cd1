"""The output of Grossfield's WHAM and of programs that follow it: a free energy at bin centres."""

import re
from dataclasses import replace

from heatengine.tables.bins import with_centres
from heatengine.tables.columns import Columns
from heatengine.tables.text import Source, not_one_dimensional, read_text

_GAP = r'[ \t,;"]+'
_NAMES = (r"Coor|coord1", r"Free(?: Energy)?", r"\+/-", r"Prob\w*", r"\+/-")
_HEADER = re.compile(r"^\W*" + _GAP.join(f"({name})" for name in _NAMES), re.I | re.M)
_SURFACE = re.compile(rf"^#\s*(X{_GAP}Y{_GAP}Free{_GAP}Pro|coord1{_GAP}coord2{_GAP}Free)", re.M)


def recognises(source: Source) -> bool:
    return bool(_HEADER.search(source.opening) or _SURFACE.search(source.opening))


def read(source: Source) -> Columns:
    if (header := _HEADER.search(source.opening)) is None:
        raise not_one_dimensional(source, 2)
    table = read_text(source)
    if table.width != len(_NAMES):
        return table
    table = replace(table, names=header.groups(), auxiliary=(2, 3, 4))
    return with_centres(table, 0, "WHAM")
