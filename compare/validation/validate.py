"""`validate`: does the simulation agree with the exact solution?"""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from compare.options import checked
from compare.statistics import Verdict, combine
from compare.validation.case import Case, Settings
from compare.validation.result import Validation
from compare.validation.sequential import SequentialTest
from heatengine.checks import whole_number
from heatengine.defaults import BINS, DENSITY_TOLERANCE, MAX_SECONDS, TOLERANCE
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress
from sde import limits
from sde.methods import schemes_for
from sde.seeds import derive_seed, resolve_seed

PROFILES = ("piecewise", "linear", "exponential")
CONVENTIONS = ("ito", "stratonovich", "anti-ito")


def standard_cases(
    engine: Engine | None = None,
    profiles: Sequence[str] | None = None,
    conventions: Sequence[str | float] | None = None,
    overrides: Mapping[str, object] | None = None,
) -> list[Engine]:
    """Every profile in every convention. One left out is the engine's own, or else all three.

    `overrides` are engine-file keys to change in every case.
    """
    base = engine or Engine()
    by_profile = [
        {"temperature.profile": name} for name in profiles or (() if engine else PROFILES)
    ]
    has_mass = (overrides or {}).get("mass")  # and so no convention has any effect
    by_convention = [
        {"convention": name} for name in conventions or (() if engine or has_mass else CONVENTIONS)
    ]
    changes = [p | c for p in by_profile or [{}] for c in by_convention or [{}]]
    if not conventions:
        # No temperature compensates a potential at a = 0, so that case is not implied.
        impossible = {"temperature.profile": "compensating", "convention": "anti-ito"}
        changes = [change for change in changes if change != impossible]
    return [base.override({**(overrides or {}), **change}) for change in changes]


def validate(
    engine: Engine | Sequence[Engine] | None = None,
    *,
    tolerance: float = TOLERANCE,
    density_tolerance: float = DENSITY_TOLERANCE,
    diffusion_tolerance: float | None = None,
    max_seconds: float = MAX_SECONDS,
    method: str = "auto",
    scheme: str | None = None,
    dt: float | None = None,
    simulate_as: str | float | None = None,
    bins: int = BINS,
    family: int = 1,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Validation:
    """Test that simulated and exact current and density are equal within tolerances.

    The test cannot see a difference inside the tolerances, or inside a bin.

    Args:
        engine: An engine or several. By default, the three standard profiles in the three named
            conventions.
        tolerance: The difference allowed in the current, as a share of max(|J|, 0.1/γR).
            With a mass, the heat taken in is held to the same share.
        density_tolerance: The total-variation distance allowed between the two densities.
        diffusion_tolerance: If given, the effective diffusion is judged too, to this share of it.
        max_seconds: The time for each engine, after which it is inconclusive.
        method: "direct", "milestoning", or "auto" for the one that is predicted to finish sooner.
            With a `dt`, "auto" is "direct".
        scheme: "euler", which is right at temperature jumps, or "plain" (also "euler-maruyama").
            By default it is "euler", or with a mass "baoab", which is the only choice there.
        dt: One time step, to be judged with its bias. With milestoning it is that of the widest
            window. By default the bias is measured at several steps, and removed.
        simulate_as: A convention to simulate in, other than the one that is judged against.
        bins: The number of equal bins in the density.
        family: The number of such calls whose verdicts will be read together, and share one risk.
        seed: Repeats a run. By default one is drawn, and kept in the result.
        threads: The number of threads, by default one for each core. It changes no number.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The verdict, and for each engine the checks behind it.
    """
    began = time.perf_counter()
    engines = (
        [engine] if isinstance(engine, Engine) else standard_cases() if engine is None else engine
    )
    if (
        not isinstance(engines, Sequence)
        or not engines
        or not all(isinstance(e, Engine) for e in engines)
    ):
        raise InputError(
            f"engine is {engine!r}. Give an Engine or a list of them: see load_engine."
        )
    terms = Settings(
        **checked(tolerance=tolerance, density_tolerance=density_tolerance, dt=dt),
        **checked(max_seconds=max_seconds, method=method, scheme=scheme, simulate_as=simulate_as),
        bins=whole_number("bins", bins, 2, limits.MOST_BINS),
        **checked(diffusion_tolerance=diffusion_tolerance),
        checks=0,
    )
    count = sum(len(terms.judged(each)) for each in engines)
    terms = replace(terms, checks=count * whole_number("family", family, 1, 10**9))
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    # All are set up first, so that a bad request is refused before any time is spent.
    waiting = [
        SequentialTest(e, terms, derive_seed(seed, k), threads) for k, e in enumerate(engines)
    ]
    cases: list[Case] = []

    def report(done: float, doing: str) -> None:
        if progress:
            progress((len(cases) + done) / len(engines), doing)

    def result(*unknown: Verdict) -> Validation:
        verdict = combine([*(case.verdict for case in cases), *unknown])
        used = replace(terms, scheme=terms.scheme or schemes_for(engines[0])[0])
        return Validation(verdict, tuple(cases), used, time.perf_counter() - began, seed)

    try:
        while waiting:
            cases.append(waiting[0].run(report))
            del waiting[0]
    except KeyboardInterrupt:
        if len(cases) < len(engines) and (case := waiting[0].case()).simulation:
            cases.append(case)
        raise Interrupted(result(Verdict.INCONCLUSIVE) if cases else None) from None
    return result()
