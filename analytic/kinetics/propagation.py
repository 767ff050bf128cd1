"""The density and the moments of the move at any time, from their Laplace transforms.

The transforms are inverted along a line to the right of 0, with Euler's summation (Abate and
Whitt). Talbot's contour needs fewer nodes, but it bends into the left half plane, and fails there
when the drift dominates.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.kinetics.generator import Generator, Solver, require_overdamped
from analytic.kinetics.grids import coarse_edges, richardson
from analytic.kinetics.start import Start
from analytic.overdamped.results import Density
from analytic.overdamped.stationary import solve
from analytic.panels import cut, even_edges
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

WORST_ACCURACY = 1e-3

_ABSCISSA = 11.0
"""Re z·t. The inversion errs by e^(−2 × this), and rounding grows by e^this."""
_AVERAGED_TERMS = 13
_FEWEST_TERMS = 20
_MOST_WORK = 4e7
"""Cells times nodes."""
_MOST_AT_ONCE = 200_000
_SHORTEST_MOVE = 1e-8


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The exact state at one time.

    Attributes:
        time: The time since the start.
        mean_move: ⟨x(t) − x(0)⟩. On a ring x is unwrapped, so whole turns count.
        variance_of_move: The variance of x(t) − x(0).
        density: The `edges` of equal bins, and the `probability` of each. On a ring it is wrapped.
        accuracy: An estimate of the largest error: in a bin's probability, in the variance as a
            share of it, and in the mean as a share of the root mean square move.
    """

    time: float
    mean_move: float
    variance_of_move: float
    density: Density
    accuracy: float

    def to_dict(self) -> dict[str, Any]:
        """The attributes in plain Python types."""
        bins = {name: values.tolist() for name, values in vars(self.density).items()}
        return {**vars(self), "density": bins}


def snapshot(engine: Engine, start: Start, time: float, bins: int) -> Snapshot:
    """The state at one time, on cells that are chosen for it."""
    fractions = np.arange(bins + 1) / bins
    if time == 0:
        density = Density(engine.position(fractions), start.probability(fractions))
        return Snapshot(0.0, 0.0, 0.0, density, 0.0)
    weights = _euler_weights(_terms_needed(engine, time))

    def state(generator: Generator) -> Array:
        probability, *moments = _propagate(generator, start, time, weights)
        below = np.interp(fractions, generator.edges, np.append(0, probability.cumsum()))
        return np.concatenate((moments, np.diff(below)))

    def size(found: Array) -> Array:
        return np.concatenate(([np.sqrt(found[0] ** 2 + abs(found[1])), abs(found[1])], [1] * bins))

    edges = coarse_edges(engine, (fractions, *_round_the_start(engine, start, time)))
    with np.errstate(all="ignore"):
        found, change = richardson(engine, edges, state, size, _MOST_WORK / weights.size)
    if not change < WORST_ACCURACY:
        raise InputError(
            f"At time {time:g} the exact density cannot be found to {WORST_ACCURACY:g}: the "
            "landscape is too steep, the bins too many, or the time too far from the engine's own. "
            "Use fewer bins or a lower landscape, or `solve` for the state in the long run."
        )
    probability = found[2:].clip(0)
    density = Density(engine.position(fractions), probability / probability.sum())
    mean, variance = float(found[0]) * engine.length, float(found[1]) * engine.length**2
    return Snapshot(time, mean, variance, density, max(change, 1e-9))


def mean_squared_move(engine: Engine, times: Iterable[float], start: Any = None) -> Array:
    """⟨(x(t) − x(0))²⟩ from a position or a density, or by default in the stationary state.

    It is NaN at a time for which it cannot be found.
    """
    require_overdamped(engine, "the exact displacement")
    initial = Start.of(engine, solve(engine, bins=4096).density if start is None else start)

    def at(time: float) -> float:
        try:
            state = snapshot(engine, initial, time, bins=1)
        except InputError:
            return math.nan
        return state.mean_move**2 + state.variance_of_move

    return np.array([at(float(time)) for time in times])


def _round_the_start(engine: Engine, start: Start, time: float) -> list[Array]:
    """Edges that crowd where the start is abrupt, down to the width of a typical move."""
    diffusivity = engine.thermal_energy.minimum / engine.friction_curve.maximum
    move = math.sqrt(2 * diffusivity * time) / engine.length
    if move < _SHORTEST_MOVE:
        least = 0.6 * (_SHORTEST_MOVE * engine.length) ** 2 / diffusivity
        raise InputError(
            f"time is {time:g}, in which a walker moves only {move:.1g} of the length, and that is "
            f"lost in rounding. Give 0, or at least {least:.2g}."
        )
    places = start.sharp_places
    if start.position is None:
        places = np.concatenate((places, engine.jumps[:100], [0, 1] * engine.has_walls))
    steps = math.floor(2.5 * math.asinh(0.1 / move))
    near = np.add.outer(places, move * np.sinh(np.arange(-steps, steps + 1) / 2.5)).ravel()
    near = near.clip(0, 1) if engine.has_walls else near % 1
    return [near, start.quantiles(np.linspace(1e-9, 1 - 1e-9, 33))]


