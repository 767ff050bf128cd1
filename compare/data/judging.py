"""Judges another program's simulation against the exact solution, and finds its convention."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from compare.data.assessment import Assessment
from compare.data.evidence import measure
from compare.data.faults import is_suspect
from compare.data.histograms import average_histogram
from compare.data.reading import read_data
from compare.data.samples import Histogram, Tracks
from compare.data.tolerances import Tolerances
from compare.data.verdict import assess
from compare.statistics import Verdict
from heatengine import defaults
from heatengine.checks import optional, positive, real, whole_number
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.fields import CLASSIC_FIELDS
from heatengine.results import Progress

_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary")

MAX_BINS = 1000


def check(
    engine: Engine,
    data: Any,
    *,
    dt: float | None = None,
    tolerance: float = defaults.CHECK_TOLERANCE,
    density_tolerance: float = defaults.CHECK_DENSITY_TOLERANCE,
    convention_tolerance: float = defaults.CHECK_CONVENTION_TOLERANCE,
    force_tolerance: float = defaults.CHECK_FORCE_TOLERANCE,
    diffusion_tolerance: float = defaults.CHECK_DIFFUSION_TOLERANCE,
    load_tolerance: float | None = None,
    burn_in: float | None = None,
    bins: int = defaults.CHECK_BINS,
    samples: float | None = None,
    layout: str | None = None,
    column: str | int | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """Test whether `data` follow `engine`, and if not, say what differs.

    The current and density are compared with the exact stationary state. Force, diffusion, load
    and convention are fitted to the moves between frames. The errors are statistical, and walkers
    are assumed independent.

    Args:
        engine: The engine that the data are meant to follow.
        data: A path; an array of (times, walkers) or (times, walkers, axes), or its transpose; a
            list of one array for each walker; a DataFrame; a pair (times, positions); the result of
            `trajectories`, diffrax or sdepy; or the pair that `numpy.histogram` returns.
        dt: The time between rows, for data with no time column. It is not the integrator's step.
        tolerance: The relative difference allowed in the current and the squared move.
        density_tolerance: The total-variation distance allowed in the density.
        convention_tolerance: The difference allowed between the fitted and the declared a.
        force_tolerance: The relative difference allowed in the potential's force over the friction.
        diffusion_tolerance: The relative difference allowed in the diffusivity.
        load_tolerance: The difference allowed in the load, as a force. By default 0.15 k_B T/L, or
            `force_tolerance` times the load if that is more.
        burn_in: The time to leave out at the start of each track. By default the current and
            density leave out 10 relaxation times, and the moves nothing.
        bins: The number of bins in which the density is compared.
        samples: For a histogram, its number of independent samples.
        layout: "wide", "long", "positions" or "histogram". By default it is detected.
        column: The coordinate: a column's name, a pattern such as "d*", its number from 1, or the
            axis "x", "y" or "z". By default it is detected.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The verdict on each quantity and on the whole, the fit, the faults, and advice.
    """
    require_engine(engine)
    if engine.mass:
        raise InputError(
            f"mass is {engine.mass:g}, but check judges overdamped motion, in which the position "
            "alone decides the next move. Leave the mass out to judge the data against that limit."
        )
    engine.require_support("check", _FIELDS)
    tolerances = Tolerances(
        positive("tolerance", tolerance),
        positive("density_tolerance", density_tolerance),
        positive("convention_tolerance", convention_tolerance),
        positive("force_tolerance", force_tolerance),
        positive("diffusion_tolerance", diffusion_tolerance),
        optional(positive)("load_tolerance", load_tolerance),
    )
    dt, samples = optional(positive)("dt", dt), optional(positive)("samples", samples)
    if burn_in is not None and not 0 <= real("burn_in", burn_in) < math.inf:
        raise InputError(f"burn_in is {burn_in}, but must be a time of zero or more.")
    bins = whole_number("bins", bins, 4, MAX_BINS)
    report = progress or (lambda _fraction, _words: None)
    report(0, "reading the data")
    picked = None if column is None else str(column)
    record = read_data(data, engine, dt=dt, layout=layout, column=picked)
    _refuse_idle_options(record, dt=dt, burn_in=burn_in, samples=samples, column=picked)
    if isinstance(record, Histogram):
        averages = average_histogram(record, engine, bins, samples)
        return assess(engine, record, averages, None, tolerances)

    def judge(tracks: Tracks) -> Assessment:
        return assess(engine, tracks, *measure(tracks, engine, bins, burn_in, report), tolerances)

    try:
        result = judge(record)
    except InputError:
        if better := _another_reading(record, judge):
            return better
        raise
    return (result.verdict == Verdict.DISAGREE and _another_reading(record, judge)) or result


def _another_reading(record: Tracks, judge: Callable[[Tracks], Assessment]) -> Assessment | None:
    """One that is plainly right. If it is another column, its owner is asked instead."""
    right, wrong_parts = [], 0
    for reading in record.others:
        result = None
        with suppress(InputError):
            result = judge(reading.read())
        if result and _is_plainly_right(result):
            if reading.column is None:
                return result
            right.append(reading)
        elif reading.is_part:
            wrong_parts += result is None or result.verdict == Verdict.DISAGREE
    all_of_them = ", or give --column '*' if each is a walker"
    for reading in right:
        # One of several faulty walkers may pass for want of data, but then none fails alone.
        if wrong_parts or not reading.is_part:
            raise InputError(
                f"As first read, the data do not suit the engine, but {reading.column!r} alone "
                f"does. If that is the position, give --column {reading.column}. To judge another, "
                f"name that one{all_of_them * reading.is_part}."
            )
    return None


def _is_plainly_right(result: Assessment) -> bool:
    diffusion = result.checks.get("diffusion")
    measured = diffusion is not None and result.z * (diffusion.error or 0) < 0.25
    return measured and not any(is_suspect(check, result.z) for check in result.checks.values())


def _refuse_idle_options(record: Tracks | Histogram, **given: object) -> None:
    for name in (name for name, value in given.items() if value is not None):
        if name == "samples" and isinstance(record, Tracks):
            raise InputError("samples is for histograms, and these are trajectories: leave it out.")
        if name != "samples" and isinstance(record, Histogram):
            raise InputError(
                f"{name} is for trajectories, and these data read as a histogram: leave it "
                "out. If the first column is really a time, give --layout wide."
            )
