from dataclasses import dataclass

import faults
import numpy as np
import pytest

from analytic.overdamped.stationary import solve
from compare.simulate import simulate
from heatengine.checks import finite
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.fields import Field
from sde.estimate import Estimate
from sde.methods import SCHEMES
from sde.methods.scheme import Scheme

LIMIT = 4

SETTINGS = [("plain", 1e-3), ("plain", 1e-4), ("euler", 4e-3), ("euler", 1e-3), ("euler", 2.5e-4)]
BIAS_PERCENT = {
    # From each scheme's one-step transition kernel, without sampling.
    ("piecewise", 1): ["-14.6", "-4.6", "2.92", "0.66", "0.16"],
    ("piecewise", 0.5): ["-17.0", "-7.3", "0.56", "0.07", "0.01"],
    ("piecewise", 0): ["-14.6", "-4.6", "-1.41", "-0.42", "-0.11"],
    ("exponential", 1): ["-20.5", "-6.2", "5.65", "1.41", "0.35"],
    ("exponential", 0.5): ["-131", "-116", "0.64", "0.08", "0.01"],
    ("exponential", 0): ["-242", "-226", "-4.07", "-1.16", "-0.31"],
}


def standard(profile, a):
    return Engine(convention=a).override({"temperature.profile": profile})


def assert_bias(found, exact, printed):
    rounding = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    bias, error = 100 * (found.value / exact - 1), 100 * found.error / exact
    assert abs(bias - float(printed)) < LIMIT * error + rounding


@pytest.mark.parametrize(("profile", "a"), BIAS_PERCENT)
@pytest.mark.parametrize("column", range(len(SETTINGS)))
def test_bias_table(profile, a, column):
    engine, (scheme, dt) = standard(profile, a), SETTINGS[column]
    run = simulate(engine, scheme=scheme, dt=dt, time=2e4 * dt, control_variate=True, seed=1)
    assert_bias(run.current, solve(engine).current, BIAS_PERCENT[profile, a][column])


@pytest.mark.parametrize(("profile", "a"), [("piecewise", 1), ("piecewise", 0), ("exponential", 0)])
def test_counting_turns_alone_resolves_the_bias(profile, a):
    engine = standard(profile, a)
    exact = solve(engine).current
    current = simulate(engine, dt=4e-3, time=500, seed=1).current
    assert_bias(current, exact, BIAS_PERCENT[profile, a][2])
    assert abs(current.value - exact) > LIMIT * current.error


@pytest.mark.parametrize("scheme", ["euler", "plain"])
@pytest.mark.parametrize("time", [0.05, 50])
def test_free_diffusion_has_variance_2Tt_over_friction(scheme, time):
    engine = Engine(load=0, length=2, friction=4).override(
        {"potential.barrier": 0, "temperature.hot": 3, "temperature.cold": 3}
    )
    found = simulate(engine, scheme=scheme, dt=5e-3, time=time, walkers=20_000, seed=1).diffusion
    assert abs(found.value - 3 / 4) < LIMIT * found.error < 0.05 * 3 / 4


@pytest.mark.parametrize("a", [0, 1])
def test_histogram_is_that_of_its_own_convention_only(a):
    density = simulate(Engine(convention=a), dt=2e-5, time=0.3, bins=10, seed=1).density

    def worst_score(convention):
        exact = solve(Engine(convention=convention), bins=10).density.probability
        return np.abs((density.probability - exact) / density.error).max()

    assert worst_score(a) < LIMIT < worst_score(abs(a - 0.2))


@pytest.mark.parametrize(("profile", "a"), [("piecewise", 0.5), ("sinusoidal", 1)])
def test_error_bars_cover(profile, a):
    engine, seeds = standard(profile, a), 150
    exact = solve(engine, bins=2)
    scores = []
    for seed in range(seeds):
        run = simulate(engine, dt=1e-4, time=0.7, walkers=512, bins=2, seed=seed, threads=1)
        share = Estimate(run.density.probability[0], run.density.error[0])
        pairs = (
            (run.current, exact.current),
            (run.diffusion, exact.diffusion),
            (share, exact.density.probability[0]),
        )
        scores.append([(found.value - true) / found.error for found, true in pairs])
    assert np.abs(np.mean(scores, axis=0)).max() < LIMIT / np.sqrt(seeds)
    assert np.abs(np.std(scores, axis=0) - 1).max() < LIMIT / np.sqrt(2 * seeds)


def test_a_wrong_weight_widens_the_error_and_leaves_the_mean():
    engine = standard("exponential", 0)
    right = simulate(engine, dt=1e-3, time=50, control_variate=True, seed=1).current
    with faults.wrong_weight():
        wrong = simulate(engine, dt=1e-3, time=50, control_variate=True, seed=1).current
    assert wrong.error > 2 * right.error
    assert_bias(wrong, solve(engine).current, "-1.16")
    assert abs(wrong.value - solve(engine).current) > LIMIT * wrong.error