def _terms_needed(engine: Engine, time: float) -> int:
    """Enough to follow the quickest oscillation that has not died out by this time.

    Under a drift v a mode e^(ikx) turns at vk and decays at Dk². Round a ring no mode turns faster
    than affinity/2π times its decay, and a front that slides down Φ is as sharp as √Φ.
    """
    panels = cut(engine, even_edges(1))
    rate = panels.slope / panels.temperature
    sliding = float((rate * panels.slope / panels.friction).max()) * time / engine.length**2
    affinity = 0 if engine.has_walls else abs(panels.integral(rate))
    lasting = affinity + 2 * math.sqrt(panels.integral(np.abs(rate)))
    return _FEWEST_TERMS + math.ceil(min(1.4 * math.sqrt(sliding), lasting))


def _euler_weights(terms: int) -> Array:
    """f(t) = Σ weight × Re F(z)/t, over z·t = abscissa + kπi."""
    binomial = [math.comb(_AVERAGED_TERMS, k) / 2**_AVERAGED_TERMS for k in range(_AVERAGED_TERMS)]
    weights = np.concatenate(([0.5], np.ones(terms), np.cumsum(binomial)[::-1]))
    return weights * (-1.0) ** np.arange(weights.size) * math.exp(_ABSCISSA)


def _transforms(hops: Generator, p: Array, nodes: int) -> Iterator[tuple[Any, Solver, Any]]:
    """For as many nodes at once as memory allows: their numbers, their resolvent, and that of p."""
    for part in np.array_split(np.arange(nodes), min(1 + p.size * nodes // _MOST_AT_ONCE, nodes)):
        loss = np.tile(_ABSCISSA + 1j * np.pi * part, (p.size, 1))
        resolve = hops.resolvent(loss)
        yield part, resolve, resolve(np.broadcast_to(p[:, None], loss.shape))


def _propagate(
    generator: Generator, start: Start, time: float, weights: Array
) -> tuple[Array, float, float]:
    """The probability of each cell, and the mean and variance of the move in periods.

    The move is x + y, where y = turns − x(0) − drift changes only at a cut in the ring, and with
    time. Taking off the drift, and cutting where walkers cross least, keeps both from cancelling.
    """
    hops = generator.in_units_of(time)
    initial, offset = _initial(generator, start)
    source, parts = initial[:, None], _transforms(hops, initial, weights.size)
    lowest = next(parts)
    last, drift = _quietest_link(hops, _ABSCISSA * lowest[2][:, 0].real)
    first = (last + 1) % initial.size
    x = generator.centres + (np.arange(initial.size) < first)
    x = (x - initial @ x)[:, None]
    y = offset[:, None] - x

    def crossings(p: NDArray[Any], power: int) -> NDArray[Any]:
        """The flow over the cut, weighted by its change of y to this power."""
        flow = np.zeros_like(p)
        flow[first] = hops.forward[last] * p[last]
        flow[last] = (-1) ** power * hops.backward[first] * p[first]
        return flow

    found = np.zeros((3, initial.size))  # ⟨1⟩, ⟨y⟩ and ⟨y²⟩ in each cell
    for part, resolve, p in chain([lowest], parts):
        py = resolve(y * source + crossings(p, 1) - drift * p)
        pyy = resolve(y * y * source + 2 * (crossings(py, 1) - drift * py) + crossings(p, 2))
        found += np.stack((p.real, py.real, pyy.real)) @ weights[part]
    mean = x[:, 0] @ found[0] + found[1].sum()
    square = x[:, 0] ** 2 @ found[0] + 2 * x[:, 0] @ found[1] + found[2].sum()
    return found[0], mean + drift, square - mean**2


def _initial(generator: Generator, start: Start) -> tuple[Array, Array]:
    """The probability of each cell at time 0, and how far its centre is from its walkers' start."""
    if start.position is None:
        return start.probability(generator.edges), np.zeros(generator.forward.size)
    initial = np.zeros(generator.forward.size)
    edge = int(np.abs(generator.edges - start.fractions[0]).argmin())
    if generator.forward[edge - 1]:
        initial[edge - 1] = 1 - generator.onward[edge - 1]
        initial[edge % initial.size] = generator.onward[edge - 1]
    else:  # on a wall
        initial[min(edge, initial.size - 1)] = 1
    return initial, (generator.centres - start.fractions[0] + 0.5) % 1 - 0.5


def _quietest_link(hops: Generator, p: Array) -> tuple[int, float]:
    """The cell whose upper edge is crossed least, and about how many turns are made over it.

    `p` is the probability of each cell, averaged over the early part of the time.
    """
    ahead, back = hops.forward * p, np.roll(hops.backward * p, -1)
    # Among equals the last, which between walls is the wall.
    last = p.size - 1 - int((ahead + back)[::-1].argmin())
    return last, float(ahead[last] - back[last])
