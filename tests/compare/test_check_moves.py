"""What `check` makes of the moves between frames: the fit, the faults it names, and the lag."""

import functools

import numpy as np
import pytest
from check_campaigns import FAULTS, SINUSOIDAL, SOUND, integrate

import thermoratchet as tr

TILTED = tr.Engine(tr.formula("1 - cos(2*pi*x)"), temperature=1, load=2)


@functools.cache
def sound():
    return integrate(SINUSOIDAL, 1, 2.5e-4, 500, 1000)


def near(found, value, bias=0.0):
    return abs(found.value - value) < 4 * found.error + bias


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("noise 5% too strong", r"times the declared; force is right"),
        ("friction 10% too high", "both 0.91 times the declared: the friction is 10% higher"),
        ("barrier 12% too low", "times the declared; diffusion is right"),
    ],
)
def test_a_small_fault_is_caught_and_named(fault, words):
    planted, name = FAULTS[fault]
    result = tr.check(SINUSOIDAL, integrate(SINUSOIDAL, 1, 1e-4, 500, 2000, **planted), dt=0.005)
    assert result.verdict == "disagree"
    assert list(result.faults) == [name] and words in result.diagnosis
    assert result.step is None


def test_the_fit_finds_all_four_numbers_at_once():
    truth = SINUSOIDAL.replace(convention=0.5)
    data = integrate(truth, 2, 1e-4, 300, 1000, barrier=1.3, load=1.0)
    result = tr.check(SINUSOIDAL, data, dt=0.005 / 0.8)
    expected = {"force_scale": 1.3 * 0.8, "diffusion_scale": 0.8, "load": 0.8, "a": 0.5}
    assert all(near(result.fit[name], value) for name, value in expected.items())
    assert result.to_dict()["fit"] == {name: result.fit[name].to_dict() for name in expected}


@pytest.mark.parametrize(
    "name", ["equilibrium", "uniform T, with a load", "sinusoidal T, Stratonovich, wrapped"]
)
def test_sound_data_agree_where_the_current_cannot_be_settled(name):
    engine, options = SOUND[name]
    data = integrate(engine, 1, 1e-3, 1000, 1000, **options)
    result = tr.check(engine, data, dt=0.005)
    assert (result.verdict, result.checks["current"].verdict) == ("agree", "inconclusive")
    assert not result.faults and "step" not in str(result.notes)


def test_the_fit_does_not_stand_in_for_a_tightened_tolerance():
    assert tr.check(SINUSOIDAL, sound(), dt=0.005).verdict == "agree"
    assert tr.check(SINUSOIDAL, sound(), dt=0.005, tolerance=0.05).verdict == "inconclusive"


def test_each_fitted_number_has_its_own_tolerance(cli, tmp_path):
    np.save(tmp_path / "x.npy", sound())
    flags = "--force-tolerance 0.3 --diffusion-tolerance 0.2 --load-tolerance 0.7"
    line = "check --profile sinusoidal --data x.npy --dt 0.0057 --json"
    checks = cli(f"{line} {flags}").json["checks"]
    assert [checks[key]["tolerance"] for key in ("force", "diffusion", "load")] == [0.3, 0.2, 0.7]
    assert checks["diffusion"]["verdict"] == "agree"
    assert cli(line).json["faults"] == ["friction"]


def test_a_large_step_is_told_from_a_wrong_model():
    result = tr.check(SINUSOIDAL, integrate(SINUSOIDAL, 1, 5e-3, 1000, 1000), dt=0.005)
    assert result.verdict != "agree" and result.step == pytest.approx(5e-3)
    assert list(result.faults) == ["step"]


def test_the_bias_at_a_jump_is_not_taken_for_a_convention_or_a_load():
    engine, _ = SOUND["piecewise T"]
    data = integrate(engine, 1, 1e-3, 1000, 1000)
    result = tr.check(engine, data, dt=0.005)
    assert (result.verdict, result.candidates, result.faults) == ("agree", ["Itô"], {})
    wrong = tr.check(engine.replace(convention=0.5), data, dt=0.005)
    assert (wrong.verdict, wrong.candidates, wrong.faults) == ("disagree", ["Itô"], {})


