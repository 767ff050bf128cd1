"""The picture of a sweep: its main quantities against the swept key with the most values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from compare.sweep.axes import canonical
from compare.sweep.labels import key_label, value_labels
from compare.sweep.result import UNMEASURED, Sweep
from figures import style
from heatengine import conventions
from heatengine.checks import plain_name, unknown
from heatengine.errors import InputError
from heatengine.io.storage import valid_text
from heatengine.shapes.curve import Array

_PANELS = {
    "solve": ("current", "power", "efficiency", "diffusion"),
    "simulate": ("current", "diffusion"),
    "validate": ("current", "density_distance"),
    "passage": ("right_share", "mean_time", "time_spread"),
}
_LABELS = {
    "current": "current $J$",
    "efficiency": "work over climb, at stall",
    "heat_in": "heat taken in",
    "diffusion": "effective diffusion",
    "density_distance": "distance from the exact density",
    "convention": "convention $a$ (0 anti-Itô, 1 Itô)",
}
_OVER_BARRIERS = ("mean_time", "time_spread", "left_share", "right_share")
"""These change exponentially with a barrier, and may need a logarithmic axis."""
_MOST_NAMED_CURVES = 12
_MOST_MARKED_POINTS = 25
_FLAGS = {"disagree": "x", "inconclusive": "+"}


class _Table:
    """A sweep's columns as arrays of (curve, place along the x axis), NaN where there is none."""

    def __init__(self, sweep: Sweep) -> None:
        self.axes = {
            key: [canonical(key, v) for v in values] if key.endswith("convention") else list(values)
            for key, values in sweep.study.axes.items()
        }
        self.labels = {
            key: {
                value: style.literal(valid_text(label))
                for value, label in zip(values, value_labels(key, values, 4), strict=True)
            }
            for key, values in self.axes.items()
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
        return len(values) > 1 and not any(isinstance(value, str | bool) for value in values)

    def setting(self, key: str, value: Any) -> str:
        """A value in a legend, after the name of its key unless it speaks for itself."""
        plain = key == "convention" or isinstance(value, str)
        name = "" if plain else f"{style.literal(key_label(key, self.axes))} "
        return name + self.labels[key][value]

    def column(self, name: str, dtype: type = float) -> NDArray[Any]:
        rows = (self._outcomes.get(int(number), {}) for number in self._numbers.flat)
        is_noise = name in UNMEASURED
        cells = [
            None if is_noise and row.get("current_measured") is False else row.get(name)
            for row in rows
        ]
        return np.array(cells, dtype=dtype).reshape(self._numbers.shape)


@style.styled
def draw_sweep(sweep: Sweep, quantity: str | Sequence[str] | None = None) -> Figure:
    """One curve for each combination of the other keys. Failed points leave gaps."""
    table = _Table(sweep)
    names, zero = _main_panels(sweep, table) if quantity is None else (_chosen(sweep, quantity), [])
    columns = 2 if len(names) == 4 else min(len(names), 3)
    rows = -(-len(names) // columns)
    figure, grid = style.new_figure(
        rows, columns, width=style.PAGE_WIDTH, height=2.3 * rows + 1, squeeze=False
    )
    for spare in grid.flat[len(names) :]:
        spare.remove()
    handles = []
    for axes, name in zip(grid.flat, names, strict=False):
        if len(table.curves) <= _MOST_NAMED_CURVES:
            handles = _draw_named(axes, table, name)
        else:
            shades = _draw_shaded(axes, table, name)
        handles += _flag_verdicts(axes, table, name)
        _label_x(axes, table)
        if name in _OVER_BARRIERS and _spans_decades(table.column(name)):
            axes.set_yscale("log")
        else:
            style.hide_rounding(axes, below=1e-9, margin=0.05)
        objective = sweep.study.fixed_options.get("objective", "value")
        axes.set_ylabel(_label(f"optimal {objective}" if name == "value" else name))
    if len(table.curves) > _MOST_NAMED_CURVES:
        _colour_bar(figure, table, shades)
    if labelled := {handle.get_label(): handle for handle in handles if handle.get_label()}:
        across = 3 if max(map(len, map(str, labelled))) < 36 else 1
        figure.legend(handles=list(labelled.values()), loc="outside lower center", ncols=across)
    if np.isfinite(_series(table, names[0])[2]).any():
        grid.flat[0].set_title("lines exact, points simulated")
    if zero:
        figure.suptitle(f"zero at every point: {', '.join(map(_label, zero))}", fontsize=9)
    return figure


def _main_panels(sweep: Sweep, table: _Table) -> tuple[list[str], list[str]]:
    """The job's main quantities: those to draw, and those that are zero at every point."""
    job = sweep.study.job
    best = (f"best_{name}" for name in job.options.get("over", ()) if name != "temperature")
    names = list(_PANELS.get(job.name, ("value", *best)))
    if job.name == "solve" and sweep.has_mass:
        names = ["current", "power", "heat_in", "efficiency_at_load"]
    known = {name: (column := table.column(name))[~np.isnan(column)] for name in names}
    drawn = [name for name in names if known[name].any()] or names[:1]
    return drawn, [name for name in names if name not in drawn and known[name].size]


def _chosen(sweep: Sweep, quantity: str | Sequence[str]) -> list[str]:
    cells = (cell for row in sweep.outcomes.values() for cell in row.items())
    numeric = {name: None for name, value in cells if isinstance(value, float | int)}
    asked = quantity if isinstance(quantity, list | tuple) else [quantity]
    names = [plain_name(str(name)).replace("-", "_") for name in asked]
    if not names:
        raise InputError(f"quantity is empty. Choose from: {', '.join(numeric)}.")
    for name in names:
        if name not in numeric:
            raise unknown(f"quantity of the {sweep.study.job.name} job:", name, numeric)
    return names


def _looks(table: _Table) -> list[tuple[int, int]]:
    """The number of each curve's colour, and that of its dashes and marker.

    A profile or convention keeps its own colour, if dashes suffice to tell the other keys apart.
    """
    for key in table.others:
        names = {v: conventions.key(v) if isinstance(v, float) else v for v in table.axes[key]}
        rest = [
            tuple(v for name, v in curve.items() if name in table.others and name != key)
            for curve in table.curves
        ]
        kinds = list(dict.fromkeys(rest))
        named = key in ("convention", "temperature.profile") and len(names) <= len(style.COLOURS)
        if named and len(kinds) <= len(style.DASHES):
            own = {v: style.PLACES[str(name)] for v, name in names.items() if name in style.PLACES}
            free = (k for k in range(len(style.COLOURS)) if k not in own.values())
            hues = own | {value: next(free) for value in names if value not in own}
            return [
                (hues[curve[key]], kinds.index(kind) if kind else hues[curve[key]])
                for curve, kind in zip(table.curves, rest, strict=True)
            ]
    return [(k, k) for k in range(len(table.curves))]


def _draw_named(axes: Axes, table: _Table, name: str) -> list[Line2D]:
    values, errors, exact = _series(table, name)
    joined = table.is_numeric(table.key)
    simulated = np.isfinite(errors).any()
    handles = []
    line_style: dict[str, Any]
    for k, (curve, (hue, pattern)) in enumerate(zip(table.curves, _looks(table), strict=True)):
        colour = style.COLOURS[hue % len(style.COLOURS)]
        dashes = style.DASHES[pattern % len(style.DASHES)] if joined else "none"
        marker = style.MARKERS[pattern % len(style.MARKERS)]
        if simulated:
            style.draw_estimates(axes, table.x, values[k], errors[k], color=colour, marker=marker)
            tick = "" if joined else "_"
            axes.plot(table.x, exact[k], color=colour, linestyle=dashes, marker=tick, markersize=14)
            line_style = {"marker": marker, "markerfacecolor": "white", "linestyle": "none"}
        else:
            marked = not joined or len(table.x) <= _MOST_MARKED_POINTS
            line_style = {"marker": marker if marked else "", "linestyle": dashes}
            axes.plot(table.x, values[k], color=colour, **line_style)
        words = ", ".join(table.setting(key, curve[key]) for key in table.others)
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
    columns = name, error, f"{name}_exact"
    if np.isfinite(table.column(f"simulated_{name}")).any():
        columns = f"simulated_{name}", f"simulated_{name}_error", name
    values, errors, exact = map(table.column, columns)
    values[np.isinf(values)] = exact[np.isinf(exact)] = np.nan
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
        bar.set_ticks(range(len(table.axes[key])), labels=list(table.labels[key].values()))


def _label_x(axes: Axes, table: _Table) -> None:
    axes.set_xlabel(_label(table.key))
    if not table.is_numeric(table.key):
        names = list(table.labels[table.key].values())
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


def _spans_decades(values: Array) -> bool:
    found = values[np.isfinite(values) & (values > 0)]
    return bool(found.size and found.min() < found.max() / 100)


def _label(name: str) -> str:
    bare = name.removeprefix("run.").removeprefix("parameters.")
    return _LABELS.get(name) or style.literal(bare.replace("_", " ").replace(".", " "))
