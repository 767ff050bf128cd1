"""Pictures of the stationary density, exact and simulated."""

from __future__ import annotations

import math
import textwrap
from typing import TYPE_CHECKING

import numpy as np

from figures.landscape import (
    SINGLE_WIDTH,
    add_kinetic_temperature,
    axis_length,
    coordinate,
    density_label,
    landscape_over,
    on_axis,
    position_label,
    title_of,
)
from figures.style import (
    BLACK,
    BLUE,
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
    from heatengine.shapes.curve import Array
    from sde.simulation import Simulation


@styled
def draw_solution(solution: Solution) -> Figure:
    """The exact density, and any heat, under the landscape that shapes them."""
    engine = solution.engine
    figure, axes = landscape_over(engine, panels=2 if solution.heat_out else 1)
    _draw_exact(axes, solution)
    _scale_density(axes, solution)
    if engine.mass:
        fraction = np.linspace(0, 1, 801)
        kinetic = solution.kinetic_temperature_at(engine.position(fraction))
        add_kinetic_temperature(figure, engine, fraction, kinetic)
    if solution.heat_out:
        _draw_heat(figure.axes[-1], solution)
    return figure


def _draw_heat(axes: Axes, solution: Solution) -> None:
    heat = solution.heat * solution.heat.size / axis_length(solution.engine)
    edges = on_axis(solution.engine, np.linspace(0, 1, heat.size + 1))
    axes.stairs(heat.clip(0), edges, fill=True, color=VERMILION, alpha=0.7)
    axes.stairs(heat.clip(max=0), edges, fill=True, color=BLUE, alpha=0.7)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.set_ylabel(f"heat from the bath, per\nunit of time and of {coordinate(solution.engine)}")


@styled
def draw_simulation(simulation: Simulation) -> Figure:
    """The histogram under the landscape that shapes it."""
    figure, axes = landscape_over(simulation.engine, panels=1)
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
        width=SINGLE_WIDTH if columns == 1 else PAGE_WIDTH * (1.15 if columns == 3 else 1),
        height=1.2 + rows * (3.2 if columns == 1 else 2.5),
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
            above.set_ylabel(density_label(cases[index].engine))
            below.set_ylabel("residual in\nstandard errors")
        if index + columns >= len(cases):
            below.set_xlabel(position_label(cases[index].engine))
    figure.align_ylabels()
    handles, labels = grid[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=2)
    caption = textwrap.fill(_residual_caption(validation), int(21 * figure.get_figwidth()))
    figure.supxlabel(caption, x=0.02, ha="left", fontsize=8)
    return figure


def _residual_caption(validation: Validation) -> str:
    return (
        "Residuals are the simulated minus the exact probability of each bin, and the band is ±2 "
        "standard errors. They keep the small bias of their time step, so a precise bin can "
        "lie far outside the band in a case that agrees. The verdict on the density asks whether "
        "the total variation, half the sum of the absolute differences over all bins, is within "
        f"the tolerance of {validation.terms.density_tolerance:g}."
    )


def _draw_case(above: Axes, below: Axes, case: Case, title_width: float) -> None:
    title = textwrap.fill(f"{title_of(case.engine)}: {case.verdict}", int(title_width))
    above.set_title(literal(title), color=BLACK if case.verdict == "agree" else VERMILION)
    _draw_exact(above, case.solution)
    below.axhspan(-2, 2, color=GREY, alpha=0.2, linewidth=0)
    reach = 3.5
    if case.simulation:
        histogram = case.simulation.density
        _draw_histogram(above, case.simulation, label="simulated at one time step")
        visited = histogram.error > 0
        difference = histogram.probability - case.solution.density.probability
        residuals = difference[visited] / histogram.error[visited]
        below.plot(_centres(case.simulation)[visited], residuals, ".", color=BLUE)
        reach = max(reach, 1.15 * np.abs(residuals).max(initial=0))
    _scale_density(above, case.simulation or case.solution)
    span = on_axis(case.engine, np.array([0, 1]))
    above.set(xlim=span, xticklabels=[])
    below.set(xlim=span, ylim=(-reach, reach))
    below.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])


def _draw_exact(axes: Axes, solution: Solution) -> None:
    engine = solution.engine
    # A point just each side of a jump draws the density's own jump upright.
    jumps = engine.jumps
    fraction = np.concatenate([np.linspace(0, 1, 801), jumps - 1e-9, jumps + 1e-9])
    fraction = np.unique(fraction.clip(1e-9, 1 - 1e-9))
    density = solution.density_at(engine.position(fraction)) * engine.length / axis_length(engine)
    axes.plot(on_axis(engine, fraction), density, color=BLACK, linewidth=1, label="exact")


def _draw_histogram(axes: Axes, simulation: Simulation, label: str | None = None) -> None:
    histogram = simulation.density
    width = axis_length(simulation.engine) / histogram.probability.size
    draw_estimates(
        axes,
        _centres(simulation),
        histogram.probability / width,
        histogram.error / width,
        color=BLUE,
        markersize=2.8,
        label=label,
    )


def _scale_density(axes: Axes, result: Solution | Simulation) -> None:
    """Only a logarithmic scale shows the density on top of a high barrier.

    Between walls a barrier has a well on each side. A tail that falls towards a wall is none.
    """
    bins = result.density.probability
    wells = np.minimum(np.maximum.accumulate(bins), np.maximum.accumulate(bins[::-1])[::-1])
    barrier = bins[bins < 1e-4 * (wells if result.engine.has_walls else bins.max())]
    if barrier.size and barrier.min() > 0:
        axes.set_yscale("log")
        lowest = barrier.min() * bins.size / axis_length(result.engine)
        highest = axes.dataLim.y1
        margin = (highest / lowest) ** 0.08
        axes.set_ylim(lowest / margin, highest * margin)
    else:
        axes.set_ylim(bottom=-0.03 * axes.get_ylim()[1])  # so that markers at zero are whole


def _centres(simulation: Simulation) -> Array:
    bins = simulation.density.probability.size
    return on_axis(simulation.engine, (np.arange(bins) + 0.5) / bins)
