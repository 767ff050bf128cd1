"""What a user should be told about an optimum."""

from analytic.design.candidate import objective_scale
from analytic.design.problem import TOLERANCE, Problem
from analytic.overdamped.stationary import Solution
from heatengine.engine import Engine
from heatengine.results import in_words

_MANY_JUMPS = 32


def at_stall(solution: Solution) -> bool:
    """Whether no forward drive is left. A weak engine has little at any load, and is not stalled.

    On a coarse grid, a search held to forward designs stops a little short of the stall force.
    """
    nearly = solution.engine.load > 0.99 * solution.stall_force
    return solution.affinity <= (1e-3 if nearly else 1e-4)


def input_notes(problem: Problem, given: Engine, best: Engine) -> list[str]:
    """What was made of the user's shapes, as far as it still holds for the optimum."""
    notes = [note for note in given.notes if note in best.notes]
    held = {"barrier", "potential"} & set(problem.over)
    if held and "temperature" not in problem.over and given.frozen() is not given:
        notes.append(
            f"T(x) is held fixed as the {held.pop()} varies. It is the compensating profile of the "
            f"barrier given, {given.barrier:.6g}, and does not follow the new one."
        )
    if "temperature" in problem.over and given.diffusivity is not None:
        notes.append("The diffusivity is held fixed, so the friction k_B T/D follows the new T.")
    return notes


def potential_notes(problem: Problem, value: float, closed_form_value: float | None) -> list[str]:
    """Where the best potential has steps, no continuous one reaches the closed form."""
    if problem.max_force is not None or closed_form_value is None:
        return []
    short = 1 - value / closed_form_value
    if short < TOLERANCE:
        return []
    return [
        f"This falls {100 * short:.2g}% short of the closed form. That has a step of U at "
        "each corner of T and jump of the friction, which no potential of finite slope reaches, "
        "and the grid spreads anything so narrow over a cell. Choose the slope with --max-force, "
        "or come closer with more --cells."
    ]


def design_notes(problem: Problem, solution: Solution) -> list[str]:
    engine, notes = solution.engine, []
    if engine.has_walls:
        pass  # nothing runs, forwards or backwards
    elif engine.mass:
        notes += ["This optimum is not an engine: the load pushes it along."] * (solution.power < 0)
    elif problem.objective == "efficiency":
        if solution.stall_force <= 0:
            notes.append("This optimum is not an engine: it holds no load.")
        elif solution.affinity < 0:
            notes.append(
                f"The efficiency is taken at the stall force, {solution.stall_force:.6g}. The "
                f"load of {engine.load:g} is more than that, and drags the particle backwards."
            )
    elif (problem.forward_only or problem.objective == "efficiency-at-load") and at_stall(solution):
        notes.append("This optimum is at stall: the limit of an engine, which does no work.")
    elif solution.affinity < 0 and engine.load >= 0:
        advice = " Ask for forward only to exclude that." * (problem.objective != "current")
        notes.append(f"This optimum is not an engine: it runs backwards.{advice}")
    elif solution.power < 0:
        notes.append("This optimum is not an engine: the load pushes it along.")
    elif solution.affinity < 0:
        notes.append(
            "This optimum lifts its negative load by running backwards, so its current, stall "
            "force and efficiency are negative. Mirror it for those of its own direction."
        )
    notes += [
        f"The best {name} is 0, the least allowed."
        for name, low in zip(("barrier", "load"), problem.limits[0], strict=True)
        if name in problem.over and getattr(engine, name) == 0 == low
    ]
    jumps = len(engine.thermal_energy.jumps()[0])
    if "temperature" in problem.over and jumps > _MANY_JUMPS:
        notes.append(
            f"This profile has {jumps} jumps, and none much simpler came near it. It will be slow "
            "to simulate. If it follows noise in the potential, set a smoothness."
        )
    swamping = 100 * objective_scale(solution, problem.objective) * engine.length
    if problem.smoothness * problem.floor**2 > swamping:
        notes.append(
            f"The penalty outweighs the {in_words(problem.objective)} a hundredfold. The "
            "smoothness has the units of the objective times a length, so it may be too large."
        )
    if problem.fixed_ends and not problem.continuous:
        notes.append(
            "Fixed ends change nothing without a smoothness, since T may jump just inside them."
        )
    return notes
