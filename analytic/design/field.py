"""Local search on a grid, over whichever of the temperature, potential, barrier and load vary.

Spectral projected gradients (Barzilai–Borwein steps, a non-monotone line search) climb the
objective. If the affinity must not be negative, each step adds enough of its gradient.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from analytic.design.cells import Cells, Response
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
    potential: Array | None = None  # at the edges and in units of k·hot, if it varies

    def at(self, s: Array) -> Array:
        if len(self.y) == len(self.edges):
            return np.interp(s, self.edges, self.y)
        return self.y[np.clip(np.searchsorted(self.edges, s) - 1, 0, len(self.y) - 1)]


@dataclass(frozen=True)
class _Point:
    x: Array  # y, the potential if it varies, and the two scalars
    value: float
    gradient: Array  # without the smoothness penalty
    affinity_gradient: Array
    scale: float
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
        # The error allowed to the affinity. A step under a bounded gradient is less exact.
        self._slack = 1e-8 if problem.max_gradient else 1e-12
        self._multiplier = 0.0  # that of the last step, as a guess at the next
        # Without a penalty the other objectives prefer running forwards of their own accord.
        self.constrained = problem.forward_only and (
            problem.smoothness > 0 or problem.objective == "shannon-entropy"
        )

    def _spread(self, per_cell: Array) -> Array:
        return _on_edges(per_cell) if self.smooth else per_cell

    def _in_cells(self, y: Array) -> Array:
        return (y[1:] + y[:-1]) / 2 if self.smooth else y

    def _unpack(self, x: Array) -> tuple[Cells, Array]:
        cells = replace(self.cells, rise=np.diff(x[self._u])) if self._shaped else self.cells
        return cells, self._in_cells(x[self._y])

    def _surplus(self, x: Array) -> float:
        """The affinity above the margin."""
        cells, y = self._unpack(x)
        return -float((x[-2] * cells.rise + x[-1] * cells.width) @ np.exp(-y)) - self.margin

    def evaluate(self, x: Array) -> _Point:
        cells, y = self._unpack(x)
        response, beta = self.problem.respond(cells, y, x[-2:]), np.exp(-y)

        def chained(by_y: Array, by_rise: Array, by_load: float) -> Array:
            by_scalars = [by_rise @ cells.rise, by_rise @ cells.width + by_load]
            by_potential = -np.diff(by_rise, prepend=0, append=0) if self._shaped else np.empty(0)
            return np.concatenate((self._spread(by_y), by_potential, by_scalars))

        gradient = chained(
            response.by_log_temperature(), response.by_action * beta, response.by_load
        )
        of_affinity = chained((x[-2] * cells.rise + x[-1] * cells.width) * beta, -beta, 0.0)
        penalty = self.admissible.penalty(x[self._y])
        # At a high barrier or in SI units the objective can be lost in the penalty's rounding.
        scale = response.scale + penalty + 1e-6 * self._weight
        return _Point(x, response.value - penalty, gradient, of_affinity, scale, response)

    def _projected(self, start: Array, gradient: Array, curvature: float, guess: Array) -> Array:
        x, mass, y, u = start.copy(), curvature * self.mass, self._y, self._u
        if "temperature" in self.problem.over:
            x[y] = self.admissible.step(x[y], gradient[y], mass[y], guess[y])
        if self._shaped:
            x[u] = self.potentials.step(x[u], gradient[u], mass[u])
        x[-2:] = np.clip(x[-2:] + gradient[-2:] / curvature, *self.problem.limits)
        return x

    def _step(self, point: _Point, curvature: float) -> tuple[Array, float]:
        """Where a step ends, and the multiplier of the affinity that keeps it running forwards."""
        ends: dict[float, Array] = {}

        def end(multiplier: float) -> Array:
            if multiplier not in ends:
                gradient = point.gradient + multiplier * point.affinity_gradient
                guess = ends[min(ends, key=lambda m: abs(m - multiplier))] if ends else point.x
                ends[multiplier] = self._projected(point.x, gradient, curvature, guess)
            return ends[multiplier]

        def surplus(multiplier: float) -> float:
            found = self._surplus(end(multiplier))
            return found if abs(found) > self._slack / 2 else 0.0

        if not self.constrained:
            return end(0.0), 0.0
        near = far = self._multiplier
        short, stride = surplus(near) < 0, 0.1 * (near or point.scale)
        while (surplus(far) < 0) == short and (far < 1e8 * point.scale if short else far > 0):
            near, far = far, far + stride if short else max(far - stride, 0.0)
            stride *= 10
        if (surplus(far) < 0) != short:
            far = self._multiplier = scipy.optimize.brentq(
                surplus, near, far, xtol=1e-300, disp=False
            )
        elif not short:
            self._multiplier = 0.0
        return end(far), far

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
        return float(np.abs(self._step(point, point.scale)[0] - point.x).max())

    def _shortfall(self, x: Array) -> float:
        return max(-self._surplus(x) - self._slack, 0.0) if self.constrained else 0.0

    def _ascend(self, point: _Point, steps: int) -> _Point:
        best, curvature, values = point, point.scale, [point.value]
        for count in range(steps):
            if self._shaped and count % 20 == 0:
                self._weigh_potential(point)
            if count % 4 == 0 and self.residual(point) < TOLERANCE / 4:
                return point
            for _ in range(40):
                x, multiplier = self._step(point, curvature)
                trial, move = self.evaluate(x), x - point.x
                distance = float(self.mass @ move**2)
                rounding = 1e-13 * (point.scale + abs(point.value)) + multiplier * self._slack
                least = min(values[-_MEMORY:]) + 1e-4 * curvature * distance - rounding
                if trial.value >= least and not self._shortfall(x):
                    break
                curvature *= 4
            else:
                break
            if distance == 0:
                break
            change = trial.gradient - point.gradient
            change += multiplier * (trial.affinity_gradient - point.affinity_gradient)
            measured = -float(change @ move) / distance
            curvature = max(measured if measured > 0 else curvature / 4, 1e-4 * trial.scale)
            point = trial
            values.append(point.value)
            if point.value >= best.value:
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

    def climb(self, start: Field, steps: int) -> Field:
        """The local maximum reached from `start`, which may be on another grid."""
        point = self.evaluate(self.admitted(start))
        for _ in range(8):
            if self._shortfall(point.x):
                point = self.evaluate(self._step(point, point.scale)[0])
        if not self._shortfall(point.x):
            point = self._ascend(point, steps)
        residual = max(self.residual(point), self._shortfall(point.x))
        y, potential = point.x[self._y], point.x[self._u] if self._shaped else None
        reached = point.value, point.response.affinity, residual
        return Field(self.edges, y, point.x[-2:], *reached, potential)
