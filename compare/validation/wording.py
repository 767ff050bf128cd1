"""A case's verdict in words: what failed, what would settle it, and what an `agree` leaves open."""

from __future__ import annotations

import math

from analytic.overdamped.stationary import Solution
from compare.checks import Check, DensityCheck
from compare.observables import JUDGED
from compare.statistics import Verdict
from compare.validation.case import Settings
from heatengine.engine import Engine
from heatengine.results import in_words
from sde.methods import SCHEMES
from sde.simulation import ENOUGH_CROSSINGS

_DAY = 86_400
_AUDIT_FAULTS = {
    "turns": "The plain count of turns or exits contradicts the control variate",
    "times": "The counted exit times contradict the control variate",
    "heats": "The plain sum of the heat contradicts the control variate",
    "noise": "The random numbers have the wrong variance",
    "mirror": "Walkers cross the jumps with the wrong odds",
    "overshoot": "Walkers that touch the end of a window within a step are missed",
}

UNSETTLED = "The histogram was still settling. Raise --max-seconds for a longer burn-in."
UNDERFLOW = (
    "The current is too small for floating point, so no run can judge it. Lower the barrier."
)
RARE_EXITS = "Too few walkers left one of the windows uphill. Raise --max-seconds."


def findings(
    checks: dict[str, Check], solution: Solution, settings: Settings, simulated: Engine
) -> list[str]:
    """What disagrees, and how the settings bear on the verdict."""
    notes = [_fault(name, c) for name, c in checks.items() if c.verdict is Verdict.DISAGREE]
    if settings.simulate_as is not None:
        notes.append(
            f"Simulated as {simulated.convention_name}, and judged against the exact solution "
            f"for {solution.engine.convention_name}."
        )
    if "current" in checks and checks["current"].verdict is Verdict.AGREE:
        notes += _near_stall(solution, settings.tolerance)
    if settings.dt is not None and any(c.verdict is not Verdict.AGREE for c in checks.values()):
        notes.append(
            f"The run at dt = {settings.dt:g} is judged as it is, with the bias of that step. "
            "Leave out --dt to have the bias measured and removed."
        )
    return notes


def _fault(name: str, check: Check) -> str:
    if isinstance(check, DensityCheck):
        return (
            f"The histogram is {check} from the exact density in total variation, but the "
            f"tolerance is {check.tolerance:g}."
        )
    if name in JUDGED:
        return (
            f"The {in_words(name)} is {check}, but the exact one is {check.exact:.6g} and the "
            f"tolerance {check.tolerance:.2g}."
        )
    return f"{_AUDIT_FAULTS[name]}: {check} should be 0. The simulator is at fault on this machine."


def _near_stall(solution: Solution, tolerance: float) -> list[str]:
    """Say so when the tolerance is wider than its share of the current."""
    size, scale = abs(solution.current), solution.current_scale
    if size >= scale:
        return []
    allowed = tolerance * scale
    floor = "0.1 D/L²" if solution.engine.mass else "0.1/γR"
    note = f"Near stall, the current's tolerance is a share of {floor}: ±{allowed:.2g}."
    if size > 1e-6 * scale:
        unresolved = ", so not even its sign is confirmed" if allowed >= size else ""
        note += (
            f" That is {100 * allowed / size:.3g}% of J{unresolved}. For {100 * tolerance:g}% of "
            f"J, use --tolerance {tolerance * size / scale:.2g}."
        )
    return [note]


def no_first_sample(seconds: float) -> str:
    return (
        "The burn-in or the first sample was not finished, so any value shown is provisional. That "
        f"alone needs a --max-seconds of about {seconds:.2g}, and a verdict may need several times "
        "as long."
    )


def few_crossings(wait: float, spent: float, settings: Settings, engine: Engine) -> str:
    """`wait` is the seconds in which direct sampling would see enough crossings."""
    # Runs double in length, and one that stops just short of enough is run again as long.
    patience = (
        f"That needs a --max-seconds of about {math.ceil(2 * max(wait, spent))}"
        if wait < _DAY
        else "No practical run of direct sampling would do"
    )
    remedy = "Milestoning needs no crossings: use --method milestoning"
    if "milestoning" not in SCHEMES[settings.scheme or "euler"].methods:
        remedy += " with the euler scheme"
    if settings.dt is not None:
        remedy += ", without --dt"
    if engine.mass:
        remedy = "A lower barrier would be quicker, and so would mass = 0, which allows milestoning"
    return (
        f"The current is not measured until walkers have crossed the barrier and gone round "
        f"{ENOUGH_CROSSINGS} times. {patience}. {remedy}."
    )


def wide_errors(checks: dict[str, Check], solution: Solution, z: float) -> str:
    """The tolerances that the samples so far would meet."""
    remedies = []
    for name, judged in ((name, JUDGED[name]) for name in checks if name in JUDGED):
        check, flag = checks[name], judged.option.replace("_", "-")
        if check.verdict is Verdict.INCONCLUSIVE and check.value is not None and check.error:
            reach = (abs(check.value - check.exact) + z * check.error) / judged.unit(solution)
            remedies.append(
                f"The {in_words(name)} is shown to be within --{flag} {1.05 * reach:.2g}."
            )
    return " ".join([*remedies, "Accept that, or raise --max-seconds for a smaller error."])
