"""First passage on the unrolled ring or between walls, by quadrature.

With s and μ the scale and speed densities, and S(p, q) the integral of s from p to q, a walker from
x in (A, B) leaves on the right with probability S(A, x)/S(A, B). With the Green's function
G(x, z) = S(A, min(x, z)) S(max(x, z), B)/S(A, B), the time has the mean and the variance

    τ(x) = ∫G μ dz,        ∫G 2τ′²/s dz.

The second is a sum of positive terms, where ⟨t²⟩ − τ² would cancel under a strong drift. On a side
with no end, the factor S of that side drops out of G. Everything is held as a logarithm.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from analytic.kinetics.generator import free_time
from analytic.kinetics.start import fraction_of
from analytic.overdamped.integrals import ActionIntegrals
from analytic.panels import cut, even_edges, running_sum
from analytic.quadrature import Rule
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.shapes.curve import Array

_MOST_NODES = 6_000_000
_CLOSEST = 1e-9


@dataclass(frozen=True)
class Interval:
    """The ends and the start as fractions of the length. An end that was left out is infinite."""

    left: float
    start: float
    right: float
    turns: int
    """The whole periods that were taken off all three, so that the start is in the first."""

    @classmethod
    def of(cls, engine: Engine, start: float, left: float | None, right: float | None) -> Interval:
        """From a user's positions."""
        if left is None and right is None:
            raise InputError("A passage needs an end to reach. Give left, right or both.")
        place = fraction_of(engine, "start", start)
        ends = []
        for name, end, sign in (("left", left, -1), ("right", right, 1)):
            ends.append(sign * math.inf if end is None else fraction_of(engine, name, end))
            if sign * (ends[-1] - place) < _CLOSEST:
                unrolled = "" if engine.has_walls else " The ring is unrolled, so x has no limits."
                raise InputError(
                    f"{name} is {end:g} and start is {start:g}, but that end must lie to the "
                    f"{name} of the start, by at least {_CLOSEST:g} of the length.{unrolled}"
                )
        turns = 0 if engine.has_walls else math.floor(place)
        return cls(ends[0] - turns, place - turns, ends[1] - turns, turns)


@dataclass(frozen=True, eq=False)
class Exits:
    """For a walker from each of many starts, which way it leaves and when.

    Attributes:
        x: The starts, from one end to the other. With no end, from the wall or for one period.
        left_share: The chance of leaving on the left.
        right_share: The chance of leaving on the right.
        log_mean_time: The logarithm of the mean time until it leaves.
        log_time_spread: The logarithm of that time's standard deviation.
    """

    x: Array
    left_share: Array
    right_share: Array
    log_mean_time: Array
    log_time_spread: Array


@dataclass(frozen=True, eq=False)
class _Line:
    """Panels in a row, with ln s and ln μ at their nodes. `start` panels lie before the start."""

    rule: Rule
    widths: Array
    scale: Array
    speed: Array
    start: int

    def mirrored(self) -> _Line:
        widths, scale, speed = map(np.flip, (self.widths, self.scale, self.speed))
        return _Line(self.rule, widths, scale, speed, widths.size - self.start)

    def integral(self, logs: Array, tail: float = -math.inf) -> tuple[Array, Array]:
        """ln ∫exp(logs) from the left end, at the nodes and at the edges.

        What lies beyond that end is e^tail times the part up to the start.
        """
        top = logs.max(axis=1, keepdims=True).clip(-1e300)
        values = np.exp(logs - top) * self.widths[:, None]
        with np.errstate(divide="ignore"):
            each = np.log(values @ self.rule.weights) + top[:, 0]
            within = np.log((values @ self.rule.head).clip(0)) + top
        beyond = tail + np.logaddexp.reduce(each[: self.start], initial=-np.inf)
        at_edges = np.logaddexp.accumulate(np.append(beyond, each))
        return np.logaddexp(within, at_edges[:-1, None]), at_edges

    def remainder(self, logs: Array) -> tuple[Array, Array]:
        """The same up to the right end."""
        at_nodes, at_edges = self.mirrored().integral(np.flip(logs))
        return np.flip(at_nodes), np.flip(at_edges)


