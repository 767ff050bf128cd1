"""What a study means, and how a bad one is refused."""

import csv
import html
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import thermoratchet as tr
from analytic.design.candidate import Candidate
from compare.sweep.axes import read_axes
from compare.sweep.jobs import Solve
from compare.sweep.study_file import load_study

EXAMPLES = Path(__file__).parents[3] / "examples" / "studies"
QUICK = {"job": "simulate", "walkers": 256, "time": 0.2, "burn_in": 0.1, "dt": 1e-3}


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ({"from": -0.3, "to": 0.1, "points": 5}, (-0.3, -0.2, -0.1, 0, 0.1)),
        ({"from": 1e-18, "to": 1e-21, "points": 4, "scale": "log"}, (1e-18, 1e-19, 1e-20, 1e-21)),
        (range(3), (0, 1, 2)),
    ],
)
def test_ranges_give_the_numbers_that_a_person_would_type(given, values):
    assert read_axes({"load": given}, Solve()) == {"load": values}


def test_the_case_of_a_name_does_not_matter(write):
    text = (
        '[sweep]\nload = {{from = 0.1, to = 1, points = 3, scale = "{}"}}\n'
        '[run]\njob = "{}"\nscheme = "{}"\n'
    )
    typed, plain = (
        load_study(write(text.format(*names))).to_dict()
        for names in (("Log", "SIMULATE", "Plain"), ("log", "simulate", "plain"))
    )
    assert typed == plain


def test_every_combination_is_solved_with_the_last_key_fastest(write):
    study = write('load = 0.1\n[sweep]\nconvention = ["ito", 0]\npotential.barrier = [3, 1]')
    rows = tr.sweep(study).records()
    expected = [(1, 3), (1, 1), (0, 3), (0, 1)]
    assert [(row["a"], row["potential.barrier"]) for row in rows] == expected
    for row, (a, barrier) in zip(rows, expected, strict=True):
        alone = tr.solve(tr.Engine(tr.triangular(barrier=barrier), load=0.1, convention=a))
        for name, value in alone.observables().items():
            assert row[name] == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("load = 1", "nothing to sweep"),
        ("[sweep]\nlaod = [1]", "Did you mean 'load'"),
        ("[sweep]\nbarrier = [1]", 'Did you mean "potential.barrier"'),
        ("[sweep]\npotential = ['sinusoidal']", '"potential.shape"'),
        ("[sweep]\nload = 1", "Give a list"),
        ("[sweep]\nload = []", "empty list"),
        ("[sweep]\nload = ['1']", "must be a number"),
        ("[sweep]\nload = [nan]", "finite"),
        ("[sweep]\nconvention = ['ito', 1]", "each value once"),
        ("[sweep]\npotential.barrier = [1]\n'potential.barrier' = [2]", "swept twice"),
        ("[sweep]\nload = {from = 0, to = 1}", "no 'points'"),
        ("[sweep]\nload = {from = 0, to = 1, step = 0.1}", "'step'"),
        ("[sweep]\nload = {from = 0, to = 1, points = 3, scale = 'log'}", "cannot reach"),
        ("[sweep]\nload = {from = 0, to = 1, points = 1e12}", "limits"),
        ("[sweep]\nload={from=0,to=1,points=2000}\nlength={from=1,to=2,points=2000}", "4,000,000"),
        ("[sweep]\nload = [0]\n[run]\njob = 'simulat'", "Did you mean simulate"),
        ("[sweep]\nload = [0]\n[run]\nwalkers = 9", "option of the solve job"),
        ("[sweep]\nload = [0]\n[run]\njob = 'validate'\ntolerance = 5", "run.tolerance is 5"),
        ("[sweep]\nload = [0]\n[run]\njob = 'optimize'\nobjective = 'powr'", "power"),
        ("[sweep]\nload = [0]\n[run]\njob = 'optimize'\ncells = 4", "run.cells is 4"),
        ("[sweep]\nload = [0]\n[run]\nseed = -1", "seed is -1"),
        ("[sweep]\n'temperature.cold' = [-1, -2]", "No point"),
        ("[sweep]\n'temperature.file' = ['absent.csv']", "absent.csv"),
        (
            "[temperature]\nprofile = 'formula'\nformula = '2'\n[sweep]\n'temperature.hot' = [3]",
            "change nothing",
        ),
    ],
)
def test_a_bad_study_is_refused_before_a_folder_is_made(cli, write, tmp_path, text, words):
    run = cli("sweep --output out", write(text))
    assert run.status == 2
    assert words in run.err
    assert not (tmp_path / "out").exists()


