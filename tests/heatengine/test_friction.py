"""A friction that varies, a diffusivity, and the conventions a and b."""

import json
import pickle

import numpy as np
import pytest

import thermoratchet as tr
from heatengine import conventions
from heatengine.fields import CLASSIC_FIELDS
from heatengine.io.engine_file import engine_from_dict
from thermoratchet.cli.options import EngineFlags

WAVE = tr.formula("2 + sin(2*pi*x)")
S = np.linspace(0.01, 0.99, 41)


def resaved(engine):
    return engine_from_dict(json.loads(json.dumps(engine.to_dict())))


@pytest.mark.parametrize(
    "given",
    [
        tr.formula("where(x < 0.3, 1 + x, 3)"),
        tr.table([0, 0.3, 0.3, 1], [1, 1.3, 3, 3]),
        lambda x: 1 + x if x < 0.3 else 3,
    ],
)
def test_each_form_gives_the_friction_or_the_diffusivity_with_its_jumps(given):
    values, temperature = np.where(S < 0.3, 1 + S, 3), np.where(S < 0.5, 2, 1)
    direct = tr.Engine(friction=given)
    assert direct.friction_curve.value(S) == pytest.approx(values, rel=1e-11)
    assert np.array(direct.friction_curve.jumps()) == pytest.approx(
        np.array([[0, 0.3], [3, 1.3], [1, 3]])
    )
    assert "jumps from 3 to 1 at the seam" in direct.notes[0]
    derived = tr.Engine(diffusivity=given, boltzmann=2)
    assert derived.friction_curve.value(S) == pytest.approx(2 * temperature / values, rel=1e-11)
    assert derived.jumps == pytest.approx([0, 0.3, 0.5])
    assert derived.knots == pytest.approx([0, 0.3, 0.5, 1])
    assert derived.friction is None


def test_a_quotient_has_the_right_slope_and_extremes():
    curve = tr.Engine(temperature=WAVE, diffusivity=tr.formula("2 + cos(2*pi*x)")).friction_curve
    numerical = (curve.value(S + 1e-6) - curve.value(S - 1e-6)) / 2e-6
    assert curve.slope(S) == pytest.approx(numerical, abs=1e-7)
    assert (curve.minimum, curve.maximum) == pytest.approx(((4 - 7**0.5) / 3, (4 + 7**0.5) / 3))


def test_the_friction_varies_only_if_its_values_do():
    engine = tr.Engine(temperature=WAVE, diffusivity=tr.formula("(2 + sin(2*pi*x))/3"))
    assert not engine.friction_varies
    assert engine.friction_curve.value(S) == pytest.approx(3)
    assert engine.in_convention("ito").b == 0
    assert tr.Engine(diffusivity=1).friction_varies


@pytest.mark.parametrize(
    ("keys", "a", "b", "name"),
    [
        ({}, 1, 0, "physical (a = 1, b = 0)"),
        ({"convention": "ito"}, 1, 1, "Itô (a = b = 1)"),
        ({"convention": 0.3}, 0.3, 0.3, "a = b = 0.3 (α = 0.7)"),
        ({"friction_convention": "stratonovich"}, 1, 0.5, "a = 1, b = 0.5"),
        ({"convention": 0.5, "friction_convention": "physical"}, 0.5, 0, "a = 0.5, b = 0"),
    ],
)
def test_conventions_survive_copies_files_and_pickles(keys, a, b, name):
    plain = tr.Engine(**keys).replace(load=0)
    engine = pickle.loads(pickle.dumps(plain)).replace(friction=WAVE)
    for same in (engine, resaved(engine), plain.override({"friction.formula": WAVE.text})):
        assert (same, same.convention, same.b, same.convention_name) == (engine, a, b, name)
    assert any("physical convention" in note for note in engine.notes) == ((a, b) != (1, 0))
    assert engine.in_convention(0.25) == tr.Engine(load=0, friction=WAVE, convention=0.25)
    assert engine.in_convention(conventions.parse("physical")) == tr.Engine(load=0, friction=WAVE)


