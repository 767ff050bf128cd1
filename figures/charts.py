"""Draw a `Chart`."""

from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from figures import style
from figures.catalogue.chart import Chart, Panel, Series

_LIMIT_DASHES = (":", (0, (4, 3)))


@style.styled
def draw_chart(chart: Chart) -> Figure:
    """The panels side by side, under one legend that can cover no curve."""
    styles = _line_styles(chart)
    labels = [label for label in styles if label]
    count = len(chart.panels)
    columns = len(labels) if count > 1 else 3 if len(labels) == 3 else 2
    legend_rows = -(-len(labels) // columns) if labels else 0
    height = (2.5 if count < 3 else 2.1) + 0.2 * legend_rows
    figure, grid = style.new_figure(1, count, height=height, squeeze=False, sharey=count > 2)
    for index, (panel, axes) in enumerate(zip(chart.panels, grid[0], strict=True)):
        _draw_panel(axes, panel, styles)
        if count > 1:
            axes.set_title(f"({ascii_lowercase[index]}) {panel.name}")
        if count > 2:
            axes.label_outer()
    if labels:
        handles = [Line2D([], [], markerfacecolor="white", **styles[label]) for label in labels]
        spacing = {"columnspacing": 1.0, "handlelength": 2.2, "handletextpad": 0.4}
        figure.legend(handles, labels, loc="outside upper center", ncols=columns, **spacing)
    return figure


def _line_styles(chart: Chart) -> dict[str, dict[str, Any]]:
    """The colour, dashes and marker of each label."""
    series = [one for panel in chart.panels for one in panel.series]
    labels = list(dict.fromkeys(one.label for one in series if one.kind != "limit"))
    limits = [one.label for one in series if one.label not in labels]
    # Dots are kept for the limits of the curves themselves, if there are any.
    dotted = any(one.kind == "limit" and one.label in labels for one in series)
    simulated = {one.label for one in series if one.kind == "simulated"}
    by_profile = "piecewise" in labels or "exponential" in labels
    styles: dict[str, dict[str, Any]] = {}
    others = [label for label in labels if label and label not in style.PLACES]
    numbers = style.PLACES | dict(zip(others, (3, 5), strict=False))
    for index, label in enumerate(labels):
        number = numbers.get(label, 3) if by_profile else index
        if not label:
            styles[label] = {"color": style.BLACK, "linestyle": "-"}
        elif chart.ordered:
            styles[label] = {"color": colormaps["viridis"](0.88 * index / (len(labels) - 1))}
        else:
            dashes = (*style.DASHES, "-", "-.")[number]
            dashes = "-." if dotted and dashes == ":" else dashes
            styles[label] = {"color": style.COLOURS[number], "linestyle": dashes}
        if label in simulated:
            styles[label]["marker"] = style.MARKERS[number]
    for label, limit_dashes in zip(limits, _LIMIT_DASHES[dotted:], strict=False):
        styles[label] = {"color": style.BLACK, "linestyle": limit_dashes, "linewidth": 0.9}
    if dotted:
        styles["without a mass"] = {"color": style.GREY, "linestyle": ":", "linewidth": 0.9}
    return styles


def _draw_panel(axes: Axes, panel: Panel, styles: dict[str, dict[str, Any]]) -> None:
    curves = {series.label for series in panel.series if series.kind == "curve"}
    for series in panel.series:
        appearance = styles[series.label]
        if series.kind == "limit" and series.label in curves:
            appearance = appearance | {"linestyle": ":", "linewidth": 0.9}
        _draw_series(axes, series, appearance, joined=not curves)
    if panel.log_x:
        axes.set_xscale("log")
    if panel.log_y:
        axes.set_yscale("log")
    elif panel.log_x:
        axes.axhline(0, color=style.GREY, linewidth=0.6, zorder=0)
    elif any(series.kind == "optimum" for series in panel.series):
        lowest, highest = axes.dataLim.intervaly
        if lowest > -1e-3 * highest:
            axes.set_ylim(bottom=0)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)


def _draw_series(axes: Axes, series: Series, appearance: dict[str, Any], joined: bool) -> None:
    x, y = np.atleast_1d(series.x), np.atleast_1d(series.y)
    if series.kind == "simulated":
        line = {"linewidth": 0.8} if joined else {"linestyle": "none"}
        style.draw_estimates(axes, x, y, series.error, **{**appearance, **line})
    elif series.kind == "optimum":
        axes.vlines(x, 0, y, colors=appearance["color"], linestyles=":", linewidth=0.8)
        axes.plot(x, y, color=appearance["color"], marker="*", markersize=6, zorder=4)
    else:
        axes.plot(x, y, **{**appearance, "marker": ""})
