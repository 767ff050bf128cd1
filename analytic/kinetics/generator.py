"""The Fokker–Planck equation by finite volumes: a master equation of hops between cells.

With s and μ the scale and speed densities, a walker hops from a cell to its neighbour at the rate
1/(∫μ over the cell × ∫s from centre to centre). That is right to second order in the width of the
cells if every jump is on an edge, in any convention.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analytic.overdamped.integrals import ActionIntegrals
from analytic.panels import Panels, cut
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.fields import CLASSIC_FIELDS
from heatengine.shapes.curve import Array

_FIELDS = (*CLASSIC_FIELDS, "varying friction", "boundary")

Solver = Callable[[NDArray[Any]], NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Generator:
    """The generator Q of the hops. On a ring the last cell's neighbour is the first.

    Attributes:
        edges: The edges of the cells, as fractions of the length.
        forward: The rate from each cell to the next.
        backward: The rate from each cell to the one before.
        onward: For a walker on each cell's upper edge, the chance that it reaches the centre of the
            next cell before that of this one.
    """

    edges: Array
    forward: Array
    backward: Array
    onward: Array

    @property
    def centres(self) -> Array:
        return (self.edges[:-1] + self.edges[1:]) / 2

    def in_units_of(self, time: float) -> Generator:
        """The same hops, counted over that time."""
        return replace(self, forward=self.forward * time, backward=self.backward * time)

    def matrix(self) -> Array:
        """Q in full. Its rows add up to 0, and exp(Qt)[i, j] is the chance to go from i to j."""
        stay = np.eye(self.forward.size)
        ahead, behind = np.roll(stay, 1, axis=1) - stay, np.roll(stay, -1, axis=1) - stay
        return self.forward[:, None] * ahead + self.backward[:, None] * behind

    def resolvent(self, loss: NDArray[Any]) -> Solver:
        """The function that solves (loss − Qᵀ) p = source, with both as (cells, problems)."""
        each = np.zeros_like(loss)
        return _cyclic_reduction(self.forward[:, None] + each, self.backward[:, None] + each, loss)

    def stationary(self) -> Array:
        """The probability of each cell in the long run, as the limit of a slight loss."""
        loss = np.full((self.forward.size, 1), 1e-280 * self.forward.max())
        probability = self.resolvent(loss)(loss)[:, 0]
        return probability / probability.sum()

    def lingering(self, stationary: Array) -> Solver:
        """The function that gives ∫exp(Qᵀt) source dt, for sources whose columns add up to 0."""
        # Such a source feeds no sink, so any one makes Q invertible and changes nothing.
        likeliest = np.arange(stationary.size) == stationary.argmax()
        solve = self.resolvent(np.where(likeliest, self.forward + self.backward, 0)[:, None])

        def integral(source: Array) -> Array:
            found = solve(source)
            return found - stationary[:, None] * found.sum(axis=0)

        return integral


class Cells:
    """An engine, sampled once between rising fractions from 0 to 1."""

    def __init__(self, engine: Engine, edges: Array) -> None:
        require_overdamped(engine, "the master equation")
        self.engine, self.edges = engine, edges
        halves = np.interp(np.arange(2 * edges.size - 1) / 2, np.arange(edges.size), edges)
        self._panels = cut(engine, halves)
        self._first = self._panels.edges.searchsorted(halves[:-1])

    def generator(
        self,
        force: float = 1.0,
        diffusion: float = 1.0,
        load: float | None = None,
        a: float | None = None,
        b: float | None = None,
    ) -> Generator:
        """The engine's own hops, or those with factors on V′/γ and T/γ, another load, a or b."""
        engine, panels = self.engine, self._panels
        load = engine.load if load is None else load
        slope = force * panels.slope + (load - force * engine.load) * engine.length
        action = ActionIntegrals(
            replace(panels, slope=slope / diffusion),
            engine.a if a is None else a,
            engine.b if b is None else b,
        )
        scale, speed = (
            np.logaddexp.reduceat(log_each(panels, logs), self._first)
            for logs in (action.log_scale + action.at_nodes(), action.log_speed - action.at_nodes())
        )
        mass = np.logaddexp(speed[::2], speed[1::2])
        # Past the seam the action is lower by the affinity.
        link = np.logaddexp(scale[1::2], np.append(scale[2::2], scale[0] - action.affinity))
        rate = diffusion / free_time(engine, action)
        forward = rate * np.exp(-mass - link)
        backward = rate * np.exp(-mass - np.append(link[-1] + action.affinity, link[:-1]))
        if engine.has_walls:
            forward[-1] = backward[0] = 0
        return Generator(self.edges, forward, backward, np.exp(scale[1::2] - link))


