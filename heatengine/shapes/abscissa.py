"""Finds the column of a file that holds x, and says so where that took a guess."""

import re

import numpy as np

from heatengine.errors import InputError
from heatengine.tables.bins import even_step
from heatengine.tables.columns import Columns, bare_name, counts_rows

_SET_IT = "If that is wrong, set x_column."


def guess_x(table: Columns, value: int | None, source: str) -> tuple[int, str]:
    """The column of x, and a note or "". `value` is the column of values, if that is known."""
    columns = [i for i in table.filled() if i != value]
    # A cut along y through a plane has a constant column x.
    columns = [i for i in columns if not is_idle_coordinate(table, i)] or columns
    for i in columns:
        if table.is_named(i, "position"):
            return i, ""
    first, *rest = columns
    if value is None and len(rest) == 1:
        rest = []  # it is needed for the value
    if table.is_row_index(first):
        if not rest:
            raise InputError(
                f"{source}: column {table.title(first)} only numbers the rows, and no other holds "
                f"x. Add the positions, or give x_column = {first + 1} if these are they."
            )
        return next((i for i in rest if _is_sorted(table, i)), rest[0]), ""
    if not _may_number_rows(table, first):
        return first, ""
    counter = f"column {table.title(first)}"
    rivals = [i for i in rest if _is_sorted(table, i) and not table.is_other_quantity(i)]
    for i in rivals:
        numbers = table.values[:, i]
        if _is_coordinate(table, i) or not np.isfinite(numbers).all() or even_step(numbers):
            return i, f"x is column {table.title(i)}, since {counter} numbers the rows. {_SET_IT}"
    rivals += table.with_units()
    if rivals:
        raise InputError(
            f"{source}: {counter} may be x, or may only number the rows, with x in column "
            f"{table.title(rivals[0])}. Say which with x_column."
        )
    is_bare_pair = table.width == 2 and not table.names[first]
    return (
        first,
        "" if is_bare_pair else f"x is {counter}, which may only number the rows. {_SET_IT}",
    )


def bin_edges(table: Columns, value: int | None) -> int | None:
    """The first of two columns that hold where each bin starts and where it ends."""
    columns = table.filled()
    if len(table.values) < 3 or len(columns) < 3:
        return None
    for left in reversed(columns[:-1]):
        start, end = table.values[:, left], table.values[:, left + 1]
        free = value not in (left, left + 1) and not table.is_row_index(left)
        if free and (np.abs(start[1:] - end[:-1]) < 0.01 * (end - start)[1:]).all():
            return None if table.is_other_quantity(left + 1) or end[0] <= start[0] else left
    return None


def is_idle_coordinate(table: Columns, column: int) -> bool:
    name = bare_name(table.names[column])
    coordinate = name in ("x", "y", "z", "r") or (not name and table.values[0, column] == 0)
    return bool(coordinate and np.ptp(table.values[:, column]) == 0)


def _is_coordinate(table: Columns, column: int) -> bool:
    return table.is_named(column, "coordinate") or bool(re.search(r"[(\[]", table.names[column]))


def _may_number_rows(table: Columns, column: int) -> bool:
    numbers = table.values[:, column]
    if len(numbers) < 4 or _is_coordinate(table, column) or not numbers.min() >= 0:
        return False
    # The index of a DataFrame has gaps once rows have been filtered out.
    named = any(table.names) and table.is_named(column, "counter")
    return bool((numbers == np.rint(numbers)).all() and (named or counts_rows(numbers)))


def _is_sorted(table: Columns, column: int) -> bool:
    """Whether it runs one way, as x does, but for a few jumps or bad cells."""
    numbers = table.values[:, column]
    steps = np.sign(np.diff(numbers[np.isfinite(numbers)]))
    return bool(abs(steps.sum()) > max(0.5 * len(steps), 0.7 * np.count_nonzero(steps)))
