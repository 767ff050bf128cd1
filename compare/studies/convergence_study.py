"""The result of a convergence study, and its summary."""

from dataclasses import asdict, dataclass
from typing import Any

from analytic.overdamped.stationary import Solution
from compare.observables import JUDGED
from compare.studies.trend import MARGIN, Run, Trend
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Result, Summary, TextTable, in_words
from sde.estimate import Estimate
from sde.methods import SCHEMES, schemes_for
from sde.simulation import ENOUGH_CROSSINGS


def quantities_of(engine: Engine) -> tuple[str, ...]:
    """What has a bias to measure."""
    return tuple(name for name in ("current", "heat_in", "density") if JUDGED[name].applies(engine))


@dataclass(frozen=True, eq=False)
class Convergence(Result, kind="convergence"):
    """The runs of each scheme, and the trend of each quantity's bias.

    Attributes:
        engine: The engine studied.
        solution: Its exact stationary state.
        runs: One for each scheme and dt, with the biases and their standard errors.
        trends: For each scheme and quantity, the fitted `order`, the `largest_dt` within the
            `tolerance`, and the `basis` of that dt.
        walkers: The number of walkers in each run.
        seed: The seed that repeats the study.
    """

    engine: Engine
    solution: Solution
    runs: tuple[Run, ...]
    trends: tuple[Trend, ...]
    walkers: int
    seed: int

    @property
    def heat_scale(self) -> float | None:
        """What the heat's bias is a share of, or None without a mass.

        It is the exact heat taken in, but at least a tenth of k_B T in each diffusion time.
        """
        return JUDGED["heat_in"].unit(self.solution) if self.engine.mass else None

    def trend(self, scheme: str, quantity: str) -> Trend:
        """The trend of one quantity under one scheme.

        Args:
            scheme: The scheme's name.
            quantity: "current", "density", or with a mass "heat_in".
        """
        for trend in self.trends:
            if (trend.scheme, trend.quantity) == (scheme, quantity):
                return trend
        raise InputError(
            f"There is no trend for {scheme!r} and {quantity!r}. Give one of "
            f"{(*schemes_for(self.engine),)} and one of {quantities_of(self.engine)}."
        )

    def largest_dt(self, scheme: str | None = None) -> float | None:
        """The largest dt that meets every tolerance, or None if the runs show none.

        Args:
            scheme: The scheme's name. By default it is the one that `simulate` would use.
        """
        trends = self._trends_of(scheme or self.trends[0].scheme)
        return min(trend.largest_dt or 0 for trend in trends) or None

    def _trends_of(self, scheme: str) -> list[Trend]:
        return [self.trend(scheme, quantity) for quantity in quantities_of(self.engine)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "engine": self.engine.to_dict(),
            "exact_current": self.solution.current,
            "current_scale": self.solution.current_scale,
            "exact_heat_in": self.solution.heat_in,
            "heat_scale": self.heat_scale,
            "rows": self.records(),
            "trends": [trend.to_dict() for trend in self.trends],
            "largest_dt": {scheme: self.largest_dt(scheme) for scheme in schemes_for(self.engine)},
            "bins": len(self.solution.density.probability),
            "walkers": self.walkers,
            "seed": self.seed,
            "notes": self._notes(),
        }

    def records(self) -> list[dict[str, Any]]:
        left_out = () if self.engine.mass else ("heat_in",)
        return [
            {key: value for key, value in asdict(run).items() if not key.startswith(left_out)}
            for run in self.runs
        ]

    def summary(self) -> Summary:
        quantities = quantities_of(self.engine)
        runs = [
            (
                run.scheme,
                f"{run.dt:.3g}{'' if run.trusted else ' *'}",
                *(_bias(run, quantity) for quantity in quantities),
            )
            for run in self.runs
        ]
        trends = [
            (
                trend.scheme,
                in_words(trend.quantity),
                str(trend.order or "not resolved"),
                f"{100 * trend.tolerance:g}%",
                f"{trend.largest_dt:.2g} ({trend.basis})" if trend.largest_dt else trend.basis,
            )
            for trend in self.trends
        ]
        headings = [f"{in_words(name)}, %" for name in quantities]
        grids = [
            TextTable("Bias", ("scheme", "dt", *headings), runs),
            TextTable("Trends", ("scheme", "quantity", "order", "tolerance", "largest dt"), trends),
        ]
        scales = [
            f"The exact {in_words(name)} is {getattr(self.solution, name):.6g}, and its bias is a "
            f"share of {JUDGED[name].unit(self.solution):.4g}."
            for name in quantities
            if name != "density"
        ]
        if self.engine.has_walls:
            scales.insert(0, "Between walls no current flows.")
        terms = (
            f"{' '.join(scales)} The bias of the density is a "
            f"total-variation distance. Errors are one standard error, and a dt must pass by "
            f"{MARGIN:g} of them. Seed {self.seed}."
        )
        answer, *notes = self._notes()
        return Summary(answer, grids, [*notes, f"Engine: {self.engine.describe()}.", terms])

    def _answer(self, scheme: str) -> str:
        """A dt that no run met, or that only noise has set, must not read as a measured limit."""
        step = self.largest_dt(scheme)
        goals = ("the density's tolerance", "both tolerances", "all three tolerances")
        goal = goals[len(quantities_of(self.engine)) - 1]
        if not step:
            return f"The {scheme} scheme was not shown to meet {goal} at any dt."
        trends, claim = self._trends_of(scheme), f"{goal} up to dt = {step:.2g}"
        if any(trend.basis == "extrapolated" for trend in trends):
            return f"By extrapolation, the {scheme} scheme would meet {claim}: no run showed it."
        if min(trends, key=lambda trend: trend.largest_dt or 0).basis == "at least":
            claim += " at least: the runs do not show its limit"
        return f"The {scheme} scheme meets {claim}."

    def _notes(self) -> list[str]:
        schemes = schemes_for(self.engine)
        notes = [self._answer(scheme) for scheme in schemes]
        notes += [note for scheme in schemes for note in SCHEMES[scheme].blind_spot(self.engine)]
        if not all(run.trusted for run in self.runs):
            few = f"walkers went round fewer than {ENOUGH_CROSSINGS} times, or "
            notes.append(
                f"* Left out of the trends: {few * (not self.engine.has_walls)}the histogram had "
                "not settled. Raise --time, or lower the barrier."
            )
        elif any(trend.law is None or trend.basis == "too noisy" for trend in self.trends):
            notes.append(
                "An order needs three steps whose bias stands clear of the noise. Raise --time "
                "or --walkers to resolve a smaller bias."
            )
        return [*notes, *self.engine.notes]


def _bias(run: Run, quantity: str) -> str:
    """In per cent."""
    if quantity == "current" and run.crossings < ENOUGH_CROSSINGS:
        return "not measured"
    bias, error = getattr(run, f"{quantity}_bias"), getattr(run, f"{quantity}_bias_error")
    return str(Estimate(100 * bias, 100 * error))
