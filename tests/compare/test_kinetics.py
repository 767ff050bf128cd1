"""`evolve` and `passage`: their verdicts, refusals, commands, stored results and sweeps."""

import math
from contextlib import nullcontext
from functools import partial

import faults
import numpy as np
import pytest

import thermoratchet as tr

STICKY = tr.formula("1 + 2*(x > 0.3)")
ENGINE = tr.Engine()
RING = tr.Engine(temperature="exponential", friction=STICKY, convention="anti-ito", length=2)
BOX = tr.Engine(
    potential=tr.formula("3*x"),
    temperature=tr.formula("1 + (x > 0.6)"),
    friction=STICKY,
    convention="stratonovich",
    boundary="walls",
    origin=-0.2,
)
QUICK = {"validate": True, "tolerance": 0.03, "seed": 1}
evolve = partial(tr.evolve, bins=10, density_tolerance=0.02, **QUICK)
passage = partial(tr.passage, **QUICK)


def failed(result):
    (case,) = result.validation.cases
    return {name for name, check in case.checks.items() if check.verdict == "disagree"}


def assert_agrees_within_errors(result):
    assert result.verdict == "agree"
    for case in result.validation.cases:
        assert not any(check.is_resolved(4) for check in case.checks.values())


@pytest.mark.parametrize(
    ("engine", "start"),
    [(ENGINE, 0.5), (RING, -4), (BOX, 0.8), (BOX, np.exp), (ENGINE, [0, 1, 3])],
    ids=["from a jump", "from the seam", "from a wall", "from a function", "from bins"],
)
def test_a_simulated_relaxation_agrees(engine, start):
    result = evolve(engine, start, [0.03, 0, 0.03])
    assert_agrees_within_errors(result)
    assert [row.time for row in result.rows] == [0.03, 0, 0.03]
    assert [case.time for case in result.validation.cases] == [0.03]


@pytest.mark.parametrize("method", ["direct", "milestoning"])
@pytest.mark.parametrize(
    ("engine", "ends", "judged"),
    [
        (RING, (7.5, -3, 12), "left_share right_share mean_time time_spread"),
        (ENGINE, (0.25, None, 0.9), "mean_time time_spread"),
        (ENGINE, (0.25, -0.4, None), "left_share"),
        (BOX, (0.8, 0, None), "mean_time time_spread"),
        (BOX, (0.3, -0.2, 0.6), "left_share right_share mean_time time_spread"),
    ],
    ids=["many periods", "downstream", "upstream", "from a wall", "from a jump"],
)
def test_a_simulated_passage_agrees(engine, ends, judged, method):
    result = passage(engine, *ends, method=method, tolerance=0.05)
    assert_agrees_within_errors(result)
    (case,) = result.validation.cases
    assert (case.method, list(case.judged)) == (method, judged.split())


@pytest.mark.parametrize("change", [{"potential": tr.triangular(40)}, {"load": -100}])
def test_a_passage_with_a_rare_exit_is_left_to_milestoning(change):
    result = tr.passage(tr.Engine(**change), 0, right=1, validate=True, seed=1)
    assert_agrees_within_errors(result)
    assert result.validation.cases[0].method == "milestoning"
    with pytest.raises(tr.InputError, match="Use --method milestoning"):
        passage(tr.Engine(**change), 0, right=1, method="direct")


@pytest.mark.parametrize(
    ("fault", "check"),
    [
        (faults.no_jump_rule, "density"),
        (partial(faults.strong_noise, 1.1), "variance_of_move"),
        (partial(faults.wrong_exact_state, mean_move=1.5), "mean_move"),
        (partial(faults.wrong_exact_state, variance_of_move=1.12), "variance_of_move"),
    ],
)
def test_a_fault_in_a_relaxation_is_caught(fault, check):
    with fault():
        result = evolve(ENGINE, 0.25, 0.02)
    assert result.verdict == "disagree"
    assert check in failed(result)
    assert "At time 0.02: The " in str(result)


@pytest.mark.parametrize("method", ["direct", "milestoning"])
@pytest.mark.parametrize(
    ("fault", "check"),
    [
        (faults.no_jump_rule, "mean_time"),
        (partial(faults.wrong_exit_time, 1.06), "mean_time"),
        (partial(faults.wrong_exact_passage, right_share=1.06), "right_share"),
        (partial(faults.wrong_exact_passage, time_spread=1.06), "time_spread"),
    ],
)
def test_a_fault_in_a_passage_is_caught(fault, check, method):
    with fault():
        result = passage(ENGINE, 0.25, -0.2, 0.9, method=method)
    assert result.verdict == "disagree"
    assert check in failed(result)


@pytest.mark.parametrize("fault", [nullcontext, faults.wrong_weight])
def test_a_passage_does_not_take_its_answer_from_the_weight(fault):
    with fault():
        assert_agrees_within_errors(passage(ENGINE, 0.25, -0.2, 0.9))


