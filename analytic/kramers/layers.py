"""Panels that shrink towards each jump and kink, to resolve the kinetic boundary layer there."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic.panels import Panels, cut
from heatengine.engine import Engine
from heatengine.shapes.curve import Array, Curve

_GROWTH = 3.0
_NARROWEST = 0.02
"""Beside a jump of order one, in units of the distance √(mT)/γ over which a velocity is kept."""
_FEWEST_PANELS = 12


def graded_panels(engine: Engine, steps: ArrayLike = ()) -> Panels:
    """Panels that resolve the engine's curves, and the layers beside knots and these `steps`."""
    knots = np.union1d(engine.knots, steps)
    gaps = np.diff(knots)
    narrowest = _narrowest(engine, knots, np.isin(knots, steps))
    edges = [np.linspace(0, 1, _FEWEST_PANELS + 1)]
    for side, starts, width in ((1, knots[:-1], narrowest[:-1]), (-1, knots[1:], narrowest[1:])):
        reach = np.minimum(gaps / 2, 1 / _FEWEST_PANELS)
        while (inside := width < 0.7 * reach).any():
            edges.append((starts + side * width)[inside])
            width = width * _GROWTH
    # A sliver beside a knot would only add rounding.
    after = knots.searchsorted(edges[0]).clip(1)
    clear = np.minimum(edges[0] - knots[after - 1], knots[after] - edges[0]) > 0.01
    edges[0] = edges[0][clear]
    return cut(engine, np.concatenate(edges), orders=(8,))


def _narrowest(engine: Engine, knots: Array, is_step: NDArray[np.bool_]) -> Array:
    """The width of the panels beside each knot. A weak layer need not be resolved as finely."""
    temperature = _limits(engine, engine.thermal_energy, knots)
    friction = _limits(engine, engine.friction_curve, knots)
    force = _limits(engine, engine.potential_energy, knots, engine.load * engine.length)
    gradient = _limits(engine, engine.thermal_energy, knots, 0.0)
    coldest = temperature.min(axis=0)
    layer = np.sqrt(engine.mass * coldest) / (friction.max(axis=0) * engine.length)
    # A fast particle that barely rubs still turns round within T/|U′|.
    layer = np.minimum(layer, coldest / np.maximum(np.abs(force).max(axis=0), coldest))
    strength = np.ptp(np.log(temperature), axis=0) + np.ptp(np.log(friction), axis=0)
    strength += 0.1 * is_step + layer * np.ptp(force, axis=0) / coldest
    # The heat that is conducted, which goes as T′, must change over within the layer.
    strength += 0.1 * np.ptp(gradient, axis=0) / (coldest + np.abs(gradient).max(axis=0))
    return np.asarray(np.maximum(_NARROWEST * layer / strength.clip(1e-12, 1), 1e-10))


def _limits(engine: Engine, curve: Curve, knots: Array, tilt: float | None = None) -> Array:
    """The curve before and after each knot, or its slope plus `tilt`. A wall is a mirror."""
    read = curve.value if tilt is None else curve.slope
    before, after = read(knots, "left") + (tilt or 0), read(knots, "right") + (tilt or 0)
    mirror = 1 if tilt is None else -1
    ends = (mirror * after[0], mirror * before[-1]) if engine.has_walls else (before[-1], after[0])
    before[0], after[-1] = ends
    return np.array([before, after])
