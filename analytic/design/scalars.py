"""The best barrier and load for a given temperature profile, from the exact derivatives."""

from itertools import product

import numpy as np
import scipy
from numpy.typing import NDArray

from analytic.design.candidate import Candidate, objective_scale, objective_value
from analytic.design.problem import TOLERANCE, Problem
from analytic.overdamped.gradients import barrier_derivative, load_derivative
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

_NO_DRIVE = 1e-12  # a stall force below this, per unit of barrier, is rounding
_SHORT_OF_STALL = 1e-8  # a share of the load: an engine at stall has no efficiency at load


class _BarrierAndLoad:
    """Coordinates in which every constraint is a bound: the barrier, and load over stall force.

    Between walls nothing stalls, and the second is the load itself.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        engine = problem.engine
        self.stall = solve(engine).stall_force * engine.length / (engine.barrier or 1.0)
        self.varied = np.array(["barrier" in problem.over, "load" in problem.over])
        self.low, self.high = (limit.copy() for limit in problem.limits)
        self.relative = self.varied[1] and not engine.has_walls
        self.onset = 0.0
        if not engine.has_walls:
            self._limit_by_stall(problem)

    def _limit_by_stall(self, problem: Problem) -> None:
        load = problem.scalars[1]
        self.onset = max(load / self.stall, 0.0) if self.stall > _NO_DRIVE else 0.0
        needs_drive = self.varied[1] or problem.objective in (
            "current",
            "power",
            "efficiency-at-load",
        )
        if self.stall <= _NO_DRIVE and (needs_drive or problem.forward_only):
            if self.varied[1] or load >= 0:
                raise InputError(
                    "This temperature profile does not drive the particle forwards at any barrier "
                    "or load, so there is no engine to tune. Make the uphill side the hotter one, "
                    "or optimise the temperature too."
                )
            if problem.forward_only and self.stall < -_NO_DRIVE:
                self.high[0] = min(self.high[0], load / self.stall)
        if self.varied[1]:
            self.high[1] = 1.0
        else:
            self.high[0] += self.onset
            self.low[0] = self.onset if problem.forward_only else 0.0

    def scalars(self, x: Array) -> Array:
        return np.array([x[0], x[1] * x[0] * self.stall]) if self.relative else x

    def engine(self, x: Array) -> Engine:
        return self.problem.with_scalars(self.problem.engine, self.scalars(x))

    def gradient(self, x: Array) -> Array:
        engine, objective = self.engine(x), self.problem.objective
        by_barrier = barrier_derivative(engine, objective) if self.varied[0] else 0.0
        by_load = load_derivative(engine, objective) / engine.length if self.varied[1] else 0.0
        if self.relative:
            by_barrier += by_load * x[1] * self.stall
            by_load *= x[0] * self.stall
        return np.array([by_barrier, by_load]) * self.varied * self.problem.energy

    def hessian(self, x: Array, free: NDArray[np.bool_]) -> Array:
        steps = 1e-4 * np.diag(np.where(self.low < 0, 1.0, x))[np.flatnonzero(free)]
        rows = [(self.gradient(x + h) - self.gradient(x - h)) / (2 * h.sum()) for h in steps]
        return np.array(rows)[:, np.flatnonzero(free)]

    def scan(self) -> Array:
        """The best point of a coarse grid that reaches from no barrier to a trapped particle."""
        problem = self.problem
        edges = problem.edges(200)
        cells = problem.on_cells(edges)
        y = problem.own_profile(edges[:-1] + cells.width / 2)
        heights = np.append(0, np.geomspace(0.01 * np.exp(y.min()), 200, 48))
        barriers = np.clip(np.union1d(heights, self.onset + heights), self.low[0], self.high[0])
        loads = np.linspace(self.low[1], self.high[1], 7)
        if self.low[1] < 0 < self.high[1]:
            loads = np.append(loads, np.sinh(np.linspace(-5, 5, 21)))
        points = [np.array(point) for point in product(np.unique(barriers), np.unique(loads))]
        return max(points, key=lambda x: problem.respond(cells, y, self.scalars(x)).value)


def most_efficient(problem: Problem) -> Candidate:
    """Without a mass, the efficiency at load rises with load/barrier all the way to stall.

    It is 1/Σ max(0, ΔV/(fL) + width/L) over the baths. That sum is convex in barrier/load, and
    least at 0, because the rises ΔV add up to nothing.
    """
    engine = problem.engine
    per_barrier = _BarrierAndLoad(problem).stall * (1 - _SHORT_OF_STALL)
    barrier, load = problem.scalars
    scalars = (
        [barrier, barrier * per_barrier] if "load" in problem.over else [load / per_barrier, load]
    )
    notes = [
        "Without a mass no heat leaks, so the efficiency at load rises all the way to stall. For "
        "one that comes with work, optimise the power, or give the particle a mass."
    ]
    if len(problem.over) == 2:
        notes.append("Only load/barrier matters, so the barrier is left as it is.")
    best = problem.with_scalars(engine, np.array(scalars))
    residual = abs(1 - best.load / solve(best).stall_force)
    return Candidate(best, residual, residual < TOLERANCE, tuple(notes))


def best_scalars(problem: Problem) -> Candidate:
    plane = _BarrierAndLoad(problem)
    x = plane.scan()
    scale = objective_scale(solve(plane.engine(x)), problem.objective)

    def descent(x: Array) -> tuple[float, Array]:
        value = objective_value(solve(plane.engine(x)), problem.objective)
        return -value / scale, -plane.gradient(x) / scale

    # The scan has found the right hill. A first step that left it could end on a plateau.
    margin = 0.05 * problem.engine.has_walls  # there, no barrier at all is often best
    for _ in range(8):
        low, high = plane.low.copy(), plane.high.copy()
        low[0], high[0] = max(low[0], x[0] / 2 - margin), min(high[0], 2 * x[0] + 0.05)
        bounds = list(zip(low, high, strict=True))
        x = scipy.optimize.minimize(
            descent, x, jac=True, bounds=bounds, method="L-BFGS-B", tol=1e-12
        ).x
        if low[0] < x[0] < high[0] or x[0] in (plane.low[0], plane.high[0]):
            break
    free = (x > plane.low) & (x < plane.high)
    curved_down = True
    if free.any():
        hessian = plane.hessian(x, free)
        curved_down = bool(np.linalg.eigvalsh(hessian + hessian.T).max() < 0)
        # The value is flat at the top, so only the derivative can place it to full precision.
        for _ in range(2 * curved_down):
            x[free] -= np.linalg.solve(hessian, plane.gradient(x)[free])
            x = np.clip(x, plane.low, plane.high)
    engine = plane.engine(x)
    residual = np.abs(np.clip(x + plane.gradient(x) / scale, plane.low, plane.high) - x).max()
    notes = () if curved_down else ("The curvature is not negative, so this is no strict maximum.",)
    return Candidate(engine, float(residual), bool(curved_down and residual < TOLERANCE), notes)
