"""Pictures of the convention study and the convergence study."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from compare.studies.convention_study import ConventionStudy
from compare.studies.convergence_study import QUANTITIES, Convergence
from compare.studies.trend import MARGIN, biases
from figures import style
from figures.style import BLUE, COLOURS, DASHES, GREY, MARKERS, VERMILION
from sde.methods import SCHEMES

_CURVES = {
    "current": "Current $J$",
    "diffusion": "Effective diffusion",
    "shannon_entropy": "Shannon entropy",
    "entropy_production": "Entropy production",
}
_NAMED = {1.0: "Itô, $a=1$", 0.5: "Stratonovich, $a=1/2$", 0.0: "anti-Itô, $a=0$"}
_A_LABEL = "$a$  (0 anti-Itô, 1 Itô)"


@style.styled
def draw_conventions(study: ConventionStudy) -> Figure:
    """Observables against a with simulated points, the densities, and the designs."""
    figure, grid = style.new_figure(3 if study.designs else 2, 3, width=9)
    panels = list(grid.flat)
    for axes, (name, title) in zip(panels, _CURVES.items(), strict=False):
        _draw_observable(axes, study, name)
        axes.set(title=title, xlabel=_A_LABEL)
    panels[0].legend()
    _draw_densities(panels[4], study)
    for name, by_a in study.standard_currents.items():
        panels[5].plot(list(by_a), list(by_a.values()), label=name, **style.line_of(name))
    panels[5].set(title="Current of the standard profiles", xlabel=_A_LABEL)
    panels[5].legend()
    if study.designs:
        _draw_design(panels[6], study, "best_barrier", "Barrier of the largest current")
        _draw_design(panels[7], study, "maximum_power", "Maximum power")
        _draw_best_profiles(panels[8], study)
    return figure


def _draw_observable(axes: Axes, study: ConventionStudy, name: str) -> None:
    axes.plot(list(study.solutions), study.exact(name), color=BLUE, label="exact")
    if points := study.simulated(name):
        values, errors = zip(*((p.value, p.error) for p in points.values()), strict=True)
        style.draw_estimates(axes, list(points), values, errors, color=VERMILION, label="simulated")
    style.hide_rounding(axes, below=1e-3, margin=1e-3)


def _draw_densities(axes: Axes, study: ConventionStudy) -> None:
    for (a, label), dash in zip(_NAMED.items(), DASHES, strict=False):
        density = study.solutions[a].density
        centres = (density.edges[1:] + density.edges[:-1]) / 2
        axes.plot(centres, density.probability / np.diff(density.edges), dash, label=label)
    axes.set(title="Density $P(x)$", xlabel="$x$", ylim=(0, 1.35 * axes.get_ylim()[1]))
    axes.legend(loc="upper center", labelspacing=0.2)


def _draw_design(axes: Axes, study: ConventionStudy, column: str, title: str) -> None:
    rows = [row for row in study.records() if row[column] is not None]
    axes.plot([row["a"] for row in rows], [row[column] for row in rows], ".-", color=BLUE)
    axes.set(title=title, xlabel=_A_LABEL, xlim=(-0.05, 1.05))
    style.hide_rounding(axes, below=1e-3, margin=1e-3)
    if not rows:
        _say(axes, "no optimum")


def _draw_best_profiles(axes: Axes, study: ConventionStudy) -> None:
    optima = {d.a: d.optimum for d in study.designs if d.name == "best profile" and d.optimum}
    for a, colour, dash in zip(_NAMED, COLOURS, DASHES, strict=False):
        if a in optima:
            profile = optima[a].temperature
            axes.plot(profile.x, profile.values, dash, color=colour, label=f"$a={a:g}$")
    axes.set(title="$T(x)$ of the largest current", xlabel="$x$")
    if optima:
        axes.legend()
    else:
        _say(axes, "no optimum")


def _say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.3, text, transform=axes.transAxes, ha="center", color=GREY)
    axes.set_yticks([])


@style.styled
def draw_convergence(study: Convergence) -> Figure:
    """The size of each bias against dt, with the fitted laws and the tolerances."""
    figure, panels = style.new_figure(1, 2, height=3.6)
    titles = ("Relative bias of the current", "Bias of the density (total variation)")
    for axes, quantity, title in zip(panels, QUANTITIES, titles, strict=True):
        for scheme, colour, marker in zip(SCHEMES, COLOURS, MARKERS, strict=False):
            dt, bias, error = biases(study.runs, scheme, quantity)
            size, law = np.abs(bias), study.trend(scheme, quantity).law
            seen = size > MARGIN * error
            label = scheme
            if law:
                digits = max(2, -math.floor(math.log10(law.order.error)))
                label += f", order {law.order.value:.{digits}f} ± {law.order.error:.{digits}f}"
                span = np.array([law.shortest, law.longest])
                axes.plot(span, law.at(span), color=colour)
            marks = {"color": colour, "marker": marker, "label": label}
            style.draw_estimates(axes, dt[seen], size[seen], error[seen], **marks)
            axes.plot(dt[~seen], (size + MARGIN * error)[~seen], "v", color=colour)
        tolerance = study.trend(scheme, quantity).tolerance
        axes.axhline(tolerance, color=GREY, linestyle=":", label="tolerance")
        axes.plot([], [], "v", color=GREY, label="upper limit")
        steps = [run.dt for run in study.runs]
        axes.set_xlim(min(steps) / 1.5, max(steps) * 1.5)
        axes.set(title=title, xlabel="time step $dt$", xscale="log", yscale="log")
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        if not any(run.trusted for run in study.runs):
            _say(axes, "no run was long enough")
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, columnspacing=0.8)
    return figure
