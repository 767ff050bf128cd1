"""PLUMED's grids and COLVAR files, whose `#!` header names the columns and gives the periods."""

import math
import re
from dataclasses import replace

from heatengine.errors import InputError
from heatengine.tables.columns import Columns
from heatengine.tables.text import Source, not_one_dimensional, read_text


def recognises(source: Source) -> bool:
    return re.search(r'#![\s,;"]+(FIELDS|SET)\b', source.opening) is not None


def read(source: Source) -> Columns:
    table = read_text(source)
    header = [re.findall(r'[^\s,;"]+', comment) for comment in table.comments]
    fields = (tuple(words[2:]) for words in header if words[:2] == ["#!", "FIELDS"])
    names = next((names for names in fields if len(names) == table.width), table.names)
    stated = {words[2]: words[3] for words in header if words[:2] == ["#!", "SET"] and words[3:]}
    axes = [name for name in names if stated.keys() & {f"nbins_{name}", f"periodic_{name}"}]
    if len(axes) > 1:
        raise not_one_dimensional(source, len(axes))
    periodic = [name for name in names if stated.get(f"periodic_{name}", "").lower() == "true"]
    if not axes:  # a COLVAR gives the ends of those variables alone that are periodic
        periodic = [name for name in names if {f"min_{name}", f"max_{name}"} <= stated.keys()]
    periods = {names.index(name): _period(name, stated, source) for name in periodic}
    axis = names.index(axes[0]) if axes else None
    return replace(table, names=names, periods=periods, axis=axis, variables=True)


def _period(name: str, stated: dict[str, str], source: Source) -> float:
    """A periodic grid leaves out its end point, so only the header tells the period."""
    ends = [stated.get(f"{end}_{name}", "") for end in ("min", "max")]
    try:
        period = _number(ends[1]) - _number(ends[0])
    except (ValueError, ZeroDivisionError):
        period = math.nan
    if not 0 < period < math.inf:
        raise InputError(
            f"{source.path}: the header says that {name} is periodic from {ends[0]!r} to "
            f"{ends[1]!r}, which gives no period. Write the two ends as numbers."
        )
    return period


def _number(text: str) -> float:
    """Reads 1.5, -pi, 2pi, 2*pi and pi/2."""
    multiple = re.fullmatch(r"([+-]?)([\d.]*)\*?pi(?:/([\d.]+))?", text.lower())
    if multiple is None:
        return float(text)
    sign, factor, divisor = multiple.groups()
    return float(sign + (factor or "1")) * math.pi / float(divisor or 1)
