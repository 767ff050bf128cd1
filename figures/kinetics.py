"""Pictures of a relaxation and of a first passage, exact and simulated."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    PAGE_WIDTH,
    VERMILION,
    draw_estimates,
    literal,
    new_figure,
    styled,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from compare.kinetics.results import Evolution, Passage
    from compare.kinetics.verdicts import Comparison

_MOST_POINTS = 4000
_MOMENTS = {"mean_move": "mean move", "variance_of_move": "variance of the move"}


@styled
def draw_evolution(evolution: Evolution) -> Figure:
    """The density at each time, beside the mean and the variance of the move."""
    figure, panels = new_figure(1, 3, width=1.3 * PAGE_WIDTH, height=3.1, width_ratios=[2, 1, 1])
    rows = sorted({row.time: row for row in evolution.rows}.values(), key=lambda row: row.time)
    times, densities = np.array([row.time for row in rows]), panels[0]
    cases = {case.time: case for case in _cases(figure, evolution)}
    shades = ScalarMappable(Normalize(0, len(rows) - 1), colormaps["viridis"])
    shaded, highest = shades.to_rgba(np.arange(len(rows))), 0.0
    for number, row in enumerate(rows):
        colour = COLOURS[number] if len(rows) <= len(COLOURS) else shaded[number]
        edges, widths = row.density.edges, np.diff(row.density.edges)
        exact = row.density.probability / widths
        densities.stairs(exact, edges, baseline=None, color=colour, label=f"$t$ = {row.time:.3g}")
        # A point at time 0 would dwarf the rest.
        highest = max(highest, exact.max() if row.time or evolution.start is None else 0)
        if row.time in cases and (found := cases[row.time].histogram):
            bars = found.probability / widths, found.error / widths
            draw_estimates(densities, edges[1:] - widths / 2, *bars, color=colour, markersize=2.5)
    densities.set(xlabel="position $x$", ylabel="density $P(x, t)$", xlim=edges[[0, -1]])
    densities.set_ylim(0, 1.08 * highest or None)
    if len(rows) <= len(COLOURS):
        densities.legend()
    else:
        ticks = np.linspace(0, len(rows) - 1, 5).astype(int)
        bar = figure.colorbar(shades, ax=densities, label="time")
        bar.set_ticks(ticks.tolist(), labels=[f"{time:.3g}" for time in times[ticks]])

    for axes, (name, label) in zip(panels[1:], _MOMENTS.items(), strict=True):
        values = np.array([getattr(row, name) for row in rows])
        axes.plot(times, values, ".:", color=BLACK, linewidth=0.8, label="exact", zorder=4)
        for number, (time, case) in enumerate(cases.items()):
            _draw_check(axes, time, case, name, "simulated" if number == 0 else None)
        axes.set(xlabel="time", ylabel=label)
        if 0 < 30 * times[0] < times[-1]:
            axes.set(
                xscale="log", yscale="log" if values.min() > 0 and name != "mean_move" else "linear"
            )
    # A mean that is 0 but for rounding is drawn flat.
    reach = 1e-3 * np.sqrt(values.max())
    if reach > np.abs(panels[1].get_ylim()).max():
        panels[1].set_ylim(-reach, reach)
    if cases:
        panels[2].legend()
    return figure


@styled
def draw_passage(passage: Passage) -> Figure:
    """The landscape between the ends, and for every start the shares and the time."""
    profile, engine = passage.profile, passage.engine
    drawn = np.unique(np.linspace(0, profile.x.size - 1, _MOST_POINTS).astype(int))
    x = profile.x[drawn]
    with np.errstate(over="ignore"):
        times = {
            "mean_time": np.exp(profile.log_mean_time[drawn]),
            "time_spread": np.exp(profile.log_time_spread[drawn]),
        }
    shares = {name: getattr(profile, name)[drawn] for name in ("right_share", "left_share")}
    groups = {
        "share": {name: values for name, values in shares.items() if np.ptp(values) > 0},
        "time": {name: values for name, values in times.items() if values.max() < 1e300},
    }
    groups = {label: curves for label, curves in groups.items() if curves}
    rows = 1 + len(groups)
    figure, grid = new_figure(rows, width=5, height=0.8 + 1.6 * rows, sharex=True, squeeze=False)
    panels, cases = grid[:, 0], _cases(figure, passage)

    fine = np.linspace(x[0], x[-1], _MOST_POINTS)[1:-1]
    energy = engine.potential_energy.value(engine.fraction(fine)) + engine.load * fine
    panels[0].plot(fine, energy, color=BLACK, label="potential with load, $U$")
    thermal = engine.thermal_energy.value(engine.fraction(fine))
    panels[0].plot(fine, thermal, "--", color=VERMILION, label=r"temperature, $k_\mathrm{B}T$")
    panels[0].set_ylabel("energy")
    for axes, (label, curves) in zip(panels[1:], groups.items(), strict=True):
        for (name, values), style, colour in zip(
            curves.items(), ("-", "--"), COLOURS, strict=False
        ):
            axes.plot(x, values, style, color=colour, label=name.replace("_", " "))
            for case in cases:
                _draw_check(axes, passage.start, case, name, None, colour)
        axes.set_ylabel(label)
    for axes in panels:
        axes.axvline(passage.start, color=GREY, linewidth=0.7, linestyle=":")
        for end in {passage.left, passage.right} - {None}:
            axes.axvline(end, color=GREY, linewidth=1.2)
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0)
    marks = "; circles are simulated" if cases else ""
    panels[-1].set_xlabel(f"start $x$ (dotted: the one given{marks})")
    figure.align_ylabels()
    return figure


def _cases(figure: Figure, result: Evolution | Passage) -> tuple[Comparison, ...]:
    """Title the figure with the engine and any verdict, and return the evidence for it."""
    title = result.engine.label + (f": {result.verdict}" if result.verdict else "")
    colour = BLACK if result.verdict in (None, "agree") else VERMILION
    figure.suptitle(literal(title), fontsize="medium", color=colour)
    return result.validation.cases if result.validation else ()


def _draw_check(
    axes: Axes, x: float | None, case: Comparison, name: str, label: str | None, colour: str = BLUE
) -> None:
    if name in case.checks and (found := case.checks[name].estimate):
        draw_estimates(axes, x, found.value, found.error, color=colour, markersize=6, label=label)
