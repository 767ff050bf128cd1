"""Where an engine lies in a convention study, what it is called, and how far it is from another."""

import numpy as np

from analytic.overdamped.results import Solution
from heatengine import conventions
from heatengine.engine import Engine

Place = float | str
"""The a of the whole noise, MASS, or where a and b differ and both act "physical" or "as given"."""
MASS = "with mass"


def is_isothermal(engine: Engine) -> bool:
    return engine.thermal_energy.minimum == engine.thermal_energy.maximum


def place_of(engine: Engine) -> Place:
    """b has no effect at uniform friction, and a has none at uniform temperature."""
    if engine.mass:
        return MASS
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


def total_variation(one: Solution, other: Solution) -> float:
    """½∫|P − Q| dx, over the bins that the two share. Below the solver's accuracy it is 0."""
    distance = float(np.abs(one.density.probability - other.density.probability).sum() / 2)
    return distance if distance > max(one.accuracy, other.accuracy) else 0.0


def current_gap(one: Solution, reference: Solution) -> float:
    """The difference between two currents, as a share of the second's `current_scale`."""
    return abs(one.current - reference.current) / (reference.current_scale or 1)
