"""`optimize`: find the best design, and confirm it by simulation if asked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from analytic.design import optimize as exact
from analytic.design.optimum import Optimum
from compare.statistics import Verdict
from heatengine.checks import positive, share
from heatengine.defaults import TOLERANCE
from heatengine.engine import Engine, require_engine
from heatengine.errors import Interrupted
from heatengine.results import Progress, Summary
from sde.limits import thread_count
from sde.seeds import resolve_seed

if TYPE_CHECKING:
    from compare.optimum.confirmation import Confirmation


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

    `objective` is efficiency, current, power, entropy-production or shannon-entropy, and `over`
    any of temperature, barrier and load. T(x) stays between `cold` and `hot`, which default to the
    engine's. `fixed_ends` asks for T(0) = hot and T(L) = cold, `monotone` for a T that never
    rises, and `forward_only` for an affinity that is not negative.

    With `validate`, the optimum and its neighbours are simulated, each for at most `max_seconds`,
    and the result has a `.verdict` and a `.validation`. Only that part uses `seed` and `threads`.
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
    )
    if not validate:
        return found
    try:
        from compare.optimum.confirmation import confirm  # loads the simulator's compiler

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
