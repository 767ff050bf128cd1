"""Names what is wrong with a simulation, from the checks of its moves."""

from collections.abc import Iterator

from compare.checks import Check
from compare.data.step_bias import StepBias
from compare.statistics import Verdict

_BLAMED = 0.75


def is_suspect(check: Check | None, z: float) -> bool:
    """Whether it is off by more than noise, and not surely inside its tolerance."""
    return check is not None and check.verdict != Verdict.AGREE and check.is_resolved(z)


def _is_faulty(check: Check | None, z: float) -> bool:
    """A suspect is not blamed while its own value is well inside the tolerance."""
    if check is None or not is_suspect(check, z):
        return False
    return abs((check.value or 0) - check.exact) > _BLAMED * (check.tolerance or 0)


def name_faults(checks: dict[str, Check], bias: StepBias | None, z: float) -> dict[str, str]:
    """Each fault by its name in `Assessment.faults`, with a clause that states it."""
    if bias and bias.explains_load:
        off = not bias.is_slight or any(
            check.verdict == Verdict.DISAGREE if key == "current" else is_suspect(check, z)
            for key, check in checks.items()
        )
        clause = f"the differences are those of an Euler–Maruyama step of about {bias.step:.1g}"
        return {"step": clause} if off else {}
    # The factors mean nothing if the shapes that they scale are wrong.
    if shapes := dict(_of_shapes(checks, z)):
        return shapes
    faults = dict(_of_scales(checks.get("force"), checks.get("diffusion"), z))
    if (load := checks.get("load")) and (found := load.estimate) and _is_faulty(load, z):
        # Only load/γ shows in the moves.
        expected = load.exact * (checks["diffusion"].value or 1 if "friction" in faults else 1)
        reach = z * found.error + (load.tolerance or 0) / 4
        if "friction" in faults and abs(found.value - expected) <= reach + abs(expected) / 10:
            pass
        elif abs(found.value) <= reach and abs(found.value) < abs(found.value - expected):
            faults["load"] = f"these data have no load ({found})"
        elif abs(found.value + expected) <= reach + abs(expected) / 10:
            faults["load"] = f"the load has the wrong sign ({found})"
        else:
            faults["load"] = f"the load is {found}, and not {load.exact:.3g}"
    return faults


def _of_shapes(checks: dict[str, Check], z: float) -> Iterator[tuple[str, str]]:
    wrong = {key for key, check in checks.items() if check.verdict == Verdict.DISAGREE}
    # No scheme has an a far outside 0 to 1: it stands for a force in the shape of T′.
    if "convention" in wrong and (a := checks["convention"].estimate):
        wrong |= {"force_shape"} if abs(a.value - 0.5) - z * a.error > 1.5 else set()
    for key, what in ("diffusion_shape", "diffusivity"), ("force_shape", "drift"):
        if key in wrong:
            yield key, f"the {what} has another shape along x than the declared"


def _of_scales(force: Check | None, diffusion: Check | None, z: float) -> Iterator[tuple[str, str]]:
    if diffusion is None or (spread := diffusion.estimate) is None:
        return
    pull = force.estimate if force else None
    if force and pull and (_is_faulty(diffusion, z) or _is_faulty(force, z)):
        apart = abs(pull.value - spread.value)
        near = apart <= z * pull.error + (force.tolerance or 0) * spread.value * 0.75
        # Both must be off, and closer to each other than either is to 1.
        if (
            near
            and force.is_resolved(z)
            and apart < min(abs(pull.value - 1), abs(spread.value - 1))
        ):
            change = 1 / spread.value - 1
            friction = f"{abs(change):.0%} {'higher' if change > 0 else 'lower'}"
            if not -0.5 < change < 1:
                friction = f"{1 + change:.3g} times the declared"
            yield (
                "friction",
                f"force and diffusion are both {spread.value:.2f} times the declared: "
                f"the friction is {friction}",
            )
            return
    if _is_faulty(diffusion, z):
        right = force is not None and force.verdict == Verdict.AGREE
        yield "diffusion", f"diffusion is {spread} times the declared" + "; force is right" * right
    if _is_faulty(force, z):
        right = diffusion.verdict == Verdict.AGREE
        yield "force", f"force is {pull} times the declared" + "; diffusion is right" * right
