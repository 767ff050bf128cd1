"""The three verdicts, and the equivalence test that chooses between them.

Enough samples reject any finite dt, so the question is not whether a difference d is zero but
whether it is inside a tolerance: `agree` when |d| + zσ is, `disagree` when |d| − zσ is not.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

RISK = 1e-3
"""The chance of any wrong verdict that one call allows itself, over all its checks and stages."""


class Verdict(StrEnum):
    """The answer to a check. Each member equals its name as a string."""

    AGREE = "agree"
    DISAGREE = "disagree"
    INCONCLUSIVE = "inconclusive"

    def __repr__(self) -> str:
        return repr(self.value)


def combine(verdicts: Iterable[Verdict]) -> Verdict:
    """One disagreement decides; agreement needs all, and at least one."""
    found = set(verdicts)
    if Verdict.DISAGREE in found:
        return Verdict.DISAGREE
    return Verdict.AGREE if found == {Verdict.AGREE} else Verdict.INCONCLUSIVE


def threshold(checks: int, stage: int = 1, dof: float | None = None) -> float:
    """z for one of several checks, at the given stage of a sequential test.

    Stage k spends 1/k(k + 1) of the risk, which sums to 1 over any number of stages. `dof` is the
    degrees of freedom of an error that comes from few groups.
    """
    tail = RISK / (2 * checks * stage * (stage + 1))
    z = -NormalDist().inv_cdf(tail)
    if dof is None:
        return z
    if dof < 30:
        from scipy.special import stdtrit

        return -float(stdtrit(dof, tail))
    # Student's quantile by its series in 1/dof, which spares the import.
    return z + (z**3 + z) / (4 * dof) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * dof**2)


def judge(difference: float, error: float, tolerance: float, z: float, floor: float = 0) -> Verdict:
    """The equivalence test. `floor` is how much of the difference noise alone would make."""
    if abs(difference) + z * error <= tolerance:
        return Verdict.AGREE
    if abs(difference) - floor - z * error > tolerance:
        return Verdict.DISAGREE
    return Verdict.INCONCLUSIVE


@dataclass(frozen=True)
class Distance:
    """A total-variation distance, ½Σ|p − q|, measured from a noisy histogram."""

    value: float
    error: float
    floor: float
    """The distance that noise alone would give. The true one is between value − floor and value."""


def distance(groups: NDArray[np.float64], exact: NDArray[np.float64]) -> Distance:
    """The distance of the mean of independent histograms, (groups, bins), from exact bins.

    A distance is ½Σ±(p − q) for some choice of signs. The true signs are unknown, so the error is
    that of the noisiest choice that an ascent from the leading mode of the noise finds.
    """
    mean = groups.mean(axis=0)
    noise = (groups - mean) / math.sqrt(len(groups) * (len(groups) - 1))
    signs = np.sign(np.linalg.svd(noise, full_matrices=False)[2][0])
    for _ in range(8):
        signs = np.sign(noise.T @ (noise @ signs))
    return Distance(
        value=float(np.abs(mean - exact).sum() / 2),
        error=float(np.linalg.norm(noise @ signs) / 2),
        floor=float(np.linalg.norm(noise, axis=0).sum() / math.sqrt(2 * math.pi)),
    )
