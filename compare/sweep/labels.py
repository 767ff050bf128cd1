"""Short names for swept keys and values, which still tell each from the others."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import takewhile

from compare.sweep.axes import Value
from heatengine import conventions

_LONGEST = 32
_CONTEXT = 6
"""Shared characters kept on each side of the part that differs."""


def key_label(key: str, keys: Collection[str]) -> str:
    """The key without its section, unless another of the keys would then look the same."""
    name = key.rpartition(".")[2]
    shared = sum(other.rpartition(".")[2] == name for other in keys) > 1
    return key if shared else name.replace("_", " ")


def value_labels(key: str, values: Sequence[Value], digits: int) -> list[str]:
    """A label for each value. Numbers get more digits if they need them to differ."""
    if key in ("convention", "run.simulate_as"):
        return [conventions.label(conventions.parse(value)) for value in values]
    if any(isinstance(value, str | bool) for value in values):
        return _shortened([str(value) for value in values])
    for shown in range(digits, 18):
        labels = [
            str(value) if isinstance(value, int) else f"{value:.{shown}g}" for value in values
        ]
        if len(set(labels)) == len(values):
            break
    return labels


def _shortened(names: list[str]) -> list[str]:
    """Long names lose what they all begin and end with, and then their middles."""
    if max(map(len, names)) <= _LONGEST:
        return names
    if len(names) > 1:
        head = max(_shared(names) - _CONTEXT, 0)
        tail = max(_shared([name[head:][::-1] for name in names]) - _CONTEXT, 0)
        names = [
            "…" * bool(head) + name[head : len(name) - tail] + "…" * bool(tail) for name in names
        ]
    half = _LONGEST // 2
    cut = [name if len(name) <= _LONGEST else f"{name[:half]}…{name[-half:]}" for name in names]
    return cut if len(set(cut)) == len(cut) else names


def _shared(names: list[str]) -> int:
    """How many characters they all begin with."""
    return len(list(takewhile(lambda column: len(set(column)) == 1, zip(*names, strict=False))))
