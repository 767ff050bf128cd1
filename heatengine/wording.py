"""An engine in words: what it is, and what was assumed that its user may not expect."""

from collections.abc import Iterator, Mapping
from operator import attrgetter

from heatengine.fields import EngineFields
from heatengine.shapes.custom import Table
from heatengine.shapes.domain import Domain
from heatengine.shapes.friction import varies
from heatengine.shapes.notes import shape_notes
from heatengine.shapes.roles import shapes_of
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import Compensating

PHYSICAL = "The physical convention, the limit of small mass, is"

_WITH_UNITS = ("load", "potential.barrier", "temperature.hot", "temperature.cold", "friction")


def in_brief(name: str, value: object) -> str:
    """A field as it stands in the engine's description."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {number:g}" for key, number in value.items())
    return f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"


def friction_in_brief(engine: EngineFields, domain: Domain) -> list[str]:
    """The friction or diffusivity in the engine's description, unless it is the default."""
    name = "friction" if engine.diffusivity is None else "diffusivity"
    if not isinstance(given := getattr(engine, name), Shape):
        return [] if (name, given) == ("friction", 1) else [in_brief(name, given)]
    curve = domain.curve(given)
    return [f"{given.name} {name} ({curve.minimum:g} to {curve.maximum:g})"]


def notes(engine: EngineFields, domain: Domain) -> Iterator[str]:
    for role, shape in shapes_of(engine).items():
        yield from shape_notes(role, shape, domain, "length" not in engine.defaulted)
    if isinstance(engine.temperature, Compensating) and engine.has_walls and engine.load:
        yield "The temperature compensates the potential but not the load, which tilts the density."
    yield from _convention_notes(engine)
    yield from _default_notes(engine)


def _convention_notes(engine: EngineFields) -> Iterator[str]:
    for_temperature = engine.convention != 1 and varies(engine.thermal_energy)
    if engine.mass:
        if engine.convention != 1 or engine.b or engine.friction_convention is not None:
            yield "With a mass, the convention has no effect."
        return
    if engine.friction_varies and (for_temperature or engine.b):
        yield f'{PHYSICAL} a = 1 with b = 0: "physical".'
    elif for_temperature:
        yield f"{PHYSICAL} Itô (a = 1)."
    if engine.friction_convention is not None and not engine.friction_varies:
        yield "friction_convention has no effect, because the friction is uniform."


def _default_notes(engine: EngineFields) -> Iterator[str]:
    """The defaults suit units in which k_B T and L are near 1. In others they need saying."""
    thermal = engine.thermal_energy.maximum
    unusual_energy = not 1e-2 <= thermal <= 1e2
    if engine.boltzmann == 1 and not unusual_energy and 1e-3 <= engine.length <= 1e3:
        return
    keys = [*_WITH_UNITS, *(["boltzmann"] if unusual_energy else [])]
    if not any(isinstance(shape, Table) for shape in shapes_of(engine).values()):
        keys.append("length")
    if engine.diffusivity is not None:
        keys.remove("friction")
    if engine.has_walls:  # where the default is no load, in any units
        keys.remove("load")
    unset = [f"{key} = {attrgetter(key)(engine):g}" for key in keys if key in engine.defaulted]
    if not unset:
        return
    note = f"Never set, and so taken as plain numbers in your units: {', '.join(unset)}."
    if "load" in engine.defaulted and engine.load:
        work = engine.load * engine.length / thermal
        note += f" That default load takes {work:.3g} k_B T a period: give load = 0 for none."
    yield note
