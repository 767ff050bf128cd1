"""Can the verdict be trusted? Sound simulations must pass, and planted faults must not."""

import json
import re
from contextlib import nullcontext
from types import SimpleNamespace

import faults
import numpy as np
import pytest
from hard_engines import HARD_ENGINES, UNCROSSED
from scipy import stats

from analytic.overdamped.stationary import solve
from compare.extrapolation import Runs
from compare.measure import measure_current
from compare.observables import observe
from compare.samplers import make_sampler
from compare.simulate import simulate
from compare.statistics import RISK, combine, distance, judge, threshold
from compare.time_budget import TimeBudget, TimeUpError
from compare.validation.validate import standard_cases, validate
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.shapes import custom, potentials
from sde.estimate import Estimate

LIMIT = 4
METHODS = ("direct", "milestoning")
HIGH = Engine().override({"potential.barrier": 60})
EXPONENTIAL = Engine(convention="anti-ito").override({"temperature.profile": "exponential"})


def only_case(engine, **options):
    (case,) = validate(engine, seed=1, **options).cases
    return case


def direct_case(engine, **options):
    return only_case(engine, method="direct", **options)


def failed(case):
    return {name for name, check in case.checks.items() if check.verdict == "disagree"}


@pytest.mark.parametrize("method", METHODS)
def test_the_nine_standard_cases_agree(method):
    result = validate(method=method, seed=1)
    assert {case.method for case in result.cases} == {method}
    assert [case.verdict for case in result.cases] == ["agree"] * 9
    assert len({case.engine.label for case in result.cases}) == len(result.to_frame()) == 9
    for case in result.cases:
        current = case.checks["current"]
        assert abs(current.value - current.exact) < LIMIT * current.error
        for shown in case.observables.values():
            expected = shown.exact if shown.binned is None else shown.binned
            assert abs(shown.value - expected) < LIMIT * shown.error
            assert expected == pytest.approx(shown.exact, rel=0.02)


@pytest.mark.parametrize("name", HARD_ENGINES)
def test_hard_engines_agree(name):
    case = only_case(Engine().override(HARD_ENGINES[name]), max_seconds=600)
    assert case.verdict == "agree"
    json.dumps(case.to_dict(), allow_nan=False)


@pytest.mark.parametrize("name", sorted(HARD_ENGINES.keys() - {*UNCROSSED, "hot zone 2% wide"}))
def test_the_two_methods_agree_with_each_other(name):
    """The narrow hot zone would take direct sampling a minute."""
    engine = Engine().override(HARD_ENGINES[name])
    cases = [only_case(engine, method=method, max_seconds=600) for method in METHODS]
    assert [case.verdict for case in cases] == ["agree", "agree"]
    one, other = (case.checks["current"] for case in cases)
    assert abs(one.value - other.value) < LIMIT * np.hypot(one.error, other.error)


@pytest.mark.parametrize("convention", ["ito", "stratonovich", "anti-ito"])
@pytest.mark.parametrize(
    "temperature",
    [
        custom.table([0, 0.3, 0.6, 0.6, 1], [2, 1.7, 1.9, 1, 1.2]),
        custom.formula("where(x < 0.4, 2, 1 + x^2/2)"),
    ],
    ids=["table", "formula"],
)
@pytest.mark.parametrize("method", METHODS)
def test_users_own_landscapes_agree(temperature, convention, method):
    engine = Engine(
        potential=potentials.sinusoidal(2), temperature=temperature, convention=convention
    )
    assert only_case(engine, method=method).verdict == "agree"


def test_a_barrier_that_nobody_crosses_is_inconclusive_by_direct_sampling():
    result = validate(HIGH, method="direct", seed=1)
    (case,) = result.cases
    assert case.verdict == case.checks["current"].verdict == "inconclusive"
    assert case.simulation.crossings == 0
    assert case.checks["current"].error > 1e6 * case.checks["current"].exact
    assert "not measured" in result.summary().grids[0].rows[0]


@pytest.mark.parametrize("max_seconds", [0.01, 4])
def test_the_advice_does_not_depend_on_how_far_the_run_got(max_seconds):
    note = direct_case(HIGH, max_seconds=max_seconds).notes[0]
    assert "No practical run" in note
    assert "--method milestoning" in note
    assert "--max-seconds" not in note


def test_the_wait_for_crossings_is_the_same_in_both_directions():
    forwards = Engine(potential=potentials.triangular(40), load=0)
    backwards = forwards.override({"temperature.hot": 1, "temperature.cold": 2})
    assert solve(backwards).current == pytest.approx(-solve(forwards).current, rel=1e-9)
    for engine in (forwards, backwards):
        options = {"method": "direct", "scheme": "euler", "bins": 2, "seed": 1, "threads": 1}
        steps = make_sampler(engine, dt=1e-5, **options).steps_to_cross(solve(engine))
        assert steps == pytest.approx(500 / solve(forwards).current / 1e-5, rel=0.01)


