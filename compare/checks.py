"""The record of one comparison: a measured value, the exact one, and the verdict between them."""

import math
from dataclasses import dataclass
from typing import Any

from compare.statistics import Verdict
from sde.estimate import Estimate


@dataclass(frozen=True)
class Check:
    """A measured value beside the exact one.

    Attributes:
        exact: The exact value.
        value: The measured one. If nothing was measured it is None, or NaN in an `Assessment`.
        error: One standard error of `value`, with the uncertainty of the step's bias in it.
        verdict: Whether the two agree within the tolerance.
        tolerance: In the value's own units. An audit has none: it must be zero within its error.
        step_error: The part of `error` that stands for the step's bias.
        floor: How much of the difference noise alone would make: 0, but for a distance.
    """

    exact: float
    value: float | None
    error: float | None
    verdict: Verdict
    tolerance: float | None = None
    step_error: float = 0.0
    floor = 0.0

    @property
    def estimate(self) -> Estimate | None:
        """The value with its error, if it was measured."""
        if self.value is None or self.error is None or math.isnan(self.value):
            return None
        return Estimate(self.value, self.error)

    def is_resolved(self, z: float) -> bool:
        """Whether the difference is more than noise, be it inside the tolerance or not.

        Args:
            z: The number of standard errors that noise may account for.

        Returns:
            Whether |value − exact| − floor > z · error.
        """
        found = self.estimate
        return found is not None and abs(found.value - self.exact) - self.floor > z * found.error

    def to_dict(self) -> dict[str, Any]:
        """The attributes in plain Python types, with None for what was not measured."""
        numbers = {key: value for key, value in vars(self).items() if isinstance(value, float)}
        plain = {key: None if math.isnan(value) else float(value) for key, value in numbers.items()}
        return {**vars(self), **plain, "verdict": self.verdict.value}

    def __str__(self) -> str:
        return str(self.estimate or "not measured")


@dataclass(frozen=True)
class DensityCheck(Check):
    """A check whose value is the total-variation distance from the exact bins, so `exact` is 0.

    Attributes:
        floor: The distance that noise alone would give.
    """

    floor: float = 0.0

    @property
    def distance(self) -> float | None:
        """The value: ½ Σ |measured − exact| over the probabilities of the bins."""
        return self.value

    def to_dict(self) -> dict[str, Any]:
        plain = super().to_dict()
        return {"distance": plain["value"], **plain}
