"""Optima with a mass, and of the efficiency at load."""

import pytest

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.potentials import triangular

SMOOTH = Engine("sinusoidal", "sinusoidal", mass=0.002)


@pytest.mark.parametrize(
    ("objective", "over"),
    [("current", "barrier"), ("power", "load"), ("efficiency_at_load", "barrier,load")],
)
def test_with_a_mass_no_design_nearby_is_better(objective, over):
    best = optimize(SMOOTH, objective, over)
    assert best.converged
    assert best.engine.mass == SMOOTH.mass
    assert "Itô" not in str(best)
    assert best.value == getattr(solve(best.engine), objective)
    for name in over.split(","):
        key = "load" if name == "load" else "potential.barrier"
        for factor in (0.99, 1.01):
            other = best.engine.override({key: factor * getattr(best, name)})
            assert getattr(solve(other), objective) < best.value


def test_a_small_mass_comes_near_the_overdamped_optimum_but_loses_efficiency():
    light, none = (optimize(SMOOTH.replace(mass=mass), "power", "load") for mass in (2e-5, 0))
    assert (light.value, light.load) == pytest.approx((none.value, none.load), rel=0.02)
    assert light.value < none.value
    assert light.efficiency_at_max_power == light.value / light.solution.heat_in
    assert light.efficiency_at_max_power < 0.7 * none.efficiency_at_max_power


def test_a_strong_push_is_best_left_without_a_barrier():
    best = optimize(Engine("sinusoidal", lambda x: 1.0, load=-1, mass=0.01), "current", "barrier")
    assert (best.barrier, best.value) == pytest.approx((0, 1), rel=1e-4)


@pytest.mark.parametrize(
    ("over", "barrier", "load"),
    [("load", 2, 4 / 3), ("barrier", 0.375, 0.25), ("barrier,load", 2, 4 / 3)],
)
def test_without_a_mass_two_baths_reach_carnot_at_stall(over, barrier, load):
    best = optimize(Engine(), "efficiency-at-load", over)
    assert (best.value, best.barrier, best.load) == pytest.approx((0.5, barrier, load))
    assert "at stall" in " ".join(best.notes)


def test_the_efficiency_at_maximum_power_is_over_the_heat_and_not_the_climb():
    best = optimize(Engine(triangular(2, 0.3)), "power", "load")
    hot_rise = 2 * 0.5 / 0.7 + best.load / 2
    assert best.efficiency_at_load == pytest.approx(best.load / hot_rise)
    assert best.efficiency_at_max_power == pytest.approx(best.load / (2 + 0.3 * best.load))
    rows = dict(best.summary().grids[0].rows)
    assert float(rows["efficiency at maximum power"]) == pytest.approx(best.efficiency_at_load)


@pytest.mark.parametrize(
    ("engine", "options", "reason"),
    [
        (SMOOTH, {}, "mass of 0.002.*temperature"),
        (SMOOTH, {"over": "potential,load", "objective": "power"}, "mass of 0.002.*potential"),
        (SMOOTH, {"over": "load", "objective": "efficiency"}, "heat leaks"),
        (SMOOTH, {"over": "barrier", "objective": "shannon-entropy"}, "only without"),
        (SMOOTH, {"over": "barrier", "forward_only": True}, "no affinity"),
        (SMOOTH, {"over": "load"}, "no best load"),
        (SMOOTH.replace(boundary="walls"), {"over": "barrier"}, "between walls"),
        (
            Engine(temperature=lambda x: 1 + x, mass=0.002),
            {"over": "load", "objective": "power"},
            "no engine",
        ),
        (Engine(), {"objective": "efficiency-at-load"}, "Carnot"),
        (Engine(load=0), {"objective": "efficiency-at-load", "over": "barrier"}, "does no work"),
    ],
)
def test_what_has_no_answer_is_refused(engine, options, reason):
    with pytest.raises(InputError, match=reason):
        optimize(engine, **options)
