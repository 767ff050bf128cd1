"""The exact solver against reference tables, closed forms and its own limits."""

import csv
import math
import pickle
import subprocess
import sys
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad, trapezoid
from scipy.special import i0e

from analytic.overdamped.control_variate import optimal_weight
from analytic.overdamped.gentle import gentle_totals
from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes import custom, potentials, temperatures


def exactly(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


def reference(name):
    with (Path(__file__).parent / "reference" / name).open() as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("row", reference("stationary.csv") + reference("high_barriers.csv"))
def test_reference_values(row):
    expected = {name: float(value) for name, value in row.items() if name != "profile"}
    potential = potentials.triangular(expected.pop("barrier"))
    solution = solve(Engine(potential, row["profile"], expected.pop("load"), expected.pop("a")))
    found = solution.observables() | {"uphill_share": solution.density.probability[:20].sum()}
    for name, value in expected.items():
        assert found[name] == exactly(value, 2e-11), name


def sawtooth_current(barrier, load, hot, cold, a):
    """The hot/cold sawtooth in closed form, with enough digits to outlast the cancellation."""
    with localcontext(prec=60):
        barrier, load, hot, cold, a = map(Decimal, (barrier, load, hot, cold, a))
        up, down = (2 * barrier + load) / hot, (load - 2 * barrier) / cold
        turn = ((up + down) / 2).exp()
        resistance = 0
        for rate, here, other_rate, there in ((up, hot, down, cold), (down, cold, up, hot)):
            grown, shrunk = (rate / 2).exp() - 1, 1 - (-rate / 2).exp()
            resistance += (grown - rate / 2 + turn * (rate / 2 - shrunk)) / rate**2 / here
            beyond = ((other_rate / 2).exp() - 1) / other_rate
            resistance += grown / rate * beyond * (there / here) ** a / there
        return float((1 - turn) / resistance)


@pytest.mark.parametrize("a", [0, 0.3, 1])
@pytest.mark.parametrize(
    ("barrier", "load", "hot", "cold"),
    [
        (2, 50, 2, 1),
        (2, -50, 2, 1),
        (1000, 0.25, 2, 1),
        (2, 5000, 2, 1),
        (2, 0.25, 1e8, 1),
        (30, 0.25, 1e8, 1),
        (2, 0.25, 2, 1e-3),
        (1e-3, 0, 2, 1),
    ],
)
def test_hard_sawtooth_matches_its_closed_form(barrier, load, hot, cold, a):
    engine = Engine(potentials.triangular(barrier), temperatures.piecewise(hot, cold), load, a)
    solution = solve(engine)
    assert solution.current == exactly(sawtooth_current(barrier, load, hot, cold, a), 1e-11)
    assert solution.entropy_production == exactly(solution.current * solution.affinity, 1e-10)


@pytest.mark.parametrize("a", [0, 0.5, 1])
@pytest.mark.parametrize("profile", ["linear", "exponential", "sinusoidal"])
def test_smooth_profiles_with_an_extreme_contrast(profile, a):
    # The cold end is a difference of numbers near 1e8, so T itself has only eight digits there.
    engine = Engine("sinusoidal", getattr(temperatures, profile)(1e8, 1), 0.25, a)
    solution, finer = solve(engine), solve(engine, bins=333)
    assert solution.entropy_production == exactly(solution.current * solution.affinity, 1e-7)
    assert solution.diffusion == exactly(finer.diffusion, 1e-7)


def test_affinity_of_a_linear_profile_with_an_extreme_contrast():
    solution = solve(Engine(potentials.triangular(0), temperatures.linear(1e8, 1), 1))
    assert solution.affinity == exactly(-math.log(1e8) / (1e8 - 1), 1e-9)


@pytest.mark.parametrize("barrier", [0.1, 5, 300])
def test_equilibrium_is_boltzmann_with_lifson_jackson_diffusion(barrier):
    solution = solve(Engine(potentials.sinusoidal(barrier), 1.0, load=0))
    x = np.linspace(0, 1, 101)
    boltzmann = np.exp(-barrier * np.sin(np.pi * x) ** 2) / i0e(barrier / 2)
    assert solution.density_at(x) == exactly(boltzmann, 1e-10)
    assert solution.diffusion == exactly(math.exp(-barrier) / i0e(barrier / 2) ** 2, 1e-11)
    assert (solution.current, solution.entropy_production, solution.efficiency) == (0, 0, 0)


def test_a_free_particle_drifts_and_diffuses():
    solution = solve(Engine(potentials.triangular(0), 1.5, load=3, length=2, friction=4))
    assert solution.velocity == exactly(-3 / 4)
    assert solution.diffusion == exactly(1.5 / 4)
    assert solution.shannon_entropy == exactly(math.log(2))
    assert solution.efficiency == 0


def test_exactly_at_stall_the_state_is_finite():
    solution = solve(Engine(load=4 / 3))
    assert solution.current == 0
    assert solution.current_scale == exactly(0.1 / solution.resistance)
    assert solution.diffusion == exactly(solve(Engine(load=4 / 3 + 1e-9)).diffusion, 1e-8)


def test_beyond_floating_point_the_density_survives():
    solution = solve(Engine(potentials.triangular(5000)))
    assert (solution.current, solution.resistance) == (0, math.inf)
    assert solution.log_resistance == pytest.approx(2500, abs=25)
    assert solution.density.probability.sum() == exactly(1, 1e-11)
    assert "too small for floating point" in " ".join(solution.summary().notes)


@pytest.mark.parametrize("hot", [1.001, 2, 20])
def test_efficiency_of_a_smooth_potential_is_work_over_climb(hot):
    solution = solve(Engine("sinusoidal", temperatures.linear(hot, 1)))
    force = solution.stall_force
    lag = math.asin(force / (2 * math.pi)) / (2 * math.pi)
    climb = 2 * math.cos(2 * math.pi * lag) + force * (0.5 + 2 * lag)
    assert solution.efficiency == exactly(force / climb)


def test_density_is_periodic_integrates_to_its_bins_and_jumps_as_the_convention_says():
    solution = solve(Engine(temperature=temperatures.piecewise(3, 1, 0.3), convention=0.4), bins=7)
    edges = solution.density.edges
    third = quad(solution.density_at, edges[2], edges[3], points=[0.3])[0]
    assert solution.density.probability[2] == exactly(third, 1e-11)
    assert solution.density_at(0.3) / solution.density_at(0.3, "left") == exactly(3**0.4, 1e-11)
    assert solution.density_at(-0.75) == exactly(solution.density_at(0.25))


@pytest.mark.parametrize("rows", [1001, 60_001])
def test_a_long_table_of_a_straight_profile_changes_nothing(rows):
    x = np.linspace(0, 1, rows)
    tabulated = solve(Engine(temperature=custom.table(x, 2 - x), convention=0.5))
    built_in = solve(Engine(temperature="linear", convention=0.5))
    assert tabulated.observables() == exactly(built_in.observables(), 1e-11)


def test_a_noisy_table_is_integrated_exactly():
    x = np.linspace(0, 1, 2001)
    values = np.random.default_rng(1).uniform(1, 2, x.size)
    solution = solve(Engine(potentials.triangular(0), custom.table(x, values), load=1))
    beta = np.diff(x) * np.diff(np.log(values)) / np.diff(values)
    assert solution.affinity == exactly(-beta.sum(), 1e-11)


@pytest.mark.parametrize("bins", [0, -1, 2.5, True, 10**12])
def test_bad_bins_are_refused(bins):
    with pytest.raises(InputError, match="bins is"):
        solve(Engine(), bins)


def test_mismatched_units_are_refused_at_once():
    with pytest.raises(InputError, match="same unit of energy"):
        solve(Engine(temperature=temperatures.piecewise(8e-21, 4e-21)))


def test_a_solution_survives_pickling():
    solution = solve(Engine())
    assert pickle.loads(pickle.dumps(solution)).to_dict() == solution.to_dict()


def test_solving_imports_nothing_heavy():
    code = "import sys, analytic.overdamped.stationary\n"
    code += "sys.exit(bool({'scipy', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("a", [0, 0.5, 1])
def test_the_optimal_weight_moves_at_the_same_mean_rate_everywhere(a):
    # −U′u′ + (1 − a)T′u′ + T u″ = γJ at every x, when u grows by 1 a period.
    engine = Engine("sinusoidal", "exponential", convention=a)
    s, slope = optimal_weight(engine)
    slope = slope / trapezoid(slope, s)
    force = -engine.potential_energy.slope(s) - engine.load
    drift = force + (1 - a) * engine.thermal_energy.slope(s)
    rate = drift * slope + engine.thermal_energy.value(s) * np.gradient(slope, s, edge_order=2)
    assert rate == exactly(solve(engine).current, 1e-3)


def test_the_optimal_weight_has_both_sides_of_a_jump():
    s, slope = optimal_weight(Engine(convention=0.25))
    left, right = slope[s == 0.5]
    assert right / left == exactly(2**0.75, 1e-10)
    assert (s[0], s[-1], slope.max()) == (0, 1, 1)


def test_a_refusal_for_mixed_units_passes_on_the_engines_notes(monkeypatch):
    monkeypatch.setattr(Engine, "notes", ("The load was never set.",))
    with pytest.raises(InputError, match=r"same unit of energy\. The load was never set"):
        solve(Engine(boltzmann=1.38e-23))


@pytest.mark.parametrize("convention", ["physical", "ito", 0.3, "anti-ito"])
@pytest.mark.parametrize("friction", [3.0, "2 + cos(2*pi*x/L) + where(x < 0.7, 1, 0)"])
@pytest.mark.parametrize(("potential", "load"), [("triangular", 0.25), ("sinusoidal", -9)])
def test_the_quick_integrals_are_the_careful_ones(
    convention, friction, potential, load, monkeypatch
):
    friction = custom.formula(friction) if isinstance(friction, str) else friction
    engine = Engine(potential, "exponential", load, convention, length=2, friction=friction)
    assert gentle_totals(engine, 40)
    quick = solve(engine)
    monkeypatch.setattr("analytic.overdamped.stationary.gentle_totals", lambda *_: None)
    careful = solve(engine)
    assert quick.observables() == pytest.approx(careful.observables(), 1e-12, 0, nan_ok=True)
    assert quick.density.probability == pytest.approx(careful.density.probability, 1e-12, 0)


@pytest.mark.parametrize(
    "keys",
    [
        {"load": 500},
        {"temperature": custom.formula("1 + exp(-((x - 0.4)/0.002)**2)")},
        {"friction": custom.formula("where(x < 0.5, 1e4, 1)"), "load": -20},  # a thin layer in P
        {"boundary": "walls"},
    ],
)
def test_the_quick_integrals_decline_what_they_would_get_wrong(keys):
    assert gentle_totals(Engine(**keys), 40) is None
