"""Cuts the ring into panels on each of which 1/T, γ, U′/T and e^Φ are polynomials to rounding."""

from dataclasses import dataclass

import numpy as np

from analytic.quadrature import Rule, gauss, interpolate
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

EPSILON = float(np.finfo(float).eps)
LARGEST_ACTION = 1e6
"""The limit on ∮|U′|/T dx. Time and memory grow in proportion to it, and so does rounding."""

_FEWEST_PANELS = 32
_SPARE_NODES = 12_000_000
_NODES_PER_KNOT = 24


@dataclass(frozen=True, eq=False)
class Panels:
    """The engine at the Gauss nodes, one row a panel. Positions are fractions s = x/L."""

    rule: Rule
    edges: Array
    widths: Array
    nodes: Array
    temperature: Array  # the thermal energy k_B T
    slope: Array  # dU/ds, load included
    friction: Array | float  # a number if it is uniform

    def each(self, values: Array) -> Array:
        """∫ values ds over each panel."""
        return values.dot(self.rule.weights) * self.widths

    def integral(self, values: Array) -> float:
        """∮ values ds."""
        return float(np.add.reduce(self.each(values), None))

    def running(self, values: Array) -> Array:
        """∫ values ds from 0 to each node."""
        within = (values @ self.rule.head) * self.widths[:, None]
        return within + running_sum(self.each(values))[:-1, None]

    def between(self, values: Array, points: Array) -> Array:
        """∫ values ds from each of these fractions to the next. They must hold every edge."""
        within = (values @ self.rule.head) * self.widths[:, None]
        stops = interpolate(self.edges, within, points[1:], "left")
        return stops - interpolate(self.edges, within, points[:-1])


def running_sum(terms: Array) -> Array:
    """0, then the partial sums, in extended precision: equal terms would all round one way."""
    sums = np.zeros(len(terms) + 1)
    sums[1:] = terms.cumsum(dtype=np.longdouble)
    return sums


def even_edges(bins: int) -> Array:
    """The first cut of the ring, which includes the edges of that many equal bins."""
    count = bins * -(-_FEWEST_PANELS // bins)
    return np.arange(count + 1) / count


def cut(engine: Engine, edges: Array, orders: tuple[int, ...] = ()) -> Panels:
    """Panels that end at the given fractions and at every knot, split until they are resolved."""
    edges = np.concatenate((edges, engine.knots))
    edges.sort()
    edges = np.concatenate((edges[:1], edges[1:][edges[1:] > edges[:-1]]))
    # The rows of a long table are short panels already, and need few nodes each.
    usual = (16,) if len(edges) < 500 else (8, 16) if len(edges) < 50_000 else (4, 8, 16)
    for order in orders or usual:
        panels = on_edges(engine, gauss(order), edges)
        parts = _parts_needed(engine, panels)
        if parts.sum() < 2 * parts.size:
            break
    return refine(engine, panels, parts)


def refine(engine: Engine, panels: Panels, parts: Array) -> Panels:
    """Split each panel into its number of equal parts, and go on until all are resolved."""
    while parts.max() > 1:
        knots = 2 * len(engine.knots)
        if parts.sum() * panels.rule.order > _SPARE_NODES + _NODES_PER_KNOT * knots:
            place = engine.position(panels.edges[parts.argmax()])
            raise InputError(
                f"The potential, temperature or friction is too rough to integrate, as at x = "
                f"{place:.6g}. Smooth it, or declare its break points."
            )
        counts = parts.astype(np.intp)
        parent = np.repeat(np.arange(len(counts)), counts)
        place_in_parent = np.arange(len(parent)) - (counts.cumsum() - counts)[parent]
        starts = panels.edges[parent] + (panels.widths / parts)[parent] * place_in_parent
        panels = on_edges(engine, panels.rule, np.append(starts, 1.0))
        parts = _parts_needed(engine, panels)
    return panels


def parts_for(panels: Panels, roughness: Array, noise: Array | float) -> Array:
    """Into how many parts to split each panel, for a function of this relative roughness."""
    # Positions are rounded too, so a very narrow panel can never look smooth.
    allowed = panels.rule.tolerance + noise + 16 * EPSILON / panels.widths
    excess = roughness / allowed
    if excess.max() <= 1:
        return np.ones_like(excess)
    parts = np.clip(np.ceil(excess ** (3 / panels.rule.order / 2)), 2, 8)
    return np.where((excess > 1) & (panels.widths > 64 * EPSILON), parts, 1.0)


def on_edges(engine: Engine, rule: Rule, edges: Array) -> Panels:
    """The engine on just these panels."""
    widths = edges[1:] - edges[:-1]
    nodes = edges[:-1, None] + widths[:, None] * rule.nodes
    if widths.min() < 1e-12:
        # In a sliver a node can round onto the far edge, and so into the next piece.
        nodes = np.minimum(nodes, np.nextafter(edges[1:], 0)[:, None])
    flat = nodes.ravel()
    temperature = engine.thermal_energy.value(flat).reshape(nodes.shape)
    slope = engine.potential_energy.slope(flat).reshape(nodes.shape) + engine.load * engine.length
    if not temperature.min() > 0:
        place = engine.position(flat[temperature.argmin()])
        raise InputError(
            f"The temperature is {temperature.min() / engine.boltzmann:.6g} at x = {place:.6g}, "
            "but temperatures are absolute. Make it positive everywhere."
        )
    curve = engine.friction_curve
    friction = curve.value(flat).reshape(nodes.shape) if engine.friction_varies else curve.maximum
    return Panels(rule, edges, widths, nodes, temperature, slope, friction)


def _parts_needed(engine: Engine, panels: Panels) -> Array:
    rule = panels.rule
    beta = 1 / panels.temperature
    with np.errstate(over="ignore"):
        rate = panels.slope * beta
    steepness = np.abs(rate)
    mean_steepness = steepness @ rule.weights
    action = float(mean_steepness @ panels.widths)
    if not action <= LARGEST_ACTION:
        refusal = (
            f"The potential and load rise and fall by {action:.3g} k_B T in one period, and the "
            f"exact solver's limit is {LARGEST_ACTION:.0e}. Check that barrier, load × length and "
            "boltzmann × temperature are in the same unit of energy."
        )
        raise InputError(" ".join([refusal, *engine.notes]))
    mean_beta = beta @ rule.weights
    roughness = np.maximum(
        rule.roughness(beta) / mean_beta, rule.roughness(rate) / (1 + mean_steepness)
    )
    if isinstance(panels.friction, np.ndarray):
        for values in (panels.friction, 1 / panels.friction):
            roughness = np.maximum(roughness, rule.roughness(values) / (values @ rule.weights))
    # A cold spot computed as a difference of hot numbers carries their rounding.
    noise = np.minimum(8 * EPSILON * panels.temperature.max() * mean_beta, 1e-6)
    steep = np.ceil(mean_steepness * panels.widths / rule.span)
    steep = np.where(panels.widths > 4 * EPSILON * steep, steep, 1.0)
    return np.maximum(parts_for(panels, roughness, noise), steep)