def exits(engine: Engine, interval: Interval) -> tuple[Exits, int]:
    """The exact shares and moments, and the index of the interval's own start among them.

    The time is infinite if a walker may never arrive.
    """
    line, action, first = _unrolled(engine, interval)
    never = np.zeros(line.widths.size + 1)
    if math.isfinite(interval.left + interval.right):
        left, right, mean, variance = _two_ends(line)
    elif math.isfinite(interval.right):
        left, (right, mean, variance) = never, _one_end(line, action.affinity, engine.has_walls)
    else:
        mirrored = _one_end(line.mirrored(), -action.affinity, engine.has_walls)
        right, (left, mean, variance) = never, map(np.flip, mirrored)
    x = engine.position(interval.turns + first + running_sum(line.widths))
    unit = math.log(free_time(engine, action))
    return Exits(x, left, right, mean + unit, variance / 2 + unit), line.start


def _two_ends(line: _Line) -> tuple[Array, ...]:
    """At the edges: the two shares, and the logarithms of the mean and variance of the time."""
    (behind, right), (ahead, left) = line.integral(line.scale), line.remainder(line.scale)
    whole = right[-1]
    left, right = left - left[0], right - whole

    def green(source: Array) -> tuple[Array, Array]:
        """ln ∫G source at the edges, and ln(|its slope|/s) at the nodes."""
        below, all_below = line.integral(source + behind)
        above, all_above = line.remainder(source + ahead)
        with np.errstate(divide="ignore"):
            slope = np.maximum(below, above) + np.log(-np.expm1(-np.abs(below - above)))
        return np.logaddexp(left + all_below, right + all_above), slope - whole

    mean, slope = green(line.speed)
    return np.exp(left), np.exp(right), mean, green(math.log(2) + line.scale + 2 * slope)[0]


def _one_end(line: _Line, affinity: float, wall: bool) -> tuple[Array, ...]:
    """At the edges: the share that ever reaches the right end, and the moments as above.

    On a ring the line begins one period before the start. Each earlier period is a copy of that
    one, smaller by e^(−|affinity|).
    """
    tail, surely = -math.inf, np.ones(line.widths.size + 1)
    if affinity and not wall:
        tail = -abs(affinity) - math.log(-math.expm1(-abs(affinity)))
    if affinity <= 0 and not wall:
        behind = line.integral(line.scale, tail)[1]
        share = np.exp(behind - behind[-1]) if affinity else surely
        return share, np.inf * surely, np.inf * surely

    def green(source: Array) -> tuple[Array, Array]:
        slope = line.integral(source, tail)[0]
        return line.remainder(line.scale + slope)[1], slope

    mean, slope = green(line.speed)
    return surely, mean, green(math.log(2) + line.scale + 2 * slope)[0]


def _unrolled(engine: Engine, interval: Interval) -> tuple[_Line, ActionIntegrals, float]:
    """Copies of one period's panels from end to end, the action on that period, and the left end.

    With no end they go to the wall, or for one period.
    """
    start = interval.start
    low, high = (0, 1) if engine.has_walls else (start - 1, start + 1)
    low, high = (
        end if math.isfinite(end) else instead
        for end, instead in ((interval.left, low), (interval.right, high))
    )
    turns, places = np.divmod([low, start, high], 1)
    drawn = np.linspace(low, min(high, low + 1), 100) % 1  # so that a picture is smooth
    panels = cut(engine, np.concatenate((even_edges(1), places, drawn)))
    action, count = ActionIntegrals(panels, engine.a, engine.b), panels.widths.size
    if (high - low) * panels.nodes.size > _MOST_NODES:
        raise InputError(
            f"The passage spans {high - low:.3g} periods, but for this engine the limit is "
            f"{_MOST_NODES // panels.nodes.size:,}. Bring the ends closer. Over many periods the "
            "velocity and the diffusion from `solve` say it all."
        )
    first, middle, last = turns.astype(int) * count + panels.edges.searchsorted(places)
    turn, panel = np.divmod(np.arange(first, last), count)
    phi = action.at_nodes()[panel] - action.affinity * turn[:, None]
    scale, speed = action.log_scale[panel] + phi, action.log_speed[panel] - phi
    return _Line(panels.rule, panels.widths[panel], scale, speed, int(middle - first)), action, low
