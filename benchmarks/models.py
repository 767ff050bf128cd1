"""The engines that are measured, both as thermoratchet's objects and written out for the peers."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

import thermoratchet as tr

BARRIER, LOAD, HOT, COLD = 2.0, 0.25, 2.0, 1.0
MEAN, SWING, DECAY = (HOT + COLD) / 2, (HOT - COLD) / 2, math.log(COLD / HOT)
UPHILL, DOWNHILL = -2 * BARRIER - LOAD, 2 * BARRIER - LOAD
DT, WALKERS = 1e-3, 4096


@dataclass(frozen=True)
class Model:
    """A profile on the triangular potential, or "smooth": both T and U are sinusoids.

    With `ramped`, each jump of T is spread over a width by the cubic 3u² − 2u³.
    """

    profile: str
    a: float = 1.0
    ramped: bool = False

    @property
    def has_jumps(self) -> bool:
        return self.profile in ("piecewise", "exponential")

    @property
    def label(self) -> str:
        convention = {1: "Itô", 0.5: "Stratonovich", 0: "anti-Itô"}[self.a]
        return f"{self.profile}, {convention}"

    def engine(self, width: float = 0.0) -> tr.Engine:
        smooth = self.profile == "smooth"
        potential = (tr.sinusoidal if smooth else tr.triangular)(barrier=BARRIER)
        base = tr.Engine(potential=potential, load=LOAD, convention=self.a)
        if self.ramped:
            ramps = np.linspace(-width / 2, width / 2, 101) + np.array([[0], [0.5], [1]])
            x = np.unique(np.append(ramps, np.linspace(0, 1, 201)).clip(0, 1).round(11))
            noise = self.coefficients()(x, width)[1]
            return base.replace(temperature=tr.table(x, noise**2 / 2))
        settings = {"profile": "sinusoidal" if smooth else self.profile, "hot": HOT, "cold": COLD}
        return base.override({f"temperature.{key}": value for key, value in settings.items()})

    def coefficients(
        self, xp: Any = np, where: Callable[..., Any] = np.where, form: float = 1.0
    ) -> Callable[..., Any]:
        """(x, width) → (drift, noise), written out as a user would for this one model.

        `form` is the convention that the scheme converges to: 1 for Itô, ½ for Stratonovich.
        The drift gains (form − a) T′, which makes the result that of the model's convention.
        """
        spurious = form - self.a
        hot_noise, cold_noise = math.sqrt(2 * HOT), math.sqrt(2 * COLD)

        def piecewise(x, width):
            left = x - xp.floor(x) < 0.5
            return where(left, UPHILL, DOWNHILL), where(left, hot_noise, cold_noise)

        def exponential(x, width):
            s = x - xp.floor(x)
            temperature = HOT * xp.exp(DECAY * s)
            drift = where(s < 0.5, UPHILL, DOWNHILL) + spurious * DECAY * temperature
            return drift, xp.sqrt(2 * temperature)

        def sinusoidal(x, width):
            s = x - xp.floor(x)
            drift = where(s < 0.5, UPHILL, DOWNHILL)
            if spurious:
                drift = drift + spurious * 2 * math.pi * SWING * xp.cos(2 * math.pi * s)
            return drift, xp.sqrt(2 * (MEAN + SWING * xp.sin(2 * math.pi * s)))

        def smooth(x, width):
            phase = 2 * math.pi * (x - xp.floor(x))
            wave = xp.sin(phase)
            drift = -math.pi * BARRIER * wave - LOAD
            if spurious:
                drift = drift + spurious * 2 * math.pi * SWING * xp.cos(phase)
            return drift, xp.sqrt(2 * (MEAN + SWING * wave))

        def ramped_piecewise(x, width):
            s = x + 0.25 - xp.floor(x + 0.25) - 0.5  # from the middle of the hot zone
            depth = 0.25 - xp.abs(s)
            u = xp.minimum(xp.maximum(depth / width + 0.5, 0.0), 1.0)
            slope = where(s < 0, 6.0, -6.0) * (HOT - COLD) / width * u * (1 - u)
            drift = where(depth > 0, UPHILL, DOWNHILL) + spurious * slope
            return drift, xp.sqrt(2 * (COLD + (HOT - COLD) * u * u * (3 - 2 * u)))

        def ramped_exponential(x, width):
            s = x - xp.floor(x)
            left, sharp = s < 0.5, HOT * xp.exp(DECAY * s)
            u = xp.minimum(xp.maximum(where(left, s, s - 1) / width + 0.5, 0.0), 1.0)
            temperature = sharp + (HOT - COLD) * (u * u * (3 - 2 * u) - where(left, 1.0, 0.0))
            slope = DECAY * sharp + 6 * (HOT - COLD) / width * u * (1 - u)
            return where(left, UPHILL, DOWNHILL) + spurious * slope, xp.sqrt(2 * temperature)

        written = piecewise, exponential, sinusoidal, smooth, ramped_piecewise, ramped_exponential
        return {f.__name__: f for f in written}["ramped_" * self.ramped + self.profile]
