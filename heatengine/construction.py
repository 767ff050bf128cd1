"""Checks the fields given to an engine, fills in their defaults, and makes its curves."""

from typing import Any

from heatengine import conventions
from heatengine.errors import InputError
from heatengine.fields import EngineFields, declared
from heatengine.shapes import roles
from heatengine.shapes.custom import Custom
from heatengine.shapes.domain import Domain, domain_of
from heatengine.shapes.friction import friction_curve, varies
from heatengine.shapes.roles import ROLES, shapes_of
from heatengine.shapes.temperatures import Compensating


def complete(engine: EngineFields) -> None:
    """Replace what was given by what is kept, and add the attributes that follow from it."""
    kept = vars(engine)
    unset = set()
    for name, own in declared(engine).items():
        if kept[name] is own or kept[name] is None:
            unset.add(name)
        given = own.default if kept[name] is own else kept[name]
        if own.check:
            kept[name] = own.check(name, given)
        elif name in unset and not ROLES[name].shapes:
            kept[name] = own.default
        else:
            kept[name] = ROLES[name].shape(given)
    if engine.diffusivity is not None:
        if "friction" not in unset:
            raise InputError(
                "friction and diffusivity are both given, but each fixes the other: "
                "friction = k_B T/diffusivity. Remove one of them."
            )
        kept["friction"] = None
    if engine.has_walls and "load" in unset:
        kept["load"] = 0.0
    shapes = roles.bound(shapes_of(engine), engine.parameters)
    kept.update(shapes)
    domain = domain_of(shapes, engine.boundary, engine.length, engine.origin)
    kept.update(length=domain.length, origin=domain.origin)
    for role, shape in shapes.items():
        if shape.written is not None and not isinstance(shape, Custom):
            unset |= {f"{role}.{key}" for key in shape.settings().keys() - shape.written}
    kept["defaulted"] = frozenset(unset)
    kept.update(_curves(engine, domain))


def _curves(engine: EngineFields, domain: Domain) -> dict[str, Any]:
    """The curves of the shapes, and the attributes that follow from them."""
    energy = roles.potential_curve(engine.potential, domain)
    if isinstance(engine.temperature, Compensating):
        profile = engine.temperature.against(energy, engine.convention, engine.boltzmann)
    else:
        profile = roles.temperature_curve(engine.temperature, domain)
    thermal = profile.scaled(engine.boltzmann)
    friction = friction_curve(engine.friction, engine.diffusivity, thermal, domain)
    friction_varies = varies(friction)
    if friction_varies and isinstance(engine.temperature, Compensating):
        raise InputError(
            "The compensating profile is made for a uniform friction, but this one varies. "
            "Choose another profile, or give one number as `friction`."
        )
    b = engine.convention if engine.friction_convention is None else engine.friction_convention
    return {
        "potential_energy": energy,
        "thermal_energy": thermal,
        "friction_curve": friction,
        "friction_varies": friction_varies,
        "b": conventions.for_friction(b) if friction_varies else 0.0,
    }
