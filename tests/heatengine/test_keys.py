"""Parameters, overrides and --set, and the defaults that an engine marks."""

import functools
import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import thermoratchet as tr
from heatengine.io.engine_file import engine_from_dict
from heatengine.overrides import known_key

WAVE = "1.5 + depth*sin(2*pi*x/L + phase)"


def shifted(**parameters):
    return tr.Engine("sinusoidal", tr.formula(WAVE), 0, parameters={"depth": 0.5} | parameters)


def test_a_parameter_is_the_number_written_in_its_place():
    plain = tr.Engine("sinusoidal", tr.formula("1.5 + 0.5*sin(2*pi*x/L + 1.25)"), 0)
    changed = shifted(phase=0).override({"parameters.phase": 1.25})
    assert tr.solve(changed).current == tr.solve(plain).current
    assert changed == shifted(phase=1.25) != shifted(phase=0)
    assert hash(changed) == hash(shifted(phase=1.25))
    assert "depth = 0.5, phase = 1.25" in changed.describe()


def test_parameters_survive_files_json_and_pickles(tmp_path):
    engine = shifted(phase=1)
    tr.save_engine(engine, tmp_path / "e.toml")
    assert tr.load_engine(tmp_path / "e.toml") == engine == pickle.loads(pickle.dumps(engine))
    assert engine_from_dict(json.loads(json.dumps(engine.to_dict()))) == engine
    assert "parameters" not in tr.Engine().to_dict()


def test_parameters_leave_with_the_formula_that_used_them():
    engine = shifted(phase=1)
    assert (
        engine.with_profile("linear").parameters == engine.replace(temperature=1).parameters == {}
    )
    assert engine.override({"temperature.formula": "1 + depth"}).parameters == {"depth": 0.5}


def test_names_keep_their_case_and_have_one_spelling_of_greek():
    engine = tr.Engine(temperature=tr.formula("A + a*µ"), parameters={"A": 1, "a": 2, "µ": 3})
    assert (engine.hot, engine.override({"Parameters.μ": 4}).hot) == (7, 9)


def test_a_barrier_rescales_the_formula_at_its_new_parameters():
    engine = tr.Engine(tr.formula("sin(2*pi*x) + b*sin(4*pi*x)"), parameters={"b": 0})
    assert engine.override({"parameters.b": 3, "potential.barrier": 5}).barrier == pytest.approx(5)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"phse": 1}, r"temperature: Unknown name 'phase'. Did you mean 'phse'.*\[parameters\]"),
        ({"phase": 1, "width": 2}, "parameters.width would change nothing"),
        ({"phase": "1"}, "parameters.phase is '1', but it must be a number"),
        ({"phase": np.inf}, "finite"),
        ({"phase": 1, "E": 2}, "already has a meaning"),
        ({"phase": 1, "a b": 2}, "could not use"),
    ],
)
def test_bad_parameters_are_refused(parameters, message):
    with pytest.raises(tr.InputError, match=message):
        shifted(**parameters)


def test_a_key_has_one_spelling():
    assert known_key("Temperature.X-Column") == "temperature.x_column"
    assert known_key("PARAMETERS.T0") == "parameters.T0"
    with pytest.raises(tr.InputError, match="is a section"):
        known_key("parameters")


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    for length in (6, 8):
        (folder / f"{length}.csv").write_text(f"x,a,b\n0,2,3\n1.5,1,{length}\n{length},2,3\n")
    return folder


def some(**choices):
    optional = {key: st.sampled_from(values) for key, values in choices.items()}
    return st.fixed_dictionaries({}, optional=optional)


