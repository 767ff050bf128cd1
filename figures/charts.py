"""Draw a `Chart`: the layout of its panels, and its legend."""

from string import ascii_lowercase

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from figures import style
from figures.catalogue.chart import Chart, Panel
from figures.panels import BACKDROP, LIMIT, Looks, difference_of, draw_panel

_LIMIT_DASHES = (":", (0, (4, 3)))
_STRIP_SHARE = 0.5
"""The height of a strip of differences, over that of the panel above it."""


@style.styled
def draw_chart(chart: Chart) -> Figure:
    """The panels side by side, under one legend that can cover no curve."""
    looks, count = _looks(chart), len(chart.panels)
    sequence = _sequence(chart)
    labels = [label for label in looks if label and label not in sequence]
    columns = len(labels) if count > 1 else 3 if len(labels) == 3 else 2
    legend_rows = -(-len(labels) // columns) if labels else 0
    strips = [difference_of(panel) for panel in chart.panels]
    heights = [1, _STRIP_SHARE] if any(strips) else [1]
    figure, grid = style.new_figure(
        len(heights),
        count,
        height=0.6 + (1.9 if count < 4 else 1.4) * sum(heights) + 0.2 * legend_rows,
        height_ratios=heights,
        squeeze=False,
        sharex="col",
        sharey="row" if count > 2 else False,
    )
    for index, (panel, strip) in enumerate(zip(chart.panels, strips, strict=True)):
        _draw_column(grid[:, index], panel, strip, looks)
        if count > 1:
            grid[0, index].set_title(f"({ascii_lowercase[index]}) {panel.name}")
        if count > 2 and index:
            grid[0, index].set_ylabel("")
    figure.align_ylabels()
    if sequence:
        _draw_scale(figure, grid[0, 0], sequence, looks)
    if labels:
        handles = [
            Line2D([], [], **{"markerfacecolor": "white", **looks[label]}) for label in labels
        ]
        spacing = {"columnspacing": 1.0, "handlelength": 2.2, "handletextpad": 0.4}
        figure.legend(handles, labels, loc="outside upper center", ncols=columns, **spacing)
    return figure


def _draw_column(column: np.ndarray, panel: Panel, strip: Panel | None, looks: Looks) -> None:
    draw_panel(column[0], panel, looks)
    if strip:
        draw_panel(column[1], strip, looks)
        column[1].margins(y=0.2)
        column[0].set_xlabel("")
    elif column.size > 1:
        column[1].remove()
        column[0].tick_params(labelbottom=True)


def _sequence(chart: Chart) -> list[str]:
    """The labels, such as "F = 4", of curves that are shaded in order."""
    labels = [one.label for one in chart.panels[0].series if one.kind == "curve"]
    return labels if chart.ordered else []


def _draw_scale(figure: Figure, beside: Axes, labels: list[str], looks: Looks) -> None:
    """A bar of the shades, which takes less room than their legend."""
    shades = ListedColormap([looks[label]["color"] for label in labels])
    steps = ScalarMappable(Normalize(-0.5, len(labels) - 0.5), shades)
    bar = figure.colorbar(steps, ax=beside, aspect=25, pad=0.03)
    names, values = zip(*(label.split(" = ") for label in labels), strict=True)
    bar.set_ticks(range(len(labels)), labels=values)
    bar.ax.set_title(names[0], style="italic")
    bar.ax.tick_params(length=0)


def _looks(chart: Chart) -> Looks:
    """The colour, dashes and marker of each label."""
    series = [one for panel in chart.panels for one in panel.series]
    labels = list(dict.fromkeys(one.label for one in series if one.kind != "limit"))
    limits = dict.fromkeys(one.label for one in series if one.label not in labels)
    # Dots are kept for the limits of the curves themselves, if there are any.
    dotted = any(one.kind == "limit" and one.label in labels for one in series)
    simulated = {one.label for one in series if one.kind == "simulated"}
    sequence = _sequence(chart)
    looks: Looks = {}
    for label in labels:
        place = style.place_of(label)
        if not label:
            looks[label] = {"color": style.BLACK, "linestyle": "-"}
        elif label in sequence:
            # A hue that no profile has, since profiles may be drawn beside these.
            shade = 0.62 * sequence.index(label) / (len(sequence) - 1)
            looks[label], place = {"color": colormaps["Purples_r"](shade)}, 0
        else:
            looks[label] = style.line_of(label)
            if dotted and looks[label]["linestyle"] == ":":
                looks[label]["linestyle"] = "-."
        if label in simulated:
            looks[label]["marker"] = style.MARKERS[place]
    for label, dashes in zip(limits, _LIMIT_DASHES[dotted:], strict=False):
        colour = style.line_of(label)["color"] if label in style.PLACES else style.BLACK
        looks[label] = {"color": colour, "linestyle": dashes, "linewidth": 1.1}
    if dotted:
        looks["without a mass"] = {"color": style.GREY, **LIMIT}
    if any(panel.magnitudes for panel in chart.panels):
        looks = {label: look | {"linestyle": "none"} for label, look in looks.items()}
        mark = {"color": style.GREY, "linestyle": "none"}
        looks["filled: negative"] = mark | {"marker": "o", "markerfacecolor": style.GREY}
        looks["upper limit"] = mark | {"marker": style.UPPER_LIMIT, "markersize": 7}
    guides = [guide for panel in chart.panels for guide in panel.guides]
    band = BACKDROP | {"solid_capstyle": "butt"}
    return looks | {guide.label: band for guide in guides if guide.kind == "backdrop"}
