"""Local search on a grid, over whichever of the temperature, potential, barrier and load vary.

Spectral projected gradients (Barzilai–Borwein steps, a non-monotone line search) climb an
augmented Lagrangian, whose one constraint is that the affinity is not negative.
"""

from dataclasses import dataclass, replace

import numpy as np

from analytic.design.cells import Response
from analytic.design.problem import TOLERANCE, Problem
from analytic.design.projection import Admissible, Potentials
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
    potential: Array | None = None  # at the edges and in units of k·hot, if it varies

    def at(self, s: Array) -> Array:
        if len(self.y) == len(self.edges):
            return np.interp(s, self.edges, self.y)
        return self.y[np.clip(np.searchsorted(self.edges, s) - 1, 0, len(self.y) - 1)]


@dataclass(frozen=True)
class _Point:
    x: Array  # y, the potential if it varies, and the two scalars
    value: float
    merit: float
    gradient: Array  # of the merit, without the smoothness penalty
    scale: float
    affinity: float
    multiplier: float
    response: Response


def _on_edges(per_cell: Array) -> Array:
    return np.convolve(per_cell, [0.5, 0.5])


class GridSearch:
    """The problem on one grid. `margin` is the least affinity that counts as forward."""

    def __init__(self, problem: Problem, cells: int | Array, margin: float = 0.0) -> None:
        """`cells` is their number, or their edges."""
        self.problem, self.margin = problem, margin
        self.edges = problem.edges(cells) if isinstance(cells, int) else cells
        self.cells = problem.on_cells(self.edges)
        self.smooth, width = problem.continuous, self.cells.width
        self.points = self.edges if self.smooth else self.edges[:-1] + width / 2
        self._weight = problem.smoothness / (problem.engine.length * problem.unit)
        # The margin keeps rounding from carrying a design over its bounds.
        reach = width * problem.engine.length * (1 - 1e-9)
        self.admissible = Admissible(
            problem.floor,
            2 * self._weight / width if problem.smoothness else None,
            problem.monotone,
            problem.fixed_ends and self.smooth,
            reach * problem.max_gradient / problem.hot if problem.max_gradient else None,
            problem.closed,
        )
        self.potentials = Potentials(
            reach * problem.max_force / problem.energy if problem.max_force else None
        )
        self._shaped = "potential" in problem.over
        self._y, self._u = slice(len(self.points)), slice(len(self.points), -2)
        nodes = _on_edges(width) if self._shaped else np.empty(0)
        self.mass = np.concatenate((self._spread(width), nodes, [1.0, 1.0]))
        # Without a penalty the other objectives prefer running forwards of their own accord.
        self.constrained = problem.forward_only and (
            problem.smoothness > 0 or problem.objective == "shannon-entropy"
        )

    def _spread(self, per_cell: Array) -> Array:
        return _on_edges(per_cell) if self.smooth else per_cell

    def _in_cells(self, y: Array) -> Array:
        return (y[1:] + y[:-1]) / 2 if self.smooth else y

    def evaluate(self, x: Array, multiplier: float = 0.0, augmentation: float = 0.0) -> _Point:
        y, scalars, inside = x[self._y], x[-2:], self._in_cells(x[self._y])
        cells = replace(self.cells, rise=np.diff(x[self._u])) if self._shaped else self.cells
        response = self.problem.respond(cells, inside, scalars)
        beta = np.exp(-inside)
        penalty = self.admissible.penalty(y)
        value = merit = response.value - penalty
        by_y = response.by_log_temperature()
        pull = 0.0
        if augmentation:
            pull = max(0.0, multiplier - augmentation * (response.affinity - self.margin))
            merit -= pull * (pull / augmentation) / 2
            by_y = by_y + pull * (scalars[0] * cells.rise + scalars[1] * cells.width) * beta
        by_rise = (response.by_action - pull) * beta
        by_scalars = [by_rise @ cells.rise, by_rise @ cells.width + response.by_load]
        by_potential = -np.diff(by_rise, prepend=0, append=0) if self._shaped else np.empty(0)
        gradient = np.concatenate((self._spread(by_y), by_potential, by_scalars))
        # At a high barrier or in SI units the objective can be lost in the penalty's rounding.
        scale = response.scale + penalty + 1e-6 * self._weight
        return _Point(x, value, merit, gradient, scale, response.affinity, pull, response)

    def _step(self, point: _Point, curvature: float) -> Array:
        x, gradient, mass = point.x.copy(), point.gradient, curvature * self.mass
        for name, part, allowed in (
            ("temperature", self._y, self.admissible),
            ("potential", self._u, self.potentials),
        ):
            if name in self.problem.over:
                x[part] = allowed.step(x[part], gradient[part], mass[part])
        x[-2:] = np.clip(x[-2:] + gradient[-2:] / curvature, *self.problem.limits)
        return x

    def _weigh_potential(self, point: _Point) -> None:
        """Make the potential's mass the diagonal of ∂² ln R, so that few steps do on any grid.

        That is the share of R whose paths start or end at a node. At a jump of T a node also moves
        the action of the whole ring.
        """
        ends = np.abs(point.response.by_log_weight + point.response.by_log_source)
        beta = np.exp(-self._in_cells(point.x[self._y]))
        shares = 2 * ends / (ends.sum() or 1.0) + 0.05 * self.cells.width
        jumps = np.append(beta - np.roll(beta, 1), 0.0)
        self.mass[self._u] = _on_edges(shares * beta**2) + jumps**2

    def residual(self, point: _Point) -> float:
        """How far a projected step along the relative gradient moves: 0 at a KKT point."""
        return float(np.abs(self._step(point, point.scale) - point.x).max())

    def _ascend(
        self, x: Array, multiplier: float, augmentation: float, steps: int, tolerance: float
    ) -> _Point:
        point = best = self.evaluate(x, multiplier, augmentation)
        curvature, merits = point.scale, [point.merit]
        for count in range(steps):
            if self._shaped and count % 20 == 0:
                self._weigh_potential(point)
            if count % 4 == 0 and self.residual(point) < tolerance / 4:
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

    def admitted(self, start: Field) -> Array:
        """The admissible design on this grid that is nearest to `start`."""
        if "temperature" in self.problem.over:
            y = self.admissible.nearest(start.at(self.points), self.mass[self._y])
        else:
            y = self.problem.own_profile(self.points)
        potential = np.empty(0)
        if start.potential is not None:
            potential = np.interp(self.edges, start.edges, start.potential)
            potential = self.potentials.nearest(potential, _on_edges(self.cells.width))
        return np.concatenate((y, potential, np.clip(start.scalars, *self.problem.limits)))

    def climb(self, start: Field, steps: int, tolerance: float = TOLERANCE) -> Field:
        """The local maximum reached from `start`, which may be on another grid.

        `tolerance` is for a search under the constraint, where precision is dear.
        """
        x = self.admitted(start)
        if not self.constrained:
            point, violation = self._ascend(x, 0.0, 0.0, steps, TOLERANCE), 0.0
        else:
            point, violation = self._ascend_forwards(x, start.multiplier, steps, tolerance)
        residual = max(self.residual(point), violation)
        y, potential = point.x[self._y], point.x[self._u] if self._shaped else None
        reached = point.value, point.affinity, residual, point.multiplier
        return Field(self.edges, y, point.x[-2:], *reached, potential)

    def _ascend_forwards(
        self, x: Array, multiplier: float, steps: int, tolerance: float
    ) -> tuple[_Point, float]:
        point = self.evaluate(x)
        augmentation = 10 * (point.scale + abs(point.value)) / (1 + x[-2]) ** 2
        violation, wanted = np.inf, 1e-2
        for _ in range(16):
            # A multiplier that is still wrong does not deserve a precise climb.
            wanted = max(min(wanted, violation / 10), tolerance)
            point = self._ascend(point.x, multiplier, augmentation, steps // 3, wanted)
            multiplier, before = point.multiplier, violation
            violation = abs(point.affinity - self.margin) if multiplier > 0 else 0.0
            if violation >= tolerance / 4:
                augmentation *= 5 if violation > before / 5 else 1
            elif wanted == tolerance:
                break
        return point, violation
