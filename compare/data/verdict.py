"""Makes the checks of one reading of a user's data, and the verdict on the whole."""

from collections.abc import Iterator

import numpy as np

from analytic.overdamped.stationary import Solution
from compare.checks import Check
from compare.data import wording
from compare.data.assessment import Assessment
from compare.data.averages import Averages
from compare.data.coordinates import ConventionCoordinates
from compare.data.faults import is_suspect, name_faults
from compare.data.fit import ConventionScan, probabilities
from compare.data.local import LocalMotion
from compare.data.motion import Motion
from compare.data.rows import judge_current, judge_density, judge_motion, judged, margin
from compare.data.samples import Histogram, Tracks
from compare.data.step_bias import StepBias, explain_by_step
from compare.data.tolerances import Tolerances
from compare.data.wording import CONVENTION_CHECKS, LABELS, MOTION_CHECKS
from compare.statistics import Verdict, combine
from heatengine import defaults
from heatengine.engine import Engine
from heatengine.shapes.curve import Array

_STATIONARY = ("current", "density")
_SHARE_IN_DENSITY = 0.25
"""Of a step's shift of a, what is allowed to the density's a. More would blur the named ones."""
_VAGUE = 0.3
"""An error of a that leaves every convention open."""


def assess(
    engine: Engine,
    record: Tracks | Histogram,
    averages: Averages,
    motion: Motion | None,
    tolerances: Tolerances,
) -> Assessment:
    jumps = bool(engine.jumps.size)
    groups = motion.moves.groups.shape[0] if motion else len(averages.density)
    z = margin(min(groups, len(averages.density)) if averages.reliable else groups)

    def stationary(solution: Solution, exact: Array) -> Iterator[tuple[str, Check]]:
        if isinstance(record, Tracks) and not engine.has_walls:
            yield "current", judge_current(averages, solution, tolerances.current)
        yield "density", judge_density(averages, exact, tolerances.density)

    solution, exact = probabilities(engine, averages.edges)
    checks = dict(stationary(solution, exact))
    local = LocalMotion.of(motion) if motion else None
    bias = explain_by_step(motion, z) if motion else None
    if motion:
        checks |= judge_motion(motion, local, bias, tolerances)
    faults = name_faults(checks, bias, z)

    scan = ConventionScan.of(engine, averages.edges)
    coordinates = scan.coordinates
    # The density tells the convention only if all else is right, but then it may tell it better:
    # at a jump, a step's bias shifts it half as much.
    sound = not faults.keys() & {"force", "diffusion"}
    by_density = scan.fit(averages.density) if averages.reliable else {}
    named = np.array([coordinates.of(*each) for each in coordinates.named.values()])
    near_a_convention = True
    for axis, name in enumerate(coordinates.names):
        key, found = CONVENTION_CHECKS[name], by_density.get(name)
        by_moves = checks[key].estimate if key in checks else None
        if found and (not by_moves or (sound and (jumps or 2 * found.error < by_moves.error))):
            shift = _SHARE_IN_DENSITY * bias.shifts.get(name, 0) if bias else 0
            allowed = tolerances.allowing_for_step(key, engine, shift)
            checks[key] = judged(float(coordinates.declared[axis]), found, allowed, z)
        if by_moves and not averages.reliable and by_moves.error > _VAGUE:
            del checks[key]
        if key in checks and (found := checks[key].estimate):
            beyond = max(named[:, axis].min() - found.value, found.value - named[:, axis].max())
            near_a_convention &= beyond - z * found.error <= tolerances.convention
    checks = {key: checks[key] for key in LABELS if key in checks}

    stand_ins = _stand_ins(checks, solution, local, bias, tolerances, z)
    deciding = _deciding(checks, stand_ins, z)
    verdict = combine(checks[key].verdict for key in deciding)
    fits = verdict != Verdict.DISAGREE or (
        near_a_convention
        and all(checks[key].verdict != Verdict.DISAGREE for key in MOTION_CHECKS if key in checks)
        and any(
            all(found.verdict != Verdict.DISAGREE for _, found in stationary(*member))
            for member in zip(scan.solutions, scan.probability, strict=True)
        )
    )
    advice = list(wording.advise(checks, deciding, verdict, list(faults), fits, z))
    if engine.load and "load" in engine.defaulted and verdict != Verdict.AGREE:
        unloaded = dict(stationary(*probabilities(engine.replace(load=0), averages.edges)))
        advice = wording.about_the_load(engine.load, checks, unloaded, advice, z)
    on_motion = []
    if motion:
        on_motion = list(wording.about_the_fit(motion.obstacle, motion.memory, motion.moves.lag))
    return Assessment(
        engine=engine,
        verdict=verdict,
        checks=checks,
        best_a=checks["convention"].estimate if "convention" in checks else None,
        some_convention_fits=fits,
        z=z,
        source=wording.describe(record, averages.burn_in if averages.reliable else None),
        averages=averages,
        by_convention={
            name: np.exp(scan.log_probability(*each)) for name, each in coordinates.named.items()
        },
        exact=exact,
        notes=(*record.notes, *on_motion, *averages.notes, *advice, *engine.notes),
        fit=motion.fit if motion else {},
        faults=faults,
        lag=float(motion.moves.lag * record.interval)
        if motion and isinstance(record, Tracks)
        else None,
        step=bias.step if bias else None,
        local=local,
    )


def _stand_ins(
    checks: dict[str, Check],
    solution: Solution,
    local: LocalMotion | None,
    bias: StepBias | None,
    tolerances: Tolerances,
    z: float,
) -> dict[str, list[str]]:
    """The checks of the moves that may settle an open current or density, if they all agree.

    They cannot vouch for a tolerance that the user has tightened.
    """
    engine, found = solution.engine, {}
    if local is None or (bias and not bias.is_slight):
        return {}
    biased = bias is not None
    if "load" in checks and (load := checks["load"].estimate) and "current" in checks:
        plain = judged(engine.load, load, tolerances.plain("load", engine), z)
        # A current near zero has a tolerance that any scheme's bias reaches.
        slight = abs(solution.current) < solution.current_scale
        excused = biased or slight or not checks["current"].is_resolved(z)
        usual = tolerances.current >= defaults.CHECK_TOLERANCE
        if (biased or plain.verdict == Verdict.AGREE) and excused and usual and local.is_whole:
            found["current"] = ["load", "diffusion"]
    usual = tolerances.density >= defaults.CHECK_DENSITY_TOLERANCE
    if usual and not engine.jumps.size and not checks["density"].is_resolved(z):
        conventions = [CONVENTION_CHECKS[name] for name in ConventionCoordinates(engine).names]
        found["density"] = conventions + [key for key in checks if key not in _STATIONARY]
    return found


def _deciding(checks: dict[str, Check], stand_ins: dict[str, list[str]], z: float) -> list[str]:
    """The checks that make the verdict: current, density, and any other that shows a difference.

    So conventions that are too alike to tell apart leave an `agree` standing.
    """
    agreeing = {key for key, check in checks.items() if check.verdict == Verdict.AGREE}
    deciding = [key for key in checks if key not in _STATIONARY and is_suspect(checks[key], z)]
    for key in (key for key in _STATIONARY if key in checks):
        others = stand_ins.get(key, [key])
        settled = checks[key].verdict == Verdict.INCONCLUSIVE and agreeing.issuperset(others)
        deciding += others if settled else [key]
    return deciding
