"""What one reading of a simulation says against the exact solution."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic.stationary import Solution
from compare.ladder import Reading
from compare.verdict import Verdict, distance, judge
from heatengine.curve import Array
from sde.estimate import Estimate
from sde.estimators import PRECISION
from sde.simulation import ENOUGH_CROSSINGS, Simulation

AUDIT_SCORE = 5.5
"""Standard errors at which an audit of the kernel fails. A sound one gets there once in 3e7."""


@dataclass(frozen=True)
class Check:
    """A simulated value beside the exact one. Value and error are None if nothing was measured."""

    exact: float
    value: float | None
    error: float | None
    """One standard error, with the uncertainty of the step's bias in it."""
    verdict: Verdict
    tolerance: float | None = None
    """In the value's own units. An audit has none: it must be zero within its error."""
    step_error: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "verdict": self.verdict.value}

    def __str__(self) -> str:
        if self.value is None or self.error is None:
            return "not measured"
        return str(Estimate(self.value, self.error))


@dataclass(frozen=True)
class DensityCheck(Check):
    """The value is the total-variation distance from the exact bins, so `exact` is 0."""

    floor: float = 0.0
    """The distance that noise alone would give."""

    @property
    def distance(self) -> float | None:
        return self.value

    def to_dict(self) -> dict[str, Any]:
        return {"distance": self.distance, **super().to_dict()}


@dataclass(frozen=True)
class Observable:
    """A simulated value that is shown beside the exact one, and not judged."""

    exact: float
    value: float
    error: float
    binned: float | None = None
    """What the exact bin probabilities give through the same formula."""


def check_current(reading: Reading, solution: Solution, tolerance: float, z: float) -> Check:
    estimate, step_error = reading.current()
    scale = solution.current_scale
    error = math.hypot(estimate.error, step_error, PRECISION * scale)
    verdict = judge(estimate.value - solution.current, error, tolerance * scale, z)
    if reading.crossings < ENOUGH_CROSSINGS or not reading.finest.settled:
        verdict = Verdict.INCONCLUSIVE
    return Check(solution.current, estimate.value, error, verdict, tolerance * scale, step_error)


def check_density(reading: Reading, solution: Solution, tolerance: float, z: float) -> DensityCheck:
    """The finest histogram as it is. Half its bias counts as an error, so zσ covers it twice."""
    found = distance(reading.finest.density.groups, solution.density.probability)
    step_error = reading.density_bias() / 2
    error = math.hypot(found.error, step_error, PRECISION)
    verdict = judge(found.value, error, tolerance, z, found.floor)
    if not reading.finest.settled:
        verdict = Verdict.INCONCLUSIVE
    return DensityCheck(0.0, found.value, error, verdict, tolerance, step_error, found.floor)


def check_kernel(simulation: Simulation) -> dict[str, Check]:
    """The audits for faults that the control variate would hide.

    Only that of the noise is made before walkers go round, as the others then rest on rare events.
    """
    checks = {}
    for name, audit in simulation.audits.items():
        if name == "noise" or simulation.crossings >= ENOUGH_CROSSINGS:
            sound = abs(audit.value) <= AUDIT_SCORE * audit.error
            verdict = Verdict.AGREE if sound else Verdict.DISAGREE
            checks[name] = Check(0.0, audit.value, audit.error, verdict)
    return checks


def observe(reading: Reading, solution: Solution) -> dict[str, Observable]:
    """The effective diffusion, and the entropy and its production from the histogram.

    With w the bin width, S = −Σ p ln(p/w), and e_p = γJ² Σ (w/p) ∫dx/T over the bin.
    """
    run = reading.finest
    groups, exact = run.density.groups, solution.density.probability
    measured = run.density.probability
    width = run.engine.length / measured.size

    def entropy(probability: Array) -> float:
        return float(-probability @ np.log(np.where(probability > 0, probability / width, 1)))

    def spread(gradient: Array) -> float:
        return Estimate.mean_of(groups @ gradient).error

    surprise = np.log(np.where(measured > 0, measured, 1))
    found = {
        "diffusion": Observable(solution.diffusion, run.diffusion.value, run.diffusion.error),
        "shannon_entropy": Observable(
            solution.shannon_entropy, entropy(measured), spread(surprise), entropy(exact)
        ),
    }
    if measured.all() and exact.all():
        inside = (np.arange(measured.size * 64) + 0.5) / (measured.size * 64)
        coldness = (1 / run.engine.thermal_energy.value(inside)).reshape(-1, 64).mean(axis=1)
        drag = run.engine.friction * width**2 * coldness
        current, resistance = reading.current()[0], float(drag @ (1 / measured))
        from_current = math.hypot(2 * current.value, current.error) * current.error * resistance
        found["entropy_production"] = Observable(
            solution.entropy_production,
            current.value**2 * resistance,
            math.hypot(from_current, current.value**2 * spread(drag / measured**2)),
            solution.current**2 * float(drag @ (1 / exact)),
        )
    return found
