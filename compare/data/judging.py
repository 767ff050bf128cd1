"""Judges another program's simulation against the exact solution, and finds its convention."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import stdtrit

from analytic.generator import CELLS, MasterEquation
from analytic.overdamped.stationary import Solution
from compare.checks import Check, DensityCheck
from compare.data.assessment import Assessment
from compare.data.averages import Averages, average_trajectories
from compare.data.fit import ConventionScan, probabilities
from compare.data.histograms import average_histogram
from compare.data.reading import read_data
from compare.data.samples import Histogram, Trajectories
from compare.data.wording import CONVENTION_CHECKS, about_the_load, advise, describe, shown
from compare.statistics import Verdict, combine, distance, judge
from heatengine import defaults
from heatengine.checks import optional, positive, real, whole_number
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.fields import CLASSIC_FIELDS
from heatengine.results import Progress
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary")

MAX_BINS = 1000
RISK_PER_CHECK = 1e-3
"""The chance that noise alone carries one check across the edge of its tolerance."""


def check(
    engine: Engine,
    data: Any,
    *,
    dt: float | None = None,
    tolerance: float = defaults.CHECK_TOLERANCE,
    density_tolerance: float = defaults.CHECK_DENSITY_TOLERANCE,
    convention_tolerance: float = defaults.CHECK_CONVENTION_TOLERANCE,
    burn_in: float | None = None,
    bins: int = defaults.CHECK_BINS,
    samples: float | None = None,
    layout: str | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """Test whether `data` sample the stationary state of `engine`, and estimate their a.

    The errors are statistical. The integrator's step bias is part of what is judged, and shifts
    the fitted a too. Walkers are assumed independent.

    Args:
        engine: The engine that the data are meant to follow.
        data: A path, an array of shape (times, walkers), a DataFrame, a pair (times, positions),
            or the pair that `numpy.histogram` returns.
        dt: The time between rows, for data with no time column. It is not the integrator's step.
        tolerance: The relative difference allowed in the current and the squared move.
        density_tolerance: The total-variation distance allowed in the density.
        convention_tolerance: The difference allowed between the fitted and the declared a.
        burn_in: The time to leave out at the start. By default 10 relaxation times.
        bins: The number of bins in which the density is compared.
        samples: For a histogram, its number of independent samples.
        layout: "wide", "long", "positions" or "histogram". By default it is detected.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The verdict on each quantity and on the whole, the fitted a, and advice.
    """
    require_engine(engine)
    if engine.mass:
        raise InputError(
            f"mass is {engine.mass:g}, but check judges overdamped motion, in which the position "
            "alone decides the next move. Leave the mass out to judge the data against that limit."
        )
    engine.require_support("check", _FIELDS)
    positive("tolerance", tolerance)
    positive("density_tolerance", density_tolerance)
    positive("convention_tolerance", convention_tolerance)
    dt, samples = optional(positive)("dt", dt), optional(positive)("samples", samples)
    if burn_in is not None and not 0 <= real("burn_in", burn_in) < math.inf:
        raise InputError(f"burn_in is {burn_in}, but must be a time of zero or more.")
    bins = whole_number("bins", bins, 4, MAX_BINS)
    if progress:
        progress(0, "reading the data")
    record = read_data(data, engine, dt=dt, layout=layout)
    _refuse_idle_options(record, dt=dt, burn_in=burn_in, samples=samples)
    if isinstance(record, Histogram):
        averages = average_histogram(record, engine, bins, samples)
    else:
        averages = average_trajectories(record, engine, bins, burn_in, progress)
    z = _z(averages)

    def checks_against(solution: Solution, exact: Array) -> Iterator[tuple[str, Check]]:
        if isinstance(record, Trajectories) and not engine.has_walls:
            yield "current", _judge_current(averages, solution, tolerance)
        yield "density", _judge_density(averages, exact, density_tolerance)
        if averages.moves is not None and averages.reliable:
            yield "moves", _judge_moves(averages, averages.moves, solution.engine, tolerance)

    solution, exact = probabilities(engine, averages.edges)
    checks = dict(checks_against(solution, exact))
    scan = ConventionScan.of(engine, averages.edges)
    coordinates = scan.coordinates
    best = scan.fit(averages.density) if averages.reliable else {}
    named = np.array([coordinates.of(*each) for each in coordinates.named.values()])
    near_a_convention = True
    for axis, (name, found) in enumerate(best.items()):
        declared = float(coordinates.declared[axis])
        checks[CONVENTION_CHECKS[name]] = _judge(declared, found, convention_tolerance, averages)
        beyond = max(named[:, axis].min() - found.value, found.value - named[:, axis].max())
        near_a_convention &= beyond - z * found.error <= convention_tolerance
    verdict = _overall(checks, z)
    fits = verdict != Verdict.DISAGREE or (
        near_a_convention
        and any(
            all(found.verdict != Verdict.DISAGREE for _, found in checks_against(*member))
            for member in zip(scan.solutions, scan.probability, strict=True)
        )
    )
    advice = list(advise(checks, verdict, fits, z))
    if (
        engine.load
        and "load" in engine.defaulted
        and (verdict == Verdict.DISAGREE or shown(checks, z))
    ):
        unloaded = dict(checks_against(*probabilities(engine.replace(load=0), averages.edges)))
        advice = about_the_load(engine.load, checks, unloaded, advice, z)
    return Assessment(
        engine=engine,
        verdict=verdict,
        checks=checks,
        best_a=best.get("a"),
        some_convention_fits=fits,
        z=z,
        source=describe(record, averages.burn_in if averages.reliable else None),
        averages=averages,
        by_convention={
            name: np.exp(scan.log_probability(*each)) for name, each in coordinates.named.items()
        },
        exact=exact,
        notes=(*record.notes, *averages.notes, *advice, *engine.notes),
    )


def _refuse_idle_options(record: Trajectories | Histogram, **given: float | None) -> None:
    for name in (name for name, value in given.items() if value is not None):
        if name == "samples" and isinstance(record, Trajectories):
            raise InputError("samples is for histograms, and these are trajectories: leave it out.")
        if name != "samples" and isinstance(record, Histogram):
            raise InputError(
                f"{name} is for trajectories, and these data read as a histogram: leave it "
                "out. If the first column is really a time, give --layout wide."
            )


def _z(averages: Averages) -> float:
    return -float(stdtrit(max(len(averages.density) - 1, 1), RISK_PER_CHECK))


def _overall(checks: dict[str, Check], z: float) -> Verdict:
    """Current and density must agree. The others count only where the data show a difference.

    So conventions that are too alike to tell apart leave an `agree` standing.
    """
    return combine(
        found.verdict
        for name, found in checks.items()
        if name in ("current", "density") or found.is_resolved(z)
    )


def _judge(exact: float, measured: Estimate, tolerance: float, averages: Averages) -> Check:
    verdict = judge(measured.value - exact, measured.error, tolerance, _z(averages))
    return Check(exact, measured.value, measured.error, verdict, tolerance)


def _judge_current(averages: Averages, solution: Solution, tolerance: float) -> Check:
    allowed = tolerance * solution.current_scale
    if averages.current is None or not averages.reliable:
        return Check(solution.current, math.nan, math.nan, Verdict.INCONCLUSIVE, allowed)
    measured = Estimate.mean_of(averages.current)
    # When hops are rare the groups may see none, and their spread alone would be far too small.
    expected = math.sqrt(2 * solution.diffusion / averages.time) / averages.edges[-1]
    measured = Estimate(measured.value, max(measured.error, expected))
    return _judge(solution.current, measured, allowed, averages)


def _judge_density(averages: Averages, exact: Array, tolerance: float) -> Check:
    if not averages.reliable:
        return DensityCheck(0.0, math.nan, math.nan, Verdict.INCONCLUSIVE, tolerance)
    gap = distance(averages.density, exact)
    verdict = judge(gap.value, gap.error, tolerance, _z(averages), floor=gap.floor)
    return DensityCheck(0.0, gap.value, gap.error, verdict, tolerance, floor=gap.floor)


def _judge_moves(averages: Averages, moves: Array, engine: Engine, tolerance: float) -> Check:
    """The one check of the noise's strength: near equilibrium, the others cannot see it."""
    expected, measured = expected_squared_move(engine, averages.lag), Estimate.mean_of(moves)
    area = engine.length**2
    measured = Estimate(area * measured.value, area * math.hypot(measured.error, expected.error))
    return _judge(area * expected.value, measured, tolerance * area * expected.value, averages)


def expected_squared_move(engine: Engine, lag: float) -> Estimate:
    """The model's mean squared move, with the difference between two grids in its error.

    Both grids miss the moves in a well narrower than a cell, so those count too: up to h²/6.
    """
    coarse, fine = (MasterEquation.of(engine, n).squared_move(lag) for n in (CELLS // 2, CELLS))
    return Estimate(fine, abs(fine - coarse) + CELLS**-2 / 6)
