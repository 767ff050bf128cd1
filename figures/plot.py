"""Choose the picture that belongs to a result."""

from collections.abc import Callable, Sequence
from pkgutil import resolve_name

from matplotlib.figure import Figure

from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Result

# By kind, as text, so that drawing one kind of result does not import the code of all the others.
_PICTURES = {
    "assessment": "figures.assessment:draw_assessment",
    "audit": "figures.overviews:draw_audit",
    "figure-set": "figures.overviews:draw_figure_set",
    "gradient": "figures.optima:draw_gradient",
    "chart": "figures.charts:draw_chart",
    "confirmation": "figures.optima:draw_confirmation",
    "engine": "figures.landscape:draw_engine",
    "convention-study": "figures.conventions:draw_conventions",
    "convergence": "figures.convergence:draw_convergence",
    "evolution": "figures.kinetics:draw_evolution",
    "passage": "figures.kinetics:draw_passage",
    "solution": "figures.densities:draw_solution",
    "simulation": "figures.densities:draw_simulation",
    "optimum": "figures.optima:draw_optimum",
    "validated-optimum": "figures.optima:draw_optimum",
    "sweep": "figures.sweeps:draw_sweep",
    "trajectories": "figures.trajectories:draw_trajectories",
    "validation": "figures.densities:draw_validation",
}


def plot(result: Result | Engine, quantity: str | Sequence[str] | None = None) -> Figure:
    """Draw an engine or any result.

    Args:
        result: An engine, or what any of the calls returned. Its `kind` chooses the picture.
        quantity: For a sweep, the column or columns to draw, such as "power". By default its
            job's main ones, without any that is zero at every point.

    Returns:
        A matplotlib figure, which a notebook shows and its `savefig` saves.
    """
    draw = picture_of(result)
    if quantity is None:
        return draw(result)
    if not isinstance(result, Result) or result.kind != "sweep":
        raise InputError(
            f"quantity is {quantity!r}, but {type(result).__name__} has one fixed picture: only a "
            "sweep has a choice. Leave it out, or sweep a key to draw a quantity against it."
        )
    return draw(result, quantity)


def picture_of(result: Result | Engine) -> Callable[..., Figure]:
    """The function that draws it."""
    if not isinstance(result, Result | Engine):
        raise InputError(
            "Only an engine or a result can be drawn, and this is of type "
            f"{type(result).__name__}. For a stored result, run its `engines` again."
        )
    return resolve_name(_PICTURES["engine" if isinstance(result, Engine) else result.kind])
