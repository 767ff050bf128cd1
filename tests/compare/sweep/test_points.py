"""A point of a sweep is the engine that `solve` reads from the same keys, with its own options."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from hypothesis import HealthCheck, assume, event, given, settings
from hypothesis import strategies as st
from scipy.integrate import dblquad

import thermoratchet as tr
from compare.sweep import tables
from compare.sweep.study_file import load_study

HERE = Path(__file__).parent
BUTTIKER = HERE.parents[2] / "examples/studies/buttiker.toml"
PERIODS = (
    'load = 0.05\n[temperature]\nfile = "L8.csv"\n[sweep]\ntemperature.file = ["L8.csv", "L6.csv"]'
)
QUICK = "[run]\njob = 'simulate'\nseed = 1\nwalkers = 64\ntime = 0.2\n"


@pytest.fixture
def steps(write):
    """Tables of a hot half and a cold half, 8 and 6 long."""
    for length in (8, 6):
        rows = f"0,2,3\n{length / 2},2,3\n{length / 2},1,1\n{length},1,1\n"
        write("x,T,other\n" + rows, f"wide{length}.csv")
        write("x,T\n" + rows.replace(",3\n", "\n").replace(",1,1", ",1"), f"L{length}.csv")


def currents(result):
    return [row["current"] for row in result.records()]


def test_each_swept_table_has_its_own_length(steps, write, cli):
    result = tr.sweep(write(PERIODS))
    assert currents(result)[1] == pytest.approx(0.0244933, abs=5e-8)
    assert [row["length"] for row in result.records()] == [8, 6]
    shown = " ".join(cli("sweep study.toml").out.split())
    assert "Unless swept: triangular potential (barrier 2), table temperature" in shown
    assert "each point has that of its table" in shown


def test_a_key_in_another_case_is_not_lost(write):
    write("x,T\n0,.2\n.5,.2\n.5,.1\n1,.1\n", "A.csv")
    study = write(
        '[temperature]\nfile = "A.csv"\nScale = 10\n[sweep]\ntemperature.file = ["A.csv"]'
    )
    assert currents(tr.sweep(study)) == pytest.approx([0.923965], abs=5e-7)


def test_the_tables_of_a_study_may_be_in_any_case(write):
    text = "[Sweep]\nPotential.Barrier = {From = 1, TO = 2, Points = 2}\nDT = [1e-3]\n"
    text += "[RUN]\nJob = 'simulate'\nSeed = 1\nBurn-In = 1"
    assert load_study(write(text)).to_dict() == load_study(write(text.lower())).to_dict()


# For each kind of section, the values that its keys may take. None leaves the key out.
SECTIONS = {
    "potential": [
        {"shape": [None, "triangular", "sinusoidal"], "barrier": [None, 1, 3], "peak": [None, 0.3]},
        {"formula": ["k*sin(2*pi*x/L)", "k*cos(2*pi*x/L)"], "scale": [None, 2, -1]},
    ],
    "temperature": [
        {
            "profile": [None, "piecewise", "linear", "compensating"],
            "hot": [None, 3, 4],
            "switch": [None, 0.2, 0.7],
        },
        {"formula": ["2 + k*x/L", "k + x/L"], "breaks": [None, [0.5]], "scale": [None, 2]},
        {"file": ["L8.csv", "L6.csv"], "scale": [None, 2, 3], "hot": [None, 9]},
        {"file": ["wide8.csv", "wide6.csv"], "column": ["T", 3], "x_column": [None, "x", 1]},
    ],
    "": [{"length": [None, None, 8, 9], "load": [None, 0, 0.1], "convention": [None, 0.5, "ito"]}],
    "parameters": [{"k": [1, 2]}],
}


@st.composite
def studies(draw):
    """Dotted keys with their values, and some of them with two values to sweep."""
    fixed, swept = {}, {}
    for section, kinds in SECTIONS.items():
        if section == "parameters" and not any(key.endswith("formula") for key in fixed):
            break  # a parameter that no formula uses is refused
        for name, values in draw(st.sampled_from(kinds)).items():
            key, choices = f"{section}.{name}".lstrip("."), [v for v in values if v is not None]
            if (value := draw(st.sampled_from(values))) is not None:
                fixed[key] = value
            if name != "breaks" and len(swept) < 4 and draw(st.integers(0, 2)) == 0:
                swept[key] = draw(st.permutations(choices))
    assume(swept)
    return fixed, swept, draw(st.sampled_from([str, str.title, str.upper]))


def as_document(keys, case):
    document = {}
    for key, value in keys.items():
        section, _, name = key.rpartition(".")
        place = document.setdefault(case(section), {}) if section else document
        place[name if section == "parameters" else case(name)] = value
    return document


def outcome(read):
    try:
        return read().to_dict()
    except tr.InputError:
        return "refused"


@settings(
    max_examples=100, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(studies())
def test_a_point_is_the_engine_of_the_file_with_its_keys(steps, write, study):
    fixed, swept, case = study
    document = as_document(fixed, case) | {case("sweep"): as_document(swept, case)}
    try:
        plan = load_study(write(tomli_w.dumps(document)))
    except tr.InputError as error:
        alone = write(tomli_w.dumps(as_document(fixed, case)), "engine.toml")
        assert "change nothing" in str(error) or outcome(lambda: tr.load_engine(alone)) == "refused"
        return
    reported = load_study(write(tomli_w.dumps(plan.to_file()), "reported.toml"))
    for point in plan.points():
        file = write(tomli_w.dumps(as_document(fixed | point, case)), "engine.toml")
        expected = outcome(lambda: tr.load_engine(file))  # noqa: B023
        event("refused" if expected == "refused" else "valid")
        assert outcome(lambda: plan.engine_at(point)) == expected  # noqa: B023
        assert outcome(lambda: reported.engine_at(point)) == expected  # noqa: B023


def test_tables_are_read_once_so_an_edit_during_the_run_changes_no_row(
    steps, write, tmp_path, monkeypatch
):
    study = write(PERIODS + "\nfriction = [1, 2, 3]")
    expected, read = currents(tr.sweep(study)), []
    monkeypatch.setattr(
        tables, "read_table", lambda *a: read.append(a[0].name) or tr.read_table(*a)
    )

    def edit(_done, _doing):
        write("x,T\n0,5\n3,1\n6,5\n", "L6.csv")

    assert currents(tr.sweep(study, output=tmp_path / "out", progress=edit)) == expected
    assert read == ["L8.csv", "L6.csv"]
    with pytest.raises(tr.InputError, match="table files"):
        tr.sweep(study, output=tmp_path / "out")


def test_a_table_edited_as_it_is_read_is_refused(steps, write, monkeypatch):
    def read_then_edit(path, *columns):
        table = tr.read_table(path, *columns)
        path.write_text(path.read_text() + "\n")
        return table

    monkeypatch.setattr(tables, "read_table", read_then_edit)
    with pytest.raises(tr.InputError, match="changed while"):
        tr.sweep(write(PERIODS))


def test_stating_the_length_that_a_table_gave_makes_another_study(steps, write, tmp_path):
    tr.sweep(write(PERIODS), output=tmp_path / "out")
    with pytest.raises(tr.InputError, match="their lengths"):
        tr.sweep(write("length = 8\n" + PERIODS), output=tmp_path / "out")


@pytest.mark.parametrize(("name", "redone"), [("periods", [2]), ("scale", [0, 1, 2])])
def test_only_the_wrong_rows_of_the_first_release_are_run_again(tmp_path, name, redone):
    """Never regenerate these folders. Each holds three of four points."""
    home = shutil.copytree(HERE / "stored-tables-0.1.0", tmp_path / "stored")
    study, folder = home / f"{name}.toml", home / name
    assert "Run the sweep again" in tr.load_sweep(folder).notes[-1]
    for _ in range(2):
        resumed = tr.sweep(study, output=folder)
        assert currents(resumed) == pytest.approx(currents(tr.sweep(study)), rel=1e-10)
    added = map(json.loads, (folder / "points.jsonl").read_text().splitlines()[3:])
    assert [row["point"] for row in added if "failure" not in row] == [*redone, 3]
    assert "Run the sweep again" not in str(tr.load_sweep(folder))


@pytest.mark.parametrize("key", ["dt", "run.dt", "'run.dt'"])
def test_the_time_step_can_be_swept(write, key):
    text = f"[sweep]\n{key} = [1e-3, 5e-4]\nwalkers = {{from = 64, to = 128, points = 2}}\n"
    result = tr.sweep(write(text + "scheme = ['Euler']\n" + QUICK))
    assert [(row["run.dt"], row["run.walkers"]) for row in result.records()] == [
        (dt, walkers) for dt in (1e-3, 5e-4) for walkers in (64, 128)
    ]
    for row in result.records():
        alone = tr.simulate(
            tr.Engine(), dt=row["run.dt"], walkers=row["run.walkers"], time=0.2, seed=row["seed"]
        )
        assert (row["dt"], row["current"]) == (alone.dt, alone.current.value)
    assert "Options: time 0.2." in result.summary().notes


def test_a_swept_option_is_stored_and_reported(write, tmp_path):
    study = write("[sweep]\ncontrol-variate = [false, true]\n" + QUICK)
    first = tr.sweep(study, output=tmp_path / "out")
    assert [row[0] for row in first.summary().grids[0].rows] == ["False", "True"]
    assert tr.load_sweep(tmp_path / "out").records() == first.records()
    assert tr.sweep(write(tomli_w.dumps(first.study.to_file()))).records() == first.records()


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        ("dt = [1e-3]", "", "option of the solve job"),
        ("bins = [10, 20]", "", "change nothing"),
        ("dt = [-1]\n" + QUICK, "", "run.dt is -1"),
        ("walkers = [100.5]\n" + QUICK, "", "run.walkers is 100.5"),
        ("dt = [1e-3]\nrun.dt = [1e-4]\n" + QUICK, "", "swept twice"),
        ("seed = [1, 2]\n" + QUICK, "", "a seed of its own"),
        ("job = ['solve']", "", "columns"),
        ("parameters.phase = [1]", "", "phase"),
        ("load = [1]\n[Sweep]\nlength = [1]", "", "given twice"),
        ("load = [1]\n[run]\nseed = 1\nSeed = 2", "", "given twice"),
        ("load = [1]", "--set Load=2", "because it is swept"),
        ("dt = [1e-3]\n" + QUICK, "--set run.dt=1e-4", "because it is swept"),
        ("load = [1]", "--set fricton=2", "friction"),
        ("load = [1]", "--set sweep.load=2", "[sweep]"),
    ],
)
def test_a_key_that_cannot_be_swept_or_set_is_refused(cli, write, text, flags, words):
    run = cli(f"sweep {flags}", write(f"[sweep]\n{text}"))
    assert run.status == 2
    assert words in run.err


def test_set_changes_the_engine_and_the_run(cli, write):
    changed = "--set potential.barrier=3 --set run.walkers=128 --set run.seed=2"
    run = cli(f"sweep --json {changed}", write("[sweep]\nload = [0]\n" + QUICK))
    written = QUICK.replace("64", "128").replace("seed = 1", "seed = 2")
    study = write("potential.barrier = 3\n[sweep]\nload = [0]\n" + written)
    assert run.json["rows"] == tr.sweep(study).records()


def test_a_swept_load_is_not_called_a_default_and_each_table_has_its_notes(steps, write):
    engine = tr.Engine(temperature=tr.linear(hot=400, cold=300))
    assert "default load" in " ".join(tr.sweep(engine, {"friction": [1]}).notes)
    assert "default load" not in " ".join(tr.sweep(engine, {"load": [1]}).notes)
    write("x,T\n0,5\n3,1\n6,3\n", "L6.csv")
    assert "With temperature.file = L6.csv: The ends" in " ".join(tr.sweep(write(PERIODS)).notes)


def test_the_engine_shown_is_one_that_was_run():
    shown = str(tr.sweep(tr.Engine(), {"temperature.formula": ["1 + x", "2 + x"], "load": [1]}))
    assert "formula temperature" in shown
    assert "piecewise" not in shown and "default" not in shown


def test_what_is_swept_need_not_be_given_twice(steps, write):
    text = "potential.formula = 'k*sin(2*pi*x/L)'\ntemperature.column = 'other'\n[sweep]\n"
    result = tr.sweep(write(text + "parameters.k = [1, 2]\ntemperature.file = ['wide6.csv']"))
    alone = tr.Engine(tr.formula("2*sin(2*pi*x/L)"), tr.table([0, 3, 3, 6], [3, 3, 1, 1]))
    assert currents(result)[1] == pytest.approx(tr.solve(alone).current, rel=1e-10)


def test_figures_keep_a_load_that_is_set(cli):
    line = "figures --only barrier --no-simulate --json"
    flag, setting = (cli(f"{line} {load}").json for load in ("--load 0.1", "--set load=0.1"))
    assert flag["figures"] == setting["figures"] != cli(line).json["figures"]


def buttiker_current(phase, height=1.0, depth=0.5):
    """J = (1 − e^−A)/∫₀¹dx∫ₓ^(x+1)dy e^(φ(y) − φ(x))/T(x), with φ = ∫U′/T in closed form."""

    def action(x):
        angle = 2 * np.pi * x
        beat = np.cos(2 * angle - phase) / 4 - angle * np.sin(phase) / 2
        return height * (depth * beat - np.cos(angle))

    def integrand(y, x):
        return np.exp(action(y) - action(x)) * (1 - depth * np.cos(2 * np.pi * x - phase))

    resistance, _ = dblquad(integrand, 0, 1, lambda x: x, lambda x: x + 1, epsabs=1e-11)
    return -np.expm1(-np.pi * height * depth * np.sin(phase)) / resistance


def test_buttikers_current_against_the_phase_takes_five_lines(cli):
    assert len(BUTTIKER.read_text(encoding="utf-8").splitlines()) == 5
    rows = cli("sweep --json", BUTTIKER).json["rows"]
    phases = np.array([row["parameters.phase"] for row in rows])
    assert [row["affinity"] for row in rows] == pytest.approx(np.pi / 2 * np.sin(phases), abs=1e-9)
    expected = [buttiker_current(phase) for phase in phases]
    assert [row["current"] for row in rows] == pytest.approx(expected, abs=1e-9)
    assert max(expected) > 0.5
