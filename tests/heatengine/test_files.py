import json
from pathlib import Path

import numpy as np
import pytest

from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.io.engine_file import load_engine, save_engine
from heatengine.io.storage import csv_text, json_text, write_atomic
from heatengine.shapes import potentials, temperatures
from heatengine.shapes.custom import formula, table

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_step_example_is_the_default_engine():
    assert load_engine(EXAMPLES / "step.toml") == Engine()


def test_table_is_found_beside_the_engine_file_and_kept_in_kelvin():
    engine = load_engine(EXAMPLES / "table.toml")
    assert (engine.length, engine.hot, engine.cold) == pytest.approx((8, 450, 300))
    assert engine.thermal_energy.value(0.25) == pytest.approx(450 * 0.008314462618)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(("name", "a"), [("Itô", 1), ("Hänggi-Klimontovich", 0)])
def test_resaved_engine_file(tmp_path, encoding, newline, name, a):
    lines = [
        f'Convention = "{name}"',
        "[Temperature]",
        'profile = "Linear"',
        "HOT = 3",
        "switch=0.2",
    ]
    (tmp_path / "e.toml").write_bytes(newline.join(lines).encode(encoding))
    expected = Engine(temperature=temperatures.linear(3), convention=a)
    assert load_engine(tmp_path / "e.toml") == expected


@pytest.mark.parametrize(
    "engine",
    [
        Engine(potentials.sinusoidal(1e-20), "compensating", 0, 0.3, 1e-6, 1e-8, 1.38e-23),
        Engine(formula("abs(x - L/2)", [0.5], scale=3), formula("2 - x/L")),
        Engine(temperature=table([0, 1, 1, 3], [2, 2, 1, 1.5], hot=9, cold=0.5)),
    ],
)
def test_saved_engine_loads_unchanged(tmp_path, engine):
    save_engine(engine, tmp_path / "e.toml")
    loaded = load_engine(tmp_path / "e.toml")
    assert loaded == engine
    assert (loaded.hot, loaded.cold) == (engine.hot, engine.cold)


def test_function_is_saved_as_a_table_with_its_jumps(tmp_path):
    engine = Engine(lambda x: np.sin(2 * np.pi * x), lambda x: np.exp(x) + (x > 1 / 3))
    save_engine(engine, tmp_path / "e.toml")
    curve, s = load_engine(tmp_path / "e.toml").thermal_energy, np.linspace(0, 1, 101)
    assert curve.value(s) == pytest.approx(engine.thermal_energy.value(s), rel=1e-7)
    assert curve.jumps()[0] == pytest.approx([0, 1 / 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[temperature]\ncold = -5", r"e\.toml: temperature.cold is -5"),
        ("lode = 1", "Did you mean 'load'"),
        ("[potential]\nload = 1", "at the top"),
        ("load = 1\nLoad = 2", "twice"),
        ("load = nan", "finite"),
        ("load = '1 pN'", "without quotes or units"),
        ("load = 0,25", "decimal point"),
        ("convention = ito", "in quotes"),
        ("convention = “ito”", "straight quotes"),
        ("potential = 2", "must be a section"),
        ("[potential]\nformula = 'x'\nbarrier = 2", "use `scale`"),
        ("[potential]\nshape = 'triangular'\nformula = 'x'", "belongs to a formula"),
        ("[temperature]\nx = [0, 1]", "both the lists"),
        ("[temperature]\nx = [0, 1]\nvalues = [1, 'a']", "values holds 'a'"),
        ("[temperature]\nx = [0, 1]\nvalues = [1]", "equal length"),
        ("[temperature]\nfile = 'T.csv'", "T.csv: no such file"),
        ("[temperature]\nfile = '.'", "Cannot read"),
    ],
)
def test_bad_engine_file(tmp_path, text, message):
    (tmp_path / "e.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_engine(tmp_path / "e.toml")


def test_write_replaces_whole_files_and_leaves_no_draft(tmp_path):
    path = tmp_path / "new" / "a.txt"
    write_atomic(path, "first")
    write_atomic(path, b"second")
    with pytest.raises(InputError, match="Cannot write"):
        write_atomic(path / "below-a-file", "third")
    assert [file.read_text() for file in path.parent.iterdir()] == ["second"]


def test_json_is_strict():
    document = {"a": np.array([1.5, np.inf]), "b": (np.int64(2), float("nan"))}
    assert json.loads(json_text(document)) == {"a": [1.5, None], "b": [2, None]}


def test_csv_defuses_formulas_but_not_negative_numbers():
    assert csv_text([{"a": "=1+1"}, {"b": np.float64(-0.1)}]) == "a,b\n'=1+1,\n,-0.1\n"
