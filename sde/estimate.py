"""A measured number with its standard error."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

PRECISION = 3e-6
"""The relative accuracy of the kernel's float32 polynomials. No error claims to be smaller."""


@dataclass(frozen=True)
class Estimate:
    """A measured number. It prints with the digits that its error allows.

    Args:
        value: The estimate.
        error: One standard error of it.
    """

    value: float
    error: float

    @classmethod
    def mean_of(cls, samples: NDArray[np.float64]) -> Estimate:
        """The mean, with the error that the samples' spread implies.

        Args:
            samples: Independent values.
        """
        return cls(float(samples.mean()), float(samples.std(ddof=1)) / math.sqrt(samples.size))

    def to_dict(self) -> dict[str, float]:
        return {"value": self.value, "error": self.error}

    def __str__(self) -> str:
        if not (self.error > 0 and math.isfinite(self.value + self.error)):
            return f"{self.value:.6g} ± {self.error:.2g}"
        last_place = math.floor(math.log10(self.error)) - 1
        if -8 <= last_place <= 0 and abs(self.value) < 1e6:
            return f"{self.value:.{-last_place}f} ± {self.error:.{-last_place}f}"
        first_place = math.floor(math.log10(max(abs(self.value), self.error)))
        return f"{self.value:.{min(first_place - last_place, 8)}e} ± {self.error:.1e}"
