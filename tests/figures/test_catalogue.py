"""The numbers behind the figures."""

import csv
import math
import threading
from pathlib import Path

import numpy as np
import pytest

from analytic.overdamped.stationary import solve
from figures.catalogue import further, sampling
from figures.catalogue.collection import FIGURES, figures
from figures.plot import plot
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.shapes.custom import formula
from sde.estimate import Estimate

Z = 4.5  # two-sided, about 1e-3 over the hundred points below


@pytest.fixture(scope="module")
def exact():
    return figures(simulate=False)


@pytest.fixture(scope="module")
def simulated():
    return figures("barrier", "densities", "power", seed=1)


def jumps(series):
    x, y = np.asarray(series.x), np.asarray(series.y)
    at = np.flatnonzero((np.diff(x) == 0) & ~np.isclose(y[1:], y[:-1]))
    return [(x[i], y[i + 1] / y[i]) for i in at]


def scores(panel, label, against=None):
    points, curve = panel.find(label, "simulated"), panel.find(against or label)
    return np.abs(points.y - np.interp(points.x, curve.x, curve.y)) / points.error


def test_jumps_are_jumps(exact):
    assert jumps(exact["model"].panels[1].find("piecewise")) == [(0.5, 0.5)]
    for a, series in zip((1, 0.5), exact["conventions"].panels[0].series, strict=False):
        assert jumps(series) == [(0.5, pytest.approx(2**a))]
    assert jumps(exact["conventions"].panels[0].series[2]) == []


def test_efficiencies_have_their_closed_forms(exact):
    (panel,) = exact["efficiency"].panels
    r = panel.find("linear").x[:-1]
    linear = 1 - np.log(2 / (1 + r)) / np.log((1 + r) / (2 * r))
    for name, expected in (("piecewise", 1 - r), ("exponential", 1 - r**0.5), ("linear", linear)):
        assert panel.find(name).y == pytest.approx([*expected, 0], abs=1e-10)


def test_the_barrier_figure_marks_both_kinds_of_optimum(exact):
    estimate, current = exact["barrier"].panels
    assert estimate.find("linear", "optimum").x == pytest.approx(0.5 / math.log(4 / 3))
    assert max(estimate.find("piecewise").y) == pytest.approx(1)
    best = current.find("exponential", "optimum")
    assert (best.x, best.y) == pytest.approx((3.6720945, 0.740222809574), rel=1e-6)


def test_densities_follow_the_caption(exact):
    (panel,) = exact["densities"].panels
    assert exact["densities"].engine.barrier == pytest.approx(0.8)
    assert panel.find("compensating").y == pytest.approx(1, abs=1e-9)
    for series in panel.series:
        assert np.sum(np.diff(series.x) * (series.y[1:] + series.y[:-1]) / 2) == pytest.approx(
            1, abs=1e-5
        )


def test_penalised_optima_have_the_known_efficiencies(exact):
    found = []
    for series in exact["penalty"].panels[0].series[:5]:
        x = (np.arange(20_000) + 0.5) / 20_000
        uphill, downhill = (1 / np.interp(x, series.x, series.y)).reshape(2, -1).sum(axis=1)
        found.append(1 - uphill / downhill)
    assert found == pytest.approx([0.49730, 0.49147, 0.47301, 0.41443, 0.29979], abs=1e-4)


def test_power_ends_at_stall_and_peaks_at_the_mark(exact):
    (panel,) = exact["power"].panels
    curve, best = panel.find("piecewise"), panel.find("piecewise", "optimum")
    assert (curve.x[-1], curve.y[0], curve.y[-1]) == pytest.approx((4 / 3, 0, 0), abs=1e-10)
    assert 0 <= best.y - max(curve.y) < 1e-3


def test_each_objective_has_its_own_optimum(exact):
    found = [
        np.interp([0.05, 0.45, 0.55, 0.95], panel.series[0].x, panel.series[0].y).tolist()
        for panel in exact["optima"].panels
    ]
    assert found == [[2, 2, 1, 1], [2, 2, 1, 1], [1, 1, 2, 2], [2, 1, 1, 2]]


