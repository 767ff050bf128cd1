"""What a convention study says of an engine's mass."""

from compare.studies.convention_scan import ConventionScan
from compare.studies.inertia import Inertia
from compare.studies.places import MASS, is_isothermal, label
from heatengine.defaults import DENSITY_TOLERANCE, TOLERANCE


def answer_with_mass(study: ConventionScan) -> str:
    """Which overdamped convention is the nearest, and how near it is."""
    engine, nearest, own = study.engine, study.nearest, study.states[MASS]
    which = f"The overdamped one with the nearest density is {label(nearest)}"
    if is_isothermal(engine) and not engine.friction_varies:
        which = "The overdamped ones are all the same here"
    gaps = f"{study.density_distance(nearest, MASS):.2g} away in total variation"
    if own.current:
        gaps += (
            f", with a current of {study.states[nearest].current:.4g} where the engine has "
            f"{own.current:.4g}"
        )
    return f"With a mass of {engine.mass:g} no convention is needed. {which}, {gaps}."


def approach_notes(study: ConventionScan, inertia: Inertia) -> list[str]:
    """Whether the mass can be left out, and how fast the limit is reached."""
    engine, negligible = study.engine, inertia.negligible_mass
    judged, within = "the density", f"{DENSITY_TOLERANCE:g} in the density"
    if not engine.has_walls:
        judged, within = f"the current and {judged}", f"{TOLERANCE:.1%} in the current and {within}"
    near = f"The physical convention is right to {within}"
    if negligible == engine.mass:
        notes = [f"For {judged}, this mass can be left out. {near}."]
    else:
        where = f"from a mass of {negligible:g} down" if negligible else "at none of these masses"
        notes = [f"This mass cannot be left out. {near} {where}."]
        if engine.jumps.size:
            notes[0] += " Where the temperature or friction jumps, the gap shrinks only as √mass."
    if study.nearest != study.physical:
        notes.append(
            f"At this mass {label(study.nearest)} is the nearest, but as the mass shrinks the "
            "engine tends to the physical convention."
        )
    if not is_isothermal(engine):
        notes.append(
            f"The engine takes in heat at the rate {study.states[MASS].heat_in:.4g}, against "
            f"{inertia.limit.heat_in:.4g} without its mass. No convention has the heat that "
            "kinetic energy carries from hot to cold, and that does not vanish with the mass."
        )
    if inertia.refusal:
        notes.append(f"The list of masses ends early. {inertia.refusal}")
    return notes
