"""`convergence`: the bias of each scheme against the time step."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from analytic.overdamped.control_variate import optimal_weight
from analytic.overdamped.stationary import Solution, solve
from compare.statistics import distance
from compare.studies.trend import MARGIN, Trend, fit_power_law, largest_dt
from heatengine.checks import positive, share, whole_number
from heatengine.defaults import BINS, DENSITY_TOLERANCE, TOLERANCE, WALKERS
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress, Result, Summary, TextTable
from heatengine.shapes.curve import Array
from sde import limits, timescales
from sde.estimate import Estimate
from sde.lamperti import SCHEMES, LampertiTransform
from sde.sampling.direct.estimators import PRECISION
from sde.seeds import derive_seed, resolve_seed
from sde.simulation import ENOUGH_CROSSINGS, Simulation, blind_spot, simulate

QUANTITIES = ("current", "density")

_STEPS = 7
_MIXING_TIMES = 25
_MOST_DEFAULT_WALKER_STEPS = 2e9


@dataclass(frozen=True)
class Run:
    """One scheme at one dt, against the exact solution."""

    scheme: str
    dt: float
    time: float
    crossings: int
    current: float
    current_error: float
    current_bias: float  # relative to the solution's current_scale
    current_bias_error: float
    density_distance: float  # in total variation, noise included
    density_floor: float  # what noise alone would give
    density_bias: float  # the distance with the floor taken off in quadrature
    density_bias_error: float
    trusted: bool  # walkers went round often enough, and the histogram had settled

    @classmethod
    def of(cls, simulation: Simulation, solution: Solution) -> "Run":
        crossed = simulation.crossings >= ENOUGH_CROSSINGS
        # With few crossings the control variate only echoes the exact solution.
        current = simulation.current if crossed else simulation.counted_current
        scale = solution.current_scale
        found = distance(simulation.density.groups, solution.density.probability)
        return cls(
            scheme=simulation.scheme,
            dt=simulation.dt,
            time=simulation.time,
            crossings=simulation.crossings,
            current=current.value,
            current_error=current.error,
            current_bias=(current.value - solution.current) / scale,
            current_bias_error=math.hypot(current.error / scale, PRECISION),
            density_distance=found.value,
            density_floor=found.floor,
            density_bias=math.sqrt(max(found.value**2 - found.floor**2, 0)),
            density_bias_error=math.hypot(found.error, PRECISION),
            trusted=crossed and simulation.settled,
        )


def biases(runs: Sequence[Run], scheme: str, quantity: str) -> Array:
    """Three rows: rising dt, the bias and its error, from a scheme's trusted runs."""
    rows = [
        (run.dt, getattr(run, f"{quantity}_bias"), getattr(run, f"{quantity}_bias_error"))
        for run in runs
        if run.scheme == scheme and run.trusted
    ]
    return np.array(sorted(rows)).reshape(-1, 3).T


@dataclass(frozen=True, eq=False)
class Convergence(Result, kind="convergence"):
    """The runs of both schemes, and the trend of the current and the density in each."""

    engine: Engine
    solution: Solution
    runs: tuple[Run, ...]
    trends: tuple[Trend, ...]
    walkers: int
    seed: int

    def trend(self, scheme: str, quantity: str) -> Trend:
        """The trend of "current" or "density" under "euler" or "plain"."""
        for trend in self.trends:
            if (trend.scheme, trend.quantity) == (scheme, quantity):
                return trend
        raise InputError(
            f"There is no trend for {scheme!r} and {quantity!r}. Give one of {SCHEMES} and one of "
            f"{QUANTITIES}."
        )

    def largest_dt(self, scheme: str = "euler") -> float | None:
        """The largest dt that meets both tolerances, or None if the runs show none."""
        steps = [self.trend(scheme, quantity).largest_dt for quantity in QUANTITIES]
        return min(step or 0 for step in steps) or None

    def to_dict(self) -> dict[str, Any]:
        return {
            "engine": self.engine.to_dict(),
            "exact_current": self.solution.current,
            "current_scale": self.solution.current_scale,
            "rows": self.records(),
            "trends": [trend.to_dict() for trend in self.trends],
            "largest_dt": {scheme: self.largest_dt(scheme) for scheme in SCHEMES},
            "bins": len(self.solution.density.probability),
            "walkers": self.walkers,
            "seed": self.seed,
            "notes": self._notes(),
        }

    def records(self) -> list[dict[str, Any]]:
        return [asdict(run) for run in self.runs]

    def summary(self) -> Summary:
        runs = [
            (
                run.scheme,
                f"{run.dt:.3g}{'' if run.trusted else ' *'}",
                str(Estimate(100 * run.current_bias, 100 * run.current_bias_error)),
                str(Estimate(100 * run.density_bias, 100 * run.density_bias_error)),
            )
            for run in self.runs
        ]
        trends = [
            (
                trend.scheme,
                trend.quantity,
                str(trend.order or "not resolved"),
                f"{100 * trend.tolerance:g}%",
                f"{trend.largest_dt:.2g} ({trend.basis})" if trend.largest_dt else trend.basis,
            )
            for trend in self.trends
        ]
        grids = [
            TextTable("Bias", ("scheme", "dt", "current, %", "density, %"), runs),
            TextTable("Trends", ("scheme", "quantity", "order", "tolerance", "largest dt"), trends),
        ]
        terms = (
            f"The exact current is {self.solution.current:.6g}, and its bias is a share of "
            f"{self.solution.current_scale:.4g}. The density's is a total-variation distance. "
            f"Errors are one standard error, and a dt must pass by {MARGIN:g}. Seed {self.seed}."
        )
        answer, *notes = self._notes()
        return Summary(answer, grids, [*notes, f"Engine: {self.engine.describe()}.", terms])

    def _beyond(self, scheme: str) -> str:
        """A limit that only noise or the steps tried have set must not read as the scheme's own."""
        trends = [self.trend(scheme, quantity) for quantity in QUANTITIES]
        limit = min(trends, key=lambda trend: trend.largest_dt or 0)
        return " at least: the runs do not show its limit" if limit.basis == "at least" else ""

    def _notes(self) -> list[str]:
        notes = [
            f"The {scheme} scheme meets both tolerances up to dt = {step:.2g}"
            f"{self._beyond(scheme)}."
            if (step := self.largest_dt(scheme))
            else f"The {scheme} scheme was not shown to meet both tolerances at any dt."
            for scheme in SCHEMES
        ]
        notes += blind_spot(self.engine, "plain")
        if not all(run.trusted for run in self.runs):
            notes.append(
                f"* Left out of the trends: walkers went round fewer than {ENOUGH_CROSSINGS} "
                "times, or the histogram had not settled. Raise --time, or lower the barrier."
            )
        elif any(trend.law is None or trend.basis == "too noisy" for trend in self.trends):
            notes.append(
                "An order needs three steps whose bias stands clear of the noise. Raise --time "
                "or --walkers to resolve a smaller bias."
            )
        return [*notes, *self.engine.notes]


