"""`check` on the output of a user's D(x) integrator, on a ring and between walls."""

import functools

import numpy as np
import pytest

import thermoratchet as tr

INTERVAL, TAU = 0.004, 2 * np.pi
NAMED = {"Itô": (1, 1), "Stratonovich": (0.5, 0.5), "anti-Itô": (0, 0), "physical": (1, 0)}
CONVENTIONS = ["ito", "stratonovich", "anti-ito", "physical"]


@functools.cache
def integrate(a, b, warming=0.0, walls=False, dt=1e-3):
    """Euler–Maruyama with T = 1 + warming · sin 2πx, and a mobility 1/γ = 1 + 0.6 cos 2πx."""
    generator = np.random.default_rng(1)
    x, positions = np.full(500, 0.5), np.empty((1200, 500))
    for frame in positions:
        for kick in generator.standard_normal((round(INTERVAL / dt), x.size)):
            sin, cos = np.sin(TAU * x), np.cos(TAU * x)
            thermal, mobility = 1 + warming * sin, 1 + 0.6 * cos
            drift = mobility * (-1 + (1 - a) * warming * TAU * cos)
            drift -= (1 - b) * thermal * 0.6 * TAU * sin
            x = x + drift * dt + np.sqrt(2 * thermal * mobility * dt) * kick
            if walls:
                x = 1 - np.abs(1 - np.abs(x))
        frame[:] = x
    return positions + 3 * walls


def engine(convention, warming=0.0, walls=False):
    return tr.Engine(
        potential=0,
        temperature=tr.formula(f"1 + {warming}*sin(2*pi*x)"),
        friction=tr.formula("1/(1 + 0.6*cos(2*pi*x))"),
        load=1,
        convention=convention,
        **({"boundary": "walls", "origin": 3} if walls else {}),
    )


@pytest.mark.parametrize("walls", [False, True])
def test_an_isothermal_integrator_without_the_drift_is_named_ito(walls):
    data = integrate(1, 1, walls=walls)
    wrong = tr.check(engine("physical", walls=walls), data, dt=INTERVAL)
    assert (wrong.verdict, wrong.candidates) == ("disagree", ["Itô"])
    assert abs(wrong.best_a.value - 1) < 4 * wrong.best_a.error
    assert ("current" in wrong.checks) != walls
    assert tr.check(engine("ito", walls=walls), data, dt=INTERVAL).verdict == "agree"


def test_with_the_drift_it_is_physical_also_as_a_diffusivity_or_a_histogram():
    data, model = integrate(0, 0, walls=True), engine("physical", walls=True)
    by_diffusivity = model.replace(friction=None, diffusivity=tr.formula("1 + 0.6*cos(2*pi*x)"))
    counts, edges = np.histogram(data[500:], 40, (3, 4))
    for result in (
        tr.check(model, data, dt=INTERVAL),
        tr.check(by_diffusivity, data, dt=INTERVAL),
        tr.check(model, np.c_[edges[:-1], counts], samples=1e4),
    ):
        assert (result.verdict, result.candidates) == ("agree", ["anti-Itô", "physical"])
        assert result.diagnosis.endswith("anti-Itô, which here is also physical.")
        assert tr.plot(result).axes


@pytest.mark.parametrize("name", ["Stratonovich", "physical"])
def test_where_both_vary_the_physical_convention_is_told_from_the_others(name):
    data = integrate(*NAMED[name], warming=0.5)
    for declared in CONVENTIONS:
        result = tr.check(engine(declared, warming=0.5), data, dt=INTERVAL)
        assert result.verdict == ("agree" if declared == name.lower() else "disagree")
        assert result.candidates == [name]


def test_a_uniform_diffusivity_tells_only_physical_from_the_rest():
    model = tr.Engine(0, tr.formula("1 + 0.5*sin(2*pi*x)"), load=0, diffusivity=1.0)
    data = np.random.default_rng(1).normal(0, np.sqrt(2 * 0.004), (1000, 500)).cumsum(axis=0)
    result = tr.check(model, data, dt=0.004)
    assert (result.verdict, result.candidates) == ("disagree", list(NAMED)[:3])


def test_what_does_not_suit_the_walls_is_refused():
    model, data = engine("ito", walls=True), integrate(1, 1, walls=True)
    with pytest.raises(tr.InputError, match="the walls are at 3 and 4"):
        tr.check(model, data - 3, dt=INTERVAL)
    with pytest.raises(tr.InputError, match="from wall to wall"):
        tr.check(model, np.histogram(data - 3, 20, (0, 1)))


def test_a_mass_is_refused_with_the_reason():
    with pytest.raises(tr.InputError, match="judges overdamped motion"):
        tr.check(tr.Engine(mass=0.01), integrate(1, 1), dt=INTERVAL)
