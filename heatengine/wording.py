"""An engine in words: what it is, and what was assumed that its user may not expect."""

from collections.abc import Iterator, Mapping
from operator import attrgetter

from heatengine.fields import EngineFields
from heatengine.shapes.custom import Table
from heatengine.shapes.notes import shape_notes
from heatengine.shapes.roles import shapes_of

_WITH_UNITS = ("load", "potential.barrier", "temperature.hot", "temperature.cold", "friction")


def in_brief(name: str, value: object) -> str:
    """A field as it stands in the engine's description."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {number:g}" for key, number in value.items())
    return f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}"


def notes(engine: EngineFields) -> Iterator[str]:
    for role, shape in shapes_of(engine).items():
        yield from shape_notes(role, shape, engine.length, "length" not in engine.defaulted)
    yield from _default_notes(engine)


def _default_notes(engine: EngineFields) -> Iterator[str]:
    """The defaults suit units in which k_B T and L are near 1. In others they need saying."""
    thermal = engine.thermal_energy.maximum
    unusual_energy = not 1e-2 <= thermal <= 1e2
    if engine.boltzmann == 1 and not unusual_energy and 1e-3 <= engine.length <= 1e3:
        return
    keys = [*_WITH_UNITS, *(["boltzmann"] if unusual_energy else [])]
    if not any(isinstance(shape, Table) for shape in shapes_of(engine).values()):
        keys.append("length")
    unset = [f"{key} = {attrgetter(key)(engine):g}" for key in keys if key in engine.defaulted]
    if not unset:
        return
    note = f"Never set, and so taken as plain numbers in your units: {', '.join(unset)}."
    if "load" in engine.defaulted:
        work = engine.load * engine.length / thermal
        note += f" That default load takes {work:.3g} k_B T a period: give load = 0 for none."
    yield note