@pytest.mark.parametrize(
    "call", [partial(evolve, ENGINE, 0.25, 0.01), partial(passage, ENGINE, 0.25, 0, 0.5)]
)
def test_a_seed_gives_the_same_numbers_on_any_threads(call):
    assert call(threads=1).records() == call(threads=3).records() != call(seed=2).records()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("evolve --start 0 --time 1 --mass 0.1", "depends on the velocity"),
        ("passage --start 0 --right 1 --mass 0.1", "depends on the velocity"),
        ("evolve --start 0 --time -1", "time is -1"),
        ("evolve --start 0 --time 1e-30", "lost in rounding"),
        ("evolve --start nan --time 1", "start is nan"),
        ("evolve --start 2 --time 1 --boundary walls", "the walls are at 0 and 1"),
        ("evolve --start 0 --time 0 --validate", "nothing to simulate"),
        ("evolve --start 0 --time 1 --seed 1", "Add --validate"),
        ("passage --start 0 --right 1 --method direct", "Add --validate"),
        ("passage --start 0", "Give left, right or both"),
        ("passage --start 0.5 --right 0.2", "must lie to the right"),
        ("passage --start 0 --right 1e9", "Bring the ends closer"),
        ("passage --start 0 --right 1 --hot 1 --load 0 --validate", "nothing that a simulation"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_with_the_reason(cli, line, words):
    run = cli(f"{line} --json")
    assert run.status == 2
    assert words in run.json["error"]


@pytest.mark.parametrize("start", [[0.3], [1, -1], lambda x: 0, "left", np.eye(3)])
def test_a_start_that_is_neither_a_point_nor_a_density_is_refused(start):
    with pytest.raises(tr.InputError, match="start is"):
        tr.evolve(ENGINE, start, 1)


def test_a_relaxation_can_be_carried_on_from_its_own_density():
    first, both = tr.evolve(RING, 0.5, [0.1, 0.3], bins=400).rows
    (second,) = tr.evolve(RING, first.density, 0.2, bins=400).rows
    assert second.density.probability == pytest.approx(both.density.probability, abs=1e-6)
    assert first.mean_move + second.mean_move == pytest.approx(both.mean_move, abs=1e-5)


def test_evolve_is_stored_with_its_verdict(cli):
    line = "evolve --start 0.25 --time 0.01 --time 0 --bins 2 --validate --tolerance 0.05 --seed 1"
    run, stored = cli(f"{line} --json --output out"), tr.load_result("out")
    assert (run.status, stored.kind, stored.data) == (0, "evolution", run.json)
    assert stored["validation"]["verdict"] == "agree"
    assert stored["relaxation_time"] == tr.evolve(*stored.engines, 0, 0).relaxation_time
    assert stored["rows"][0]["mean_move"] == pytest.approx(-0.03437211, rel=1e-5)
    assert stored["rows"][1]["density"] == {"edges": [0, 0.5, 1], "probability": [1, 0]}


def test_passage_is_stored_even_if_its_time_is_infinite(cli, tmp_path):
    run = cli("passage --start 0 --left -1 --json --output out")
    assert (run.status, run.json["mean_time"], tr.load_result("out").kind) == (0, None, "passage")
    assert run.json["left_share"] == pytest.approx(math.exp(-tr.solve(ENGINE).affinity))
    assert "never arrive" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_the_exit_status_is_that_of_the_verdict(cli):
    with faults.no_jump_rule():
        assert cli("passage --start 0.25 --left -0.2 --right 0.9 --validate --seed 1").status == 1
    run = cli("evolve --start 0 --time 100 --validate --max-seconds 0.01 --seed 1")
    assert run.status == 3
    assert "--max-seconds" in run.out


def test_a_sweep_gives_the_rows_of_single_passages(tmp_path):
    values, run = {"start": [0.1, 0.6, 2], "load": [0, 1]}, {"job": "passage", "right": 1}
    result = tr.sweep(ENGINE, values, output=tmp_path, **run)
    rows = result.records()
    assert rows[2]["mean_time"] == tr.passage(tr.Engine(load=0), 0.6, right=1).mean_time
    assert "must lie to the right" in rows[4]["failure"]
    assert tr.sweep(ENGINE, values, output=tmp_path, **run).records() == rows
    assert result.seed is None


def test_a_sweep_of_validated_passages_draws_both_answers():
    values = {"potential.barrier": [10, 40]}
    result = tr.sweep(ENGINE, values, job="passage", start=0, right=1, **QUICK)
    assert result.verdict == "agree"
    assert "simulated mean time" in str(result)
    (axes,) = (axes for axes in tr.plot(result).axes if axes.get_ylabel() == "mean time")
    drawn = [list(line.get_ydata()) for line in axes.lines]
    assert axes.get_yscale() == "log"
    for column in ("mean_time", "simulated_mean_time"):
        assert [row[column] for row in result.records()] in drawn


@pytest.mark.parametrize(
    ("run", "words"),
    [({"right": 1}, "needs a start"), ({"start": 0, "left": -1, "method": "direct"}, "nothing")],
)
def test_a_sweep_of_passages_is_refused_before_it_starts(run, words):
    with pytest.raises(tr.InputError, match=words):
        tr.sweep(ENGINE, {"load": [0, 1]}, job="passage", **run)
