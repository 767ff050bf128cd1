"""The heat that an engine exchanges, by place and by bath.

All stretches at one constant temperature are one bath, whose heat is netted. Where the temperature
varies, each place is a bath of its own.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatengine.engine import Engine
from heatengine.shapes.curve import ROUNDING, Array, Curve, Index

_PROBES = (0.137, 0.5, 0.781)


class Bath(NamedTuple):
    """All the stretches at one constant temperature.

    Attributes:
        temperature: In the engine's unit of temperature.
        heat: The net heat that it gives the particle per unit time.
    """

    temperature: float
    heat: float


@dataclass(frozen=True, eq=False)
class HeatBalance:
    """Heats per unit time, counted positive from the bath to the particle."""

    taken: float
    given: float
    by_bin: Array
    baths: tuple[Bath, ...]
    pumped: bool  # whether heat is taken at a lower mean temperature than it is given at
    edges: Array
    is_source: NDArray[np.bool_]  # whether the bath between each two edges gives heat

    def sign(self, s: Array) -> Array:
        """1 at the fractions whose bath gives heat, and else 0."""
        return self.is_source[self.edges[1:-1].searchsorted(s, "right")].astype(float)


def heat_balance(
    engine: Engine, edges: Array, between: Callable[[Array], Array], bins: int
) -> HeatBalance:
    """Sum the heats that `between` gives from each of an array of fractions to the next.

    `edges` must hold the knots, and every fraction at which the heat changes sign.
    """
    bin_edges = np.arange(bins + 1) / bins
    edges = np.sort(np.concatenate((edges, bin_edges)))
    edges = np.concatenate((edges[:1], edges[1:][edges[1:] > edges[:-1]]))
    flows = between(edges)
    thermal, middles = engine.thermal_energy, (edges[:-1] + edges[1:]) / 2
    piece = thermal.knots[1:-1].searchsorted(middles, "right")
    levels, bath_of_piece = _constant_temperatures(thermal)
    bath = bath_of_piece[piece]
    in_bath = bath < len(levels)
    netted = np.bincount(bath, flows, len(levels) + 1)
    net = np.concatenate((netted[:-1], flows[~in_bath]))
    temperature = np.concatenate((levels, thermal.value_in(middles, piece)[~in_bath]))
    gains, losses = np.maximum(net, 0), np.maximum(-net, 0)
    taken, given = float(gains.sum()), float(losses.sum())
    lift = (losses / given - gains / taken) @ temperature if taken and given else 0.0
    return HeatBalance(
        taken + 0.0,  # adding 0 turns −0 into 0
        given + 0.0,
        by_bin=np.add.reduceat(flows, edges.searchsorted(bin_edges[:-1])) + 0.0,
        baths=tuple(map(Bath, (levels / engine.boltzmann).tolist(), netted.tolist())),
        # The mean temperatures are midpoint sums, so a tie needs a margin.
        pumped=bool(lift > 1e-3 * (thermal.maximum - thermal.minimum) > 0),
        edges=edges,
        is_source=np.where(in_bath, netted[bath], flows) > 0,
    )


def _constant_temperatures(curve: Curve) -> tuple[Array, Index]:
    """The baths' k_B T from hot to cold, and each piece's bath, or one past the last."""
    knots, (starts, stops) = curve.knots, curve.ends
    constant = np.abs(stops - starts) <= ROUNDING * starts
    for probe in () if curve.is_linear else _PROBES:
        if constant.any():
            inside = knots[:-1] + (knots[1:] - knots[:-1]) * probe
            values = curve.value_in(inside, np.arange(len(starts)))
            constant &= np.abs(values - starts) <= ROUNDING * starts
    found = np.sort(starts[constant])[::-1]
    levels = found[np.concatenate(([np.inf], found[:-1])) > found * (1 + 10 * ROUNDING)]
    bath = (-levels).searchsorted(-starts, "right") - 1
    return levels, np.where(constant, bath, len(levels))
