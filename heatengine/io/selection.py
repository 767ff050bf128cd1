"""Picks x and the value from the columns of a file, and asks when there is a real choice."""

from __future__ import annotations

import math
import re
from os import PathLike

import numpy as np

from heatengine.checks import plain_name
from heatengine.errors import InputError
from heatengine.io.tables import Columns, read_columns
from heatengine.shapes.rows import Rows

MAX_BYTES = 500_000_000

_ROW_NUMBERS = {"", "index", "unnamed:-0", "row", "no", "no.", "i", "n"}
_POSITIONS = {"x", "position", "distance", "arc-length"}


def read_rows(path: str | PathLike[str], column: object, x_column: object) -> Rows:
    table, source = read_columns(path, max_bytes=MAX_BYTES), str(path)
    if table.values.shape[0] == 2 < table.values.shape[1] and source.endswith(".npy"):
        # np.save(path, [x, values]) stores the columns as rows.
        table = Columns(table.values.T, ("", ""), np.arange(1, table.values.shape[1] + 1))
    value = None if column is None else _find(table, "column", column, source)
    if x_column is None:
        x = _guess_x(table, value, source)
    else:
        x = _find(table, "x_column", x_column, source)
    if value is None:
        value = _guess_value(table, x, source)
    if x == value:
        raise InputError(f"{source}: column and x_column are both {x + 1}. Change one of them.")
    period = _stated_period(table, table.names[x], source)
    return Rows.checked(table.values[:, x], table.values[:, value], period, source, table.lines)


def _bare(name: str) -> str:
    """A column's name without its unit."""
    return plain_name(re.split(r"[(\[]", name)[0])


def _listing(table: Columns, columns: list[int]) -> str:
    names = [f"{i + 1} ({table.names[i]!r})" if table.names[i] else str(i + 1) for i in columns]
    return ", ".join(names[:20]) + (", …" if len(names) > 20 else "")


def _find(table: Columns, key: str, wanted: object, source: str) -> int:
    everything = list(range(len(table.names)))
    found: list[int] = []
    if isinstance(wanted, str) and wanted:
        for form in (str, plain_name, _bare):
            target = wanted if form is str else plain_name(wanted)
            found = found or [i for i in everything if form(table.names[i]) == target]
    if not found and not isinstance(wanted, bool):
        found = [i for i in everything if str(i + 1) == str(wanted)]
    if len(found) != 1:
        raise InputError(
            f"{source}: {key} is {wanted!r}, which matches {'several columns' if found else 'none'}"
            f" of {_listing(table, everything)}. Give a name, or a position counted from 1."
        )
    if found[0] in table.text:
        raise InputError(
            f"{source}: column {found[0] + 1} holds text such as {table.text[found[0]]!r}. "
            "Write plain numbers, without units."
        )
    return found[0]


def _usable(table: Columns) -> list[int]:
    """Columns with numbers in them, but for a leading count of the rows."""
    columns = [i for i, column in enumerate(table.values.T) if not np.isnan(column).all()]
    if len(columns) > 2 and any(table.names) and _bare(table.names[columns[0]]) in _ROW_NUMBERS:
        first = table.values[:, columns[0]]
        if np.all(np.diff(first) == 1):
            return columns[1:]
    return columns


def _is_constant(table: Columns, column: int) -> bool:
    return bool(np.all(table.values[:, column] == table.values[0, column]))


def _guess_x(table: Columns, value: int | None, source: str) -> int:
    columns = [i for i in _usable(table) if i != value]
    if not columns:
        raise _one_column(table, source)
    # A cut along y through a plane has a constant column x.
    columns = [i for i in columns if not _is_idle_coordinate(table, i)] or columns
    return next((i for i in columns if _bare(table.names[i]) in _POSITIONS), columns[0])


def _is_idle_coordinate(table: Columns, column: int) -> bool:
    name = _bare(table.names[column])
    coordinate = name in ("x", "y", "z", "r") or (not name and table.values[0, column] == 0)
    return coordinate and _is_constant(table, column)


def _guess_value(table: Columns, x: int, source: str) -> int:
    columns = [i for i in _usable(table) if i != x]
    if not columns:
        raise _one_column(table, source)
    along = table.names[x]
    derivatives = {f"der_{along}", *(f"d{name}_{along}" for name in table.names)}
    likely = [
        i
        for i in columns
        if table.names[i] not in derivatives and not _is_idle_coordinate(table, i)
    ]
    # Cells such as "300 K" may be what the user means, so their column is not passed over.
    with_units = [
        i for i, cell in table.text.items() if re.match(r"[-+]?[\d.,]+\s*[^-\d/:.]", cell)
    ]
    choices = sorted((likely or columns) + with_units)
    if len(choices) > 1:
        example = table.names[choices[0]] or choices[0] + 1
        raise InputError(
            f"{source} has several columns that could be the value: {_listing(table, choices)}. "
            f"Choose one by name or position, as in column = {example!r}. "
            f"x is taken from column {x + 1} unless x_column says otherwise."
        )
    return choices[0]


def _one_column(table: Columns, source: str) -> InputError:
    hint = "".join(
        f" Column {i + 1} holds text such as {cell[:40]!r}, from line {table.lines[0]} on."
        for i, cell in list(table.text.items())[:1]
    )
    return InputError(
        f"{source} has fewer than two columns of numbers.{hint} "
        "Give x and the value as plain numbers, without units."
    )


def _stated_period(table: Columns, name: str, source: str) -> float | None:
    """The period in a PLUMED header, whose periodic grids leave out the end point."""
    lines = (re.split(r'[\s,;"]+', comment.strip()) for comment in table.comments)
    stated = {words[2]: words[3] for words in lines if words[:2] == ["#!", "SET"] and words[3:]}
    if stated.get(f"periodic_{name}", "").lower() != "true":
        return None
    ends = [stated.get(f"{end}_{name}", "") for end in ("min", "max")]
    try:
        period = _plumed_number(ends[1]) - _plumed_number(ends[0])
    except (ValueError, ZeroDivisionError):
        period = math.nan
    if not 0 < period < math.inf:
        raise InputError(
            f"{source}: the header says that {name} is periodic from {ends[0]!r} to {ends[1]!r}, "
            "which gives no period. Write the two ends as numbers."
        )
    return period


def _plumed_number(text: str) -> float:
    """Reads 1.5, -pi, 2pi, 2*pi and pi/2."""
    multiple = re.fullmatch(r"([+-]?)([\d.]*)\*?pi(?:/([\d.]+))?", text.lower())
    if multiple is None:
        return float(text)
    sign, factor, divisor = multiple.groups()
    return float(sign + (factor or "1")) * math.pi / float(divisor or 1)
