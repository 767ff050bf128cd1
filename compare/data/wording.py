"""What `check` says of the data, and what it advises."""

import math
from collections.abc import Iterator

from compare.checks import Check
from compare.data.samples import Histogram, Trajectories
from compare.statistics import Verdict

LABELS = {
    "current": "current",
    "density": "density distance",
    "moves": "squared move",
    "convention": "convention a",
    "friction_convention": "convention b",
}
CONVENTION_CHECKS = {"a": "convention", "b": "friction_convention"}
_STEP_BIAS = "If it is step bias, it will shrink with a smaller step."


def describe(data: Trajectories | Histogram, burn_in: float | None) -> str:
    if isinstance(data, Histogram):
        return f"a histogram of {data.weights.size} bins"
    frames, walkers = data.positions.shape
    dropped = "" if burn_in is None else f", less a burn-in of {burn_in:.3g}"
    return (
        f"{walkers:,} walker{'s' * (walkers > 1)}, {frames:,} frame{'s' * (frames > 1)} "
        f"{data.interval:.4g} apart{dropped}"
    )


def too_short(duration: float, relaxation: float, needed: float) -> str:
    return (
        f"The record is too short to judge: it lasts {duration:.3g}, and the relaxation time is "
        f"{relaxation:.3g}. Run each walker for at least {needed:.3g}."
    )


def too_sparse(periods: int, interval: float, safe: float) -> str:
    return (
        f"The positions lie within {'one period' if periods == 1 else f'{periods} periods'}, as "
        f"if wrapped, and frames {interval:.3g} apart are too sparse to count turns. Save "
        f"unwrapped positions, or a frame every {safe:.2g}."
    )


def shown(checks: dict[str, Check], z: float) -> list[str]:
    """The checks whose difference is more than noise, and over a tenth of their tolerance."""
    return [
        name
        for name, check in checks.items()
        if (found := check.estimate)
        and check.is_resolved(z)
        and abs(found.value - check.exact) > (check.tolerance or 0) / 10
    ]


def about_the_load(
    load: float, checks: dict[str, Check], unloaded: dict[str, Check], advice: list[str], z: float
) -> list[str]:
    """The advice for an engine whose load was never set, given the same checks at no load."""
    start = f"The load was never set, so the model has the default, {load:g}."
    off, off_unloaded = set(shown(checks, z)) - {"convention"}, set(shown(unloaded, z))
    if not off - off_unloaded:
        # A wrong convention explains a density by itself.
        explained = "convention" in shown(checks, z) and off <= {"density"}
        return advice if explained else [*advice, f"{start} Make sure that your run has it too."]
    cured = " and the ".join(LABELS[name] for name in checks if name in off - off_unloaded)
    note = f"{start} Without a load the {cured} would fit: if your run has none, give --load 0."
    # Advice on the step would mislead if the load explains everything.
    return [note, *advice] if off_unloaded else [note]


def advise(checks: dict[str, Check], verdict: Verdict, fits: bool, z: float) -> Iterator[str]:
    """Where to look for a fault, or what would settle an open verdict.

    `fits` is whether the data suit some convention, be it not the declared one.
    """
    if not fits:
        yield _suspects(checks.get("moves"))
    if verdict == Verdict.DISAGREE:
        return
    measured = {
        name: (abs(found.value - check.exact), found.error, check.tolerance)
        for name, check in checks.items()
        if (found := check.estimate) and check.tolerance is not None
    }
    real = shown(checks, z)
    if tolerated := [LABELS[name] for name in real if checks[name].verdict == Verdict.AGREE]:
        yield f"Within tolerance, but more than noise: {', '.join(tolerated)}. {_STEP_BIAS}"
    for name, (gap, error, tolerance) in measured.items():
        if checks[name].verdict != Verdict.INCONCLUSIVE or not error * tolerance > 0:
            continue
        room = abs(tolerance - gap)
        factor = (z * error / max(room, min(error, tolerance))) ** 2
        more = (
            f"{'about' if room > error else 'at least'} "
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


def _suspects(moves: Check | None) -> str:
    if moves and moves.value is not None and moves.verdict == Verdict.DISAGREE:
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
