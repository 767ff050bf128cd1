"""Both studies for a particle with a mass."""

import csv
import math
from pathlib import Path

import pytest

import thermoratchet as tr
from compare.studies import inertia

ROOT = Path(__file__).parents[3]
EXACT_ONLY = {"points": 2, "simulate": False, "designs": False}
SMOOTH = tr.formula("1.5 + 0.5*sin(2*pi*x)")
WAVE = tr.formula("1 + 0.5*cos(2*pi*x)")


def words(study):
    return " ".join(str(study).split())


@pytest.fixture(scope="module")
def heavy():
    return tr.conventions(tr.Engine(mass=0.1), **EXACT_ONLY)


def test_a_heavy_particle_is_nearest_a_convention_that_is_not_its_limit(heavy):
    found = heavy.to_dict()
    assert (found["inertia"]["nearest"], found["physical"]) == (0.5, 1)
    assert "nearest density is Stratonovich" in found["answer"]
    assert "This mass cannot be left out" in words(heavy)
    assert "as the mass shrinks the engine tends to the physical convention" in words(heavy)


def test_at_a_jump_the_gap_closes_and_the_heat_grows_as_the_root_of_the_mass(heavy):
    *_, before, last = heavy.inertia.records()
    assert last["mass"] == heavy.inertia.negligible_mass == 1e-6
    assert last["current_gap"] < 0.005 < before["current_gap"]
    assert before["current_gap"] / last["current_gap"] == pytest.approx(math.sqrt(10), rel=0.03)
    assert last["heat_in"] / before["heat_in"] == pytest.approx(math.sqrt(10), rel=0.03)


def test_the_table_has_a_row_for_each_convention_and_each_mass(heavy):
    frame = heavy.to_frame()
    assert list(frame.mass) == [0, 0, 0, 0.1, 0.01, 1e-3, 1e-4, 1e-5, 1e-6]
    assert list(frame.a.isna()) == list(frame.mass > 0)
    for row in frame[frame.mass.isin([0.1, 0.01])].itertuples():
        state = tr.solve(tr.Engine(mass=row.mass))
        assert (row.current, row.heat_in) == pytest.approx((state.current, state.heat_in))


def test_where_both_vary_a_light_particle_is_nearest_the_physical_convention():
    engine = tr.Engine(tr.sinusoidal(barrier=2), SMOOTH, friction=WAVE, mass=1e-5)
    study = tr.conventions(engine.in_convention("anti-ito"), **EXACT_ONLY)
    assert (study.nearest, study.inertia.negligible_mass) == ("physical", 1e-5)
    assert list(study.beside) == ["physical", "with mass"]
    assert min(study.density_distance(a, "with mass") for a in (0, 0.5, 1)) > 0.01
    assert "For the current and the density, this mass can be left out" in words(study)
    assert "No convention has the heat that kinetic energy carries" in words(study)


def test_a_colloid_has_boltzmanns_density_and_is_simulated_without_its_mass():
    colloid = tr.load_engine(ROOT / "examples/colloid.toml").replace(mass=1e-15)
    study = tr.conventions(colloid, points=2, max_seconds=0.2, seed=1)
    assert (study.nearest, study.density_distance(0, "with mass")) == (0, 0)
    assert list(study.cases) == [0, 0.5, 1]
    assert "was not simulated with its mass" in words(study)
    assert "kinetic energy" not in words(study)


def test_the_list_of_masses_says_why_it_ends_early(monkeypatch):
    def refuse(engine, bins):
        raise tr.InputError("Too thin a layer.")

    monkeypatch.setattr(inertia, "solve", refuse)
    study = tr.conventions(tr.Engine(mass=0.01), **EXACT_ONLY)
    assert study.inertia.negligible_mass is None
    assert "at none of these masses" in words(study)
    assert "ends early. Too thin a layer." in words(study)


def test_the_command_simulates_the_mass_between_walls_and_writes_every_file(cli, tmp_path):
    line = "conventions --mass 0.03 --boundary walls --points 2 --seed 1"
    found = cli(f"{line} --json --output out").json
    own = next(row for row in found["rows"] if row["mass"] == 0.03)
    assert (found["validation"]["verdict"], own["verdict"]) == ("agree", "agree")
    assert abs(own["simulated_heat_in"] - own["heat_in"]) < 4 * own["simulated_heat_in_error"]
    assert found["rows"][0]["heat_in"] == 0 < own["simulated_heat_in_error"] < own["heat_in"] / 100
    assert "Approach to the limit" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    with (tmp_path / "out/results.csv").open(encoding="utf-8") as file:
        assert len(list(csv.DictReader(file))) == len(found["rows"])


def test_the_picture_shows_the_approach(heavy):
    current, distance, heat = tr.plot(heavy).axes[:3]
    rows = heavy.inertia.records()
    for axes, key in (current, "current"), (distance, "physical_distance"), (heat, "heat_in"):
        assert list(axes.lines[-1].get_ydata()) == [row[key] for row in rows]


def test_the_bias_of_baoab_is_of_second_order_and_the_heat_sets_the_step():
    engine = tr.Engine(tr.sinusoidal(barrier=2), SMOOTH, mass=0.01)
    study = tr.convergence(engine, dt=[1.25e-3, 1.8e-3, 2.5e-3, 3.5e-3], time=30, seed=1)
    heat = study.trend("baoab", "heat_in")
    assert abs(heat.order.value - 2) < 4 * heat.order.error < abs(heat.order.value - 1)
    assert study.largest_dt() == heat.largest_dt < study.trend("baoab", "current").largest_dt
    assert "all three tolerances" in study.summary().headline
    assert len(tr.plot(study).axes) == 3


def test_convergence_between_walls_measures_the_heat_and_the_density(cli):
    line = "convergence --boundary walls --time 1 --seed 1 --json"
    found = cli(f"{line} --mass 0.03").json
    assert [trend["quantity"] for trend in found["trends"]] == ["heat_in", "density"]
    assert len(found["rows"]) == 7
    for row in found["rows"]:
        assert row["heat_in_bias"] == pytest.approx(row["heat_in"] / found["exact_heat_in"] - 1)
    assert "heat_in" not in cli(f"{line} --dt 1e-3").json["rows"][0]
