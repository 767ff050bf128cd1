"""One step of the kernel against a plain NumPy twin, and the table that it reads."""

import numpy as np
import pytest

from analytic.overdamped.stationary import solve
from heatengine.engine import Engine
from sde.methods import coefficients_of
from sde.sampling.direct.ensemble import Ensemble
from sde.sampling.direct.layout import Zones
from sde.sampling.direct.tables import FEWEST_CELLS, build_tables


def twin_step(y, normal, uniform, *, a, dt):
    """The euler step on the default engine, in y = ∫dx/√(2T), from its definition."""
    hot_length = 0.5 / np.sqrt(2 * 2)
    period = hot_length + 0.5 / np.sqrt(2 * 1)
    y = y * period
    m = y + np.where(y < hot_length, -4.25 / np.sqrt(2 * 2), 3.75 / np.sqrt(2 * 1)) * dt
    z = m + np.sqrt(dt) * normal
    into_hot = (2 ** (0.5 - a) - 1) / (2 ** (0.5 - a) + 1)
    jumps = (period * np.arange(-1, 3)[:, None] + [0, hot_length]).ravel()
    nearest = np.abs((m + z)[:, None] / 2 - jumps).argmin(axis=1)
    c, theta = jumps[nearest], np.where(nearest % 2, -into_hot, into_hot)
    chance = np.abs(theta) * np.exp(-2 * np.maximum((m - c) * (z - c), 0) / dt)
    mirrored = (theta * (z - c) < 0) & (uniform < chance)
    in_kinked_cell = np.abs(y - hot_length) < period / FEWEST_CELLS
    return np.where(mirrored, 2 * c - z, z) / period, mirrored, in_kinked_cell


def one_step(engine, scheme, dt):
    ensemble = Ensemble(
        coefficients_of(engine, scheme),
        dt=dt,
        walkers=8192,
        bins=4,
        window=1,
        weight=None,
        seed=1,
        threads=1,
    )
    before = ensemble.field("position"), ensemble.field("normal"), ensemble.field("coin")
    ensemble.measure_until(dt, lambda steps: None)
    return *before, ensemble.field("turns") + ensemble.field("position")


@pytest.mark.parametrize("dt", [1e-4, 1e-3, 4e-3])
@pytest.mark.parametrize("a", [0, 0.3, 1])
@pytest.mark.parametrize("from_table", [False, True])
def test_euler_step_matches_its_twin(a, dt, from_table, monkeypatch):
    if from_table:
        monkeypatch.setattr("sde.sampling.direct.tables._zones", lambda coefficients, dt: Zones())
    start, normal, coin, end = one_step(Engine(convention=a), "euler", dt)
    expected, mirrored, skipped = twin_step(start, normal, coin / 2**32 + 0.5, a=a, dt=dt)
    assert mirrored.sum() > 10
    np.testing.assert_allclose(end[~skipped], expected[~skipped], atol=1e-6)
    wrong = twin_step(start, normal, coin / 2**32 + 0.5, a=1 - a, dt=dt)[0]
    assert np.abs(end - wrong)[~skipped].max() > 1e-3


@pytest.mark.parametrize(
    ("changes", "zoned"),
    [
        ({"potential.peak": 0.3, "temperature.switch": 0.6}, True),
        ({"potential.peak": 0.8, "temperature.switch": 0.2}, True),
        ({"potential.shape": "sinusoidal"}, False),
        ({"temperature.profile": "linear"}, False),
    ],
)
def test_computed_rows_are_those_of_the_table(changes, zoned, monkeypatch):
    engine = Engine().override(changes)
    assert (build_tables(coefficients_of(engine, "euler"), 1e-4, 4, None).zones.spread > 0) == zoned
    start, *_, computed = one_step(engine, "euler", 1e-4)
    monkeypatch.setattr("sde.sampling.direct.tables._zones", lambda coefficients, dt: Zones())
    from_kinks = np.abs(start[:, None] - coefficients_of(engine, "euler").knots).min(axis=1)
    compared = from_kinks > 1 / FEWEST_CELLS
    np.testing.assert_allclose(
        computed[compared], one_step(engine, "euler", 1e-4)[-1][compared], atol=1e-6
    )


def test_plain_step_is_euler_maruyama():
    x, normal, _, end = one_step(Engine(convention=0), "plain", 1e-3)
    force, temperature = np.where(x < 0.5, -4.25, 3.75), np.where(x < 0.5, 2, 1)
    np.testing.assert_allclose(
        end, x + force * 1e-3 + np.sqrt(2e-3 * temperature) * normal, atol=1e-6
    )


@pytest.mark.parametrize("profile", ["piecewise", "exponential", "sinusoidal"])
@pytest.mark.parametrize("a", [0, 1])
def test_averaging_the_drift_over_cells_leaves_the_current(profile, a):
    """The current at dt → 0 of the tabulated drift, with kinks inside cells, is the true one."""
    engine = Engine(convention=a).override({"temperature.profile": profile, "potential.peak": 0.37})
    coefficients = coefficients_of(engine, "euler")
    drift, variance = coefficients.cell_means(FEWEST_CELLS)
    cell_edges = np.linspace(0, 1, FEWEST_CELLS + 1)
    edges = np.union1d(np.linspace(0, 1, 64 * FEWEST_CELLS + 1), coefficients.jumps)
    middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    descent = np.append(0, np.cumsum(2 * drift / variance)) / FEWEST_CELLS
    kicks = 2 * np.arctanh(coefficients.skews)
    action = (
        -np.interp(middles, cell_edges, descent) - (middles[:, None] > coefficients.jumps) @ kicks
    )
    affinity = descent[-1] + kicks.sum()
    climb = np.exp(action) * widths
    behind = np.cumsum(climb) - climb / 2
    ahead = climb.sum() - behind + np.exp(-affinity) * behind
    current = -np.expm1(-affinity) * variance[0] / 2 / (np.exp(-action) * widths @ ahead)
    assert current == pytest.approx(solve(engine).current, rel=1e-5)
