"""A user's table of numbers, and what the names of its columns say about them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatengine.checks import plain_name
from heatengine.errors import InputError

Array = NDArray[np.float64]
Index = NDArray[np.intp]

_ROLES = {
    "time": {"t", "time", "times"},
    "step": {"step", "steps", "timestep", "frame", "iteration"},
    "walker": {"walker", "id", "particle", "trajectory", "traj", "replica", "run", "path", "track"},
    "position": {"x", "position", "pos", "distance", "arc-length"},
    "coordinate": {"y", "z", "r", "s", "q", "xi", "phi", "theta", "angle", "coord", "abscissa"},
    "counter": {"", "index", "idx", "unnamed:-0", "row", "no", "no.", "i", "n", "bin", "chunk"},
    "weight": {"count", "counts", "frequency", "probability", "prob", "hist", "histogram"},
    "density": {"density", "pdf", "rho", "p"},
    "error": {"error", "err", "sem", "stderr", "sigma"},
}
_OTHER_QUANTITY = re.compile(
    r"\s*(T|U|E|F|V|v|(?i:energy|potential|force|velocity|temp|temperature|mean|std|var|msd))"
    r"(?![A-Za-z])|.*\br?bias\b"
)


@lru_cache(1 << 16)
def bare_name(name: str) -> str:
    """A column's name without its unit."""
    return plain_name(re.split(r"[(\[]", name)[0])


def counts_rows(column: NDArray[Any]) -> bool:
    """Whether it rises, or falls, by 1 from each of its first rows to the next."""
    return len(column) > 1 and set(np.diff(column[:64]).tolist()) in ({1}, {-1})


@dataclass(frozen=True, eq=False)
class Columns:
    """A table of numbers. Empty cells and columns of text are NaN.

    Attributes:
        values: Of shape (rows, columns). Paths may also be (frames, walkers, axes).
        names: One for each column, or none at all.
        lines: The line that each row came from, if from a text file.
        comments: The comment lines above the data.
        text: A sample cell from each column of text, by position from 0.
        periods: The period of each column for which the file states one.
        axis: The column of x, if the format says that this is a profile along it.
        is_binned: Whether the period is that of bins, which need not close into a ring.
        first_edge: Where the first bin starts, if the file gives the edges.
        auxiliary: The columns that the format says are not the quantity of interest.
        variables: Whether the format says that the columns are different quantities of one system.
        times: For (frames, walkers, axes), the time of each frame if the file gives it.
        unit: For those, the unit of length that the format lays down.
        notes: What was made of the file that its user may not expect.
    """

    values: NDArray[Any]
    names: Sequence[str] = ()
    lines: Index | None = None
    comments: tuple[str, ...] = ()
    text: dict[int, str] = field(default_factory=dict)
    periods: dict[int, float] = field(default_factory=dict)
    axis: int | None = None
    is_binned: bool = False
    first_edge: float | None = None
    auxiliary: Sequence[int] = ()
    variables: bool = False
    times: Array | None = None
    unit: str | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        values: NDArray[Any],
        names: Sequence[str] = (),
        what: str = "The data",
        paths: bool = False,
    ) -> Columns:
        """The table in an array, which is not copied. `paths` may have a third dimension."""
        if values.dtype.kind not in "iuf":
            raise InputError(f"{what} are of type {values.dtype}, but must be real numbers.")
        if paths and values.ndim == 3 and values.shape[2] > 1:
            return cls(values)
        if not values.size or not (values.ndim in (1, 2) or values.shape[2:] == (1,)):
            raise InputError(
                f"{what} have the shape {values.shape}, but need rows and columns, such as "
                "(times, walkers)."
            )
        return cls(values.reshape(len(values), -1), names)

    @property
    def width(self) -> int:
        return self.values.shape[1]

    def filled(self) -> list[int]:
        """The columns that hold any number."""
        return [i for i in range(self.width) if not np.isnan(self.values[:, i]).all()]

    def with_units(self) -> list[int]:
        """The columns of cells such as "300 K", which may be what the user means."""
        return [i for i, cell in self.text.items() if re.match(r"[-+]?[\d.,]+\s*[^-\d/:.]", cell)]

    def only(self, columns: list[int]) -> Columns:
        """The table of these columns, with their names, lines and periods."""
        together = columns == list(range(columns[0], columns[-1] + 1))  # a slice spares a copy
        values = self.values[:, slice(columns[0], columns[-1] + 1) if together else columns]
        names = [self.names[i] for i in columns] if self.names else []
        periods = {new: self.periods[old] for new, old in enumerate(columns) if old in self.periods}
        names = names if any(names) else []
        return Columns(values, names, self.lines, periods=periods, variables=self.variables)

    def is_named(self, index: int, role: str) -> bool:
        """Whether the whole of this column's name, less its unit, has that role."""
        return bool(self.names) and bare_name(self.names[index]) in _ROLES[role]

    def is_other_quantity(self, index: int) -> bool:
        """Whether its name is that of something other than a position, such as an energy."""
        return _OTHER_QUANTITY.match(self.names[index]) is not None

    def title(self, index: int) -> str:
        """The column in a message: its position from 1, and any name."""
        return f"{index + 1} ({self.names[index]!r})" if self.names[index] else str(index + 1)

    def find(self, *roles: str) -> int | None:
        """The first column the first word of whose name has one of `roles`, in that order."""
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
        return self.find(*(_ROLES.keys() - {"counter", "coordinate"})) is not None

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

    def is_row_index(self, index: int) -> bool:
        """Whether both its name and its numbers say that the column only numbers the rows."""
        named = any(self.names) and self.is_named(index, "counter")
        return named and counts_rows(self.values[:, index])