@pytest.mark.parametrize("name", ["barrier", "power"])
def test_simulated_points_lie_on_their_own_curve_only(simulated, name):
    panel = simulated[name].panels[-1]
    for label in ("piecewise", "exponential", "linear"):
        assert scores(panel, label).max() < Z
    assert scores(panel, "linear", against="exponential").max() > Z


def test_the_flat_histogram_is_flat_and_the_others_are_not(simulated):
    (panel,) = simulated["densities"].panels
    assert scores(panel, "compensating").max() < Z
    assert scores(panel, "exponential", against="compensating").max() > Z


def test_a_histogram_of_few_bins_is_that_of_its_own_convention():
    (points,) = sampling.Sampler(seed=1, threads=None).density("Itô", Engine(), bins=10)
    own, other = (10 * solve(Engine(convention=a), bins=10).density.probability for a in (1, 0.9))
    assert np.abs((points.y - own) / points.error).max() < Z
    assert np.abs((points.y - other) / points.error).max() > Z


def test_a_simulated_efficiency_is_carnot_for_the_step():
    found = sampling.Sampler(seed=1, threads=None).efficiency(Engine(), seed=1)
    assert abs(found.value - 0.5) < Z * found.error < 0.01


def test_the_bias_figure_matches_the_noise_free_bias(monkeypatch):
    monkeypatch.setattr(further, "_in_each_convention", lambda engine: {"Itô (a = 1)": engine})
    euler, plain = figures("bias", seed=1)["bias"].panels
    for panel, dt, expected in ((plain, 1e-4, -4.6), (euler, 2e-4, 0.16 * 2 / 2.5)):
        points = panel.find("Itô (a = 1)", "simulated")
        (at,) = np.flatnonzero(np.isclose(points.x, dt))
        rounding = 0.05 if panel is plain else 0.005
        assert abs(points.y[at] - expected) < Z * points.error[at] + rounding < abs(expected)


@pytest.mark.parametrize(("profile", "runs"), [("piecewise", 5), ("linear", 15)])
def test_conventions_share_runs_only_where_the_scheme_cannot_tell_them_apart(
    monkeypatch, profile, runs
):
    calls = []
    monkeypatch.setattr(further, "_current", lambda *case: calls.append(case) or Estimate(1, 1))
    engine, sampler = Engine(temperature=profile), sampling.Sampler(seed=1, threads=None)
    assert len(further._biases(engine, "plain", sampler)) == 3 and len(calls) == runs
    further._biases(engine, "euler", sampler)
    assert len(calls) == runs + 15


def test_a_seed_fixes_a_figure_whatever_is_made_with_it(simulated):
    assert figures("densities", seed=1, threads=1).records() == [
        row for row in simulated.records() if row["figure"] == "densities"
    ]


def test_an_engine_that_cannot_be_simulated_keeps_its_curves(monkeypatch):
    calls = []

    def refuse(engine, **_options):
        calls.append(engine)
        raise InputError("Too steep.")

    monkeypatch.setattr(sampling, "measure_current", refuse)
    chart = figures("power")["power"]
    assert {row["kind"] for row in chart.records()} == {"curve", "optimum"}
    assert "Too steep." in chart.notes[0] and len(calls) == 2


def test_an_interruption_keeps_the_finished_figures(monkeypatch, tmp_path):
    def interrupt(engine, **_options):
        raise Interrupted(solve(engine))

    monkeypatch.setattr(sampling, "simulate", interrupt)
    with pytest.raises(Interrupted) as caught:
        figures("model", "densities", output=tmp_path)
    assert sorted(caught.value.partial.files) == sorted(tmp_path.iterdir()) != []
    assert [chart.name for chart in caught.value.partial] == ["model"]


def test_the_bias_is_the_same_beside_another_figure_as_alone():
    engine = Engine(load=20)  # quick to mix
    beside = figures("model", "bias", engine=engine, seed=1, threads=2)
    assert beside["bias"].records() == figures("bias", engine=engine, seed=1)["bias"].records()


