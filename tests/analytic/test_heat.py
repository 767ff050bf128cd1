"""The heat of an engine without a mass, against values worked out by hand."""

import pickle

import numpy as np
import pytest

import thermoratchet as tr


def test_the_default_engine_takes_the_climb_from_the_hot_bath():
    solution = tr.solve(tr.Engine(), bins=4)
    up, down = 2.125 * solution.current, -1.875 * solution.current
    assert (solution.heat_in, solution.heat_out) == pytest.approx((up, -down))
    assert solution.heat == pytest.approx(np.array([up, up, down, down]) / 2)
    assert np.array(solution.baths) == pytest.approx(np.array([(2, up), (1, down)]))
    assert solution.efficiency_at_load == pytest.approx(0.25 / 2.125)
    assert (solution.mode, solution.coefficient_of_performance) == ("engine", None)
    assert solution.heat_sign([0.2, 0.7]).tolist() == [1, 0]


def test_two_baths_reach_carnots_efficiency_at_stall_wherever_the_peak_is():
    engine = tr.Engine(tr.triangular(2, peak=0.3))
    solution = tr.solve(engine)
    stalling = tr.solve(engine.replace(load=solution.stall_force * (1 - 1e-7)))
    assert solution.efficiency == pytest.approx(0.4167, abs=5e-5)
    assert stalling.efficiency_at_load == pytest.approx(0.5)


def test_stretches_at_one_temperature_are_one_bath():
    zones = tr.formula("where(x < 0.3, 2, where(x < 0.6, 1, where(x < 0.7, 2, 1)))")
    solution = tr.solve(tr.Engine(temperature=zones, load=0.1))
    assert [bath.temperature for bath in solution.baths] == pytest.approx([2, 1])
    assert solution.heat_in == pytest.approx(solution.current * (0.3 * 4.1 - 0.1 * 3.9))


def test_where_the_temperature_varies_each_place_is_a_bath():
    engine = tr.Engine(tr.sinusoidal(barrier=2), "linear")
    solution, s = tr.solve(engine), np.linspace(0, 1, 200_001)
    climb = np.diff(engine.potential_energy.value(s) + 0.25 * s).clip(0).sum()
    assert solution.baths == ()
    assert solution.heat_in == pytest.approx(solution.current * climb)


def test_past_stall_it_is_a_refrigerator_until_the_load_heats_both_baths():
    pump, brake = (tr.solve(tr.Engine(load=load)) for load in (2, 5))
    assert (pump.mode, pump.efficiency_at_load) == ("refrigerator", None)
    assert pump.coefficient_of_performance == pytest.approx((2 - 1) / 2)
    assert (brake.mode, brake.heat_in, brake.coefficient_of_performance) == ("neither", 0, None)


@pytest.mark.parametrize("keys", [{"load": 0}, {"load": -1}, {"boundary": "walls"}])
def test_without_work_there_is_no_efficiency(keys):
    solution = tr.solve(tr.Engine(**keys))
    assert (solution.mode, solution.efficiency_at_load) == ("neither", None)


def test_a_solution_keeps_its_heat_when_pickled():
    solution = tr.solve(tr.Engine())
    assert pickle.loads(pickle.dumps(solution)).heat_in == solution.heat_in > 0
