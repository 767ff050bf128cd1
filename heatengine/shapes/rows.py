"""The rows of a table: their checks, and how they are laid on a ring or between walls."""

from dataclasses import dataclass

import numpy as np

from heatengine.errors import InputError
from heatengine.shapes.curve import Array, Index, Polyline

MAX_ROWS = 2_000_000
MAX_MAGNITUDE = 1e150
"""Larger numbers are some program's stand-in for infinity, and their slopes would overflow."""

_SAME_PLACE = 1e-13
"""Rows closer than this share of the period differ by floating-point error only."""
_AT_WALL = 1e-10
"""A row within this share of the length of a wall is at it."""


@dataclass(frozen=True, eq=False, repr=False)
class Rows:
    """Finite values at ascending x, with where they came from for the sake of messages."""

    x: Array
    values: Array
    stated_period: float | None = None
    source: str = "the table"
    lines: Index | None = None
    is_binned: bool = False
    """Whether the stated period is only that of the bins, and may not close into a ring."""
    notes: tuple[str, ...] = ()
    first_edge: float | None = None
    """Where the first bin starts, if x is not known to be the centres."""

    def __post_init__(self) -> None:
        source = self.source
        try:
            x, values = np.array(self.x, dtype=float), np.array(self.values, dtype=float)
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"x and values of {source} must be lists of numbers: {error}"
            ) from None
        if x.ndim != 1 or x.shape != values.shape:
            raise InputError(
                f"x and values of {source} must be flat lists of equal length, "
                f"but their shapes are {x.shape} and {values.shape}."
            )
        if not 2 <= len(x) <= MAX_ROWS:
            raise InputError(f"A table needs 2 to {MAX_ROWS:,} rows, but {source} has {len(x):,}.")
        x.flags.writeable = values.flags.writeable = False
        vars(self).update(x=x, values=values)
        self._require_finite()
        self._require_order()
        if x[0] > x[-1]:
            lines = None if self.lines is None else self.lines[::-1]
            vars(self).update(x=x[::-1], values=values[::-1], lines=lines)

    def place(self, row: int) -> str:
        """Where a row is, in the user's terms."""
        if self.lines is None:
            return f"{self.source}, at x = {self.x[row]:g}"
        return f"{self.source}, line {self.lines[row]}"

    def _require_finite(self) -> None:
        good_x, good_value = np.abs([self.x, self.values]) <= MAX_MAGNITUDE
        for row in np.flatnonzero(~(good_x & good_value))[:1]:
            what, bad = ("the value", self.values) if good_x[row] else ("x", self.x)
            word = "nan or missing" if np.isnan(bad[row]) else bad[row]
            raise InputError(
                f"{self.place(row)}: {what} is {word}, but every number must be finite "
                f"(up to {MAX_MAGNITUDE:g}). Correct or delete that row."
            )

    def _require_order(self) -> None:
        steps = np.sign(np.diff(self.x))
        if not steps.any():
            raise InputError(f"Every x in {self.source} is {self.x[0]:g}. Is that the x column?")
        direction = 1 if steps.sum() >= 0 else -1
        for row in np.flatnonzero(steps == -direction)[:1] + 1:
            raise InputError(
                f"{self.place(row)}: x turns back from {self.x[row - 1]:g} to {self.x[row]:g}. "
                "Keep one curve in the table, sorted by x, and check which column is x."
            )
        repeats = steps == 0
        changes = np.diff(self.values) != 0
        for row in np.flatnonzero((repeats & changes)[:-1] & (repeats & changes)[1:])[:1] + 2:
            raise InputError(
                f"{self.place(row)}: x = {self.x[row]:g} has three different values. "
                "A jump is two rows, the value before it and the value after."
            )

    @property
    def span(self) -> float:
        return float(self.x[-1] - self.x[0])

    @property
    def period(self) -> float:
        """The period if the engine states no length."""
        return self.stated_period or self.span

    @property
    def extent(self) -> tuple[float, float]:
        """From where to where the rows, or their bins, reach."""
        if not self.is_binned:
            return float(self.x[0]), float(self.x[-1])
        start = self.first_edge
        if start is None:
            start = float(self.x[0] - (self.period - self.span) / 2)
            # The roundest edge that the printed centres allow.
            misprint = np.abs(self.x - np.linspace(self.x[0], self.x[-1], len(self.x))).max()
            slack = min(3 * misprint, self.rounding()) + 1e-12 * self.period
            rounded = (round(start, n - int(np.log10(self.period))) for n in range(17))
            start = next((edge for edge in rounded if abs(edge - start) <= slack), start) + 0.0
        return start, start + self.period

    def covered(self) -> str:
        return "x = {:.10g} to {:.10g}".format(*self.extent)

    def covers(self, start: float, end: float) -> bool:
        """Whether the extent holds that stretch, but for rounding."""
        first, last = self.extent
        return first - self.rounding() <= start < last and first < end <= last + self.rounding()

    def rounding(self) -> float:
        """By how much a printed x may miss: far less than a step, so that no row is lost in it."""
        steps = np.diff(self.x)
        steps = steps[steps > _SAME_PLACE * self.span]
        return float(min(1e-4 * self.span, 0.05 * steps[0], 0.05 * steps[-1]))

    def fills(self, length: float) -> bool:
        """Whether the last row is the first one again, one period on."""
        return abs(self.span - length) <= self.rounding()

    def on_ring(self, length: float) -> Polyline:
        """The curve with each row at x mod length, closed by a straight line if it stops short."""
        s, values = (self.x - self.x[0]) / length, self.values
        if self.fills(length):
            s = np.where(self.x == self.x[-1], 1.0, s)
        elif self.span < length:
            s, values = np.append(s, 1.0), np.append(values, values[0])
        else:
            raise InputError(
                f"x in {self.source} spans {self.span:.10g}, more than the period {length:.10g}. "
                "Give one period only, in the units of `length`, or leave `length` out."
            )
        return _rotated(_through(s, values), -self.x[0] / length % 1)

    def reaching(self, length: float, wall: float) -> tuple[Array, Array]:
        """x and the values, with the outermost value repeated at a wall that lies beyond it."""
        x, values, end = self.x, self.values, wall + length
        if not self.covers(wall, end):
            first, last = self.extent
            if max(first, wall) < min(last, end):
                first, last = max(first, wall), min(last, end)
            raise InputError(
                f"{self.source} covers {self.covered()}, but the walls are at {wall:.10g} and "
                f"{end:.10g}. Extend the table, or give {to_write(first, last)}."
            )
        if x[0] > wall + _AT_WALL * length:
            x, values = np.append(wall, x), np.append(values[0], values)
        if x[-1] < end - _AT_WALL * length:
            x, values = np.append(x, end), np.append(values, values[-1])
        return x, values

    def between_walls(self, length: float, wall: float) -> Polyline:
        """The part of the curve from x = wall to wall + length."""
        x, values = self.reaching(length, wall)
        s = (x - wall) / length
        for end in (0, 1):
            s[np.abs(s - end) <= 2 * _AT_WALL] = end
        first, last = np.searchsorted(s, 0, "right"), np.searchsorted(s, 1, "left")
        left = np.interp(0, s[first - 1 : first + 1], values[first - 1 : first + 1])
        right = np.interp(1, s[last - 1 : last + 1], values[last - 1 : last + 1])
        return _through(np.r_[0, s[first:last], 1], np.r_[left, values[first:last], right])

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Rows)
            and np.array_equal(self.x, other.x)
            and np.array_equal(self.values, other.values)
        )

    def __hash__(self) -> int:
        return hash((len(self.x), self.span))

    def __repr__(self) -> str:
        return f"<{len(self.x)} rows from x = {self.x[0]:g} to {self.x[-1]:g}>"


