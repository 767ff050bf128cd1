"""The result of `trajectories`."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from compare.trajectories.energetics import Frames
from compare.trajectories.files import tidy
from compare.trajectories.statistics import MOST_EXACT_STARTS, PathStatistics
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Result, Summary, TextTable
from heatengine.shapes.curve import Array
from sde.estimate import Estimate
from sde.simulation import Simulation

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Trajectories(Result, kind="trajectories"):
    """Paths at evenly spaced times. Each array is (frames, walkers), and sums start from 0.

    Attributes:
        engine: The engine that was simulated.
        times: The time of each frame, from 0.
        simulation: The current, diffusion and density of the same run, and its settings.
        stationary: Whether the walkers started in the stationary state, and not at a given place.
        file: Where the paths were written, or None if they are in memory.
    """

    engine: Engine
    times: Array
    simulation: Simulation
    stationary: bool
    file: Path | None
    _statistics: PathStatistics = field(repr=False)
    _in_memory: Frames | None = field(repr=False)

    @property
    def frame_time(self) -> float:
        """The time between two frames."""
        return float(self.times[1])

    @property
    def seed(self) -> int:
        """The seed that repeats the run."""
        return self.simulation.seed

    @cached_property
    def positions(self) -> Array:
        """x, unwrapped on a ring. Those in a .npy file are read from it as they are needed."""
        if self.file and self.file.suffix.lower() == ".npy":
            return np.load(self.file, mmap_mode="r")
        return self._frames.positions

    @property
    def velocities(self) -> Array | None:
        """With a mass, dx/dt. Without one it has no meaning, and is None."""
        return self._frames.velocities if self.engine.mass else None

    @cached_property
    def heat(self) -> Array:
        """The net heat taken from the baths: the work, and the gain in the particle's energy."""
        return self._statistics.energetics.heat(self._frames)

    @cached_property
    def work(self) -> Array:
        """The work done against the load, load × displacement."""
        return self._statistics.energetics.work(Frames(self.positions))

    @cached_property
    def entropy(self) -> Array:
        """The entropy produced, −ΔΦ − Δln(wP) in k_B, with the stationary P. Not with a mass."""
        return self._statistics.energetics.entropy(Frames(self.positions))

    @property
    def _frames(self) -> Frames:
        if self._in_memory:
            return self._in_memory
        if self.file and self.file.suffix.lower() == ".npy" and not self.engine.mass:
            return Frames(self.positions)
        raise InputError(
            f"That was not kept in memory, since the paths went to {self.file}. A .csv file has "
            "every quantity. Read it from there, or leave out `output`."
        )

    def short_entropy(self) -> tuple[float, Array] | None:
        """A time by which little entropy was produced, and each walker's by then.

        It is None with a mass, between walls, where it is zero, and if no frame comes so early.
        """
        statistics = self._statistics
        if self.engine.mass or self.engine.has_walls or not statistics.is_short:
            return None
        entropy = statistics.energetics.entropy(statistics.after_short)
        return float(self.times[statistics.short]), entropy

    def fluctuation_theorem(self) -> Estimate | None:
        """⟨exp(−Δs)⟩ over the paths of `short_entropy`, which should be 1."""
        found = self.short_entropy()
        return Estimate.mean_of(np.exp(-found[1])) if found else None

    def drawn_paths(self) -> tuple[Array, Array]:
        """The times and positions of a few walkers, at no more frames than a picture can show."""
        return self.times[self._statistics.drawn_frames], self._statistics.drawn

    @cached_property
    def _exact_squared_moves(self) -> list[float | None]:
        return list(self._statistics.exact_squared_moves(self.stationary))

    def records(self) -> list[dict[str, Any]]:
        """The mean squared displacement at up to 20 times, simulated and exact."""
        statistics = self._statistics
        rows = zip(
            self.times[statistics.lags],
            statistics.squared_moves,
            self._exact_squared_moves,
            strict=True,
        )
        return [
            {"time": float(time), "exact": exact, **found.to_dict()} for time, found, exact in rows
        ]

    def to_frame(self) -> pd.DataFrame:
        """A row for each walker at each time: x, any velocity, heat, work and entropy."""
        return tidy(self.times, self._frames, self._statistics.energetics)

    def to_dict(self) -> dict[str, Any]:
        short, mean = self.short_entropy(), self.fluctuation_theorem()
        return self.simulation.to_dict() | {
            "frames": len(self.times),
            "frame_time": self.frame_time,
            "stationary": self.stationary,
            "file": self.file and str(self.file),
            "mean_squared_displacement": self.records(),
            "fluctuation_theorem": {"time": short[0], **mean.to_dict()} if short and mean else None,
        }

    def summary(self) -> Summary:
        energetics, last, engine = self._statistics.energetics, self._statistics.last, self.engine
        sums = {"net heat from the baths": energetics.heat, "work done": energetics.work}
        sums |= {} if engine.mass else {"entropy produced": energetics.entropy}
        rows = [(name, str(Estimate.mean_of(along(last)))) for name, along in sums.items()]
        end = self.records()[-1]
        exact = "" if end["exact"] is None else f" (exact {end['exact']:.5g})"
        rows.append(("squared displacement", f"{Estimate(end['value'], end['error'])}{exact}"))
        if short := self.short_entropy():
            rows.append(
                (f"exp(−entropy) at time {short[0]:.3g}", f"{self.fluctuation_theorem()} (exact 1)")
            )
        title = f"Means over the paths, at time {self.times[-1]:.4g}"
        run = self.simulation.summary()
        saved = (
            f"{len(self.times):,} frames, {self.frame_time:.6g} apart, "
            f"{f'are in {self.file}' if self.file else 'were kept'}."
        )
        if engine.mass:
            saved += " With a mass there is no exact displacement or entropy to set beside them."
            if self.file and self.file.suffix.lower() == ".npy":
                saved += " A .csv file would have the velocities too."
        elif end["exact"] is None and not self.stationary:
            saved += f" The exact displacement is given for at most {MOST_EXACT_STARTS} starts."
        tables = [TextTable(title, ("quantity", "value"), rows), *run.grids]
        return Summary(run.headline, tables, [saved, *run.notes])
