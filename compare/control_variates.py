"""Hands the simulator what theory knows about its noise, as plain numbers."""

from collections.abc import Callable
from functools import partial

from analytic.overdamped.control_variate import log_scale_density, optimal_weight
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde.coefficients import Coefficients
from sde.control_variate import ControlVariate, ScaleDensity
from sde.methods.baoab import InertialCoefficients
from sde.sampling.direct.ensemble import Ensemble
from sde.sampling.inertial.ensemble import InertialEnsemble, PhaseSpaceControl


def scale_density(engine: Engine) -> ScaleDensity:
    return ScaleDensity(*log_scale_density(engine))


def ensemble_maker(
    engine: Engine, coefficients: Coefficients, weighted: bool
) -> Callable[..., Ensemble]:
    """Makes the walkers of direct sampling, given their number, their dt and the like."""
    if not isinstance(coefficients, InertialCoefficients):
        # Between walls there is no current for it to narrow.
        weight = (
            ControlVariate(*optimal_weight(engine)) if weighted and not engine.has_walls else None
        )
        return partial(Ensemble, coefficients, weight=weight)
    from analytic.kramers.control_variates import control_variates  # it loads scipy.linalg

    control = heated = None
    try:
        # Theory only says where heat counts as taken in. How much is for the walkers to find.
        middles = (coefficients.fractions[1:] + coefficients.fractions[:-1]) / 2
        heated = solve(engine).heat_sign(coefficients.folded(middles))
    except InputError as refusal:
        if weighted:
            raise InputError(f"The control variate needs the exact solution. {refusal}") from None
    if weighted:
        velocities, turns, heat = control_variates(engine)
        control = PhaseSpaceControl(velocities / engine.length, turns, heat)
    return partial(InertialEnsemble, coefficients, heated=heated, control=control)