def test_a_seed_belongs_to_the_point_and_not_to_its_place_or_thread():
    def currents(values, seed=1, threads=1):
        result = tr.sweep(tr.Engine(), values, seed=seed, threads=threads, **QUICK)
        return {(row["load"], row["a"]): (row["current"], row["seed"]) for row in result.records()}

    few = {"load": [0, 1], "convention": ["ito"]}
    more = currents({"convention": [0, 1], "load": [1.0, 2.0, 0.0]}, threads=3)
    assert currents(few).items() <= more.items()
    assert len({seed for _, seed in more.values()}) == 6
    assert not currents(few, seed=2).items() & more.items()


def test_a_row_can_be_repeated_alone_from_its_seed():
    (row,) = tr.sweep(tr.Engine(), {"load": [0.5]}, **QUICK).records()
    options = {name: value for name, value in QUICK.items() if name != "job"}
    alone = tr.simulate(tr.Engine(load=0.5), seed=row["seed"], **options)
    assert (row["current"], row["current_error"]) == (alone.current.value, alone.current.error)


def test_a_failed_point_keeps_its_reason_and_the_rest_go_on(monkeypatch):
    solve = Solve.run
    monkeypatch.setattr(
        Solve, "run", lambda job, e, s: 1 / 0 if e.cold == 0.5 else solve(job, e, s)
    )
    result = tr.sweep(tr.Engine(), {"temperature.cold": [-1, 0.5, 1]})
    frame = result.to_frame()
    assert list(frame["status"]) == ["failed", "failed", "done"]
    assert "must be positive" in frame["failure"][0]
    assert frame["failure"][1].startswith("ZeroDivisionError")
    assert frame["current"].dtype == float
    assert list(frame["current"].isna()) == [True, True, False]
    assert "2 failed" in result.summary().headline


def test_a_sweep_in_which_every_point_fails_is_an_error(cli, write):
    run = cli("sweep", write("[sweep]\nload = [0, 1]\n[run]\njob = 'simulate'\ndt = 50"))
    assert run.status == 2
    assert "Every point failed" in run.err


def test_swept_tables_are_found_beside_the_study_and_keep_their_column_and_scale(write, tmp_path):
    for name, top in (("=a.csv", 2), ("b.csv", 3)):
        write(f"x,other,T\n0,9,1\n0.25,9,{top}\n1,9,1\n", name)
    study = write(
        "[temperature]\nprofile = 'table'\nfile = 'b.csv'\ncolumn = 'T'\nscale = 2\n"
        "[sweep]\n'temperature.file' = ['=a.csv', 'b.csv']"
    )
    rows = tr.sweep(study, output=tmp_path / "out").records()
    alone = tr.solve(tr.Engine(temperature=tr.table([0, 0.25, 1], [2, 4, 2])))
    assert rows[0]["current"] == pytest.approx(alone.current, rel=1e-10)
    with (tmp_path / "out" / "results.csv").open() as file:
        assert next(csv.DictReader(file))["temperature.file"] == "'=a.csv"  # not a formula

    write("x,other,T\n0,9,1\n0.25,9,5\n1,9,1\n", "=a.csv")
    with pytest.raises(tr.InputError, match="table files"):
        tr.sweep(study, output=tmp_path / "out")


def test_verdicts_allow_for_the_number_of_points(monkeypatch):
    from compare.validation import sequential

    shared, threshold = set(), sequential.threshold
    monkeypatch.setattr(
        sequential, "threshold", lambda n, *rest: shared.add(n) or threshold(n, *rest)
    )
    loose = {"job": "validate", "tolerance": 0.05, "density_tolerance": 0.05, "seed": 1}
    result = tr.sweep(tr.Engine(), {"temperature.cold": [1, -1, -2]}, **loose)
    assert shared == {2 * 3}  # the current and the density, at three points
    assert [row["verdict"] for row in result.records()] == ["agree", None, None]
    assert result.verdict == "inconclusive"


def test_an_optimum_can_be_validated():
    run = {"job": "optimize", "over": "barrier", "validate": True, "tolerance": 0.05, "seed": 1}
    result = tr.sweep(tr.Engine(), {"load": [0.1]}, **run)
    (row,) = result.records()
    assert result.verdict == "agree"
    assert row["current_exact"] == pytest.approx(row["value"], rel=1e-9)


