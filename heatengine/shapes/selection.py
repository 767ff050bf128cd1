"""Picks x and the value from the columns of a file, and asks when there is a real choice."""

import re
from dataclasses import replace
from os import PathLike

import numpy as np

from heatengine.checks import plain_name
from heatengine.errors import InputError
from heatengine.shapes.rows import MAX_ROWS, Rows
from heatengine.tables.columns import Columns, bare_name
from heatengine.tables.reading import read_columns

MAX_BYTES = 500_000_000


def read_rows(path: str | PathLike[str], column: object, x_column: object) -> Rows:
    table, source = read_columns(path, MAX_ROWS, MAX_BYTES), str(path)
    if len(table.values) == 2 < table.width and table.lines is None:
        table = Columns(table.values.T)  # np.save(path, [x, values]) stores the columns as rows
    table = replace(table, names=table.names or ("",) * table.width)
    value = None if column is None else _find(table, "column", column, source)
    if x_column is None:
        x = _guess_x(table, value, source)
    else:
        x = _find(table, "x_column", x_column, source)
    if value is None:
        value = _guess_value(table, x, source)
    if x == value:
        raise InputError(f"{source}: column and x_column are both {x + 1}. Change one of them.")
    return Rows(
        table.values[:, x], table.values[:, value], table.periods.get(x), source, table.lines
    )


def _listing(table: Columns, columns: list[int]) -> str:
    names = [f"{i + 1} ({table.names[i]!r})" if table.names[i] else str(i + 1) for i in columns]
    return ", ".join(names[:20]) + (", …" if len(names) > 20 else "")


def _find(table: Columns, key: str, wanted: object, source: str) -> int:
    everything = list(range(table.width))
    found: list[int] = []
    if isinstance(wanted, str) and wanted:
        for form in (str, plain_name, bare_name):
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
    columns = table.filled()
    return columns[1:] if len(columns) > 2 and table.is_row_index(columns[0]) else columns


def _guess_x(table: Columns, value: int | None, source: str) -> int:
    columns = [i for i in _usable(table) if i != value]
    if not columns:
        raise _one_column(table, source)
    # A cut along y through a plane has a constant column x.
    columns = [i for i in columns if not _is_idle_coordinate(table, i)] or columns
    return next((i for i in columns if table.is_named(i, "position")), columns[0])


def _is_idle_coordinate(table: Columns, column: int) -> bool:
    name = bare_name(table.names[column])
    coordinate = name in ("x", "y", "z", "r") or (not name and table.values[0, column] == 0)
    return coordinate and np.ptp(table.values[:, column]) == 0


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
        if table.lines is not None
    )
    return InputError(
        f"{source} has fewer than two columns of numbers.{hint} "
        "Give x and the value as plain numbers, without units."
    )
