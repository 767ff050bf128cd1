"""The variance of an occupation time, against closed forms."""

import numpy as np
import pytest

from analytic.kinetics.occupancy import occupancy_covariance
from heatengine.engine import Engine
from heatengine.shapes import potentials
from heatengine.shapes.custom import formula


def first_half(engine):
    return occupancy_covariance(engine, np.array([0, 0.5]), cells=2000).item()


@pytest.mark.parametrize("load", [0, 5, -50])
def test_a_free_particle_matches_its_fourier_series(load):
    engine = Engine(potentials.triangular(0), 1.5, load, length=2, friction=3)
    odd = np.arange(1, 20_001, 2)
    diffusion, speed, wave = 1.5 / 3, load / 3, np.pi * odd
    series = np.sum(4 / (np.pi * odd) ** 2 * diffusion / ((diffusion * wave) ** 2 + speed**2))
    variance = first_half(engine)
    assert variance == pytest.approx(series, rel=1e-3)


def test_a_deep_well_is_not_lost_in_rounding():
    # In the well U = F|x| at unit temperature, the variance for one side is 1/(2F²).
    well = Engine(potentials.triangular(100), 1.0, load=0)
    assert first_half(well) == pytest.approx(0.5 / 200**2, rel=1e-2)


@pytest.mark.parametrize("barrier", [20, 60, 200])
@pytest.mark.parametrize(("boundary", "passes"), [("ring", 2), ("walls", 1)])
def test_two_deep_wells_fluctuate_as_a_telegraph_signal(barrier, boundary, passes):
    wells = formula(f"{barrier / 2}*cos(4*pi*x)")
    # The rate k over each pass is 1/(∫e^U dx ∫e^−U dx), and σ² = 1/(4k).
    rate = passes / (np.i0(barrier / 2) / 2) ** 2
    engine = Engine(wells, 1.0, load=0, boundary=boundary)
    assert first_half(engine) == pytest.approx(1 / (4 * rate), rel=1e-2)
