"""The paper's engines, and the simulations that claims run on them."""

from dataclasses import dataclass

import numpy as np

from analytic.overdamped.stationary import solve
from compare.extrapolation import Runs
from compare.measure import measure_current, measure_quantity
from compare.simulate import simulate
from compare.stall import efficiency_at, measure_stall
from heatengine.engine import Engine
from sde.estimate import Estimate
from sde.seeds import derive_seed
from sde.simulation import Simulation

PROFILES = ("piecewise", "exponential", "linear")
CONVENTIONS = (1.0, 0.5, 0.0)
PRECISION = 1e-3
TOLERANCE = 0.01
"""Of a simulated value: ten times its wanted error, so that a true claim passes with ease."""


def paper_engine(
    profile: str = "piecewise",
    *,
    hot: float = 2,
    barrier: float = 2,
    load: float = 0.25,
    a: float = 1,
) -> Engine:
    """The symmetric triangle, with cold = L = γ = 1."""
    engine = with_barrier(Engine(load=load, convention=a), barrier)
    return engine.override({"temperature.profile": profile, "temperature.hot": float(hot)})


def with_barrier(engine: Engine, barrier: float) -> Engine:
    return engine.override({"potential.barrier": float(barrier)})


def distance_between(first: Engine, second: Engine) -> float:
    """The mean of |T₁ − T₂| over the period, as a share of hot − cold."""
    middles = (np.arange(4000) + 0.5) / 4000
    gap = first.thermal_energy.value(middles) - second.thermal_energy.value(middles)
    return float(np.abs(gap).mean() / (second.hot - second.cold))


@dataclass
class Simulator:
    """Gives each simulation of one claim its own seed, in the order of the calls."""

    seed: int
    threads: int | None = None
    calls: int = 0

    def next_seed(self) -> int:
        self.calls += 1
        return derive_seed(self.seed, self.calls)

    def current(self, engine: Engine) -> Estimate:
        error = PRECISION * solve(engine).current_scale
        return measure_current(engine, error=error, seed=self.next_seed(), threads=self.threads)

    def heat_in(self, engine: Engine) -> Estimate:
        error, seed = PRECISION * solve(engine).heat_in, self.next_seed()
        return measure_quantity(engine, Runs.heat_in, error=error, seed=seed, threads=self.threads)

    def stall_force(self, engine: Engine) -> Estimate:
        seed = self.next_seed()
        return measure_stall(engine, precision=PRECISION, seed=seed, threads=self.threads)

    def efficiency(self, engine: Engine) -> Estimate:
        return efficiency_at(engine, self.stall_force(engine))

    def run(self, engine: Engine, *, bins: int, dt: float, time: float) -> Simulation:
        """A plain run, which knows nothing of the exact solution."""
        seed = self.next_seed()
        return simulate(engine, bins=bins, dt=dt, time=time, seed=seed, threads=self.threads)
