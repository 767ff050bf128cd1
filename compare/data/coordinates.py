"""What data can tell of the conventions a and b, which act only through w = T^a γ^(−b)."""

import numpy as np

from heatengine import conventions
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_NO_EFFECT = 1e-7
_APART = 0.15
"""a and b are fitted apart if this share of ln w has a shape that the whole noise cannot give."""


class ConventionCoordinates:
    """The numbers that stand for a convention in a fit.

    Usually that is one number, the a = b of the whole noise. It is a and b where T and γ vary in
    different shapes, b alone where T/γ is uniform, and nothing where both are.

    Attributes:
        names: Those of "a" and "b" that can be fitted.
        declared: Their values in the engine's own convention.
    """

    def __init__(self, engine: Engine) -> None:
        s = (np.arange(2000) + 0.5) / 2000
        logs = np.log([engine.thermal_energy.value(s), 1 / engine.friction_curve.value(s)])
        logs = (logs - logs.mean(axis=1, keepdims=True)) / np.sqrt(s.size)
        whole = logs.sum(axis=0)
        size = np.linalg.norm(whole)
        self._engine, self._anchor = engine, np.array([engine.a, engine.b])
        self.names: tuple[str, ...] = ("a", "b")
        self._directions = self._weights = np.eye(2)
        if not engine.friction_varies:
            self.names, self._anchor = ("a",), np.full(2, engine.a)
            self._directions, self._weights = np.ones((1, 2)), np.array([[1.0, 0.0]])
            if engine.thermal_energy.maximum <= engine.thermal_energy.minimum * (1 + _NO_EFFECT):
                self.names, self._directions, self._weights = (), np.empty((0, 2)), np.empty((0, 2))
        elif size < _NO_EFFECT:
            self.names, self._directions = ("b",), np.array([[0.0, 1.0]])
            self._weights = np.array([[-1.0, 1.0]])
        else:
            shares = logs @ whole / size**2
            apart = np.linalg.norm(logs[0] - shares[0] * whole) / size
            if apart < _APART:
                self.names, self._directions, self._weights = ("a",), np.ones((1, 2)), shares[None]
            if apart < _NO_EFFECT:
                self._anchor = np.full(2, shares @ self._anchor)
        self.declared = self.of(engine.a, engine.b)

    def of(self, a: float, b: float) -> Array:
        """What a fit would find in data that follow this convention."""
        offset = self._engine.a if self.names == ("b",) else 0
        return np.round(self._weights @ [a, b] + offset, 9) + 0.0

    def convention(self, values: Array) -> tuple[float, float]:
        """The a and b at these coordinates."""
        a, b = self._anchor + (values - self.declared) @ self._directions
        return float(a), float(b)

    @property
    def named(self) -> dict[str, tuple[float, float]]:
        """The a and b of each named convention. At uniform friction the physical one is Itô."""
        whole = {name: (a, a) for a, name in conventions.TITLES.items()}
        return whole | ({"physical": (1.0, 0.0)} if self._engine.friction_varies else {})
