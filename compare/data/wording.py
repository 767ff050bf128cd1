"""What `check` says of the data, and what it advises."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from compare.checks import Check
from compare.data.samples import Histogram, Tracks
from compare.statistics import Verdict

LABELS = {
    "current": "current",
    "density": "density distance",
    "moves": "squared move",
    "force": "force factor",
    "diffusion": "diffusion factor",
    "load": "load",
    "convention": "convention a",
    "friction_convention": "convention b",
    "force_shape": "drift shape",
    "diffusion_shape": "diffusivity shape",
}
CONVENTION_CHECKS = {"a": "convention", "b": "friction_convention"}
FITTED_CHECKS = {"force_scale": "force", "diffusion_scale": "diffusion", "load": "load"}
MOTION_CHECKS = ("moves", *FITTED_CHECKS.values(), "diffusion_shape")
"""Those that no choice of convention can mend."""
FITTED_CHECKS |= CONVENTION_CHECKS

_REMEDIES = {
    "diffusion": "Look at the temperature, and at the 2 in the noise √(2T dt/γ).",
    "force": "Look at the potential's height, its derivative and the unit of energy.",
    "friction": (
        "A wrong unit of time looks the same as a wrong friction: --dt is the time between rows, "
        "and not the integrator's step."
    ),
    "diffusion_shape": "The picture shows where the diffusivity differs.",
    "force_shape": "The picture shows where the drift differs.",
    "step": "Halve the step, and the differences should shrink.",
}
_OBSTACLES = {
    "dense": "the tracks are too short for a walker to cross a few hundredths of the length",
    "sparse": "the frames are too few, or too far apart for a move to depend on its start",
    "unlike": "no values of them bring the engine near these moves",
}


def counted(number: int | np.integer, thing: str) -> str:
    return f"{number:,} {thing}{'s' * int(number != 1)}"


def listed(names: Sequence[str], last: str = "and") -> str:
    """Up to eight of them."""
    shown = [*names[:8], f"{len(names) - 8:,} more"] if len(names) > 8 else names
    return f"{', '.join(shown[:-1])} {last} {shown[-1]}" if len(shown) > 1 else "".join(shown)


def describe(data: Tracks | Histogram, burn_in: float | None) -> str:
    if isinstance(data, Histogram):
        return f"a histogram of {data.weights.size} bins"
    sizes = np.diff(data.starts)
    frames = counted(sizes.max(), "frame")
    if sizes.min() < sizes.max():
        frames = f"{data.size:,} rows in tracks of {sizes.min():,} to {frames}"
    apart = f"{'' if data.clock is None else 'mostly '}{data.interval:.4g} apart"
    dropped = f", less a burn-in of {burn_in:.3g}" if burn_in else ""
    return f"{counted(data.walkers, 'walker')}, {frames} {apart}{dropped}"


def about_the_fit(
    obstacle: str | None, memory: tuple[int, float] | None, lag: int
) -> Iterator[str]:
    if obstacle:
        yield f"Force and diffusion are not fitted, since {_OBSTACLES[obstacle]}."
    if memory:
        yield (
            f"The moves are not Markov at {counted(memory[0], 'frame')}, where the diffusion seems "
            f"{memory[1]:.2f} times the declared, so they are judged at a longer lag: "
            f"{lag // 2} and {lag} frames, extrapolated. Inertia, a camera's noise and a scheme "
            "such as Leimkuhler–Matthews do this, and so can a landscape of the wrong shape."
        )


def too_short(duration: float, relaxation: float, needed: float) -> str:
    return (
        f"The record is too short to judge its current and density: it lasts {duration:.3g}, and "
        f"the relaxation time is {relaxation:.3g}. Run each walker for at least {needed:.3g}."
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
    """The advice for an engine whose load was never set, given current and density at no load."""
    start = f"The load was never set, so the model has the default, {load:g}."
    if "load" in checks and (found := checks["load"].estimate):
        if abs(found.value - load) <= max(z * found.error, abs(found.value)):
            return advice
        if abs(found.value) <= z * found.error + abs(load) / 3:
            return [f"{start} If your run has none, give --load 0.", *advice]
    off, off_unloaded = set(shown(checks, z)) & unloaded.keys(), set(shown(unloaded, z))
    if not off - off_unloaded:
        # A wrong convention explains a density by itself.
        explained = not off or ("convention" in shown(checks, z) and off <= {"density"})
        return advice if explained else [*advice, f"{start} Make sure that your run has it too."]
    cured = " and the ".join(LABELS[name] for name in checks if name in off - off_unloaded)
    note = f"{start} Without a load the {cured} would fit: if your run has none, give --load 0."
    # Advice on the step would mislead if the load explains everything.
    return [note, *advice] if off_unloaded else [note]


def advise(
    checks: dict[str, Check],
    deciding: list[str],
    verdict: Verdict,
    faults: list[str],
    fits: bool,
    z: float,
) -> Iterator[str]:
    """Where to look for a fault, or what would settle an open verdict.

    `fits` is whether the data suit some convention, be it not the declared one.
    """
    yield from (_REMEDIES[fault] for fault in faults if fault in _REMEDIES)
    if not (fits or faults):
        yield _suspects(checks.get("moves"))
    if verdict == Verdict.DISAGREE:
        return
    if spared := [name for name in ("current", "density") if name in checks.keys() - deciding]:
        yield f"The fit of the moves stands in for the {listed(spared)}, which cannot be settled."
    real = shown(checks, z)
    for name in deciding:
        check = checks[name]
        found, tolerance = check.estimate, check.tolerance
        if check.verdict != Verdict.INCONCLUSIVE or not (found and found.error and tolerance):
            continue
        room = abs(tolerance - abs(found.value - check.exact))
        factor = (z * found.error / max(room, min(found.error, tolerance))) ** 2
        more = (
            f"{'about' if room > found.error else 'at least'} "
            f"{float(f'{math.ceil(factor):.2g}'):,.0f} times as much simulated time"
        )
        if name in real:
            yield (
                f"The {LABELS[name]} is off by more than noise, and by about its tolerance. "
                f"It would take {more} to settle that."
            )
        else:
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
