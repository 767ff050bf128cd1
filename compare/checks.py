"""The record of one comparison: a measured value, the exact one, and the verdict between them."""

from dataclasses import dataclass
from typing import Any

from compare.statistics import Verdict
from sde.estimate import Estimate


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
