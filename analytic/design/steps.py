"""Profiles made of a few constant levels, searched over the places where they switch.

A grid cannot do this. Sliding a switch through a cell passes through temperatures in between,
which for 0 < a < 1 are worse than either end, so the gradient sees a maximum where there is none.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import permutations

import numpy as np
import scipy

from analytic.design.cells import Cells, Response
from analytic.design.field import Field
from analytic.design.problem import TOLERANCE, Problem
from heatengine.shapes.curve import Array

_SLIVER = 1e-13  # the width of the cells that probe either side of a switch
_NARROWEST = 1e-6  # a band squeezed to this width is dropped
_SNAP = 1e-9
_TIE = 1e-9  # values within this share of each other are the same


@dataclass(frozen=True)
class Steps:
    """`levels[k]` holds from `switches[k]` to the next switch round the ring."""

    switches: Array
    levels: Array
    scalars: Array
    value: float = -np.inf
    residual: float = np.inf

    def at(self, s: Array) -> Array:
        return self.levels[np.searchsorted(self.switches, s, side="right") - 1]

    def tidy(self) -> Steps:
        """The same profile, in order, without empty bands or switches that change nothing."""
        order = np.argsort(self.switches % 1)
        switches, levels = self.switches[order] % 1, self.levels[order]
        wide = np.diff(switches, append=switches[0] + 1) > 2 * _NARROWEST
        switches, levels = switches[wide], levels[wide]
        real = levels != np.roll(levels, 1)
        if not real.any():
            return replace(self, switches=np.zeros(1), levels=levels[:1])
        return replace(self, switches=switches[real], levels=levels[real])


@dataclass(frozen=True)
class _Slopes:
    """Relative gains per unit of rise and of fall in each switch, level and scalar."""

    value: float
    up: Array
    down: Array


class SwitchSearch:
    def __init__(self, problem: Problem, cells: int) -> None:
        self.problem = problem
        self.knots = problem.knots
        self.grid = problem.edges(cells, self.knots)
        # A root finder asks again for the ends of its bracket, and `polish` for the root.
        self._remembered = lru_cache(16)(lambda key: self._find_slopes(np.frombuffer(key)))

    def _cells(self, switches: Array) -> tuple[Array, Cells]:
        edges = np.union1d(self.grid, switches % 1)
        return edges, self.problem.on_cells(edges)

    def respond(self, steps: Steps) -> tuple[Array, Response]:
        edges, cells = self._cells(steps.switches)
        return edges, self.problem.respond(cells, steps.at(edges[:-1]), steps.scalars)

    def _slopes(self, x: Array) -> _Slopes:
        return self._remembered(x.tobytes())

    def _find_slopes(self, x: Array) -> _Slopes:
        count = (len(x) - 2) // 2
        switches, levels, scalars = x[:count] % 1 % 1, x[count:-2], x[-2:]
        edges, cells = self._cells(switches)
        order = np.argsort(switches)
        band = order[np.searchsorted(switches[order], edges[:-1], side="right") - 1]
        # The objective has a corner where a switch meets a kink, so each side gets its own probe.
        place = np.repeat(np.searchsorted(edges, switches[order]), 2)
        slopes, log_friction = self.problem.beside(switches[order])
        width = np.insert(cells.width, place, _SLIVER)
        rise = np.insert(cells.rise, place, _SLIVER * slopes)
        log_friction = np.insert(cells.log_friction, place, log_friction)
        cells = replace(cells, width=width, rise=rise, log_friction=log_friction)
        band = np.insert(band, place, np.column_stack((np.roll(order, 1), order)).ravel())
        before = np.empty(count, dtype=int)
        before[order] = place[::2] + 2 * np.arange(count)
        y = levels[band]
        response = self.problem.respond(cells, y, scalars)
        change = np.zeros_like(y)
        change[before] = y[before + 1] - y[before]
        change[before + 1] = -change[before]
        gain = response.gain(change) / _SLIVER
        by_rise = response.by_action * np.exp(-y)
        smooth = np.append(
            np.bincount(band, response.by_log_temperature(), count),
            [by_rise @ rise, by_rise @ width + response.by_load],
        )
        up, down = np.append(gain[before + 1], smooth), np.append(gain[before], -smooth)
        return _Slopes(response.value, up / response.scale, down / response.scale)

    def _room(self, x: Array) -> tuple[Array, Array]:
        """How low and how high each coordinate may go while the others stay."""
        count = (len(x) - 2) // 2
        switches, levels = x[:count], x[count:-2]
        earliest = np.append(switches[-1] - 1, switches[:-1]) + _NARROWEST
        latest = np.append(switches[1:], switches[0] + 1) - _NARROWEST
        coldest, hottest = np.full(count, self.problem.floor), np.zeros(count)
        if self.problem.monotone:
            earliest[0] = latest[0] = 0.0
            coldest[:-1], hottest[1:] = levels[1:], levels[:-1]
        low, high = self.problem.limits
        return np.concatenate((earliest, coldest, low)), np.concatenate((latest, hottest, high))

    def _residuals(self, x: Array, slopes: _Slopes) -> Array:
        low, high = self._room(x)
        rising, falling = np.minimum(slopes.up, high - x), np.minimum(slopes.down, x - low)
        return np.maximum(np.maximum(rising, falling), 0)

    def _slope_along(self, x: Array, index: int, upwards: bool, position: float) -> float:
        moved = x.copy()
        moved[index] = position
        slopes = self._slopes(moved)
        return float((slopes.up if upwards else slopes.down)[index])

    def _newton(self, x: Array, slopes: _Slopes) -> tuple[Array, _Slopes]:
        """Move the free coordinates together: one at a time, they crawl along a ridge."""
        low, high = self._room(x)
        inside = (x > low + _NARROWEST) & (x < high - _NARROWEST)
        free = np.flatnonzero(inside & (np.abs(slopes.up + slopes.down) < 1e-4))
        if len(free) < 2:
            return x, slopes
        nudges = _NARROWEST / 2 * np.eye(len(x))[free]
        changes = np.array([(self._slopes(x + nudge).up - slopes.up)[free] for nudge in nudges])
        curvatures, axes = np.linalg.eigh((changes + changes.T) / _NARROWEST)
        move = np.zeros_like(x)
        move[free] = axes @ (axes.T @ slopes.up[free] / np.maximum(np.abs(curvatures), 1e-6))
        for halvings in range(8):
            trial = x + move / 2**halvings
            low, high = self._room(trial)
            if np.all((low <= trial)[free] & (trial <= high)[free]):
                found = self._slopes(trial)
                if found.value > slopes.value:
                    return trial, found
        return x, slopes

    def polish(self, steps: Steps, sweeps: int = 60) -> Steps:
        """Move each switch, level and scalar in turn to where its gain ends."""
        steps = steps.tidy()
        count = len(steps.switches)
        x = np.concatenate((steps.switches, steps.levels, steps.scalars))
        strides = np.full(len(x), 0.01)
        slopes = self._slopes(x)
        for sweep in range(sweeps):
            if self._residuals(x, slopes).max() < TOLERANCE / 4:
                break
            if sweep > 1:
                x, slopes = self._newton(x, slopes)
            for index in range(len(x)):
                if self._residuals(x, slopes)[index] < TOLERANCE / 8:
                    continue
                low, high = (limit[index] for limit in self._room(x))
                upwards = bool(slopes.up[index] > slopes.down[index] and x[index] < high)
                upwards |= bool(x[index] <= low)
                kinks = np.add.outer([-1, 0, 1], self.knots).ravel() if index < count else x[:0]
                slope = partial(self._slope_along, x, index, upwards)
                end = _end_of_gain(slope, x[index], high if upwards else low, strides[index], kinks)
                strides[index], x[index] = max(abs(end - x[index]), 1e-7), end
                slopes = self._slopes(x)
        residual = float(self._residuals(x, slopes).max())
        found = Steps(x[:count], x[count:-2], x[-2:], slopes.value, residual).tidy()
        return self.polish(found, sweeps) if len(found.switches) < count else found

    def squared_up(self, steps: Steps) -> Steps:
        """Move each switch to a top or bottom of the potential, where that costs nothing.

        Under a high barrier the objective is blind to much of the ring, and a switch there would
        stay wherever the scan happened to put it.
        """
        slope = np.sign(np.diff(self.problem.shape(self.grid)))
        turns = self.grid[:-1][slope != np.roll(slope, 1)]
        turns = np.add.outer([-1, 0, 1], turns).ravel()
        least = steps.value - _TIE * abs(steps.value)
        switches = steps.switches.copy()
        for index in range(self.problem.monotone, len(switches)):
            ring = np.r_[switches[-1] - 1, switches, switches[0] + 1]
            free = turns[(turns > ring[index]) & (turns < ring[index + 2])]
            for turn in free[np.argsort(np.abs(free - switches[index]))[:2]]:
                moved = switches.copy()
                moved[index] = turn
                if self.respond(replace(steps, switches=moved).tidy())[1].value >= least:
                    switches = moved
                    break
        return replace(steps, switches=switches).tidy()

    def best_band(self, scalars: Array, places: int = 12) -> Steps:
        """The best single hot band that starts and ends on a coarse grid."""
        levels = np.array([0.0, self.problem.floor])
        bands = []
        for start, end in permutations(self.problem.edges(places)[:-1], 2):
            if start == 0 or not self.problem.monotone:
                band = Steps(np.array([start, end]), levels, scalars).tidy()
                bands.append(replace(band, value=self.respond(band)[1].value))
        return max(bands, key=lambda band: band.value)

    def with_another_band(self, steps: Steps) -> Steps | None:
        """Flip the cell that gains most from going to the other bound, if any gains."""
        edges, response = self.respond(steps)
        y, width = steps.at(edges[:-1]), np.diff(edges)
        flipped = np.where(y > self.problem.floor / 2, self.problem.floor, 0.0)
        gain = response.gain(flipped - y) / width
        gain[np.isin(edges[:-1], steps.switches) | np.isin(edges[1:] % 1, steps.switches)] = 0
        cell = int(gain.argmax())
        if gain[cell] <= TOLERANCE * response.scale:
            return None
        switches = np.append(steps.switches, edges[cell : cell + 2])
        return Steps(switches, np.append(steps.levels, [flipped[cell], y[cell]]), steps.scalars)

    def thinned(self, steps: Steps, least: float) -> Steps:
        """Drop the band that is missed least, again and again, until the value is below `least`."""

        def without(band: int) -> Steps:
            switches, levels = np.delete(steps.switches, band), np.delete(steps.levels, band)
            fewer = Steps(switches, levels, steps.scalars).tidy()
            return replace(fewer, value=self.respond(fewer)[1].value)

        while len(steps.switches) > 2:
            steps = max(map(without, range(len(steps.switches))), key=lambda fewer: fewer.value)
            if steps.value < least:
                break
        return steps

    def from_field(self, field: Field) -> Steps:
        """The steps that a profile on a grid stands for."""
        floor = self.problem.floor
        if not self.problem.monotone:
            levels = np.where(field.y > floor / 2, 0.0, floor)
            return Steps(field.edges[:-1], levels, field.scalars).tidy()
        # A level held by one cell alone marks a switch inside that cell.
        held = np.append(field.y[1:] == field.y[:-1], False)
        held[0] = True
        return Steps(field.edges[:-1][held], field.y[held], field.scalars).tidy()


def _end_of_gain(
    slope: Callable[[float], float], start: float, limit: float, stride: float, kinks: Array
) -> float:
    """The first place from `start` towards `limit` at which `slope` stops being positive."""
    direction = np.sign(limit - start)
    while True:
        end = limit if stride >= abs(limit - start) else start + direction * stride
        if slope(end) <= 0:
            break
        if end == limit:
            return limit
        start, stride = end, 3 * stride
    # A root finder needs forty bisections to close in on a corner, so try the corners first.
    while len(
        inside := kinks[((kinks - start) * direction > 0) & ((end - kinks) * direction >= 0)]
    ):
        kink = float(inside[len(inside) // 2])
        if slope(kink) > 0:
            start = kink
        elif slope(end := kink - direction * _SNAP) > 0:
            return kink
    if slope(start) <= 0:
        return start
    return float(scipy.optimize.brentq(slope, start, end, xtol=1e-11))
