"""Draw one panel of a `Chart`, so that no curve or marker hides another."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from figures import style
from figures.catalogue.chart import Panel, Series

Looks = dict[str, dict[str, Any]]
"""The keywords of `plot` for each label."""

LIMIT: dict[str, Any] = {"linestyle": ":", "linewidth": 0.9}
BACKDROP: dict[str, Any] = {"color": "0.88", "linewidth": 6}

_BANDS = ("0.85", "#F5E6A8")
_CLOSE = 0.15
"""Curves that never differ by this share of the panel's height get a strip of their own."""
_TOUCHING = 0.02
"""The distance, as a share of the axes, within which two markers overlap."""
_RESOLVED = 2
"""A value nearer to zero than this many errors is drawn as an upper limit."""
_NEXT_PERIOD = 0.1


def difference_of(panel: Panel) -> Panel | None:
    """The panel's baseline, and whatever lies close to it, with the baseline taken off."""
    curves = {one.label: one for one in panel.series if one.kind == "curve"}
    if panel.baseline not in curves:
        return None
    baseline = curves[panel.baseline]

    def less(one: Series) -> Series:
        return replace(one, y=one.y - _cubic(baseline, one.x))

    height = np.ptp(np.concatenate([np.ravel(one.y) for one in curves.values()]))
    reach = 1.1 * np.max(baseline.x)
    close = [
        label
        for label, one in curves.items()
        if np.max(one.x) < reach and np.abs(less(one).y).max() < _CLOSE * height
    ]
    series = [less(one) for one in panel.series if one.label in close and one.kind != "optimum"]
    label = f"difference from\n{panel.baseline}"
    return Panel(panel.name, panel.x_label, label, series) if len(close) > 1 else None


def _cubic(curve: Series, places: ArrayLike) -> np.ndarray:
    """The curve between its points, where a chord would be off by more than a point's error."""
    x, y, places = np.asarray(curve.x), np.asarray(curve.y), np.atleast_1d(places)
    nearest = (np.searchsorted(x, places) - 2).clip(0, x.size - 4)[:, None] + np.arange(4)
    offsets = (x[nearest] - places[:, None]) / np.ptp(x)
    return np.linalg.solve(offsets[..., None] ** np.arange(4), y[nearest, None])[:, 0, 0]


def draw_panel(axes: Axes, panel: Panel, looks: Looks) -> None:
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(style.PlainTicks())
    if panel.log_x:
        axes.set_xscale("log")
    if panel.log_y or panel.magnitudes:
        axes.set_yscale("log")
    elif panel.log_x:
        axes.axhline(0, color=style.GREY, linewidth=0.6, zorder=0)
    _draw_lines(axes, panel, looks)
    for points, covers in _overlaps(panel, "simulated"):
        # A marker that others fall on grows, and so shows around them.
        look = looks[points.label] | {"markersize": 3.5 + 2 * covers, "linestyle": "none"}
        if panel.magnitudes:
            _draw_magnitudes(axes, points, look)
        else:
            style.draw_estimates(axes, points.x, points.y, points.error, **look)
    _draw_guides(axes, panel)
    _mark_maxima(axes, panel, looks)
    if panel.magnitudes:
        _label_decades(axes)


def _draw_lines(axes: Axes, panel: Panel, looks: Looks) -> None:
    curves = {series.label for series in panel.series if series.kind == "curve"}
    levels = [one for one in panel.series if one.kind == "limit" and one.label in curves]
    for series in (one for one in panel.series if one.kind in ("curve", "limit")):
        look: dict[str, Any] = looks[series.label] | {"marker": ""}
        if series in levels:
            same = [one for one in levels if np.allclose(one.y, series.y, rtol=1e-3, atol=0)]
            look |= LIMIT | ({"color": style.GREY} if len(same) > 1 else {})
        x, y = np.asarray(series.x), np.asarray(series.y)
        if panel.periodic:
            x, y = np.r_[x - 1, x, x + 1], np.tile(y, 3)
        axes.plot(x, y, **look)
    if panel.periodic:
        for start in (-_NEXT_PERIOD, 1):
            axes.axvspan(start, start + _NEXT_PERIOD, color="0.93", linewidth=0, zorder=0)
        axes.set_xlim(-_NEXT_PERIOD, 1 + _NEXT_PERIOD)


