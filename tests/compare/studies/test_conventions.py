"""The convention study: its numbers, its words, and the sampling times that it promises."""

import math

import numpy as np
import pytest

import thermoratchet as tr
from compare.simulate import simulate
from compare.studies.conventions import conventions
from compare.studies.discrimination import SCORE
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.shapes import potentials

EXACT_ONLY = {"simulate": False, "designs": False}


@pytest.fixture(scope="module")
def step():
    return conventions(Engine(), points=3, seed=1)


def words(study):
    return " ".join([study.summary().headline, *study.summary().notes])


def test_rows_hold_the_reference_values(step):
    rows = step.to_frame().set_index("a")
    assert rows.current.tolist() == pytest.approx([0.923964851, 0.951235048, 0.923964851])
    assert rows.best_barrier[0.5] == pytest.approx(4.0374544, abs=1e-5)
    assert rows.maximum_power[1] == pytest.approx(1.16668237)
    assert rows.best_profile_current[1] == pytest.approx(0.923965, abs=1e-6)
    assert rows.ranking[0] == "piecewise > linear > exponential"
    assert rows.ranking[1] == "piecewise > exponential > linear"


def test_simulated_points_lie_on_their_own_convention_and_not_on_another(step):
    points = step.simulated("current")
    assert list(points) == [0, 0.5, 1]
    for a, point in points.items():
        assert abs(point.value - step.solutions[a].current) < 4 * point.error
    assert abs(points[0.5].value - step.solutions[1].current) > 4 * points[0.5].error


def test_the_words_say_what_depends_on_the_convention(step):
    assert "The convention matters" in words(step)
    assert "Independent of a: affinity, stall force, efficiency." in words(step)
    assert "current 2.9%" in words(step)
    assert "The current is the very same at a = 1 and a = 0." in words(step)


def test_the_promised_time_separates_the_conventions_by_the_promised_margin(step):
    best = step.measurements[0]
    assert (best.a, best.quantity, best.region) == ((1, 0.5), "occupancy", (0.5, 1))
    spreads = []
    for seed, a in enumerate(best.a):
        # With 64 walkers each group of a histogram is one particle.
        options = {"dt": 2e-4, "walkers": 64, "time": best.time, "bins": 2}
        runs = [simulate(Engine(convention=a), seed=10 * seed + k, **options) for k in range(4)]
        spreads.append(np.concatenate([run.density.groups[:, 1] for run in runs]).std(ddof=1))
    score = (best.expected[0] - best.expected[1]) / sum(spreads)
    error = SCORE / math.sqrt(2 * 2 * 255)
    assert abs(score - SCORE) < 4 * error
    assert abs(score - SCORE * math.sqrt(2)) > 4 * error  # as if the variance lacked its factor 2


def test_a_uniform_temperature_has_no_convention_and_no_designs():
    study = conventions(Engine(temperature=1.0), points=2, simulate=False)
    assert "does not matter" in words(study)
    assert all(math.isinf(way.time) for way in study.measurements)
    assert all(design.optimum is None and design.reason for design in study.designs)


def test_a_compensating_profile_is_held_fixed_and_the_engines_own_a_is_included():
    engine = Engine(potentials.triangular(0.2), "compensating", convention=0.35)
    study = conventions(engine, points=2, **EXACT_ONLY)
    assert list(study.solutions) == [0, 0.35, 0.5, 1]
    assert np.argmax(study.exact("shannon_entropy")) == 1
    assert np.ptp(study.exact("affinity")) < 1e-12


def test_a_current_below_floating_point_is_refused_and_not_called_constant():
    with pytest.raises(InputError, match="too small for floating point"):
        conventions(Engine(potentials.triangular(2000)), **EXACT_ONLY)


def test_an_interruption_keeps_the_exact_part():
    def interrupt(_done, _doing):
        raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        conventions(Engine(), progress=interrupt)
    assert len(stop.value.partial.records()) == 11


def test_the_command_writes_its_files_and_strict_json(cli, tmp_path):
    run = cli("conventions --points 5 --no-simulate --no-designs --json --output out")
    assert [row["a"] for row in run.json["rows"]] == [0, 0.25, 0.5, 0.75, 1]
    assert None in [way["time"] for way in run.json["measurements"]]
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert {"results.csv", "convention-study.png"} <= written


def test_the_full_study_has_a_picture_with_every_panel_filled(step):
    from figures.plot import plot

    assert [bool(axes.lines) for axes in plot(step).axes] == [True] * 9


def test_the_ranking_keeps_the_switch_of_the_engines_own_step():
    engine = Engine().override({"potential.peak": 0.8, "temperature.switch": 0.8})
    found = conventions(engine, points=2, **EXACT_ONLY)
    assert found.standard_currents["piecewise"][1] == pytest.approx(found.solutions[1].current)
    assert found.ranking(0).startswith("piecewise >")


def test_a_profile_or_convention_has_the_colour_that_it_has_in_the_standard_figures(step):
    def colours(figure):
        legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
        return {
            text.get_text().split()[0].rstrip(","): line.get_color()
            for legend in legends
            for text, line in zip(legend.get_texts(), legend.legend_handles, strict=True)
        }

    own, standard = colours(tr.plot(step)), {}
    for chart in tr.figures("barrier", "conventions", simulate=False).charts:
        standard |= colours(tr.plot(chart))
    for name in ("piecewise", "linear", "exponential", "Itô", "Stratonovich", "anti-Itô"):
        assert own[name] == standard[name]
