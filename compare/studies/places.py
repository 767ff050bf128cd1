"""Where an engine's convention lies in a convention study, and what it is called there."""

from heatengine import conventions
from heatengine.engine import Engine

Place = float | str
"""The a of the whole noise, or "physical" or "as given" where a and b differ and both matter."""


def is_isothermal(engine: Engine) -> bool:
    return engine.thermal_energy.minimum == engine.thermal_energy.maximum


def place_of(engine: Engine) -> Place:
    """b has no effect at uniform friction, and a has none at uniform temperature."""
    if engine.a == engine.b or not engine.friction_varies:
        return engine.a
    if is_isothermal(engine):
        return engine.b
    return "physical" if (engine.a, engine.b) == (1, 0) else "as given"


def label(place: Place) -> str:
    """Such as 'Itô (a = 1)' or 'physical'."""
    return place if isinstance(place, str) else conventions.label(place)


def brief(place: Place) -> str:
    """Such as '0.5' or 'physical'."""
    return place if isinstance(place, str) else f"{place:g}"