def test_a_diffusivity_of_the_wrong_shape_is_caught_where_the_density_is_right():
    varying = tr.Engine(0, 1, 0, diffusivity=tr.formula("1 + 0.4*cos(2*pi*x)"))
    result = tr.check(tr.Engine(0, 1, 0), integrate(varying, 1, 2.5e-4, 400, 1000, 0.002), dt=0.002)
    assert (result.verdict, result.checks["density"].verdict) == ("disagree", "agree")
    assert "diffusion_shape" in result.faults
    profile = result.local.diffusivity
    measured = profile.fitted + profile.excess.mean(axis=0)
    assert np.corrcoef(measured, np.cos(2 * np.pi * result.local.centres))[0, 1] > 0.99
    assert len(tr.plot(result).axes) == 4


@pytest.mark.parametrize(("noise", "verdict"), [(1.0, "agree"), (1.1, "disagree")])
def test_a_cameras_noise_is_judged_at_a_longer_lag(noise, verdict):
    data = integrate(TILTED, 1, 2.5e-4, 300, 4000, 0.001, noise=noise)
    data = data + np.random.default_rng(2).normal(0, 0.02, data.shape)
    result = tr.check(TILTED, data, dt=0.001)
    assert result.verdict == verdict and "not Markov" in result.notes[0]
    assert near(result.fit["diffusion_scale"], noise**2, bias=0.01) and result.lag > 0.002


def test_tracks_shorter_than_the_burn_in_are_judged_by_their_moves():
    pieces = [part for path in sound().T for part in np.split(path, np.arange(15, 1000, 25))]
    result = tr.check(SINUSOIDAL, pieces, dt=0.005)
    assert (result.verdict, result.checks["density"].estimate) == ("agree", None)
    assert tr.check(SINUSOIDAL, pieces, dt=0.0055).verdict == "disagree"


def test_uneven_frames_give_the_same_fit():
    times = 0.005 * np.arange(1000)
    kept = np.random.default_rng(3).random(1000) < 0.5
    result = tr.check(SINUSOIDAL, (times[kept], sound()[kept]))
    assert result.verdict == "agree" and near(result.fit["diffusion_scale"], 1, bias=0.003)


def test_a_narrow_well_is_resolved():
    stiffness, interval = 4 * np.pi**2 * 1e3, 1e-5
    well = tr.Engine(tr.formula("1e3*(1 - cos(2*pi*(x - 0.3025)))"), temperature=1, load=0)
    decay, x = np.exp(-stiffness * interval), np.zeros((1000, 200))
    kicks = np.random.default_rng(1).normal(0, np.sqrt((1 - decay**2) / stiffness), x.shape)
    for frame in range(1, len(x)):
        x[frame] = decay * x[frame - 1] + kicks[frame]
    fit = tr.check(well, x + 0.3025, dt=interval).fit
    assert near(fit["diffusion_scale"], 1) and near(fit["force_scale"], 1)
    assert fit["diffusion_scale"].error < 0.02


def test_frames_that_forget_their_start_are_not_fitted():
    result = tr.check(SINUSOIDAL, sound()[::50], dt=0.25)
    assert result.fit == {} and "too far apart" in result.notes[0]
    assert result.to_dict()["fit"]["a"] == {"value": None, "error": None}


def test_the_products_own_trajectories(tmp_path):
    colloid = tr.Engine(
        tr.formula("3*x"), 1, friction=lambda x: 1 + 0.2 / (x + 0.05), boundary="walls"
    )
    paths = tr.trajectories(colloid, walkers=200, frames=500, time=10.0, seed=1)
    result = tr.check(colloid, paths)
    assert result.verdict == "agree" and "burn-in" not in result.source
    for name, dt in ("x.npy", paths.frame_time), ("x.csv", None):
        tr.trajectories(colloid, walkers=200, frames=500, time=10.0, seed=1, output=tmp_path / name)
        fit = tr.check(colloid, tmp_path / name, dt=dt).fit["diffusion_scale"]
        assert fit.value == pytest.approx(result.fit["diffusion_scale"].value, rel=1e-4)
    assert tr.check(colloid.replace(convention="ito"), paths).verdict == "disagree"


def test_a_missing_load_shows_beneath_the_bias_at_a_jump():
    engine, _ = SOUND["piecewise T"]
    result = tr.check(engine, integrate(engine, 1, 1e-4, 500, 2000, load=0.0), dt=0.005)
    assert result.verdict != "agree" and "these data have no load" in result.diagnosis