def test_an_interruption_stops_the_figure_that_is_made_beside_the_others(monkeypatch):
    stopped, running = [], threading.Event()

    def until_stopped(engine, progress, **_options):
        running.set()
        stopped.append(progress.__self__.stopping.wait(60))
        progress(0, "simulating")

    def interrupt(_done, doing):
        if doing == "figure bias" and running.wait(60):
            raise KeyboardInterrupt

    monkeypatch.setattr(sampling, "simulate", until_stopped)
    with pytest.raises(Interrupted) as caught:
        figures("model", "bias", threads=2, progress=interrupt)
    assert [chart.name for chart in caught.value.partial] == ["model"] and stopped == [True]


def test_a_profile_of_ones_own_joins_the_three():
    engine = Engine(temperature=formula("1.5 + 0.5*sin(2*pi*x/L)"), load=0.1)
    curve = figures("barrier", engine=engine, simulate=False)["barrier"].panels[1].find("formula")
    assert np.interp(2, curve.x, curve.y) == pytest.approx(solve(engine).current, rel=1e-3)


def test_every_chart_has_labelled_axes(exact):
    assert [chart.name for chart in exact] == [name for name in FIGURES if name != "bias"]
    for chart in exact:
        axes = [pair for pair in plot(chart).axes if pair.get_label() != "<colorbar>"]
        lowest = [pair for pair in axes if pair.get_subplotspec().is_last_row()]
        assert axes[0].get_ylabel() and all(pair.get_xlabel() for pair in lowest)


def test_the_command_writes_files_and_obeys_flags(cli, tmp_path):
    run = cli("figures --only densities --barrier 2 --hot 4 --no-simulate --json --output out")
    assert [Path(path).name for path in run.json["files"]] == [
        f"densities.{suffix}" for suffix in ("pdf", "png", "csv")
    ]
    assert run.json["figures"][0]["engine"]["potential"]["barrier"] == 2
    with (tmp_path / "out" / "densities.csv").open(encoding="utf-8") as table:
        middle = [float(row["y"]) for row in csv.DictReader(table) if float(row["x"]) == 0.5]
    assert middle[1] / middle[0] == pytest.approx(4)
    assert "data:image/png" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--only barier", "Did you mean barrier?"),
        ("--hot 1", "Make hot greater"),
        ("--only bias --no-simulate", "allow simulation"),
    ],
)
def test_bad_requests_are_explained(cli, tmp_path, flags, advice):
    run = cli(f"figures {flags}")
    assert run.status == 2 and advice in run.err
    assert not list(tmp_path.iterdir())


def test_the_barrier_figure_does_not_need_the_engines_own_barrier():
    flat, usual = (
        figures("barrier", engine=engine, simulate=False)["barrier"].panels[0].find("linear").y
        for engine in (Engine().override({"potential.barrier": 0}), Engine())
    )
    assert flat == pytest.approx(usual)


def test_captions_speak_of_simulation_only_when_it_is_drawn(exact, simulated):
    assert not any("simulated" in chart.caption for chart in exact)
    assert all("simulated" in chart.caption for chart in simulated)
    assert "seed" not in " ".join(exact.summary().notes)
    assert "seed 1" in simulated.summary().notes[-1]


def test_words_follow_a_potential_that_the_step_does_not_suit(exact):
    engine = Engine(potential=formula("cos(2*pi*x) + cos(6*pi*x)"))
    made = figures("efficiency", "penalty", engine=engine, simulate=False)
    assert "backwards" in made["efficiency"].notes[0] and not exact["efficiency"].notes
    assert "each climb" in made["penalty"].caption and "the step" in exact["penalty"].caption
    assert len(jumps(made["penalty"].panels[0].find("μ = 0", "limit"))) == 6  # three bands


def test_the_closing_line_names_the_figures(cli, tmp_path):
    assert (
        "model (as .pdf, .png and .csv); result.json"
        in cli("figures --only model --output out").err
    )


def test_the_barrier_curves_reach_past_their_optima():
    (chart,) = figures("barrier", engine=Engine(load=5), simulate=False)
    for name in ("piecewise", "linear"):
        curve, best = (chart.panels[1].find(name, kind) for kind in ("curve", "optimum"))
        assert curve.x[0] < best.x < curve.x[-1]
        assert max(curve.y) == pytest.approx(best.y, rel=1e-2)


