"""`conventions`: does the stochastic convention matter for this engine?"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from compare.studies.convention_scan import DESIGNS, NAMED, Design
from compare.studies.convention_study import ConventionStudy
from compare.studies.discrimination import measurements
from compare.studies.equilibrium import equilibrium
from compare.studies.inertia import approach
from compare.studies.places import MASS, Place, is_isothermal, label, place_of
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

    Each a is the convention of the whole noise, as an integrator applies it. Where both the
    temperature and the friction vary, the physical convention is none of them, and is set beside
    them. A diffusivity D(x) at one temperature is compared with Boltzmann's distribution. An
    engine with a mass needs no convention. It is set beside the overdamped ones, and is solved
    again at ever smaller masses to show the approach to the limit.

    Args:
        engine: The engine to study.
        points: The number of evenly spaced values of a. The three named conventions and the
            engine's own are always added.
        simulate: Whether to validate the engine by simulation in each named convention.
        designs: Whether to find the best barrier and the maximum power at every a, and the profile
            of the largest current in each named convention. There are none between walls, or for
            a D(x) at one temperature.
        max_seconds: The time allowed for each simulation.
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
    study = _exact_part(engine, points, seed)
    engines = {place: solution.engine for place, solution in study.states.items()}
    named = study.named
    jobs = [
        (name, place)
        for name, (_, over) in DESIGNS.items()
        for place in (named if "temperature" in over else engines)
        if designs and study.standard_currents and place != MASS
    ]

    def report(done: float, doing: str) -> None:
        if progress:
            progress((len(study.designs) + done) / (len(jobs) + len(named) * simulate), doing)

    try:
        for name, place in jobs:
            report(0, f"{name}, {label(place)}")
            study = replace(study, designs=(*study.designs, _design(name, engines[place])))
        if simulate:
            run = partial(
                validate,
                max_seconds=max_seconds,
                seed=seed,
                threads=threads,
                progress=lambda done, doing: report(done * len(named), doing),
            )
            return _simulated(study, run)
    except InputError as refusal:
        return replace(study, remarks=(f"Nothing was simulated. {refusal}",))
    except KeyboardInterrupt as interruption:
        found = getattr(interruption, "partial", None)
        so_far = found if isinstance(found, Validation) else None
        raise Interrupted(replace(study, validation=so_far)) from None
    return study


def _simulated(
    study: ConventionStudy, run: Callable[[list[Engine]], Validation]
) -> ConventionStudy:
    """A mass that is beyond the simulator is no reason to leave out the overdamped engines."""
    engines = [study.states[place].engine for place in study.named]
    try:
        return replace(study, validation=run(engines))
    except InputError as refusal:
        if not study.inertia:
            raise
        remark = f"The engine was not simulated with its mass. {refusal}"
    overdamped = [engine for engine in engines if not engine.mass]
    return replace(study, validation=run(overdamped), remarks=(remark,))


def _exact_part(engine: Engine, points: int, seed: int) -> ConventionStudy:
    fixed = engine.frozen().replace(mass=0)
    if not (engine.has_walls or solve(fixed).current_scale > _SMALLEST_CURRENT):
        raise InputError(
            f"With a barrier of {engine.barrier:g} the current is too small for floating point, so "
            "the conventions cannot be compared. Lower the barrier."
        )
    own = {place_of(one): one for one in (fixed.in_convention("physical"), fixed)}
    if engine.mass:  # which leaves its own convention with no effect
        own.pop("as given", None)
    beside = {place: one for place, one in own.items() if isinstance(place, str)}
    values = {k / (points - 1) for k in range(points)} | {*NAMED}
    values |= {place for place in own if not isinstance(place, str)}
    scanned = {a: fixed.in_convention(a) for a in sorted(values)}
    only_friction = engine.friction_varies and is_isothermal(engine)
    profiles = () if engine.has_walls or only_friction else PROFILES
    members: dict[Place, Engine] = {**scanned, **beside}  # type: ignore[dict-item]
    compared = [place for place in (*NAMED[::-1], "physical") if place in members]
    study = ConventionStudy(
        engine=engine,
        solutions={a: solve(member, _BINS) for a, member in scanned.items()},
        standard_currents={
            name: {place: solve(one.with_profile(name)).current for place, one in members.items()}
            for name in profiles
        },
        measurements=tuple(measurements([members[place] for place in compared])),
        seed=seed,
        beside={place: solve(member, _BINS) for place, member in beside.items()},
        equilibrium=equilibrium(fixed, scanned, _BINS) if only_friction else None,
    )
    if not engine.mass:
        return study
    inertial = solve(engine, _BINS)
    inertia = approach(inertial, study.states[study.physical])
    return replace(study, beside=study.beside | {MASS: inertial}, inertia=inertia)


def _design(name: str, engine: Engine) -> Design:
    """An engine may have no such optimum, which is a finding and no reason to stop the study."""
    objective, over = DESIGNS[name]
    try:
        return Design(name, place_of(engine), optimize(engine, objective, over=over, cells=_CELLS))
    except InputError as refusal:
        return Design(name, place_of(engine), None, str(refusal))
