"""The global search over temperature profiles: many starts on a coarse grid, the best refined."""

from dataclasses import replace

import numpy as np

from analytic.design import curves
from analytic.design.candidate import Candidate
from analytic.design.field import Field, GridSearch
from analytic.design.problem import TOLERANCE, Problem
from analytic.design.steps import Steps, SwitchSearch
from analytic.overdamped.stationary import solve
from heatengine.results import Progress
from heatengine.shapes.curve import Array

NEAR_ENOUGH = 0.005  # a simpler profile is preferred if it gives up no more than this share
_COARSE_CELLS = 48
_RANDOM_STARTS = 4
_MOST_SWITCHES = 32
_TOO_SIMPLE = 0.05  # a profile that gives up this share will not come near enough by polishing


def best_profile(problem: Problem, progress: Progress) -> Candidate:
    progress(0.0, "scanning hot and cold bands")
    coarse = SwitchSearch(problem, _COARSE_CELLS)
    scalars = _starting_scalars(problem, coarse.grid)
    band = coarse.best_band(scalars)
    field = _best_field(problem, _starts(problem, band, scalars), progress)
    if problem.needs_curve:
        return _as_curve(problem, field)
    progress(0.8, "moving the switch points")
    return _simplest(problem, field, band)


def _starting_scalars(problem: Problem, edges: Array) -> Array:
    """A barrier and load at which the plainest engine runs forwards, to start from."""
    width, rise = np.diff(edges), np.diff(problem.shape(edges))
    y = _plain_profile(problem, edges)
    stall = -float(rise @ np.exp(-y)) / float(width @ np.exp(-y))
    barrier, load = problem.scalars
    if "barrier" in problem.over:
        onset = load / stall if "load" not in problem.over and load > 0 and stall > 0 else 0.0
        barrier = onset + 2.0
    if "load" in problem.over:
        load = barrier * stall / 2
    return np.clip([barrier, load], *problem.limits)


def _plain_profile(problem: Problem, edges: Array) -> Array:
    """Hot wherever the potential climbs, and cold wherever it falls."""
    uphill = np.diff(problem.shape(edges)) > 0
    return np.where(uphill, 0.0, problem.floor)


def _starts(problem: Problem, band: Steps, scalars: Array) -> list[Field]:
    edges = problem.edges(problem.cells)
    s, floor = (edges[1:] + edges[:-1]) / 2, problem.floor
    plain = _plain_profile(problem, edges)
    shape = problem.shape(s)
    profiles = [
        band.at(s),
        plain,
        floor - plain,
        problem.own_profile(s),
        floor * s,
        floor * (shape - shape.min()),
        np.zeros_like(s),
    ]
    # A fixed seed: the same problem always has the same answer.
    draws = np.random.default_rng(0).uniform(floor, 0, (_RANDOM_STARTS, _COARSE_CELLS))
    for draw, pieces in zip(draws, (6, 12, 24, _COARSE_CELLS), strict=True):
        profiles.append(draw[(s * pieces).astype(int)])
    return [Field(edges, y, scalars) for y in profiles]


def _coarse_cells(problem: Problem) -> int:
    """A potential with many wells needs a first grid that resolves them."""
    slopes = np.sign(np.diff(problem.shape(problem.edges(problem.cells))))
    turns = np.count_nonzero(np.diff(slopes[slopes != 0]))
    return min(max(_COARSE_CELLS, 8 * int(turns)), problem.cells)


def _most_steps(problem: Problem) -> int:
    """A bounded gradient makes a step dearer, and dearer again if it must also run forwards."""
    if problem.max_gradient is None:
        return 6000
    return 60 if problem.forward_only and problem.smoothness else 600


def _best_field(problem: Problem, starts: list[Field], progress: Progress) -> Field:
    cells = _coarse_cells(problem)
    grid, found = GridSearch(problem, cells), []
    for index, start in enumerate(starts):
        progress(0.1 + 0.4 * index / len(starts), f"start {index + 1} of {len(starts)}")
        found.append(grid.climb(start, 90))
    found = _best_distinct(problem, found, 2)
    while True:
        cells = min(3 * cells, problem.cells)
        progress(0.5 + 0.3 * cells / problem.cells, f"refining on {cells} cells")
        grid, last = GridSearch(problem, cells), cells == problem.cells
        steps = _most_steps(problem) if last and problem.needs_curve else 240
        found = _best_distinct(problem, [grid.climb(field, steps) for field in found], 1)
        if last:
            return found[0]


