"""The check on each option of a simulation or a validation, wherever that option is given."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from heatengine import conventions
from heatengine.checks import known_name, positive, real, share, whole_number
from heatengine.errors import InputError
from sde import limits
from sde.methods import scheme_name

METHODS = ("auto", "direct", "milestoning")


def _burn_in(name: str, value: object) -> float:
    if not 0 <= (time := real(name, value)) < math.inf:
        raise InputError(f"{name} is {value!r}. Give a finite time from 0 up, or leave it out.")
    return time


def _optional(check: Callable[[str, Any], Any]) -> Callable[[str, Any], Any]:
    return lambda name, value: None if value is None else check(name, value)


CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "tolerance": share,
    "density_tolerance": share,
    "diffusion_tolerance": _optional(share),
    "max_seconds": positive,
    "dt": _optional(positive),
    "time": _optional(positive),
    "burn_in": _optional(_burn_in),
    "walkers": partial(whole_number, least=limits.FEWEST_WALKERS, most=limits.MOST_WALKERS),
    "bins": partial(whole_number, least=1, most=limits.MOST_BINS),
    "method": partial(known_name, known=METHODS),
    "scheme": _optional(lambda _name, value: scheme_name(value)),
    "simulate_as": _optional(lambda _name, value: conventions.parse(value)),
}


def checked(**options: object) -> dict[str, Any]:
    """The options in their proper types and spellings. A bad one raises InputError."""
    return {name: CHECKS[name](name, value) for name, value in options.items()}