def test_a_burn_in_that_cannot_finish_is_inconclusive():
    case = direct_case(Engine(potential=custom.formula("20*(1 - cos(4*pi*x))")))
    assert case.verdict == "inconclusive"
    assert "No practical run" in case.notes[0]
    json.dumps(case.to_dict(), allow_nan=False)


@pytest.mark.parametrize("method", METHODS)
def test_an_unfinished_first_sample_says_how_long_it_needs(method):
    case = only_case(Engine(), method=method, max_seconds=1e-9)
    assert case.verdict == "inconclusive"
    assert "first sample was not finished" in case.notes[0]
    json.dumps(case.to_dict(), allow_nan=False)


def test_a_current_beyond_floating_point_is_not_judged():
    case = only_case(Engine().override({"potential.barrier": 1500}))
    assert (case.verdict, case.shown("current")) == ("inconclusive", "not measured")
    assert "too small for floating point" in case.notes[0]
    json.dumps(case.to_dict(), allow_nan=False)


def test_auto_is_direct_where_only_that_can_do_what_is_asked():
    chosen = [
        only_case(engine, max_seconds=1e-9, **options).method
        for engine, options in [
            (HIGH, {}),
            (HIGH, {"dt": 1e-6}),
            (HIGH, {"scheme": "plain"}),
            (Engine(load=2e4), {}),
        ]
    ]
    assert chosen == ["milestoning", "direct", "direct", "direct"]


def keys_with_values(document, path=""):
    if isinstance(document, list):
        return {key for item in document for key in keys_with_values(item, path)}
    if isinstance(document, dict):
        return {k for name, v in document.items() for k in keys_with_values(v, f"{path}/{name}")}
    return set() if document is None else {path}


def test_milestoning_gives_a_value_wherever_direct_sampling_does():
    direct, milestoning = (validate(Engine(), method=method, seed=1) for method in METHODS)
    for form in (lambda result: result.to_dict(), lambda result: result.records()):
        assert keys_with_values(form(direct)) <= keys_with_values(form(milestoning))


def test_the_terminal_has_one_table_and_says_how_the_number_was_got(cli, tmp_path):
    line = "validate --profile piecewise --convention ito --barrier 40 --seed 1 --output run"
    brief, full = cli(line), cli(line, "--details")
    report = (tmp_path / "run/report.html").read_text(encoding="utf-8")
    assert [len(re.findall("^─+$", run.out, re.MULTILINE)) for run in (brief, full)] == [1, 5]
    assert re.search("simulated J +distance +verdict", brief.out)
    for text in (" ".join(brief.out.split()), report):
        assert re.search(r"Milestoning with the euler scheme, at dt = [\d.e-]+, [\d.e-]+", text)
        assert "extrapolated to dt = 0" in text
        assert "exact solution served as a control variate" in text
    assert "Effective diffusion" in report


def test_too_short_a_burn_in_is_lengthened(monkeypatch):
    monkeypatch.setattr("sde.sampling.direct.timescales.mixing_time", lambda _: 1e-3)
    case = direct_case(Engine())
    assert case.verdict == "agree"
    assert case.simulation.burn_in > 0.05


def test_the_shortest_first_run_still_gives_the_long_time_diffusion(monkeypatch):
    monkeypatch.setattr("compare.samplers._FIRST_MOST_STEPS", 1)
    case = direct_case(Engine(), tolerance=0.05, density_tolerance=0.05)
    assert case.simulation.time < 2.2 * case.simulation.burn_in
    assert case.simulation.notes == ()
    shown = case.observables["diffusion"]
    assert abs(shown.value - shown.exact) < LIMIT * shown.error


def test_running_out_of_time_says_what_would_settle_it():
    case = only_case(Engine(), tolerance=1e-7, max_seconds=1)
    assert case.verdict == "inconclusive"
    assert "--max-seconds" in case.notes[0]


@pytest.mark.parametrize("method", METHODS)
def test_the_diffusion_is_judged_only_when_asked(method):
    options = {"method": method, "diffusion_tolerance": 0.04, "max_seconds": 600}
    sound = validate(Engine(), seed=1, **options)
    assert sound.verdict == sound.records()[0]["diffusion_verdict"] == "agree"
    assert sound.terms.checks == 3
    assert "4% on the effective diffusion" in " ".join(str(sound).split())
    with faults.wrong_exact_diffusion():
        assert failed(only_case(Engine(), **options)) == {"diffusion"}
        assert only_case(Engine(), method=method).verdict == "agree"


def test_the_density_alone_tells_ito_from_anti_ito():
    assert failed(only_case(Engine(), simulate_as="anti-ito")) == {"density"}