BATHS = {"hot": [3, 4], "cold": [0.5, 1]}
FILES = {"file": ["6.csv", "8.csv"], "column": ["a", "b"], "scale": [2, 10]}
FAMILIES = [
    {"profile": ["piecewise", "linear", "compensating"], "switch": [0.2, 0.7], "offset": [2, 3]},
    {"formula": ["2 + x/L", "3"], "breaks": [[0.5], []], "scale": [2, 10]},
    FILES,
]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(data=st.data(), keys=st.sampled_from(FAMILIES))
def test_an_override_is_the_file_with_those_keys_set(tables, data, keys):
    section, changes = (data.draw(some(**keys, **BATHS)) for _ in range(2))
    top, top_changes = (data.draw(some(length=[8, 9], load=[0, 1])) for _ in range(2))
    if section.keys() & {"scale", "breaks", "column", "file"}:
        section = {
            key: keys[key][0] for key in keys.keys() & {"formula", "file", "column"}
        } | section
    start = engine_from_dict(top | {"temperature": section}, tables)
    dotted = top_changes | {f"temperature.{key}": value for key, value in changes.items()}
    try:
        expected = engine_from_dict(top | top_changes | {"temperature": section | changes}, tables)
    except tr.InputError:
        with pytest.raises(tr.InputError):
            start.override(dotted, folder=tables)
    else:
        found = pickle.loads(pickle.dumps(start)).replace().override(dotted, folder=tables)
        assert (found, found.defaulted) == (expected, expected.defaulted)


def test_another_table_brings_its_length_and_keeps_the_rest_of_the_section(tables):
    read = functools.cache(tr.read_table)
    document = {"temperature": {"file": "8.csv", "Column": "b", "Scale": 10}}
    start = engine_from_dict(document, tables, read)
    for _ in range(3):
        other = start.override({"temperature.file": "6.csv"}, folder=tables, read=read)
    assert (other.length, other.hot, read.cache_info().misses) == (6, 60, 2)


def test_what_was_never_set_is_known_but_is_no_part_of_the_engine():
    unset, stated = tr.Engine(), tr.Engine(load=0.25)
    assert (unset, unset.to_dict()) == (stated, stated.to_dict())
    assert "load 0.25 (default)" in unset.override({"temperature.hot": 3}).replace().describe()
    assert "default" not in stated.describe() + unset.override({"load": 0.25}).describe()
    assert unset.notes == ()


def test_defaults_are_named_in_other_units():
    document = {"length": 1e-6, "boltzmann": 1.38e-23, "temperature": {"hot": 400, "cold": 300}}
    (note,) = engine_from_dict(document).notes
    assert "load = 0.25, potential.barrier = 2, friction = 1." in note
    assert "4.53e+13 k_B T" in note
    rest = {"load": 0, "friction": 1e-8, "potential.barrier": 1e-20}
    assert engine_from_dict(document).override(rest).notes == ()


def test_set_overrides_any_key_and_may_complete_the_file(cli, tmp_path, tables):
    (tmp_path / "e.toml").write_text(f"potential = 'sinusoidal'\n[temperature]\nformula = '{WAVE}'")
    run = cli("solve e.toml --set parameters.phase=1 --set parameters.depth=.5 --set Load=0 --json")
    assert run.json["current"] == tr.solve(shifted(phase=1)).current
    (tmp_path / "t.toml").write_text(f"[temperature]\nfile = '{tables / '6.csv'}'")
    run = cli("solve t.toml --set temperature.column=b --barrier 3 --json")
    assert run.json["engine"]["temperature"]["values"] == [3, 6, 3]
    run = cli("solve --set temperature.formula=2 --set temperature.breaks=[0.5] --json")
    assert run.json["engine"]["temperature"]["formula"] == "2"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--set load", "takes KEY=VALUE"),
        ("--set load=0,5", "must be a number"),
        ("--set load=1 --set LOAD=2", "twice"),
        ("--set load=1 --load 2", "both give load"),
        ("--set switch=0.3", "temperature.switch"),
        ("--set parameters.phase=1", "none of the formulas"),
        ("--profile linear --set temperature.switch=0.3", "would change nothing"),
        ("--set temperature.formula=2 --hot 3", "would change nothing"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "validate"])
def test_a_bad_setting_is_refused(cli, command, flags, message):
    run = cli(f"{command} {flags}")
    assert run.status == 2
    assert message in " ".join(run.err.split())
