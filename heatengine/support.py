"""Refuses an engine that needs more than a solver or scheme can do."""

import reprlib
from collections.abc import Collection, Mapping

from heatengine.errors import InputError
from heatengine.fields import EngineFields, declared
from heatengine.shapes.shape import Shape

_ALSO_ADMITS = {
    "varying friction": ("friction", "diffusivity", "friction_convention"),
    "boundary": ("origin",),
}


def admitted(engine: EngineFields, fields: Collection[str]) -> set[str]:
    """The engine's fields that may have any value, given those of `Engine.require_support`."""
    names = {"parameters", *fields}
    if isinstance(engine.friction, Shape):
        names.discard("friction")
    return names.union(*(more for field, more in _ALSO_ADMITS.items() if field in fields))


def require_support(engine: EngineFields, others: Mapping[str, object], by: str) -> None:
    """Refuse the engine if there are any `others`: fields neither admitted nor at their default."""
    for name, value in others.items():
        state, remedy = _in_words(engine, name, value)
        raise InputError(f"{state}, but {by} does not support that. {remedy}")


def _in_words(engine: EngineFields, name: str, value: object) -> tuple[str, str]:
    """What the engine has, and how to do without it."""
    match name:
        case "friction" if isinstance(value, Shape):
            return f"The friction is given by a {value.name}", "Give one number for it."
        case "diffusivity":
            return "The friction follows from a diffusivity", "Give a number as `friction` instead."
        case "friction_convention":
            return "friction_convention is set", "Leave it out."
        case "boundary":
            return "The particle is between walls", 'It needs a ring: boundary = "ring".'
        case "mass":
            return f"The particle has a mass of {value:g}", "Give mass = 0 for an overdamped one."
    default = declared(engine)[name].default
    return f"{name} is {reprlib.repr(value)}", f"Leave {name} at its default, {default!r}."
