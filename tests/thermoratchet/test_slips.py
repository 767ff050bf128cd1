"""A newcomer's slips are named for what they are, and never passed over or blamed on the run."""

import numpy as np
import pytest

import thermoratchet as tr
from compare.studies.trend import largest_dt
from heatengine.results import Summary, TextTable
from thermoratchet.cli.terminal import print_summary


def test_only_its_sweep_writes_to_a_sweeps_folder(cli, tmp_path):
    (tmp_path / "s.toml").write_text("[sweep]\nload = [0, 0.1]\n")
    assert cli("sweep s.toml --output run").status == 0
    before = {path: path.read_bytes() for path in (tmp_path / "run").iterdir()}
    for command in ("solve", "validate", "figures"):
        run = cli(f"{command} --output run")
        assert run.status == 2
        assert "holds a sweep" in run.err
    for other in (tr.solve(tr.Engine()), tr.sweep(tr.Engine(), {"load": [1, 2]})):
        with pytest.raises(tr.InputError, match="holds a sweep"):
            tr.save_result(other, "run")
    assert before == {path: path.read_bytes() for path in (tmp_path / "run").iterdir()}


@pytest.mark.parametrize("length, invented", [(360, True), (7, False)])
def test_a_mostly_invented_ring_is_called_so(length, invented):
    (note,) = tr.Engine(tr.table([0, 3, 6], [0, 2, 1]), length=length).notes
    assert ("invented" in note, "units" in note) == (invented, invented)


@pytest.mark.parametrize(
    "line", ["solve --profile linear --profile exponential", "validate --hot=3 --hot 4"]
)
def test_a_repeated_flag_is_refused(cli, line):
    run = cli(line)
    assert run.status == 2
    assert "is given 2 times" in run.err


@pytest.mark.parametrize("flag", ["--dt 3", "--burn-in 2"])
def test_a_histogram_has_no_time(cli, tmp_path, flag):
    np.savetxt(tmp_path / "h.txt", np.c_[np.arange(0.025, 1, 0.05), np.arange(100, 120)])
    run = cli(f"check --data h.txt {flag}")
    assert run.status == 2
    assert "is for trajectories, and these data read as a histogram" in run.err


@pytest.mark.parametrize("key", ["potential.peak", "temperature.switch", "temperature.offset"])
def test_a_key_that_the_shape_ignores_is_not_swept(key):
    with pytest.raises(tr.InputError, match="would change nothing"):
        tr.sweep(tr.Engine("sinusoidal", "linear"), {key: [0.2, 0.5]})


def test_a_key_that_one_swept_shape_uses_is_swept():
    values = {"potential.shape": ["triangular", "sinusoidal"], "potential.peak": [0.2, 0.5]}
    assert tr.sweep(tr.Engine("sinusoidal"), values).failed == 0


@pytest.mark.parametrize(
    "spoil, cause",
    [
        (np.rint, "rounded to steps of 1,"),
        (lambda x: x * 1e3, "units"),
        (lambda x: x / 1e3, "units"),
    ],
)
def test_wrong_digits_and_units_are_named(spoil, cause):
    engine = tr.Engine(potential=0, temperature=1, load=0)
    paths = np.random.default_rng(1).normal(0, 0.02**0.5, (400, 32)).cumsum(axis=0)
    assert tr.check(engine, paths, dt=0.01).verdict != "disagree"
    with pytest.raises(tr.InputError, match=cause):
        tr.check(engine, spoil(paths), dt=0.01)


def test_noise_is_not_interpolated():
    dt, bias, error = np.array([[1, 2, 4], [0, 0, 0.0134], [0.004, 0.0053, 0.0062]])
    assert largest_dt(dt, bias, error, 0.01, None) == (1, "at least")


@pytest.mark.parametrize("text, rounded", [("sin(x)", True), ("sin(x) + x/10", False)])
def test_a_tiny_tilt_suggests_a_rounded_length(text, rounded):
    with pytest.raises(tr.InputError, match="into `load`") as refusal:
        tr.Engine(tr.formula(text), length=6.283)
    assert ("is rounded" in str(refusal.value)) == rounded


@pytest.mark.parametrize(
    "name, rest",
    [
        *(
            (name, ())
            for name in ("solve", "simulate", "validate", "optimize", "conventions", "convergence")
        ),
        *((name, ("current",)) for name in ("barrier_derivative", "load_derivative")),
        ("temperature_gradient", ("current",)),
        ("check", ("data.npy",)),
        ("save_engine", ("copy.toml",)),
    ],
)
def test_a_file_name_is_not_an_engine(name, rest):
    with pytest.raises(tr.InputError, match="load_engine"):
        getattr(tr, name)("engine.toml", *rest)


@pytest.mark.parametrize("columns", [40, 80])
def test_a_value_stays_beside_its_error(capsys, monkeypatch, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    cell = "0.114020 ± 0.000087123"
    grid = TextTable("", ["quantity", "a", "b", "c"], [["entropy production", cell, cell, cell]])
    print_summary(Summary("", [grid], ["x" * (columns - 11) + " " + cell]))
    assert capsys.readouterr().out.count(cell) == 4


@pytest.mark.parametrize("load, negative", [(0, False), (3, True)])
def test_a_ranking_says_when_currents_are_negative(load, negative):
    study = tr.conventions(tr.Engine(load=load), points=2, simulate=False, designs=False)
    assert any("currents are negative" in note for note in study.summary().notes) == negative
