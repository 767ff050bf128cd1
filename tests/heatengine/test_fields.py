"""The engine's fields, and what follows from their declaration."""

import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from inspect import signature
from pathlib import Path

import numpy as np
import pytest

import heatengine
from analytic.kinetics.generator import Cells
from compare.data.judging import check
from heatengine.checks import finite
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.fields import Field

FIELDS = {"potential", "temperature", "load", "convention", "length", "friction", "boltzmann"}


def test_a_field_that_a_solver_does_not_list_must_be_at_its_default():
    Engine(load=0).require_support("this solver", FIELDS - {"friction"})
    with pytest.raises(InputError, match=r"friction is 2.0, but this solver .* default, 1.0"):
        Engine(friction=2).require_support("this solver", FIELDS - {"friction"})


@dataclass(frozen=True)
class Heavy(Engine):
    inertia: float = Field(0.0, finite)


@pytest.mark.parametrize(
    "use", [lambda e: Cells(e, np.linspace(0, 1, 9)), lambda e: check(e, np.eye(9), dt=1)]
)
def test_a_field_that_is_merely_declared_is_refused(use):
    Heavy().require_support("this solver", FIELDS)
    with pytest.raises(InputError, match=r"inertia is 2.0, but .* does not support"):
        use(Heavy(inertia=2).replace(load=0))


def test_the_arguments_keep_their_order_and_defaults():
    shown = str(signature(Engine))
    assert shown.startswith("(potential='triangular', temperature='piecewise', load=0.25, conv")


def test_a_field_a_setting_and_a_format_are_each_added_in_one_place(tmp_path):
    package = shutil.copytree(Path(heatengine.__file__).parent, tmp_path / "heatengine")
    for file, before, line in [
        (
            "fields.py",
            "    potential_energy:",
            "inertia: float = Field(0.0, finite, [Flag('inertia', 'M', 'A mass.')])",
        ),
        ("shapes/temperatures.py", "    switch: float", "blur: float = setting(0.0, finite)"),
    ]:
        text = (package / file).read_text("utf-8")
        (package / file).write_text(text.replace(before, f"    {line}\n{before}"), "utf-8")
    (package / "tables/formats/ones.py").write_text(
        "import numpy, heatengine.tables.columns as c\n"
        "recognises = lambda source: source.opening == 'ones'\n"
        "read = lambda source: c.Columns(numpy.array([[0, 1], [7, 1]]))\n"
    )
    (tmp_path / "U").write_text("ones")
    (tmp_path / "e.toml").write_text("inertia = 2\n[potential]\nfile='U'\n[temperature]\nblur = 3")
    script = """
from heatengine.io.engine_file import Engine, load_engine, save_engine
from thermoratchet.cli.options import EngineFlags
assert "inertia" not in Engine().to_dict() and load_engine("e.toml").inertia == 2
engine = EngineFlags("e.toml", inertia=5).engine()
assert "inertia 5" in engine.describe() and engine.temperature.blur == 3
save_engine(engine.override({"temperature.blur": 4}), "saved.toml")
"""
    path = f"import sys; sys.path.insert(1, {str(Path(heatengine.__file__).parents[1])!r})"
    subprocess.run([sys.executable, "-c", path + script], cwd=tmp_path, check=True)
    saved = tomllib.loads((tmp_path / "saved.toml").read_text())
    assert (saved["inertia"], saved["temperature"]["blur"], saved["length"]) == (5, 4, 7)
