"""The exact state in time, against reference values and closed forms."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr

import thermoratchet as tr
from analytic.kinetics.propagation import mean_squared_move, snapshot
from analytic.kinetics.start import Start

with (Path(__file__).parent / "reference" / "relaxation.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))

STICKY = tr.formula("1 + 2*(x > 0.3)")


def state(engine, start, time, bins=40):
    return snapshot(engine, Start.of(engine, start), time, bins)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "-".join(list(row.values())[:3]))
def test_the_reference_values(row):
    engine = tr.Engine(temperature=row["profile"], convention=float(row["a"]))
    found = state(engine, 0.25, float(row["time"]), bins=2)
    values = found.density.probability[0], found.mean_move, found.variance_of_move
    assert values == pytest.approx([float(value) for value in list(row.values())[3:]], rel=1e-5)


@pytest.mark.parametrize("load", [0, 100, -100])
@pytest.mark.parametrize("time", [1e-7, 0.004, 0.05, 1000])
def test_a_free_particle_is_a_wrapped_gaussian(load, time):
    engine = tr.Engine(potential=0, temperature=1.5, load=load, friction=3, length=2)
    found, mean, variance = state(engine, -0.69, time), -load / 3 * time, time
    assert found.mean_move == pytest.approx(mean, rel=1e-6, abs=2e-6 * math.sqrt(variance))
    assert found.variance_of_move == pytest.approx(variance, rel=1e-5)
    images = found.density.edges + 2 * np.arange(-200, 201)[:, None] - (mean - 0.69) % 2
    exact = np.diff(ndtr(images / math.sqrt(variance))).sum(axis=0)
    assert found.density.probability == pytest.approx(exact, abs=2e-6)


@pytest.mark.parametrize("time", [1e-4, 0.005, 1])
def test_a_harmonic_trap_is_the_ornstein_uhlenbeck_process(time):
    trap = tr.Engine(potential=tr.formula("200*(x - 0.5)**2"), temperature=1, boundary="walls")
    found, decay = state(trap, 0.65, time), math.exp(-400 * time)
    mean, variance = 0.15 * (decay - 1), (1 - decay**2) / 400
    assert (found.mean_move, found.variance_of_move) == pytest.approx((mean, variance), rel=1e-5)
    exact = np.diff(ndtr((found.density.edges - 0.65 - mean) / math.sqrt(variance)))
    assert found.density.probability == pytest.approx(exact, abs=2e-6)


@pytest.mark.parametrize("convention", ["physical", "ito", "stratonovich", "anti-ito"])
def test_from_a_jump_the_walker_is_a_skew_brownian_motion(convention):
    steps = {"temperature": tr.formula("1 + (x > 0.5)"), "friction": tr.formula("1 + 4*(x > 0.5)")}
    engine = tr.Engine(potential=0, load=0, convention=convention, **steps)
    odds = 2 ** (0.5 - engine.a) * 5 ** (engine.b - 0.5)
    found = state(engine, 0.5, 1e-3, bins=2).density.probability
    assert found[1] / found[0] == pytest.approx(odds, rel=1e-5)


@pytest.mark.parametrize(
    "engine",
    [
        tr.Engine(friction=STICKY, convention="stratonovich", length=2),
        tr.Engine(load=100),
        tr.Engine(potential=tr.triangular(20)),
    ],
    ids=lambda engine: engine.label,
)
def test_the_long_run_is_the_stationary_state(engine):
    exact, late, later = tr.solve(engine), state(engine, 0.1, 50), state(engine, 0.1, 100)
    assert later.density.probability == pytest.approx(exact.density.probability, abs=2e-6)
    assert later.mean_move - late.mean_move == pytest.approx(50 * exact.velocity, rel=1e-5)
    spreading = later.variance_of_move - late.variance_of_move
    assert spreading == pytest.approx(100 * exact.diffusion, rel=1e-5)


def test_a_density_decays_mode_by_mode():
    box = tr.Engine(potential=0, temperature=1, boundary="walls", origin=-1, length=2)
    found = state(box, lambda x: 7 + 7 * np.sin(np.pi * x / 2), 0.3).density
    wave = -np.cos(np.pi * found.edges / 2) / np.pi * math.exp(-0.3 * np.pi**2 / 4)
    assert found.probability == pytest.approx(np.diff(found.edges / 2 + wave), abs=1e-6)


def test_the_stationary_displacement_between_walls_follows_its_series():
    box, times = tr.Engine(potential=0, temperature=1, boundary="walls"), [1e-3, 0.1, 10]
    odd = np.pi * np.arange(1, 2000, 2)
    series = [1 / 6 - np.sum(16 / odd**4 * np.exp(-time * odd**2)) for time in times]
    assert mean_squared_move(box, times) == pytest.approx(series, rel=1e-5)


def test_a_displacement_that_cannot_be_found_is_nan():
    found = mean_squared_move(tr.Engine(), [0, 1e-30, 0.01], start=0.25)
    assert found == pytest.approx([0, math.nan, 0.03437211**2 + 0.0372467], rel=1e-5, nan_ok=True)