def test_a_better_neighbour_rejects_an_optimum(monkeypatch):
    too_low = Candidate(tr.Engine(), residual=0.0, converged=True)
    monkeypatch.setattr("analytic.design.optimize.best_scalars", lambda problem: too_low)
    run = {"job": "optimize", "over": "barrier", "validate": True, "tolerance": 0.05, "seed": 1}
    (row,) = tr.sweep(tr.Engine(), {"load": [0.25]}, **run).records()
    assert (row["current_verdict"], row["verdict"]) == ("agree", "disagree")
    assert "higher barrier" in row["notes"]


def test_one_disagreement_decides_the_exit_status(cli, write):
    study = write(
        "[sweep]\nconvention = [1, 0]\n[run]\njob = 'validate'\nseed = 1\nsimulate-as = 'ito'\n"
        "tolerance = 0.05\ndensity-tolerance = 0.05"
    )
    run = cli("sweep --json", study)
    assert [row["verdict"] for row in run.json["rows"]] == ["agree", "disagree"]
    assert (run.status, run.json["verdict"]) == (1, "disagree")


@pytest.mark.parametrize("job", ["solve", "simulate", "validate", "optimize"])
def test_the_example_of_each_job_runs(cli, tmp_path, job):
    run = cli("sweep --json --output out", shutil.copy(EXAMPLES / f"{job}.toml", tmp_path))
    assert (run.status, run.json["job"], run.json["failed"]) == (0, job, 0)
    table = pd.read_csv(tmp_path / "out" / "results.csv")
    main = "value" if job == "optimize" else "current"
    assert list(table[main]) == pytest.approx([row[main] for row in run.json["rows"]], rel=1e-12)
    assert len(table) == run.json["points"]
    assert "data:image/png" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for number, best in tr.load_sweep(tmp_path / "out").optima.items():
        assert tr.solve(best).power == pytest.approx(table["value"][number], rel=1e-8)


def test_the_picture_follows_the_longest_axis_and_leaves_a_gap_at_a_failure():
    values = {"temperature.cold": [1.5, -1, 0.5], "convention": [0, 1]}
    result = tr.sweep(tr.Engine(temperature="linear"), values)
    curve = tr.plot(result).axes[0].lines[1]
    expected = result.to_frame().query("convention == 1").sort_values("temperature.cold")
    assert list(curve.get_xdata()) == [-1, 0.5, 1.5]
    assert curve.get_ydata() == pytest.approx(expected["current"].to_numpy(), nan_ok=True)


def test_many_curves_get_a_colour_bar_instead_of_a_legend():
    figure = tr.plot(tr.sweep(tr.Engine(), {"load": range(14), "friction": range(1, 14)}))
    assert not figure.legends
    assert figure.axes[-1].get_ylabel() == "friction"
    assert len(figure.axes[0].collections[0].get_segments()) == 13


def test_a_swept_optimum_says_when_it_is_not_an_engine():
    result = tr.sweep(tr.Engine(), {"load": [0.25]}, job="optimize", objective="entropy-production")
    (row,) = result.records()
    assert row["best_current"] < 0
    assert "runs backwards" in row["notes"]
    assert "runs backwards" in " ".join(result.summary().notes)
    assert "best barrier" not in result.summary().grids[0].columns


@pytest.mark.parametrize(
    "text",
    [
        '[sweep]\nload = {from = 0, to = 1, points = 2}\n[run]\njob = "simulate"\ntime = 0.1',
        '[temperature]\nfile = "T.csv"\ncolumn = 2\n[sweep]\ntemperature.column = [2, 3]',
        '[temperature]\nfile = "T.csv"\ncolumn = 3\n[sweep]\ntemperature.file = ["T.csv"]',
    ],
)
def test_the_study_file_in_the_report_gives_the_same_numbers(text, write, tmp_path):
    (tmp_path / "T.csv").write_text("0,2,3\n0.5,1,1\n1,1.5,2\n")
    first = tr.sweep(write(text))
    tr.save_result(first, tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    shown = html.unescape(re.search(r"study file</summary><pre>(.*?)</pre>", page, re.S)[1])
    assert not first.failed
    assert tr.sweep(write(shown)).records() == first.records()
