"""Textbook Euler–Maruyama: it steps in x with the Itô drift, and sees no jump."""

import numpy as np

from heatengine.engine import Engine
from heatengine.fields import CLASSIC_FIELDS
from sde.coefficients import Coefficients, Mesh, running
from sde.methods.scheme import Scheme


class Plain(Scheme):
    name = "plain"
    aliases = ("euler-maruyama",)
    methods = ("direct",)
    fields = (*CLASSIC_FIELDS, "varying friction", "boundary")

    def coefficients(self, engine: Engine) -> Coefficients:
        mesh = Mesh(engine)
        temperature, friction = mesh.temperature, mesh.friction
        # The Itô drift is [−U′ + (1 − a)T′]/γ + (1 − b)T (1/γ)′.
        drift = ((1 - engine.a) * (temperature[2] - temperature[0]) - mesh.rise) * mesh.mean(0, -1)
        drift += (1 - engine.b) * mesh.mean(1) * (1 / friction[2] - 1 / friction[0])
        return Coefficients(
            scheme=self.name,
            limits=self.limits,
            fractions=mesh.fractions,
            places=mesh.fractions,
            drift_integral=running(mesh.mobility * drift),
            variance_integral=running(2 * mesh.mobility * mesh.mean(1, -1) * mesh.widths),
            knots=engine.knots,
            jumps=np.empty(0),
            skews=np.empty(0),
        )

    def bias_orders(self, engine: Engine) -> tuple[float, float]:
        return (0.5, 1.0) if self.blind_spot(engine) else (1.0, 1.5)

    def converges(self, engine: Engine) -> bool:
        """Only if each jump happens to follow the Itô rule."""
        rules = {"temperature": engine.a, "friction": engine.b}
        return all(rules[name] == 1 for name in _jumping(engine))

    def blind_spot(self, engine: Engine) -> tuple[str, ...]:
        if not (jumping := _jumping(engine)):
            return ()
        if self.converges(engine):
            outcome = "That is this engine's rule, but the error shrinks only as √dt."
        else:
            outcome = "No dt mends that."
        return (
            f"The plain scheme cannot see a {' or '.join(jumping)} jump: the Itô drift has a delta "
            f"function there, so it applies the Itô rule whatever the convention. {outcome} "
            "Use the euler scheme.",
        )


def _jumping(engine: Engine) -> list[str]:
    curves = {"temperature": engine.thermal_energy, "friction": engine.friction_curve}
    # Between walls, the ends of a curve do not meet.
    return [
        name
        for name, c in curves.items()
        if np.any(c.jumps()[0] > 0 if engine.has_walls else c.jumps()[0] >= 0)
    ]
