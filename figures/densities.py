"""Pictures of an engine and of its stationary density, exact and simulated."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np

from figures.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    PAGE_WIDTH,
    VERMILION,
    draw_estimates,
    literal,
    new_figure,
    styled,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from analytic.overdamped.stationary import Solution
    from compare.validation.case import Case
    from compare.validation.result import Validation
    from heatengine.engine import Engine
    from heatengine.shapes.curve import Array
    from sde.simulation import Simulation

_DENSITY = r"density $L\,P(x)$"
_SINGLE_WIDTH = 5.0


@styled
def draw_engine(engine: Engine) -> Figure:
    """The potential and the temperature, and the friction if it varies."""
    return _landscape_over(engine, panels=0)[0]


@styled
def draw_solution(solution: Solution) -> Figure:
    """The exact density, and any heat, under the landscape that shapes them."""
    engine = solution.engine
    figure, axes = _landscape_over(engine, panels=2 if solution.heat_out else 1)
    _draw_exact(axes, solution)
    axes.set_ylim(bottom=0)
    if engine.mass:
        fraction = np.linspace(0, 1, 801)
        kinetic = engine.boltzmann * solution.kinetic_temperature_at(engine.position(fraction))
        label = r"kinetic, $m\langle v^2\rangle$"
        figure.axes[0].plot(on_axis(engine, fraction), kinetic, color=BLUE, label=label)
        _legend_above(figure.axes[0])
    if solution.heat_out:
        _draw_heat(figure.axes[-1], solution)
    return figure


def _draw_heat(axes: Axes, solution: Solution) -> None:
    heat = solution.heat * solution.heat.size
    edges = on_axis(solution.engine, np.linspace(0, 1, heat.size + 1))
    axes.stairs(heat.clip(0), edges, fill=True, color=VERMILION, alpha=0.7)
    axes.stairs(heat.clip(max=0), edges, fill=True, color=BLUE, alpha=0.7)
    axes.set_ylabel(r"heat taken, $L\,q(x)$")


@styled
def draw_simulation(simulation: Simulation) -> Figure:
    """The histogram under the landscape that shapes it."""
    figure, axes = _landscape_over(simulation.engine, panels=1)
    _draw_histogram(axes, simulation)
    _scale_density(axes, simulation)
    return figure


@styled
def draw_validation(validation: Validation) -> Figure:
    """For each case, the histogram over the exact density, and the residuals below."""
    cases = validation.cases
    columns = 2 if len(cases) == 4 else min(len(cases), 3)
    rows = math.ceil(len(cases) / columns)
    figure, grid = new_figure(
        2 * rows,
        columns,
        width=_SINGLE_WIDTH if columns == 1 else PAGE_WIDTH * (1.15 if columns == 3 else 1),
        height=0.6 + rows * (3.2 if columns == 1 else 2.5),
        height_ratios=[2.4, 1] * rows,
        squeeze=False,
    )
    for index in range(rows * columns):
        row, column = divmod(index, columns)
        above, below = grid[2 * row : 2 * row + 2, column]
        if index >= len(cases):
            above.remove()
            below.remove()
            continue
        _draw_case(above, below, cases[index], title_width=110 // max(columns, 1.5))
        if column == 0:
            above.set_ylabel(_DENSITY)
            below.set_ylabel("residual\n(std. errors)")
        if index + columns >= len(cases):
            below.set_xlabel(position_label(cases[index].engine))
    figure.align_ylabels()
    handles, labels = grid[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=2)
    return figure


def _draw_case(above: Axes, below: Axes, case: Case, title_width: float) -> None:
    title = textwrap.fill(f"{case.engine.label}: {case.verdict}", int(title_width))
    above.set_title(literal(title), color=BLACK if case.verdict == "agree" else VERMILION)
    _draw_exact(above, case.solution)
    below.axhspan(-2, 2, color=GREY, alpha=0.2, linewidth=0)
    reach = 3.5
    if case.simulation:
        histogram = case.simulation.density
        _draw_histogram(above, case.simulation, label="simulated at the smallest time step")
        visited = histogram.error > 0
        difference = histogram.probability - case.solution.density.probability
        residuals = difference[visited] / histogram.error[visited]
        below.plot(_centres(case.simulation)[visited], residuals, ".", color=BLUE)
        reach = max(reach, 1.15 * np.abs(residuals).max(initial=0))
    _scale_density(above, case.simulation)
    span = on_axis(case.engine, np.array([0, 1]))
    above.set(xlim=span, xticklabels=[])
    below.set(xlim=span, ylim=(-reach, reach))
    below.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])


def on_axis(engine: Engine, fractions: Array) -> Array:
    """What is plotted for these fractions of the length: x itself between walls, and else x/L."""
    return engine.position(fractions) if engine.has_walls else fractions


def position_label(engine: Engine) -> str:
    return "position $x$ between the walls" if engine.has_walls else "position $x/L$"


def _landscape_over(engine: Engine, panels: int) -> tuple[Figure, Axes]:
    """The engine's curves, over that many more panels. Returns the first, for a density."""
    rows = 1 + engine.friction_varies + panels
    height = 1.2 + 1.6 * rows
    figure, grid = new_figure(rows, width=_SINGLE_WIDTH, height=height, sharex=True, squeeze=False)
    _draw_landscape(grid[0, 0], engine)
    if engine.friction_varies:
        fraction, friction = engine.friction_curve.trace()
        grid[1, 0].plot(on_axis(engine, fraction), friction, color=GREEN)
        scale = "log" if friction.max() > 30 * friction.min() else "linear"
        grid[1, 0].set(ylabel=r"friction $\gamma$", yscale=scale)
    grid[-1, 0].set_xlabel(position_label(engine))
    if panels:
        grid[-panels, 0].set_ylabel(_DENSITY)
    figure.align_ylabels()
    return figure, grid[-panels, 0]


