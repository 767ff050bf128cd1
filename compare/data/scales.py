"""Refuses tracks whose digits, units or noise do not suit the engine. More time would not help."""

import math

import numpy as np

from compare.data.samples import Tracks
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

# Far beyond any step bias or mistaken factor in the noise, which are for the verdict to find.
_TOO_FAR, _TOO_NEAR = 30, 100
_FEWEST_STEPS = 100
_DIVERGED = 1e6


def diffusivity(engine: Engine, s: Array) -> Array:
    """T/γ at these fractions of the length."""
    return engine.thermal_energy.value(s) / engine.friction_curve.value(s)


def diffusivity_range(engine: Engine) -> tuple[float, float]:
    """The least and the greatest T/γ."""
    s = np.union1d(np.linspace(0, 1, 401), engine.knots)
    thermal, friction = engine.thermal_energy, engine.friction_curve
    values = [thermal.value(s, side) / friction.value(s, side) for side in ("left", "right")]
    return float(np.min(values)), float(np.max(values))


def require_matching_domain(data: Tracks, engine: Engine) -> None:
    """Rounding may carry a position a little past a wall."""
    low, high = data.extent
    far = max(low, high, key=abs)
    if abs(far) > _DIVERGED * (engine.length + np.median(np.abs(data.at(data.some_rows())))):
        raise InputError(
            f"A walker is at {far:.3g}, far beyond all the others. The integrator has probably "
            "diverged: try a smaller step."
        )
    if engine.has_walls and max(-engine.fraction(low), engine.fraction(high) - 1) > 0.005:
        raise InputError(
            f"The positions run from {low:.4g} to {high:.4g}, but the walls are at "
            f"{engine.origin:g} and {engine.position(1):g}. Check `origin`, `length` and the "
            "units, and that your integrator reflects a step that crosses a wall."
        )
    if data.period and not engine.has_walls:
        periods = data.period / engine.length
        wraps = data.some_steps().max(initial=0) > data.period / 2
        if wraps and (periods < 0.5 or abs(periods - round(periods)) > 2e-3):
            raise InputError(
                f"The file says that the positions repeat every {data.period:.6g}, which is no "
                f"whole number of the engine's periods of {engine.length:.6g}. Set `length`."
            )


def refuse_copies(data: Tracks, length: float) -> None:
    """Walkers that share their noise merge, and would pass for independent evidence."""
    sizes = np.diff(data.starts)
    if data.size >= 32 and sizes.max() > 1 and not data.some_steps().any():
        raise InputError(
            "The positions never change, so these are not Brownian trajectories. "
            "Were they saved with too few digits?"
        )
    frames = max(32, int(np.median(sizes)))
    starts = data.starts[:-1][sizes >= frames][:1024]
    sample = data.at(starts + np.linspace(frames // 2, frames - 1, 16).astype(int)[:, None])
    # Modulo the period, since one walker may have been saved both wrapped and unwrapped.
    phases = np.exp(2j * np.pi / length * sample)
    alike = (phases.conj().T @ phases).real > len(sample) * math.cos(2 * math.pi * 1e-4)
    distinct = int(np.count_nonzero(~np.tril(alike, -1).any(axis=1)))
    if distinct < starts.size:
        raise InputError(
            f"Only {distinct} of the first {starts.size} walkers differ; the others are "
            "copies. Give every walker its own random numbers, and save each walker once."
        )


def rounding_of(data: Tracks, length: float, bins: int) -> float:
    """The spacing of the grid that the positions were rounded to, or 0 if it is too fine to see."""
    steps = data.some_steps()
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


def require_matching_scales(data: Tracks, engine: Engine, speed: float) -> None:
    """`speed` is the model's mean speed."""
    steps, length = data.some_steps(), engine.length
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
