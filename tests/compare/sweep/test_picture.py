"""Which panels a sweep's picture has, and how it names its curves."""

from dataclasses import replace

import numpy as np
import pytest

import thermoratchet as tr
from compare.sweep.labels import value_labels
from figures.style import line_of

BARRIERS = {"potential.barrier": [1, 2, 3]}
LONG = "measurements/2024-05-17/colloid-in-water/temperature-{}-smoothed-and-calibrated.csv"


def panels(figure):
    return [axes.get_ylabel() for axes in figure.axes]


def legend(result):
    return [text.get_text() for text in tr.plot(result).legends[0].get_texts()]


def test_a_quantity_that_is_zero_everywhere_is_named_and_not_drawn():
    result = tr.sweep(tr.Engine(load=0), BARRIERS)
    figure = tr.plot(result)
    assert panels(figure) == ["current $J$", "work over climb, at stall", "effective diffusion"]
    assert figure.get_suptitle() == "zero at every point: power"
    assert panels(tr.plot(result, quantity="power")) == ["power"]
    assert "power" in panels(tr.plot(tr.sweep(tr.Engine(), BARRIERS)))


def test_at_equilibrium_only_the_diffusion_is_drawn():
    engine = tr.Engine("sinusoidal", temperature=1, load=0)
    assert panels(tr.plot(tr.sweep(engine, BARRIERS))) == ["effective diffusion"]


def test_any_column_of_a_sweep_can_be_drawn():
    result = tr.sweep(tr.Engine(), BARRIERS)
    (axes,) = tr.plot(result, quantity="stall-force").axes
    assert list(axes.lines[0].get_ydata()) == list(result.to_frame()["stall_force"])
    five = ["power", "affinity", "resistance", "velocity", "stall force"]
    assert panels(tr.plot(result, five)) == five
    with pytest.raises(tr.InputError, match="Did you mean 'power'"):
        tr.plot(result, quantity="powr")


@pytest.mark.parametrize("make", [tr.Engine, lambda: tr.solve(tr.Engine())])
def test_a_quantity_is_refused_where_there_is_no_choice(make):
    with pytest.raises(tr.InputError, match="one fixed picture"):
        tr.plot(make(), quantity="current")


def test_a_legend_keeps_the_part_of_a_long_name_that_differs():
    formulas = [
        f"1.5 + 0.25*sin(2*pi*x/L) + 0.{k}*cos(4*pi*x/L) + 0.01*sin(6*pi*x/L)" for k in "12"
    ]
    values = BARRIERS | {"temperature.formula": formulas}
    result = tr.sweep(tr.Engine(temperature=tr.formula("1")), values)
    assert legend(result) == ["…) + 0.1*cos(4…", "…) + 0.2*cos(4…"]


@pytest.mark.parametrize(
    "values",
    [
        [LONG.format(name) for name in ("run1", "run2", "run10")],
        [LONG.format("a"), LONG.format("b"), "short.csv"],
        [LONG.format("a"), LONG.format("a") + ".old"],
        [1.00001, 1.00002],
    ],
)
def test_different_values_get_different_labels(values):
    assert len(set(value_labels("temperature.file", values, 4))) == len(values)


def test_keys_of_one_name_keep_their_sections():
    engine = tr.Engine(tr.formula("sin(2*pi*x)"), tr.formula("2 + cos(2*pi*x)"))
    values = {"potential.scale": [1, 2], "temperature.scale": [1, 2], "load": [0, 1, 2]}
    assert legend(tr.sweep(engine, values))[1] == "potential.scale 1, temperature.scale 2"


def test_a_current_that_was_not_measured_is_neither_printed_nor_drawn():
    result = tr.sweep(tr.Engine(), {"load": [0, 1]}, job="simulate", walkers=64, time=0.2, seed=1)
    rows = {n: row | {"current_measured": n == 0} for n, row in result.outcomes.items()}
    result = replace(result, outcomes=rows)
    measured, noise = (row[1:3] for row in result.summary().grids[0].rows)
    assert "±" in measured[0] and noise == ["not measured"] * 2
    for axes in tr.plot(result).axes:
        assert list(np.isnan(np.array(axes.lines[0].get_ydata(), float))) == [False, True]


@pytest.mark.parametrize(
    ("key", "names", "others"),
    [
        ("convention", ["anti-ito", "ito"], {}),
        ("temperature.profile", ["linear", "exponential"], {}),
        ("temperature.profile", ["linear", "piecewise"], {"load": [0, 0.1]}),
    ],
)
def test_a_profile_or_convention_keeps_its_colour_in_any_order(key, names, others):
    figure = tr.plot(tr.sweep(tr.Engine(), {key: names, **others, **BARRIERS}))
    lines = figure.legends[0].legend_handles
    expected = [line_of(name)["color"] for name in names for _ in others.get("load", [0])]
    assert [line.get_color() for line in lines] == expected
    assert len({(line.get_color(), line.get_linestyle()) for line in lines}) == len(lines)
