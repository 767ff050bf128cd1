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


def require_support(
    engine: EngineFields, not_default: Mapping[str, object], by: str, fields: Collection[str]
) -> None:
    """As `Engine.require_support`, given the fields that are not at their defaults."""
    admitted = {"parameters", *fields}
    if isinstance(engine.friction, Shape):
        admitted.discard("friction")
    admitted.update(name for field in fields for name in _ALSO_ADMITS.get(field, ()))
    for name, value in not_default.items():
        if name not in admitted:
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
