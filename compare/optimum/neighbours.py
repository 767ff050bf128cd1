"""Admissible designs near a given one, for a simulation to try against it."""

from dataclasses import replace

import numpy as np

from analytic.design.curves import profile_rows, steepest, tabulated, with_potential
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
    stalls = not (engine.has_walls or engine.mass)
    force = solve(engine).stall_force if stalls else problem.energy / engine.length
    for name, key, stand_in in (
        ("barrier", "potential.barrier", problem.energy),
        ("load", "load", force),
    ):
        if name in problem.over:
            value = getattr(engine, name)
            step = _SCALAR_STEP * abs(value or stand_in)
            for label, moved in (("lower", value - step), ("higher", value + step)):
                if moved >= 0 or (name == "load" and engine.has_walls):
                    found[f"{label} {name}"] = engine.frozen().override({key: moved})
    if "temperature" in problem.over:
        found |= _other_profiles(replace(problem, engine=engine, over=("temperature",)))
    if "potential" in problem.over:
        found |= _other_potentials(problem, engine)
    return {
        name: other
        for name, other in found.items()
        if not problem.forward_only or solve(other).affinity >= 0
    }


def _other_potentials(problem: Problem, engine: Engine) -> dict[str, Engine]:
    x, values = profile_rows(engine, "potential")
    s, heights = engine.fraction(x), values / problem.energy
    bulge = 4 * _SHIFT * s * (1 - s)
    shapes = {
        "shallower potential": (s, heights * (1 - _SCALAR_STEP)),
        "deeper potential": (s, heights * (1 + _SCALAR_STEP)),
        "potential shifted left": _turned(s, heights, 1 - _SHIFT),
        "potential shifted right": _turned(s, heights, _SHIFT),
        "potential squeezed left": (s - bulge, heights),
        "potential squeezed right": (s + bulge, heights),
    }
    bound = (problem.max_force or np.inf) * engine.length / problem.energy
    found = {}
    for name, (rows, moved) in shapes.items():
        # Clip the slopes, and close the ring again by easing the side that is left longer.
        rise = np.clip(np.diff(moved), -bound * np.diff(rows), bound * np.diff(rows))
        up, down = rise.clip(0).sum(), -rise.clip(max=0).sum()
        if min(up, down) > 0:
            rise *= min(up, down) / np.where(rise > 0, up, down)
        moved = np.append(0, rise.cumsum())
        if np.ptp(np.interp(s, rows, moved) - heights) > 1e-3 * np.ptp(heights):
            found[name] = with_potential(problem, engine, rows, moved)
    return found


def _other_profiles(problem: Problem) -> dict[str, Engine]:
    engine = problem.engine
    x, values = profile_rows(engine)
    s = engine.fraction(x)
    chill = np.clip(np.log(values / problem.hot) / problem.floor, 0, 1)  # 0 is hot, and 1 cold
    between, bulge = chill * (1 - chill), 4 * _SHIFT * s * (1 - s)
    # Each of these keeps the bounds, the order of a monotone profile, and fixed ends.
    profiles = {
        "squeezed left": (s - bulge, chill),
        "squeezed right": (s + bulge, chill),
        "more contrast": (s, chill + 0.5 * between * (2 * chill - 1)),
    }
    # A new jump at the seam, close to another, would force a tiny time step on the simulation.
    open_seam = problem.monotone or chill[0] != chill[-1] or not np.any(np.diff(s) == 0)
    if open_seam and not problem.closed:
        profiles["nearer exponential"] = s, chill + _BLEND * (s - chill)
    if problem.fixed_ends and problem.continuous:
        profiles["warmer"] = s, chill - 4 * _BLEND * between
        profiles["cooler"] = s, chill + 4 * _BLEND * between
    else:
        profiles["warmer"] = s, chill * (1 - _BLEND)
        profiles["cooler"] = s, chill + _BLEND * (1 - chill)
    if problem.closed or not (problem.monotone or problem.continuous or engine.has_walls):
        profiles["shifted left"] = _turned(s, chill, 1 - _SHIFT)
        profiles["shifted right"] = _turned(s, chill, _SHIFT)

    probes = np.linspace(0, 1, 500)
    own = engine.thermal_energy.value(probes)
    engines = {
        name: tabulated(problem, rows, moved * problem.floor, problem.scalars)
        for name, (rows, moved) in profiles.items()
    }
    return {
        name: other
        for name, other in engines.items()
        if np.abs(other.thermal_energy.value(probes) / own - 1).max() > -1e-3 * problem.floor
        and steepest(*profile_rows(other)) <= (problem.max_gradient or np.inf)
    }


def _turned(s: Array, values: Array, shift: float) -> tuple[Array, Array]:
    """The rows of the same profile, moved round the ring."""
    rows, twice = np.concatenate((s - 1, s)) + shift, np.tile(values, 2)
    inside = (rows > 0) & (rows < 1)
    inside[len(s)] &= values[0] != values[-1]  # the old seam needs two rows only at a jump
    first, last = np.interp([1e-12, 1 - 1e-12], rows, twice)
    return np.r_[0.0, rows[inside], 1.0], np.r_[first, twice[inside], last]
