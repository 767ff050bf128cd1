"""Both studies with friction that varies, and between walls."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import thermoratchet as tr

ROOT = Path(__file__).parents[3]
EXACT_ONLY = {"points": 2, "simulate": False, "designs": False}
WAVE, STEP = "1 + 0.5*cos(2*pi*x)", "where(x < 0.3, 0.5, 1.5)"
# D = 1 + x in a flat box: P ∝ (1 + x)^−a.
BOX = tr.Engine(0, 1, diffusivity=tr.formula("1 + x"), boundary="walls", origin=0)


def words(study):
    return " ".join(str(study).split())


@pytest.mark.parametrize("friction", [WAVE, STEP])
def test_the_scan_is_of_the_whole_noise_and_the_physical_convention_stands_beside_it(friction):
    study = tr.conventions(tr.Engine(friction=tr.formula(friction)), **EXACT_ONLY)
    with (ROOT / "tests/analytic/reference/friction.csv").open() as file:
        expected = {
            (float(row["a"]), float(row["b"])): float(row["current"])
            for row in csv.DictReader(file)
            if (row["profile"], row["friction"]) == ("piecewise", friction)
        }
    rows = study.records()
    assert {(row["a"], row["b"]): row["current"] for row in rows} == pytest.approx(expected)
    assert [row["physical"] for row in rows] == [False, False, False, True]
    assert rows[-1]["current_piecewise"] == pytest.approx(expected[1, 0])
    assert "is none of the three here" in words(study)
    assert (1, "physical") in [way.a for way in study.measurements]


@pytest.mark.parametrize(("engine", "a", "name"), [(tr.Engine(), 1, "Itô"), (BOX, 0, "anti-Itô")])
def test_a_named_convention_is_physical_if_only_one_thing_varies(engine, a, name):
    study = tr.conventions(engine.in_convention(0.5), **EXACT_ONLY)
    assert (study.to_dict()["physical"], study.beside) == (a, {})
    assert f"limit of a small mass, is {name} (a = {a}) here" in words(study)


def test_the_engines_own_friction_convention_is_not_ignored():
    engine = tr.Engine(friction=tr.formula(WAVE), convention=0, friction_convention=1)
    row = tr.conventions(engine, **EXACT_ONLY).records()[-1]
    assert (row["convention"], row["density_distance"]) == ("as given", 0)
    assert row["current"] == pytest.approx(tr.solve(engine).current)


def test_the_convention_matters_where_temperature_and_friction_cancel_in_the_noise():
    study = tr.conventions(tr.Engine(diffusivity=tr.formula("1 + 0*x")), **EXACT_ONLY)
    assert study.density_distance(0, 1) < 1e-9
    assert words(study).startswith("The convention matters")


@pytest.mark.parametrize("a", [0, 0.5, 1])
def test_the_distance_from_boltzmann_has_its_closed_form(a):
    rest = tr.conventions(BOX, **EXACT_ONLY).equilibrium
    norm = quad(lambda x: (1 + x) ** -a, 0, 1)[0]
    distance = quad(lambda x: abs((1 + x) ** -a / norm - 1), 0, 1)[0] / 2
    assert rest.distance(a) == pytest.approx(distance, abs=1e-6)
    assert rest.free_energy_error(a) == pytest.approx(a * np.log(2))


def test_the_drifts_are_in_the_engines_units():
    engine = tr.Engine(
        tr.formula("x^2"),
        3,
        load=0.5,
        diffusivity=tr.formula("x^3"),
        boltzmann=2,
        boundary="walls",
        origin=1,
        length=4,
    )
    rest = tr.conventions(engine, **EXACT_ONLY).equilibrium
    x = rest.x
    assert (x[0], x[-1]) == (1, 5)
    np.testing.assert_allclose(rest.spurious_drift, 3 * x**2, rtol=1e-6)
    np.testing.assert_allclose(rest.force_drift, -(2 * x + 0.5) * x**3 / 6, rtol=1e-6)
    weight = np.exp(-(x**2 + 0.5 * x) / 6)
    np.testing.assert_allclose(np.ptp(np.log(rest.boltzmann.density_at(x) / weight)), 0, atol=1e-9)


def test_a_loaded_ring_is_compared_with_boltzmann_without_its_load():
    engine = tr.Engine(temperature=1, friction=tr.formula(STEP), load=2)
    loaded, free = (tr.conventions(engine.replace(load=f), **EXACT_ONLY) for f in (2, 0))
    assert loaded.equilibrium.distance(1) == free.density_distance(0, 1)
    assert loaded.equilibrium.distance(1) != pytest.approx(loaded.density_distance(0, 1), rel=0.01)
    assert "made without the load" in words(loaded)
    assert "without the load" not in words(free)
    assert "D′ is a delta function there" in words(free)
    assert len(tr.plot(loaded).axes) == len(tr.plot(free).axes) == 6


def test_each_simulation_lies_on_its_own_convention():
    study = tr.conventions(tr.Engine(friction=tr.formula(STEP)), points=2, designs=False, seed=1)
    points = study.simulated("current")
    assert list(points) == [0, 0.5, 1, "physical"]
    for place, point in points.items():
        for other, state in study.states.items():
            assert (abs(point.value - state.current) < 4 * point.error) == (other == place)
    assert max(map(len, str(study).splitlines()[1:])) <= 80
    assert "physical" in [text.get_text() for text in tr.plot(study).axes[0].get_legend().texts]


def test_between_walls_only_the_density_is_studied(cli, tmp_path):
    tr.save_engine(BOX, tmp_path / "box.toml")
    found = cli("conventions box.toml --points 2 --seed 1 --json --output out").json
    assert (found["validation"]["verdict"], found["designs"]) == ("agree", [])
    assert {way["quantity"] for way in found["measurements"]} == {"occupancy"}
    assert list(found["spread"]) == ["shannon_entropy"]
    for row in found["rows"]:
        gap = row["simulated_shannon_entropy"] - row["shannon_entropy"]
        assert abs(gap) < 4 * row["simulated_shannon_entropy_error"]
    assert found["equilibrium"]["spurious_drift"] == pytest.approx([1] * 401)
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "Between walls no current flows" in report
    assert "spurious drift" in report
    assert "nan" not in cli("conventions box.toml --no-simulate").out


def test_the_plain_scheme_gets_no_step_where_it_has_the_wrong_rule_for_a_friction_jump():
    box = BOX.replace(diffusivity=tr.formula("where(x < 0.5, 1, 1.5)"))
    quick = {"dt": [2e-4, 4e-4, 8e-4, 16e-4], "time": 0.5, "seed": 1}
    physical, ito = (tr.convergence(box.in_convention(c), **quick) for c in ("physical", "ito"))
    assert physical.largest_dt("plain") is None
    assert physical.largest_dt() == physical.largest_dt("euler") > 0
    # Itô's rule puts 0.6 of the probability in the slow half, and the physical one 0.5.
    for study, wrong in ((physical, True), (ito, False)):
        assert ("No dt mends that" in words(study)) == wrong
        assert (study.runs[-1].density_bias > 0.05) == wrong


def test_a_wrong_limit_is_not_extrapolated_although_a_is_one():
    engine = tr.Engine(friction=tr.formula("where(x < 0.5, 1, 1.05)"))
    quick = {"dt": [5e-4, 1e-3, 2e-3, 4e-3], "time": 1, "seed": 1}
    bases = [
        tr.convergence(engine.in_convention(c), **quick).trend("plain", "current").basis
        for c in ("ito", "physical")
    ]
    assert bases == ["extrapolated", "not reached"]


def test_convergence_between_walls_has_every_output(cli, tmp_path):
    line = "convergence --boundary walls --dt 1e-3 --dt 2e-3 --time 1 --seed 1"
    found = cli(f"{line} --json --output out").json
    assert {trend["quantity"] for trend in found["trends"]} == {"density"}
    assert all(row["trusted"] and row["current"] is None for row in found["rows"])
    assert (tmp_path / "out/convergence.png").exists()
    text = cli(line).out
    assert "Between walls no current flows" in text
    assert "nan" not in text