def test_a_caption_names_what_departs_from_the_usual_engine():
    engine = Engine(convention=0).override({"potential.peak": 0.3})
    (chart,) = figures("densities", engine=engine, simulate=False)
    assert "no jumps at a = 0" in chart.caption
    assert "triangular potential" in chart.caption
    assert "peak 0.3" in chart.caption
    assert "switch" not in chart.caption


def test_the_current_tends_to_itos_and_reverses_with_the_mass(exact):
    (panel,) = exact["mass"].panels
    curve, limit = panel.find("exponential"), panel.find("exponential", "limit")
    assert limit.y[0] == pytest.approx(solve(Engine(temperature="exponential")).current)
    assert curve.y[0] == pytest.approx(limit.y[0], rel=0.02)
    assert np.interp(0.1, curve.x, curve.y) == pytest.approx(-0.01949, abs=1e-4)


def test_the_heat_diverges_at_a_jump_and_the_efficiency_stays_below_the_papers(exact):
    heat, efficiency = exact["heat"].panels
    for name, power in (("piecewise", -0.5), ("sinusoidal", 0)):
        curve = heat.find(name)
        assert math.log10(curve.y[4] / curve.y[0]) == pytest.approx(power, abs=0.02)  # a decade
        paper = efficiency.find(name, "limit").y[0]
        assert max(efficiency.find(name).y) < paper == pytest.approx(0.25 / 2.125)
    assert efficiency.find("Carnot", "limit").y[0] == 0.5


def test_a_simulated_efficiency_with_a_mass_is_the_exact_one_of_that_mass():
    light, heavy = (solve(Engine(mass=mass)) for mass in (0.003, 0.01))
    found = sampling.Sampler(seed=1, threads=None).efficiency_at_load(heavy, seed=1)
    assert abs(found.value - heavy.efficiency_at_load) < Z * found.error
    assert abs(found.value - light.efficiency_at_load) > Z * found.error


@pytest.mark.parametrize(
    ("keys", "reason"),
    [({"mass": 0.001}, "has a mass"), ({"boundary": "walls", "origin": -2}, "between walls")],
)
def test_a_figure_suits_the_engine_or_is_refused_with_the_reason(keys, reason):
    engine = Engine(**keys)
    made = figures("densities", "power", "optima", engine=engine, simulate=False)
    curve = made["densities"].panels[0].find("piecewise")
    assert curve.y[100] == pytest.approx(solve(engine).density_at(engine.position(0.25)))
    (note,) = made.notes
    assert "power, optima cannot be made" in note and reason in note


def test_figures_show_a_jump_of_the_friction():
    engine = Engine(friction=formula("where(x < 0.3, 0.5, 1.5)"))
    made = figures("conventions", "densities", engine=engine, simulate=False)
    ito, _, _, physical = made["conventions"].panels[0].series
    assert np.array(jumps(ito)) == pytest.approx(np.array([(0.3, 3), (0.5, 2)]))
    assert jumps(physical) == [(0.5, pytest.approx(2))]
    assert "friction from 0.5 to 1.5" in made["densities"].caption


def test_the_best_potential_starts_as_the_triangle_and_doubles_its_current(exact):
    shapes, currents = exact["potential"].panels
    triangle, curve = shapes.find("F = 4"), currents.find("")
    assert np.interp([0, 0.25, 0.5, 1], triangle.x, triangle.y) == pytest.approx(
        [0, 1, 2, 0], abs=1e-6
    )
    assert np.all(np.diff(curve.y) > 0)
    assert np.interp([4, 20], curve.x, curve.y) == pytest.approx([0.923965, 1.93976], rel=1e-5)


def test_a_histogram_that_walkers_could_not_fill_is_taken_another_way_or_left_out():
    steep = Engine(formula("20*cos(4*pi*x)"))  # two deep wells
    assert [sampling._histogram_method(one) for one in (Engine(), steep)] == [
        "direct",
        "milestoning",
    ]
    sampler = sampling.Sampler(seed=1, threads=None)
    assert sampler.density("steep", steep.replace(mass=0.01)) == []
    assert "too long" in sampler.notes[0]
