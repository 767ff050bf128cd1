"""Admissible designs near a given one, for a simulation to try against it."""

import numpy as np

from analytic.design.curves import profile_rows, tabulated
from analytic.design.problem import Problem
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

# Far enough that a simulation can tell a slope, and near enough to stay on the same hill.
_SCALAR_STEP = 0.15
_SHIFT = 0.03
_BLEND = 0.1


def neighbours(problem: Problem, engine: Engine) -> dict[str, Engine]:
    """By name, the designs that differ a little from `engine` and obey the problem's limits."""
    found = {}
    for name, key, stand_in in (
        ("barrier", "potential.barrier", problem.energy),
        ("load", "load", solve(engine).stall_force),
    ):
        if name in problem.over:
            value = getattr(engine, name)
            step = _SCALAR_STEP * (value or stand_in)
            for label, moved in (("lower", value - step), ("higher", value + step)):
                if moved >= 0:
                    found[f"{label} {name}"] = engine.frozen().override({key: moved})
    if "temperature" in problem.over:
        found |= _other_profiles(problem, engine)
    return {
        name: other
        for name, other in found.items()
        if not problem.forward_only or solve(other).affinity >= 0
    }


def _other_profiles(problem: Problem, engine: Engine) -> dict[str, Engine]:
    x, values = profile_rows(engine)
    s = x / engine.length
    chill = np.clip(np.log(values / problem.hot) / problem.floor, 0, 1)  # 0 is hot, and 1 cold
    between, bulge = chill * (1 - chill), 4 * _SHIFT * s * (1 - s)
    # Each of these keeps the bounds, the order of a monotone profile, and fixed ends.
    profiles = {
        "squeezed left": (s - bulge, chill),
        "squeezed right": (s + bulge, chill),
        "more contrast": (s, chill + 0.5 * between * (2 * chill - 1)),
    }
    # A new jump at the seam, close to another, would force a tiny time step on the simulation.
    if problem.monotone or chill[0] != chill[-1] or not np.any(np.diff(s) == 0):
        profiles["nearer exponential"] = s, chill + _BLEND * (s - chill)
    if problem.fixed_ends and problem.smoothness:
        profiles["warmer"] = s, chill - 4 * _BLEND * between
        profiles["cooler"] = s, chill + 4 * _BLEND * between
    else:
        profiles["warmer"] = s, chill * (1 - _BLEND)
        profiles["cooler"] = s, chill + _BLEND * (1 - chill)
    if not (problem.monotone or problem.smoothness):
        profiles["shifted left"] = _turned(s, chill, 1 - _SHIFT)
        profiles["shifted right"] = _turned(s, chill, _SHIFT)

    scalars = np.array([engine.barrier, engine.load * engine.length]) / problem.energy
    probes = np.linspace(0, 1, 500)
    own = engine.thermal_energy.value(probes)
    engines = {
        name: tabulated(problem, rows, moved * problem.floor, scalars)
        for name, (rows, moved) in profiles.items()
    }
    return {
        name: other
        for name, other in engines.items()
        if np.abs(other.thermal_energy.value(probes) / own - 1).max() > -1e-3 * problem.floor
    }


def _turned(s: Array, values: Array, shift: float) -> tuple[Array, Array]:
    """The rows of the same profile, moved round the ring."""
    rows, twice = np.concatenate((s - 1, s)) + shift, np.tile(values, 2)
    inside = (rows > 0) & (rows < 1)
    inside[len(s)] &= values[0] != values[-1]  # the old seam needs two rows only at a jump
    first, last = np.interp([1e-12, 1 - 1e-12], rows, twice)
    return np.r_[0.0, rows[inside], 1.0], np.r_[first, twice[inside], last]
