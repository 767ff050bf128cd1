"""`thermoratchet optimize`, as a user runs it."""

import subprocess
import sys

import pytest

import thermoratchet as tr


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--objective power --over temperature,barrier,load --potential sinusoidal", "power"),
        ("--objective efficiency --smoothness 0.01 --fixed-ends --length 3", "efficiency"),
        ("--objective shannon-entropy", "shannon_entropy"),
    ],
)
def test_the_written_optimum_is_an_engine_file_with_the_same_value(cli, flags, name):
    found = cli(f"optimize {flags} --output best.toml --json")
    assert found.status == 0
    assert found.json["converged"] is True
    assert len(found.json["temperature"]["x"]) == len(found.json["temperature"]["values"])
    assert cli("solve best.toml --json").json[name] == pytest.approx(found.json["value"], rel=1e-12)


def test_hot_and_cold_bound_a_formula(cli, tmp_path):
    tr.save_engine(tr.Engine(temperature=tr.formula("1.5 + 0.5*sin(2*pi*x)")), tmp_path / "e.toml")
    found = cli("optimize e.toml --objective efficiency --hot 4 --cold 1 --json")
    assert found.json["value"] == pytest.approx(0.75)


def test_validation_is_reported_and_drawn(cli, tmp_path):
    found = cli("optimize --over barrier --validate --tolerance 0.02 --seed 1 --report out --json")
    assert (found.status, found.json["validation"]["verdict"]) == (0, "agree")
    assert len(list((tmp_path / "out").glob("*.png"))) == 1


def test_the_picture_shows_the_profile_and_each_variable():
    best = tr.optimize(tr.Engine(), "power", over="temperature,barrier,load")
    axes = tr.plot(best).axes
    assert axes[0].lines[0].get_ydata().tolist() == [2, 2, 1, 1]
    assert [panel.get_xlabel() for panel in axes[2:4]] == ["barrier", "load"]


def test_the_engine_file_is_not_overwritten(cli, tmp_path):
    tr.save_engine(tr.Engine(), tmp_path / "e.toml")
    refused = cli("optimize e.toml --output e.toml")
    assert refused.status == 2
    assert tr.load_engine(tmp_path / "e.toml") == tr.Engine()


@pytest.mark.parametrize(
    "flag", ["--max-seconds -1", "--tolerance 2", "--tolerance nan", "--seed -1", "--threads 0"]
)
def test_bad_simulation_settings_are_refused_without_validate(cli, flag):
    assert cli(f"optimize {flag}").status == 2


def test_python_and_the_command_default_to_the_current(cli):
    best = tr.optimize(tr.Engine())
    assert (best.objective, best.value) == (
        "current",
        cli("optimize --seed 3 --json").json["value"],
    )


def test_a_potential_is_written_and_drawn_with_its_density(cli, tmp_path):
    found = cli("optimize --over potential --max-force 20 --output best.toml --json").json
    assert cli("solve best.toml --json").json["current"] == pytest.approx(found["value"], rel=1e-12)
    axes = tr.plot(tr.optimize(tr.Engine(), over="potential", max_force=20)).axes
    assert axes[0].lines[0].get_ydata().tolist() == found["potential"]["values"]
    assert axes[2].get_ylabel() == "density $P$"


def test_both_bounds_can_be_swept():
    forces = tr.sweep(tr.Engine(), {"max_force": [4, 20]}, job="optimize", over=["potential"])
    assert [row["value"] for row in forces.records()] == pytest.approx([0.923965, 1.93976], 1e-5)
    gradients = tr.sweep(tr.Engine(), {"max_gradient": [5, 50]}, job="optimize", cells=200)
    gentle, steep = (row["value"] for row in gradients.records())
    assert gentle < steep < 0.93


def test_a_sweep_loads_no_optimiser_until_it_needs_one():
    code = "import sys, compare.sweep.jobs; sys.exit('scipy.optimize' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
