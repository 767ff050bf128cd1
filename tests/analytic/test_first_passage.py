"""The exact first passage, against closed forms and the stationary state."""

import math

import pytest

import thermoratchet as tr
from analytic.kinetics.first_passage import Interval, exits

STICKY = tr.formula("1 + 2*(x > 0.3)")
RINGS = [
    tr.Engine(),
    tr.Engine(temperature="exponential", convention="stratonovich", length=3, friction=2),
    tr.Engine(friction=STICKY, convention="anti-ito", load=100),
    tr.Engine(friction=STICKY, potential=tr.triangular(40)),
]


def passage(engine, start, left=None, right=None):
    """The shares on the left and the right, and the mean and the standard deviation of the time."""
    found, here = exits(engine, Interval.of(engine, start, left, right))
    times = math.exp(found.log_mean_time[here]), math.exp(found.log_time_spread[here])
    return found.left_share[here], found.right_share[here], *times


@pytest.mark.parametrize("engine", RINGS, ids=lambda engine: engine.label)
@pytest.mark.parametrize("start", [0, 0.3, -7.123])
def test_one_period_each_way_gives_back_the_current(engine, start):
    left, right, mean, _ = passage(engine, start, start - engine.length, start + engine.length)
    assert (right - left) / mean == pytest.approx(tr.solve(engine).current, rel=1e-10, abs=0)


@pytest.mark.parametrize("engine", RINGS, ids=lambda engine: engine.label)
def test_one_period_downstream_gives_back_the_diffusion(engine):
    exact = tr.solve(engine)
    end = {"right": 0.2 + engine.length} if exact.current > 0 else {"left": 0.2 - engine.length}
    *_, mean, spread = passage(engine, 0.2, **end)
    assert 1 / mean == pytest.approx(abs(exact.current), rel=1e-10, abs=0)
    diffusion = engine.length**2 * spread**2 / (2 * mean**3)
    assert diffusion == pytest.approx(exact.diffusion, rel=1e-9, abs=0)


def test_a_free_particle_between_two_ends():
    engine, a, b = tr.Engine(potential=0, temperature=1.5, friction=3, load=0), 0.4, 2.3
    variance = a * b * (a**2 + b**2) / 3
    expected = b / (a + b), a / (a + b), a * b, math.sqrt(variance)
    assert passage(engine, 0.1, 0.1 - a, 0.1 + b) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("end", [{"right": 2}, {"left": 1}])
def test_a_wall_reflects_on_the_side_with_no_end(end):
    box = tr.Engine(potential=0, temperature=1, boundary="walls", origin=1)
    times = passage(box, 1.5, **end)[2:]
    assert times == pytest.approx([(1 - 0.5**2) / 2, math.sqrt((1 - 0.5**4) / 6)], rel=1e-11)


def test_one_end_under_a_steady_drift():
    engine = tr.Engine(potential=0, temperature=1, load=100)
    assert passage(engine, 0, left=-3) == pytest.approx((1, 0, 0.03, math.sqrt(6e-6)), rel=1e-10)
    upstream = (0, math.exp(-50), math.inf, math.inf)
    assert passage(engine, 0, right=0.5) == pytest.approx(upstream, rel=1e-10, abs=0)


def test_with_no_drift_every_walker_arrives_but_in_no_finite_mean_time():
    assert passage(tr.Engine(temperature=1, load=0), 0, right=1) == (0, 1, math.inf, math.inf)


def test_a_barrier_of_40_takes_kramers_time():
    engine = tr.Engine(potential=tr.formula("-20*cos(2*pi*x)"), temperature=1, load=0)
    *_, mean, spread = passage(engine, 0, -1, 1)
    kramers = 2 * math.pi / (20 * (2 * math.pi) ** 2) * math.exp(40) / 2
    # Laplace's method gives the next term as a factor 1 + 1/(2 × barrier).
    assert mean == pytest.approx(kramers * (1 + 1 / 80), rel=1e-3)
    assert spread == pytest.approx(mean, rel=1e-10)
