"""Refuses trajectories whose digits or units do not suit the engine. More time would not help."""

import math

import numpy as np

from compare.data.samples import Trajectories
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

# Far beyond any step bias or mistaken factor in the noise, which are for the verdict to find.
_TOO_FAR, _TOO_NEAR = 30, 100
_FEWEST_STEPS = 100


def diffusivity_range(engine: Engine) -> tuple[float, float]:
    """The least and the greatest T/γ."""
    s = np.union1d(np.linspace(0, 1, 401), engine.knots)
    thermal, friction = engine.thermal_energy, engine.friction_curve
    values = [thermal.value(s, side) / friction.value(s, side) for side in ("left", "right")]
    return float(np.min(values)), float(np.max(values))


def require_inside_walls(data: Trajectories, engine: Engine) -> None:
    """Rounding may carry a position a little past a wall."""
    low, high = float(data.positions.min()), float(data.positions.max())
    if engine.has_walls and max(-engine.fraction(low), engine.fraction(high) - 1) > 0.005:
        raise InputError(
            f"The positions run from {low:.4g} to {high:.4g}, but the walls are at "
            f"{engine.origin:g} and {engine.position(1):g}. Check `origin`, `length` and the "
            "units, and that your integrator reflects a step that crosses a wall."
        )


def _some_steps(data: Trajectories) -> Array:
    frames = len(data.positions)
    rows = np.linspace(0, frames - 2, min(frames - 1, 256)).astype(int)
    before, after = (np.asarray(data.positions[r, :256], dtype=float) for r in (rows, rows + 1))
    return np.abs(after - before)


def rounding_of(data: Trajectories, length: float, bins: int) -> float:
    """The spacing of the grid that the positions were rounded to, or 0 if it is too fine to see."""
    steps = _some_steps(data)
    gaps = np.diff(np.unique(np.append(steps, 0)))
    gaps = gaps[gaps > 2e-4 * length]
    if steps.size < _FEWEST_STEPS or not gaps.size:
        return 0.0
    # The gaps themselves carry the error of floating point.
    spacing = float(np.median(gaps[gaps < 1.5 * gaps.min()]))
    if np.abs(steps / spacing - np.rint(steps / spacing)).max() > 0.1:
        return 0.0
    if spacing > 0.51 * length / bins:
        raise InputError(
            f"The positions are rounded to steps of {spacing:.3g}, too coarse for {bins} bins "
            f"in a period of {length:g}. Save them with more digits, as with %.8e, and in the "
            "units of `length`."
        )
    return spacing


def require_matching_scales(data: Trajectories, engine: Engine, speed: float) -> None:
    """`speed` is the model's mean speed."""
    steps, length = _some_steps(data), engine.length
    if steps.size < _FEWEST_STEPS or not steps.any():
        return
    thermal = engine.thermal_energy
    slowest, fastest = diffusivity_range(engine)
    farthest = speed * data.interval + math.sqrt(2 * fastest * data.interval)
    well = length / (1 + engine.barrier / thermal.minimum)
    nearest = min(math.sqrt(2 * slowest * data.interval), well)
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
