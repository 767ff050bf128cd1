"""Tells from the names in a table which columns are its clock, its labels and its positions."""

import re
from fnmatch import fnmatchcase

import numpy as np

from compare.data.tracks import Clock
from compare.data.wording import listed
from heatengine.errors import InputError
from heatengine.tables.columns import Columns, bare_name

_LABEL = re.compile(
    r"(walker|particle|track|traj|trajectory|replica|run|path|atom)-?(id|no\.?|number|index)?|id"
)
_AXIS = re.compile(
    r"\s*(?:pos(?:ition)?[\s_.]*)?([xyz])u?(?![a-z])|.*[\s_.]([xyz])\s*(?:[(\[].*)?$", re.I
)
_POSITION = re.compile(r"\s*pos(ition)?(?![a-z]|_t$)", re.I)
_UNWRAPPED = re.compile(r"unwrap|^\s*[xyz]u(?![a-z])", re.I)
_NO_POSITION = re.compile(
    r"\s*([fvip][xyz]|id|type|mol|mass|heat|work|entropy|ene|pe|ke|etot\w*|vel|speed)(?![a-z])"
    r"|.*(bias|force|energy|velocity|\.work|\.rct)",
    re.I,
)
_BESIDE_A_VARIABLE = re.compile(r"(ft|fa|fj|r|vr|Ep|Ek|W|x0|der)_\w")
"""What Colvars writes beside a variable, such as its force or the centre of a restraint."""
_FEWEST_IN_A_SERIES = 4


def clock_column(table: Columns) -> int | None:
    """The time, or else the count of steps. TrackMate calls its time POSITION_T."""
    plain = [bare_name(name) for name in table.names]
    return plain.index("position-t") if "position-t" in plain else table.find("time", "step")


def clock_of(table: Columns, column: int, dt: float | None) -> Clock:
    values, steps = table.column(column), table.find("step")
    counts: bool | None = column == steps
    if not counts and (values == np.rint(values)).all():
        # A tracker that was told no frame rate writes the frame's number for the time.
        copied = steps is not None and dt and np.array_equal(values, table.values[:, steps])
        counts = None if copied or column != clock_column(table) else False
    return Clock(values, dt, counts, f"Column {column + 1}", table.place)


def is_label(name: str) -> bool:
    return _LABEL.fullmatch(bare_name(name)) is not None


def label_columns(table: Columns) -> list[int]:
    """Those that say whose row it is. A number that every row has anew, as a spot's, does not."""
    found = [i for i, name in enumerate(table.names) if is_label(name)]
    if not found and (first := table.find("walker")) is not None:
        found = [first]
    labels = []
    for index in found:
        values = table.values[:, index]
        values = values[~np.isnan(values)]
        # Fewer whole numbers than rows must recur, which spares sorting a long column.
        whole = values.size and (values == np.rint(values)).all()
        if whole and (np.ptp(values) + 1 < values.size or np.unique(values).size < values.size):
            labels.append(index)
    return labels


def coordinates(
    table: Columns, among: list[int], column: str | None, long: bool
) -> dict[str, list[int]]:
    """The columns of each coordinate that may be meant, the likeliest first, by what picks it.

    In `long` form a coordinate is one column, and otherwise one for each walker.
    """
    if column is not None:
        return {column: _picked(table, among, column, long)}
    if not table.names:
        return {str(i + 1): [i] for i in among} if long else {"": among}
    names = table.names
    kept = [i for i in among if not (table.is_other_quantity(i) or _NO_POSITION.match(names[i]))]
    kept = [i for i in kept if not (table.variables and _BESIDE_A_VARIABLE.match(names[i]))]
    # R calls its columns V1, V2 and so on.
    kept = kept or [i for i in among if re.fullmatch(r"[A-Z]\d+", names[i])]
    if not kept:
        raise _ask(table, among, "No column is named like a position")
    axes: dict[str, list[int]] = {}
    for index in kept:
        if axis := _axis(names[index]):
            axes.setdefault(axis, []).append(index)
    if axes:
        found = {axis: _unwrapped(table, axes[axis]) for axis in sorted(axes)}
        return {axis: columns[:1] if long else columns for axis, columns in found.items()}
    kept = _unwrapped(table, kept)
    series = {re.sub(r"\d+", "", names[i]) for i in kept}
    if not long and len(series) == 1 and (len(kept) >= _FEWEST_IN_A_SERIES or not table.variables):
        return {"": kept}
    known = [i for i in kept if table.is_named(i, "coordinate") and (long or len(kept) < 8)]
    if len(kept) == 1 or (len(known) == 1 and not table.variables):
        return {names[i]: [i] for i in known or kept}
    if long or table.variables or known or len(series) <= len(kept) / 2:
        raise _ask(
            table,
            kept,
            "Several columns may be the position",
            "" if long else ", or '*' if each is a walker",
        )
    return {"": kept}


def unused(table: Columns, among: list[int], kept: list[int]) -> tuple[str, ...]:
    """A note on the columns that are passed over."""
    rest = sorted(set(among) - set(kept))
    names = [table.names[i] if table.names else f"column {i + 1}" for i in rest]
    return (f"Not taken for positions: {listed(names)}.",) if rest else ()


def _axis(name: str) -> str | None:
    if found := _AXIS.match(name):
        return (found[1] or found[2]).lower()
    return "x" if _POSITION.match(name) else None


def _unwrapped(table: Columns, among: list[int]) -> list[int]:
    return [i for i in among if _UNWRAPPED.search(table.names[i])] or among


def _picked(table: Columns, among: list[int], column: str, long: bool) -> list[int]:
    """By the whole name, the name less its unit, the axis, a pattern, or the number from 1."""
    if column == "*" and not long:
        return among
    for fits in (
        lambda name: name == column,
        lambda name: bare_name(name) == bare_name(column),
        lambda name: _axis(name) == column.lower() and not _NO_POSITION.match(name),
        lambda name: fnmatchcase(name, column),
    ):
        if table.names and (found := [i for i in among if fits(table.names[i])]):
            found = _unwrapped(table, found)
            if long and len(found) > 1:
                raise _ask(table, found, f"Several columns fit {column!r}")
            return found
    if column.isdecimal() and int(column) - 1 in among:
        return [int(column) - 1]
    raise _ask(table, among, f"No column of positions is called {column!r}")


def _ask(table: Columns, among: list[int], trouble: str, besides: str = "") -> InputError:
    names = [repr(table.names[i]) if table.names else str(i + 1) for i in among]
    return InputError(f"{trouble}. Give --column with one of {listed(names)}{besides}.")
