"""Draws the work–precision plot."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure
from peers import Model

COLOURS = ("#000000", "#777777", "#D55E00", "#0072B2", "#009E73", "#CC79A7")
MARKERS = "os^vD<"


@dataclass(frozen=True)
class Panel:
    """For each tool, its measured (seconds, relative error) points on one model."""

    model: Model
    points: dict[str, list[tuple[float, float]]]
    limit: float
    """The relative error that Euler–Maruyama keeps as dt → 0."""
    seconds_to_target: dict[str, float]
    """Extrapolated, for the peers that can reach the target at all."""


def draw(panels: Sequence[Panel], target: float) -> Figure:
    figure = Figure(figsize=(10, 6.4), layout="constrained")
    grid = figure.subplots(2, len(panels) // 2, sharex=True, sharey=True)
    for axes, panel in zip(grid.flat, panels, strict=True):
        for (name, points), colour, marker in zip(
            panel.points.items(), COLOURS, MARKERS, strict=False
        ):
            axes.loglog(*zip(*points, strict=True), marker=marker, ms=4, color=colour, label=name)
            if name in panel.seconds_to_target:
                # The error falls as the fourth root of the work.
                start, end = points[-1][0], panel.seconds_to_target[name]
                errors = [target * (end / start) ** 0.25, target]
                axes.loglog([start, end], errors, "--", lw=1, color=colour)
        if not panel.seconds_to_target:
            axes.axhline(panel.limit, color="#D55E00", ls=":", lw=1)
        title = f"{panel.model.profile}, {panel.model.engine().convention_name}"
        axes.set_title(title, fontsize=10)
        axes.set_xlim(right=1e3)
        axes.grid(alpha=0.25)
    first = grid.flat[0]
    first.plot([], [], "--", lw=1, color="grey", label="extrapolated")
    first.plot([], [], ":", lw=1, color="#D55E00", label="limit of the peers as dt → 0")
    figure.legend(*first.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.supxlabel("wall time on one core (s)", fontsize=11)
    figure.supylabel("relative error of the current", fontsize=11)
    return figure