def _mark_maxima(axes: Axes, panel: Panel, looks: Looks) -> None:
    """An arrowhead over each, stacked where they would touch."""
    maxima, inches = _overlaps(panel, "optimum"), axes.figure.dpi_scale_trans
    for series, covers in maxima:
        raised = axes.transData + ScaledTranslation(0, (4 + 5 * covers) / 72, inches)
        colour = looks[series.label]["color"]
        axes.plot(series.x, series.y, "v", color=colour, ms=4, mew=0, transform=raised)
    if maxima:
        lowest, highest = axes.dataLim.intervaly
        bottom = 0 if lowest > -1e-3 * highest else axes.get_ylim()[0]
        axes.set_ylim(bottom, highest + 0.14 * (highest - bottom))


def _overlaps(panel: Panel, kind: str) -> list[tuple[Series, int]]:
    """The points of this kind, grouped by how many later series fall on them, with that number."""

    def places(series: Series) -> np.ndarray:
        x, y = np.atleast_1d(series.x), np.atleast_1d(series.y)
        logarithmic = panel.log_y or panel.magnitudes
        return np.c_[np.log(x) if panel.log_x else x, np.log(abs(y) + 1e-300) if logarithmic else y]

    spans = np.ptp(np.vstack([places(one) for one in panel.series]), axis=0)

    chosen, groups = [one for one in panel.series if one.kind == kind], []
    for index, series in enumerate(chosen):
        covers = np.zeros(np.size(series.x), int)
        for later in chosen[index + 1 :]:
            gaps = np.abs(places(series)[:, None] - places(later))
            covers += (gaps <= _TOUCHING * spans).all(axis=2).any(axis=1)
        groups += [(series.only(covers == count), int(count)) for count in np.unique(covers)]
    return groups


def _draw_magnitudes(axes: Axes, series: Series, look: dict[str, Any]) -> None:
    """|y|: filled where y is negative, and an arrow where it is lost in its error."""
    x, y, error = (np.asarray(values) for values in (series.x, series.y, series.error))
    seen = np.abs(y) > _RESOLVED * error
    filled = {"markerfacecolor": look["color"], "markeredgecolor": "white", "markeredgewidth": 0.4}
    filled["markersize"] = 1.4 * look["markersize"]
    for chosen, face in ((seen & (y > 0), {}), (seen & (y < 0), filled)):
        style.draw_estimates(axes, x[chosen], np.abs(y[chosen]), error[chosen], **look | face)
    arrow: dict[str, Any] = look | {
        "marker": style.UPPER_LIMIT,
        "markersize": 7,
        "markeredgewidth": 0.3,
    }
    axes.plot(x[~seen], (np.abs(y) + _RESOLVED * error)[~seen], **arrow)


def _label_decades(axes: Axes) -> None:
    """Ticks at 1, 2 and 5, since the axes span little more than a decade."""
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())


def _draw_guides(axes: Axes, panel: Panel) -> None:
    handles = []
    for index, guide in enumerate(panel.guides):
        x, y = np.asarray(guide.x), np.asarray(guide.y)
        if guide.kind == "backdrop":
            # Without a scale: it fills the height of the axes.
            shape = (y - y.min()) / (np.ptp(y) or 1)
            across = axes.get_xaxis_transform()
            shade: dict[str, Any] = BACKDROP | {"linewidth": 0, "zorder": 0}
            axes.fill_between(x, 0.9 * shape, transform=across, **shade)
        elif guide.kind == "slope":
            handles += axes.plot(x, y, color=style.GREY, lw=0.9, label=guide.label)
        else:
            handles += axes.plot(x, y, color=_BANDS[index], lw=6, zorder=1, label=guide.label)
    if handles:
        # A slope rises, and the bands fall to zero, as do any negative efficiencies below them.
        side = "lower right" if axes.dataLim.y0 < -0.3 * axes.dataLim.y1 else "upper right"
        corner: Any = "upper left" if panel.magnitudes else side
        axes.legend(handles=handles, loc=corner, borderaxespad=0.1, handlelength=1.4)
