"""The single checks, of which the verdict of `check` is made."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import stdtrit

from analytic.overdamped.stationary import Solution
from compare.checks import Check, DensityCheck
from compare.data.averages import Averages
from compare.data.local import LocalMotion, squared_moves
from compare.data.motion import Motion
from compare.data.step_bias import StepBias
from compare.data.tolerances import Tolerances
from compare.data.wording import FITTED_CHECKS
from compare.statistics import Verdict, distance, judge
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

RISK_PER_CHECK = 1e-3
"""The chance that noise alone carries one check across the edge of its tolerance."""


def margin(groups: int) -> float:
    """The standard errors that noise may account for, if they come from so many groups."""
    return -float(stdtrit(max(groups - 1, 1), RISK_PER_CHECK))


def judged(exact: float, measured: Estimate, tolerance: float, z: float) -> Check:
    verdict = judge(measured.value - exact, measured.error, tolerance, z)
    return Check(exact, measured.value, measured.error, verdict, tolerance)


def judge_current(averages: Averages, solution: Solution, tolerance: float) -> Check:
    allowed = tolerance * solution.current_scale
    if averages.current is None or not averages.reliable:
        return Check(solution.current, math.nan, math.nan, Verdict.INCONCLUSIVE, allowed)
    measured = Estimate.mean_of(averages.current)
    # When hops are rare the groups may see none, and their spread alone would be far too small.
    expected = math.sqrt(2 * solution.diffusion / averages.time) / solution.engine.length
    measured = Estimate(measured.value, max(measured.error, expected))
    return judged(solution.current, measured, allowed, margin(len(averages.current)))


def judge_density(averages: Averages, exact: Array, tolerance: float) -> Check:
    if not averages.reliable:
        return DensityCheck(0.0, math.nan, math.nan, Verdict.INCONCLUSIVE, tolerance)
    return _judge_distance(averages.density, exact, tolerance)


def judge_motion(
    motion: Motion, local: LocalMotion | None, bias: StepBias | None, tolerances: Tolerances
) -> Iterator[tuple[str, Check]]:
    """The squared move, each fitted number, and the shapes of the drift and the diffusivity."""
    model, z = motion.model, margin(motion.moves.groups.shape[0])
    if motion.obstacle != "dense":
        groups, exact = squared_moves(motion)
        yield "moves", judged(exact, Estimate.mean_of(groups), tolerances.current * exact, z)
    declared = dict(zip(model.names, model.natural(model.declared).tolist(), strict=True))
    for name, key in FITTED_CHECKS.items():
        if name in motion.fit:
            found, shift = motion.fit[name], bias.shifts[name] if bias else None
            if key == "load" and bias and not bias.explains_load:
                found, shift = bias.corrected(name, found), 0
            allowed = tolerances.allowing_for_step(key, model.engine, shift)
            yield key, judged(declared[name], found, allowed, z)
    if local and (bias is None or bias.is_slight):  # a large step bends the profiles
        free_drift = 4 * local.weights @ local.diffusivity.fitted / model.engine.length
        typical = max(local.weights @ np.abs(local.drift.fitted), free_drift)
        for key, excess in (
            ("force_shape", local.drift.excess / typical),
            ("diffusion_shape", local.diffusivity.excess / local.diffusivity.fitted),
        ):
            shift = tolerances.plain(key, model.engine) if bias else None
            allowed = tolerances.allowing_for_step(key, model.engine, shift)
            # A distance is half the sum of the differences.
            yield key, _judge_distance(2 * local.weights * excess, 0 * local.weights, allowed)


def _judge_distance(groups: Array, exact: Array, tolerance: float) -> Check:
    gap = distance(groups, exact)
    verdict = judge(gap.value, gap.error, tolerance, margin(len(groups)), floor=gap.floor)
    return DensityCheck(0.0, gap.value, gap.error, verdict, tolerance, floor=gap.floor)
