"""One step of the search, kept inside the bounds and, if asked, monotone."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_banded
from scipy.optimize import isotonic_regression

from heatengine.shapes.curve import Array


@dataclass(frozen=True)
class Admissible:
    """The profiles y = ln(T/hot) between `floor` and 0, and the penalty Σ stiffness·(Δy)²/2."""

    floor: float
    stiffness: Array | None
    monotone: bool
    fixed_ends: bool

    def penalty(self, y: Array) -> float:
        return 0.0 if self.stiffness is None else float(self.stiffness @ np.diff(y) ** 2) / 2

    def nearest(self, y: Array, mass: Array) -> Array:
        if self.monotone:
            y = isotonic_regression(y, weights=mass, increasing=False).x
        y = np.clip(y, self.floor, 0.0)
        if self.fixed_ends:
            y[0], y[-1] = 0.0, self.floor
        return y

    def step(self, start: Array, gradient: Array, mass: Array) -> Array:
        """The admissible y with the most gradient·y − penalty(y) − Σ mass·(y − start)²/2.

        Taking the penalty implicitly makes the number of steps independent of the grid.
        """
        if self.stiffness is None:
            return self.nearest(start + gradient / mass, mass)
        return self.nearest(self._active_set(start, gradient, mass, self.stiffness), mass)

    def _active_set(self, start: Array, gradient: Array, mass: Array, stiffness: Array) -> Array:
        """The primal-dual active-set method. Nodes that would rise are tied into one unknown."""

        def force(y: Array) -> Array:
            tension = np.concatenate(([0.0], stiffness * np.diff(y), [0.0]))
            return gradient - mass * (y - start) + np.diff(tension)

        top, bottom = start >= 0, start <= self.floor
        tied = (np.diff(start) >= 0) & self.monotone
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
            y = (level + solve_banded((1, 1), bands, push, check_finite=False))[group]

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
