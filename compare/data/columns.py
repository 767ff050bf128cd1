"""A user's table of numbers, and what the names of its columns say about them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.errors import InputError
from heatengine.shapes.curve import Array

_ROLES = {
    "time": {"t", "time", "times"},
    "step": {"step", "steps", "timestep", "frame", "iteration"},
    "walker": {"walker", "id", "particle", "trajectory", "traj", "replica", "run", "path"},
    "position": {"x", "position", "pos"},
    "weight": {"count", "counts", "frequency", "probability", "prob", "hist", "histogram"},
    "density": {"density", "pdf", "rho", "p"},
    "error": {"error", "err", "sem", "stderr", "sigma"},
}
_POSITION = re.compile(r"\s*(x|pos|position)(?![a-z])", re.IGNORECASE)
_OTHER_QUANTITY = re.compile(
    r"\s*(T|U|E|F|V|v|(?i:energy|potential|force|velocity|temp|temperature|mean|std|var|msd))"
    r"(?![A-Za-z])"
)


@dataclass(frozen=True, eq=False)
class Table:
    """`values[row, column]`, with the header and each row's line in the file where known."""

    values: NDArray[Any]
    names: Sequence[str] = ()
    lines: Sequence[int] | NDArray[Any] | None = None

    def find(self, *roles: str) -> int | None:
        """The first column whose name, less its unit, has one of `roles`, in that order."""
        words = [re.split(r"[\s(\[/_]", name.strip())[0] for name in self.names]
        found = [
            i
            for role in roles
            for i, word in enumerate(words)
            if word.lower() in _ROLES[role]
            # p_1, p_2 and walker_1, walker_2 are walkers, whatever the word.
            and (role == "position" or not re.search(r"[\s_]\d+$", self.names[i]))
        ]
        # Beside a t, a T is the temperature.
        return min(found, key=lambda i: words[i] == "T", default=None)

    def has_known_name(self) -> bool:
        return self.find(*_ROLES) is not None

    def column(self, index: int) -> Array:
        column = np.asarray(self.values[:, index], dtype=float)
        if (bad := ~np.isfinite(column)).any():
            row = int(bad.argmax())
            what = "nan or empty" if np.isnan(column[row]) else column[row]
            raise InputError(
                f"{self.place(row)}: column {index + 1} is {what}. Every cell must be a "
                "finite number; if the integrator diverged, try a smaller step."
            )
        return column

    def place(self, row: int) -> str:
        return f"Row {row + 1}" if self.lines is None else f"Line {self.lines[row]}"

    def counts_rows(self, index: int) -> bool:
        return len(self.values) > 1 and bool((np.diff(self.column(index)[:64]) == 1).all())

    def without_row_index(self) -> Table:
        """Less the row numbers that pandas writes first, where the names show another axis."""
        unnamed = bool(self.names) and self.names[0].strip().lower() in ("", "index", "unnamed: 0")
        axis = self.find("time", "step", "weight", "density") is not None
        if unnamed and axis and len(self.names) > 2 and self.counts_rows(0):
            return replace(self, values=self.values[:, 1:], names=self.names[1:])
        return self

    def walker_columns(self, among: list[int]) -> list[int]:
        """Those of these columns that are walkers: the velocity or the energy is not another."""
        if not self.names:
            return among
        named = self.find("position") is not None
        for is_walker in (
            lambda name: not _OTHER_QUANTITY.match(name),
            lambda name: named and _POSITION.match(name),
            lambda name: "unwrap" in name.lower(),
        ):
            among = [i for i in among if is_walker(self.names[i])] or among
        return among

    def positions(self, among: list[int]) -> tuple[NDArray[Any], tuple[str, ...]]:
        """The values of the `walker_columns`, and a note on the others."""
        kept = self.walker_columns(among)
        unused = [self.names[i] for i in sorted(set(among) - set(kept))]
        listed = ", ".join(unused[:8]) + f" and {len(unused) - 8:,} more" * (len(unused) > 8)
        notes = (f"Not taken for positions: {listed}.",) if unused else ()
        together = kept[-1] - kept[0] + 1 == len(kept)  # a slice spares a copy
        return self.values[:, kept[0] : kept[-1] + 1] if together else self.values[:, kept], notes
