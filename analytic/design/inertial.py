"""The best barrier and load for a particle with a mass, from the Kramers solver's values alone.

That solver has no derivatives, and is smooth only to its accuracy. So Newton's method works on
wide central differences, in the logarithms of the barrier and the load.
"""

from collections.abc import Callable

import numpy as np

from analytic.design.candidate import Candidate, objective_value
from analytic.design.problem import Problem
from analytic.overdamped.stationary import Solution, solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Progress, in_words
from heatengine.shapes.curve import Array

_BARRIERS = 2.0 ** np.arange(-3, 6)  # those scanned, in units of k·hot
_DIFFERENCE = 0.03
_LONGEST_STEP = 0.5
_MOST_STEPS = 20


class _Designs:
    """The designs of a problem by their `scalars`, each solved once."""

    def __init__(self, problem: Problem, progress: Progress) -> None:
        self.problem, self.progress = problem, progress
        self.varied = np.array(["barrier" in problem.over, "load" in problem.over])
        self._solved: dict[tuple[float, ...], Solution] = {}

    def engine(self, scalars: Array) -> Engine:
        return self.problem.with_scalars(self.problem.engine, scalars)

    def solution(self, scalars: Array) -> Solution:
        if (key := tuple(scalars)) not in self._solved:
            engine = self.engine(scalars)
            where = f"barrier {engine.barrier:.3g} and load {engine.load:.3g}"
            self.progress(1 - 0.96 ** len(self._solved), where)
            try:
                self._solved[key] = solve(engine, bins=1)
            except InputError as error:
                raise InputError(f"The search for the optimum came to {where}. {error}") from None
        return self._solved[key]

    def value(self, scalars: Array) -> float:
        return objective_value(self.solution(scalars), self.problem.objective)

    def loaded(self, barrier: float) -> Array:
        """With the load given, or else about half of that which would stall it."""
        if not self.varied[1]:
            return np.array([barrier, self.problem.scalars[1]])
        free = self.solution(np.array([barrier, 0.0]))
        # Einstein's relation estimates the mobility.
        engine = free.engine
        stall = free.velocity * engine.thermal_energy.minimum / free.diffusion
        load = max(stall, 0.0) * engine.length / self.problem.energy / 2
        for _ in range(6):
            if load == 0 or self.value(np.array([barrier, load])) > 0:
                break
            load /= 4
        return np.array([barrier, load])

    def scan(self) -> Array:
        """The best of ever higher barriers, up to where the objective has clearly fallen."""
        if not self.varied[0]:
            return self.loaded(self.problem.scalars[0])
        pushed = not self.varied[1] and self.problem.scalars[1] < 0
        best = self.loaded(0.0 if pushed else _BARRIERS[0])
        for barrier in _BARRIERS:
            try:
                scalars = self.loaded(barrier)
                value = self.value(scalars)
            except InputError as error:
                if self.value(best) > 0:
                    break
                raise InputError(f"{_no_drive(self.problem)} {error}") from None
            if value > self.value(best):
                best = scalars
            elif value < 0.7 * self.value(best) > 0:
                break
        return best


def best_with_mass(problem: Problem, progress: Progress) -> Candidate:
    designs = _Designs(problem, progress)
    scalars = designs.scan()
    if designs.value(scalars) <= 0:
        raise InputError(_no_drive(problem))
    if scalars[0] == 0:  # a load that pushes can do best with no barrier in its way
        low = np.array([_DIFFERENCE * _BARRIERS[0], scalars[1]])
        if designs.value(low) <= designs.value(scalars):
            return Candidate(designs.engine(scalars), 0.0, True)
        scalars = low

    def moved(move: Array) -> Array:
        found = scalars.copy()
        found[designs.varied] *= np.exp(move)
        return found

    for steps_left in range(_MOST_STEPS, -1, -1):
        value = designs.value(scalars)
        slope, curvature = _differences(lambda move: designs.value(moved(move)), len(problem.over))
        curvatures, axes = np.linalg.eigh(curvature / value)
        residual = float(np.abs(slope).max() / value)
        if residual < problem.tolerance or not steps_left:
            break
        move = axes @ (axes.T @ slope / value / np.maximum(np.abs(curvatures), 1e-3))
        move *= min(1.0, _LONGEST_STEP / np.abs(move).max())
        least = value * (1 - 2 * designs.solution(scalars).accuracy)
        trials = (moved(move / 2**halvings) for halvings in range(6))
        if (better := next((x for x in trials if designs.value(x) > least), None)) is None:
            break
        scalars = better
    curved_down = bool(curvatures.max() < 0)
    notes = [
        f"With a mass, values are from the Kramers equation, here to about "
        f"{designs.solution(scalars).accuracy:.0e}, and the place of the optimum to about 0.5%."
    ]
    notes += ["The curvature is not negative, so this is no strict maximum."] * (not curved_down)
    converged = curved_down and residual < problem.tolerance
    return Candidate(designs.engine(scalars), residual, converged, tuple(notes))


def _differences(value: Callable[[Array], float], size: int) -> tuple[Array, Array]:
    """The gradient and Hessian at 0 of a function of one or two numbers."""
    steps, centre = _DIFFERENCE * np.eye(size), value(np.zeros(size))
    up, down = (np.array([value(sign * step) for step in steps]) for sign in (1, -1))
    hessian = np.diag(up + down - 2 * centre)
    if size == 2:
        both = steps.sum(axis=0)
        hessian[0, 1] = hessian[1, 0] = (
            value(both) + value(-both) - 2 * centre - hessian.trace()
        ) / 2
    return (up - down) / (2 * _DIFFERENCE), hessian / _DIFFERENCE**2


def _no_drive(problem: Problem) -> str:
    engine = problem.engine
    load = "even without a load" if "load" in problem.over else f"under a load of {engine.load:g}"
    barrier = "any barrier tried" if "barrier" in problem.over else "this barrier"
    return (
        f"With a mass of {engine.mass:g} this is no engine at {barrier}, {load}, so no "
        f"positive {in_words(problem.objective)} was found. A mass can weaken the current or "
        "reverse it: lower the mass or the load, or mirror an engine that runs backwards."
    )
