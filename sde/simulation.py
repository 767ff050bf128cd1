"""The result of one simulation."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable
from sde.estimate import Estimate
from sde.heat import heat_of_current
from sde.histogram import Histogram

ENOUGH_CROSSINGS = 500
"""With fewer whole turns, either way, an error bar on the current cannot be trusted."""

SMALLEST_CURRENT = 1e-290
"""Below this, a current and its error run out of floating point."""

NO_CURRENT = "Between walls no current flows."

CONTROL_VARIATE = (
    "The exact solution served as a control variate, which narrows the error and cannot move the "
    "mean."
)


@dataclass(frozen=True, eq=False)
class Simulation(Result, kind="simulation"):
    """What the walkers did. Errors are statistical: the bias of the step is not in them.

    Between walls there is no current or long-time diffusion, and those estimates are NaN.

    Attributes:
        engine: The engine that was simulated.
        current: Turns per time, with the control variate if there was one.
        counted_current: The same from a plain count of the turns, or of milestoning's exits.
        diffusion: The effective diffusion coefficient.
        density: The `probability` of each bin, with its `error` and the bins' `edges`.
        crossings: Whole turns in either direction, or with milestoning the exits from windows.
        audits: With a control variate, means that are zero if the kernel is sound.
        settled: Whether the histogram had stopped changing. Milestoning has nothing to settle.
        scheme: The integration scheme.
        dt: The time step, or with milestoning that of the widest window.
        walkers: Their number, or with milestoning the mean number from one milestone.
        time: The mean time that a walker was followed for, after the burn-in.
        burn_in: The time dropped at the start.
        walker_steps: The steps of all walkers, burn-in included.
        seconds: The time that those steps took.
        seed: The seed that repeats the run.
        notes: What may be wrong with the run, and the remedy.
        current_measured: False if too few walkers got across for the currents and the diffusion
            to be more than noise.
        method: "direct" or "milestoning".
        milestones: With milestoning, their number.
        smallest_dt: With milestoning, the time step of the narrowest window.
    """

    engine: Engine
    current: Estimate
    counted_current: Estimate
    diffusion: Estimate
    density: Histogram
    crossings: int
    audits: dict[str, Estimate]
    settled: bool
    scheme: str
    dt: float
    walkers: int
    time: float
    burn_in: float
    walker_steps: int
    seconds: float
    seed: int
    notes: tuple[str, ...] = ()
    current_measured: bool = True
    method: str = "direct"
    milestones: int | None = None
    smallest_dt: float | None = None
    _summed_heat: Estimate | None = None

    def __post_init__(self) -> None:
        if self.engine.has_walls:  # the walkers went round a mirrored ring, which is only a device
            nothing = Estimate(math.nan, math.nan)
            vars(self).update(dict.fromkeys(("current", "counted_current", "diffusion"), nothing))
            vars(self).update(current_measured=False)

    @cached_property
    def heat_in(self) -> Estimate | None:
        """The heat taken from the baths per time, or None if it could not be measured.

        Without a mass it is the current times the heat of one turn.
        """
        if self.engine.mass or self.engine.has_walls:
            return self._summed_heat
        return heat_of_current(self.engine, self.current)

    def to_dict(self) -> dict[str, Any]:
        settings = ("scheme", "dt", "walkers", "time", "burn_in", "walker_steps", "seconds", "seed")
        method = ("current_measured", "method", "milestones", "smallest_dt")
        return {
            "engine": self.engine.to_dict(),
            "current": self.current.to_dict(),
            "counted_current": self.counted_current.to_dict(),
            "diffusion": self.diffusion.to_dict(),
            "heat_in": self.heat_in and self.heat_in.to_dict(),
            "density": self.density.to_dict(),
            "crossings": self.crossings,
            "audits": {name: audit.to_dict() for name, audit in self.audits.items()},
            "settled": self.settled,
            **{name: getattr(self, name) for name in (*settings, *method)},
            "notes": [*self.engine.notes, *self.notes],
        }

    def records(self) -> list[dict[str, Any]]:
        bins = self.density
        rows = zip(bins.edges[:-1], bins.edges[1:], bins.probability, bins.error, strict=True)
        names = ("left", "right", "probability", "error")
        return [dict(zip(names, map(float, row), strict=True)) for row in rows]

    def summary(self) -> Summary:
        if self.method == "direct":
            walks = (
                f"Direct sampling: {self.walkers:,} walkers for a time of {self.time:.4g} after a "
                f"burn-in of {self.burn_in:.3g}; {self.scheme} scheme, dt = {self.dt:.3g}"
            )
        else:
            walks = (
                f"Milestoning: {self.crossings:,} walks from {self.milestones:,} milestones; "
                f"{self.scheme} scheme, dt = {self.dt:.3g} in the widest window and "
                f"{self.smallest_dt:.3g} in the narrowest"
            )
        run = (
            f"{walks}; {self.walker_steps:.2g} steps in {self.seconds:.2g} s; seed {self.seed}. "
            f"{CONTROL_VARIATE + ' ' if self.audits else ''}"
            "Errors are one standard error and leave out the bias of the step."
        )
        table = TextTable("Simulated", ("quantity", "value"), self._rows())
        notes = [run, *[NO_CURRENT] * self.engine.has_walls, *self.engine.notes, *self.notes]
        return Summary(self.engine.describe(), [table], notes)

    def _rows(self) -> list[tuple[str, str]]:
        shown = str if self.engine.mass else self.shown
        heat = [("heat in", shown(self.heat_in))] if self.heat_in else []
        if self.engine.has_walls:
            return [("Shannon entropy of the histogram", str(self.density.entropy())), *heat]
        direct, rows = self.method == "direct", [("current", self.shown(self.current))]
        if self.audits:
            counted = "turns" if direct else "exits"
            rows.append((f"current by counting {counted}", self.shown(self.counted_current)))
        rows.append(("effective diffusion", self.shown(self.diffusion)))
        return rows + heat + [("crossings", f"{self.crossings:,}")] * direct

    def shown(self, estimate: Estimate) -> str:
        """A rate of transport as text, unless it is only noise.

        Args:
            estimate: This run's current or diffusion.
        """
        if not self.current_measured:
            return "not measured"
        # Over a high barrier, counted exits are uncertain by a factor, which no error bar can say.
        counted = estimate is self.counted_current or not self.audits
        if self.method == "milestoning" and counted and 3 * estimate.error > abs(estimate.value):
            return "not resolved"
        return str(estimate)
