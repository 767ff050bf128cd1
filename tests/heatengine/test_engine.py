import pickle
import subprocess
import sys

import numpy as np
import pytest

from heatengine import conventions
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes import potentials, temperatures
from heatengine.shapes.custom import formula, table

S = (np.arange(200) + 0.37) / 200


@pytest.mark.parametrize(
    ("profile", "expected", "jumps"),
    [
        (temperatures.piecewise(3, 1, 0.3), np.where(S < 0.3, 3, 1), [0, 0.3]),
        (temperatures.piecewise(2, 2), 2, []),
        (temperatures.linear(3, 1), 3 - 2 * S, [0]),
        (temperatures.exponential(3, 1), 3 * np.exp(-S * np.log(3)), [0]),
        (temperatures.sinusoidal(3, 1), 2 + np.sin(2 * np.pi * S), []),
        (temperatures.compensating(3, 1, 2.5), np.maximum(0.5 + abs(4 * S - 2), 1), []),
    ],
)
def test_profiles_follow_their_formulas(profile, expected, jumps):
    curve = Engine(temperature=profile, length=7).thermal_energy
    assert curve.value(S) == pytest.approx(expected)
    assert curve.jumps()[0].tolist() == jumps
    differences = (curve.value(S + 1e-6) - curve.value(S - 1e-6)) / 2e-6
    assert curve.slope(S) == pytest.approx(differences, abs=1e-7)


def test_potentials_follow_their_formulas():
    triangle = Engine(potentials.triangular(3, peak=0.25)).potential_energy
    assert triangle.value(S) == pytest.approx(np.minimum(12 * S, 4 * (1 - S)))
    assert (triangle.slope(0.25, "left"), triangle.slope(0.25, "right")) == (12, -4)
    engine = Engine(potentials.sinusoidal(3))
    assert engine.potential_energy.value(S) == pytest.approx(1.5 * (1 - np.cos(2 * np.pi * S)))
    assert engine.barrier == 3


def test_trace_repeats_a_jump_and_keeps_inside_limits():
    s, values = Engine().thermal_energy.trace(3)
    assert (s.tolist(), values.tolist()) == ([0, 0.5, 0.5, 1], [2, 2, 1, 1])


@pytest.mark.parametrize("shape", [potentials.triangular, potentials.sinusoidal])
@pytest.mark.parametrize("a", [1, 0.5])
def test_compensating_cancels_the_force_until_clipped(shape, a):
    engine = Engine(shape(0.8), "compensating", convention=a, boltzmann=2)
    assert a * engine.thermal_energy.slope(S) == pytest.approx(-engine.potential_energy.slope(S))
    clipped = engine.override({"potential.barrier": 8}).thermal_energy
    assert (clipped.minimum, clipped.maximum) == (2, 4)
    assert not clipped.slope([0.01, 0.5]).any()
    kept = engine.frozen().override({"potential.barrier": 8, "convention": 0})
    assert kept.thermal_energy.value(S) == pytest.approx(engine.thermal_energy.value(S))
    assert (kept.hot, kept.cold) == (2, 1)


@pytest.mark.parametrize(
    ("name", "a"),
    [
        ("Itô", 1),
        ("ITO ", 1),
        ("Anti Ito", 0),
        ("Hänggi–Klimontovich", 0),
        ("1/2", 0.5),
        (0.3, 0.3),
    ],
)
def test_convention_names(name, a):
    assert conventions.parse(name) == a


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"temperature.cold": -5}, "temperature.cold is -5.*kelvin"),
        ({"load": float("nan")}, "load is nan"),
        ({"load": True}, "must be a number"),
        ({"convention": 1.5}, "from 0 to 1"),
        ({"convention": "stratonovitch"}, "Did you mean 'stratonovich'"),
        ({"length": 0}, "length is 0"),
        ({"potential.peak": 1}, "strictly between"),
        ({"potential.barrier": -1}, "0 or more"),
        ({"potential.barier": 1}, "Did you mean 'barrier'"),
        ({"hot": 3}, r"under \[temperature\]"),
        ({"temperature.profile": "expo"}, "Choose from"),
        ({"temperature.profile": "formula"}, "formula is missing"),
        ({"temperature.profile": "compensating", "convention": 0}, "a > 0"),
    ],
)
def test_bad_values_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        Engine().override(changes)


def test_a_temperature_is_not_a_potential():
    with pytest.raises(InputError, match="not a potential"):
        Engine(temperatures.sinusoidal())


def test_override_carries_levels_to_another_shape():
    start = Engine(table([0, 1, 2], [1, 4, 1]), temperatures.piecewise(5, 3, 0.2))
    changed = start.override({"potential.shape": "sinusoidal", "temperature.profile": "Linear"})
    assert changed == Engine(potentials.sinusoidal(3), temperatures.linear(5, 3), length=2)


def test_barrier_rescales_a_custom_potential_even_from_zero():
    flat = Engine(formula("sin(2*pi*x)")).override({"potential.barrier": 0})
    assert flat.barrier == 0
    curve = flat.override({"potential.barrier": 6}).potential_energy
    assert curve.value(S) == pytest.approx(3 * np.sin(2 * np.pi * S))


def test_engine_with_a_lambda_survives_pickling():
    engine = pickle.loads(pickle.dumps(Engine(temperature=lambda x: 2 - x * x))).replace(load=0)
    assert engine.thermal_energy.value(S) == pytest.approx(2 - S**2)


def test_import_stays_light():
    code = "import sys, heatengine.engine; sys.exit(bool({'scipy', 'pydantic'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
