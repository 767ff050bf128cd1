"""Optima against independent reference values, closed forms and the paper's conditions."""

import math

import numpy as np
import pytest

from analytic.design.field import GridSearch
from analytic.design.optimize import optimize
from analytic.overdamped.gradients import temperature_gradient
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.custom import formula

# objective, over, profile, a, best barrier, load, value; from Chebyshev quadrature
SCALAR_OPTIMA = """
current,barrier,piecewise,1,3.8300161,0,1.47287052501
current,barrier,piecewise,1,4.0373446,0.25,1.33205891298
entropy-production,barrier,piecewise,1,6.183517,0.25,3.13931195923
power,barrier+load,piecewise,1,5.6638075,1.8963935,1.16668237396
current,barrier,piecewise,0.5,3.8300161,0,1.51622778511
current,barrier,piecewise,0.5,4.0374544,0.25,1.37144460666
entropy-production,barrier,piecewise,0.5,6.1834862,0.25,3.23216175346
power,barrier+load,piecewise,0.5,5.6647977,1.8967403,1.20172640962
current,barrier,piecewise,0,3.8300161,0,1.47287052501
current,barrier,piecewise,0,4.0373446,0.25,1.33205891298
entropy-production,barrier,piecewise,0,6.183517,0.25,3.13931195923
power,barrier+load,piecewise,0,5.6638075,1.8963935,1.16668237396
current,barrier,linear,1,3.8032278,0,0.754791938583
current,barrier,linear,1,4.2290326,0.25,0.616537017904
entropy-production,barrier,linear,1,6.1838617,0.25,0.648292272241
power,barrier+load,linear,1,5.6550171,0.9611305,0.303133906752
current,barrier,linear,0.5,3.8131778,0,0.769625639368
current,barrier,linear,0.5,4.2372703,0.25,0.629281996536
entropy-production,barrier,linear,0.5,6.1847797,0.25,0.662384062135
power,barrier+load,linear,0.5,5.6658127,0.9642697,0.310330088047
current,barrier,linear,0,3.8198351,0,0.768659334749
current,barrier,linear,0,4.2422597,0.25,0.628973801448
entropy-production,barrier,linear,0,6.1813178,0.25,0.662177778956
power,barrier+load,linear,0,5.6719052,0.9665783,0.310878902975
current,barrier,exponential,1,3.6720945,0,0.740222809574
current,barrier,exponential,1,4.092016,0.25,0.601313004045
entropy-production,barrier,exponential,1,5.970982,0.25,0.639437582212
power,barrier+load,exponential,1,5.4490612,0.9351114,0.289475809604
current,barrier,exponential,0.5,3.6628041,0,0.746331363493
current,barrier,exponential,0.5,4.0834835,0.25,0.60625853515
entropy-production,barrier,exponential,0.5,5.956473,0.25,0.64294603145
power,barrier+load,exponential,0.5,5.4426326,0.9352689,0.2918699521
current,barrier,exponential,0,3.6505579,0,0.737049369102
current,barrier,exponential,0,4.0720159,0.25,0.598562835151
entropy-production,barrier,exponential,0,5.9380413,0.25,0.632543181753
power,barrier+load,exponential,0,5.4318534,0.9346272,0.287968673717
"""


def engine(**changes):
    keys = {"barrier": "potential.barrier", "shape": "potential.shape", "hot": "temperature.hot"}
    return Engine().override({keys.get(name, name): value for name, value in changes.items()})


def jumps(optimum):
    return optimum.engine.thermal_energy.jumps()[0]


@pytest.mark.parametrize("row", SCALAR_OPTIMA.split())
def test_scalar_optima(row):
    objective, over, profile, *numbers = row.split(",")
    a, barrier, load, value = map(float, numbers)
    given = Engine(temperature=profile, convention=a, load=0.25 if "load" in over else load)
    best = optimize(given, objective, over.split("+"))
    assert best.converged
    assert (best.barrier, best.load) == pytest.approx((barrier, load), abs=2e-6)
    assert best.value == pytest.approx(value, rel=1e-9)
    assert best.balance.drive_gain == pytest.approx(best.balance.resistance_rise, rel=1e-6)
    assert best.balance.curvature < 0


