"""The paper's formulas for a = 1, evaluated as printed.

`analytic` has faster and more general ones, but testing those would not test the paper. These use
plain trapezoids, and need an engine with L = γ = k_B = 1 whose only break is at x = ½.
"""

import numpy as np

from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_NODES_PER_BRANCH = 4001


def activation_temperature(engine: Engine) -> float:
    """k_B T_act: the harmonic mean of k_B T over the height climbed. For any engine."""
    edges = np.union1d(engine.potential_energy.knots, engine.thermal_energy.knots)
    edges = np.union1d(edges, np.linspace(0, 1, 513))
    nodes, weights = np.polynomial.legendre.leggauss(4)
    widths = np.diff(edges)[:, None]
    fractions = (edges[:-1, None] + widths * (nodes + 1) / 2).ravel()
    uphill = (widths * weights).ravel() * np.maximum(engine.potential_energy.slope(fractions), 0)
    return float(uphill.sum() / (uphill / engine.thermal_energy.value(fractions)).sum())


class PaperFormulas:
    """Φ, 𝒢, ℛ, J and P on a grid that holds x = ½ twice, and their first variations."""

    def __init__(self, engine: Engine) -> None:
        up, down = np.linspace(0, 0.5, _NODES_PER_BRANCH), np.linspace(0.5, 1, _NODES_PER_BRANCH)
        self.x = np.r_[up, down]
        self.uphill = np.arange(self.x.size) < up.size
        inside = self.x + np.where(self.uphill, -1e-13, 1e-13) * (self.x == 0.5)
        self.temperature = engine.thermal_energy.value(inside)
        self.slope = engine.potential_energy.slope(inside) + engine.load
        self.a_integral = self.total(self.uphill / self.temperature)
        self.b_integral = self.total(~self.uphill / self.temperature)
        self.action = self.running(self.slope / self.temperature)
        self.affinity = -float(self.action[-1])
        self.kernel = self._wrapped(np.exp(self.action))
        self._weight = np.exp(-self.action) / self.temperature
        self.resistance = self.total(self._weight * self.kernel)
        self.current = float(-np.expm1(-self.affinity) / self.resistance)
        self.density = self._weight * self.kernel / self.resistance

    def running(self, values: Array) -> Array:
        """∫₀ˣ."""
        return np.r_[0, np.cumsum(np.diff(self.x) * (values[1:] + values[:-1]) / 2)]

    def total(self, values: Array) -> float:
        return float(self.running(values)[-1])

    def _wrapped(self, values: Array) -> Array:
        """∫ₓᴸ + exp(Φ_L) ∫₀ˣ."""
        behind = self.running(values)
        return behind[-1] - behind + np.exp(-self.affinity) * behind

    def resistance_response(self, shift: Array) -> float:
        """δ ln ℛ when the action changes by `shift`, at a fixed explicit 1/T."""
        growth = np.exp(self.action)
        seam = np.exp(-self.affinity) * shift[-1] * self.running(growth)
        kernel_shift = self._wrapped(shift * growth) + seam
        return self.total(self._weight * (kernel_shift - shift * self.kernel)) / self.resistance

    def barrier_terms(self) -> tuple[float, float]:
        """The two sides of the barrier balance: K/(exp 𝒜 − 1), and ∂ ln ℛ/∂U₀."""
        gain = 2 * (self.b_integral - self.a_integral) / np.expm1(self.affinity)
        shift = self.running(np.where(self.uphill, 2, -2) / self.temperature)
        return float(gain), self.resistance_response(shift)

    def load_cost(self) -> float:
        """−∂ ln J/∂f = M/(exp 𝒜 − 1) + ∂ ln ℛ/∂f."""
        drive = (self.a_integral + self.b_integral) / np.expm1(self.affinity)
        return float(drive) + self.resistance_response(self.running(1 / self.temperature))

    def variations(self, heating: Array) -> dict[str, float]:
        """The first-order change of each objective when T grows by `heating`."""
        local = heating / self.temperature**2
        shift = -self.running(self.slope * local)
        explicit = self.total(self.density * heating / self.temperature)
        log_current = -shift[-1] / np.expm1(self.affinity) - self.resistance_response(shift)
        current = float(self.current * (log_current + explicit))
        branch = np.where(self.uphill, 1, -self.a_integral / self.b_integral) / self.b_integral
        return {
            "efficiency": self.total(branch * local),
            "current": current,
            "entropy_production": self.affinity * current - self.current * shift[-1],
            "shannon_entropy": self.total(self.density * self._adjoint_slope() * heating),
        }

    def _adjoint_slope(self) -> Array:
        """χ′, where −Tχ′ + U′χ = −ln P + Λ, χ is periodic and ∫χ = 0."""
        growth, log_density = np.exp(self.action), np.log(self.density)
        driven = growth * self.running(self._weight * log_density)
        free = np.array([growth, -growth * self.running(self._weight)])  # per χ(0) and per Λ
        conditions = [free[:, -1] - free[:, 0], [self.total(part) for part in free]]
        start, multiplier = np.linalg.solve(conditions, [-driven[-1], -self.total(driven)])
        adjoint = driven + start * free[0] + multiplier * free[1]
        return (self.slope * adjoint + log_density - multiplier) / self.temperature
