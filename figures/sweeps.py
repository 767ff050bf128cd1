"""The picture of a sweep: its main quantities against the swept key with the most values."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from compare.sweep.result import Sweep
from figures import style
from heatengine import conventions
from heatengine.shapes.curve import Array

_PANELS = {
    "solve": ("current", "power", "efficiency", "diffusion"),
    "simulate": ("current", "diffusion"),
    "validate": ("current", "density_distance"),
}
_LABELS = {
    "current": "current $J$",
    "efficiency": "efficiency at stall",
    "diffusion": "effective diffusion",
    "density_distance": "distance from the exact density",
    "convention": "convention $a$ (0 anti-Itô, 1 Itô)",
}
_MOST_NAMED_CURVES = 12
_MOST_MARKED_POINTS = 25
_FLAGS = {"disagree": "x", "inconclusive": "+"}


class _Table:
    """A sweep's columns as arrays of (curve, place along the x axis), NaN where there is none."""

    def __init__(self, sweep: Sweep) -> None:
        self.axes = {
            key: [conventions.parse(v) for v in values] if key == "convention" else list(values)
            for key, values in sweep.study.axes.items()
        }
        self.key = max(
            reversed(self.axes), key=lambda key: (self.is_numeric(key), len(self.axes[key]))
        )
        self.others = [key for key in self.axes if key != self.key and len(self.axes[key]) > 1]
        values = self.axes[self.key]
        x = np.array(values if self.is_numeric(self.key) else range(len(values)), dtype=float)
        self.x = np.sort(x)
        numbers = np.arange(len(sweep.study)).reshape([len(v) for v in self.axes.values()])
        along_last = np.moveaxis(numbers, list(self.axes).index(self.key), -1)
        self._numbers = along_last.reshape(-1, len(x))[:, np.argsort(x)]
        self._outcomes = sweep.outcomes
        places = np.unravel_index(self._numbers[:, 0], numbers.shape)
        self.curves = [
            {key: self.axes[key][i] for key, i in zip(self.axes, place, strict=True)}
            for place in zip(*places, strict=True)
        ]

    def is_numeric(self, key: str) -> bool:
        values = self.axes[key]
        return len(values) > 1 and not any(isinstance(value, str) for value in values)

    def column(self, name: str, dtype: type = float) -> NDArray[Any]:
        cells = [self._outcomes.get(int(number), {}).get(name) for number in self._numbers.flat]
        return np.array(cells, dtype=dtype).reshape(self._numbers.shape)


@style.styled
def draw_sweep(sweep: Sweep) -> Figure:
    """One curve for each combination of the other keys. Failed points leave gaps."""
    table, names = _Table(sweep), _panels(sweep)
    rows, columns = (2, 2) if len(names) == 4 else (1, len(names))
    figure, grid = style.new_figure(
        rows, columns, width=style.PAGE_WIDTH, height=2.3 * rows + 1, squeeze=False
    )
    handles = []
    for axes, name in zip(grid.flat, names, strict=True):
        if len(table.curves) <= _MOST_NAMED_CURVES:
            handles = _draw_named(axes, table, name)
        else:
            shades = _draw_shaded(axes, table, name)
        handles += _flag_verdicts(axes, table, name)
        _label_x(axes, table)
        style.hide_rounding(axes, below=1e-9, margin=0.05)
        objective = sweep.study.job.options.get("objective")
        axes.set_ylabel(_label(f"optimal {objective}" if name == "value" else name))
    if len(table.curves) > _MOST_NAMED_CURVES:
        _colour_bar(figure, table, shades)
    if labelled := {handle.get_label(): handle for handle in handles if handle.get_label()}:
        across = 3 if max(map(len, map(str, labelled))) < 36 else 1
        figure.legend(handles=list(labelled.values()), loc="outside lower center", ncols=across)
    if sweep.study.job.name == "validate":
        grid.flat[0].set_title("lines exact, points simulated")
    return figure


def _panels(sweep: Sweep) -> tuple[str, ...]:
    job = sweep.study.job
    if job.name in _PANELS:
        return _PANELS[job.name]
    return ("value", *(f"best_{name}" for name in job.options["over"] if name != "temperature"))


