"""The public names, and what importing them costs."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import thermoratchet as tr
from thermoratchet.shadowing import PACKAGES

ROOT = Path(tr.__file__).parent.parent
RELEASED = """
Assessment Audit Chart ConventionStudy Convergence Engine Estimate FigureSet InputError Interrupted
Optimum Simulation Solution StoredResult Sweep Validation Verdict barrier_derivative check claims
compensating conventions convergence exponential figures formula function linear load_derivative
load_engine load_result load_sweep optimize piecewise plot read_table save_engine save_result
simulate sinusoidal solve sweep table temperature_gradient triangular validate
"""


def test_no_released_name_has_gone():
    assert set(RELEASED.split()) <= set(tr.__all__)


def test_type_checkers_see_the_names_that_python_does():
    """A stub exports only what it imports in the form `name as name`."""
    stub = ast.parse((ROOT / "thermoratchet/__init__.pyi").read_text(encoding="utf-8"))
    exported = [node.asname for node in ast.walk(stub) if isinstance(node, ast.alias)]
    assert sorted(exported) == tr.__all__


@pytest.mark.parametrize("name", tr.__all__)
def test_every_name_loads_and_is_documented(name):
    assert getattr(tr, name).__doc__
    assert name in dir(tr)


def test_an_unknown_name_is_an_attribute_error():
    assert not hasattr(tr, "solved")


def test_sinusoidal_is_a_potential_or_a_temperature():
    engine = tr.Engine(tr.sinusoidal(barrier=3), tr.sinusoidal(hot=4, cold=2))
    assert engine.potential_energy.value(0.5) == pytest.approx(3)
    assert engine.thermal_energy.value(0.25) == pytest.approx(4)
    for ambiguous in ({}, {"barrier": 1, "hot": 2}):
        with pytest.raises(tr.InputError, match="barrier= for a potential"):
            tr.sinusoidal(**ambiguous)


@pytest.mark.parametrize(
    "command, unneeded",
    [
        ("--help", {"numpy", "pydantic", "rich"}),
        ("solve", {"numba", "pandas", "matplotlib", "jinja2"}),
    ],
)
def test_quick_commands_leave_slow_libraries_unloaded(command, unneeded):
    script = f"import sys; from thermoratchet.cli.main import main; main([{command!r}])\n"
    script += "print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, check=True)
    assert not unneeded & set(run.stdout.decode().splitlines()[-1].split())


def run_beside_own_files(folder, monkeypatch, *arguments):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("package", PACKAGES)
def test_a_users_file_that_hides_a_package_is_named_and_not_run(package, tmp_path, monkeypatch):
    (tmp_path / f"{package}.py").write_text("print('I ran')")
    command = run_beside_own_files(tmp_path, monkeypatch, "-m", "thermoratchet", "solve")
    script = run_beside_own_files(tmp_path, monkeypatch, "-c", "from thermoratchet import Engine")
    assert command.returncode == 2
    for run in (command, script):
        assert f"{package}.py hides" in run.stderr
        assert run.stdout == ""


def test_a_folder_of_pictures_called_figures_hides_nothing(tmp_path, monkeypatch):
    (tmp_path / "figures").mkdir()
    run = run_beside_own_files(tmp_path, monkeypatch, "-c", "from thermoratchet import plot")
    assert run.returncode == 0, run.stderr
