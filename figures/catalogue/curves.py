"""The engines that a figure compares, and their curves in the units of its axes."""

from collections.abc import Iterable

import numpy as np

from analytic.overdamped.stationary import solve
from compare.claims.engines import PROFILES
from figures.catalogue.chart import Kind, Series
from heatengine.engine import Engine

POSITION, TEMPERATURE = "position $x/L$", "temperature $T$"
DENSITY = "probability density of $x/L$"
BASELINE = "exponential"
"""The linear profile's curves lie on this one's, so figures also show their difference."""


def profile_name(engine: Engine) -> str:
    return str(engine.to_dict()["temperature"]["profile"])


def profiles(engine: Engine, names: tuple[str, ...] = PROFILES) -> dict[str, Engine]:
    """The engine with each named profile between its baths, and with its own if that is another."""
    own = profile_name(engine)
    engines = {name: engine.with_profile(name) for name in names}
    return engines if own in (*PROFILES, *names) else {**engines, own: engine.frozen()}


def temperature_curve(label: str, engine: Engine, kind: Kind = "curve") -> Series:
    fractions, energies = engine.thermal_energy.trace()
    return Series(label, fractions, energies / engine.boltzmann, kind=kind)


def density_curve(label: str, engine: Engine) -> Series:
    """L·P against x/L, with both sides of each jump."""
    knots, jumps = engine.knots, engine.jumps
    fractions = np.sort(np.r_[np.union1d(np.linspace(0, 1, 401), knots), jumps[jumps > 0]])
    from_left = np.r_[np.diff(fractions) == 0, True]
    inside = fractions + np.where(from_left, -1e-12, 1e-12)
    density = solve(engine).density_at(engine.position(inside))
    return Series(label, fractions, density * engine.length)


def maxima(series: Iterable[Series], variable: str) -> str:
    """Where the maxima are, for a caption, since two may be too close to read apart."""
    places = [f"{np.ravel(one.x)[0]:.4g} ({one.label})" for one in series if one.kind == "optimum"]
    return (
        f", with arrowheads over the maxima at {variable} = {', '.join(places)}" if places else ""
    )


def setting(engine: Engine, *, without: tuple[str, ...] = ()) -> str:
    """The parameters that a figure holds fixed, for its caption."""
    values = {
        "hot": engine.hot,
        "cold": engine.cold,
        "barrier": engine.barrier,
        "load": engine.load,
        "length": engine.length,
        "friction": engine.friction_curve.maximum,
    }
    usual = {"peak": 0.5, "switch": 0.5, "boltzmann": 1, "mass": 0}
    for holder in (engine.potential, engine.temperature, engine):
        values |= {k: v for k, plain in usual.items() if (v := getattr(holder, k, plain)) != plain}
    texts = {name: f"{value:.6g}" for name, value in values.items()}
    if engine.friction_varies:
        texts["friction"] = f"from {engine.friction_curve.minimum:.6g} to {texts['friction']}"
    words = [f"{name} {text}" for name, text in texts.items() if name not in without]
    walls = " between walls (x counts from the left one)" * engine.has_walls
    words.insert(0, f"a {engine.potential.name} potential{walls}")
    if "convention" not in without and not engine.mass:
        words.append(engine.convention_name)
    return f"With {', '.join(words)}."
