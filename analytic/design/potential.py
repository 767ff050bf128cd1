"""The best shape of the potential: for a given temperature, or together with the best one."""

from dataclasses import replace
from itertools import count

import numpy as np
import scipy

from analytic.design import curves
from analytic.design.candidate import Candidate
from analytic.design.closed_form import closed_form, direction
from analytic.design.field import Field, GridSearch
from analytic.design.problem import TOLERANCE, Problem
from analytic.design.steps import Steps
from heatengine.results import Progress
from heatengine.shapes.curve import Array

_STEPS = 600
_CELLS_PER_ZONE = 24  # of a first grid
_LAYER = np.geomspace(0.1, 12, 60)  # places beside a jump of T, in units of k·hot/max_force


def best_potential(problem: Problem, progress: Progress) -> Candidate:
    progress(0.0, "shaping the potential")
    if "temperature" not in problem.over:
        field = _for_fixed_temperature(problem, problem.cells)
    elif problem.continuous:
        field = _with_continuous_temperature(problem, progress)
    else:
        return _with_two_zones(problem, progress)
    return Candidate(curves.from_field(problem, field), field.residual, field.residual < TOLERANCE)


def _edges(problem: Problem, cells: int) -> Array:
    """Edges on the knots, and closer ones where a strong force makes a thin layer at a jump."""
    engine, edges = problem.engine, problem.edges(cells, problem.knots)
    if problem.max_force is None or not 0 < len(engine.jumps) <= cells / 10:
        return edges
    offsets = _LAYER * problem.energy / (problem.max_force * engine.length)
    offsets = offsets[(np.gradient(offsets) < 0.5 / cells) & (offsets > 1e-9)]
    added = np.add.outer(engine.jumps, np.append(offsets, -offsets)).ravel() % 1
    edges = np.union1d(edges, added)
    return edges[np.append(True, np.diff(edges) > 1e-12) | np.isin(edges, problem.knots)]


def _for_fixed_temperature(problem: Problem, cells: int, steps: int = _STEPS) -> Field:
    grid = GridSearch(problem, _edges(problem, cells))
    return grid.climb(_best_start(grid, problem.own_profile(grid.points)), steps)


def _best_start(grid: GridSearch, y: Array) -> Field:
    """The best of the closed form, and of many heights of the potential that holds the most load.

    That one climbs over the hotter half of the ring and falls over the colder half.
    """
    problem, width = grid.problem, grid.cells.width
    beta = np.exp(-((y[1:] + y[:-1]) / 2 if grid.smooth else y))
    order = np.argsort(beta, kind="stable")
    rise = np.empty_like(width)
    rise[order] = np.diff(np.minimum(climbed := width[order].cumsum(), 1 - climbed), prepend=0)
    shape, stall = direction(problem) * np.append(0, rise.cumsum()), -rise @ beta / (width @ beta)
    strongest = (problem.max_force or np.inf) * problem.engine.length / problem.energy
    forces = np.geomspace(min(0.01, strongest / 100), min(strongest, 1000), 25)
    starts = [(force * shape, force * stall / 2) for force in forces]

    def value(start: tuple[Array, float]) -> float:
        scalars = np.clip([1.0, start[1]], *problem.limits)
        return grid.evaluate(np.concatenate((y, start[0], scalars))).value

    if "temperature" not in problem.over and (known := closed_form(problem, grid.edges)):
        starts.append((grid.potentials.nearest(known.potential, np.ones(len(shape))), known.load))
    potential, load = max(starts, key=value)
    return Field(grid.edges, y, np.array([1.0, load]), potential=potential)


def _phases(problem: Problem) -> list[float]:
    """Where to try the start of a hot zone. Only the friction and a free seam tell places apart."""
    engine = problem.engine
    marked = engine.friction_varies or engine.diffusivity is not None
    return [0.0, 0.25, 0.5, 0.75] if marked and not problem.monotone else [0.0]


def _with_continuous_temperature(problem: Problem, progress: Progress) -> Field:
    """Climb in T and U together, from ever more hot zones until that no longer pays."""
    best, misses = None, 0
    for zones in count(1):
        progress(0.5 * (1 - 1 / zones), f"trying {zones} hot zones")
        grid = GridSearch(problem, min(_CELLS_PER_ZONE * (zones + 1), problem.cells))
        found = []
        for phase in _phases(problem):
            hot = (zones * grid.points - phase) % 1 < 0.5
            hot[-1] = hot[-2]
            y = grid.admitted(
                Field(grid.edges, np.where(hot, 0.0, problem.floor), problem.scalars)
            )[:-2]
            found.append(grid.climb(_best_start(grid, y), 40))
        field = max(found, key=lambda field: field.value)
        best, misses = (
            (field, 0) if best is None or field.value > best.value else (best, misses + 1)
        )
        if misses == 2 or problem.monotone or _CELLS_PER_ZONE * (zones + 2) > problem.cells:
            break
    assert best is not None
    cells = len(best.edges) - 1
    while True:
        cells = min(3 * cells, problem.cells)
        progress(0.5 + 0.5 * cells / problem.cells, f"refining on {cells} cells")
        best = GridSearch(problem, cells).climb(best, _STEPS if cells == problem.cells else 200)
        if cells == problem.cells:
            return best


def _with_two_zones(problem: Problem, progress: Progress) -> Candidate:
    """The best potential, and the best place for one hot and one cold zone.

    A grid cannot move a switch: it is held by the corner that the potential has there. So the
    switches are searched outside, and the potential is found anew for each.
    """
    others = tuple(name for name in problem.over if name != "temperature")
    phases = _phases(problem)

    def given(places: Array) -> Problem:
        start = places[1] if len(places) > 1 else 0.0
        switches = start + np.array([0.0, np.clip(places[0], 0.01, 0.99)])
        steps = Steps(switches, np.array([0.0, problem.floor]), problem.scalars).tidy()
        engine = curves.from_steps(replace(problem, over=("temperature",)), steps)
        return replace(problem, engine=engine, over=others, monotone=False, fixed_ends=False)

    def loss(places: Array) -> float:
        return -_for_fixed_temperature(given(places), min(100, problem.cells), steps=24).value

    progress(0.1, "moving the switch points")
    start = min((np.array([0.5, phase][: min(len(phases), 2)]) for phase in phases), key=loss)
    simplex = np.vstack((start, start + 0.08 * np.eye(len(start))))
    options = {"initial_simplex": simplex, "xatol": 1e-3, "fatol": np.inf}
    found = scipy.optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    inner = given(found.x)
    field = _for_fixed_temperature(inner, problem.cells)
    note = (
        "This is the best design with one hot and one cold zone. Its switches are placed to "
        "0.001 L, and the KKT residual is that of the rest."
    )
    if not problem.monotone:
        note += (
            " More zones can do better, and there may be no best number of them: bound the "
            "temperature's gradient with --max-gradient to search over those too."
        )
    converged = bool(found.success) and field.residual < TOLERANCE
    return Candidate(curves.from_field(inner, field), field.residual, converged, (note,))
