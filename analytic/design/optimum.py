"""The result of an optimisation."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from analytic.design.balance import BarrierBalance
from analytic.design.compensation import Compensation
from analytic.design.curves import steepest
from analytic.design.problem import Problem
from analytic.overdamped.stationary import Solution
from heatengine.engine import Engine
from heatengine.results import Result, Summary, TextTable, in_words
from heatengine.shapes.curve import Array

_MOST_ROWS = 12  # of a profile that is printed in full
_LIMITS = ("smoothness", "fixed_ends", "monotone", "forward_only")


@dataclass(frozen=True, eq=False)
class ProfileRows:
    """T or U at the positions x, linear between them. A repeated x is a jump."""

    x: Array
    values: Array

    def to_dict(self) -> dict[str, list[float]]:
        """The rows in plain lists."""
        return {"x": self.x.tolist(), "values": self.values.tolist()}


def _steepest(rows: ProfileRows, wanted: bool) -> float | None:
    return steepest(rows.x, rows.values) if wanted else None


@dataclass(frozen=True, eq=False)
class Optimum(Result, kind="optimum"):
    """The best design found.

    Attributes:
        engine: That design, an engine like any other.
        problem: What was asked: the starting `engine`, the `objective`, `over` and the constraints.
        value: The exact objective of the design.
        penalised_value: That value less smoothness × ∫(∂ ln T/∂x)² dx.
        starting_value: The objective of the engine that was given, or NaN if it cannot be solved.
        kkt_residual: How far a projected step along the relative gradient would still move the
            design. It is 0 where the Karush–Kuhn–Tucker conditions hold.
        converged: Whether that residual is below 1e-6, or 3e-3 with a mass.
        solution: The exact stationary state of the design.
        temperature: Its T(x) as `x` and `values`, linear between them. A repeated x is a jump.
        potential: Its potential without the load, likewise.
        closed_form_value: If the potential's shape varied under a given T without jumps: the value
            that no potential exceeds, however steep. Otherwise None.
        cycle_efficiency: Work over the total climb of U at the design's load, or None if it
            lifts no load or has a mass.
        balance: If the barrier varied and a current without a mass flows: `drive_gain` and
            `resistance_rise`, which are equal at an interior optimum, `curvature`,
            `activation_estimate` and `onset_barrier`.
        compensation: For the Shannon entropy over the temperature with a > 0: the best `offset` T₀
            of T₀ − U/a, whether the bounds `clipped` it, and its `shannon_entropy`.
        notes: Whether the design is no engine, sits at stall or at a bound, or was simplified.
    """

    engine: Engine
    problem: Problem = field(repr=False)
    value: float
    penalised_value: float
    starting_value: float
    kkt_residual: float
    converged: bool
    solution: Solution = field(repr=False)
    temperature: ProfileRows = field(repr=False)
    potential: ProfileRows = field(repr=False)
    closed_form_value: float | None
    cycle_efficiency: float | None
    balance: BarrierBalance | None
    compensation: Compensation | None = field(repr=False)
    notes: tuple[str, ...]

    @property
    def objective(self) -> str:
        """The name of what was maximised."""
        return self.problem.objective

    @property
    def barrier(self) -> float:
        """The design's barrier."""
        return self.engine.barrier

    @property
    def load(self) -> float:
        """The design's load."""
        return self.engine.load

    @property
    def efficiency_at_load(self) -> float | None:
        """The design's power over the heat that it takes in, or None unless it does work."""
        return self.solution.efficiency_at_load

    @property
    def efficiency_at_max_power(self) -> float | None:
        """If the power was maximised: `cycle_efficiency`, or with a mass `efficiency_at_load`.

        Without a mass the two differ only if U both rises and falls within one bath.
        """
        if self.objective != "power":
            return None
        return self.efficiency_at_load if self.engine.mass else self.cycle_efficiency

    @property
    def dynamics(self) -> str:
        """The mass in words, or else the convention, which has no effect with a mass."""
        return f"mass {self.engine.mass:g}" if self.engine.mass else self.engine.convention_name

    def _scalars(self) -> dict[str, Any]:
        names = ("objective", "value", "penalised_value", "starting_value", "barrier", "load")
        more = ("kkt_residual", "converged", "cycle_efficiency", "efficiency_at_max_power")
        return {name: getattr(self, name) for name in (*names, *more, "efficiency_at_load")}

    def to_dict(self) -> dict[str, Any]:
        settings = ("cells", "hot", "cold", "max_force", "max_gradient")
        compensating = ("offset", "clipped", "shannon_entropy")
        return {
            **self._scalars(),
            "over": list(self.problem.over),
            "settings": {name: getattr(self.problem, name) for name in (*_LIMITS, *settings)},
            "temperature": self.temperature.to_dict(),
            "potential": self.potential.to_dict(),
            "closed_form_value": self.closed_form_value,
            "observables": self.solution.observables(),
            "balance": self.balance and asdict(self.balance),
            "compensation": self.compensation
            and {name: getattr(self.compensation, name) for name in compensating},
            "notes": list(self.notes),
            "engine": self.engine.to_dict(),
        }

    def inputs(self) -> dict[str, dict[str, Any]]:
        return {"The engine as given, before it was optimised": self.problem.engine.to_dict()}

    def records(self) -> list[dict[str, Any]]:
        """The curves that were varied, row by row, or else one row for the optimum."""
        rows = [
            {"x": x, name: value}
            for name in self._curves
            for x, value in zip(*getattr(self, name).to_dict().values(), strict=True)
        ]
        return rows or [self._scalars() | (asdict(self.balance) if self.balance else {})]

    @property
    def _curves(self) -> list[str]:
        return [name for name in ("temperature", "potential") if name in self.problem.over]

    def summary(self) -> Summary:
        name = in_words(self.objective)
        *others, last = self.problem.over
        over = f"{', '.join(others)} and {last}" if others else last
        headline = f"Best {name} over {over}: {self._figures(self._shown_value)}"
        notes = [*self._compensation_notes(), *self.notes]
        if not self.converged:
            reached = f"{name.capitalize()} reached over {over}: {self._figures(self._shown_value)}"
            headline = f"NOT CONVERGED. {reached}"
            notes.insert(
                0,
                f"The search stopped with a KKT residual of {self.kkt_residual:.1e}; converged "
                f"means below {self.problem.tolerance:g}. The value is exact for the design "
                "returned, but a better one may be near."
                + " Try another number of cells, or some smoothness."
                * bool(self._curves),
            )
        grids = [
            self._design_grid(name),
            *map(self._curve_grid, self._curves),
            *self._balance_grids(),
        ]
        notes.append(f"Engine at the start: {self.problem.engine.describe()}.")
        return Summary(headline, grids, notes)

    @property
    def _shown_value(self) -> float:
        """The entropy of a uniform density, ln L, may be 0 but for rounding."""
        return round(self.value, 12) + 0.0 if self.objective == "shannon-entropy" else self.value

    def _figures(self, value: float) -> str:
        return f"{value:.4g}" if self.engine.mass else f"{value:.7g}"

    def _design_grid(self, name: str) -> TextTable:
        at_power, climb = self.objective == "power", self.cycle_efficiency
        at_load = (
            self.efficiency_at_load if at_power or self.objective == "efficiency-at-load" else None
        )
        differs = at_load and climb and abs(climb - at_load) > 1e-6
        numbers = {
            name: self._shown_value,
            "less the penalty": self.penalised_value if self.problem.smoothness else None,
            "for the engine as given": self.starting_value,
            "with any force, in closed form": self.closed_form_value,
            "barrier": self.barrier,
            "largest force": _steepest(self.potential, "potential" in self.problem.over),
            "steepest gradient of T": _steepest(self.temperature, bool(self.problem.max_gradient)),
            "load": self.load,
        }
        if not self.engine.has_walls:
            numbers |= {
                "stall force": self.solution.stall_force,
                "affinity": self.solution.affinity,
                "current": self.solution.current,
                "heat taken in": self.solution.heat_in if at_load is not None else None,
                "efficiency at maximum power": at_load if at_power else None,
                "work over the climb of U": climb if differs else None,
                "efficiency at stall": self.solution.efficiency if at_power else None,
            }
        shown = {label: value for label, value in numbers.items() if value is not None}
        rows = [
            (label, self._figures(value)) for label, value in shown.items() if not np.isnan(value)
        ]
        state = "converged" if self.converged else "not converged"
        rows.append(("KKT residual", f"{self.kkt_residual:.1e} ({state})"))
        return TextTable(f"The optimum, {self.dynamics}", ("quantity", "value"), rows)

    def _curve_grid(self, name: str) -> TextTable:
        x, values = getattr(self, name).x, getattr(self, name).values
        columns = ("x", "T" if name == "temperature" else "U, without the load")
        if len(x) > 2 * _MOST_ROWS or (len(x) > _MOST_ROWS and np.diff(x).all()):
            places = np.linspace(x[0], x[-1], 11)
            samples = zip(places, np.interp(places, x, values), strict=True)
            rows = [(f"{place:.5g}", f"{value:.5g}") for place, value in samples]
            return TextTable(f"{name.capitalize()}, sampled", columns, rows)
        rows = [
            (
                f"{x[i]:.5g} to {x[i + 1]:.5g}",
                f"{values[i]:.5g}" + f" to {values[i + 1]:.5g}" * bool(values[i] != values[i + 1]),
            )
            for i in np.flatnonzero(np.diff(x))
        ]
        return TextTable(name.capitalize(), columns, rows)

    def _balance_grids(self) -> list[TextTable]:
        if self.balance is None:
            return []
        balance, onset = self.balance, self.balance.onset_barrier
        shape = "a maximum" if balance.curvature < 0 else "not an interior maximum"
        rows = [
            ("marginal gain in drive", f"{balance.drive_gain:.7g}"),
            ("marginal rise of resistance", f"{balance.resistance_rise:.7g}"),
            ("curvature", f"{balance.curvature:.4g} ({shape})"),
            ("best barrier", f"{self.barrier:.7g}"),
            ("activation estimate k T_act", f"{balance.activation_estimate:.7g}"),
            ("onset barrier", "none" if onset is None else f"{onset:.7g}"),
        ]
        return [TextTable("Balance at the best barrier", ("quantity", "value"), rows)]

    def _compensation_notes(self) -> list[str]:
        found = self.compensation
        if found is None:
            return []
        if not found.clipped and found.engine is not self.engine:
            return [
                f"Without the constraints and the penalty, T₀ − U/a with T₀ = {found.offset:.5g} "
                "would fit between the bounds and make the density uniform."
            ]
        if found.clipped:
            return [
                "The compensating profile T₀ − U/a does not fit between the bounds. Clipped, it "
                f"is best at T₀ = {found.offset:.5g}, with entropy {found.shannon_entropy:.6g}."
            ]
        return [
            f"The compensating profile T₀ − U/a fits between the bounds (T₀ = {found.offset:.5g}, "
            "among others). It makes the density uniform, which no profile can beat."
        ]
