"""Reads a `[sweep]` table: engine keys and job options, each with a list or a range of values."""

from __future__ import annotations

import math
import reprlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from compare.sweep.jobs import JOBS, Job, read_job
from heatengine import conventions
from heatengine.checks import finite, known_name, unknown, whole_number
from heatengine.errors import InputError
from heatengine.overrides import KEYS, KIND_KEY, NUMBER_OR_SECTION, SECTIONS, known_key, plain_key

Value = float | str
Axes = dict[str, tuple[Value, ...]]

MOST_POINTS = 1_000_000

RUN = "run."
"""The start of a swept key that is an option of the job."""
TABLE_KEYS = ("file", "column", "x_column")
SHAPE_KEYS = (*dict.fromkeys(KIND_KEY.values()), "formula", *TABLE_KEYS)
"""The keys of a section that choose its shape."""

_UNSWEPT_OPTIONS = {
    "job": "it decides the table's columns. Write a study for each",
    "over": "it decides the table's columns. Write a study for each",
    "validate": "it decides the table's columns. Write a study for each",
    "seed": "each point has a seed of its own. Run the study again with another --seed",
    "threads": "it changes no number. Give --threads instead",
}
_NAMED = ("convention", "friction_convention", "boundary")
_LIST_KEYS = {"breaks", "x", "values"}
_RANGE_KEYS = ("from", "to", "points", "scale")
_SCALES = ("linear", "log", "logarithmic")
_EXAMPLE = "a list such as [1, 2, 4], or a range such as {from = 1, to = 8, points = 15}"


def read_axes(table: object, job: Job) -> Axes:
    """The values of each swept key, in the order given."""
    if not isinstance(table, Mapping) or not (entries := list(_dotted(table))):
        raise InputError(
            f"There is nothing to sweep. In a [sweep] table, give each engine key {_EXAMPLE}."
        )
    axes: Axes = {}
    for spelling, given in entries:
        key = _key(spelling, job)
        if key in axes:
            raise InputError(f"{key} is swept twice. Remove one of them.")
        axes[key] = _values(key, given, job)
    if (count := math.prod(map(len, axes.values()))) > MOST_POINTS:
        raise InputError(
            f"The sweep has {count:,} points, but the limit is {MOST_POINTS:,}. "
            "Use fewer values, or split it into several studies."
        )
    return axes


def canonical(key: str, value: Value) -> Value:
    """One spelling for equal values: 2 and 2.0, or "ito" and 1."""
    if key == "convention":
        a = conventions.parse(value)
        return "physical" if conventions.is_physical(a) else a
    if key == "friction_convention":
        return conventions.for_friction(conventions.parse(value, key))
    if key == "boundary":
        return plain_key(value)
    return value if isinstance(value, str) else float(value) + 0.0  # adding 0 turns −0 into 0


def study_key(spelling: object) -> str:
    """The one spelling of a dotted key of the engine or of `[run]`."""
    section, _, name = str(spelling).partition(".")
    if plain_key(section) == "sweep":
        raise InputError(f"{spelling} cannot be set. Edit the [sweep] table instead.")
    return RUN + plain_key(name) if plain_key(section) == "run" else known_key(spelling)


def plain_keys(table: Mapping[Any, Any], prefix: str) -> dict[str, Any]:
    """The table with its keys in lower case, and with underscores for dashes and spaces."""
    plain: dict[str, Any] = {}
    for spelling, value in table.items():
        if (key := plain_key(spelling)) in plain:
            raise InputError(f"{prefix}{key} is given twice. Keep one.")
        plain[key] = value
    return plain


def _dotted(table: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """Without quotes, TOML reads `potential.barrier` as a table inside a table."""
    for key, given in table.items():
        is_section = plain_key(key) in (*SECTIONS, "run") and isinstance(given, Mapping)
        if is_section and plain_key(key) in NUMBER_OR_SECTION:
            is_section = not {"from", "to", "points"} & {*map(plain_key, given)}
        if is_section:
            yield from ((f"{key}.{name}", values) for name, values in given.items())
        else:
            yield str(key), given


def _key(spelling: str, job: Job) -> str:
    """The one spelling of a swept key. An option of the job needs no "run." before it."""
    key = ".".join(map(plain_key, spelling.split(".")))
    option = key.removeprefix(RUN)
    if option in _UNSWEPT_OPTIONS:
        raise InputError(f"{RUN}{option} cannot be swept, because {_UNSWEPT_OPTIONS[option]}.")
    if key != option or any(option in other.model_fields for other in JOBS.values()):
        for_simulations = {"bins", "tolerance", "max_seconds"} & type(job).model_fields.keys()
        if option in for_simulations and not job.is_random:
            raise InputError(
                f"Sweeping {RUN}{option} would change nothing, because this {job.name} job "
                "simulates nothing. Remove it."
            )
        return RUN + option
    if key in KIND_KEY and key not in NUMBER_OR_SECTION:
        example = f"{key}.{KIND_KEY[key]}"
        raise InputError(f'{key} is a section. Sweep one of its keys, such as "{example}".')
    if key not in (*KEYS, *SECTIONS) and not key.startswith("parameters."):
        if homes := [known for known in KEYS if known.endswith(f".{key.rpartition('.')[2]}")]:
            raise InputError(f'Unknown [sweep] key {spelling!r}. Did you mean "{homes[0]}"?')
        if "." not in key:
            swept = [known for known in KEYS if known.rpartition(".")[2] not in _LIST_KEYS]
            options = [name for name in type(job).model_fields if job.name != "solve"]
            raise unknown("[sweep] key", spelling, [*swept, "parameters.NAME", *options])
    if key in KEYS and key.rpartition(".")[2] in _LIST_KEYS:
        raise InputError(f"{key} cannot be swept. Put each table in a file, and sweep the file.")
    return known_key(spelling)


def _values(key: str, given: object, job: Job) -> tuple[Value, ...]:
    if isinstance(given, Mapping):
        given = _range(key, plain_keys(given, f"In the range of {key}, "))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"{key} is swept over {reprlib.repr(given)}. Give {_EXAMPLE}.")
    values = tuple(_option(key, v, job) if key.startswith(RUN) else _value(key, v) for v in given)
    if not values:
        raise InputError(f"{key} is swept over an empty list. Give {_EXAMPLE}.")
    value, times = Counter(canonical(key, value) for value in values).most_common(1)[0]
    if times > 1:
        raise InputError(f"{key} takes the value {value!r} {times} times. Give each value once.")
    return values


def _option(key: str, value: object, job: Job) -> Value:
    """The value as the job reads it."""
    name = key.removeprefix(RUN)
    if value is None:
        raise InputError(f"A value of {key} is None. Give the value itself.")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # a range gives floats, and walkers are counted
    return read_job(job.name, job.options | {name: value}).model_dump()[name]


def _value(key: str, value: object) -> Value:
    """The type is checked here. Whether the value makes an engine is that point's own affair."""
    name = key.rpartition(".")[2] if key in KEYS else ""
    if isinstance(value, str) and name in {*SHAPE_KEYS, *_NAMED}:
        return str(value)
    if name in (*SHAPE_KEYS, "boundary") and not name.endswith("column"):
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
