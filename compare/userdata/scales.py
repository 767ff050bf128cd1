"""Refuses trajectories whose digits or units do not suit the engine. More time would not help."""

import math

import numpy as np

from compare.userdata.samples import Trajectories
from heatengine.engine import Engine
from heatengine.errors import InputError

# Far beyond any step bias or mistaken factor in the noise, which are for the verdict to find.
_TOO_FAR, _TOO_NEAR = 30, 100
_FEWEST_STEPS = 100


def require_matching_scales(data: Trajectories, engine: Engine, speed: float, bins: int) -> None:
    """`speed` is the model's mean speed."""
    frames, length = len(data.positions), engine.length
    rows = np.linspace(0, frames - 2, min(frames - 1, 256)).astype(int)
    before, after = (np.asarray(data.positions[r, :256], dtype=float) for r in (rows, rows + 1))
    steps, levels = np.abs(after - before), np.unique(after)
    if steps.size < _FEWEST_STEPS or not steps.any():
        return
    if 1 < levels.size < after.size / 2:
        spacing = float(np.diff(levels).min())
        if spacing > 1.01 * length / bins:
            raise InputError(
                f"The positions are rounded to steps of {spacing:.3g}, too coarse for {bins} bins "
                f"in a period of {length:g}. Save them with more digits, as with %.8e, and in the "
                "units of `length`."
            )
    thermal = engine.thermal_energy
    spread = math.sqrt(2 * data.interval / engine.friction)
    farthest = speed * data.interval + spread * math.sqrt(thermal.maximum)
    well = length / (1 + engine.barrier / thermal.minimum)
    nearest = min(spread * math.sqrt(thermal.minimum), well)
    step = float(steps.mean())
    if np.median(steps) > max(_TOO_FAR * farthest, length / 2):
        expected = f"at most about {farthest / length:.2g}"
    elif step < nearest / _TOO_NEAR:
        expected = f"about {nearest / length:.2g} or more"
    else:
        return
    raise InputError(
        f"The walkers move {step / length:.2g} periods between frames, but this engine would move "
        f"them {expected}. The units probably differ: give positions in those of `length` "
        f"({length:g}), and check `friction` and the time between rows ({data.interval:g})."
    )
