"""Milestoning at one step size: its milestones, its chain, its errors and its control variate."""

import faults
import numpy as np
import pytest

from analytic.overdamped.stationary import solve
from compare.simulate import simulate
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.shapes import custom, potentials
from sde.estimate import Estimate
from sde.methods import coefficients_of
from sde.sampling.milestoning.milestones import Milestones

LIMIT = 4
HIGH = Engine(potentials.triangular(40), convention=0)


def run(engine, **options):
    return simulate(engine, **{"method": "milestoning", "seed": 1} | options)


def milestones_of(engine):
    return Milestones.of(coefficients_of(engine, "euler"))


def score(found, exact):
    return (found.value - exact) / found.error


def test_milestones_stand_on_the_jumps_and_no_gap_is_over_twice_its_neighbour():
    found = milestones_of(Engine().override({"temperature.switch": 1e-4}))
    assert set(found.places[found.skews != 0]) == set(found.coefficients.jumps)
    assert found.ahead.sum() == pytest.approx(1)
    assert np.abs(np.log2(found.ahead / found.behind)).max() < 1.01
    steps = found.steps(24)
    assert steps.max() > 1e5 * steps.min()


def test_a_landscape_that_needs_too_many_milestones_is_refused():
    with pytest.raises(InputError, match=r"over 4,000 milestones.*--method direct"):
        run(Engine(load=2e4))


@pytest.mark.parametrize("control_variate", [False, True])
def test_a_tilted_flat_ring_has_its_drift_and_diffusion(control_variate):
    engine = Engine(0, 3, load=-5, length=2, friction=4)
    found = run(engine, walkers=30_000, control_variate=control_variate)
    assert abs(score(found.current, 5 / 4 / 2)) < LIMIT
    assert abs(score(found.diffusion, 3 / 4)) < LIMIT
    assert found.diffusion.error < 0.01


@pytest.mark.parametrize("load", [0.003, 0.01, 0.02])
def test_rounding_adds_no_force_at_a_fine_step(load):
    """A constant drift has no step bias. Here it is under 2e-5 of a move, near float32's grain."""
    engine = Engine(0, 1, load=load)
    dt = milestones_of(engine).largest_dt(100)
    found = run(engine, dt=dt, walkers=1000, control_variate=True).current
    assert abs(score(found, -load)) < LIMIT
    assert found.error < 1e-6


@pytest.mark.parametrize("a", [0, 1])
def test_counted_exits_alone_give_the_current_and_the_density_of_their_own_convention(a):
    engine = Engine(potentials.triangular(12), "exponential", convention=a)
    found = run(engine, walkers=20_000, bins=10, control_variate=False)
    assert found.current == found.counted_current

    def worst(convention):
        exact = solve(engine.replace(convention=convention), bins=10)
        bins = (found.density.probability - exact.density.probability) / found.density.error
        return max(abs(score(found.current, exact.current)), np.abs(bins).max())

    assert worst(a) < LIMIT < worst(1 - a)


def test_error_bars_cover_at_a_high_barrier():
    seeds, exact, scores = 60, solve(HIGH, bins=20), []
    # The errors leave out the bias of the step, which the current is precise enough to show.
    long_run = run(HIGH, walkers=200 * 256, seed=seeds)
    for seed in range(seeds):
        found = run(HIGH, walkers=256, bins=20, seed=seed, threads=1)
        bins = found.density
        pairs = [
            (found.current, long_run.current.value),
            (found.diffusion, long_run.diffusion.value),
            *(
                (Estimate(bins.probability[k], bins.error[k]), exact.density.probability[k])
                for k in (0, 9)
            ),
            *((audit, 0) for audit in found.audits.values()),
        ]
        scores.append([score(*pair) for pair in pairs])
    assert np.abs(np.mean(scores, axis=0)).max() < LIMIT / np.sqrt(seeds)
    assert np.abs(np.std(scores, axis=0) - 1).max() < LIMIT / np.sqrt(2 * seeds)


def test_the_bias_is_first_order_in_dt_and_a_wrong_weight_leaves_it():
    engine = Engine(potentials.triangular(12), "exponential", convention=0)
    exact, coarse = solve(engine).current, milestones_of(engine).largest_dt(6)
    first, second = (run(engine, dt=dt, walkers=200_000).current for dt in (coarse, coarse / 2))
    assert abs(score(second, exact)) > 2 * LIMIT
    halved = (first.value + exact) / 2
    assert abs(second.value - halved) < LIMIT * np.hypot(second.error, first.error / 2)

    with faults.wrong_weight(lambda engine: engine.replace(potential=potentials.triangular(9))):
        wrong = run(engine, dt=coarse, walkers=1_000_000).current
    assert wrong.error > first.error
    assert abs(wrong.value - first.value) < LIMIT * np.hypot(wrong.error, first.error)
    assert abs(score(wrong, exact)) > LIMIT


def test_a_narrow_spike_of_the_potential_is_resolved():
    engine = Engine(custom.formula("12*exp(-((x - 0.3)/0.0005)^2)"), 1, load=-1)
    found = run(engine, dt=milestones_of(engine).largest_dt(96), walkers=256).current
    assert abs(score(found, solve(engine).current)) < LIMIT
    assert found.error < 1e-3 * found.value


def test_the_seed_alone_fixes_the_result(monkeypatch):
    def numbers(**options):
        return {**run(HIGH, walkers=600, **options).to_dict(), "seconds": 0}

    one = numbers(threads=1)
    assert numbers(seed=2)["current"] != one["current"]
    monkeypatch.setattr("sde.sampling.milestoning.ensemble.SLICE", 3e5)
    for threads in (2, 3, 100):
        assert numbers(threads=threads) == one


def test_an_interrupt_keeps_the_estimate_so_far():
    def press_ctrl_c(done, doing):
        if done > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        run(Engine(), walkers=100_000, threads=1, progress=press_ctrl_c)
    partial = caught.value.partial
    assert 0 < partial.walkers < 50_000
    assert partial.current.value == pytest.approx(solve(Engine()).current, rel=0.005)


def test_counted_exits_that_are_only_noise_are_not_shown():
    rows = dict(run(HIGH, walkers=256).summary().grids[0].rows)
    assert rows["current by counting exits"] == "not resolved"
    assert "±" in rows["current"]
