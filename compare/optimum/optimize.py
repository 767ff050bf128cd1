"""`optimize`: find the best design, and confirm it by simulation if asked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from analytic.design import optimize as exact
from analytic.design.optimum import Optimum
from compare.optimum.confirm import confirm
from compare.optimum.confirmation import Confirmation
from compare.statistics import Verdict
from heatengine.checks import positive, share
from heatengine.defaults import TOLERANCE
from heatengine.engine import Engine, require_engine
from heatengine.errors import Interrupted
from heatengine.results import Progress, Summary
from sde.limits import thread_count
from sde.seeds import resolve_seed


@dataclass(frozen=True, eq=False)
class ValidatedOptimum(Optimum, kind="validated-optimum"):
    """An optimum, and what simulation says of it."""

    validation: Confirmation = field(repr=False)

    @property
    def verdict(self) -> Verdict:
        return self.validation.verdict

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "validation": self.validation.to_dict()}

    def summary(self) -> Summary:
        found, confirmed = super().summary(), self.validation.summary()
        return Summary(
            f"{found.headline}. {confirmed.headline}",
            [*found.grids, *confirmed.grids],
            [*found.notes, *confirmed.notes],
        )


def optimize(
    engine: Engine,
    objective: str = "current",
    over: str | Sequence[str] = ("temperature",),
    *,
    smoothness: float = 0.0,
    fixed_ends: bool = False,
    monotone: bool = False,
    max_gradient: float | None = None,
    max_force: float | None = None,
    forward_only: bool = False,
    cells: int = exact.DEFAULT_CELLS,
    hot: float | None = None,
    cold: float | None = None,
    validate: bool = False,
    tolerance: float = TOLERANCE,
    max_seconds: float = 30,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Maximise `objective` less `smoothness` × ∫(∂ ln T/∂x)² dx, over the variables in `over`.

    Args:
        engine: The design to start from. Whatever is not in `over` stays as it is there.
        objective: efficiency (at stall), efficiency-at-load, current, power, entropy-production or
            shannon-entropy. With a mass: current, power or efficiency-at-load.
        over: Any of temperature, potential (its shape), barrier and load, as a list or separated
            by commas. With a mass, only barrier and load.
        smoothness: The weight μ of the penalty on a temperature's gradient.
        fixed_ends: Whether T(0) = hot and T(L) = cold.
        monotone: Whether T may only fall along x.
        max_gradient: The largest |∂T/∂x|. It holds all round the ring, unless `fixed_ends` or
            `monotone` needs a jump from x = L back to 0.
        max_force: The largest slope of the potential, without the load, if its shape varies.
        forward_only: Whether to exclude designs with a negative affinity.
        cells: The number of cells in the search's grid.
        hot: The upper bound on T(x), by default the engine's.
        cold: The lower bound on T(x), by default the engine's.
        validate: Whether to simulate the optimum and its neighbours.
        tolerance: With `validate`, the relative difference or gain that counts.
        max_seconds: With `validate`, the time for each design.
        seed: With `validate`, repeats a run. By default one is drawn, and kept in the result.
        threads: With `validate`, the number of threads, by default one for each core.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The best design and its value. With `validate` it has a `verdict` and a `validation` too.
    """
    # Checked even without `validate`, and before the search has taken any time.
    tolerance, max_seconds = share("tolerance", tolerance), positive("max_seconds", max_seconds)
    seed, threads = resolve_seed(seed), thread_count(threads)
    require_engine(engine)
    found = exact.optimize(
        engine,
        objective,
        over,
        smoothness,
        fixed_ends,
        monotone,
        forward_only,
        cells,
        hot,
        cold,
        progress,
        max_force,
        max_gradient,
    )
    if not validate:
        return found
    try:
        confirmation = confirm(
            found.problem,
            found.engine,
            tolerance=tolerance,
            max_seconds=max_seconds,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    except KeyboardInterrupt:
        raise Interrupted(found) from None
    return ValidatedOptimum(**vars(found), validation=confirmation)
