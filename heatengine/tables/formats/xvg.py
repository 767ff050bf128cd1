"""The .xvg files of GROMACS and Grace, whose legends name the columns after the first."""

import re
from dataclasses import replace

from heatengine.tables.columns import Columns
from heatengine.tables.text import Source, read_text

_LEGEND = re.compile(r'^@\s*s\d+\s+legend\s+"(.*)"', re.MULTILINE)


def recognises(source: Source) -> bool:
    return _LEGEND.search(source.opening) is not None


def read(source: Source) -> Columns:
    table = read_text(source)
    names = ("abscissa", *_LEGEND.findall("\n".join(table.comments)))
    return replace(table, names=names) if len(names) == table.width else table