def test_the_estimates_beside_the_best_barrier_have_their_closed_forms():
    best = optimize(Engine(temperature="exponential"), "power", "barrier,load")
    root = math.sqrt(2)
    assert best.balance.activation_estimate == pytest.approx(math.log(2) / (root - 1))
    assert best.balance.onset_barrier == pytest.approx(best.load * (root + 1) / (2 * (root - 1)))
    assert best.efficiency_at_max_power == pytest.approx(best.load / (best.barrier + best.load / 2))


@pytest.mark.parametrize(
    ("objective", "forward_only", "value", "uphill"),
    [
        ("efficiency", False, 0.5, 2),
        ("current", False, 0.923965, 2),
        ("power", False, 0.923965 / 4, 2),
        ("entropy-production", False, 1.596648, 1),
        ("entropy-production", True, 0.750721, 2),
    ],
)
def test_a_step_is_found_from_another_profile(objective, forward_only, value, uphill):
    best = optimize(Engine(temperature="sinusoidal"), objective, forward_only=forward_only)
    assert best.converged
    assert best.value == pytest.approx(value, abs=1e-6)
    assert best.temperature.x.tolist() == [0, 0.5, 0.5, 1]
    assert best.temperature.values.tolist() == [uphill, uphill, 3 - uphill, 3 - uphill]
    assert any("not an engine" in note for note in best.notes) == (uphill == 1)


def test_a_narrow_cold_band_beats_the_step_although_the_step_is_a_kkt_point():
    step = engine(convention=0.5, hot=100)
    gradient = temperature_gradient(step, "current")
    assert np.all(np.sign(gradient.values) == np.sign(0.5 - gradient.x))
    best = optimize(step, "current")
    assert best.converged
    assert best.value > 10.205 > 1.6 * solve(step).current
    assert len(jumps(best)) == 2
    assert "simplest profile within 0.5%" in best.notes[0]


def test_the_efficiency_reaches_carnot_on_a_potential_with_three_wells():
    wells = Engine(potential=formula("sin(2*pi*x) + 0.8*sin(6*pi*x + 1)"))
    best = optimize(wells, "efficiency")
    assert best.value == pytest.approx(0.5, abs=1e-8)
    slopes = wells.potential_energy.slope(jumps(best))
    assert slopes == pytest.approx([-best.solution.stall_force] * 6, abs=1e-3)


def test_the_exact_gradient_points_out_of_the_bounds_at_an_optimum():
    best = optimize(engine(shape="sinusoidal", barrier=12), "current")
    gradient = temperature_gradient(best.engine, "current")
    hot = best.engine.thermal_energy.value(gradient.x) == 2
    assert np.all((gradient.values > 0) == hot)


@pytest.mark.parametrize("a", [0.3, 1])
def test_the_compensating_profile_is_returned_when_it_fits(a):
    best = optimize(engine(barrier=0.8 * a, convention=a), "shannon-entropy")
    assert best.value == pytest.approx(0, abs=1e-12)
    assert not best.compensation.clipped
    assert best.solution.current == pytest.approx(-0.25)


def test_the_compensating_profile_is_clipped_when_it_does_not_fit():
    best = optimize(Engine(), "shannon-entropy")
    assert best.converged
    assert best.value == pytest.approx(-0.00888, abs=3e-5)
    assert best.engine.temperature.offset == pytest.approx(2.69, abs=0.005)


def test_the_flattest_forward_engine_is_at_stall_with_two_true_jumps():
    best = optimize(engine(barrier=0.8), "shannon-entropy", forward_only=True)
    assert best.converged
    assert best.value == pytest.approx(-0.01248, abs=2e-5)
    assert 0 <= best.solution.affinity < 1e-4
    assert jumps(best) == pytest.approx([0, 0.5])