def numbers(run):
    return {key: value for key, value in run.to_dict().items() if key != "seconds"}


def test_the_seed_alone_fixes_the_result(monkeypatch):
    options = {"dt": 1e-3, "time": 1.001, "walkers": 1300, "control_variate": True}
    one = numbers(simulate(Engine(), seed=5, threads=1, **options))
    assert numbers(simulate(Engine(), seed=6, threads=1, **options))["current"] != one["current"]
    monkeypatch.setattr("sde.sampling.direct.ensemble.SLICE", 9000)
    for threads in (2, 3, 64):
        assert numbers(simulate(Engine(), seed=5, threads=threads, **options)) == one


def test_too_short_a_burn_in_is_noticed():
    short, ample = (simulate(Engine(), burn_in=burn_in, time=0.05, seed=1) for burn_in in (0, None))
    assert ample.settled
    assert not short.settled
    assert "longer burn-in" in " ".join(short.notes)


def test_an_interrupt_keeps_the_estimate_so_far():
    def press_ctrl_c(done, doing):
        if doing == "simulating":
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        simulate(Engine(), dt=1e-3, time=1e4, seed=1, progress=press_ctrl_c)
    partial = caught.value.partial
    assert 0 < partial.time < 1e4
    assert partial.current == simulate(Engine(), dt=1e-3, time=partial.time, seed=1).current


def test_euler_maruyama_is_another_name_for_plain():
    first, second = (
        simulate(Engine(), scheme=name, time=0.1, seed=1) for name in ("Euler–Maruyama", "plain")
    )
    assert numbers(first) == numbers(second)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_field_that_a_scheme_does_not_handle_is_refused(scheme):
    @dataclass(frozen=True)
    class Magnetic(Engine):
        charge: float = Field(0.0, finite)

    mass = 0.1 * ("mass" in SCHEMES[scheme].fields)
    assert simulate(Magnetic(mass=mass), scheme=scheme, time=0.01).scheme == scheme
    with pytest.raises(InputError, match=f"charge is 1.0, but the {scheme} scheme"):
        simulate(Magnetic(mass=mass, charge=1), scheme=scheme)


def test_a_scheme_that_is_only_named_cannot_be_listed():
    class Heun(Scheme):
        name = "heun"

    with pytest.raises(TypeError, match="coefficients"):
        Heun()


def test_noise_is_not_shown_as_a_current():
    run = simulate(Engine().override({"potential.barrier": 60}), time=0.05, seed=1)
    assert not run.current_measured
    assert dict(run.summary().grids[0].rows)["current"] == "not measured"
    assert run.to_dict()["current"]["error"] > 0


def test_the_smallest_run_is_finite():
    run = simulate(Engine(), dt=1e-3, time=1e-3, walkers=2, bins=1, seed=1)
    assert np.isfinite([run.current.error, run.diffusion.error, *run.density.error]).all()
    assert "cannot be trusted" in " ".join(run.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"walkers": 10**12}, "1,000,000"),
        ({"walkers": 1}, "limits are 2"),
        ({"bins": 10**12}, "10,000"),
        ({"dt": 0.01}, "limit for this engine is 0.00694.*two jumps"),
        ({"dt": 1e-15}, "lower limit"),
        ({"dt": float("nan")}, "dt is nan"),
        ({"time": 1e12}, "limit is 1e\\+14"),
        ({"time": 1e-9}, "less than one step"),
        ({"burn_in": -1}, "burn_in is -1"),
        ({"threads": 0}, "threads is 0"),
        ({"seed": -1}, "seed is -1"),
        ({"scheme": "milstein"}, "one of euler, plain"),
        ({"method": "milestones"}, "Did you mean milestoning"),
        ({"method": "milestoning", "time": 1}, "time has no meaning in milestoning"),
        ({"method": "milestoning", "burn_in": 0}, "burn_in has no meaning in milestoning"),
        ({"method": "milestoning", "walkers": 10}, "at least 256"),
        ({"method": "milestoning", "dt": 0.01}, "step of the widest window.*limits are"),
        ({"method": "milestoning", "dt": 1e-15}, "step of the widest window.*limits are"),
        ({"method": "milestoning", "scheme": "plain"}, "plain scheme cannot be used"),
    ],
)
def test_absurd_requests_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate(Engine(), **options)


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.92367, 0.00038, "0.92367 ± 0.00038"),
        (2.5e-21, 3e-23, "2.500e-21 ± 3.0e-23"),
        (1, 0, "1 ± 0"),
    ],
)
def test_an_estimate_shows_the_digits_that_its_error_allows(value, error, text):
    assert str(Estimate(value, error)) == text


@pytest.mark.parametrize("load", [0.003, 0.02])
def test_the_error_covers_the_rounding_of_a_small_drift(load):
    found = simulate(Engine(0, 1, load=load), dt=1e-6, time=0.02, control_variate=True, seed=1)
    assert abs(found.current.value + load) < LIMIT * found.current.error < 1e-4