def test_a_convention_off_by_a_fifth_disagrees():
    assert "density" in failed(only_case(Engine(), simulate_as=0.8))


def test_the_plain_scheme_disagrees_at_a_jump_and_says_why():
    case = only_case(EXPONENTIAL, scheme="plain")
    assert case.verdict == "disagree"
    assert case.checks["current"].value < 0 < case.checks["current"].exact
    assert "cannot see a temperature jump" in " ".join(case.notes)


def test_the_plain_scheme_agrees_where_nothing_jumps():
    smooth = Engine(convention=0).override({"temperature.profile": "sinusoidal"})
    assert only_case(smooth, scheme="plain").verdict == "agree"


def test_agreement_near_stall_says_how_little_it_shows():
    faint = EXPONENTIAL.override({"temperature.hot": 1.0003, "load": 0})
    case = only_case(faint, scheme="plain", tolerance=0.1)
    assert case.checks["current"].tolerance > case.solution.current > 0
    assert "not even its sign is confirmed" in case.notes[-2]
    assert "cannot see a temperature jump" in case.notes[-1]
    assert only_case(Engine()).notes == ()


def test_a_pause_in_the_first_moments_is_not_taken_for_a_slow_machine():
    budget = TimeBudget(10)
    budget.expect(1e9, "", first=True)
    budget._began -= 2
    budget.watch(10**5)
    with pytest.raises(TimeUpError):
        budget.watch(2 * 10**7)


def test_a_given_dt_is_judged_with_its_bias():
    assert "current" in failed(only_case(Engine(), dt=4e-3))
    assert only_case(Engine(), dt=1e-4).verdict == "agree"


@pytest.mark.parametrize(
    ("fault", "caught_by"),
    [
        (faults.no_jump_rule, "density"),
        (faults.strong_noise, "current"),
        (faults.reversed_load, "current"),
        (faults.wrong_exact_current, "current"),
        (faults.wrong_exact_density, "density"),
    ],
)
@pytest.mark.parametrize(("method", "barrier"), [("direct", 2), ("milestoning", 40)])
def test_planted_faults_disagree(fault, caught_by, method, barrier):
    with fault():
        case = only_case(Engine(potentials.triangular(barrier)), method=method)
    assert case.verdict == "disagree"
    assert caught_by in failed(case)


def test_a_fault_just_outside_the_tolerance_is_settled_by_a_finer_step():
    with faults.wrong_exact_current(0.006):
        case = only_case(Engine(potentials.triangular(40)))
    assert case.verdict == "disagree"
    assert case.walker_steps < 2e9


@pytest.mark.parametrize(
    ("fault", "caught_by"),
    [
        (faults.generator_with_mean, "turns"),
        (faults.wide_generator, "noise"),
        (faults.wrong_mirror_probability, "mirror"),
    ],
)
@pytest.mark.parametrize(("method", "barrier"), [("direct", 2), ("milestoning", 40)])
def test_audits_catch_what_the_control_variate_hides(fault, caught_by, method, barrier):
    with fault():
        case = only_case(Engine(potentials.triangular(barrier)), method=method, threads=1)
    assert method == "milestoning" or case.checks["current"].verdict != "disagree"
    assert caught_by in failed(case)
    assert case.verdict == "disagree"


@pytest.mark.parametrize(
    ("fault", "caught_by"),
    [(faults.no_bridge_test, "overshoot"), (faults.wrong_exit_time, "current")],
)
def test_milestonings_own_faults_disagree(fault, caught_by):
    with fault():
        case = only_case(Engine(potentials.triangular(40)))
    assert caught_by in failed(case)


@pytest.mark.parametrize("method", METHODS)
def test_a_wrong_weight_only_costs_time(method):
    cases = []
    for context in (nullcontext(), faults.wrong_weight()):
        with context:
            cases.append(only_case(Engine(), method=method, tolerance=0.02))
    assert [case.verdict for case in cases] == ["agree", "agree"]
    assert cases[1].walker_steps > cases[0].walker_steps


@pytest.mark.parametrize(("engine", "method"), [(EXPONENTIAL, "direct"), (HIGH, "milestoning")])
def test_sound_simulations_are_not_called_wrong_and_their_errors_cover(engine, method):
    seeds, options = 40, {"tolerance": 0.02, "method": method}
    cases = [validate(engine, seed=seed, **options).cases[0] for seed in range(seeds)]
    assert {case.verdict for case in cases} == {"agree"}
    currents = [case.checks["current"] for case in cases]
    scores = [(check.value - check.exact) / check.error for check in currents]
    assert abs(np.mean(scores)) < LIMIT / np.sqrt(seeds)
    assert abs(np.std(scores) - 1) < LIMIT / np.sqrt(2 * seeds)