def test_physical_is_ito_only_at_uniform_friction():
    def spellings(engine):
        return engine, hash(engine), engine.to_dict(), engine.label, engine.describe()

    assert spellings(tr.Engine()) == spellings(tr.Engine(convention="ito"))
    physical, ito = (tr.Engine(friction=WAVE, convention=c) for c in ("physical", "ito"))
    assert all(one != other for one, other in zip(spellings(physical), spellings(ito), strict=True))


def test_a_convention_stays_physical_while_a_formula_happens_to_be_flat():
    flat = tr.Engine(friction=tr.formula("1 + A*x"), parameters={"A": 0})
    assert resaved(flat).override({"parameters.A": 1}).b == 0


def test_notes_speak_only_of_conventions_that_have_an_effect():
    assert tr.Engine(temperature=1, convention=0).notes == ()
    assert tr.Engine(temperature=1, friction=WAVE, convention=0).notes == ()
    assert "is Itô (a = 1)" in tr.Engine(convention=0).notes[0]
    assert "friction_convention has no effect" in tr.Engine(friction_convention=1).notes[0]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"friction": 1, "diffusivity": 1}, "both given"),
        ({"friction": {"formula": "sin(2*pi*x)"}}, "near x = 0.75 is -1, but it must be positive"),
        ({"friction": {"formula": "1/(x - 0.5)^2"}}, "friction: near x = 0.5 it is infinite"),
        ({"diffusivity": {"formula": "abs(x - 0.5)"}}, "diffusivity near x = 0.5 is 0"),
        ({"diffusivity": {"x": [0, 1, 2], "values": [1, 0, 1]}}, "x = 1: the diffusivity is 0"),
        ({"diffusivity": 0}, "diffusivity is 0, but it must be positive"),
        ({"diffusivity": 1e-320}, "out of range"),
        ({"friction": "1 + x"}, r"under \[friction\]"),
        ({"friction": {"scale": 2}}, "no formula and no table"),
        ({"friction_convention": 2}, "b must lie from 0 to 1"),
        ({"mass": -1}, "0 or more"),
        ({"temperature": "compensating", "friction": {"formula": "1 + x"}}, "uniform friction"),
    ],
)
def test_refusals(document, message):
    with pytest.raises(tr.InputError, match=message):
        engine_from_dict(document)


@pytest.mark.parametrize(
    ("keys", "name", "message"),
    [
        ({"friction": WAVE}, "varying friction", "given by a formula.*one number"),
        ({"diffusivity": 2}, "varying friction", "from a diffusivity"),
        ({"friction_convention": 0}, "varying friction", "friction_convention is set"),
        ({"boundary": "walls", "origin": 2}, "boundary", "between walls.*ring"),
        ({"mass": 2}, "mass", "mass of 2.*mass = 0"),
    ],
)
def test_a_solver_must_list_what_it_supports(keys, name, message):
    engine, others = tr.Engine(**keys), {"varying friction", "boundary", "mass"} - {name}
    engine.require_support("it", (*CLASSIC_FIELDS, name))
    with pytest.raises(tr.InputError, match=message):
        engine.require_support("it", (*CLASSIC_FIELDS, *others))


def test_flags_switch_between_a_number_and_a_section(tmp_path):
    tr.save_engine(tr.Engine(friction=WAVE), path := tmp_path / "e.toml")
    assert EngineFlags(path, friction=3).engine() == tr.Engine(friction=3)
    scaled = EngineFlags(path, friction_convention="ito", settings=["friction.scale=2"]).engine()
    assert (scaled.friction_curve.maximum, scaled.b) == pytest.approx((6, 1))
    with pytest.raises(tr.InputError, match="both given"):
        EngineFlags(friction=3, settings=["friction.formula=1+x"]).engine()


def test_a_file_may_give_a_uniform_temperature_as_a_number():
    assert engine_from_dict({"temperature": 295}) == tr.Engine(temperature=295)
    with pytest.raises(tr.InputError, match="temperature is -5, but temperatures are absolute"):
        engine_from_dict({"temperature": -5})