def to_write(start: float, end: float) -> str:
    """The keys that put the walls at these two places."""
    return f"origin = {start:.12g} and length = {end - start:.12g}"


def _through(s: Array, values: Array) -> Polyline:
    """Straight lines through points from s = 0 to 1, with a jump where s repeats."""
    wide = np.diff(s) > _SAME_PLACE
    knots, starts, stops = s[:-1][wide], values[:-1][wide], values[1:][wide]
    knots[0] = 0.0
    return Polyline(np.append(knots, 1.0), starts, stops)


def _rotated(line: Polyline, origin: float) -> Polyline:
    """The same closed line, starting from what was s = origin."""
    knots, starts, stops = line.knots, line.starts, line.stops
    first = int(np.abs(knots - origin).argmin())
    # A sliver of a piece beside x = 0 would only record the rounding of the printed x.
    if abs(knots[first] - origin) > min(1e-9, 1e-3 * np.diff(knots).min()) + _SAME_PLACE:
        first, value = int(np.searchsorted(knots, origin)), line.value(origin)
        knots = np.insert(knots, first, origin)
        starts, stops = np.insert(starts, first, value), np.insert(stops, first - 1, value)
    origin = knots[first]
    knots = np.concatenate([knots[first:-1] - origin, knots[:first] + (1 - origin), [1.0]])
    return Polyline(knots, np.roll(starts, -first), np.roll(stops, -first))
