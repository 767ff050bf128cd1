"""The picture of trajectories: a few paths, their spreading, and the entropy that they produce."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from figures.style import BLACK, BLUE, GREY, PAGE_WIDTH, draw_estimates, literal, new_figure, styled

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from compare.trajectories.result import Trajectories


@styled
def draw_trajectories(paths: Trajectories) -> Figure:
    """Paths, the mean squared displacement against the exact one, and a histogram of entropy."""
    short = paths.short_entropy()
    panels = 3 if short and np.ptp(short[1]) > 1e-6 else 2
    figure, axes = new_figure(1, panels, width=PAGE_WIDTH * (1.3 if panels == 3 else 1), height=3)
    figure.suptitle(literal(paths.engine.label), fontsize="medium")
    axes[0].plot(*paths.drawn_paths(), linewidth=0.6)
    axes[0].set(xlabel="time", ylabel="position $x$", xlim=(0, paths.times[-1]))
    _draw_spreading(axes[1], paths)
    if short and panels == 3:
        axes[2].hist(short[1], bins=max(8, min(40, short[1].size // 20)), density=True, color=BLUE)
        axes[2].axvline(0, color=GREY, linewidth=0.7)
        axes[2].set(
            xlabel=rf"entropy $\Delta s/k_\mathrm{{B}}$ by time {short[0]:.3g}",
            ylabel="probability density",
        )
        axes[2].set_title(rf"$\langle e^{{-\Delta s}} \rangle$ = {paths.fluctuation_theorem()}")
    return figure


def _draw_spreading(axes: Axes, paths: Trajectories) -> None:
    rows = paths.records()
    time, exact, value, error = (
        np.array([row[name] for row in rows], float) for name in ("time", "exact", "value", "error")
    )
    if np.isfinite(exact).any():
        axes.plot(time, exact, color=BLACK, linewidth=1, label="exact")
    draw_estimates(axes, time, value, error, color=BLUE, markersize=2.8, label="simulated")
    axes.set(xscale="log", yscale="log", xlabel="time", ylabel="mean squared displacement")
    axes.legend()
