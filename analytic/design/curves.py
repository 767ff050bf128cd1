"""Turn what a search found into an engine: a short table, with true jumps and no staircases."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analytic.design.field import Field
from analytic.design.problem import Problem
from analytic.design.steps import Steps
from heatengine.engine import Engine
from heatengine.shapes.curve import Array
from heatengine.shapes.custom import table

_STRAIGHT = 1e-5  # a row within this share of T from the line through its neighbours is dropped
_SLIVER_MISS = 0.01  # a sliver that departs from its neighbour's line by more is a true feature


def tabulated(problem: Problem, s: Array, y: Array, scalars: Array) -> Engine:
    """The problem's engine with T = hot·e^y, linear between the rows."""
    return _engine(problem, *_rows(problem, s, y), scalars)


def _rows(problem: Problem, s: Array, y: Array) -> tuple[Array, Array]:
    values = np.where(y <= problem.floor, problem.cold, problem.hot * np.exp(y))
    values = np.clip(values, problem.cold, problem.hot)
    # The penalty feels the slope, so it shows a smaller change than the objective does.
    keep = _corners(s, values, values * _STRAIGHT / (10 if problem.smoothness else 1))
    return s[keep], values[keep]


def _engine(problem: Problem, s: Array, values: Array, scalars: Array) -> Engine:
    engine = problem.engine
    profile = table(engine.position(s), values, hot=problem.hot, cold=problem.cold)
    return problem.with_scalars(engine.replace(temperature=profile), scalars)


def from_steps(problem: Problem, steps: Steps) -> Engine:
    edges = np.union1d(steps.switches, [0.0, 1.0])
    rows = np.repeat(edges, 2)[1:-1]
    return tabulated(problem, rows, np.repeat(steps.at(edges[:-1]), 2), steps.scalars)


def with_potential(problem: Problem, engine: Engine, s: Array, potential: Array) -> Engine:
    """`engine` with this potential, which is in units of k·hot and linear between the rows."""
    values = (np.append(potential[:-1], potential[0]) - potential.min()) * problem.energy
    size = min(problem.energy * min(np.exp(problem.floor), 1.0), values.max() or 1.0)
    keep = _corners(s, values, np.full_like(s, _STRAIGHT * size))
    return engine.replace(potential=table(engine.position(s[keep]), values[keep]))


def from_field(problem: Problem, field: Field) -> Engine:
    if "temperature" in problem.over:
        engine = _with_profile(problem, field)
    else:
        engine = problem.with_scalars(problem.engine, field.scalars)
    if field.potential is None:
        return engine
    return with_potential(problem, engine, field.edges, field.potential)


def _with_profile(problem: Problem, field: Field) -> Engine:
    if len(field.y) == len(field.edges):
        return tabulated(problem, field.edges, field.y, field.scalars)
    s, y = _join_cells(field.edges, field.y, -problem.floor, not problem.engine.has_walls)
    y = np.clip(y, problem.floor, 0.0)
    y = np.minimum.accumulate(y) if problem.monotone else y
    s, values = _without_slivers(*_rows(problem, s, y), 1 / problem.cells)
    return _engine(problem, s, np.clip(values, problem.cold, problem.hot), field.scalars)


def profile_rows(engine: Engine, name: str = "temperature") -> tuple[Array, Array]:
    """x and the temperature or potential in the user's units, with x repeated at a jump."""
    section = engine.to_dict()[name]
    if "x" in section and section.get("scale", 1) == 1:
        x = np.array(section["x"], dtype=float)
        if x[0] == engine.origin and x[-1] == engine.position(1.0):
            return x, np.array(section["values"], dtype=float)
    is_potential = name == "potential"
    s, energy = (engine.potential_energy if is_potential else engine.thermal_energy).trace(200)
    return engine.position(s), energy if is_potential else energy / engine.boltzmann


def steepest(x: Array, values: Array) -> float:
    """The largest slope of a table, which is infinite if it has a jump."""
    width = np.diff(x)
    return float(np.abs(np.diff(values) / width).max()) if width.all() else np.inf


def penalty(problem: Problem, engine: Engine) -> float:
    """The smoothness times ∫(∂ ln T/∂x)² dx from 0 to L, exactly, for a table without jumps."""
    if not problem.smoothness:
        return 0.0
    x, values = profile_rows(engine)
    rise = np.diff(values)
    return problem.smoothness * float(np.sum(rise / values[1:] * rise / values[:-1] / np.diff(x)))


