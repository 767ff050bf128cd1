"""The named numbers that an engine's formulas use."""

import reprlib
import unicodedata
from collections.abc import Iterator, Mapping
from keyword import iskeyword

from heatengine.checks import finite
from heatengine.errors import InputError

_TAKEN = ("x", "l", "pi", "π", "e")


def parameter_name(given: object) -> str:
    """The name as a formula is read: with one spelling of µ or ϕ, and with its case."""
    name = unicodedata.normalize("NFKC", str(given)).strip()
    if name.lower() in _TAKEN or iskeyword(name):
        raise InputError(
            f"A parameter is named {name!r}, which already has a meaning in a formula. "
            f"Choose another name, such as {name}0."
        )
    if not name.isidentifier():
        raise InputError(
            f"A parameter is named {reprlib.repr(given)}, which a formula could not use. Use "
            "letters, digits and _, and start with a letter."
        )
    return name


class Parameters(Mapping[str, float]):
    """Numbers by name. Like the engine that holds them, they cannot be changed."""

    def __init__(self, given: object) -> None:
        if not isinstance(given, Mapping | None):
            raise InputError(
                f"parameters is {reprlib.repr(given)}, but it must give a number for each name, "
                "as the line phase = 0.5 does under [parameters]."
            )
        self._values: dict[str, float] = {}
        for spelling, value in (given or {}).items():
            if (name := parameter_name(spelling)) in self._values:
                raise InputError(f"parameters.{name} is given twice. Keep one.")
            self._values[name] = finite(f"parameters.{name}", value)

    def __getitem__(self, name: str) -> float:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(self._values)
