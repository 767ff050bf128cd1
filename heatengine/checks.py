"""Checks on single values, with the messages that go with them."""

import math
import re
import reprlib
import unicodedata
from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches
from functools import lru_cache
from numbers import Integral, Real

from heatengine.errors import InputError


def real(name: str, value: object) -> float:
    """`value` as a float, if it is a number. It may be infinite or NaN."""
    if type(value) is float:  # asking an abstract class takes far longer
        return value
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(
            f"{name} is {reprlib.repr(value)}, but it must be a number, such as 2 or 0.25, "
            "without quotes or units."
        )
    try:
        return float(value)
    except OverflowError:
        return math.inf


def finite(name: str, value: object) -> float:
    number = real(name, value)
    if not math.isfinite(number):
        raise InputError(f"{name} is {number}, but it must be a finite number.")
    return number


def positive(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} is {number:g}, but it must be positive.")
    return number


def not_negative(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} is {number:g}, but it must be 0 or more.")
    return number


def optional(check: Callable[[str, object], float]) -> Callable[[str, object], float | None]:
    """The same check, for a value that may be None."""
    return lambda name, value: None if value is None else check(name, value)


def absolute_temperature(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(
            f"{name} is {number:g}, but temperatures are absolute and must be positive. "
            "If this is Celsius, convert it to kelvin."
        )
    return number


def fraction(name: str, value: object) -> float:
    number = finite(name, value)
    if not 0 < number < 1:
        raise InputError(
            f"{name} is {number:g}, but it is a fraction of the length and must lie strictly "
            "between 0 and 1."
        )
    return number


def share(name: str, value: object) -> float:
    """A relative tolerance."""
    number = positive(name, value)
    if number >= 1:
        raise InputError(f"{name} is {number:g}, but it is a fraction below 1. For 1%, give 0.01.")
    return number


def whole_number(name: str, value: float, least: int, most: int) -> int:
    """`value` as an int, if it is whole and within its limits."""
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not least <= value <= most:
        raise InputError(
            f"{name} is {value!r}, but the limits are {least:,} and {most:,}. "
            "Give a whole number between them."
        )
    return int(value)


@lru_cache(maxsize=1024)  # a sweep spells the same keys at every point
def plain_name(text: str) -> str:
    """A name without case, accents or variety in its dashes: 'Anti Itô' is 'anti-ito'."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\s_\-\u2010-\u2015\u2212]+", "-", bare.strip())


def known_name(what: str, name: object, known: Collection[str]) -> str:
    """The one of `known` that `name` spells, whatever its case and dashes."""
    plain = plain_name(str(name))
    if plain in known:
        return plain
    hint = "".join(f" Did you mean {near}?" for near in get_close_matches(plain, known, n=1))
    raise InputError(f"{what} is {reprlib.repr(name)}.{hint} Choose one of {', '.join(known)}.")


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, suggesting the nearest that is."""
    choices = list(known)
    nearest = get_close_matches(str(name).casefold(), choices, n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    return InputError(
        f"Unknown {what} {reprlib.repr(name)}.{hint} Choose from: {', '.join(choices)}."
    )
