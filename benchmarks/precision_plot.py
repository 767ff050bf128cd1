"""Draws the work–precision plot."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

OURS, COUNTING, SMOOTHED = "ours", "counting", "smoothed"
STYLES = {
    OURS: ("thermoratchet", "#000000", "o"),
    COUNTING: ("thermoratchet without the control variate", "#777777", "s"),
    "Euler": ("Euler–Maruyama", "#D55E00", "^"),
    "Heun": ("diffrax Heun", "#0072B2", "v"),
    "SlowRK": ("diffrax SlowRK", "#009E73", "D"),
    SMOOTHED: ("smoothed jump, best scheme and width", "#CC79A7", "<"),
}


@dataclass(frozen=True)
class Line:
    """One tool's (seconds, relative error), as measured and as predicted."""

    points: list[tuple[float, float]]
    forecast: list[tuple[float, float]]


@dataclass(frozen=True)
class Panel:
    title: str
    lines: dict[str, Line]


def draw(panels: Sequence[Panel], target: float) -> Figure:
    """The panels come in three rows, one for each profile."""
    figure = Figure(figsize=(10, 9), layout="constrained")
    grid = figure.subplots(3, len(panels) // 3, sharex=True, sharey=True)
    handles = {}
    for axes, panel in zip(grid.flat, panels, strict=True):
        for name, line in panel.lines.items():
            label, colour, marker = STYLES[name]
            points = zip(*line.points, strict=True)
            (handles[label],) = axes.loglog(*points, marker=marker, ms=4, color=colour)
            if line.forecast:
                axes.loglog(*zip(*line.forecast, strict=True), "--", lw=1, color=colour)
        axes.axhline(target, color="grey", ls=":", lw=1)
        axes.set_title(panel.title, fontsize=10)
        axes.grid(alpha=0.25)
    handles["predicted"] = Line2D([], [], ls="--", lw=1, color="grey")
    handles[f"an error of {target:.1%}"] = Line2D([], [], ls=":", lw=1, color="grey")
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=3)
    figure.supxlabel("wall time on one core (s)", fontsize=11)
    figure.supylabel("relative error of the current", fontsize=11)
    return figure
