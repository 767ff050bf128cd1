import math

import numpy as np
import pytest

from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.custom import formula, function

S = (np.arange(1000) + 0.37) / 1000


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1.5 + 0.5*sin(2*pi*x/L)", 1.5 + 0.5 * np.sin(2 * np.pi * S)),
        ("9 + -x^2", 9 - (2 * S) ** 2),
        ("2^3^0 + 0*x", 2),
        ("where(0.2 < x <= 1, 3, 1)", np.where((S > 0.1) & (S <= 0.5), 3, 1)),
        ("1 + (x < 1) + (x < 0.5 or x > 1.5)", 1 + (S < 0.5) + (abs(S - 0.5) > 0.25) * 1.0),
        ("2 + tanh((x - 1)/0.002)", 2 + np.tanh((S - 0.5) / 0.001)),
        ("1 + Max(Cos(x), 0.2) + mod(x, 0.5)", 1 + np.maximum(np.cos(2 * S), 0.2) + 2 * S % 0.5),
        ("2 + sin(x - 1)/(x - 1)", 2 + np.sinc((2 * S - 1) / np.pi)),
    ],
)
def test_formula_is_reproduced_to_rounding(text, expected):
    assert formula(text).curve(2).value(S) == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("length", [1, 3e-9])
@pytest.mark.parametrize("seed", range(4))
def test_undeclared_jump_and_kink_are_located(seed, length):
    jump, kink = np.random.default_rng(seed).uniform(0.05, 0.95, 2)

    def profile(x):
        return math.exp(x / length) + abs(x / length - kink) + (0.01 if x > jump * length else 0)

    curve = function(profile).curve(length)
    assert curve.knots == pytest.approx(sorted([0, jump, kink, 1]), abs=1e-10)
    at, left, right = curve.jumps()
    assert at == pytest.approx([0, jump], abs=1e-13)
    assert right[1] - left[1] == pytest.approx(0.01, rel=1e-9)
    assert curve.slope(S) == pytest.approx(np.exp(S) + np.sign(S - kink), abs=1e-9)


def test_features_narrower_than_the_grid():
    stripe = formula("1 + (0.3 < x < 0.3000001)").curve(1)
    assert stripe.jumps()[0] == pytest.approx([0.3, 0.3000001], abs=1e-13)
    spike = formula("1 + exp(-((x - 0.3)/1e-7)^2)").curve(1)
    assert spike.maximum == pytest.approx(2)
    assert spike.jumps()[0].size == 0
    declared = function(lambda x: 1 + (0.3 < x < 0.3000001), breaks=[0.3, 0.3000001]).curve(1)
    assert declared.maximum == 2


def test_extremes_between_knots_are_exact():
    assert Engine(lambda x: np.sin(2 * np.pi * x + 0.123)).barrier == pytest.approx(2, rel=1e-13)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os')", "Unknown function"),
        ("x.real", "not allowed"),
        ("[1][0]", "not allowed"),
        ("2x", "every product"),
        ("sine(x)", "Did you mean 'sin'"),
        ("T0 + x", "Unknown name 'T0'"),
        ("where(x < 1, 2)", "takes 3"),
        ("x > 0.1 & x < 0.5", "in brackets"),
        ("1+" * 300 + "1", "deep"),
        ("(" * 1000 + "1" + ")" * 1000, "Cannot read"),
        ("1" * 5000, "limit"),
        ("9^9^9^9", "is inf"),
        ("sqrt(x - 0.5)", "is nan"),
        ("1/(x - 0.3)^2", "near x = 0.3 it is infinite"),
        ("1 + sqrt(abs(x - 0.3))", "near x = 0.3 .*steep"),
        ("2 + sin(1e6*x)", "up and down"),
        ("1 + sin(2*pi*x)", "near x = 0.75 is 0"),
        ("0.5 - x", "near x = 1 is -0.5"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_formulas_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        Engine(temperature=formula(text))


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        (lambda x: 3 * x, "differ by 3.*add 3 to `load`"),
        (lambda x: 0.25 < x < 0.5, "jumps from 0 to 1 at x = 0.25"),
        (lambda x: math.log(x - 0.5), "fails at x"),
        (lambda x: 1j * x, "real number"),
        (lambda x: np.sin(np.float32(np.pi * x)), "double precision"),
    ],
)
def test_bad_functions_are_refused(potential, message):
    with pytest.raises(InputError, match=message):
        Engine(potential)