@pytest.mark.parametrize(
    ("smoothness", "penalised", "efficiency"),
    [
        (1e-4, 0.494594, 0.49730),
        (1e-3, 0.482851, 0.49147),
        (1e-2, 0.445191, 0.47301),
        (0.1, 0.321189, 0.41443),
        (3, -1.145000, 0.29979),
    ],
)
def test_penalised_efficiency(smoothness, penalised, efficiency):
    best = optimize(Engine(), "efficiency", smoothness=smoothness, fixed_ends=True, cells=1600)
    assert best.converged
    assert best.penalised_value == pytest.approx(penalised, abs=2e-6)
    assert best.value == pytest.approx(efficiency, abs=1e-5)


@pytest.mark.parametrize(("assumed", "holds"), [(1.0, True), (1.2, False)])
def test_the_first_integrals_are_constant_on_the_penalised_optimum(assumed, holds):
    """μy′² − 1/(BT) uphill and μy′² + A/(B²T) downhill, with A and B the halves of ∫dx/T."""
    best = optimize(Engine(), "efficiency", smoothness=1.0, fixed_ends=True)
    edges = np.linspace(0, 1, 41)
    y = np.log(best.engine.thermal_energy.value(edges))
    kinetic = assumed * (np.diff(y) * 40) ** 2
    beta = 1 / best.engine.thermal_energy.value(edges[:-1] + 1 / 80)
    up, down = beta[:20].sum() / 40, beta[20:].sum() / 40
    first = kinetic[:20] - beta[:20] / down
    second = kinetic[20:] + beta[20:] * up / down**2
    for integral, part in ((first, kinetic[:20]), (second, kinetic[20:])):
        assert (np.ptp(integral) < 0.01 * np.ptp(part)) == holds


def test_a_heavy_penalty_gives_the_exponential_profile():
    best = optimize(Engine(), "current", smoothness=1e4, fixed_ends=True)
    assert best.temperature.values == pytest.approx(2 ** (1 - best.temperature.x), rel=1e-4)


@pytest.mark.parametrize("smoothness", [0, 1e-3])
@pytest.mark.parametrize("objective", ["entropy-production", "shannon-entropy"])
def test_a_monotone_optimum_never_rises_and_gives_something_up(objective, smoothness):
    free, monotone = (
        optimize(Engine(), objective, smoothness=smoothness, monotone=flag, cells=200)
        for flag in (False, True)
    )
    assert monotone.converged
    assert np.diff(monotone.temperature.values).max() <= 0 < np.diff(free.temperature.values).max()
    assert monotone.penalised_value < free.penalised_value


def test_everything_at_once_in_si_units():
    energy = 1.380649e-23 * 200
    units = {"boltzmann": 1.380649e-23, "length": 1e-6, "friction": 1e-8, "load": 0}
    given = engine(hot=400, barrier=energy, **{"temperature.cold": 200}, **units)
    best = optimize(given, "power", "temperature,barrier,load")
    assert best.converged
    assert best.barrier / energy == pytest.approx(5.6638075, abs=1e-5)
    assert best.load * 1e-6 / energy == pytest.approx(1.8963935, abs=1e-5)


def test_a_search_cut_short_is_not_called_converged(monkeypatch):
    climb = GridSearch.climb
    monkeypatch.setattr(GridSearch, "climb", lambda self, start, steps: climb(self, start, 1))
    stopped = optimize(engine(convention=0.3), "shannon-entropy", smoothness=1e-5)
    assert not stopped.converged
    assert stopped.kkt_residual > 1e-6
    assert stopped.summary().headline.startswith("NOT CONVERGED")


