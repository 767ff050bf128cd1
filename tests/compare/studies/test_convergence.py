"""The convergence study: its fits on known laws, and its runs against known biases."""

import numpy as np
import pytest

from compare.studies.convergence import convergence
from compare.studies.trend import fit_power_law, largest_dt
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.shapes import potentials

DT = 1e-4 * 2.0 ** np.arange(6)
STEPS = [5e-4, 1e-3, 2e-3, 4e-3]
QUICK = {"dt": STEPS, "time": 4, "seed": 1}


@pytest.fixture(scope="module")
def step():
    return convergence(Engine(), **QUICK)


def test_the_error_of_the_order_covers_the_true_order_and_not_another():
    noise, error = np.random.default_rng(1), np.full(DT.size, 2e-4)
    laws = [fit_power_law(DT, noise.normal(-30 * DT, error), error) for _ in range(400)]
    values, errors = np.array([(law.order.value, law.order.error) for law in laws]).T
    # At least 68% should be within one error, since scatter only ever widens it.
    assert np.mean(np.abs(values - 1) < errors) > 0.68 - 3 * np.sqrt(0.68 * 0.32 / 400)
    assert np.all(np.abs(values - 0.5) > errors)


def test_noise_and_changes_of_sign_are_not_fitted():
    assert fit_power_law(DT, 1e-3 * DT, np.full(6, 1e-3)) is None
    assert fit_power_law(DT, DT * [1, 1, -1, -1, -1, -1], np.full(6, 1e-6)) is None


@pytest.mark.parametrize(
    ("bias", "error", "expected"),
    [
        (10 * DT, 1e-9, (5e-4, "interpolated")),
        (DT, 1e-9, (3.2e-3, "at least")),
        (5 * DT**0.5, 1e-9, (1e-6, "extrapolated")),
        (0.2 + DT, 1e-4, (None, "not reached")),
        (0.05 * (1 - DT / DT[3]), 1e-4, (None, "not reached")),  # zero at one step, by accident
        (0 * DT, 0.01, (None, "too noisy")),
    ],
)
def test_largest_dt(bias, error, expected):
    errors = np.full(DT.size, error)
    dt, basis = largest_dt(DT, bias, errors, 0.005, fit_power_law(DT, bias, errors))
    assert (dt and float(f"{dt:.4g}"), basis) == expected


def test_biases_match_those_of_the_exact_one_step_kernels(step):
    runs = {(run.scheme, run.dt): run for run in step.runs}
    # Each with half a unit of its last digit.
    known = {("euler", 4e-3): (0.0292, 5e-5), ("euler", 1e-3): (0.0066, 5e-5)}
    for key, (bias, digit) in (known | {("plain", 1e-3): (-0.146, 5e-4)}).items():
        run = runs[key]
        assert abs(run.current_bias - bias) < 4 * run.current_bias_error + digit
        assert abs(run.current_bias) > 4 * run.current_bias_error


def test_the_plain_scheme_converges_more_slowly_at_a_jump(step):
    euler, plain = (step.trend(scheme, "current").order for scheme in ("euler", "plain"))
    assert plain.value + 4 * plain.error < 0.75 < euler.value - 4 * euler.error
    assert step.trend("plain", "current").basis == "extrapolated"
    assert step.largest_dt("plain") < 1e-5 < STEPS[0] < step.largest_dt("euler") < STEPS[1]


def test_the_headline_says_when_its_step_was_only_extrapolated(step):
    assert "extrapolat" not in step.summary().headline
    strict = convergence(Engine(), tolerance=5e-4, **QUICK)
    assert strict.largest_dt("euler") < min(STEPS)
    assert strict.summary().headline.startswith("By extrapolation, the euler scheme would meet")
    assert strict.to_dict()["notes"][0] == strict.summary().headline


def test_no_step_is_promised_when_the_plain_scheme_has_the_wrong_limit():
    study = convergence(Engine(convention="stratonovich"), **QUICK)
    assert study.trend("plain", "current").order.value > 0.25  # the trend alone would promise one
    assert study.largest_dt("plain") is None
    assert "No dt mends that" in " ".join(study.summary().notes)


def test_runs_without_crossings_decide_nothing():
    study = convergence(Engine(potentials.triangular(40)), dt=[1e-4], time=0.05, seed=1)
    assert not any(run.trusted for run in study.runs)
    assert study.largest_dt("euler") is None


def test_an_interruption_keeps_the_finished_runs():
    def interrupt(_done, doing):
        if doing.startswith("plain"):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        convergence(Engine(), dt=[4e-3], time=1, seed=1, progress=interrupt)
    assert [row["scheme"] for row in stop.value.partial.to_dict()["rows"]] == ["euler"]


@pytest.mark.parametrize("bad", [{"dt": [1.0]}, {"dt": []}, {"tolerance": 5}, {"time": -1}])
def test_bad_requests_are_refused(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        convergence(Engine(), **bad)


def test_the_command_repeats_with_any_threads_and_writes_its_files(cli, tmp_path):
    line = "convergence --dt 2e-3 --dt 4e-3 --time 1 --seed 3 --json"
    first, second = cli(f"{line} --threads 1 --output out"), cli(f"{line} --threads 2")
    assert (first.status, len(first.json["rows"])) == (0, 4)
    assert first.json == second.json
    assert {"results.csv", "convergence.png"} <= {p.name for p in (tmp_path / "out").iterdir()}
