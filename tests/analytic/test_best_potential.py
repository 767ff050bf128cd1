"""Optima over the potential's shape, and under a bound on the temperature's gradient."""

import numpy as np
import pytest

from analytic.design import potential
from analytic.design.curves import steepest
from analytic.design.optimize import optimize
from analytic.overdamped.gradients import potential_gradient, temperature_gradient
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.io.engine_file import load_engine, save_engine
from heatengine.shapes import potentials, temperatures
from heatengine.shapes.custom import formula

SMOOTH = Engine(temperature="sinusoidal")
FRICTION = formula("1 + 0.5*cos(2*pi*x/L + 1)")


@pytest.mark.parametrize("a", [1, 0.5, 0])
@pytest.mark.parametrize(
    ("objective", "over", "value"),
    [("current", "potential", 0.843964538), ("power", "potential,load", 0.519352317)],
)
def test_a_smooth_temperature_has_one_best_value_in_every_convention(a, objective, over, value):
    best = optimize(SMOOTH.replace(convention=a), objective, over)
    assert best.converged
    assert (best.value, best.closed_form_value) == pytest.approx((value, value), rel=1e-8)


@pytest.mark.parametrize(
    ("a", "force", "value"), [(1, 4, 0.923964), (1, 20, 1.93975), (0.5, 20, 1.97091)]
)
def test_a_bounded_force_reaches_the_reference_and_the_file_gives_it(a, force, value, tmp_path):
    best = optimize(Engine(convention=a), over="potential", max_force=force)
    assert best.converged
    assert value <= best.value < value * (1 + 1e-4)
    assert steepest(best.potential.x, best.potential.values) <= force
    save_engine(best.engine, tmp_path / "best.toml")
    assert solve(load_engine(tmp_path / "best.toml")).current == pytest.approx(best.value, 1e-12)


@pytest.mark.parametrize(
    ("changes", "objective", "over"),
    [
        ({}, "current", "potential"),
        ({"load": -0.3}, "power", "potential"),
        ({"friction": FRICTION}, "current", "potential"),
        ({"friction": FRICTION, "convention": 0.3}, "power", "potential,load"),
        ({"diffusivity": FRICTION, "convention": "ito"}, "current", "potential"),
    ],
)
def test_the_search_finds_the_closed_form_without_being_given_it(
    changes, objective, over, monkeypatch
):
    monkeypatch.setattr(potential, "closed_form", lambda *_: None)
    best = optimize(SMOOTH.replace(**changes), objective, over, cells=300)
    assert best.converged
    assert best.value == pytest.approx(best.closed_form_value, rel=1e-7)


def test_the_exact_gradient_vanishes_at_the_best_potential_only():
    best = optimize(SMOOTH, over="potential")
    at_best, at_start = (
        potential_gradient(engine, "current", cells=4000).values.reshape(10, -1).mean(axis=1)
        for engine in (best.engine, SMOOTH)
    )
    assert np.abs(at_best).max() < 0.01 * np.abs(at_start).max()


def test_si_units_scale_the_best_potential():
    k, length, friction = 1.38e-23, 1e-6, 2e-8
    force = 300 * k / length
    shapes = potentials.triangular(8e-21), temperatures.piecewise(600, 300)
    colloid = Engine(*shapes, 0.25 * force, 1, length, friction, k)
    best = optimize(colloid, over="potential", max_force=20 * force)
    assert best.value * friction * length / force == pytest.approx(1.93976, rel=1e-5)


def test_a_corner_of_the_temperature_is_said_to_need_a_bound():
    best = optimize(Engine(temperature=formula("1 + 2*abs(x - 0.5)")), over="potential", cells=200)
    assert best.value < best.closed_form_value
    assert "--max-force" in " ".join(best.notes)


def test_two_zones_are_placed_with_the_potential():
    lopsided = Engine(temperature=temperatures.piecewise(2, 1, 0.2))
    best = optimize(lopsided, over="potential,temperature", max_force=20, cells=200)
    assert best.converged
    assert best.value == pytest.approx(1.93976, rel=1e-4)


def test_both_curves_keep_their_bounds_when_they_vary_together():
    limits = {"max_force": 10, "cells": 100}
    both = optimize(SMOOTH, over="potential,temperature", max_gradient=np.pi, **limits)
    assert both.converged
    assert both.value > optimize(SMOOTH, over="potential", **limits).value
    assert steepest(both.potential.x, both.potential.values) <= 10
    assert steepest(both.temperature.x, both.temperature.values) <= np.pi


def test_a_bounded_gradient_ramps_the_step():
    """The most efficient T is the step, with the steepest ramps allowed about its two jumps."""
    best = optimize(Engine(), "efficiency", max_gradient=10, cells=400)
    x, values = best.temperature.x, best.temperature.values
    assert best.converged
    assert 10 * (1 - 1e-6) < steepest(x, values) <= 10
    assert values[0] == values[-1]
    assert np.interp([0.25, 0.75], x, values) == pytest.approx([2, 1])
    centred = formula("min(2, max(1, 4 - 10*min(abs(x - 0.25), 1.25 - x)))")
    assert solve(Engine(temperature=centred)).efficiency < best.value < 0.5


@pytest.mark.parametrize(
    ("engine", "options", "reason"),
    [
        (Engine(), {"over": "potential"}, "x = 0.*--max-force"),
        (SMOOTH, {"over": "potential,temperature"}, "--max-force"),
        (SMOOTH, {"over": "potential,barrier"}, "includes its barrier"),
        (SMOOTH, {"over": "potential", "objective": "efficiency"}, "current or the power"),
        (SMOOTH, {"max_force": 3}, "not being varied"),
        (SMOOTH, {"over": "potential", "max_force": 0}, "max_force"),
        (SMOOTH, {"over": "barrier", "max_gradient": 3}, "not being varied"),
        (SMOOTH, {"max_gradient": 0.5, "fixed_ends": True}, "gradient of 1"),
        (Engine(temperature=formula("1")), {"over": "potential"}, "uniform"),
    ],
)
def test_a_problem_without_an_answer_is_refused(engine, options, reason):
    with pytest.raises(InputError, match=reason):
        optimize(engine, **options)


@pytest.mark.parametrize(
    ("engine", "objective"),
    [
        (Engine("sinusoidal", friction=FRICTION, convention=0.3), "current"),
        (Engine("sinusoidal", diffusivity=FRICTION), "current"),
        (Engine("sinusoidal", diffusivity=FRICTION, boundary="walls"), "shannon-entropy"),
    ],
)
def test_the_best_temperature_meets_the_exact_gradient_with_friction_and_walls(engine, objective):
    best = optimize(engine, objective, cells=400)
    gradient, at_start = (
        temperature_gradient(e, objective, cells=40) for e in (best.engine, engine)
    )
    temperature = np.interp(gradient.x, best.temperature.x, best.temperature.values)
    possible = np.where(gradient.values > 0, 2 - temperature, 1 - temperature)
    assert best.converged
    assert best.value > best.starting_value
    assert np.mean(possible * gradient.values) < 1e-3 * np.abs(at_start.values).mean()


def test_between_walls_the_best_load_cancels_a_tilt():
    tilted = Engine(formula("3*x"), friction=FRICTION, temperature=formula("1"), boundary="walls")
    best = optimize(tilted, "shannon-entropy", "load")
    assert (best.load, best.value) == pytest.approx((-3, 0), abs=1e-6)
    with pytest.raises(InputError, match="Between walls no current flows"):
        optimize(tilted)
