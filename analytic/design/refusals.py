"""The problems that have no answer, each with its reason and remedy."""

import math

from analytic.design.problem import VARIABLES, Problem
from analytic.overdamped.gradients import require_meaning
from heatengine.errors import InputError
from heatengine.results import in_words


def require_answer(problem: Problem) -> None:
    """Refuse a problem that is ill posed, before any search."""
    if problem.engine.mass and (reason := _why_not_with_mass(problem)):
        raise InputError(reason)
    require_meaning(problem.engine, problem.objective)
    for why in (_why_ill_posed, _why_no_optimum, _why_no_potential):
        if reason := why(problem):
            raise InputError(reason)


def _why_not_with_mass(problem: Problem) -> str | None:
    state = f"The particle has a mass of {problem.engine.mass:g}"
    overdamped = "give mass = 0 for an overdamped particle"
    if problem.engine.has_walls:
        return (
            f"{state}, so only the current, the power or the efficiency at load can be optimised, "
            f'and between walls no current flows. Choose boundary = "ring", or {overdamped}.'
        )
    if curves := [name for name in problem.over if name in ("temperature", "potential")]:
        return (
            f"{state}, but the shape of the {curves[0]} is optimised with derivatives that hold "
            f"only without one. Use --over barrier, load or barrier,load, or {overdamped}."
        )
    if problem.objective not in ("current", "power", "efficiency-at-load"):
        why = (
            "the efficiency at stall is 0, since heat leaks while no work is done"
            if problem.objective == "efficiency"
            else f"the {in_words(problem.objective)} is optimised only without one"
        )
        return f"{state}, and {why}. Choose current, power or efficiency-at-load, or {overdamped}."
    if problem.forward_only:
        return (
            f"{state}, so it has no affinity for forward only to bound. Leave that out: with a "
            "mass only designs with a positive objective are returned."
        )
    return None


def _why_ill_posed(problem: Problem) -> str | None:
    if not problem.over:
        return f"over is empty. Name one or more of {', '.join(VARIABLES)}."
    if not 0 <= problem.smoothness < math.inf:
        return (
            f"smoothness is {problem.smoothness:g}, but it weighs a penalty and must be finite "
            "and not negative. Use 0 to allow jumps."
        )
    if problem.max_force is not None and "potential" not in problem.over:
        return (
            "--max-force bounds the slope of the potential, whose shape is not being varied. Add "
            "potential to over, or leave it out."
        )
    if problem.forward_only and problem.engine.has_walls:
        return "Between walls nothing runs forwards or backwards. Leave out forward only."
    if "temperature" not in problem.over:
        if problem.continuous or problem.fixed_ends or problem.monotone:
            return (
                "smoothness, max gradient, fixed ends and monotone restrict the temperature, which "
                "is not being varied. Add temperature to over, or leave them out."
            )
        return None
    if not 0 < problem.cold < problem.hot < math.inf:
        return (
            f"hot is {problem.hot:g} and cold is {problem.cold:g}, which leaves no temperatures "
            "to choose from. Give bounds with 0 < cold < hot."
        )
    least = (problem.hot - problem.cold) / problem.engine.length
    if problem.fixed_ends and (problem.max_gradient or math.inf) <= least * (1 + 1e-6):
        return (
            f"--max-gradient is {problem.max_gradient:g}, but the fall from hot to cold between "
            f"fixed ends takes a gradient of {least:g}. Allow more than that, or free the ends."
        )
    return None


def _why_no_potential(problem: Problem) -> str | None:
    engine, over = problem.engine, problem.over
    if "potential" not in over:
        return None
    if "barrier" in over:
        return "The potential includes its barrier. Leave barrier out of over."
    if problem.objective not in ("current", "power"):
        return (
            f"The potential's shape is optimised for the current or the power, not for the "
            f"{in_words(problem.objective)}. Choose one of those, or vary something else."
        )
    temperature = engine.thermal_energy
    if "temperature" in over:
        place = "where T jumps or has a corner, as the best T does"
    elif len(jumps := temperature.jumps()[0]):
        place = f"where T jumps, as at x = {engine.position(jumps[0]):g}"
    elif temperature.maximum - temperature.minimum <= 1e-11 * temperature.maximum and (
        problem.objective == "power" or engine.load >= 0
    ):
        return (
            "The temperature is uniform, so no potential drives the particle. Let T vary along x, "
            "or add temperature to over."
        )
    else:
        return None
    if problem.max_force is None:
        return (
            f"The {problem.objective} has no best potential {place}: an ever "
            "steeper one always does better. Bound its slope with --max-force."
        )
    return None


def _why_no_optimum(problem: Problem) -> str | None:
    objective, over, load = problem.objective, problem.over, problem.engine.load
    if objective == "efficiency":
        if "barrier" in over:
            return (
                "The efficiency has no best barrier: the stall force and the climb both grow "
                "in proportion to it, so it cancels. Optimise over temperature alone."
            )
        if "load" in over:
            return (
                "The efficiency has no best load: it is defined at the stall force, whatever "
                "load is set. Optimise over temperature alone, or optimise the power."
            )
    if objective == "efficiency-at-load":
        if "temperature" in over:
            return (
                "The efficiency at load has no one best temperature: every profile of two baths "
                "that the load just stalls reaches Carnot's 1 − cold/hot. Use --over load or "
                "barrier, or the objective efficiency, which is taken at stall."
            )
        if load <= 0 and "load" not in over:
            return (
                f"The load is {load:g}, so an engine that runs forwards does no work, and has no "
                "efficiency at load. Set a positive load, or add load to over."
            )
    flat = problem.engine.barrier == 0 and not {"barrier", "potential"} & set(over)
    if flat and objective != "shannon-entropy":
        return (
            "The barrier is 0, and no temperature profile drives a particle round a flat "
            "potential. Set a barrier."
        )
    if objective == "power" and "load" not in over:
        if load == 0:
            return (
                "The load is 0, so the power is 0 for every design. Set a load, add load to "
                "over, or optimise the current."
            )
        if load < 0 and problem.forward_only:
            return (
                f"The load is {load:g}, so it pushes forwards and an engine that runs "
                "forwards does no work on it. Make the load positive."
            )
    if "load" in over and not problem.engine.has_walls:
        if objective == "current":
            return (
                "The current has no best load: it rises without limit as the load is lowered "
                "and reversed. Fix the load, or optimise the power."
            )
        if objective == "entropy-production" and not problem.forward_only:
            return (
                "The entropy production has no best load: it grows without limit as the load "
                "drags the particle backwards. Fix the load, or ask for forward only."
            )
        if objective == "shannon-entropy" and not problem.forward_only:
            return (
                "The Shannon entropy has no best load: an ever larger load flattens any "
                "density. Fix the load, or ask for forward only."
            )
    if objective == "shannon-entropy" and {"temperature", "barrier"} <= set(over):
        needs_barrier = problem.forward_only and load > 0 and "load" not in over
        if not needs_barrier and not (problem.fixed_ends and problem.continuous):
            return (
                "The Shannon entropy has no meaningful optimum over temperature and barrier "
                "together: no barrier and any uniform temperature give a flat density. Fix "
                "the barrier, or ask for forward only under a fixed load."
            )
    return None
