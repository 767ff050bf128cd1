"""The picture of an optimum: the design, why it is the best, and what simulation says."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analytic.design.candidate import value_or_nan
from analytic.design.optimum import Optimum
from analytic.overdamped.gradient_result import Gradient
from analytic.overdamped.gradients import temperature_gradient
from compare.optimum.confirmation import Confirmation
from compare.optimum.optimize import ValidatedOptimum
from figures.densities import draw_validation
from figures.style import BLACK, BLUE, GREEN, GREY, PAGE_WIDTH, VERMILION, new_figure, styled
from heatengine.engine import Engine
from heatengine.results import in_words

_LEGEND_ABOVE: dict[str, Any] = {
    "loc": "lower left",
    "bbox_to_anchor": (0, 0.98),
    "ncols": 2,
    "borderaxespad": 0,
}


@styled
def draw_optimum(optimum: Optimum) -> Figure:
    over = optimum.problem.over
    panels: list[Callable[[Axes], None]] = [partial(_draw_design, optimum)]
    if "potential" in over:
        panels = [partial(draw, optimum) for draw in (_draw_potential, _draw_design, _draw_density)]
    elif "temperature" in over:
        gradient = temperature_gradient(optimum.engine, optimum.objective)
        panels.append(partial(_draw_gradient, gradient))
    panels += [partial(_draw_scan, optimum, name) for name in over if name in ("barrier", "load")]
    if isinstance(optimum, ValidatedOptimum) and optimum.validation.neighbours:
        panels.append(partial(_draw_neighbours, optimum.validation))
    figure, grid = new_figure((len(panels) + 1) // 2, 2, width=PAGE_WIDTH)
    for index, axes in enumerate(grid.ravel()):
        if index < len(panels):
            panels[index](axes)
        else:
            axes.remove()
    figure.suptitle(f"{optimum.summary().headline}; {optimum.dynamics}", fontsize=10)
    return figure


def _draw_design(optimum: Optimum, axes: Axes) -> None:
    engine = optimum.engine
    s, energy = engine.potential_energy.trace()
    behind = axes.twinx()
    behind.fill_between(engine.position(s), energy, energy.min(), color=GREY, alpha=0.15, lw=0)
    behind.set_ylabel("potential (shaded)", color=GREY)
    behind.margins(y=0)
    behind.tick_params(colors=GREY)
    axes.plot(optimum.temperature.x, optimum.temperature.values, color=VERMILION, label="optimum")
    if "temperature" in optimum.problem.over:
        s, given = optimum.problem.engine.thermal_energy.trace()
        axes.plot(
            engine.position(s), given / engine.boltzmann, ":", color=BLACK, lw=1, label="given"
        )
        axes.legend(**_LEGEND_ABOVE)
    axes.set(xlabel="$x$", ylabel="temperature $T$", xlim=_extent(engine))


def _extent(engine: Engine) -> tuple[float, float]:
    return engine.position(0.0), engine.position(1.0)


def _draw_potential(optimum: Optimum, axes: Axes) -> None:
    engine = optimum.engine
    axes.plot(optimum.potential.x, optimum.potential.values, color=BLUE, label="optimum")
    s, given = optimum.problem.engine.potential_energy.trace()
    axes.plot(engine.position(s), given - given.min(), ":", color=BLACK, lw=1, label="given")
    axes.legend(**_LEGEND_ABOVE)
    axes.set(xlabel="$x$", ylabel="potential, without the load", xlim=_extent(engine))


def _draw_density(optimum: Optimum, axes: Axes) -> None:
    engine = optimum.engine
    x = engine.position(np.union1d(np.linspace(0, 1, 401), engine.knots))
    sides = [optimum.solution.density_at(x, side) for side in ("left", "right")]
    axes.plot(np.repeat(x, 2), np.column_stack(sides).ravel(), color=GREEN)
    axes.set(xlabel="$x$", ylabel="density $P$", xlim=_extent(engine), ylim=(0, None))


@styled
def draw_gradient(gradient: Gradient) -> Figure:
    figure, axes = new_figure()
    _draw_gradient(gradient, axes)
    return figure


def _draw_gradient(gradient: Gradient, axes: Axes) -> None:
    order = np.argsort(gradient.x, axis=None)
    axes.axhline(0, color=GREY, lw=0.7)
    marker = "o" if order.size < 30 else ""
    axes.plot(gradient.x.flat[order], gradient.values.flat[order], color=BLUE, marker=marker)
    for place, weight in zip(gradient.point_x, gradient.point_weights, strict=True):
        axes.axvline(place, color=VERMILION, ls=":", lw=1)
        axes.annotate(rf" ${weight:+.3g}\,\delta$", (place, 0), color=VERMILION, va="bottom")
    axes.set(
        xlabel="$x$",
        ylabel=rf"$\delta$({in_words(gradient.objective)})$/\delta {gradient.symbol}(x)$",
        xlim=_extent(gradient.engine),
        title=f"{gradient.change} helps where this is positive",
    )


def _draw_scan(optimum: Optimum, name: str, axes: Axes) -> None:
    engine, best = optimum.engine.frozen(), getattr(optimum, name)
    if name == "barrier":
        key, ends = "potential.barrier", (0.0, 3 * (best or optimum.problem.energy))
    elif engine.has_walls:
        reach = abs(best) + optimum.problem.energy / engine.length
        key, ends = "load", (best - reach, best + reach)
    else:
        key, ends = "load", (0.0, 2.2 * best if engine.mass else 1.1 * optimum.solution.stall_force)
    if engine.mass and name == "barrier":
        ends = (0.0, 2 * ends[1] / 3)  # higher barriers take the Kramers solver long
    places = np.union1d(np.linspace(*ends, 13 if engine.mass else 61), [best])
    values = [value_or_nan(engine.override({key: p}), optimum.objective) for p in places]
    axes.plot(places, values, color=BLUE)
    axes.plot([best], [optimum.value], "o", color=VERMILION, markersize=5, label="optimum")
    if name == "barrier" and (balance := optimum.balance):
        axes.axvline(
            balance.activation_estimate, color=GREEN, ls="--", lw=1, label=r"$T_\mathrm{act}$"
        )
        if balance.onset_barrier:
            axes.axvline(balance.onset_barrier, color=GREY, ls=":", lw=1, label="onset")
    axes.legend()
    axes.set(xlabel=name, ylabel=in_words(optimum.objective))


@styled
def draw_confirmation(confirmation: Confirmation) -> Figure:
    """The neighbours' gains or, if none was simulated, the optimum's own density."""
    if not confirmation.neighbours:
        return draw_validation(confirmation.theory)
    figure, axes = new_figure()
    _draw_neighbours(confirmation, axes)
    return figure


def _draw_neighbours(confirmation: Confirmation, axes: Axes) -> None:
    gains = confirmation.neighbours
    rows = np.arange(len(gains))
    exact, values, errors = np.array(
        [(gain.exact, gain.value, gain.error) for gain in gains.values()], dtype=float
    ).T
    axes.axvline(0, color=GREY, lw=0.7)
    axes.plot(exact, rows, "|", color=BLACK, markersize=9, label="exact")
    axes.errorbar(values, rows, xerr=errors, fmt="o", color=BLUE, mfc="white", label="simulated")
    axes.set_yticks(rows, list(gains))
    axes.set(xlabel="gain over the optimum", ylim=(len(gains) - 0.5, -0.5))
    axes.legend(**_LEGEND_ABOVE)
