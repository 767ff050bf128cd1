"""Picks x and the value from the columns of a file, and asks when there is a real choice."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from heatengine.checks import plain_name
from heatengine.errors import InputError
from heatengine.shapes.abscissa import bin_edges, guess_x, is_idle_coordinate
from heatengine.shapes.rows import MAX_ROWS, Rows
from heatengine.tables.columns import Columns, bare_name, counts_rows
from heatengine.tables.encoding import if_garbled
from heatengine.tables.reading import read_columns

MAX_BYTES = 500_000_000


def read_rows(path: str | PathLike[str], column: object, x_column: object) -> Rows:
    words = [name for name in (column, x_column) if isinstance(name, str)]
    table, source = read_columns(path, MAX_ROWS, MAX_BYTES, words), str(path)
    if len(table.values) == 2 < table.width and table.lines is None:
        table = Columns(table.values.T)  # np.save(path, [x, values]) stores the columns as rows
    table = replace(table, names=table.names or ("",) * table.width)
    value = None if column is None else _find(table, "column", column, source)
    x = table.axis if x_column is None else _find(table, "x_column", x_column, source)
    if len(table.filled()) < 2:
        raise _one_column(table, source)
    if table.axis is None and (left := bin_edges(table, value)) is not None:
        table, x = _between_edges(table, left, x)
    note = ""
    if x is None:
        x, note = guess_x(table, value, source)
    if value is None:
        value = _guess_value(table, x, source)
    if x == value:
        raise InputError(f"{source}: column and x_column are both {x + 1}. Change one of them.")
    notes = tuple(f"{Path(path).name}: {each}" for each in (*table.notes, note) if each)
    points = table.values[:, x], table.values[:, value]
    period = table.periods.get(x)
    return Rows(*points, period, source, table.lines, table.is_binned, notes, table.first_edge)


def _between_edges(table: Columns, left: int, x: int | None) -> tuple[Columns, int]:
    """The table with the period of its bins, and with their centres for x unless x is chosen."""
    edges, values = (left, left + 1), np.array(table.values, dtype=float)
    if x is not None and x not in edges:
        return table, x
    start = float(values[0, left])
    period = float(f"{values[-1, left + 1] - start:.14g}")
    note = f"Columns {left + 1} and {left + 2} are the edges of bins, so the period is {period:.7g}"
    if x is None:
        x, values[:, left] = left, values[:, edges].mean(axis=1)
        note += " and x is their centres"
    binned = replace(table, values=values, periods={x: period}, is_binned=True, auxiliary=edges)
    return replace(binned, first_edge=start, notes=(*table.notes, f"{note}.")), x


def _listing(table: Columns, columns: list[int]) -> str:
    return ", ".join(map(table.title, columns[:20])) + (", …" if len(columns) > 20 else "")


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
            + if_garbled(*table.names, str(wanted))
        )
    if found[0] in table.text:
        raise InputError(
            f"{source}: column {found[0] + 1} holds text such as {table.text[found[0]]!r}. "
            "Write plain numbers, without units."
        )
    return found[0]


def _guess_value(table: Columns, x: int, source: str) -> int:
    columns = [i for i in table.filled() if i != x]
    if len(columns) > 1 and columns[0] < x and _numbers_rows(table, columns[0]):
        columns = columns[1:]
    columns = [i for i in columns if i not in table.auxiliary] or columns
    along = table.names[x]
    derivatives = {f"der_{along}", *(f"d{name}_{along}" for name in table.names)}
    likely = [
        i for i in columns if table.names[i] not in derivatives and not is_idle_coordinate(table, i)
    ]
    choices = sorted((likely or columns) + table.with_units())
    if len(choices) > 1:
        example = table.names[choices[0]] or choices[0] + 1
        raise InputError(
            f"{source} has several columns that could be the value: {_listing(table, choices)}. "
            f"Choose one by name or position, as in column = {example!r}. "
            f"x is taken from column {x + 1} unless x_column says otherwise."
            + if_garbled(*table.names)
        )
    return choices[0]


def _numbers_rows(table: Columns, column: int) -> bool:
    named = any(table.names) and table.is_named(column, "counter")
    return named or (counts_rows(table.values[:, column]) and not table.is_other_quantity(column))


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
