"""The entropy that a path produces, which in the stationary state depends on its two ends alone."""

import numpy as np

from analytic.overdamped.integrals import stationary_state
from analytic.quadrature import interpolate
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_POINTS = 2**14


class PathEntropy:
    """Δs = −Δψ in units of k_B, with ψ = Φ + ln(wP). ψ is continuous, and falls by A in a turn."""

    def __init__(self, engine: Engine) -> None:
        state = stationary_state(engine)
        action = state.action
        at_nodes = state.log_density - action.log_speed + action.at_nodes()
        self._fractions = np.union1d(np.linspace(0, 1, _POINTS + 1), action.panels.edges)
        self._values = interpolate(action.panels.edges, at_nodes, self._fractions)
        self._affinity = 0.0 if engine.has_walls else action.affinity

    def between(self, start: Array, end: Array) -> Array:
        """From one unwrapped x/L to another."""
        return self._at(start) - self._at(end)

    def _at(self, unwrapped: Array) -> Array:
        turns, fractions = np.divmod(unwrapped, 1)
        return np.interp(fractions, self._fractions, self._values) - turns * self._affinity
