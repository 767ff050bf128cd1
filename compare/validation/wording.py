"""A case's verdict in words: what failed, what would settle it, and what an `agree` leaves open."""

from __future__ import annotations

import math

from analytic.overdamped.stationary import Solution, safe_exp
from compare.checks import Check
from compare.extrapolation import Runs
from compare.statistics import Verdict
from sde.simulation import ENOUGH_CROSSINGS

_DAY = 86_400
_AUDIT_FAULTS = {
    "turns": "The plain count of turns contradicts the control variate",
    "noise": "The random numbers have the wrong variance",
    "mirror": "Walkers cross the temperature jumps with the wrong odds",
}

UNSETTLED = "The histogram was still settling. Raise --max-seconds for a longer burn-in."


def fault(name: str, check: Check) -> str:
    """What a check that disagrees has found."""
    if name == "current":
        return (
            f"The current is {check}, but the exact one is {check.exact:.6g} and the tolerance "
            f"{check.tolerance:.2g}."
        )
    if name == "density":
        return (
            f"The histogram is {check} from the exact density in total variation, but the "
            f"tolerance is {check.tolerance:g}."
        )
    return f"{_AUDIT_FAULTS[name]}: {check} should be 0. The simulator is at fault on this machine."


def near_stall(solution: Solution, tolerance: float) -> list[str]:
    """Say so when the tolerance is wider than its share of the current."""
    size, scale = abs(solution.current), solution.current_scale
    if size >= scale:
        return []
    allowed = tolerance * scale
    note = f"Near stall, the current's tolerance is a share of 0.1/γR: ±{allowed:.2g}."
    if size > 1e-6 * scale:
        unresolved = ", so not even its sign is confirmed" if allowed >= size else ""
        note += (
            f" That is {100 * allowed / size:.3g}% of J{unresolved}. For {100 * tolerance:g}% of "
            f"J, use --tolerance {tolerance * size / scale:.2g}."
        )
    return [note]


def no_first_look(burn_in: float, dt: float, seconds_needed: float) -> str:
    return (
        f"The burn-in (a time of {burn_in:.2g}, dt = {dt:.2g}) and the samples for a first verdict "
        "were not finished, so any value shown is provisional. They need a --max-seconds of about "
        f"{seconds_needed:.2g}."
    )


def few_crossings(reading: Runs, solution: Solution, seconds: float) -> str:
    """How long enough crossings would take, given a reading that took `seconds`.

    Walkers go round forwards at the rate 1/γR, and backwards at e^(−A) times that. Theory only
    forecasts the wait here. It has no part in when to stop.
    """
    run = reading.finest
    forwards = safe_exp(-solution.log_resistance)
    backwards = safe_exp(-solution.log_resistance - solution.affinity)
    expected = (forwards + backwards) / solution.engine.friction * run.time * run.walkers
    wait = seconds * ENOUGH_CROSSINGS / max(expected, reading.crossings, 1e-300)
    patience = (
        f"Raise --max-seconds to about {math.ceil(2 * wait)}"
        if wait < _DAY
        else "No practical run would do"
    )
    return (
        f"Walkers crossed the barrier and went round {reading.crossings} times, and the current "
        f"needs {ENOUGH_CROSSINGS} crossings. {patience}. A lower barrier would settle it."
    )


def wide_errors(checks: dict[str, Check], solution: Solution, z: float) -> str:
    """The tolerances that the samples so far would meet."""
    remedies = []
    for name, flag, scale in (
        ("current", "--tolerance", solution.current_scale),
        ("density", "--density-tolerance", 1.0),
    ):
        check = checks[name]
        if check.verdict is Verdict.INCONCLUSIVE and check.value is not None and check.error:
            reach = (abs(check.value - check.exact) + z * check.error) / scale
            remedies.append(f"The {name} is shown to be within {flag} {1.05 * reach:.2g}.")
    return " ".join([*remedies, "Accept that, or raise --max-seconds for a smaller error."])
