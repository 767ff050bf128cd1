"""How far data may be from the engine, and still agree."""

from dataclasses import dataclass

import numpy as np

from heatengine import defaults
from heatengine.engine import Engine

_LOAD = 0.15
"""In k_B T/L."""
_LOAD_AT_JUMPS = 0.4
"""In k_B T/L, for each unit of |Δ ln T| and |Δ ln γ|. There a step's bias falls only as √dt."""
_SHAPE = 2
"""A profile may be off by this many times the tolerance of its factor, on average along x."""


@dataclass(frozen=True)
class Tolerances:
    """The arguments of `check` that end in "tolerance". `current` is also that of the moves."""

    current: float
    density: float
    convention: float
    force: float
    diffusion: float
    load: float | None

    def plain(self, key: str, engine: Engine) -> float:
        """That of a check of the moves, with no allowance for a step's bias."""
        if key == "load":
            return self.load or max(_LOAD * _thermal_force(engine), self.force * abs(engine.load))
        factors = {"force": self.force, "diffusion": self.diffusion}
        factors |= {f"{name}_shape": _SHAPE * value for name, value in factors.items()}
        return factors.get(key, self.convention)

    def allowing_for_step(self, key: str, engine: Engine, shift: float | None) -> float:
        """The same plus the `shift` that a step explains, unless the user has tightened it.

        At a jump every scheme has a large bias, which is allowed for even if no step is known.
        """
        plain = self.plain(key, engine)
        if plain < _DEFAULTS.plain(key, engine):
            return plain
        if shift is not None or not engine.jumps.size or key in ("force", "diffusion"):
            return plain + abs(shift or 0)
        if key != "load":
            return 2 * plain
        curves, seam_at_one = (engine.thermal_energy, engine.friction_curve), engine.jumps == 0
        before = np.log([curve.value(engine.jumps + seam_at_one, "left") for curve in curves])
        after = np.log([curve.value(engine.jumps) for curve in curves])
        return plain + _LOAD_AT_JUMPS * float(np.abs(after - before).sum()) * _thermal_force(engine)


_DEFAULTS = Tolerances(
    defaults.CHECK_TOLERANCE,
    defaults.CHECK_DENSITY_TOLERANCE,
    defaults.CHECK_CONVENTION_TOLERANCE,
    defaults.CHECK_FORCE_TOLERANCE,
    defaults.CHECK_DIFFUSION_TOLERANCE,
    None,
)


def _thermal_force(engine: Engine) -> float:
    return float(engine.thermal_energy.value((np.arange(100) + 0.5) / 100).mean()) / engine.length
