"""`conventions`: does the stochastic convention matter for this engine?"""

from dataclasses import replace

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from compare.studies.convention_scan import DESIGNS, NAMED, Design
from compare.studies.convention_study import ConventionStudy
from compare.studies.discrimination import measurements
from compare.validation.result import Validation
from compare.validation.validate import PROFILES, validate
from heatengine.checks import positive, whole_number
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress
from sde import limits
from sde.seeds import resolve_seed

MOST_POINTS = 1001

_BINS = 400
_CELLS = 200
_SMALLEST_CURRENT = 1e-290


def conventions(
    engine: Engine,
    *,
    points: int = 11,
    simulate: bool = True,
    designs: bool = True,
    max_seconds: float = 20,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> ConventionStudy:
    """Solve the engine at `points` values of a from 0 to 1, with its T(x) held as it is.

    Args:
        engine: The engine to study.
        points: The number of evenly spaced values of a. The three named conventions and the
            engine's own are always added.
        simulate: Whether to validate the engine by simulation at a = 0, ½ and 1.
        designs: Whether to find the best barrier and the maximum power at every a, and the profile
            of the largest current at a = 0, ½ and 1.
        max_seconds: The time allowed for each of the three simulations.
        seed: Repeats a study. By default one is drawn, and kept in the result.
        threads: The number of threads, by default one for each core. It changes no number.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        What depends on a and by how much, and what to measure to find a.
    """
    require_engine(engine)
    points = whole_number("points", points, 2, MOST_POINTS)
    positive("max_seconds", max_seconds)
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    if not solve(engine).current_scale > _SMALLEST_CURRENT:
        raise InputError(
            f"With a barrier of {engine.barrier:g} the current is too small for floating point, so "
            "the conventions cannot be compared. Lower the barrier."
        )
    fixed = engine.frozen()
    values = sorted({*(k / (points - 1) for k in range(points)), *NAMED, engine.a})
    engines = {a: fixed.replace(convention=a) for a in values}
    standard = {name: fixed.with_profile(name) for name in PROFILES}
    study = ConventionStudy(
        engine=engine,
        solutions={a: solve(member, _BINS) for a, member in engines.items()},
        standard_currents={
            name: {a: solve(member.replace(convention=a)).current for a in values}
            for name, member in standard.items()
        },
        measurements=tuple(measurements(fixed, NAMED[::-1])),
        seed=seed,
    )
    jobs = [
        (name, a)
        for name, (_, over) in DESIGNS.items()
        for a in (NAMED if "temperature" in over else values)
        if designs
    ]

    def report(done: float, doing: str) -> None:
        if progress:
            progress((len(study.designs) + done) / (len(jobs) + len(NAMED) * simulate), doing)

    try:
        for name, a in jobs:
            report(0, f"{name}, a = {a:g}")
            study = replace(study, designs=(*study.designs, _design(name, engines[a])))
        if simulate:
            validation = validate(
                [engines[a] for a in NAMED],
                max_seconds=max_seconds,
                seed=seed,
                threads=threads,
                progress=lambda done, doing: report(done * len(NAMED), doing),
            )
            return replace(study, validation=validation)
    except InputError as refusal:
        return replace(study, remarks=(f"Nothing was simulated. {refusal}",))
    except KeyboardInterrupt as interruption:
        partial = getattr(interruption, "partial", None)
        so_far = partial if isinstance(partial, Validation) else None
        raise Interrupted(replace(study, validation=so_far)) from None
    return study


def _design(name: str, engine: Engine) -> Design:
    """An engine may have no such optimum, which is a finding and no reason to stop the study."""
    objective, over = DESIGNS[name]
    try:
        return Design(name, engine.a, optimize(engine, objective, over=over, cells=_CELLS))
    except InputError as refusal:
        return Design(name, engine.a, None, str(refusal))
