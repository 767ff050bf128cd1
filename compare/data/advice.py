"""What to do about the findings of `check`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from compare.data.assessment import LABELS, Finding
from compare.statistics import Verdict

_STEP_BIAS = "If it is step bias, it will shrink with a smaller step."


def advise(checks: dict[str, Finding], verdict: Verdict, fits: bool, z: float) -> Iterator[str]:
    """Where to look for a fault, or what would settle an open verdict.

    `fits` is whether the data suit some convention, be it not the declared one.
    """
    if not fits:
        yield _suspects(checks.get("moves"))
    if verdict == Verdict.DISAGREE:
        return
    real = [
        name
        for name, found in checks.items()
        if found.is_resolved(z) and abs(found.value - found.exact) > found.tolerance / 10
    ]
    if tolerated := [LABELS[name] for name in real if checks[name].verdict == Verdict.AGREE]:
        yield f"Within tolerance, but more than noise: {', '.join(tolerated)}. {_STEP_BIAS}"
    for name, found in checks.items():
        if found.verdict != Verdict.INCONCLUSIVE or not found.error * found.tolerance > 0:
            continue
        room = abs(found.tolerance - abs(found.value - found.exact))
        factor = (z * found.error / max(room, min(found.error, found.tolerance))) ** 2
        more = (
            f"{'about' if room > found.error else 'at least'} "
            f"{float(f'{math.ceil(factor):.2g}'):,.0f} times as much simulated time"
        )
        if name in real:
            yield (
                f"The {LABELS[name]} is off by more than noise, and by about its tolerance. "
                f"Try a smaller step, or else {more}."
            )
        elif name in ("current", "density"):
            yield (
                f"The {name} is too uncertain for its tolerance. It would take {more}, or a wider "
                "tolerance."
            )


def _suspects(moves: Finding | None) -> str:
    if moves and moves.verdict == Verdict.DISAGREE:
        return (
            f"The squared move between frames is {moves.value / moves.exact:.2g} times the "
            "model's. Look at the time between rows (--dt is not the integrator's step), the "
            "friction, and the 2 in the noise √(2T dt/γ)."
        )
    return (
        "Halve the step and see whether the differences shrink. If they stay, look at the noise "
        "√(2T dt/γ), the sign of the load, the units, and any jump in temperature, where a drift "
        "term T′ cannot set the convention."
    )