@pytest.mark.parametrize("method", METHODS)
def test_threads_do_not_change_the_verdict_or_its_numbers(method):
    one, three = (only_case(EXPONENTIAL, method=method, threads=count) for count in (1, 3))
    assert one.checks == three.checks


def test_an_interrupt_keeps_the_finished_cases():
    def press_ctrl_c(done, doing):
        if done > 2 / 9:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        validate(seed=1, progress=press_ctrl_c)
    assert caught.value.partial.verdict == "inconclusive"
    assert [case.verdict for case in caught.value.partial.cases] == ["agree", "agree"]


@pytest.mark.parametrize("method", METHODS)
def test_measured_current_reaches_the_error_asked_for(method):
    found = measure_current(EXPONENTIAL, error=1.5e-4, method=method, max_seconds=600, seed=1)
    assert abs(found.value - solve(EXPONENTIAL).current) < LIMIT * found.error <= LIMIT * 1.5e-4


def test_a_current_that_no_walker_carries_is_not_measured():
    with pytest.raises(InputError, match="too few walkers got across"):
        measure_current(HIGH, error=1, method="direct", max_seconds=1, seed=1)


def test_extrapolation_removes_a_bias_that_follows_its_series_and_doubts_one_that_does_not():
    def extrapolated(bias):
        runs = [
            SimpleNamespace(dt=dt, current_measured=True, current=Estimate(1 + bias(dt), 1e-4))
            for dt in (1, 4, 16, 64)
        ]
        return Runs(tuple(runs), (1.0, 1.5), 4).current()[0]

    regular = extrapolated(lambda dt: 1e-3 * dt - 1e-4 * dt**1.5)
    irregular = extrapolated(lambda dt: 1e-2 * dt**0.5)
    assert regular.value == pytest.approx(1, abs=1e-12)
    assert irregular.error > 10 * regular.error


def test_cases_left_out_are_the_engines_own_or_all_three():
    assert [case.a for case in standard_cases(None, ["linear"])] == [1, 0.5, 0]
    assert [case.a for case in standard_cases(EXPONENTIAL, ["linear"])] == [0]
    assert [case.a for case in standard_cases(None, ["compensating"])] == [1, 0.5]


@pytest.mark.parametrize(
    "options",
    [
        {"tolerance": 0},
        {"tolerance": 5},
        {"max_seconds": -1},
        {"dt": 1},
        {"simulate_as": 2},
        {"method": "milestoning", "scheme": "plain"},
    ],
)
def test_bad_terms_are_refused(options):
    with pytest.raises(InputError):
        validate(Engine(), **options)


def test_equivalence_rule():
    verdicts = [judge(difference, error=1, tolerance=10, z=4) for difference in (-6, 7, 14, -15)]
    assert verdicts == ["agree", "inconclusive", "inconclusive", "disagree"]
    assert [combine(verdicts[:count]) for count in (0, 1, 2, 4)] == [
        "inconclusive",
        "agree",
        "inconclusive",
        "disagree",
    ]


@pytest.mark.parametrize("dof", [10, 63])
def test_all_checks_and_looks_together_spend_the_risk(dof):
    spent = sum(18 * 2 * stats.t.sf(threshold(18, look, dof), dof) for look in range(1, 200))
    assert spent == pytest.approx(RISK, rel=0.02)


@pytest.mark.parametrize("true", [0, 0.002, 0.05])
def test_the_true_distance_lies_between_the_bounds(true):
    random, exact = np.random.default_rng(1), np.full(40, 1 / 40)
    sampled = exact + true / 20 * (-1) ** np.arange(40)
    for _ in range(100):
        found = distance(random.multinomial(10_000, sampled, 64) / 10_000, exact)
        assert (
            found.value - found.floor - LIMIT * found.error
            < true
            < found.value + LIMIT * found.error
        )
        assert found.error < 0.002


@pytest.mark.parametrize("order, ratio", [(1.0, 4), (1.0, 2), (0.5, 4)])
def test_any_measure_is_extrapolated_at_the_order_of_its_scheme(order, ratio):
    runs = tuple(SimpleNamespace(dt=ratio**rung) for rung in range(3))
    reading = Runs(runs, (order, order + 0.5), ratio)
    limit, step_error = reading.extrapolate(lambda run: Estimate(7 + 0.2 * run.dt**order, 0.01))
    assert (limit.value, step_error) == pytest.approx((7, 0.05))
    assert limit.error > 0.01


def test_the_entropy_shown_is_free_of_the_bias_of_the_step():
    runs = tuple(simulate(Engine(), dt=dt, time=60, seed=k) for k, dt in enumerate((5e-4, 2e-3)))

    def score(*runs):
        shown = observe(Runs(runs, (1.0, 1.5), 4), solve(Engine()))["shannon_entropy"]
        return abs(shown.value - shown.binned) / shown.error

    assert score(*runs) < LIMIT < score(runs[0])
