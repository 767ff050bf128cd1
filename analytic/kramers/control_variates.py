"""The functions that make the control variates of a simulation with a mass quietest."""

import math

import numpy as np
from numpy.polynomial import hermite_e

from analytic.kramers.hermite import HermiteSeries, reference_temperature
from analytic.kramers.layers import graded_panels
from analytic.kramers.state import kinetic_state
from analytic.quadrature import interpolate
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_REACH = 6.0
"""Of the tables, in thermal speeds of the hottest place."""
_TRUSTED = 4.0
"""In units of √(T₀/m). The series' error grows as e^(w²/4), so beyond this it is a parabola."""
_MOST_MODES = 64
_DEGREE = 5


def control_variates(
    engine: Engine, positions: int = 513, velocities: int = 65
) -> tuple[Array, Array, Array]:
    """Even velocities v, and u and h with a row for each of the even fractions s from 0 to 1.

    With the generator L, u solves Lu = J and gains 1 in a turn; between walls it is 0. The energy
    h is periodic, and solves Lh = heat_in − heat_sign(s) (γ/m)(T − mv²).
    """
    state, _, modes = kinetic_state(engine)
    balance = state.heat_balance(engine, bins=1)
    changes = balance.edges[1:-1][balance.is_source[1:] != balance.is_source[:-1]]
    series = HermiteSeries(engine, graded_panels(engine, changes), min(modes, _MOST_MODES), _DEGREE)
    edges, energy = series.panels.edges, reference_temperature(engine)
    s = np.linspace(0, 1, positions)
    w = np.linspace(-_REACH, _REACH, velocities) * math.sqrt(engine.thermal_energy.maximum / energy)
    basis = _tamed_polynomials(w, series.modes)

    def tabulated(coefficients: Array) -> Array:
        at_nodes = np.tensordot(basis, coefficients, 1)
        return np.array([interpolate(edges, values, s) for values in at_nodes]).T.copy()

    turns = np.zeros((positions, velocities)) if engine.has_walls else tabulated(series.turns())
    heat = energy * tabulated(series.heat_to_come(balance.sign((edges[:-1] + edges[1:]) / 2)))
    if not engine.has_walls:
        turns[-1], heat[-1] = turns[0] + 1, heat[0]
    return w * math.sqrt(energy / engine.mass), turns, heat


def _tamed_polynomials(w: Array, modes: int) -> Array:
    """Heₙ(w)/√n!, a row for each w."""
    n = np.arange(modes)
    inside = w.clip(-_TRUSTED, _TRUSTED)
    plain = hermite_e.hermevander(inside, modes - 1)
    values = plain + (w - inside)[:, None] * n * np.roll(plain, 1, axis=1)
    values[:, 2] = w**2 - 1
    # Fading the last modes out stops the ringing that a jump would cause.
    return np.asarray(values / np.sqrt(n.clip(1)).cumprod() * np.exp(-8 * (n / modes) ** 8))
