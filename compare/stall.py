"""The stall force and the efficiency, measured by simulation."""

import numpy as np

from analytic.overdamped.stationary import solve
from compare.measure import measure_current
from heatengine.engine import Engine
from heatengine.errors import InputError
from sde.estimate import Estimate
from sde.seeds import derive_seed

# Narrow, so that the curvature of J(f) between the two loads stays below the statistical error.
_BRACKET = 0.02


def measure_stall(
    engine: Engine,
    *,
    precision: float,
    max_seconds: float = 20,
    first_share: float = 1,
    seed: int,
    threads: int | None = None,
) -> Estimate:
    """The load at which the simulated current vanishes, to a relative error of about `precision`.

    It is the root of the line through the currents at two loads. Theory only says where to look:
    if it were wrong, the root would fall off centre. Each load gets half of `max_seconds`.
    """
    expected = solve(engine).stall_force
    half_width = _BRACKET * abs(expected)
    below, above = (engine.replace(load=expected + side * half_width) for side in (-1, 1))
    error = precision / _BRACKET * abs(solve(below).current)
    forward, backward = (
        measure_current(
            loaded,
            error=error,
            max_seconds=max_seconds / 2,
            first_share=first_share,
            seed=derive_seed(seed, side),
            threads=threads,
        )
        for side, loaded in enumerate((below, above))
    )
    drop = forward.value - backward.value
    if drop <= 0:
        raise InputError(
            f"{engine.label}: the simulated current did not fall as the load rose, so it shows no "
            "stall force. Allow more time, or lower the barrier."
        )
    spread = np.hypot(backward.value * forward.error, forward.value * backward.error)
    return Estimate(
        below.load + 2 * half_width * forward.value / drop, float(2 * half_width * spread / drop**2)
    )


def efficiency_at(engine: Engine, stall: Estimate) -> Estimate:
    """The work per period over the total climb of U, at a measured stall force."""
    fractions, energies = engine.potential_energy.trace(2000)

    def efficiency(load: float) -> float:
        rises = np.diff(energies + load * engine.length * fractions)
        return load * engine.length / float(rises[rises > 0].sum())

    spread = efficiency(stall.value + stall.error) - efficiency(stall.value - stall.error)
    return Estimate(efficiency(stall.value), abs(spread) / 2)