def require_overdamped(engine: Engine, by: str) -> None:
    """Refuse a mass, with the reason, and any other field that the rates know nothing of."""
    if engine.mass:
        raise InputError(
            f"The particle has a mass of {engine.mass:g}, but {by} does not support that: it "
            "solves for the position alone, and with a mass the future depends on the velocity "
            "too. Give mass = 0, or simulate paths with `simulate --trajectories`."
        )
    engine.require_support(by, _FIELDS)


def cell_edges(engine: Engine, cells: int) -> Array:
    """The edges of about that many cells of nearly one width, with an edge on every jump."""
    ends = np.union1d(engine.jumps, (0, 1))
    parts = np.maximum(np.rint(np.diff(ends) * cells), 1)
    return subdivided(ends, parts)


def subdivided(edges: Array, parts: Array | int) -> Array:
    """The same edges, with each cell cut into its number of equal parts."""
    counts = np.append(0, np.cumsum(np.broadcast_to(parts, edges.size - 1)))
    return np.interp(np.arange(counts[-1] + 1), counts, edges)


def free_time(engine: Engine, action: ActionIntegrals) -> float:
    """γL²/T at the highest T and the mean γ: the unit of time in the action's integrals."""
    return action.mean_friction / action.energy_unit * engine.length**2


def log_each(panels: Panels, logs: Array) -> Array:
    """ln ∫exp(logs) ds over each panel."""
    top = logs.max(axis=1)
    return top + np.log(panels.each(np.exp(logs - top[:, None])))


def _cyclic_reduction(forward: NDArray[Any], backward: NDArray[Any], loss: NDArray[Any]) -> Solver:
    """Remove every other cell, passing its walkers on to its neighbours, until one is left.

    The loss is kept apart from the hops, so nothing is subtracted: a rate of e⁻⁴⁰ over a barrier
    survives beside the fast ones in a well, where Gaussian elimination would round it away.
    """
    if len(loss) == 1:
        return lambda source: source / loss
    removed = len(loss) // 2
    before, after = slice(removed), np.arange(1, removed + 1) % (len(loss) - removed)
    dwell = 1 / (forward[1::2] + backward[1::2] + loss[1::2])
    onward, back, lost = forward[1::2] * dwell, backward[1::2] * dwell, loss[1::2] * dwell
    into, back_into = forward[::2][before], backward[::2][after]

    kept_forward, kept_backward, kept_loss = (
        forward[::2].copy(),
        backward[::2].copy(),
        loss[::2].copy(),
    )
    kept_forward[before], kept_backward[after] = into * onward, back_into * back
    kept_loss[before] += into * lost
    kept_loss[after] += back_into * lost
    solve_rest = _cyclic_reduction(kept_forward, kept_backward, kept_loss)

    def solve(source: NDArray[Any]) -> NDArray[Any]:
        found = source.astype(loss.dtype)
        even, odd = found[::2], found[1::2]
        even[before] += odd * back
        even[after] += odd * onward
        even[:] = solve_rest(even)
        odd[:] = (odd + into * even[before] + back_into * even[after]) * dwell
        return found

    return solve
