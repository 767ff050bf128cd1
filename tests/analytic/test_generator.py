"""The master equation by finite volumes, against the quadrature and against dense algebra."""

import math

import numpy as np
import pytest

import thermoratchet as tr
from analytic.kinetics.generator import Cells, cell_edges
from analytic.kinetics.relaxation import relaxation_time, slowest_rate

STICKY = tr.formula("1 + 2*(x > 0.3)")
ENGINES = [
    tr.Engine(),
    tr.Engine(temperature="exponential", convention="stratonovich", length=3, friction=2),
    tr.Engine(friction=STICKY, convention="anti-ito", load=30),
    tr.Engine(potential=tr.formula("3*x"), friction=STICKY, convention="ito", boundary="walls"),
]


def generator_of(engine, cells, **changes):
    return Cells(engine, cell_edges(engine, cells)).generator(**changes)


@pytest.mark.parametrize("engine", ENGINES, ids=lambda engine: engine.label)
def test_the_stationary_state_is_right_to_second_order(engine):
    exact = tr.solve(engine, bins=10).density.probability
    coarse, fine = (
        np.abs(generator_of(engine, cells).stationary().reshape(10, -1).sum(axis=1) - exact).max()
        for cells in (200, 400)
    )
    assert fine < 2e-4
    assert fine < coarse / 3.8 + 1e-13


def test_an_edge_lies_on_every_jump():
    engine = tr.Engine(temperature=tr.piecewise(switch=0.377), friction=STICKY)
    edges = cell_edges(engine, 128)
    assert np.isin(engine.jumps, edges).all()
    assert np.diff(edges) == pytest.approx(1 / 128, rel=0.05)


def test_factors_give_the_hops_of_the_engine_that_they_describe():
    changed = generator_of(
        tr.Engine(friction=STICKY), 50, force=1.5, diffusion=2, load=-1, a=0.3, b=0.8
    )
    engine = tr.Engine(
        potential=tr.triangular(3),
        temperature=tr.piecewise(hot=4, cold=2),
        load=-1,
        friction=STICKY,
        convention=0.3,
        friction_convention=0.8,
    )
    assert changed.matrix() == pytest.approx(generator_of(engine, 50).matrix(), rel=1e-10)


@pytest.mark.parametrize("cells", [2, 3, 10, 37])
def test_the_resolvent_solves_its_equation(cells):
    generator = generator_of(tr.Engine(temperature="linear"), cells)
    source = np.random.default_rng(1).random((cells, 1))
    dense = np.linalg.solve((2 + 5j) * np.eye(cells) - generator.matrix().T, source)
    assert generator.resolvent(np.full((cells, 1), 2 + 5j))(source) == pytest.approx(dense)


@pytest.mark.parametrize("engine", ENGINES, ids=lambda engine: engine.label)
def test_the_slowest_rate_is_that_of_the_whole_spectrum(engine):
    generator = generator_of(engine, 60)
    rates = np.sort(np.linalg.eigvals(-generator.matrix()).real)
    assert slowest_rate(generator) == pytest.approx(rates[1], rel=1e-8)


@pytest.mark.parametrize(
    ("boundary", "load", "rate"),
    [
        ("ring", 0, 4 * math.pi**2),
        ("ring", 100, 4 * math.pi**2),
        ("walls", 0, math.pi**2),
        ("walls", 100, math.pi**2 + 2500),
    ],
)
def test_the_relaxation_of_a_free_particle(boundary, load, rate):
    engine = tr.Engine(potential=0, temperature=1, load=load, boundary=boundary)
    assert relaxation_time(engine) == pytest.approx(1 / rate, rel=1e-6)


@pytest.mark.parametrize(("boundary", "barriers"), [("ring", 2), ("walls", 1)])
def test_two_wells_relax_at_kramers_rate_over_a_high_barrier(boundary, barriers):
    wells = tr.formula("30*cos(4*pi*x)")
    engine = tr.Engine(potential=wells, temperature=1, load=0, boundary=boundary)
    escape = 30 * (4 * math.pi) ** 2 / (2 * math.pi) * math.exp(-60)
    assert relaxation_time(engine) == pytest.approx(1 / (2 * barriers * escape), rel=0.01)
