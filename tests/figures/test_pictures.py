"""What the pictures show, read back from their axes."""

import io

import numpy as np
import pytest
from matplotlib.image import imread

import thermoratchet as tr
from figures import style
from figures.catalogue.chart import Chart, Panel, Series
from figures.panels import difference_of

IN_SI = {"boltzmann": 1.380649e-23, "length": 2e-6, "friction": 1e-8, "load": 0}


@pytest.fixture(scope="module")
def made():
    return tr.figures("model", "efficiency", "power", "optima", simulate=False)


def legend_of(holder):
    return [text.get_text() for text in holder.texts]


def test_the_efficiency_names_its_two_references_and_shows_the_gap_between_close_curves(made):
    above, below = tr.plot(made["efficiency"]).axes
    assert legend_of(above.get_legend()) == ["Carnot", "Curzon–Ahlborn"]
    r, gap = (values[:-1] for values in below.lines[1].get_data())
    assert gap == pytest.approx(r**0.5 - np.log(2 / (1 + r)) / np.log((1 + r) / (2 * r)), abs=1e-9)


def test_a_difference_is_exact_between_curves_on_different_grids(made):
    gap = difference_of(made["power"].panels[0]).find("linear")
    linear, exponential = (
        tr.solve(tr.Engine(temperature=name, load=gap.x[30])).power
        for name in ("linear", "exponential")
    )
    assert gap.y[30] == pytest.approx(linear - exponential, rel=1e-5)


def test_curves_that_are_far_apart_get_no_strip():
    x = np.linspace(0, 1, 5)
    curves = [Series("exponential", x, x), Series("linear", x, 2 * x)]
    assert difference_of(Panel("", "", "", curves, baseline="exponential")) is None


def test_the_model_jumps_back_at_the_seam(made):
    x, y = tr.plot(made["model"]).axes[1].lines[1].get_data()
    assert y[x == 1] == pytest.approx([1, 2])


def test_each_optimum_stands_before_the_potential(made):
    for axes in tr.plot(made["optima"]).axes:
        outline = axes.collections[0].get_paths()[0].vertices
        assert outline[outline[:, 1].argmax(), 0] == 0.5


def test_a_bias_is_drawn_by_its_size_and_noise_as_an_upper_limit():
    points = Series("Itô (a = 1)", [1, 2, 4], [0.01, -2, 4], [0.1, 0.1, 0.1], "simulated")
    panel = Panel("", "dt", "bias", [points], log_x=True, magnitudes=True)
    (axes,) = tr.plot(Chart("bias", "", tr.Engine(), [panel])).axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert [line.get_ydata()[0] for line in axes.lines] == pytest.approx([4, 2, 0.21])
    assert [line.get_markerfacecolor() for line in axes.lines[:2]] == ["white", style.BLUE]


def test_twenty_kelvin_fill_a_panel_of_their_own():
    engine = tr.Engine(temperature=tr.piecewise(hot=320, cold=300), **IN_SI)
    potential, temperature = tr.plot(engine.override({"potential.barrier": 2e-20})).axes
    assert np.ptp(temperature.get_ylim()) < 25 and "in K" in temperature.get_ylabel()
    assert max(potential.lines[0].get_ydata()) == pytest.approx(2e-20 / 1.380649e-23 / 300)


def test_between_walls_the_area_under_the_density_is_one_and_a_tail_is_no_barrier():
    trap = tr.Engine(tr.formula("20*(x - 2)^2"), temperature=1, boundary="walls", length=4)
    figure = tr.plot(tr.solve(trap))
    x, y = figure.axes[-1].lines[0].get_data()
    assert np.sum(np.diff(x) * (y[1:] + y[:-1]) / 2) == pytest.approx(1, abs=1e-4)
    assert figure.axes[-1].get_yscale() == "linear" and "uniform" in figure.get_suptitle()
    wells = trap.replace(potential=tr.formula("20*((x - 2)^2 - 1)^2"))
    assert tr.plot(tr.solve(wells)).axes[-1].get_yscale() == "log"


def test_a_report_has_its_engines_equation_and_a_picture_for_print(tmp_path):
    engine = tr.Engine(friction=tr.formula("1 + x"), boundary="walls")
    tr.save_result(tr.solve(engine), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "(1 − <i>b</i>)" in page and "moves between walls" in page and "a ring" not in page
    assert (tmp_path / "solution.pdf").read_bytes().startswith(b"%PDF")
    assert imread(io.BytesIO((tmp_path / "solution.png").read_bytes())).shape[1] == 5 * 300