@pytest.mark.parametrize(
    ("changes", "objective", "options", "reason"),
    [
        ({"load": 0}, "power", {}, "power is 0 for every design"),
        ({}, "efficiency", {"over": "barrier"}, "it cancels"),
        ({}, "efficiency", {"over": "load"}, "defined at the stall force"),
        ({}, "current", {"over": "load"}, "without limit"),
        ({}, "entropy-production", {"over": "load"}, "without limit"),
        ({}, "shannon-entropy", {"over": "load"}, "flattens any density"),
        ({}, "shannon-entropy", {"over": "temperature,barrier"}, "no meaningful optimum"),
        ({"load": -0.5}, "power", {"over": "barrier"}, "trapped"),
        ({"hot": 1}, "current", {"over": "barrier"}, "no engine to tune"),
        ({"hot": 1}, "current", {}, "no temperatures to choose from"),
        ({"barrier": 0}, "current", {}, "flat potential"),
        ({"barrier": 5000}, "current", {}, "too small for floating point"),
        ({"load": 3}, "current", {"forward_only": True}, "runs forwards against a load of 3"),
        ({}, "curent", {}, "Did you mean current"),
        ({}, "current", {"over": ""}, "over is empty"),
        ({}, "current", {"smoothness": math.nan}, "must be finite"),
        ({}, "current", {"smoothness": "some"}, "smoothness is 'some'"),
        ({}, "current", {"hot": "3 K"}, "hot is '3 K'"),
        ({}, "current", {"cells": 2}, "cells is 2"),
        ({}, "current", {"over": "barrier", "monotone": True}, "not being varied"),
    ],
)
def test_a_problem_without_an_answer_says_why(changes, objective, options, reason):
    with pytest.raises(InputError, match=reason):
        optimize(engine(**changes), objective, **options)


def test_a_compensating_profile_is_said_to_stay_put():
    engine = Engine(temperature="compensating")
    assert "held fixed" in optimize(engine, "shannon-entropy", "barrier").notes[-1]
    for other in (optimize(engine), optimize(Engine(), over="barrier")):
        assert "held fixed" not in " ".join(other.notes)


def test_notes_on_a_temperature_go_when_it_is_replaced():
    engine = Engine(temperature=formula("1.5 + 0.5*sin(2*pi*x) - 0.2*x"))
    (seam,) = engine.notes
    assert seam in optimize(engine, over="barrier").notes
    assert seam not in optimize(engine).notes


@pytest.mark.parametrize("barrier", [150, 200, 250])
def test_a_switch_that_cannot_be_felt_sits_at_a_turn_of_the_potential(barrier):
    engine = Engine().override({"potential.barrier": barrier})
    best = optimize(engine)
    assert best.converged
    assert best.value >= solve(engine).current * (1 - 1e-8)
    assert best.temperature.x.tolist() == [0, 0.5, 0.5, 1]


@pytest.mark.parametrize("a", [0.5, 1])
def test_the_grid_leaves_no_slivers_in_a_profile(a):
    engine = Engine(convention=a).override({"potential.peak": 0.3, "potential.barrier": 2.9})
    best = optimize(engine, "shannon-entropy")
    width = np.diff(best.temperature.x)
    assert width[width > 0].min() > 0.01
    assert best.value > best.compensation.shannon_entropy


def test_a_weak_engine_is_not_at_stall_and_has_half_of_carnot_at_maximum_power():
    weak = Engine().override({"temperature.hot": 1.0005})
    best = optimize(weak, "power", over="barrier,load", forward_only=True)
    assert best.efficiency_at_max_power == pytest.approx((1 - 1 / 1.0005) / 2, rel=1e-3)
    assert not best.notes


def test_an_optimum_that_a_coarse_grid_leaves_just_short_of_stall_is_at_stall():
    shapes = {"potential.peak": 0.8, "temperature.hot": 4, "temperature.cold": 1.5}
    engine = Engine(length=3, boltzmann=0.5, load=0.05, convention=0.3).override(shapes)
    best = optimize(engine, "shannon-entropy", forward_only=True, cells=300)
    assert "at stall" in " ".join(best.notes)
