"""`convergence`: the bias of each scheme against the time step."""

import math
from collections.abc import Sequence

import numpy as np

from analytic.overdamped.stationary import Solution, solve
from compare.observables import JUDGED
from compare.options import checked
from compare.simulate import simulate
from compare.statistics import distance
from compare.studies.convergence_study import Convergence, quantities_of
from compare.studies.trend import Run, Trend, biases, fit_power_law, largest_dt
from heatengine.checks import positive, share, whole_number
from heatengine.defaults import BINS, DENSITY_TOLERANCE, TOLERANCE, WALKERS
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress
from sde import limits
from sde.estimate import PRECISION, Estimate
from sde.methods import SCHEMES, coefficients_of, schemes_for
from sde.sampling.direct import timescales
from sde.seeds import derive_seed, resolve_seed
from sde.simulation import Simulation

_STEPS = 7
_MIXING_TIMES = 25
_MIXING_TIMES_WITH_MASS = 400  # its finest step is 8 times coarser, and so cheaper
_MOST_DEFAULT_WALKER_STEPS = 2e9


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
    """Measure the bias of the current and the density at each `dt`, for each scheme.

    The fitted order is the local slope over the steps tried, which nears the true order from the
    side of the next power of dt. Between walls only the density is measured, as no current flows.
    With a mass the only scheme is "baoab", and the bias of the heat taken in is measured too.

    Args:
        engine: The engine to study.
        dt: The time steps to try. By default there are seven, each half the last, or with a mass
            1/√2 of it.
        tolerance: The relative bias allowed in the current and the heat, as in `validate`.
        density_tolerance: The total-variation distance allowed in the density.
        walkers: The number of independent particles in each run.
        time: The time for each walker at the finest step. A step n times coarser is cheap, and
            runs √n times longer. By default it is chosen from the engine.
        bins: The number of equal bins in the density.
        seed: Repeats a study. By default one is drawn, and kept in the result.
        threads: The number of threads, by default one for each core. It changes no number.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The bias of each run, the fitted orders, and the largest dt that meets the tolerances.
    """
    require_engine(engine)
    tolerances = {
        "current": share("tolerance", tolerance),
        "heat_in": tolerance,
        "density": share("density_tolerance", density_tolerance),
    }
    walkers = checked(walkers=walkers)["walkers"]
    bins = whole_number("bins", bins, 2, limits.MOST_BINS)
    seed = resolve_seed(seed)
    solution = solve(engine, bins)
    if not (engine.has_walls or solution.current_scale > 0):
        raise InputError(
            f"With a barrier of {engine.barrier:g} no walker would ever cross. Lower the barrier."
        )
    schemes, quantities = schemes_for(engine), quantities_of(engine)
    plan = [job for scheme in schemes for job in _plan(engine, scheme, dt, time, walkers)]
    costs = np.array([span / step for _, step, span in plan])
    runs: list[Run] = []

    def report(done: float, _doing: str) -> None:
        if progress:
            scheme, step, _ = plan[len(runs)]
            spent = costs[: len(runs)].sum() + done * costs[len(runs)]
            progress(float(spent / costs.sum()), f"{scheme}, dt = {step:.2g}")

    def result() -> Convergence:
        trends = [_trend(engine, runs, s, q, tolerances[q]) for s in schemes for q in quantities]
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
                control_variate=engine.mass > 0 or not engine.has_walls,
                seed=derive_seed(seed, scheme, step),
                threads=threads,
                progress=report,
            )
            runs.append(_run(simulation, solution))
    except KeyboardInterrupt:
        raise Interrupted(result() if runs else None) from None
    return result()


def _plan(
    engine: Engine, scheme: str, dt: Sequence[float] | None, time: float | None, walkers: int
) -> list[tuple[str, float, float]]:
    """(scheme, dt, time) of each run, coarsest first. Any that is not allowed is refused now."""
    coefficients = coefficients_of(engine, scheme)
    if dt is None:
        finest = timescales.default_step(coefficients)
        while finest * 2 ** (_STEPS - 1) > timescales.largest_step(coefficients):
            finest /= 2
        finest = max(finest, timescales.smallest_step(coefficients))
        coarser = [finest * 2**power for power in range(1, _STEPS)]
        dt = [finest, *(step for step in coarser if step <= timescales.largest_step(coefficients))]
        if engine.mass:  # a bias of second order sinks into the noise within three halvings
            closer = (dt[-1] / 2 ** (power / 2) for power in range(_STEPS))
            dt = [step for step in closer if step >= finest]
    steps = sorted({positive("dt", step) for step in np.ravel(dt).tolist()})
    if not steps:
        raise InputError("dt is empty. Give some time steps, or leave it out.")
    for step in steps:
        timescales.check_step(coefficients, step)
    if time is None:
        mixings = _MIXING_TIMES_WITH_MASS if engine.mass else _MIXING_TIMES
        affordable = max(_MOST_DEFAULT_WALKER_STEPS / walkers, 1) * steps[0]
        time = min(mixings * timescales.mixing_time(coefficients), affordable)
    limits.check_work(walkers, positive("time", time), steps[0])
    return [(scheme, step, time * math.sqrt(step / steps[0])) for step in reversed(steps)]


def _run(simulation: Simulation, solution: Solution) -> Run:
    crossed = simulation.current_measured
    # With few crossings the control variate only echoes the exact solution.
    current = simulation.current if crossed else simulation.counted_current
    found = distance(simulation.density.groups, solution.density.probability)
    heat = simulation.heat_in if solution.engine.mass else None
    return Run(
        scheme=simulation.scheme,
        dt=simulation.dt,
        time=simulation.time,
        crossings=simulation.crossings,
        **_against_exact("current", current, solution),
        **(_against_exact("heat_in", heat, solution) if heat else {}),
        density_distance=found.value,
        density_floor=found.floor,
        density_bias=math.sqrt(max(found.value**2 - found.floor**2, 0)),
        density_bias_error=math.hypot(found.error, max(PRECISION, solution.accuracy)),
        trusted=simulation.settled and (crossed or solution.engine.has_walls),
    )


def _against_exact(name: str, estimate: Estimate, solution: Solution) -> dict[str, float]:
    """The four fields of a `Run` that begin with this name."""
    scale, floor = JUDGED[name].unit(solution) or math.nan, max(PRECISION, solution.accuracy)
    return {
        name: estimate.value,
        f"{name}_error": estimate.error,
        f"{name}_bias": (estimate.value - getattr(solution, name)) / scale,
        f"{name}_bias_error": math.hypot(estimate.error / scale, floor),
    }


def _trend(
    engine: Engine, runs: Sequence[Run], scheme: str, quantity: str, tolerance: float
) -> Trend:
    dt, bias, error = biases(runs, scheme, quantity)
    if not dt.size:
        return Trend(scheme, quantity, tolerance, None, None, "too noisy")
    law = fit_power_law(dt, bias, error)
    # Such a scheme converges, but to another engine's answer, so its trend must not be extended.
    wrong_limit = not SCHEMES[scheme].converges(engine)
    step, basis = largest_dt(dt, bias, error, tolerance, None if wrong_limit else law)
    return Trend(scheme, quantity, tolerance, law, step, basis)
