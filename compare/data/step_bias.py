"""Tells whether a fit differs from the engine just as an Euler–Maruyama step would make it.

One such step is a normal move, so its chances between cells are known, and their n-th power gives
the fit that endless data at n steps a move would have.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from compare.data.likelihood import STRAY, MoveModel
from compare.data.local import ito_drift
from compare.data.motion import Motion
from compare.data.scales import diffusivity
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

_STEPS_A_FRAME = (1, 2, 3, 4, 5, 7, 10, 14, 20, 30, 50, 70, 100, 200)
_LEEWAY = 0.15
"""The share by which the bias may be off, as the steps tried are few and the cells finite."""
_SLIGHT = {"diffusion_scale": 0.03, "force_scale": 0.07}
"""A larger bias could hide a fault, and needs more proof."""


@dataclass(frozen=True)
class StepBias:
    """A step that explains the fit.

    Attributes:
        step: Its size.
        shifts: What it adds to each fitted number.
        explains_load: If not, the load is off besides.
    """

    step: float
    shifts: dict[str, float]
    explains_load: bool

    @property
    def is_slight(self) -> bool:
        return all(abs(self.shifts.get(name, 0)) <= most for name, most in _SLIGHT.items())

    def corrected(self, name: str, found: Estimate) -> Estimate:
        """What the fit would be without this bias."""
        shift = self.shifts[name]
        return Estimate(found.value - shift, math.hypot(found.error, _LEEWAY * shift))


def explain_by_step(motion: Motion, z: float) -> StepBias | None:
    """The step that explains every fitted number, if they need explaining and one does."""
    model, moves, scoring = motion.model, motion.moves, motion.scoring
    engine = model.engine
    # At a jump a plain step is Itô, whatever its drift: that is a wrong model, and no bias.
    wrong_at_jumps = (engine.a != 1 and engine.thermal_energy.jumps()[0].size) or (
        engine.b != 1 and engine.friction_curve.jumps()[0].size
    )
    if scoring is None or wrong_at_jumps:
        return None
    declared, names = model.natural(model.declared), [model.names[i] for i in scoring.free]
    found = [motion.fit[name] for name in names]
    gaps = np.array([each.value for each in found]) - declared[scoring.free]
    errors = np.array([each.error for each in found])
    if (np.abs(gaps) <= z * errors).all():
        return None

    total = moves.total
    starts = total.sum(axis=2, keepdims=True)
    usual = float(moves.durations[starts.sum(axis=(1, 2)).argmax()])
    blur = model.rates(model.declared)[1]
    # At a jump the other numbers tell the step well enough to show a wrong load beneath its bias.
    subsets = [np.full(len(names), True)] + [np.array(names) != "load"] * bool(engine.jumps.size)
    candidates = []
    for count in _STEPS_A_FRAME:
        step = usual / moves.lag / count
        if (one := _euler_step(model, step, starts.sum(axis=(0, 2)))) is None:
            break
        powers = (max(1, round(time / step)) for time in moves.durations)
        chances = np.array([blur @ np.linalg.matrix_power(one, n) for n in powers])
        slopes = scoring.scores.reshape(len(names), -1) @ (starts * chances).ravel()
        shifts = (model.natural(scoring.values + scoring.shift(slopes)) - declared)[scoring.free]
        misfits = (gaps - shifts) / np.hypot(errors, _LEEWAY * shifts)
        likelier = np.sum(total * np.log((chances + STRAY) / (scoring.chances + STRAY))) > 0
        for rank, subset in enumerate(subsets):
            misfit, without = misfits[subset], (gaps / errors)[subset]
            bias = StepBias(step, dict(zip(names, shifts.tolist(), strict=True)), not rank)
            better = misfit @ misfit < without @ without - z**2 / 2
            if better and np.abs(misfit).max() <= z and (bias.is_slight or likelier):
                candidates.append(((rank, misfit @ misfit), bias))
    return min(candidates, key=lambda each: each[0])[1] if candidates else None


def _euler_step(model: MoveModel, step: float, visits: Array) -> Array | None:
    """The chances of one step from cell to cell, or None if it is too short for the cells."""
    engine, edges = model.engine, model.edges
    centres, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    variance = 2 * diffusivity(engine, centres) * step / engine.length**2
    if visits @ (widths**2 / variance) > visits.sum():
        return None
    # Landing at a cell's centre adds h²/12 to the variance.
    spread = np.sqrt(np.maximum(variance - widths**2 / 12, variance / 4))[:, None]
    mean = (centres + ito_drift(model, model.declared, centres) * step / engine.length)[:, None]
    reach = min(math.ceil(np.max(np.abs(mean - centres[:, None]) + 6 * spread)), 4)
    chances = np.zeros((centres.size, centres.size))
    for image in range(-reach, reach + 1):
        mirrored = engine.has_walls and image % 2
        ends = image + (1 - edges if mirrored else edges)
        chances += np.abs(np.diff(ndtr((ends - mean) / spread), axis=1))
    chances = chances.clip(1e-30)
    return chances / chances.sum(axis=1, keepdims=True)