def convergence(
    engine: Engine,
    *,
    dt: Sequence[float] | None = None,
    tolerance: float = TOLERANCE,
    density_tolerance: float = DENSITY_TOLERANCE,
    walkers: int = WALKERS,
    time: float | None = None,
    bins: int = BINS,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Convergence:
    """Measure the bias of the current and the density at each `dt`, for both schemes.

    By default there are seven steps, each half the last. `time` is per walker at the finest one;
    a step n times coarser is cheap, and runs √n times longer. The tolerances are `validate`'s.
    The fitted order is the local slope over the steps tried, which nears the true order from the
    side of the next power of dt.
    """
    require_engine(engine)
    tolerances = {
        "current": share("tolerance", tolerance),
        "density": share("density_tolerance", density_tolerance),
    }
    walkers = whole_number("walkers", walkers, limits.FEWEST_WALKERS, limits.MOST_WALKERS)
    bins = whole_number("bins", bins, 2, limits.MOST_BINS)
    seed = resolve_seed(seed)
    solution, weight = solve(engine, bins), optimal_weight(engine)
    if not solution.current_scale > 0:
        raise InputError(
            f"With a barrier of {engine.barrier:g} no walker would ever cross. Lower the barrier."
        )
    plan = [job for scheme in SCHEMES for job in _plan(engine, scheme, dt, time, walkers)]
    costs = np.array([span / step for _, step, span in plan])
    runs: list[Run] = []

    def report(done: float, _doing: str) -> None:
        if progress:
            scheme, step, _ = plan[len(runs)]
            spent = costs[: len(runs)].sum() + done * costs[len(runs)]
            progress(float(spent / costs.sum()), f"{scheme}, dt = {step:.2g}")

    def result() -> Convergence:
        trends = [_trend(engine, runs, s, q, tolerances[q]) for s in SCHEMES for q in QUANTITIES]
        return Convergence(engine, solution, tuple(runs), tuple(trends), walkers, seed)

    try:
        for scheme, step, span in plan:
            simulation = simulate(
                engine,
                dt=step,
                walkers=walkers,
                time=span,
                bins=bins,
                scheme=scheme,
                weight=weight,
                seed=derive_seed(seed, scheme, step),
                threads=threads,
                progress=report,
            )
            runs.append(Run.of(simulation, solution))
    except KeyboardInterrupt:
        raise Interrupted(result() if runs else None) from None
    return result()


def _plan(
    engine: Engine, scheme: str, dt: Sequence[float] | None, time: float | None, walkers: int
) -> list[tuple[str, float, float]]:
    """(scheme, dt, time) of each run, coarsest first. Any that is not allowed is refused now."""
    lamperti = LampertiTransform.of(engine, scheme)
    if dt is None:
        finest = timescales.default_step(lamperti)
        while finest * 2 ** (_STEPS - 1) > timescales.largest_step(lamperti):
            finest /= 2
        finest = max(finest, timescales.smallest_step(lamperti))
        ladder = [finest * 2**rung for rung in range(1, _STEPS)]
        dt = [finest, *(step for step in ladder if step <= timescales.largest_step(lamperti))]
    steps = sorted({positive("dt", step) for step in np.ravel(dt).tolist()})
    if not steps:
        raise InputError("dt is empty. Give some time steps, or leave it out.")
    for step in steps:
        timescales.check_step(lamperti, step)
    if time is None:
        affordable = max(_MOST_DEFAULT_WALKER_STEPS / walkers, 1) * steps[0]
        time = min(_MIXING_TIMES * timescales.mixing_time(lamperti), affordable)
    limits.check_work(walkers, positive("time", time), steps[0])
    return [(scheme, step, time * math.sqrt(step / steps[0])) for step in reversed(steps)]


def _trend(
    engine: Engine, runs: Sequence[Run], scheme: str, quantity: str, tolerance: float
) -> Trend:
    dt, bias, error = biases(runs, scheme, quantity)
    if not dt.size:
        return Trend(scheme, quantity, tolerance, None, None, "too noisy")
    law = fit_power_law(dt, bias, error)
    # Such a scheme converges, but to another engine's answer, so its trend must not be extended.
    wrong_limit = engine.a != 1 and blind_spot(engine, scheme)
    step, basis = largest_dt(dt, bias, error, tolerance, None if wrong_limit else law)
    return Trend(scheme, quantity, tolerance, law, step, basis)
