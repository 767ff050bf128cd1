"""Textbook Euler–Maruyama: it steps in x with the Itô drift, and sees no jump."""

import numpy as np

from heatengine.engine import Engine
from sde.coefficients import Coefficients, Mesh, running
from sde.methods.scheme import Scheme


class Plain(Scheme):
    name = "plain"
    aliases = ("euler-maruyama",)
    methods = ("direct",)
    fields = ("potential", "temperature", "load", "convention", "length", "friction", "boltzmann")

    def coefficients(self, engine: Engine) -> Coefficients:
        mesh = Mesh(engine)
        drift = mesh.mobility * ((1 - engine.a) * (mesh.end - mesh.start) - mesh.rise)
        return Coefficients(
            scheme=self.name,
            limits=self.limits,
            fractions=mesh.fractions,
            places=mesh.fractions,
            drift_integral=running(drift),
            variance_integral=running(2 * mesh.mobility * mesh.mean_power(1) * mesh.widths),
            knots=mesh.knots,
            jumps=np.empty(0),
            skews=np.empty(0),
        )

    def bias_orders(self, engine: Engine) -> tuple[float, float]:
        return (0.5, 1.0) if self.blind_spot(engine) else (1.0, 1.5)

    def blind_spot(self, engine: Engine) -> tuple[str, ...]:
        if not engine.thermal_energy.jumps()[0].size:
            return ()
        if engine.a == 1:
            outcome = "That is this engine's rule, but the error shrinks only as √dt."
        else:
            outcome = "No dt mends that."
        return (
            "The plain scheme cannot see a temperature jump: the drift (1 − a)T′ is a delta "
            f"function there, so it applies the Itô rule whatever the convention. {outcome} "
            "Use the euler scheme.",
        )
