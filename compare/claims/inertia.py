"""The paper's remarks on what its overdamped model leaves out, tested with a mass."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import brentq

from analytic.overdamped.stationary import solve
from compare.claims.engines import TOLERANCE, Simulator, paper_engine
from compare.claims.observations import (
    Observation,
    above,
    at_most,
    context,
    equal,
    simulated_equal,
    statement,
)
from heatengine.engine import Engine
from heatengine.shapes.custom import table

SOURCE = "Sec. VIII B"


def _stalled(engine: Engine) -> Engine:
    """The engine under the load at which its current vanishes. For the step that is below 2."""
    load = brentq(lambda load: solve(engine.replace(load=load)).current, 0, 2, xtol=1e-5)
    return engine.replace(load=load)


@statement(SOURCE, "The kinetic heat leak keeps a particle with a mass from Carnot's efficiency.")
def heat_leak(_simulator: Simulator) -> Iterator[Observation]:
    # Up to the overdamped stall force, near which a particle without a mass reaches Carnot's.
    loads = 4 / 3 * np.array([0.15, 0.3, 0.4, 0.5, 0.999])

    def best_share(mass: float) -> float:
        engines = (paper_engine(load=load).replace(mass=mass) for load in loads)
        return max(solve(engine).efficiency_at_load or 0 for engine in engines) / 0.5

    for mass in (1e-4, 1e-2):
        yield at_most(f"the step's best η over Carnot's, mass {mass:g}", best_share(mass), 0.9)
    yield context("the same without a mass", best_share(0))


@statement(SOURCE, "Kinetic energy goes from hot to cold even when no current flows.")
def leak_at_stall(simulator: Simulator) -> Iterator[Observation]:
    engine = _stalled(paper_engine().replace(mass=0.01))
    solution = solve(engine)
    yield above("heat from the hot bath at stall, mass 0.01", solution.baths[0].heat, 0.01)
    yield context("the stall force, which is 4/3 without a mass", engine.load)
    found = simulator.heat_in(engine)
    yield simulated_equal("the same heat", found, solution.heat_in, TOLERANCE)


@statement(SOURCE, "As the mass vanishes, entropy production keeps an anomalous excess.")
def entropic_anomaly(_simulator: Simulator) -> Iterator[Observation]:
    def excess(engine: Engine, mass: float) -> float:
        production = solve(engine.replace(mass=mass)).entropy_production
        return production - solve(engine).entropy_production

    smooth = paper_engine("sinusoidal")
    remaining = excess(smooth, 1e-8)
    yield above("excess on the sinusoidal profile, mass 1e-8", remaining, 0.01)
    x, thermal = (np.arange(1000) + 0.5) / 1000, smooth.thermal_energy
    conduction = solve(smooth).density_at(x) * thermal.slope(x) ** 2 / (2 * thermal.value(x))
    yield equal("that excess and ∮ P T′²/(2γT) dx", [(remaining, conduction.mean())], 1e-3)
    light, lighter = (excess(paper_engine(), mass) for mass in (1e-6, 1e-8))
    yield context("power of the mass in the step's excess", math.log(light / lighter, 100))


@statement(SOURCE, "With a mass, another profile can be the most dissipative.", True)
def inertial_dissipation(_simulator: Simulator) -> Iterator[Observation]:
    step = paper_engine()
    # A hot stripe on the cold side costs drive, and adds two more jumps for heat to leak across.
    x = np.repeat([0, 0.5, 0.8, 0.9, 1], 2)[1:-1]
    striped = step.replace(temperature=table(x, [2, 2, 1, 1, 2, 2, 1, 1]))

    def gain(mass: float) -> float:
        rival, usual = (solve(engine.replace(mass=mass)) for engine in (striped, step))
        return (rival.current > 0) * rival.entropy_production / usual.entropy_production

    yield above("a forward-running striped profile over the step, mass 0.001", gain(1e-3), 1)
    yield context("the same without a mass", gain(0))
