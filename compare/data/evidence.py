"""Everything that is measured in a user's data, before any of it is judged."""

from analytic.kinetics.generator import Cells
from analytic.kinetics.relaxation import slowest_rate
from analytic.overdamped.stationary import solve
from compare.data.averages import Averages, average_tracks
from compare.data.motion import Motion, measure_motion
from compare.data.samples import Tracks
from compare.data.scales import (
    refuse_copies,
    require_matching_domain,
    require_matching_scales,
    rounding_of,
)
from compare.data.transitions import CellPaths
from compare.data.winding import Winding
from heatengine.engine import Engine
from heatengine.results import Progress


def measure(
    data: Tracks, engine: Engine, bins: int, burn_in: float | None, progress: Progress
) -> tuple[Averages, Motion | None]:
    """The stationary averages, and the moves. Those need no burn-in, but obey one that is given."""
    # The data may be in any convention, so allow for the slower of the two extremes.
    extremes = [engine.frozen().in_convention(a) for a in (0.0, 1.0)]
    extremes += [engine] * engine.friction_varies
    speed = max(abs(solve(each).velocity) for each in extremes)
    require_matching_domain(data, engine)
    rounding = rounding_of(data, engine.length, bins)
    require_matching_scales(data, engine, speed)
    refuse_copies(data, engine.length)

    progress(0.2, "fitting the moves")
    solution = solve(engine)
    paths = CellPaths.of(data, solution, rounding, burn_in or 0)
    motion = measure_motion(paths, solution, rounding)

    progress(0.7, "averaging the trajectories")
    generators = [Cells(each, paths.edges).generator() for each in extremes]
    # A rate that rounding hides is NaN, and is slower than any record.
    slowest = min(rate if rate > 0 else 1e-100 for rate in map(slowest_rate, generators))
    winding = Winding.of(data, engine, speed)
    return average_tracks(data, engine, bins, burn_in, 1 / slowest, winding, rounding), motion
