"""The stationary Kramers equation, against reference values and laws that owe nothing to them."""

import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad

import thermoratchet as tr
from analytic.kramers import state
from analytic.kramers.control_variates import control_variates
from analytic.overdamped.stationary import solve_with_mass

with (Path(__file__).parent / "reference/inertia.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))
STEP = tr.formula("where(x < 0.3, 0.5, 1.5)")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[:3]))
def test_reference_values(row):
    friction = 1 if row["friction"] == "1" else tr.formula(row["friction"])
    engine = tr.Engine(temperature=row["profile"], friction=friction, mass=float(row["mass"]))
    solution = tr.solve(engine, bins=2)
    found = {
        "current": solution.current,
        "uphill_heat": solution.heat[0],
        "entropy_production": solution.entropy_production,
        "uphill_share": solution.density.probability[0],
    }
    assert found == pytest.approx({name: float(row[name]) for name in found}, rel=3e-4)
    first_law = solution.heat_in - solution.heat_out - solution.power
    assert abs(first_law) < 1e-8 * solution.heat_in


@pytest.mark.parametrize("boundary", ["ring", "walls"])
def test_one_temperature_gives_maxwell_and_boltzmann_whatever_the_friction(boundary):
    potential = tr.formula("3*sin(pi*x)**2")
    engine = tr.Engine(potential, 1.5, 0, length=2, friction=STEP, mass=0.2, boundary=boundary)
    solution, x = tr.solve(engine), np.linspace(0, 2, 23)

    def weight(x):
        return np.exp(-2 * np.sin(np.pi * x) ** 2)

    assert solution.density_at(x) == pytest.approx(weight(x) / quad(weight, 0, 2)[0], rel=1e-4)
    assert solution.kinetic_temperature_at(x) == pytest.approx(1.5, rel=1e-4)
    assert (solution.current, solution.heat_in, solution.mode) == (0, 0, "neither")


def test_a_flat_ring_drifts_at_load_over_friction():
    solution = tr.solve(tr.Engine(0, 3, load=5, length=2, friction=4, mass=0.3))
    assert solution.velocity == pytest.approx(-5 / 4)
    assert solution.diffusion == pytest.approx(3 / 4)
    assert solution.kinetic_temperature == pytest.approx(3 + 0.3 * (5 / 4) ** 2)
    assert (solution.heat_in, solution.heat_out) == pytest.approx((0, 25 / 4))


def test_walls_are_a_ring_of_twice_the_length_that_holds_the_mirror_image():
    walls = tr.Engine(tr.formula("2*x"), tr.formula("2 - x"), boundary="walls", mass=0.05)
    mirrored = tr.formula("2 - 2*abs(x - 1)"), tr.formula("1 + abs(x - 1)")
    half, whole = tr.solve(walls, 8), tr.solve(tr.Engine(*mirrored, 0, length=2, mass=0.05), 16)
    assert half.density.probability == pytest.approx(2 * whole.density.probability[:8], rel=1e-4)
    assert half.heat_in == pytest.approx(whole.heat_in, rel=1e-4)
    assert half.heat_in == pytest.approx(half.heat_out)


def test_a_small_mass_tends_to_the_physical_convention_and_keeps_an_excess_of_entropy():
    """The excess is ∮ P T′²/(2γT) dx, which conduction by the kinetic energy produces."""
    engine = tr.Engine(
        tr.sinusoidal(barrier=2), "sinusoidal", friction=tr.formula("2 + cos(2*pi*x)")
    )
    light, limit = tr.solve(engine.replace(mass=1e-6)), tr.solve(engine)
    assert (light.current, light.diffusion) == pytest.approx((limit.current, limit.diffusion), 2e-4)
    assert light.current != pytest.approx(tr.solve(engine.in_convention("ito")).current, 0.01)
    x, thermal = (np.arange(400) + 0.5) / 400, engine.thermal_energy
    conduction = thermal.slope(x) ** 2 / (2 * engine.friction_curve.value(x) * thermal.value(x))
    excess = light.entropy_production - limit.entropy_production
    assert excess == pytest.approx((conduction * limit.density_at(x)).mean(), rel=1e-3)


def test_units_scale_out():
    """With lengths × 3, energies × 5 and the friction × 7, times grow by 63/5."""
    time = 63 / 5
    plain = tr.solve(tr.Engine(mass=0.02))
    hot = tr.piecewise(hot=200, cold=100)
    units = {"length": 3, "friction": 7, "boltzmann": 0.05, "mass": 0.02 * 7 * time}
    scaled = tr.solve(tr.Engine(tr.triangular(10), hot, 0.25 * 5 / 3, **units))
    assert scaled.current * time == pytest.approx(plain.current)
    assert scaled.heat_in * time / 5 == pytest.approx(plain.heat_in)
    assert scaled.diffusion * time / 9 == pytest.approx(plain.diffusion)
    assert scaled.entropy_production * time == pytest.approx(plain.entropy_production)
    assert scaled.kinetic_temperature == pytest.approx(100 * plain.kinetic_temperature)


