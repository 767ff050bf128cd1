"""Judges another program's simulation against the exact solution, and finds its convention."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from analytic.stationary import Solution, solve
from compare.userdata.assessment import Assessment, Finding
from compare.userdata.averages import Averages, average_trajectories
from compare.userdata.fit import Family, probabilities, relaxation_time
from compare.userdata.histograms import average_histogram, histogram_errors
from compare.userdata.reading import read_data
from compare.userdata.samples import Histogram, Trajectories
from compare.verdict import Verdict, combine, distance, judge
from heatengine import conventions
from heatengine.checks import positive, real, whole_number
from heatengine.curve import Array
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.results import Progress
from sde.estimate import Estimate

# The defaults leave room for the noise of a few million samples and for an ordinary step bias.
TOLERANCE = 0.3
DENSITY_TOLERANCE = 0.04
CONVENTION_TOLERANCE = 0.2
BINS = 20
MAX_BINS = 1000
RISK_PER_CHECK = 1e-3
"""The chance that noise alone carries one check across the edge of its tolerance."""


def check(
    engine: Engine,
    data: Any,
    *,
    dt: float | None = None,
    tolerance: float = TOLERANCE,
    density_tolerance: float = DENSITY_TOLERANCE,
    convention_tolerance: float = CONVENTION_TOLERANCE,
    burn_in: float | None = None,
    bins: int = BINS,
    samples: float | None = None,
    layout: str | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """Test whether `data` sample the stationary state of `engine`, and estimate their a.

    `data` is a path, an array of shape (times, walkers) with `dt` between its rows, a DataFrame,
    or the pair that `numpy.histogram` returns. `samples` is a histogram's number of independent
    samples. `tolerance` is relative to the current, `density_tolerance` is a total-variation
    distance, and `convention_tolerance` a difference in a.

    The errors are statistical. The integrator's step bias is part of what is judged, and shifts
    the fitted a too. Walkers are assumed independent.
    """
    require_engine(engine)
    _require_positive(
        dt=dt,
        tolerance=tolerance,
        density_tolerance=density_tolerance,
        convention_tolerance=convention_tolerance,
        samples=samples,
    )
    if burn_in is not None and not 0 <= real("burn_in", burn_in) < math.inf:
        raise InputError(f"burn_in is {burn_in}, but must be a time of zero or more.")
    bins = whole_number("bins", bins, 4, MAX_BINS)
    if progress:
        progress(0, "reading the data")
    record = read_data(data, engine.length, dt=dt, layout=layout)
    if isinstance(record, Histogram):
        for name, value in ("dt", dt), ("burn_in", burn_in):
            if value is not None:
                raise InputError(
                    f"{name} is for trajectories, and these data read as a histogram: leave it "
                    "out. If the first column is really a time, give --layout wide."
                )
        averages = _from_histogram(record, engine, bins, samples)
        source = f"a histogram of {record.weights.size} bins"
    elif samples is not None:
        raise InputError("samples is for histograms, and these are trajectories: leave it out.")
    else:
        averages = _from_trajectories(record, engine, bins, burn_in, progress)
        source = _describe(record, averages)

    def findings(solution: Solution, exact: Array) -> dict[str, Finding]:
        found = {"density": _judge_density(averages, exact, density_tolerance)}
        if isinstance(record, Trajectories):
            found = {"current": _judge_current(averages, solution, tolerance), **found}
        return found

    solution, exact = probabilities(engine, averages.edges)
    checks = findings(solution, exact)
    family = Family.of(engine, averages.edges)
    best_a = family.fit(averages.density) if averages.reliable else None
    fits = any(
        _overall(findings(*member)) != Verdict.DISAGREE
        for member in zip(family.solutions, family.probability, strict=True)
    )
    verdict = _overall(checks)
    if best_a is not None:
        checks["convention"] = _judge(engine.a, best_a, convention_tolerance, averages)
        outside = max(-best_a.value, best_a.value - 1) - _z(averages) * best_a.error
        fits = fits and outside <= convention_tolerance
        # Where the conventions are too alike to tell apart, current and density decide alone.
        if checks["convention"].verdict == Verdict.DISAGREE:
            verdict = Verdict.DISAGREE
    return Assessment(
        engine=engine,
        verdict=verdict,
        checks=checks,
        best_a=best_a,
        some_convention_fits=fits or verdict != Verdict.DISAGREE,
        z=_z(averages),
        source=source,
        averages=averages,
        by_convention={
            name: np.exp(family.log_probability(a)) for a, name in conventions.TITLES.items()
        },
        exact=exact,
        notes=(*record.notes, *averages.notes, *_advice(checks, averages)),
    )


def _require_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None:
            positive(name, value)


def _from_histogram(data: Histogram, engine: Engine, bins: int, samples: float | None) -> Averages:
    low, span = data.edges[0], data.edges[-1] - data.edges[0]
    if not math.isclose(span, engine.length, rel_tol=2e-3):
        raise InputError(
            f"The histogram runs from {low:g} to {data.edges[-1]:g}, but must cover one period, "
            f"of length {engine.length:g}. Wrap the positions before binning them, or set length."
        )
    data = replace(data, edges=low + (data.edges - low) * engine.length / span)
    errors, assumption = histogram_errors(data, samples)
    notes = (assumption, "A histogram shows no current, so the verdict rests on the density.")
    return replace(average_histogram(data, errors, bins), notes=notes)


def _from_trajectories(
    data: Trajectories, engine: Engine, bins: int, burn_in: float | None, progress: Progress | None
) -> Averages:
    # The data may be in any convention, so allow for the slower of the two extremes.
    extremes = [engine.frozen().replace(convention=a) for a in (0.0, 1.0)]
    return average_trajectories(
        data,
        engine,
        relaxation=max(map(relaxation_time, extremes)),
        speed=max(abs(solve(each).velocity) for each in extremes),
        bins=bins,
        burn_in=burn_in,
        progress=progress,
    )


def _describe(data: Trajectories, averages: Averages) -> str:
    frames, walkers = data.positions.shape
    return (
        f"{walkers:,} walker{'s' * (walkers > 1)}, {frames:,} frames {data.interval:.4g} apart, "
        f"less a burn-in of {averages.burn_in:.3g}"
    )


def _z(averages: Averages) -> float:
    return -float(stdtrit(max(len(averages.density) - 1, 1), RISK_PER_CHECK))


def _overall(checks: dict[str, Finding]) -> Verdict:
    return combine([finding.verdict for finding in checks.values()])


def _judge(exact: float, measured: Estimate, tolerance: float, averages: Averages) -> Finding:
    verdict = judge(measured.value - exact, measured.error, tolerance, _z(averages))
    return Finding(exact, measured.value, measured.error, tolerance, verdict)


def _judge_current(averages: Averages, solution: Solution, tolerance: float) -> Finding:
    allowed = tolerance * solution.current_scale
    if averages.current is None or not averages.reliable:
        return Finding(solution.current, math.nan, math.nan, allowed, Verdict.INCONCLUSIVE)
    measured = Estimate.mean_of(averages.current)
    # When hops are rare the groups may see none, and their spread alone would be far too small.
    expected = math.sqrt(2 * solution.diffusion / averages.time) / averages.edges[-1]
    measured = Estimate(measured.value, max(measured.error, expected))
    return _judge(solution.current, measured, allowed, averages)


def _judge_density(averages: Averages, exact: Array, tolerance: float) -> Finding:
    if not averages.reliable:
        return Finding(0.0, math.nan, math.nan, tolerance, Verdict.INCONCLUSIVE)
    gap = distance(averages.density, exact)
    verdict = judge(gap.value, gap.error, tolerance, _z(averages), floor=gap.floor)
    return Finding(0.0, gap.value, gap.error, tolerance, verdict)


def _advice(checks: dict[str, Finding], averages: Averages) -> Iterator[str]:
    """Differences that are real though tolerated, and how much data would settle open verdicts."""
    resolved = [
        name
        for name, found in checks.items()
        if name != "density"
        and found.verdict == Verdict.AGREE
        and abs(found.value - found.exact) > _z(averages) * found.error
    ]
    if resolved and _overall(checks) != Verdict.DISAGREE:
        yield (
            f"In {' and '.join(resolved)}, the difference is within tolerance but more "
            "than noise. If it is step bias, it will shrink with a smaller step."
        )
    for name in ("current", "density"):
        found = checks.get(name)
        if found and found.verdict == Verdict.INCONCLUSIVE and found.error * found.tolerance > 0:
            room = abs(found.tolerance - abs(found.value - found.exact))
            hoped = max(room, min(found.error, found.tolerance))
            factor = (_z(averages) * found.error / hoped) ** 2
            amount = "about" if room > found.error else "at least"
            yield (
                f"The {name} is too uncertain for its tolerance. It would take {amount} "
                f"{np.ceil(factor):.2g} times as much simulated time, or a wider tolerance."
            )