def _draw_named(axes: Axes, table: _Table, name: str) -> list[Line2D]:
    values, errors, exact = _series(table, name)
    joined = table.is_numeric(table.key)
    simulated = np.isfinite(errors).any()
    handles = []
    line_style: dict[str, Any]
    for k, curve in enumerate(table.curves):
        colour = style.COLOURS[k % len(style.COLOURS)]
        dashes = style.DASHES[k % len(style.DASHES)] if joined else "none"
        marker = style.MARKERS[k % len(style.MARKERS)]
        if simulated:
            style.draw_estimates(axes, table.x, values[k], errors[k], color=colour, marker=marker)
            tick = "" if joined else "_"
            axes.plot(table.x, exact[k], color=colour, linestyle=dashes, marker=tick, markersize=14)
            line_style = {"marker": marker, "markerfacecolor": "white", "linestyle": "none"}
        else:
            marked = not joined or len(table.x) <= _MOST_MARKED_POINTS
            line_style = {"marker": marker if marked else "", "linestyle": dashes}
            axes.plot(table.x, values[k], color=colour, **line_style)
        words = ", ".join(_setting(key, curve[key]) for key in table.others)
        handles.append(Line2D([], [], color=colour, **line_style))
        handles[-1].set_label(words if np.isfinite(values[k]).any() else f"{words} (no points)")
    return handles


def _draw_shaded(axes: Axes, table: _Table, name: str) -> ScalarMappable:
    """Too many curves to name: the colour gives the other key with the most values."""
    key = _shading_key(table)
    known = table.axes[key]
    numeric = table.is_numeric(key)
    levels = np.array([c[key] if numeric else known.index(c[key]) for c in table.curves], float)
    scale = LogNorm if numeric and _is_logarithmic(np.unique(levels)) else Normalize
    shades = ScalarMappable(scale(levels.min(), levels.max()), "viridis")
    colours = shades.to_rgba(levels)
    values, errors, exact = _series(table, name)
    x = np.broadcast_to(table.x, values.shape)
    simulated = np.isfinite(errors).any()
    each = np.repeat(colours, len(table.x), axis=0).tolist()
    if simulated:
        axes.vlines(x.ravel(), (values - errors).ravel(), (values + errors).ravel(), each, lw=0.6)
    if simulated or not table.is_numeric(table.key):
        axes.scatter(x, values, s=6, c=each)
    if table.is_numeric(table.key):
        lines = np.stack([x, exact if simulated else values], axis=-1)
        axes.add_collection(LineCollection(list(lines), colors=colours, linewidths=0.7))
        axes.autoscale_view()
    return shades


def _series(table: _Table, name: str) -> tuple[Array, Array, Array]:
    """Values, errors and exact values."""
    error = "density_error" if name == "density_distance" else f"{name}_error"
    values, errors, exact = (table.column(column) for column in (name, error, f"{name}_exact"))
    values[np.isinf(values)] = np.nan
    return values, errors, exact


def _flag_verdicts(axes: Axes, table: _Table, name: str) -> list[Line2D]:
    verdicts, values = table.column("verdict", object), table.column(name)
    values = np.where(np.isnan(values), table.column(f"{name}_exact"), values)
    x = np.broadcast_to(table.x, values.shape)
    line_style: dict[str, Any] = {"color": style.BLACK, "markersize": 8, "zorder": 4}
    return [
        axes.plot(x[found], values[found], marker, label=verdict, **line_style)[0]
        for verdict, marker in _FLAGS.items()
        if (found := verdicts == verdict).any()
    ]


def _shading_key(table: _Table) -> str:
    return max(table.others, key=lambda key: len(table.axes[key]))


def _colour_bar(figure: Figure, table: _Table, shades: ScalarMappable) -> None:
    key = _shading_key(table)
    bar = figure.colorbar(shades, ax=figure.axes, label=_label(key), aspect=30)
    if not table.is_numeric(key):
        bar.set_ticks(range(len(table.axes[key])), labels=list(map(_text, table.axes[key])))


def _label_x(axes: Axes, table: _Table) -> None:
    axes.set_xlabel(_label(table.key))
    if not table.is_numeric(table.key):
        names = [_setting(table.key, value, named=False) for value in table.axes[table.key]]
        axes.set_xticks(table.x, names, rotation=20, horizontalalignment="right")
        axes.set_xlim(-0.5, len(names) - 0.5)
    elif _is_logarithmic(table.x):
        axes.set_xscale("log")


def _is_logarithmic(values: Array) -> bool:
    """Whether sorted values span a decade or more, in ratios more even than their differences."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 10 * values[0]:
        return False
    ratios, differences = np.diff(np.log(values)), np.diff(values)
    return bool(ratios.std() / ratios.mean() < differences.std() / differences.mean())


def _label(name: str) -> str:
    return _LABELS.get(name) or style.literal(name.replace("_", " ").replace(".", " "))


def _setting(key: str, value: Any, named: bool = True) -> str:
    if key == "convention":
        return conventions.label(value)
    if isinstance(value, str):
        return _text(value)
    return f"{key.rpartition('.')[2]} {value:.4g}" if named else f"{value:.4g}"


def _text(value: object) -> str:
    text = str(value)
    return style.literal(text if len(text) <= 32 else text[:31] + "…")