@pytest.mark.parametrize(
    "engine", [tr.Engine(mass=0.05), tr.Engine(tr.triangular(8), "sinusoidal", mass=0.01)]
)
def test_the_stated_accuracy_holds(engine):
    usual = tr.solve(engine)
    finer = solve_with_mass(engine, 1, usual.accuracy / 3)
    assert finer.accuracy < usual.accuracy / 2
    assert abs(usual.current - finer.current) < usual.accuracy * usual.current_scale
    assert usual.heat_in == pytest.approx(finer.heat_in, rel=usual.accuracy)


def test_what_holds_only_without_a_mass_has_no_value():
    solution = tr.solve(tr.Engine(temperature="sinusoidal", mass=0.001))
    for name in ("affinity", "resistance", "log_resistance", "stall_force", "efficiency"):
        assert getattr(solution, name) is solution.to_dict()[name] is None
    assert "nan" not in str(solution)


def test_what_is_out_of_reach_is_refused(monkeypatch):
    monkeypatch.setattr(state, "_RESOLUTIONS", state._RESOLUTIONS[:5])  # to be quick
    with pytest.raises(tr.InputError, match=r"beyond the exact solver.*hot/cold is 100.*simulate"):
        tr.solve(tr.Engine(temperature=tr.piecewise(hot=100), mass=0.1))


def test_the_control_variates_solve_the_backward_equation():
    engine = tr.Engine(tr.sinusoidal(barrier=2), "sinusoidal", mass=0.02)
    solution = tr.solve(engine)
    v, turns, energy = control_variates(engine, 401, 241)
    s = np.linspace(0, 1, 401)[:, None]
    force = -engine.potential_energy.slope(s) - engine.load
    temperature = engine.thermal_energy.value(s)

    def generator(f):
        by_v = np.gradient(f, v, axis=1)
        collisions = (force - v) * by_v + temperature / 0.02 * np.gradient(by_v, v, axis=1)
        return v * np.gradient(f, s[:, 0], axis=0) + collisions / 0.02

    usual = np.abs(v) < 2 * np.sqrt(1.5 / 0.02)
    heat = solution.heat_sign(s) * (temperature - 0.02 * v**2) / 0.02
    # Each residual is small beside the rate whose noise the function is there to remove.
    assert np.abs(generator(turns) - solution.current)[:, usual].mean() < 0.005 * v[usual].std()
    residual = generator(energy) + heat - solution.heat_in
    # Near s = 0 and ½ the heat's sign changes, and h has a layer too thin for these differences.
    clear = np.abs(s[:, 0] % 0.5 - 0.25) < 0.18
    assert np.abs(residual)[clear][:, usual].mean() < 0.005 * heat[:, usual].std()


def test_the_command_gives_the_heat_in_every_form(cli, tmp_path):
    found = cli("solve --mass 0.01 --bins 4 --json --output out").json
    assert sum(found["heat"][:2]) == pytest.approx(found["heat_in"]) == found["baths"][0]["heat"]
    assert found["efficiency_at_load"] == pytest.approx(0.25 * 0.557168 / 8.66465, rel=1e-4)
    assert found["efficiency"] is None and found["accuracy"] < 1e-4
    assert 2 > found["kinetic_temperature"][0] > found["kinetic_temperature"][2] > 1
    assert "8.6646" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    landscape, _, heat = tr.plot(tr.solve(tr.Engine(mass=0.01))).axes
    assert "kinetic" in landscape.lines[-1].get_label() and "heat" in heat.get_ylabel()


def test_a_sweep_shows_the_heat_with_and_without_a_mass(tmp_path):
    (tmp_path / "study.toml").write_text("[sweep]\nmass = [0, 0.1]\nload = [1]", encoding="utf-8")
    sweep = tr.sweep(tmp_path / "study.toml")
    without, heavy = sweep.records()
    assert without["efficiency_at_load"] == pytest.approx(1 / 2.5)
    assert heavy["heat_in"] == tr.solve(tr.Engine(load=1, mass=0.1), bins=1).heat_in
    assert "heat in" in str(sweep) and "nan" not in str(sweep)
    assert tr.plot(sweep).axes[2].get_ylabel() == "heat taken in"
