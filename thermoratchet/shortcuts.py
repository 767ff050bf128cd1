"""The public calls that choose between two functions underneath."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, overload

from heatengine.defaults import BINS, WALKERS
from heatengine.errors import InputError
from heatengine.shapes import potentials, temperatures

if TYPE_CHECKING:
    from heatengine.engine import Engine
    from heatengine.results import Progress
    from sde.simulation import Simulation


@overload
def sinusoidal(*, barrier: float) -> potentials.Sinusoidal: ...
@overload
def sinusoidal(*, hot: float = ..., cold: float = ...) -> temperatures.Sinusoidal: ...
def sinusoidal(**given: Any) -> object:
    """A sinusoidal potential or temperature, according to the keywords.

    `sinusoidal(barrier=2)` is the potential barrier·(1 − cos 2πx/L)/2.
    `sinusoidal(hot=2, cold=1)` is the temperature (hot + cold)/2 + (hot − cold)/2 · sin 2πx/L.
    """
    if given.keys() == {"barrier"}:
        return potentials.sinusoidal(**given)
    if given and given.keys() <= {"hot", "cold"}:
        return temperatures.sinusoidal(**given)
    raise InputError(
        f"sinusoidal got {', '.join(given) or 'no keywords'}. Give barrier= for a potential, "
        "or hot= and cold= for a temperature."
    )


def simulate(
    engine: Engine,
    *,
    dt: float | None = None,
    walkers: int = WALKERS,
    time: float | None = None,
    burn_in: float | None = None,
    bins: int = BINS,
    scheme: str = "euler",
    control_variate: bool = False,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate the engine at one time step, for the current, the diffusion and the density.

    `time` is for each walker, after `burn_in`. Left out, they and `dt` follow from the engine.
    `scheme="plain"` is textbook Euler–Maruyama. `control_variate=True` narrows the error of the
    current with a weight taken from the exact solution, and leaves its mean as it was.
    A seed gives the same result with any number of threads.
    """
    from analytic.overdamped.control_variate import optimal_weight
    from heatengine.engine import require_engine
    from sde import simulation

    require_engine(engine)
    return simulation.simulate(
        engine,
        dt=dt,
        walkers=walkers,
        time=time,
        burn_in=burn_in,
        bins=bins,
        scheme=scheme,
        weight=optimal_weight(engine) if control_variate else None,
        seed=seed,
        threads=threads,
        progress=progress,
    )
