"""Euler's step after the Lamperti transform, which is right at jumps in every convention.

In y = ∫dx/√(2T/γ) the noise is additive. With g = T^(½−a) γ^(b−½), the drift obeys
drift · dy = ½[d ln g − dU/T], and a jump of T or γ is a skew point of strength
θ = (g₊ − g₋)/(g₊ + g₋).
"""

import numpy as np

from heatengine.engine import Engine
from heatengine.fields import CLASSIC_FIELDS
from heatengine.shapes.curve import Array, Curve
from sde.coefficients import Coefficients, Mesh, running
from sde.methods.scheme import Scheme

_NEGLIGIBLE_SKEW = 1e-9


class Euler(Scheme):
    name = "euler"
    methods = ("direct", "milestoning")
    fields = (*CLASSIC_FIELDS, "varying friction", "boundary")

    def coefficients(self, engine: Engine) -> Coefficients:
        mesh = Mesh(engine)
        y = running(mesh.mean(-0.5, 0.5) * mesh.widths / np.sqrt(2 * mesh.mobility))
        places, rate = y / y[-1], y[-1] ** -2
        changes = (values[2] / values[0] for values in (mesh.temperature, mesh.friction))
        drift = rate / 2 * (_log_g(engine, *changes) - mesh.rise * mesh.mean(-1))
        where = engine.jumps
        ratios = (_ratio(curve, where) for curve in (engine.thermal_energy, engine.friction_curve))
        skews = np.tanh(_log_g(engine, *ratios) / 2)
        felt = np.abs(skews) > _NEGLIGIBLE_SKEW
        return Coefficients(
            scheme=self.name,
            limits=self.limits,
            fractions=mesh.fractions,
            places=places,
            drift_integral=running(drift),
            variance_integral=rate * places,
            knots=np.interp(engine.knots, mesh.fractions, places),
            jumps=np.interp(where[felt], mesh.fractions, places),
            skews=skews[felt],
        )

    def bias_orders(self, engine: Engine) -> tuple[float, float]:
        return 1.0, 1.5


def _log_g(engine: Engine, temperature_ratio: Array, friction_ratio: Array) -> Array:
    """The change of ln g when T and γ change by these factors."""
    return (0.5 - engine.a) * np.log(temperature_ratio) + (engine.b - 0.5) * np.log(friction_ratio)


def _ratio(curve: Curve, jumps: Array) -> Array:
    """The curve's factor at each of the engine's jumps, which may be a hair from its own."""
    ratios = np.ones(jumps.size)
    for place, left, right in zip(*curve.jumps(), strict=True):
        ratios[np.abs(jumps - place) <= 1e-9] *= right / left
    return ratios
