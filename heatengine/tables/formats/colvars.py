"""The grids of Colvars, such as a .pmf.

The first comment is the number of variables. One for each follows, with its lower boundary, the
width and the number of its bins, and 1 if it is periodic. The rows are the centres of the bins.
"""

import re
from dataclasses import replace

from heatengine.errors import InputError
from heatengine.tables.bins import even_step, with_centres
from heatengine.tables.columns import Columns
from heatengine.tables.text import Source, not_one_dimensional, read_text

_HEADER = re.compile(
    r"^#\s*(?P<variables>[1-9])\s*\n#\s*[-+\d.e]+\s+(?P<width>\d+\.?\d*(e[-+]?\d+)?)"
    r"\s+(?P<bins>\d+)\s+(?P<periodic>[01])\s*$",
    re.IGNORECASE | re.MULTILINE,
)


def recognises(source: Source) -> bool:
    return _HEADER.search(source.opening) is not None


def read(source: Source) -> Columns:
    header = next(_HEADER.finditer(source.opening))
    if header["variables"] != "1":
        raise not_one_dimensional(source, int(header["variables"]))
    table = replace(read_text(source), names=(), axis=0)
    if header["periodic"] == "0":
        return with_centres(table, 0, "Colvars")
    width, bins = float(header["width"]), int(header["bins"])
    if not width * bins or abs((even_step(table.values[:, 0]) or width) / width - 1) > 0.01:
        raise InputError(
            f"{source.path}: the header gives {bins} bins of width {width:g}, but the rows are not "
            "that far apart. Correct the header, or remove it and set `length`."
        )
    return replace(table, periods={0: width * bins})
