"""Euler's step after the Lamperti transform, which is right at jumps in every convention.

In y = ∫dx/√(2T/γ) the noise is additive, the drift is b = [−U′ + (½ − a)T′]/√(2γT), and a jump
from T₋ to T₊ is a skew point of strength θ = (T₊^(½−a) − T₋^(½−a))/(T₊^(½−a) + T₋^(½−a)).
"""

import numpy as np

from heatengine.engine import Engine
from sde.coefficients import Coefficients, Mesh, running
from sde.methods.scheme import Scheme

_NEGLIGIBLE_SKEW = 1e-9


class Euler(Scheme):
    name = "euler"
    methods = ("direct", "milestoning")
    fields = ("potential", "temperature", "load", "convention", "length", "friction", "boltzmann")

    def coefficients(self, engine: Engine) -> Coefficients:
        mesh = Mesh(engine)
        y = running(mesh.mean_power(-0.5) * mesh.widths / np.sqrt(2 * mesh.mobility))
        places, rate = y / y[-1], y[-1] ** -2
        # b dy = ½[(½ − a) d ln T − dU/T], so no derivative is needed.
        warming = (0.5 - engine.a) * np.log(mesh.end / mesh.start)
        drift = rate / 2 * (warming - mesh.rise * mesh.mean_power(-1))
        where, left, right = engine.thermal_energy.jumps()
        skews = np.tanh((0.5 - engine.a) * np.log(right / left) / 2)
        felt = np.abs(skews) > _NEGLIGIBLE_SKEW
        return Coefficients(
            scheme=self.name,
            limits=self.limits,
            fractions=mesh.fractions,
            places=places,
            drift_integral=running(drift),
            variance_integral=rate * places,
            knots=np.interp(mesh.knots, mesh.fractions, places),
            jumps=np.interp(where[felt], mesh.fractions, places),
            skews=skews[felt],
        )

    def bias_orders(self, engine: Engine) -> tuple[float, float]:
        return 1.0, 1.5
