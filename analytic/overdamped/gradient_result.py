"""A functional derivative, and its summary."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable
from heatengine.shapes.curve import Array


@dataclass(frozen=True, eq=False)
class Gradient(Result, kind="gradient"):
    """A functional derivative with respect to f, which is the temperature or the potential.

    A small change δf(x) changes the objective by ∫ values δf dx + Σ point_weights δf(point_x).

    Attributes:
        engine: The engine at which the derivative is taken.
        objective: The objective's name.
        x: The positions.
        values: δ(objective)/δf at each.
        variable: "temperature" or "potential".
        point_x: The places of any delta functions that `values` leaves out.
        point_weights: Their weights.
    """

    engine: Engine
    objective: str
    x: Array
    values: Array
    variable: str = "temperature"
    point_x: Array = field(default_factory=lambda: np.empty(0))
    point_weights: Array = field(default_factory=lambda: np.empty(0))

    @property
    def symbol(self) -> str:
        """The letter for the variable, T or U."""
        return "T" if self.variable == "temperature" else "U"

    @property
    def change(self) -> str:
        """What a rise of the variable is called at the start of a sentence."""
        return "Heating" if self.variable == "temperature" else "Lifting U"

    def to_dict(self) -> dict[str, Any]:
        arrays = ("x", "values", "point_x", "point_weights")
        return {
            "engine": self.engine.to_dict(),
            "objective": self.objective,
            "variable": self.variable,
            **{name: getattr(self, name).tolist() for name in arrays},
        }

    def records(self) -> list[dict[str, Any]]:
        pairs = zip(self.x.ravel().tolist(), self.values.ravel().tolist(), strict=True)
        points = zip(self.point_x.tolist(), self.point_weights.tolist(), strict=True)
        rows = [{"x": x, "gradient": value} for x, value in pairs]
        return rows + [{"x": x, "point_weight": weight} for x, weight in points]

    def summary(self) -> Summary:
        x, values = self.x.ravel(), self.values.ravel()
        shown = range(0, len(x), max(1, len(x) // 10))
        rows = [(f"{x[i]:.4g}", f"{values[i]:+.6g}") for i in shown]
        grids = [TextTable(f"δ({self.objective})/δ{self.symbol}(x)", ("x", "gradient"), rows)]
        if self.point_x.size:
            points = zip(self.point_x, self.point_weights, strict=True)
            rows = [(f"{place:.4g}", f"{weight:+.6g}") for place, weight in points]
            grids.append(TextTable("Delta functions, to be added", ("x", "weight"), rows))
        note = f"{self.change} raises the objective where the gradient is positive."
        return Summary(self.engine.describe(), grids, [note])
