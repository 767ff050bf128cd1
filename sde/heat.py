"""The heat that a walker without a mass takes from the baths, which its turns alone decide."""

import numpy as np

from heatengine.engine import Engine
from sde.coefficients import Mesh
from sde.estimate import Estimate


def heat_of_current(engine: Engine, current: Estimate) -> Estimate:
    """The current times the heat of one turn in its direction.

    Each place gives the heat dU. All stretches at one constant temperature are one bath, and are
    netted first. Elsewhere each place is its own bath. What is positive counts as taken in.
    """
    mesh = Mesh(engine)
    level = np.log(mesh.temperature[1]).round(11)
    constant = np.ptp(mesh.temperature, axis=0) <= 1e-14 * mesh.temperature[1]
    baths = np.bincount(np.unique(level[constant], return_inverse=True)[1], mesh.rise[constant])
    heats = np.sign(current.value) * np.concatenate((baths, mesh.rise[~constant]))
    per_turn = float(np.maximum(heats, 0).sum())
    return Estimate(abs(current.value) * per_turn, current.error * per_turn)
