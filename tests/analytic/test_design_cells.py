"""The optimiser's cell model and its constrained step, each against something independent."""

import numpy as np
import pytest
from scipy.optimize import minimize

from analytic.design.candidate import objective_value
from analytic.design.field import GridSearch
from analytic.design.problem import OBJECTIVES, Problem
from analytic.design.projection import Admissible
from analytic.design.quadratic import bounded_step
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.shapes.custom import table


def grid(engine, objective, smoothness=0.0, cells=12):
    return GridSearch(
        Problem(engine, objective, ("temperature",), smoothness, False, False, False, cells, 2, 1),
        cells,
    )


@pytest.mark.parametrize("a", [0, 0.3, 0.5, 1])
@pytest.mark.parametrize("objective", [name for name in OBJECTIVES if name != "efficiency-at-load"])
@pytest.mark.parametrize("smoothness", [0, 0.01])
def test_gradients_match_central_differences(objective, a, smoothness):
    cells = grid(Engine(potential="sinusoidal", convention=a), objective, smoothness)
    x = np.append(np.random.default_rng(1).uniform(-0.7, 0, len(cells.points)), [1.3, 0.2])

    def merit(x):  # with the affinity's constraint pulling, and without the smoothness penalty
        point = cells.evaluate(x)
        return point.value + 2 * cells._surplus(x) + cells.admissible.penalty(x[:-2])

    differences = [(merit(x + h) - merit(x - h)) / 2e-5 for h in 1e-5 * np.eye(len(x))]
    point = cells.evaluate(x)
    gradient = point.gradient + 2 * point.affinity_gradient
    varied = slice(-2 if objective == "efficiency" else None)  # its barrier and load never vary
    assert gradient[varied] == pytest.approx(differences[varied], abs=1e-7 * max(abs(gradient)))


@pytest.mark.parametrize("objective", ["efficiency", "current", "power", "entropy-production"])
@pytest.mark.parametrize("barrier", [0.02, 2, 300])
def test_cells_are_exact_for_a_staircase_on_a_triangle(objective, barrier):
    engine = Engine(convention=0.3, length=3, friction=5).override({"potential.barrier": barrier})
    cells = grid(engine, objective)
    y = np.random.default_rng(2).uniform(-0.7, 0, len(cells.points))
    stairs = table(3 * np.repeat(cells.edges, 2)[1:-1], 2 * np.exp(np.repeat(y, 2)))
    value = cells.evaluate(np.append(y, cells.problem.scalars)).value * cells.problem.unit
    exact = objective_value(solve(engine.replace(temperature=stairs)), objective)
    assert value == pytest.approx(exact, rel=1e-9, abs=0)


@pytest.mark.parametrize("monotone", [False, True])
@pytest.mark.parametrize("fixed_ends", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_the_step_solves_its_quadratic_programme(monotone, fixed_ends, seed):
    rng = np.random.default_rng(seed)
    allowed = Admissible(-1.0, rng.uniform(0.1, 2, 14), monotone, fixed_ends)
    mass, gradient = rng.uniform(0.5, 1, 15), rng.normal(size=15)
    start = allowed.nearest(rng.uniform(-1.3, 0.3, 15), mass)

    def cost(y):
        return allowed.penalty(y) + mass @ (y - start) ** 2 / 2 - gradient @ y

    bounds = [(0, 0), *[(-1, 0)] * 13, (-1, -1)] if fixed_ends else [(-1, 0)] * 15
    order = [{"type": "ineq", "fun": lambda y: -np.diff(y)}] if monotone else []
    general = minimize(cost, start, method="SLSQP", bounds=bounds, constraints=order, tol=1e-13)
    assert allowed.step(start, gradient, mass) == pytest.approx(general.x, abs=1e-5)


@pytest.mark.parametrize("closure", [None, 0.1])
@pytest.mark.parametrize("seed", range(3))
def test_the_step_under_a_bounded_slope_solves_its_quadratic_programme(closure, seed):
    rng = np.random.default_rng(seed)
    mass, stiffness, force = rng.uniform(0.5, 1, 12), rng.uniform(0, 1, 11), rng.normal(size=12)
    reach, steepest = np.full(12, 0.3), rng.uniform(0.05, 0.4, 11)

    def cost(d):
        return mass @ d**2 / 2 + stiffness @ np.diff(d) ** 2 / 2 - force @ d

    rules = [{"type": "ineq", "fun": lambda d: np.r_[steepest - np.diff(d), steepest + np.diff(d)]}]
    rules += [{"type": "eq", "fun": lambda d: d[-1] - d[0] - closure}] * (closure is not None)
    general = minimize(cost, 0 * force, bounds=[(-0.3, 0.3)] * 12, constraints=rules, tol=1e-13)
    found = bounded_step(force, mass, stiffness, (-reach, reach), (-steepest, steepest), closure)
    assert found == pytest.approx(general.x, abs=1e-5)
