"""The picture of a convention study."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analytic.overdamped.results import Solution
from compare.studies.convention_scan import NAMED
from compare.studies.convention_study import ConventionStudy
from compare.studies.equilibrium import Equilibrium
from compare.studies.inertia import Inertia
from compare.studies.places import MASS, Place, is_isothermal, total_variation
from figures import style
from figures.style import BLACK, GREY
from heatengine import conventions
from heatengine.shapes.curve import Array

_OBSERVABLES = {
    "current": "Current $J$",
    "diffusion": "Effective diffusion",
    "shannon_entropy": "Shannon entropy",
    "entropy_production": "Entropy production",
}
_ALONG_LEVEL_LINE: dict[Place, float] = {"physical": 0.25, "as given": 0.75, MASS: 0.75}
_A_LABEL = "$a$  (0 anti-Itô, 1 Itô)"


@style.styled
def draw_conventions(study: ConventionStudy) -> Figure:
    """Observables against a with simulated points, the densities, and the designs."""
    panels = _panels(study)
    columns = 2 if len(panels) in (2, 4) else 3
    rows = -(-len(panels) // columns)
    figure, grid = style.new_figure(rows, columns, width=9 if columns == 3 else None)
    for draw, axes in zip(panels, grid.flat, strict=False):
        draw(axes)
    for axes in grid.flat[len(panels) :]:
        axes.remove()
    return figure


def _panels(study: ConventionStudy) -> list[Callable[[Axes], None]]:
    """Those that have a meaning for this engine."""
    rest, walls = study.equilibrium, study.engine.has_walls
    panels: list[Callable[[Axes], None]] = []
    if study.inertia:
        panels += [partial(_draw_currents_by_mass, study, study.inertia)] * (not walls)
        panels.append(partial(_draw_distances_by_mass, study, study.inertia))
        if not is_isothermal(study.engine):
            panels.append(partial(_draw_heat_by_mass, study, study.inertia))
    if rest:
        panels += [partial(_draw_boltzmann, study, rest), partial(_draw_distances, study)]
        panels += [partial(_draw_diffusivity, rest), partial(_draw_drifts, rest)]
        if not walls:
            names = ["current" if study.engine.load else "shannon_entropy", "diffusion"]
            panels += [partial(_draw_observable, study, name, name == names[0]) for name in names]
        return panels
    names = [name for name in _OBSERVABLES if name in study.observables]
    panels += [partial(_draw_observable, study, name, name == names[0]) for name in names]
    panels.append(partial(_draw_densities, study))
    panels.append(partial(_draw_distances if walls else _draw_standard_currents, study))
    if study.designs:
        panels += [
            partial(_draw_design, study, "best_barrier", "Barrier of the largest current"),
            partial(_draw_design, study, "maximum_power", "Maximum power"),
            partial(_draw_best_profiles, study),
        ]
    return panels


def _line(place: Place) -> dict[str, Any]:
    """The label, colour and dashes of a named convention."""
    if isinstance(place, str):
        return {"label": place} | (
            style.line_of(place) if place in style.PLACES else {"color": GREY}
        )
    return {"label": conventions.TITLES[place], **style.line_of(str(conventions.key(place)))}


def _against_a(axes: Axes, values: Mapping[Place, float], title: str, **line: Any) -> None:
    """A curve over a. A convention that no single a gives is a level line."""
    scanned = {a: value for a, value in values.items() if not isinstance(a, str)}
    axes.plot(list(scanned), list(scanned.values()), color=BLACK, **line)
    for place in (place for place in values if place not in scanned):
        axes.plot([0, 1], [values[place]] * 2, **_line(place))
    axes.set(title=title, xlabel=_A_LABEL, xlim=(-0.05, 1.05))


def _draw_observable(study: ConventionStudy, name: str, legend: bool, axes: Axes) -> None:
    exact = {place: getattr(state, name) for place, state in study.states.items()}
    _against_a(axes, exact, _OBSERVABLES[name], label="exact")
    points = study.simulated(name)
    for place, point in points.items():
        a = _ALONG_LEVEL_LINE.get(place, place)
        style.draw_estimates(axes, a, point.value, point.error, color=_line(place)["color"])
    if points:
        axes.plot([], [], "o", color=BLACK, markerfacecolor="white", label="simulated")
    style.hide_rounding(axes, below=1e-3, margin=1e-3)
    if legend:
        axes.legend()


def _draw_distances(study: ConventionStudy, axes: Axes) -> None:
    if rest := study.equilibrium:
        distances, target = [rest.distance(a) for a in study.solutions], "Boltzmann's"
    else:
        distances = [study.density_distance(a, study.physical) for a in study.solutions]
        target = "the physical"
    axes.plot(list(study.solutions), distances, color=BLACK)
    for a, distance in zip(study.solutions, distances, strict=True):
        if a in NAMED:
            axes.plot(a, distance, "o", color=_line(a)["color"], clip_on=False)
    axes.set(title=f"Distance from {target} density", xlabel=_A_LABEL, ylabel="total variation")
    axes.set_ylim(bottom=0)


def _draw_currents_by_mass(study: ConventionStudy, inertia: Inertia, axes: Axes) -> None:
    for place in study.named[:-1]:
        axes.axhline(study.states[place].current, **_line(place))
    _against_mass(axes, study, inertia, "current", "Current $J$ against the mass")


def _draw_heat_by_mass(study: ConventionStudy, inertia: Inertia, axes: Axes) -> None:
    if inertia.limit.heat_in:
        axes.axhline(inertia.limit.heat_in, **_line(study.physical))
    _against_mass(axes, study, inertia, "heat_in", "Heat taken in against the mass")
    axes.set_yscale("log")


def _against_mass(
    axes: Axes, study: ConventionStudy, inertia: Inertia, name: str, title: str
) -> None:
    values = [getattr(state, name) for state in inertia.solutions.values()]
    axes.plot(list(inertia.solutions), values, marker=".", **_line(MASS))
    if point := study.simulated(name).get(MASS):
        colour = _line(MASS)["color"]
        style.draw_estimates(axes, study.engine.mass, point.value, point.error, color=colour)
    axes.set(title=title, xlabel="mass", xscale="log")
    axes.legend()


def _draw_distances_by_mass(study: ConventionStudy, inertia: Inertia, axes: Axes) -> None:
    for place in study.named[:-1]:
        distances = [total_variation(s, study.states[place]) for s in inertia.solutions.values()]
        axes.plot(list(inertia.solutions), distances, marker=".", clip_on=False, **_line(place))
    axes.set(title="Distance from each convention's density", xlabel="mass", xscale="log")
    axes.set(ylabel="total variation")
    _legend_above(axes)


def _per_length(edges: Array, *in_bins: Array) -> tuple[Array, ...]:
    """The centres of the bins, and each array divided by their widths."""
    return (edges[1:] + edges[:-1]) / 2, *(values / np.diff(edges) for values in in_bins)


def _draw_density(axes: Axes, solution: Solution, **line: Any) -> None:
    axes.plot(*_per_length(solution.density.edges, solution.density.probability), **line)


def _draw_densities(study: ConventionStudy, axes: Axes) -> None:
    for place in study.named:
        _draw_density(axes, study.states[place], **_line(place))
    # Between walls the density is the whole result, so its simulation belongs in the picture.
    for place, case in study.cases.items() if study.engine.has_walls else ():
        if case.simulation:
            bins = case.simulation.density
            points = _per_length(bins.edges, bins.probability, bins.error)
            style.draw_estimates(axes, *points, color=_line(place)["color"], markersize=2.5)
    _finish_densities(axes, "Density $P(x)$")


def _draw_boltzmann(study: ConventionStudy, rest: Equilibrium, axes: Axes) -> None:
    _draw_density(axes, rest.boltzmann, color="0.8", linewidth=5, label="Boltzmann")
    if rest.boltzmann.engine.load == study.engine.load:
        return _draw_densities(study, axes)
    for a in NAMED:
        _draw_density(axes, rest.solutions[a], **_line(a))
    return _finish_densities(axes, "Density $P(x)$ without the load")


def _finish_densities(axes: Axes, title: str) -> None:
    axes.set(title=title, xlabel="$x$")
    _legend_above(axes)


def _legend_above(axes: Axes) -> None:
    axes.set_ylim(0, 1.25 * axes.get_ylim()[1])
    axes.legend(loc="upper center", labelspacing=0.2, ncols=2, columnspacing=0.8, borderaxespad=0)


def _draw_diffusivity(rest: Equilibrium, axes: Axes) -> None:
    axes.plot(rest.x, rest.diffusivity, color=BLACK)
    axes.set(title="Diffusivity $D(x)$", xlabel="$x$", ylim=(0, None))


def _draw_drifts(rest: Equilibrium, axes: Axes) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.plot(rest.x, rest.spurious_drift, color=BLACK, label="spurious, $dD/dx$")
    axes.plot(rest.x, rest.force_drift, "--", color=GREY, label=r"of the force, $F/\gamma$")
    engine = rest.boltzmann.engine
    if engine.jumps.size:
        places, label = engine.position(engine.jumps), "jump of $D$"
        axes.vlines(places, 0, 1, BLACK, ":", label=label, transform=axes.get_xaxis_transform())
    # A steep wall of the potential would flatten the spurious drift to nothing.
    reach = 3 * np.abs(rest.spurious_drift).max() or np.inf
    low, high = np.clip(axes.get_ylim(), -reach, reach)
    axes.set(title="Drift velocity", xlabel="$x$", ylim=(low, high))
    axes.legend(frameon=True, edgecolor="none", framealpha=0.9)


def _draw_standard_currents(study: ConventionStudy, axes: Axes) -> None:
    for name, by_a in study.standard_currents.items():
        currents = [by_a[a] for a in study.solutions]
        axes.plot(list(study.solutions), currents, label=name, **style.line_of(name))
    axes.set(title="Current of the standard profiles", xlabel=_A_LABEL)
    axes.legend()


def _draw_design(study: ConventionStudy, column: str, title: str, axes: Axes) -> None:
    found = {d.a: d.columns()[column] for d in study.designs if column in d.columns()}
    _against_a(axes, found, title, marker=".")
    style.hide_rounding(axes, below=1e-3, margin=1e-3)
    if not found:
        style.say_instead(axes, "no optimum")


def _draw_best_profiles(study: ConventionStudy, axes: Axes) -> None:
    optima = {d.a: d.optimum for d in study.designs if d.name == "best profile" and d.optimum}
    for place in study.named:
        if place in optima:
            profile = optima[place].temperature
            axes.plot(profile.x, profile.values, **_line(place))
    axes.set(title="$T(x)$ of the largest current", xlabel="$x$")
    if optima:
        axes.legend()
    else:
        style.say_instead(axes, "no optimum")