def _corners(s: Array, values: Array, straight: Array) -> NDArray[np.intp]:
    """The rows that the Douglas–Peucker rule keeps."""
    repeated = np.diff(s) == 0
    keep = np.append(repeated, True) | np.append(True, repeated)
    ends = np.flatnonzero(keep)
    spans = list(pairwise(ends))
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            inner = slice(first + 1, last)
            line = np.interp(s[inner], s[[first, last]], values[[first, last]])
            miss = np.abs(line - values[inner]) / straight[inner]
            if miss.max() > 1:
                worst = first + 1 + int(miss.argmax())
                keep[worst] = True
                spans += [(first, worst), (worst, last)]
    return np.flatnonzero(keep)


def _without_slivers(s: Array, values: Array, cell: float) -> tuple[Array, Array]:
    """Remove the pieces, about a cell wide, that the grid leaves at the ends of straight ones."""
    s, values, width = s.copy(), values.copy(), np.diff(s)
    slope = np.diff(values) / np.where(width > 0, width, np.inf)
    beside = np.pad(width, 1)  # an end of the ring counts as a jump
    keep = np.ones(len(s), dtype=bool)
    for k in np.flatnonzero((width > 0) & (width < 2 * cell)):
        before, after = beside[k], beside[k + 2]
        if min(before, after) > 4 * cell:
            # The sliver cuts off a corner, which is where the lines either side of it meet.
            bend, part = slope[k - 1] - slope[k + 1], slope[k] - slope[k + 1]
            if bend * part > 0 and abs(part) <= abs(bend):
                into = width[k] * part / bend
                level = values[k + 1] if slope[k + 1] == 0 else values[k] + slope[k - 1] * into
                s[k], values[k], keep[k + 1] = s[k] + into, level, False
        elif min(before, after) == 0 and max(before, after) > 4 * cell:
            # The sliver lies against a jump, and the long piece can run on to that.
            inner, outer, long = (k, k + 1, k - 1) if before else (k + 1, k, k + 1)
            level = values[inner] + slope[long] * (s[outer] - s[inner])
            if abs(level / values[outer] - 1) < _SLIVER_MISS:
                values[outer], keep[inner] = level, False
    return s[keep], values[keep]


def _join_cells(edges: Array, y: Array, span: float, ring: bool) -> tuple[Array, Array]:
    """Join the cells' centres by lines, except across a step far larger than those nearby."""
    centres, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    change = np.diff(y)
    size = np.pad(np.abs(change), 2)
    nearby = np.minimum(np.maximum(size[:-4], size[4:]), np.maximum(size[1:-3], size[3:-1]))
    jump = np.abs(change) > np.clip(5 * nearby, 0.02 * span, 0.5 * span)
    slope = np.pad(np.where(jump, 0.0, change / np.diff(centres)), 1)

    def towards(cell: int, s: float) -> tuple[float, float]:
        """Continue a cell to one of its edges along the line from its other neighbour."""
        return s, y[cell] + slope[cell + (s < centres[cell])] * (s - centres[cell])

    rows, cell = [towards(0, 0.0)], 0
    while cell < len(y):
        rows.append((centres[cell], y[cell]))
        if cell < len(jump) and jump[cell]:
            place, beyond = edges[cell + 1], cell + 1
            if beyond < len(jump) and jump[beyond] and change[cell] * change[beyond] > 0:
                # A cell between two levels holds one jump. Keep its mean of 1/T.
                before, inside, after = np.exp(-y[cell : cell + 3])
                place += width[beyond] * (inside - after) / (before - after)
                beyond += 1
            rows += [towards(cell, place), towards(beyond, place)]
            cell = beyond - 1
        cell += 1
    rows.append(towards(len(y) - 1, 1.0))
    if ring and 0 < abs(rows[0][1] - rows[-1][1]) < 2 * min(size[2], size[-3]):  # no true jump
        middle = (rows[0][1] + rows[-1][1]) / 2
        rows[0], rows[-1] = (0.0, middle), (1.0, middle)
    s, values = np.array(rows).T
    return s, values
