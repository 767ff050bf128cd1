"""Choose the picture that belongs to a result."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING

from heatengine.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from heatengine.engine import Engine
    from heatengine.results import Result

# By name, so that drawing one kind of result does not import the code behind all the others.
_PICTURES = {
    "Assessment": "figures.assessment:draw_assessment",
    "Audit": "figures.overviews:draw_audit",
    "FigureSet": "figures.overviews:draw_figure_set",
    "Gradient": "figures.optima:draw_gradient",
    "Chart": "figures.charts:draw_chart",
    "Confirmation": "figures.optima:draw_confirmation",
    "Engine": "figures.densities:draw_engine",
    "ConventionStudy": "figures.studies:draw_conventions",
    "Convergence": "figures.studies:draw_convergence",
    "Solution": "figures.densities:draw_solution",
    "Simulation": "figures.densities:draw_simulation",
    "Optimum": "figures.optima:draw_optimum",
    "ValidatedOptimum": "figures.optima:draw_optimum",
    "Sweep": "figures.sweeps:draw_sweep",
    "Validation": "figures.densities:draw_validation",
}


def plot(result: Result | Engine) -> Figure:
    """Draw an engine or any result. Save the matplotlib Figure with its `savefig`."""
    kind = type(result).__name__
    if kind not in _PICTURES:
        raise InputError(
            f"Only an engine or a result can be drawn, and this is of type {kind}. "
            "For a stored result, run its `engines` again."
        )
    return resolve_name(_PICTURES[kind])(result)
