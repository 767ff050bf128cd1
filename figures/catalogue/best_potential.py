"""The best potential, as the bound on its force grows."""

from functools import partial

import numpy as np

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from figures.catalogue.chart import Chart, Panel, Series, if_simulated
from figures.catalogue.curves import POSITION, profile_name, setting
from figures.catalogue.sampling import Sampler
from heatengine.engine import Engine
from heatengine.errors import InputError

# Bounds, as multiples of 2·barrier/L, which is the force of a symmetric triangle.
_DRAWN = (1, 1.5, 2.5, 5, 10)
_BETWEEN = (1.1, 1.25, 1.75, 2, 3, 3.75, 6.25, 8)
_CELLS = 400


def best_potential(engine: Engine, sampler: Sampler) -> Chart:
    if engine.barrier == 0:
        raise InputError("Its bounds on the force are multiples of the barrier, which is 0.")
    unit = 2 * engine.barrier / engine.length
    optima = {
        ratio: optimize(engine, over="potential", max_force=ratio * unit, cells=_CELLS)
        for ratio in sorted(_DRAWN + _BETWEEN)
    }
    forces, values = unit * np.array(list(optima)), [best.value for best in optima.values()]
    shapes, currents = [], [Series("", forces, values)]
    measure = partial(sampler.current, height=max(values))
    for ratio in _DRAWN:
        best, label = optima[ratio], f"F = {ratio * unit:.3g}"
        shapes.append(Series(label, engine.fraction(best.potential.x), best.potential.values))
        currents += sampler.points(label, {ratio * unit: best.engine}, measure)
    given = [solve(engine).current] * 2
    currents.append(
        Series(f"{engine.potential.name}, as given", forces[[0, -1]], given, kind="limit")
    )
    panels = [
        Panel("best potential", POSITION, "potential, without the load", shapes),
        Panel("its current", "largest force $F$", "current $J$", currents),
    ]
    points = if_simulated(currents, ", with simulated points")
    caption = (
        f"(a) The potential that gives the {profile_name(engine)} profile the most current, if its "
        f"slope may not exceed F. (b) That current{points}. "
    )
    stopped = [f"{ratio * unit:.3g}" for ratio, best in optima.items() if not best.converged]
    notes = (f"The search did not converge at F = {', '.join(stopped)}.",) if stopped else ()
    return Chart("potential", caption + setting(engine), engine, panels, ordered=True, notes=notes)
