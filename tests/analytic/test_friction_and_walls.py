"""The exact solver with friction that varies, and between walls."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import erf

import thermoratchet as tr

with (Path(__file__).parent / "reference/friction.csv").open() as file:
    ROWS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join([*row.values()][:4]))
def test_reference_values(row):
    engine = tr.Engine(
        temperature=row["profile"],
        friction=tr.formula(row["friction"]),
        convention=float(row["a"]),
        friction_convention=float(row["b"]),
    )
    state = tr.solve(engine, bins=2)
    found = {**state.observables(), "uphill_share": state.density.probability[0]}
    for name in ("current", "entropy_production", "diffusion", "uphill_share"):
        assert found[name] == pytest.approx(float(row[name]), rel=1e-10)


@settings(deadline=None, derandomize=True, max_examples=40)
@given(
    levels=st.lists(st.floats(1e-3, 1e3), min_size=4, max_size=4),
    jump=st.floats(0.1, 0.9),
    barrier=st.floats(0, 50),
    boundary=st.sampled_from(["ring", "walls"]),
)
def test_at_one_temperature_any_friction_gives_boltzmanns_density(levels, jump, barrier, boundary):
    friction = tr.table([0, jump, jump, 1], levels)
    engine = tr.Engine(tr.sinusoidal(barrier=barrier), 2, 0, friction=friction, boundary=boundary)
    state, x = tr.solve(engine), np.linspace(0.003, 0.997, 50)
    ratio = state.density_at(x) * np.exp(barrier * (1 - np.cos(2 * np.pi * x)) / 4)
    assert state.current == 0
    np.testing.assert_allclose(ratio, ratio[0], rtol=1e-9)


@pytest.mark.parametrize(
    ("convention", "power"), [("ito", 1), ("stratonovich", 0.5), ("physical", 0)]
)
def test_without_a_force_the_density_goes_as_a_power_of_the_friction(convention, power):
    engine = tr.Engine(0, 1, convention=convention, friction=lambda x: 1 + 3 * x, boundary="walls")
    left, right = tr.solve(engine).density_at([0, 1])
    assert right / left == pytest.approx(4**power, rel=1e-11)


def test_a_diffusivity_is_the_temperature_over_the_friction():
    by_friction = tr.Engine(friction=tr.formula("where(x < 0.5, 2, 1)/(2 + sin(2*pi*x))"))
    by_diffusivity = tr.Engine(diffusivity=tr.formula("2 + sin(2*pi*x)"))
    assert tr.solve(by_diffusivity).current == pytest.approx(
        tr.solve(by_friction).current, rel=1e-10
    )


def test_a_harmonic_trap_between_walls_is_a_clipped_gaussian():
    engine = tr.Engine(tr.formula("2*(x - 5)^2"), 1, boundary="walls", origin=4, length=3)
    state = tr.solve(engine, bins=6)
    np.testing.assert_allclose(state.density.edges, np.linspace(4, 7, 7))
    below = erf(math.sqrt(2) * (state.density.edges - 5))
    np.testing.assert_allclose(
        state.density.probability, np.diff(below) / np.ptp(below), rtol=1e-10
    )
    assert (state.current, state.power) == (0, 0)
    assert math.isnan(state.stall_force)
    with pytest.raises(tr.InputError, match="between 4 and 7"):
        state.density_at(1)


@pytest.mark.parametrize("convention", ["physical", "ito", 0.3])
def test_walls_are_a_ring_that_holds_the_mirror_image(convention):
    curves = {
        "potential": "3*X^2 - X",
        "temperature": "where(X < 0.3, 2, 1 + X)",
        "friction": "1 + 4*X",
    }

    def state(x, bins, **more):
        shapes = {name: tr.formula(text.replace("X", x)) for name, text in curves.items()}
        return tr.solve(tr.Engine(**shapes, load=0, convention=convention, **more), bins)

    ring, walls = state("(1 - abs(x - 1))", 20, length=2), state("x", 10, boundary="walls")
    np.testing.assert_allclose(walls.density.probability, 2 * ring.density.probability[:10], 1e-9)


def test_the_summary_between_walls_says_what_is_left_out(cli):
    text = cli("solve --boundary walls").out
    assert "stall force  " not in text
    assert "Between walls no current flows" in text
    assert cli("solve --boundary walls --json").json["stall_force"] is None
