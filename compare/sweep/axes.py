"""Reads a `[sweep]` table: engine keys, each with a list or a range of values."""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from heatengine import conventions
from heatengine.checks import finite, known_name, unknown, whole_number
from heatengine.errors import InputError
from heatengine.overrides import KEYS, SECTION_KEYS, unknown_key

Value = float | str
Axes = dict[str, tuple[Value, ...]]

MOST_POINTS = 1_000_000

_NAME_KEYS = {"shape", "profile", "formula", "file"}
_COLUMN_KEYS = {"column", "x_column"}
_LIST_KEYS = {"breaks", "x", "values"}
_RANGE_KEYS = ("from", "to", "points", "scale")
_SCALES = ("linear", "log", "logarithmic")
_EXAMPLE = "a list such as [1, 2, 4], or a range such as {from = 1, to = 8, points = 15}"


def read_axes(table: object) -> Axes:
    """The values of each swept key, in the order given."""
    if not isinstance(table, Mapping) or not (entries := list(_dotted(table))):
        raise InputError(
            f"There is nothing to sweep. In a [sweep] table, give each engine key {_EXAMPLE}."
        )
    axes: Axes = {}
    for key, given in entries:
        if key in axes:
            raise InputError(f"{key} is swept twice. Remove one of them.")
        axes[key] = _values(key, given)
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(
            f"The sweep has {count:,} points, but the limit is {MOST_POINTS:,}. "
            "Use fewer values, or split it into several studies."
        )
    return axes


def canonical(key: str, value: Value) -> Value:
    """One spelling for equal values: 2 and 2.0, or "ito" and 1."""
    if key == "convention":
        return conventions.parse(value)
    return value if isinstance(value, str) else float(value) + 0.0  # adding 0 turns −0 into 0


def _dotted(table: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """Without quotes, TOML reads `potential.barrier` as a table inside a table."""
    for key, given in table.items():
        if key in SECTION_KEYS and isinstance(given, Mapping):
            yield from ((f"{key}.{name}", values) for name, values in given.items())
        else:
            yield str(key), given


def _values(key: str, given: object) -> tuple[Value, ...]:
    if key in SECTION_KEYS:
        kind = f"{key}.{SECTION_KEYS[key][0]}"
        raise InputError(f'{key} is a section. Sweep one of its keys, such as "{kind}".')
    if key not in KEYS:
        homes = [known for known in KEYS if known.endswith(f".{key.rpartition('.')[2]}")]
        if homes:
            raise InputError(f'Unknown [sweep] key {key!r}. Did you mean "{homes[0]}"?')
        raise unknown_key(key) if "." in key else unknown("[sweep] key", key, _plain_keys())
    if key.rpartition(".")[2] in _LIST_KEYS:
        raise InputError(f"{key} cannot be swept. Put each table in a file, and sweep the file.")
    if isinstance(given, Mapping):
        given = _range(key, given)
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{key} is swept over {reprlib.repr(given)}. Give {_EXAMPLE}.")
    values = tuple(_value(key, value) for value in given)
    if not values:
        raise InputError(f"{key} is swept over an empty list. Give {_EXAMPLE}.")
    value, times = Counter(canonical(key, value) for value in values).most_common(1)[0]
    if times > 1:
        raise InputError(f"{key} takes the value {value!r} {times} times. Give each value once.")
    return values


def _plain_keys() -> list[str]:
    return [key for key in KEYS if key.rpartition(".")[2] not in _LIST_KEYS]


def _value(key: str, value: object) -> Value:
    """The type is checked here. Whether the value makes an engine is that point's own affair."""
    name = key.rpartition(".")[2]
    if isinstance(value, str) and name in {*_NAME_KEYS, *_COLUMN_KEYS, "convention"}:
        return str(value)
    if name in _NAME_KEYS:
        raise InputError(f"A value of {key} is {reprlib.repr(value)}. Give text, in quotes.")
    number = finite(f"A value of {key}", value)
    return int(value) if isinstance(value, Integral) else number


def _range(key: str, given: Mapping[str, Any]) -> list[float]:
    for name in given.keys() - _RANGE_KEYS:
        raise unknown(f"key in the range of {key}:", name, _RANGE_KEYS)
    if missing := [name for name in _RANGE_KEYS[:3] if name not in given]:
        raise InputError(f"The range of {key} has no {missing[0]!r}. Give {_EXAMPLE}.")
    first, last = (finite(f"{key}: {end!r}", given[end]) for end in ("from", "to"))
    points = whole_number(f"{key}: 'points'", given["points"], 2, MOST_POINTS)
    scale = known_name(f"The scale of {key}", given.get("scale", "linear"), _SCALES)
    if scale == "linear":
        values = np.linspace(first, last, points)
        values[np.abs(values) < 1e-15 * max(abs(first), abs(last))] = 0
    else:
        if min(first, last) <= 0 <= max(first, last):
            raise InputError(
                f"The range of {key} goes from {first:g} to {last:g}, but a logarithmic range "
                "cannot reach or cross 0. Move that end, or use a linear range."
            )
        values = np.geomspace(first, last, points)
    # Rounded, so that 0.3 is the 0.3 that a user would type or look for, on every machine.
    return [float(f"{value:.13g}") for value in values]
