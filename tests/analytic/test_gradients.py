"""Every derivative against central differences of the solver."""

import numpy as np
import pytest

from analytic.overdamped.gradients import (
    OBJECTIVES,
    barrier_derivative,
    load_derivative,
    potential_gradient,
    temperature_gradient,
)
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes import custom, potentials, temperatures
from heatengine.shapes.curve import Curve

ENGINES = {
    "smooth": Engine("sinusoidal", "sinusoidal"),
    "step": Engine(),
    "seam": Engine(potentials.triangular(3, 0.25), "exponential"),
    "backwards": Engine("sinusoidal", temperatures.piecewise(5, 1, 0.25), load=9),
    "stalled": Engine(load=4 / 3),
    "high": Engine(potentials.triangular(40), "linear"),
    "SI": Engine(
        potentials.triangular(8e-21), temperatures.linear(600, 300), 1e-15, 1, 1e-6, 2e-8, 1.38e-23
    ),
}
WAVY = custom.formula("1 + 0.5*cos(2*pi*x + 1)")
STEPPED = custom.table([0, 0.25, 0.25, 1], [1, 1, 3, 2])
OTHERS = {
    "friction": Engine("sinusoidal", "exponential", friction=WAVY),
    "friction-jump": Engine(friction=STEPPED, convention=0.3, friction_convention=0.8),
    "diffusivity": Engine("sinusoidal", "linear", diffusivity=WAVY),
    "diffusivity-ab": Engine(diffusivity=STEPPED, convention=0.3, friction_convention=0.8),
    "walls": Engine(load=0.4, friction=WAVY, convention=0.5, boundary="walls"),
    "walls-diffusivity": Engine("sinusoidal", "linear", diffusivity=WAVY, boundary="walls"),
}
cases = pytest.mark.parametrize(
    "engine",
    [
        pytest.param(engine.replace(convention=a), id=f"{name}-{a}")
        for name, engine in ENGINES.items()
        for a in (0, 0.3, 0.5, 1)
    ]
    + [pytest.param(engine, id=name) for name, engine in OTHERS.items()],
)


class Warmed(Curve):
    """A curve plus a smooth bump that is neither symmetric nor periodic."""

    def __init__(self, base, amount, waves=5):
        self.waves = waves
        self.base, self.amount, self.knots = base, amount, base.knots

    def value_in(self, s, piece):
        return self.base.value_in(s, piece) + self.amount * np.sin(self.waves * s + 1)

    def slope_in(self, s, piece):
        return self.base.slope_in(s, piece) + self.amount * self.waves * np.cos(self.waves * s + 1)


def assert_matches(derivative, nudged, step=1e-5):
    """`nudged(h)` is the engine moved by h times a natural scale; `derivative` is along that."""
    up, down = solve(nudged(step)), solve(nudged(-step))
    for objective in ["shannon-entropy"] if up.engine.has_walls else OBJECTIVES:
        high, low = (getattr(side, objective.replace("-", "_")) for side in (up, down))
        rounding = 1e-14 * abs(high) / step
        if objective == "entropy-production":
            rounding += step**2 * up.current_scale * 100  # at stall only the cubic term is left
        expected = pytest.approx((high - low) / (2 * step), rel=1e-6, abs=rounding)
        assert derivative(objective) == expected, objective


@cases
def test_temperature_gradient(engine):
    nodes, weights = np.polynomial.legendre.leggauss(16)
    s = ((np.arange(16)[:, None] + (nodes + 1) / 2) / 16).ravel()
    bump = engine.cold * np.sin(5 * s + 1) * np.tile(weights, 16) / 32 * engine.length
    profile = engine.thermal_energy.scaled(1 / engine.boltzmann)
    assert_matches(
        lambda name: temperature_gradient(engine, name, s * engine.length).values @ bump,
        lambda h: engine.replace(temperature=custom.Fixed(Warmed(profile, h * engine.cold))),
    )


@cases
def test_potential_gradient(engine):
    """The bump is periodic, and is not 0 at any jump of T or top of U."""
    nodes, weights = np.polynomial.legendre.leggauss(16)
    s = ((np.arange(16)[:, None] + (nodes + 1) / 2) / 16).ravel()
    size, widths = engine.thermal_energy.minimum, np.tile(weights, 16) / 32 * engine.length

    def derivative(name):
        found = potential_gradient(engine, name, s * engine.length)
        lift = np.sin(2 * np.pi * np.append(s, found.point_x / engine.length) + 1)
        return size * lift @ np.append(found.values * widths, found.point_weights)

    def nudged(h):
        lifted = Warmed(engine.potential_energy, h * size, 2 * np.pi)
        return engine.replace(potential=custom.Fixed(lifted))

    assert_matches(derivative, nudged)


def test_on_cells_the_potential_gradient_holds_its_delta_functions():
    engine = Engine()
    found = potential_gradient(engine, "current", cells=4000)
    shape = engine.potential_energy.value(found.x) / engine.barrier
    assert found.point_x.size == 0
    assert np.mean(found.values * shape) == pytest.approx(
        barrier_derivative(engine, "current"), rel=3e-3
    )


@pytest.mark.parametrize(
    "gradient", [temperature_gradient, potential_gradient, barrier_derivative, load_derivative]
)
def test_a_current_between_walls_and_any_mass_are_refused(gradient):
    with pytest.raises(InputError, match="Between walls no current flows"):
        gradient(Engine(boundary="walls"), "current")
    with pytest.raises(InputError, match="mass"):
        gradient(Engine(mass=0.01), "current")


@cases
def test_barrier_derivative(engine):
    assert_matches(
        lambda name: barrier_derivative(engine, name) * engine.barrier,
        lambda h: engine.override({"potential.barrier": engine.barrier * (1 + h)}),
    )


@cases
def test_load_derivative(engine):
    assert_matches(
        lambda name: load_derivative(engine, name) * engine.load,
        lambda h: engine.replace(load=engine.load * (1 + h)),
    )


def test_the_gradient_of_another_convention_is_different():
    ito, other = (
        temperature_gradient(Engine(temperature="linear", convention=a), "current").values
        for a in (1, 0.9)
    )
    assert np.abs(other / ito - 1).max() > 1e-2


def test_barrier_derivative_of_a_flat_potential_is_the_limit():
    flat, low = (Engine(potentials.triangular(barrier)) for barrier in (0, 1e-9))
    assert barrier_derivative(flat, "current") == pytest.approx(barrier_derivative(low, "current"))


def test_derivatives_hold_a_compensating_profile_fixed():
    engine = Engine("triangular", "compensating")
    up, down = (
        solve(engine.frozen().override({"potential.barrier": 2 + h})).current for h in (1e-5, -1e-5)
    )
    assert barrier_derivative(engine, "current") == pytest.approx((up - down) / 2e-5, rel=1e-6)


def test_cells_give_their_centres():
    gradient = temperature_gradient(Engine(length=2), "entropy_production", cells=4)
    assert gradient.x.tolist() == [0.25, 0.75, 1.25, 1.75]
    assert np.sign(gradient.values).tolist() == [1, 1, -1, -1]


def test_an_unknown_objective_lists_the_known_ones():
    with pytest.raises(InputError, match="Choose one of efficiency, current"):
        temperature_gradient(Engine(), "speed")