def _draw_landscape(axes: Axes, engine: Engine) -> None:
    fraction, potential = engine.potential_energy.trace()
    tilted = potential + engine.load * engine.length * fraction
    axes.plot(on_axis(engine, fraction), tilted, color=BLACK, label="potential with load, $U$")
    fraction, thermal = engine.thermal_energy.trace()
    axes.plot(
        on_axis(engine, fraction),
        thermal,
        color=VERMILION,
        linestyle="--",
        label=r"temperature, $k_\mathrm{B}T$",
    )
    axes.set(xlim=on_axis(engine, np.array([0, 1])), ylabel="energy")
    axes.figure.suptitle(literal(engine.label), fontsize="medium")
    _legend_above(axes)


def _legend_above(axes: Axes) -> None:
    axes.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1, borderaxespad=0
    )


def _draw_exact(axes: Axes, solution: Solution) -> None:
    engine = solution.engine
    # A point just each side of a jump draws the density's own jump upright.
    jumps = engine.jumps
    fraction = np.concatenate([np.linspace(0, 1, 801), jumps - 1e-9, jumps + 1e-9])
    fraction = np.unique(fraction.clip(1e-9, 1 - 1e-9))
    density = engine.length * solution.density_at(engine.position(fraction))
    axes.plot(on_axis(engine, fraction), density, color=BLACK, linewidth=1, label="exact")


def _draw_histogram(axes: Axes, simulation: Simulation, label: str | None = None) -> None:
    histogram = simulation.density
    bins = histogram.probability.size
    draw_estimates(
        axes,
        _centres(simulation),
        bins * histogram.probability,
        bins * histogram.error,
        color=BLUE,
        markersize=2.8,
        label=label,
    )


def _scale_density(axes: Axes, simulation: Simulation | None) -> None:
    """Milestoning measures the density on top of a barrier too, which only a log scale shows."""
    bins = simulation.density.probability if simulation else np.ones(1)
    if 0 < bins.min() < 1e-4 * bins.max():
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=0)


def _centres(simulation: Simulation) -> Array:
    bins = simulation.density.probability.size
    return on_axis(simulation.engine, (np.arange(bins) + 0.5) / bins)
