"""The picture of `check`: a user's density, drift and diffusivity against the engine's."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from figures.style import BLACK, GREY, draw_estimates, line_of, new_figure, styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from compare.data.assessment import Assessment
    from heatengine.shapes.curve import Array


@styled
def draw_assessment(assessment: Assessment) -> Figure:
    """The density and its difference from the declared one, beside what the moves show."""
    local, engine = assessment.local, assessment.engine
    width = 8.4 if local else 5.4
    figure, panels = new_figure(2, 2 if local else 1, width=width, height=5, squeeze=False)
    _draw_density(panels[0, 0], panels[1, 0], assessment)
    if local:
        drift, spread = panels[:, 1]
        for axes, profile in (drift, local.drift), (spread, local.diffusivity):
            curve = np.where(_after_jumps(profile.declared), np.nan, profile.declared)
            axes.plot(local.curve, curve, color=GREY, label="declared")
            errors = profile.excess.std(axis=0, ddof=1) / np.sqrt(len(profile.excess))
            measured = profile.fitted + profile.excess.mean(axis=0)
            label = f"from moves that last {assessment.lag:.3g}"
            draw_estimates(axes, local.centres, measured, errors, color=BLACK, label=label)
            axes.set_xlim(0, 1)
        drift.set(ylabel="Itô drift")
        drift.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)
        spread.set(xlabel=_position(engine.origin), ylabel=r"diffusivity $T/\gamma$")
        spread.set_ylim(0, 1.1 * spread.get_ylim()[1])
    figure.suptitle(textwrap.fill(assessment.summary().headline, int(17 * width)), fontsize=9)
    figure.align_ylabels()
    return figure


def _position(origin: float) -> str:
    return r"position $(x - \mathrm{origin})/L$" if origin else "position $x/L$"


def _after_jumps(values: Array) -> Array:
    """Marks where to break the line, so that a jump is not drawn as a slope."""
    return np.abs(np.diff(values, prepend=values[0])) > 0.1 * np.abs(values).max()


def _draw_density(above: Axes, below: Axes, assessment: Assessment) -> None:
    edges = assessment.engine.fraction(assessment.averages.edges)
    widths, centres = np.diff(edges), (edges[:-1] + edges[1:]) / 2
    groups = assessment.averages.density / widths
    errors = None
    if assessment.averages.reliable:
        errors = groups.std(axis=0, ddof=1) / np.sqrt(len(groups))

    below.axhline(0, color=GREY, linewidth=0.6)
    for axes, baseline in (above, 0), (below, assessment.exact / widths):
        for name, probability in assessment.by_convention.items():
            density = probability / widths - baseline
            axes.plot(centres, density, label=name, **line_of(name))
        measured = groups.mean(axis=0) - baseline
        draw_estimates(axes, centres, measured, errors, color=BLACK, label="data")

    above.set(ylabel="probability density of $x/L$", ylim=(0, None), xlim=edges[[0, -1]])
    spacing = {"borderaxespad": 0, "columnspacing": 0.8, "handlelength": 1.6, "handletextpad": 0.4}
    above.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, **spacing)
    below.set(xlabel=_position(assessment.engine.origin), ylabel="minus declared density")
    below.set_xlim(*edges[[0, -1]])
