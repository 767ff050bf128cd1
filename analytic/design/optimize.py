"""Find the temperature profile, potential, barrier and load that maximise an objective."""

from collections.abc import Sequence
from dataclasses import replace

from analytic.design.balance import barrier_balance, cycle_efficiency
from analytic.design.candidate import Candidate, objective_value, value_or_nan
from analytic.design.closed_form import closed_form
from analytic.design.compensation import Compensation, best_compensation
from analytic.design.curves import penalty, profile_rows
from analytic.design.inertial import best_with_mass
from analytic.design.notes import at_stall, design_notes, input_notes, potential_notes
from analytic.design.optimum import Optimum, ProfileRows
from analytic.design.potential import best_potential
from analytic.design.problem import FEWEST_CELLS, MOST_CELLS, OBJECTIVES, VARIABLES, Problem
from analytic.design.refusals import require_answer
from analytic.design.scalars import best_scalars, most_efficient
from analytic.design.search import best_profile
from analytic.overdamped.stationary import Solution, solve
from heatengine.checks import known_name, optional, positive, real, whole_number
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.fields import CLASSIC_FIELDS
from heatengine.results import Progress, in_words

DEFAULT_CELLS = 1000
_UNDERFLOW = 1e-250
_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary", "mass")


def optimize(
    engine: Engine,
    objective: str = "current",
    over: str | Sequence[str] = ("temperature",),
    smoothness: float = 0.0,
    fixed_ends: bool = False,
    monotone: bool = False,
    forward_only: bool = False,
    cells: int = DEFAULT_CELLS,
    hot: float | None = None,
    cold: float | None = None,
    progress: Progress | None = None,
    max_force: float | None = None,
    max_gradient: float | None = None,
) -> Optimum:
    """Maximise `objective` less `smoothness` × ∫(∂ ln T/∂x)² dx, over the variables in `over`.

    The arguments are those of `thermoratchet.optimize`. The search is deterministic, and every
    value reported is the exact one for the engine returned.
    """
    engine.require_support("the optimiser", _FIELDS)
    names = [name for name in over.split(",") if name.strip()] if isinstance(over, str) else over
    chosen = {known_name("over", name, VARIABLES) for name in names}
    if "temperature" not in chosen and (hot is not None or cold is not None):
        raise InputError(
            "hot and cold bound the temperature, which is not being varied. Add temperature to "
            "over, or set them in the engine."
        )
    start = engine.frozen() if "potential" in chosen else engine
    problem = Problem(
        _with_shape(engine) if "barrier" in chosen else start,
        known_name("objective", objective, OBJECTIVES),
        tuple(name for name in VARIABLES if name in chosen),
        real("smoothness", smoothness),
        fixed_ends,
        monotone,
        forward_only,
        whole_number("cells", cells, FEWEST_CELLS, MOST_CELLS),
        engine.hot if hot is None else real("hot", hot),
        engine.cold if cold is None else real("cold", cold),
        optional(positive)("max_force", max_force),
        optional(positive)("max_gradient", max_gradient),
    )
    require_answer(problem)
    progress = progress or (lambda fraction, doing: None)
    compensation = _compensation(problem)
    if compensation is not None and _settles(problem, compensation):
        found = Candidate(compensation.engine, 0.0, True)
    elif engine.mass:
        found = best_with_mass(problem, progress)
    elif problem.objective == "efficiency-at-load":
        found = most_efficient(problem)
    elif "potential" in chosen:
        found = best_potential(problem, progress)
    elif "temperature" in chosen:
        found = best_profile(problem, progress)
        if compensation is not None and _matches(problem, compensation, found):
            found = replace(found, engine=compensation.engine)
    else:
        found = best_scalars(problem)

    solution = solve(found.engine)
    value = objective_value(solution, problem.objective)
    penalised = value - penalty(problem, found.engine)
    _require_meaningful(problem, solution, penalised)
    working = not (engine.has_walls or engine.mass or at_stall(solution)) and found.engine.load > 0
    by_formula = "potential" in chosen and "temperature" not in chosen
    known = closed_form(problem, problem.edges(problem.cells)) if by_formula else None
    ceiling = known.value if known else None
    notes = [*design_notes(problem, solution), *input_notes(problem, engine, found.engine)]
    notes += potential_notes(problem, value, ceiling)
    return Optimum(
        engine=found.engine,
        problem=problem,
        value=value,
        penalised_value=penalised,
        starting_value=value_or_nan(engine, problem.objective),
        kkt_residual=found.residual,
        converged=found.converged,
        solution=solution,
        temperature=ProfileRows(*profile_rows(found.engine)),
        potential=ProfileRows(*profile_rows(found.engine, "potential")),
        closed_form_value=ceiling,
        cycle_efficiency=cycle_efficiency(found.engine) if working else None,
        balance=barrier_balance(solution, problem.objective) if "barrier" in chosen else None,
        compensation=compensation,
        notes=(*found.notes, *notes),
    )


def _with_shape(engine: Engine) -> Engine:
    """An engine whose T(x) stays put, and whose potential has a shape for the barrier to scale."""
    engine = engine.frozen()
    if engine.barrier > 0:
        return engine
    return engine.override({"potential.barrier": engine.thermal_energy.maximum})


def _compensation(problem: Problem) -> Compensation | None:
    """T₀ − U/a flattens the density only if the friction is uniform and no wall holds a load."""
    engine = problem.engine
    applies = problem.objective == "shannon-entropy" and problem.over == ("temperature",)
    tilted = engine.has_walls and engine.load != 0
    uniform = not (engine.friction_varies or engine.diffusivity is not None or tilted)
    return best_compensation(problem) if applies and uniform and engine.a > 0 else None


def _settles(problem: Problem, compensation: Compensation) -> bool:
    """A uniform density has the greatest entropy there is, so no search can do better."""
    backwards = problem.forward_only and problem.engine.load > 0
    return not (compensation.clipped or problem.continuous or problem.monotone or backwards)


def _matches(problem: Problem, compensation: Compensation, found: Candidate) -> bool:
    """Whether the search only rediscovered the clipped profile, which is the simpler to state."""
    if problem.continuous or problem.monotone or problem.forward_only:
        return False
    return compensation.shannon_entropy >= solve(found.engine).shannon_entropy - 1e-7


def _require_meaningful(problem: Problem, solution: Solution, penalised: float) -> None:
    if problem.forward_only and solution.affinity < -1e-9:
        raise InputError(
            f"No admissible design was found that runs forwards against a load of "
            f"{problem.engine.load:g}: the search ended at affinity {solution.affinity:.3g}. "
            "Lower the load, raise the barrier, widen the temperature bounds, or leave out "
            "forward only."
        )
    if problem.objective in ("efficiency", "shannon-entropy"):
        return
    name = in_words(problem.objective)
    if solution.current_scale < _UNDERFLOW:
        raise InputError(
            f"At a barrier of {solution.engine.barrier:.3g} the {name} is too small for floating "
            "point, so designs cannot be compared. Lower the barrier or the load, and check that "
            "the potential and k_B T are in the same units."
        )
    # Fixed ends cost a penalty that no design escapes.
    value = objective_value(solution, problem.objective) if problem.fixed_ends else penalised
    if "barrier" in problem.over and value <= 0:
        raise InputError(
            f"The {name} has no best barrier here: no design was found that beats the 0 of a "
            "particle trapped by an endless one. Use a smaller positive load, wider temperature "
            "bounds or less smoothness."
        )
