"""What one reading of a simulation says against the exact solution."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from analytic.overdamped.stationary import Solution
from compare.checks import Check, DensityCheck
from compare.extrapolation import Runs
from compare.statistics import Verdict, distance, judge
from sde.estimate import Estimate
from sde.sampling.direct.estimators import PRECISION, binned_entropy
from sde.simulation import ENOUGH_CROSSINGS, Simulation

AUDIT_SCORE = 5.5
"""Standard errors at which an audit of the kernel fails. A sound one gets there once in 3e7."""


@dataclass(frozen=True)
class Observable:
    """A simulated value that is shown beside the exact one, and not judged."""

    exact: float
    value: float
    error: float
    binned: float | None = None
    """What the exact bin probabilities give through the same formula."""


def check_current(reading: Runs, solution: Solution, tolerance: float, z: float) -> Check:
    estimate, step_error = reading.current()
    scale = solution.current_scale
    error = math.hypot(estimate.error, step_error, PRECISION * scale)
    verdict = judge(estimate.value - solution.current, error, tolerance * scale, z)
    if reading.crossings < ENOUGH_CROSSINGS or not reading.finest.settled:
        verdict = Verdict.INCONCLUSIVE
    return Check(solution.current, estimate.value, error, verdict, tolerance * scale, step_error)


def check_density(reading: Runs, solution: Solution, tolerance: float, z: float) -> DensityCheck:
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


def observe(reading: Runs, solution: Solution) -> dict[str, Observable]:
    """The effective diffusion, and at dt → 0 the entropy and its production from the histogram."""
    diffusion = reading.finest.diffusion
    entropy, step_error = reading.extrapolate(lambda run: run.density.entropy())
    exact = solution.density.probability
    found = {
        "diffusion": Observable(solution.diffusion, diffusion.value, diffusion.error),
        "shannon_entropy": Observable(
            solution.shannon_entropy,
            entropy.value,
            math.hypot(entropy.error, step_error),
            float(binned_entropy(exact, solution.engine.length / exact.size)),
        ),
    }
    if exact.all() and all(run.density.probability.all() for run in reading.runs[:2]):
        found["entropy_production"] = _entropy_production(reading, solution)
    return found


def _entropy_production(reading: Runs, solution: Solution) -> Observable:
    """e_p = γJ² Σ (w/p) ∫dx/T over the bin, with w the bin width."""
    engine, exact = reading.finest.engine, solution.density.probability
    inside = (np.arange(exact.size * 64) + 0.5) / (exact.size * 64)
    coldness = (1 / engine.thermal_energy.value(inside)).reshape(-1, 64).mean(axis=1)
    drag = engine.friction * (engine.length / exact.size) ** 2 * coldness

    def resistance_of(run: Simulation) -> Estimate:
        bins = run.density
        error = Estimate.mean_of(bins.groups @ (drag / bins.probability**2)).error
        return Estimate(float(drag @ (1 / bins.probability)), error)

    current, current_step_error = reading.current()
    resistance, resistance_step_error = reading.extrapolate(resistance_of)
    current_error = math.hypot(current.error, current_step_error)
    return Observable(
        solution.entropy_production,
        current.value**2 * resistance.value,
        math.hypot(
            math.hypot(2 * current.value, current_error) * current_error * resistance.value,
            current.value**2 * math.hypot(resistance.error, resistance_step_error),
        ),
        solution.current**2 * float(drag @ (1 / exact)),
    )