def _best_distinct(problem: Problem, fields: list[Field], count: int) -> list[Field]:
    """The best few that differ. Under the constraint, one that runs backwards comes last."""

    def rank(field: Field) -> tuple[bool, float]:
        return problem.forward_only and field.affinity < -1e-3, -field.value

    leaders: list[Field] = []
    for field in sorted(fields, key=rank):
        if all(np.abs(field.y - other.y).mean() > -0.02 * problem.floor for other in leaders):
            leaders.append(field)
    return leaders[:count]


def _as_curve(problem: Problem, field: Field) -> Candidate:
    engine, margin = curves.from_field(problem, field), 0.0
    grid_constrained = GridSearch(problem, problem.cells).constrained
    for attempt in range(6 * grid_constrained):
        # The curve's affinity differs a little from the grid's, and it is the one that counts.
        affinity = solve(engine).affinity
        if affinity >= 0 or field.affinity < -1e-3:
            break
        margin = max(margin, field.affinity) - 1.5 * affinity + TOLERANCE * 3**attempt / 50
        field = GridSearch(problem, problem.cells, margin).climb(field, _most_steps(problem) // 2)
        engine = curves.from_field(problem, field)
    return Candidate(engine, field.residual, field.residual < TOLERANCE)


def _simplest(problem: Problem, field: Field, band: Steps) -> Candidate:
    """The profile with the fewest switches that comes near enough to the best one found."""
    switching = SwitchSearch(problem, problem.cells)
    starts = [replace(band, scalars=field.scalars)]
    from_grid = switching.from_field(field)
    if len(from_grid.switches) <= _MOST_SWITCHES:
        starts.append(from_grid)
    found = [switching.polish(start) for start in starts]
    best = max(field.value, *(steps.value for steps in found))
    # Grow a profile that is too simple a band at a time, for as long as that is worth it. On a
    # potential with many wells, most of the growth from a single band would be in vain.
    grown = found[0]
    if not problem.monotone and len(from_grid.switches) <= 2 * _MOST_SWITCHES:
        thinned = switching.thinned(from_grid, best - _TOO_SIMPLE * abs(best))
        if len(thinned.switches) > 2 and thinned.value > grown.value:
            grown = thinned
            if len(thinned.switches) <= _MOST_SWITCHES:
                found.append(grown := switching.polish(thinned, sweeps=20))
    while not problem.monotone and len(grown.switches) < _MOST_SWITCHES:
        larger = switching.with_another_band(grown)
        if larger is None:
            break
        larger = switching.polish(larger, sweeps=20)
        if larger.value <= grown.value:
            break
        found.append(larger)
        best = max(best, larger.value)
        if grown.value >= best - NEAR_ENOUGH * abs(best):
            break
        grown = larger

    near = [steps for steps in found if steps.value >= best - NEAR_ENOUGH * abs(best)]
    if not near:
        return _as_curve(problem, GridSearch(problem, problem.cells).climb(field, 3000))
    chosen = switching.polish(min(near, key=lambda steps: (len(steps.switches), -steps.value)))
    chosen = switching.polish(switching.squared_up(chosen))
    notes = []
    residual, best = chosen.residual, max(best, chosen.value)
    improvable = not problem.monotone and switching.with_another_band(chosen) is not None
    if improvable or best - chosen.value > 1e-4 * abs(best):
        notes.append(
            f"This is the simplest profile within {NEAR_ENOUGH:.1%} of the best found. More "
            f"switches reach {best * problem.unit:.6g}, {(best - chosen.value) / abs(best):.2%} "
            "more. The KKT residual is that of this profile's own switches and levels."
        )
    return Candidate(
        curves.from_steps(problem, chosen), residual, residual < TOLERANCE, tuple(notes)
    )
