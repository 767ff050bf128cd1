"""The variance of an occupation time, against closed forms."""

import numpy as np
import pytest

from analytic.generator import MasterEquation
from heatengine.engine import Engine
from heatengine.shapes import potentials

BINS = 2000
FIRST_HALF = np.arange(BINS) < BINS / 2


@pytest.mark.parametrize("load", [0, 5, -50])
def test_a_free_particle_matches_its_fourier_series(load):
    engine = Engine(potentials.triangular(0), 1.5, load, length=2, friction=3)
    odd = np.arange(1, 20_001, 2)
    diffusion, speed, wave = 1.5 / 3, load / 3, np.pi * odd
    series = np.sum(4 / (np.pi * odd) ** 2 * diffusion / ((diffusion * wave) ** 2 + speed**2))
    variance = MasterEquation.of(engine, BINS).occupancy_variance(FIRST_HALF)
    assert variance == pytest.approx(series, rel=1e-3)


def test_a_deep_well_is_not_lost_in_rounding():
    # In the well U = F|x| at unit temperature, the variance for one side is 1/(2F²).
    well = MasterEquation.of(Engine(potentials.triangular(100), 1.0, load=0), BINS)
    assert well.occupancy_variance(FIRST_HALF) == pytest.approx(0.5 / 200**2, rel=1e-2)
