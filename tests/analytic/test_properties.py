"""Laws that hold for every engine, tried on random ones."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.shapes import custom, potentials, temperatures

quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def numbers(low, high):
    return st.integers(round(1000 * low), round(1000 * high)).map(lambda n: n / 1000)


conventions = st.sampled_from([0, 0.5, 1]) | numbers(0, 1)
levels = numbers(-1, 2).map(lambda exponent: 10**exponent)
places = numbers(0.02, 0.98)


@dataclass(frozen=True)
class Sketch:
    """An engine made of straight pieces and jumps, which is easy to mirror and to rescale."""

    barrier: float
    peak: float
    x: np.ndarray
    temperature: np.ndarray
    load: float
    a: float

    def engine(self, length=1.0, energy=1.0, friction=1.0, boltzmann=1.0):
        return Engine(
            potentials.triangular(self.barrier * energy, self.peak),
            custom.table(self.x * length, self.temperature * energy / boltzmann),
            self.load * energy / length,
            self.a,
            length,
            friction,
            boltzmann,
        )

    def mirrored(self):
        x, temperature = 1 - self.x[::-1], self.temperature[::-1]
        return replace(self, peak=1 - self.peak, x=x, temperature=temperature, load=-self.load)


@st.composite
def sketches(draw):
    inner = sorted(draw(st.sets(places, max_size=4)))
    x = np.array([0, *(place for place in inner for _ in range(draw(st.integers(1, 2)))), 1])
    values = np.array([draw(levels) for _ in x])
    barrier, load = draw(numbers(0, 15)), draw(numbers(-10, 10))
    return Sketch(barrier, draw(places), x, values, load, draw(conventions))


@st.composite
def built_ins(draw):
    barrier, cold = draw(numbers(0, 15)), draw(levels)
    potential = draw(st.sampled_from([potentials.triangular, potentials.sinusoidal]))(barrier)
    name = draw(st.sampled_from(["piecewise", "linear", "exponential", "sinusoidal"]))
    profile = getattr(temperatures, name)(cold * draw(numbers(1, 30)), cold)
    scales = {"length": draw(numbers(0.2, 3)), "friction": draw(levels)}
    return Engine(potential, profile, draw(numbers(-10, 10)), draw(conventions), **scales)


engines = built_ins() | sketches().map(Sketch.engine)


@quick
@given(engines, st.integers(1, 100))
def test_probabilities_sum_to_one_and_bins_change_nothing_else(engine, bins):
    solution, usual = solve(engine, bins), solve(engine)
    assert solution.density.probability.min() >= 0
    assert solution.density.probability.sum() == pytest.approx(1, abs=1e-12)
    assert solution.log_resistance == pytest.approx(usual.log_resistance, abs=1e-11)
    assert solution.shannon_entropy == pytest.approx(usual.shannon_entropy, abs=1e-11)
    assert solution.shannon_entropy <= math.log(engine.length) + 1e-12


@quick
@given(engines)
def test_the_current_runs_forwards_below_the_stall_force_and_stops_at_it(engine):
    solution = solve(engine)
    if abs(solution.stall_force - engine.load) > 1e-9:
        assert np.sign(solution.current) == np.sign(solution.stall_force - engine.load)
    stalled = solve(engine.replace(load=solution.stall_force))
    assert abs(stalled.current) <= 1e-10 * stalled.current_scale


@quick
@given(engines, conventions)
def test_stall_does_not_depend_on_the_convention(engine, a):
    one, other = solve(engine), solve(engine.replace(convention=a))
    for name in ("affinity", "stall_force", "efficiency"):
        assert getattr(one, name) == pytest.approx(getattr(other, name), rel=1e-10, abs=1e-11)


@quick
@given(engines)
def test_efficiency_is_at_most_carnot(engine):
    assert solve(engine).efficiency <= 1 - engine.cold / engine.hot + 1e-12


@quick
@given(sketches())
def test_the_mirror_image_runs_the_other_way(sketch):
    one, other = solve(sketch.engine()), solve(sketch.mirrored().engine())
    assert other.current == pytest.approx(-one.current, rel=0, abs=1e-9 * one.current_scale)
    assert other.diffusion == pytest.approx(one.diffusion, rel=1e-9, abs=0)
    assert other.density.probability == pytest.approx(one.density.probability[::-1], abs=1e-11)


@quick
@given(sketches(), st.integers(-9, 3), st.integers(-23, 3), st.integers(-9, 3), st.booleans())
def test_a_change_of_units_only_rescales(sketch, metres, joules, drag, kelvin):
    length, energy, friction = 10.0**metres, 10.0**joules, 10.0**drag
    one = solve(sketch.engine())
    other = solve(sketch.engine(length, energy, friction, 1.380649e-23 if kelvin else 1.0))
    time = friction * length**2 / energy
    assert other.current * time == pytest.approx(one.current, rel=0, abs=1e-9 * one.current_scale)
    assert other.diffusion * time / length**2 == pytest.approx(one.diffusion, rel=1e-9, abs=0)
    assert other.stall_force * length / energy == pytest.approx(one.stall_force, abs=1e-9)
    assert other.shannon_entropy - math.log(length) == pytest.approx(one.shannon_entropy, abs=1e-10)
    assert other.density.probability == pytest.approx(one.density.probability, abs=1e-11)


@quick
@given(engines)
def test_entropy_production_equals_extraction_and_current_times_affinity(engine):
    solution = solve(engine)
    expected = pytest.approx(
        solution.current * solution.affinity, rel=1e-10, abs=1e-11 * abs(solution.current)
    )
    assert solution.entropy_production == expected
    assert solution.entropy_extraction == expected


@quick
@given(engines)
def test_the_thermodynamic_uncertainty_relation(engine):
    solution = solve(engine)
    # Var(x) = 2Dt, so Var/mean² ≥ 2/entropy reads D·e_p ≥ v². A free particle attains it.
    assert solution.diffusion * solution.entropy_production >= solution.velocity**2 * (1 - 1e-9)
