"""Simulation accepts an optimum, and rejects a design that is not one."""

import numpy as np
import pytest

from analytic.overdamped.stationary import solve
from compare.optimum.confirm import _Comparisons, confirm
from compare.optimum.neighbours import neighbours
from compare.optimum.objectives import ObjectiveSampler
from compare.optimum.optimize import optimize
from heatengine.engine import Engine
from heatengine.errors import Interrupted
from sde.estimate import Estimate

# Looser than the default of 0.5%, to keep these short.
QUICK = {"tolerance": 0.02, "seed": 1, "max_seconds": 60}


@pytest.mark.parametrize(
    ("objective", "over"),
    [
        ("efficiency", "temperature"),
        ("current", "barrier"),
        ("power", "barrier,load"),
        ("entropy-production", "barrier"),
        ("shannon-entropy", "temperature"),
    ],
)
def test_each_optimum_is_confirmed(objective, over):
    best = optimize(Engine(), objective, over, validate=True, **QUICK)
    assert best.verdict == "agree"
    assert len(best.validation.neighbours) >= 2
    for gain in best.validation.neighbours.values():
        assert gain.exact < 0
        assert abs(gain.value - gain.exact) < 5 * gain.error
    if objective == "efficiency":
        below, above = best.validation.stall.values()
        assert below.value > 5 * below.error
        assert above.value < -5 * above.error


def test_the_efficiency_at_load_without_a_mass_is_confirmed_at_stall():
    best = optimize(Engine(), "efficiency-at-load", "load", validate=True, **QUICK)
    assert best.verdict == "agree"
    assert abs(best.validation.value.value - 0.5) < 5 * best.validation.value.error
    assert len(best.validation.stall) == 2
    assert best.validation.neighbours["higher load"].value < -0.45  # it runs backwards


def test_an_efficiency_with_a_mass_is_confirmed_and_a_wrong_load_is_not():
    best = optimize(Engine(mass=0.01), "efficiency-at-load", "load", validate=True, **QUICK)
    assert best.verdict == "agree"
    assert abs(best.validation.value.value - best.value) < 5 * best.validation.value.error
    wrong = confirm(best.problem, best.engine.replace(load=0.25), **QUICK)
    assert wrong.neighbours["higher load"].verdict == "disagree"


def test_the_best_potential_is_confirmed_and_the_triangle_is_not():
    best = optimize(Engine(), over="potential", max_force=6, cells=200, validate=True, **QUICK)
    assert best.verdict == "agree"
    assert len(best.validation.neighbours) >= 4
    assert (
        confirm(best.problem, Engine(), **QUICK).neighbours["deeper potential"].verdict
        == "disagree"
    )


@pytest.mark.parametrize(
    ("objective", "over", "wrong", "better"),
    [
        ("current", "barrier", {"potential.barrier": 2}, "higher barrier"),  # the estimate T_act
        ("current", "temperature", {"temperature.switch": 0.4}, "squeezed right"),
    ],
)
def test_a_design_that_is_not_the_optimum_is_rejected(objective, over, wrong, better):
    problem = optimize(Engine(), objective, over, monotone=over == "temperature").problem
    found = confirm(problem, Engine().override(wrong), **QUICK)
    assert found.theory.verdict == "agree"
    assert found.neighbours[better].verdict == found.verdict == "disagree"


def test_a_flatter_density_is_seen_to_beat_the_step():
    best = optimize(Engine(), "shannon-entropy")
    meter = ObjectiveSampler("shannon-entropy", 60, 1)
    trial = _Comparisons(best.problem, Engine(), meter, 0.03, 2, 1)
    own = trial.own_value()
    assert (own.verdict, trial.gain(best.engine, own).verdict) == ("agree", "disagree")


@pytest.mark.parametrize("shift", [0.9, 1.1])
def test_a_wrong_stall_force_shows_no_change_of_sign(shift):
    engine = Engine()
    problem = optimize(engine, "efficiency").problem
    trial = _Comparisons(problem, engine, ObjectiveSampler("efficiency", 60, 1), 0.01, 2, 1)
    checks = trial.sign_change(shift * solve(engine).stall_force)
    assert sorted(check.verdict for check in checks.values()) == ["agree", "disagree"]


def test_neighbours_obey_every_constraint():
    limits = {"smoothness": 0.01, "fixed_ends": True, "monotone": True, "forward_only": True}
    best = optimize(Engine(load=0.6), "shannon-entropy", cells=40, **limits)
    found = neighbours(best.problem, best.engine)
    assert len(found) >= 2
    for other in found.values():
        values = other.thermal_energy.trace()[1]
        assert (values[0], values[-1]) == pytest.approx((2, 1))
        assert np.diff(values).max() <= 1e-12
        assert solve(other).affinity >= 0


def test_no_time_to_simulate_is_inconclusive():
    best = optimize(Engine(), "current", validate=True, max_seconds=1e-9, seed=1)
    assert best.verdict == "inconclusive"
    assert any("No neighbours were simulated" in note for note in best.summary().notes)


def test_the_time_limit_holds_for_a_stall_force():
    assert ObjectiveSampler("efficiency", 1e-9, 1).measure(Engine(), 0.01, seed=1) is None


def test_walkers_that_never_go_round_show_no_stall_force(monkeypatch):
    monkeypatch.setattr("compare.stall.measure_current", lambda *_, **__: Estimate(0.0, 1e-4))
    assert ObjectiveSampler("efficiency", 60, 1).measure(Engine(), 0.01, seed=1) is None


def test_an_interrupted_confirmation_keeps_the_optimum():
    def press_control_c(fraction, doing):
        if doing.startswith("simulating"):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        optimize(Engine(), "efficiency", validate=True, progress=press_control_c)
    assert stopped.value.partial.value == pytest.approx(0.5)


@pytest.mark.parametrize(("load", "wide"), [(0.25, False), (1.3, True)])
def test_the_threshold_is_the_documented_one_and_a_wide_one_is_noted(load, wide):
    limits = {"forward_only": True, "validate": True, "max_seconds": 1e-9, "seed": 1}
    best = optimize(Engine(load=load), "entropy-production", **limits)
    expected = 0.005 * best.solution.current_scale * best.solution.affinity
    assert best.validation.value.tolerance == pytest.approx(expected)
    said = f"is {100 * expected / best.value:.2g}% of the entropy production"
    assert (said in " ".join(best.summary().notes)) == wide
