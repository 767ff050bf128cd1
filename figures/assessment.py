"""The picture of `check`: a user's histogram against each convention."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np

from figures.style import BLACK, COLOURS, DASHES, GREY, draw_estimates, new_figure, styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from compare.data.assessment import Assessment


@styled
def draw_assessment(assessment: Assessment) -> Figure:
    """The density above, and below it the difference from the declared convention."""
    figure, (above, below) = new_figure(2, width=5.4, height=4.8, sharex=True, height_ratios=[3, 2])
    edges = assessment.engine.fraction(assessment.averages.edges)
    widths, centres = np.diff(edges), (edges[:-1] + edges[1:]) / 2
    groups = assessment.averages.density / widths
    errors = None
    if assessment.averages.reliable:
        errors = groups.std(axis=0, ddof=1) / np.sqrt(len(groups))

    below.axhline(0, color=GREY, linewidth=0.6)
    for axes, baseline in (above, 0), (below, assessment.exact / widths):
        named = assessment.by_convention.items()
        for (name, probability), colour, dash in zip(named, COLOURS, DASHES, strict=False):
            density = probability / widths - baseline
            axes.plot(centres, density, color=colour, linestyle=dash, label=name)
        measured = groups.mean(axis=0) - baseline
        draw_estimates(axes, centres, measured, errors, color=BLACK, label="data")

    above.set(ylabel=r"density $L\,P(x)$, by bin", ylim=(0, None))
    above.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, borderaxespad=0)
    below.set(xlabel="position $x/L$", ylabel="minus declared density", xlim=edges[[0, -1]])
    figure.suptitle(textwrap.fill(assessment.summary().headline, 95), fontsize=9)
    figure.align_ylabels()
    return figure
