"""The numbers behind one figure, with the words that go on it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable

Kind = Literal["curve", "simulated", "optimum", "limit", "slope", "backdrop"]
"""The last two are for a panel's guides only."""


@dataclass(frozen=True, eq=False)
class Series:
    """One curve or set of points. Series with the same label share a colour and a legend entry.

    A repeated x in a curve is a jump.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    error: ArrayLike | None = None
    kind: Kind = "curve"

    def only(self, chosen: NDArray[np.bool_]) -> "Series":
        """Those of its points that are marked True."""
        x, y = (np.atleast_1d(values)[chosen] for values in (self.x, self.y))
        error = None if self.error is None else np.atleast_1d(self.error)[chosen]
        return Series(self.label, x, y, error, self.kind)

    def points(self) -> list[dict[str, float | None]]:
        x, y = np.atleast_1d(self.x).tolist(), np.atleast_1d(self.y).tolist()
        errors = [None] * len(x) if self.error is None else np.atleast_1d(self.error).tolist()
        return [{"x": u, "y": v, "error": e} for u, v, e in zip(x, y, errors, strict=True)]


def if_simulated(series: Iterable[Series], words: str) -> str:
    """Words about simulated points, or none if the series hold no such points."""
    return words if any(one.kind == "simulated" for one in series) else ""


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. Axis labels may hold mathtext; `name` is plain, for the CSV.

    The fields after `log_y` change only how the series are drawn.
    """

    name: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    log_x: bool = False
    log_y: bool = False
    guides: Sequence[Series] = ()
    """Drawn behind the series, to read them against."""
    baseline: str | None = None
    """A strip below shows the difference from the curve of this label, if others lie close."""
    magnitudes: bool = False
    """Whether to draw |y| on a logarithmic axis."""
    periodic: bool = False
    """Whether to continue the curves a little into the periods on each side."""

    def find(self, label: str, kind: Kind = "curve") -> Series:
        """The series with this label and kind."""
        return {(series.label, series.kind): series for series in self.series}[label, kind]


@dataclass(frozen=True, eq=False)
class Chart(Result, kind="chart"):
    """One figure as data. `plot` draws it, and `to_frame` lists its points.

    Attributes:
        name: The figure's name.
        caption: What it shows, and the parameters that it holds fixed.
        engine: The engine that the figure varies.
        panels: Each pair of axes, whose `series` have a `label`, `kind`, `x`, `y` and `error`.
        ordered: Whether the curves form a sequence, to be shaded from dark to light.
        notes: What was left out, and why.
    """

    name: str
    caption: str
    engine: Engine
    panels: Sequence[Panel]
    ordered: bool = False
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "caption": self.caption,
            "engine": self.engine.to_dict(),
            "notes": list(self.notes),
        }

    def records(self) -> list[dict[str, Any]]:
        return [
            {"panel": panel.name, "series": series.label, "kind": series.kind, **point}
            for panel in self.panels
            for series in panel.series
            for point in series.points()
        ]

    def summary(self) -> Summary:
        rows = [
            (panel.name, series.label, series.kind, str(np.size(series.x)))
            for panel in self.panels
            for series in panel.series
        ]
        grid = TextTable("", ("panel", "series", "kind", "points"), rows)
        return Summary(self.name, [grid], [self.caption, *self.notes])
