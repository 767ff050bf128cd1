"""The inertial simulator, alone and against the Kramers solver."""

import faults
import numpy as np
import pytest

import thermoratchet as tr
from sde.methods import coefficients_of
from sde.sampling.inertial.ensemble import InertialEnsemble

LIMIT = 4
LIGHT = tr.Engine(mass=0.01)


def score(found, exact):
    return abs(found.value - exact) / found.error


def only_case(engine, **options):
    return tr.validate(engine, seed=1, max_seconds=600, **options).cases[0]


def test_the_step_matches_its_twin():
    mass, dt = 0.01, 2e-3
    options = {"walkers": 4096, "bins": 4, "window": 1, "seed": 1, "threads": 1, "control": None}
    ensemble = InertialEnsemble(coefficients_of(LIGHT), dt=dt, heated=1, **options)
    unit = np.sqrt(2 / mass)
    x, v, normal = (ensemble.field(name) for name in ("position", "velocity", "normal"))
    v = v * unit + dt / mass * np.where(x < 0.5, -4.25, 3.75)
    x = x + v * dt / 2
    temperature, c = np.where(x % 1 < 0.5, 2, 1), np.exp(-dt / mass)
    heat = mass / 2 * (1 - c**2) * (temperature / mass - v**2)
    v = c * v + np.sqrt((1 - c**2) * temperature / mass) * normal
    ensemble.measure_until(dt, lambda steps: None)
    np.testing.assert_allclose(ensemble.fractions(), x + v * dt / 2, atol=1e-6)
    np.testing.assert_allclose(ensemble.heat_in() * dt, heat, atol=1e-5)


def test_a_flat_ring_drifts_at_load_over_friction():
    engine = tr.Engine(0, 3, load=5, length=2, friction=4, mass=0.3)
    run = tr.simulate(engine, time=30, seed=1)
    assert run.scheme == "baoab"
    assert score(run.current, -5 / 4 / 2) < LIMIT
    assert score(run.diffusion, 3 / 4) < LIMIT


def test_one_temperature_gives_boltzmanns_density_whatever_the_friction():
    engine = tr.Engine(tr.sinusoidal(barrier=2), 1, 0, friction=tr.formula("where(x < 0.3, 3, 1)"))
    found = tr.simulate(engine.replace(mass=0.05), bins=10, time=5, seed=1).density

    def worst(overdamped):
        exact = tr.solve(overdamped, bins=10).density.probability
        return np.abs((found.probability - exact) / found.error).max()

    assert worst(engine) < LIMIT < worst(engine.in_convention("stratonovich"))


@pytest.mark.parametrize(
    "engine",
    [
        tr.Engine(mass=0.1),
        LIGHT.replace(temperature="exponential", friction=tr.formula("where(x < 0.3, 0.5, 1.5)")),
        tr.Engine(temperature="linear", mass=0.001),
        tr.Engine(temperature="sinusoidal", mass=8e-4, length=2, friction=0.1),
        LIGHT.replace(boundary="walls"),
        tr.Engine(temperature=tr.piecewise(switch=0.4003), mass=0.003),
    ],
    ids=["piecewise", "friction", "light", "smooth", "walls", "jump inside a cell"],
)
def test_engines_with_a_mass_agree(engine):
    result = tr.validate(engine, tolerance=0.02, seed=1, max_seconds=600)
    (case,) = result.cases
    assert case.verdict == case.checks["heat_in"].verdict == "agree"
    assert result.to_dict()["scheme"] == "baoab"
    assert "nan" not in str(result)


def test_with_a_mass_the_standard_cases_are_the_profiles_alone(cli):
    run = cli("validate --mass 0.1 --max-seconds 0.001 --json")
    profiles = [case["engine"]["temperature"]["profile"] for case in run.json["cases"]]
    assert profiles == ["piecewise", "linear", "exponential"]
    assert "Itô" not in LIGHT.describe()


def test_the_control_variates_narrow_the_errors_and_a_wrong_one_leaves_the_means():
    options = {"dt": 2e-3, "time": 10, "seed": 1}
    plain, right = (tr.simulate(LIGHT, control_variate=on, **options) for on in (False, True))
    with faults.wrong_phase_space_weight():
        wrong = tr.simulate(LIGHT, control_variate=True, **options | {"seed": 2})
    for name in ("current", "heat_in"):
        counted, best, other = (getattr(run, name) for run in (plain, right, wrong))
        assert best.error < min(counted.error / 3, other.error)
        assert abs(other.value - best.value) < LIMIT * np.hypot(other.error, best.error)


@pytest.mark.parametrize(
    ("fault", "caught_by"),
    [
        (faults.wrong_mass, "current"),
        (faults.hot_inertial_noise, "heat_in"),
        (faults.wrong_exact_heat, "heat_in"),
        (faults.wide_generator, "noise"),
        (faults.generator_with_mean, "turns"),
    ],
)
def test_planted_faults_disagree(fault, caught_by):
    with fault():
        case = only_case(LIGHT, threads=1)
    assert case.checks[caught_by].verdict == "disagree"


def test_the_seed_alone_fixes_the_result():
    options = {"time": 0.3, "walkers": 1300, "control_variate": True, "seed": 1}
    one, three = (tr.simulate(LIGHT, threads=count, **options) for count in (1, 3))
    assert (one.current, one.heat_in) == (three.current, three.heat_in)


@pytest.mark.parametrize(
    ("call", "engine", "options", "message"),
    [
        (tr.simulate, LIGHT, {"method": "milestoning"}, "keeps its velocity"),
        (tr.simulate, LIGHT, {"scheme": "euler"}, "without a mass.*use baoab"),
        (tr.simulate, tr.Engine(), {"scheme": "baoab"}, "with a mass.*use euler"),
        (tr.simulate, LIGHT, {"dt": 0.03}, "limit for this engine"),
        (tr.simulate, tr.Engine(mass=1e-14), {}, "cannot be simulated.*mass = 0"),
        (tr.validate, tr.Engine(mass=2e-12), {}, "cannot be simulated.*mass = 0"),
        (tr.validate, LIGHT, {"simulate_as": "ito"}, "no convention has any effect"),
        (tr.validate, LIGHT, {"diffusion_tolerance": 0.1}, "without a mass"),
    ],
)
def test_what_has_no_inertial_version_is_refused(call, engine, options, message):
    with pytest.raises(tr.InputError, match=message):
        call(engine, **options)


@pytest.mark.parametrize("profile", ["piecewise", "linear"])
@pytest.mark.parametrize("load", [0.25, 2])
def test_without_a_mass_the_heat_follows_the_current(profile, load):
    engine = tr.Engine(tr.triangular(2, peak=0.3), profile, load)
    run = tr.simulate(engine, control_variate=True, dt=2e-5, time=0.2, seed=1)
    assert score(run.heat_in, tr.solve(engine).heat_in) < LIMIT
    assert run.heat_in.error < 0.005 * run.heat_in.value
