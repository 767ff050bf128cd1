"""Turn what a search found into an engine: a short table, with true jumps and no staircases."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analytic.design.field import Field
from analytic.design.problem import Problem
from analytic.design.steps import Steps
from heatengine.curve import Array
from heatengine.custom import table
from heatengine.engine import Engine

_STRAIGHT = 1e-5  # a row within this share of T from the line through its neighbours is dropped


def tabulated(problem: Problem, s: Array, y: Array, scalars: Array) -> Engine:
    """The problem's engine with T = hot·e^y, linear between the rows."""
    values = np.where(y <= problem.floor, problem.cold, problem.hot * np.exp(y))
    values = np.clip(values, problem.cold, problem.hot)
    # The penalty feels the slope, so it shows a smaller change than the objective does.
    keep = _corners(s, values, _STRAIGHT / 10 if problem.smoothness else _STRAIGHT)
    engine = problem.engine
    profile = table(s[keep] * engine.length, values[keep], hot=problem.hot, cold=problem.cold)
    return problem.with_scalars(engine.replace(temperature=profile), scalars)


def from_steps(problem: Problem, steps: Steps) -> Engine:
    edges = np.union1d(steps.switches, [0.0, 1.0])
    rows = np.repeat(edges, 2)[1:-1]
    return tabulated(problem, rows, np.repeat(steps.at(edges[:-1]), 2), steps.scalars)


def from_field(problem: Problem, field: Field) -> Engine:
    if len(field.y) == len(field.edges):
        return tabulated(problem, field.edges, field.y, field.scalars)
    s, y = _join_cells(field.edges, field.y, -problem.floor)
    y = np.clip(y, problem.floor, 0.0)
    return tabulated(problem, s, np.minimum.accumulate(y) if problem.monotone else y, field.scalars)


def profile_rows(engine: Engine, points: int = 200) -> tuple[Array, Array]:
    """x and T(x) in the user's units, with x repeated at a jump."""
    section = engine.to_dict()["temperature"]
    if "x" in section and section.get("scale", 1) == 1:
        x = np.array(section["x"], dtype=float)
        if x[0] == 0 and x[-1] == engine.length:
            return x, np.array(section["values"], dtype=float)
    s, energy = engine.thermal_energy.trace(points)
    return s * engine.length, energy / engine.boltzmann


def roughness(engine: Engine) -> float:
    """∫(∂ ln T/∂x)² dx from 0 to L, exactly, for a table without jumps."""
    x, values = profile_rows(engine)
    rise = np.diff(values)
    return float(np.sum(rise / values[1:] * rise / values[:-1] / np.diff(x)))


def _corners(s: Array, values: Array, straight: float) -> NDArray[np.intp]:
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
            miss = np.abs(line / values[inner] - 1)
            if miss.max() > straight:
                worst = first + 1 + int(miss.argmax())
                keep[worst] = True
                spans += [(first, worst), (worst, last)]
    return np.flatnonzero(keep)


def _join_cells(edges: Array, y: Array, span: float) -> tuple[Array, Array]:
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
    if 0 < abs(rows[0][1] - rows[-1][1]) < 2 * min(size[2], size[-3]):  # no true jump at the seam
        middle = (rows[0][1] + rows[-1][1]) / 2
        rows[0], rows[-1] = (0.0, middle), (1.0, middle)
    s, values = np.array(rows).T
    return s, values
