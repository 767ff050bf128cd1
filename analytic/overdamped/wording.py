"""A `Solution` in words."""

import math
from typing import Any

from heatengine.results import Summary, TextTable

Solved = Any
"""A `Solution`, which cannot be named here since its module imports this one."""

OBSERVABLES = {
    "current": "net turns per unit time, J",
    "velocity": "J × length",
    "affinity": "A = −∮U′/T dx, in k_B per turn",
    "resistance": "R in J = (1 − e^−A)/(γR)",
    "stall_force": "the load at which J = 0",
    "efficiency": "work over the climb of U, at stall",
    "power": "load × velocity",
    "entropy_production": "J² ∮γ dx/(PT), in k_B per time",
    "entropy_extraction": "entropy passed to the baths",
    "shannon_entropy": "−∮P ln P dx",
    "diffusion": "effective diffusion coefficient",
}
_HEATS = {
    "heat_in": "taken from the baths, per time",
    "heat_out": "given to the baths, per time",
    "efficiency_at_load": "power over heat in",
    "coefficient_of_performance": "heat in over the power spent",
}
_WITH_MASS = OBSERVABLES | {"entropy_production": "−∮ heat/T, in k_B per time"}
_MOST_BATHS_SHOWN = 8


def summarise(solution: Solved) -> Summary:
    engine = solution.engine
    meanings = (_WITH_MASS if engine.mass else OBSERVABLES) | _HEATS
    if engine.has_walls:
        leak = ("entropy_production", "heat_in", "heat_out") if engine.mass else ()
        meanings = {name: meanings[name] for name in ("current", "shannon_entropy", *leak)}
    rows = [
        (name.replace("_", " "), _number(solution, value, _size(solution, name)), meaning)
        for name, meaning in meanings.items()
        if (value := getattr(solution, name)) is not None and not math.isnan(value)
    ]
    grids = [TextTable("Exact stationary state", ("quantity", "value", "meaning"), rows)]
    if solution.heat_in and 0 < len(solution.baths) <= _MOST_BATHS_SHOWN:
        baths = [(f"{t:.6g}", _number(solution, heat)) for t, heat in solution.baths]
        grids.append(TextTable("Baths", ("temperature", "heat taken from it"), baths))
    if engine.has_walls:
        notes = [
            "Between walls no current flows, so there is no stall force, efficiency or power. "
            "The result is the density: see --json or --output."
        ]
    else:
        notes = [*([] if engine.mass else _overdamped_notes(solution)), *_mode_notes(solution)]
    notes += _inertial_notes(solution) if engine.mass else []
    return Summary(engine.describe(), grids, [*engine.notes, *notes])


def _size(solution: Solved, name: str) -> float:
    """What the quantity's error is a share of, if that is not the quantity itself."""
    engine = solution.engine
    per_turn = {"current": 1, "velocity": engine.length, "power": engine.load * engine.length}
    if name == "shannon_entropy":
        return 1.0
    return float(abs(per_turn.get(name, 0) * solution.current_scale))


def _number(solution: Solved, value: float, size: float = 0) -> str:
    """With a mass, only the digits that the accuracy supports."""
    if not solution.engine.mass:
        return f"{value:.10g}"
    if error := solution.accuracy * max(size, abs(value)):
        value = round(value, -math.floor(math.log10(error)))
    return f"{value + 0.0:.10g}"


def _inertial_notes(solution: Solved) -> list[str]:
    engine, kinetic = solution.engine, solution.kinetic_temperature
    notes = [
        f"From the Kramers equation, to about {solution.accuracy:.0e}. Over the bins, the kinetic "
        f"temperature m⟨v²⟩/k_B runs from {kinetic.min():.4g} to {kinetic.max():.4g}."
    ]
    if not engine.has_walls:
        notes.append(
            "The affinity, the resistance, the stall force and the efficiency at stall come from "
            "formulas that hold only without a mass, and are left out."
        )
    return notes


def _mode_notes(solution: Solved) -> list[str]:
    thermal, baths = solution.engine.thermal_energy, solution.baths
    carnot = 1 - thermal.minimum / thermal.maximum
    limit = "Carnot's limit between its hottest and coldest places is"
    if solution.mode == "engine":
        return [f"It runs as an engine. {limit} {carnot:.4g}."]
    if solution.mode == "refrigerator":
        two_baths = len(baths) == 2 and math.isclose(baths[1].heat, solution.heat_in)
        return ["It runs as a refrigerator." + f" {limit} {1 / carnot - 1:.4g}." * two_baths]
    if not solution.heat_out:
        return []
    return ["It is neither an engine nor a refrigerator: it does no work, and pumps no heat."]


def _overdamped_notes(solution: Solved) -> list[str]:
    notes = ["The γ in γR is the mean friction."] * solution.engine.friction_varies
    if solution.affinity == 0:
        notes.append("The affinity is zero, so no current flows.")
    elif solution.stall_force < 0:
        notes.append(
            "Without a load this engine runs backwards, so its stall force and efficiency are "
            "negative. Mirror it to get the efficiency of its own direction."
        )
    elif solution.affinity < 0:
        notes.append("The load exceeds the stall force, and drags the particle backwards.")
    if math.isinf(solution.resistance):
        notes.append(
            f"The resistance is e^{solution.log_resistance:.6g}, too large for floating point."
        )
    if solution.current == 0 and solution.affinity != 0:
        notes.append("The current is not zero, but is too small for floating point.")
    return notes
