"""One step of the search, kept among the admissible temperature profiles or potentials."""

from dataclasses import dataclass

import numpy as np
import scipy

from analytic.design.quadratic import bounded_step
from heatengine.shapes.curve import Array

_ROUNDING = 1e-13
_FAR = 1e3  # no step moves a potential by more than this many k·hot


@dataclass(frozen=True)
class Potentials:
    """The periodic potentials, at the edges, that change by at most `steepest` in each cell."""

    steepest: Array | None

    def nearest(self, potential: Array, mass: Array) -> Array:
        return self.step(0 * potential, mass * potential, mass)

    def step(self, start: Array, gradient: Array, mass: Array) -> Array:
        """The admissible u with the most gradient·u − Σ mass·(u − start)²/2."""
        if self.steepest is None:
            move = gradient / mass
            move[[0, -1]] = (gradient[0] + gradient[-1]) / (mass[0] + mass[-1])
            return start + move
        far, rise = np.full_like(start, _FAR), np.diff(start)
        room = -self.steepest - rise, self.steepest - rise
        return start + bounded_step(gradient, mass, 0.0, (-far, far), room, start[0] - start[-1])


@dataclass(frozen=True)
class Admissible:
    """The profiles y = ln(T/hot) between `floor` and 0, and the penalty Σ stiffness·(Δy)²/2.

    `steepest` is the most by which T/hot may change in each cell, and `closed` joins its ends.
    """

    floor: float
    stiffness: Array | None
    monotone: bool
    fixed_ends: bool
    steepest: Array | None = None
    closed: bool = False

    def penalty(self, y: Array) -> float:
        return 0.0 if self.stiffness is None else float(self.stiffness @ np.diff(y) ** 2) / 2

    def nearest(self, y: Array, mass: Array) -> Array:
        if self.steepest is not None:
            fall = np.append(0.0, self.steepest.cumsum()) / self.steepest.sum() * self.fixed_ends
            line = 1 + np.expm1(self.floor) * fall
            return self._gradual(line, mass * (np.exp(y) - line), mass, 0.0, self.steepest)
        if self.monotone:
            y = scipy.optimize.isotonic_regression(y, weights=mass, increasing=False).x
        y = np.clip(y, self.floor, 0.0)
        if self.fixed_ends:
            y[0], y[-1] = 0.0, self.floor
        return y

    def step(self, start: Array, gradient: Array, mass: Array, guess: Array | None = None) -> Array:
        """The admissible y with the most gradient·y − penalty(y) − Σ mass·(y − start)²/2.

        Taking the penalty implicitly makes the number of steps independent of the grid. The end
        of a similar step, as `guess`, saves most of the work of finding which bounds hold.
        """
        if self.steepest is not None:
            # The bound is linear in T, so the step is taken in T.
            level, stiffness = np.exp(start), 0.0 if self.stiffness is None else self.stiffness
            force = gradient + np.diff(stiffness * np.diff(start), prepend=0, append=0)
            stiffness = stiffness / (level[1:] * level[:-1])
            return self._gradual(level, force / level, mass / level**2, stiffness, self.steepest)
        if self.stiffness is None:
            return self.nearest(start + gradient / mass, mass)
        guess = start if guess is None else guess
        return self.nearest(self._active_set(start, gradient, mass, self.stiffness, guess), mass)

    def _gradual(
        self, level: Array, force: Array, mass: Array, stiffness: Array | float, steepest: Array
    ) -> Array:
        """The y that a step from T/hot = `level` reaches under the bound on the gradient."""
        coldest, rise = np.exp(self.floor), np.diff(level)
        low, high = coldest - level, 1 - level
        if self.fixed_ends:  # an interior-point method needs some room
            low[0], high[-1] = high[0] - _ROUNDING / 2, low[-1] + _ROUNDING / 2
        room = -steepest - rise, steepest * (not self.monotone) - rise
        closure = level[0] - level[-1] if self.closed else None
        level = level + bounded_step(force, mass, stiffness, (low, high), room, closure)
        level[-1] = level[0] if self.closed else level[-1]
        y = np.where(level < coldest + _ROUNDING, self.floor, np.log(np.maximum(level, coldest)))
        y[level > 1 - _ROUNDING] = 0.0
        return np.minimum.accumulate(y) if self.monotone else y

    def _active_set(
        self, start: Array, gradient: Array, mass: Array, stiffness: Array, guess: Array
    ) -> Array:
        """The primal-dual active-set method. Nodes that would rise are tied into one unknown."""

        def force(y: Array) -> Array:
            tension = np.concatenate(([0.0], stiffness * np.diff(y), [0.0]))
            return gradient - mass * (y - start) + np.diff(tension)

        top, bottom = guess >= 0, guess <= self.floor
        tied = (np.diff(guess) >= 0) & self.monotone
        for _ in range(len(start) + 50):
            if self.monotone:  # the order then keeps the inner nodes within bounds
                top[1:] = bottom[:-1] = False
            if self.fixed_ends:
                top[0], top[-1], bottom[0], bottom[-1] = True, False, False, True
            first = np.concatenate(([True], ~tied))
            group = np.cumsum(first) - 1
            level = start[first]
            level[group[top]], level[group[bottom]] = 0.0, self.floor
            free = np.ones(len(level), dtype=bool)
            free[group[top | bottom]] = False
            links = stiffness[~tied]
            bands = np.zeros((3, len(level)))
            bands[0, 1:] = bands[2, :-1] = -links * (free[1:] & free[:-1])
            bands[1] = np.bincount(group, mass) + np.append(links, 0) + np.append(0, links)
            push = np.bincount(group, force(level[group])) * free
            y = (level + scipy.linalg.solve_banded((1, 1), bands, push, check_finite=False))[group]

            left = force(y)
            reaction = np.bincount(group, left)[group] * (top | bottom)
            new_top = np.where(top, reaction > 0, y > 0)
            new_bottom = np.where(bottom, reaction < 0, y < self.floor)
            new_tied = np.where(tied, np.cumsum(left - reaction)[:-1] < 0, np.diff(y) > 0)
            new_tied &= self.monotone
            changed = (new_top != top) | (new_bottom != bottom)
            if self.monotone:
                changed[1:-1] = False
            if self.fixed_ends:
                changed[[0, -1]] = False
            if not changed.any() and np.array_equal(new_tied, tied):
                break
            top, bottom, tied = new_top, new_bottom, new_tied
        return y
