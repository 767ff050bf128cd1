"""Local search over a temperature field on a grid, with the barrier and load if they vary.

Spectral projected gradients (Barzilai–Borwein steps, a non-monotone line search) climb an
augmented Lagrangian, whose one constraint is that the affinity is not negative.
"""

from dataclasses import dataclass

import numpy as np

from analytic.design.problem import TOLERANCE, Problem
from analytic.design.projection import Admissible
from heatengine.shapes.curve import Array

_MEMORY = 10  # a step must beat the worst of this many before it


@dataclass(frozen=True)
class Field:
    """A profile on a grid: y is given at the edges if it must be smooth, else in the cells."""

    edges: Array
    y: Array
    scalars: Array
    value: float = -np.inf  # less the penalty
    affinity: float = 0.0
    residual: float = np.inf
    multiplier: float = 0.0

    def at(self, s: Array) -> Array:
        if len(self.y) == len(self.edges):
            return np.interp(s, self.edges, self.y)
        return self.y[np.clip(np.searchsorted(self.edges, s) - 1, 0, len(self.y) - 1)]


@dataclass(frozen=True)
class _Point:
    x: Array  # y, then the two scalars
    value: float
    merit: float
    gradient: Array  # of the merit, without the smoothness penalty
    scale: float
    affinity: float
    multiplier: float


class GridSearch:
    """The problem on one grid. `margin` is the least affinity that counts as forward."""

    def __init__(self, problem: Problem, cells: int, margin: float = 0.0) -> None:
        self.problem, self.margin = problem, margin
        self.edges = problem.edges(cells)
        self.width = np.diff(self.edges)
        self.rise = np.diff(problem.shape(self.edges))
        self.smooth = problem.smoothness > 0
        self._weight = problem.smoothness / (problem.engine.length * problem.unit)
        self.admissible = Admissible(
            problem.floor,
            2 * self._weight / self.width if self.smooth else None,
            problem.monotone,
            problem.fixed_ends and self.smooth,
        )
        self.points = self.edges if self.smooth else self.edges[:-1] + self.width / 2
        self.mass = np.append(self._spread(self.width), [1.0, 1.0])
        # Without a penalty the other objectives prefer running forwards of their own accord.
        self.constrained = problem.forward_only and (
            self.smooth or problem.objective == "shannon-entropy"
        )

    def _spread(self, per_cell: Array) -> Array:
        return np.convolve(per_cell, [0.5, 0.5]) if self.smooth else per_cell

    def evaluate(self, x: Array, multiplier: float = 0.0, augmentation: float = 0.0) -> _Point:
        y, scalars = x[:-2], x[-2:]
        inside = (y[1:] + y[:-1]) / 2 if self.smooth else y
        response = self.problem.respond(self.width, self.rise, inside, scalars)
        beta = np.exp(-inside)
        penalty = self.admissible.penalty(y)
        value = merit = response.value - penalty
        by_y = response.by_log_temperature(self.problem.engine.a)
        pull = 0.0
        if augmentation:
            pull = max(0.0, multiplier - augmentation * (response.affinity - self.margin))
            merit -= pull * (pull / augmentation) / 2
            by_y = by_y + pull * (scalars[0] * self.rise + scalars[1] * self.width) * beta
        by_rise = (response.by_action - pull) * beta
        by_scalars = [by_rise @ self.rise, by_rise @ self.width + response.by_load]
        gradient = np.append(self._spread(by_y), by_scalars)
        # At a high barrier or in SI units the objective can be lost in the penalty's rounding.
        scale = response.scale + penalty + 1e-6 * self._weight
        return _Point(x, value, merit, gradient, scale, response.affinity, pull)

    def _step(self, point: _Point, curvature: float) -> Array:
        x, gradient = point.x, point.gradient
        y = self.admissible.step(x[:-2], gradient[:-2], curvature * self.mass[:-2])
        return np.append(y, np.clip(x[-2:] + gradient[-2:] / curvature, *self.problem.limits))

    def residual(self, point: _Point) -> float:
        """How far a projected step along the relative gradient moves: 0 at a KKT point."""
        return float(np.abs(self._step(point, point.scale) - point.x).max())

    def _ascend(self, x: Array, multiplier: float, augmentation: float, steps: int) -> _Point:
        point = best = self.evaluate(x, multiplier, augmentation)
        curvature, merits = point.scale, [point.merit]
        for count in range(steps):
            if count % 4 == 0 and self.residual(point) < TOLERANCE / 4:
                return point
            for _ in range(40):
                trial = self.evaluate(self._step(point, curvature), multiplier, augmentation)
                move = trial.x - point.x
                distance = float(self.mass @ move**2)
                rounding = 1e-13 * (point.scale + abs(point.merit))
                if trial.merit >= min(merits[-_MEMORY:]) + 1e-4 * curvature * distance - rounding:
                    break
                curvature *= 4
            else:
                break
            if distance == 0:
                break
            measured = -float((trial.gradient - point.gradient) @ move) / distance
            curvature = max(measured if measured > 0 else curvature / 4, 1e-4 * trial.scale)
            point = trial
            merits.append(point.merit)
            if point.merit >= best.merit:
                best = point
        return best

    def climb(self, start: Field, steps: int) -> Field:
        """The local maximum reached from `start`, which may be on another grid."""
        y = self.admissible.nearest(start.at(self.points), self.mass[:-2])
        x = np.append(y, np.clip(start.scalars, *self.problem.limits))
        if not self.constrained:
            point, violation = self._ascend(x, 0.0, 0.0, steps), 0.0
        else:
            point, violation = self._ascend_forwards(x, start.multiplier, steps)
        residual = max(self.residual(point), violation)
        y, scalars = point.x[:-2], point.x[-2:]
        return Field(
            self.edges, y, scalars, point.value, point.affinity, residual, point.multiplier
        )

    def _ascend_forwards(self, x: Array, multiplier: float, steps: int) -> tuple[_Point, float]:
        point = self.evaluate(x)
        augmentation = 10 * (point.scale + abs(point.value)) / (1 + x[-2]) ** 2
        violation = np.inf
        for _ in range(12):
            point = self._ascend(point.x, multiplier, augmentation, steps // 3)
            multiplier, before = point.multiplier, violation
            violation = abs(point.affinity - self.margin) if multiplier > 0 else 0.0
            if violation < TOLERANCE / 4:
                break
            if violation > before / 5:
                augmentation *= 5
        return point, violation
