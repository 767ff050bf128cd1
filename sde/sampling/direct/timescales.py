"""The steps that a landscape allows, and how long its walkers take to forget their start."""

import math

import numpy as np

from heatengine.errors import InputError
from sde.coefficients import Coefficients, StepLimits

_CHAIN_CELLS = 128
_FORGOTTEN = 1e-4


def _hard_ceiling(coefficients: Coefficients) -> tuple[str, float]:
    return min(coefficients.ceilings(coefficients.limits).items(), key=lambda item: item[1])


def largest_step(coefficients: Coefficients) -> float:
    """The largest dt at which a step still means something."""
    return _hard_ceiling(coefficients)[1]


def smallest_step(coefficients: Coefficients) -> float:
    """The smallest dt that float32 positions resolve."""
    return coefficients.smallest_step


def regular_step(coefficients: Coefficients) -> float:
    """The largest dt at which the bias still follows its series in dt."""
    return min(coefficients.ceilings(StepLimits(4, 12, 0.5)).values())


def default_step(coefficients: Coefficients) -> float:
    """A round dt, 16 times below the regular range's end.

    Where two close jumps set that end, 4 times is enough: they add no bias once they are apart.
    """
    ceiling = min(coefficients.ceilings(StepLimits(2, 12, 0.5)).values()) / 16
    decade = math.floor(math.log10(ceiling))
    return max(float(f"{max(int(ceiling / 10**decade), 1)}e{decade}"), smallest_step(coefficients))


def check_step(
    coefficients: Coefficients, dt: float, notes: tuple[str, ...] = (), given: bool = True
) -> None:
    """Refuse a dt outside the range that the landscape allows. The engine's `notes` may say why.

    A dt that was not `given` is already as small as it can be, so the engine itself is refused.
    """
    reason, largest = _hard_ceiling(coefficients)
    smallest = smallest_step(coefficients)
    if largest < (smallest if given else dt):
        remedy = (
            "Raise the mass, or for so light a particle set mass = 0."
            if coefficients.velocity_memory
            else "Widen that feature, write a very sharp change as one true jump, or try --method "
            "milestoning."
        )
        refusal = f"This engine cannot be simulated directly: at any usable dt, {reason}. {remedy}"
        raise InputError(" ".join([refusal, *notes]))
    if dt > largest:
        raise InputError(
            f"dt is {dt:g}, but the limit for this engine is {largest:.3g}: above it, {reason}. "
            f"Use a smaller dt, such as {default_step(coefficients):.3g}, or leave it out."
        )
    if dt < smallest:
        raise InputError(
            f"dt is {dt:g}, but the lower limit for this engine is {smallest:.3g}: below it a move "
            "is lost in rounding. Use a larger dt, or leave it out."
        )


def mixing_time(coefficients: Coefficients) -> float:
    """How long walkers take to forget their start, and with a mass their first velocity too."""
    return _hopping_time(coefficients) - math.log(_FORGOTTEN) * coefficients.velocity_memory


def _hopping_time(coefficients: Coefficients) -> float:
    """The time after which walkers from any start are within 1e-4 of each other in distribution.

    It comes from a coarse hopping chain with Scharfetter–Gummel rates. It sets only how long to
    burn in, and each run tests that burn-in against its own samples.
    """
    drift, variance = coefficients.cell_means(_CHAIN_CELLS)
    descent = 2 * drift / variance / _CHAIN_CELLS
    descent = (descent + np.roll(descent, -1)) / 2
    links = np.floor(coefficients.jumps * _CHAIN_CELLS - 0.5).astype(int)
    np.add.at(descent, links, 2 * np.arctanh(coefficients.skews))
    descent = np.clip(np.where(np.abs(descent) < 1e-9, 1e-9, descent), -500, 500)
    hop = variance / 2 * _CHAIN_CELLS**2
    forward = hop * descent / -np.expm1(-descent)
    backward = hop * np.roll(descent / np.expm1(descent), 1)

    time = 0.5 / float((forward + backward).max())
    stay = np.eye(_CHAIN_CELLS)
    moves = forward[:, None] * (np.roll(stay, 1, 1) - stay) + backward[:, None] * (
        np.roll(stay, -1, 1) - stay
    )
    transition = stay + time * moves
    for _ in range(60):
        # Between walls a place and its mirror image are one.
        seen = (transition + transition[:, ::-1]) / 2 if coefficients.walls else transition
        memory = np.abs(seen - seen.mean(axis=0)).sum(axis=1).max() / 2
        if memory < math.sqrt(_FORGOTTEN):
            # From here the memory decays as one exponential. If it vanished at a stroke, as
            # under a steep slope, the whole time was spent sliding.
            return time * max(1.0, math.log(_FORGOTTEN) / math.log(max(memory, 1e-300)))
        # In strips too small for BLAS to thread: its idle threads would spin against the walkers.
        strips = transition.reshape(-1, 8, _CHAIN_CELLS)
        transition = (strips @ transition).reshape(transition.shape)
        transition[transition < 1e-150] = 0  # subnormal numbers are slow
        transition /= transition.sum(axis=1, keepdims=True)
        time *= 2
    return time
