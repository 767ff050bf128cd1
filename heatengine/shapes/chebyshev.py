"""Fits a black-box function with Chebyshev pieces, finding its jumps and kinks on the way.

From the left, each piece is made as long as one polynomial still matches the function to rounding
error. No polynomial does that across a jump or a kink, so a piece ends at each of them.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from heatengine.errors import InputError
from heatengine.shapes.curve import Array, Curve, Index, Polyline

MAX_PIECES = 1000
PROBES = 16384
TOLERANCE = 1e-12

_ORDER = 24
_NODES = chebyshev.chebpts1(_ORDER)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _ORDER - 1))
_EDGE = 4e-15
"""Samples keep this far from a piece's ends, where the function may take either side's value."""
_SLIVER = 1e-11
"""A narrower piece is only the rounding of a break point."""
_SINGULAR = 3e-8
"""Pieces shrink without end towards a pole or a cusp. Two in a row this narrow show one."""


class Chebyshev(Curve):
    """One Chebyshev series for each piece. `series` has shape (terms, pieces)."""

    def __init__(self, knots: Array, series: Array) -> None:
        self.knots, self.series = knots, series
        self._widths = np.diff(knots)
        self._derivative = chebyshev.chebder(series) * 2 / self._widths

    def _sum(self, series: Array, s: Array, piece: Index) -> Array:
        # Clenshaw's recurrence, gathering one term at a time to keep memory in proportion to s.
        t = 2 * (s - self.knots[piece]) / self._widths[piece] - 1
        first = second = np.zeros_like(t)
        for terms in series[:0:-1]:
            first, second = terms[piece] + 2 * t * first - second, first
        return series[0][piece] + t * first - second

    def value_in(self, s: Array, piece: Index) -> Array:
        return self._sum(self.series, s, piece)

    def slope_in(self, s: Array, piece: Index) -> Array:
        return self._sum(self._derivative, s, piece)

    def turning_points(self) -> Array:
        points = []
        for start, width, terms in zip(self.knots, self._widths, self._derivative.T, strict=False):
            roots = chebyshev.chebroots(terms)
            inside = roots.real[(np.abs(roots.imag) < 1e-6) & (np.abs(roots.real) < 1)]
            points.append(start + width * (inside + 1) / 2)
        return np.concatenate(points)


def vectorised(
    function: Callable[..., Any], length: float, origin: float
) -> Callable[[Array], Array]:
    """The user's function for arrays of x, whether it was written for arrays or for one number."""

    def one_by_one(x: Array) -> Array:
        values = np.empty(len(x))
        for i, point in enumerate(x.tolist()):
            try:
                with np.errstate(all="ignore"):
                    value = np.asarray(function(point)).item()
                values[i] = float(value)
            except Exception as error:
                raise InputError(
                    f"the function fails at x = {point:.6g} ({type(error).__name__}: {error}). "
                    f"It must take one x from {origin:g} to {origin + length:g} and return one "
                    "real number."
                ) from error
        return values

    def at_once(x: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(function(x.copy()))
        except Exception:
            return one_by_one(x)
        suits = values.shape == x.shape and values.dtype.kind in "fiub"
        return values.astype(float) if suits else one_by_one(x)

    return at_once


def fit(
    function: Callable[[Array], Array],
    length: float,
    breaks: Sequence[float] = (),
    landmarks: ArrayLike = (),
    origin: float = 0.0,
) -> Curve:
    """The curve of a function of x, with knots at `breaks`, checked also at s = `landmarks`."""
    for x in breaks:
        if not -1e-12 <= (x - origin) / length <= 1 + 1e-12:
            raise InputError(
                f"the break at x = {x:g} is off the ring, or beyond a wall. "
                f"Keep to {origin:g} … {origin + length:g}."
            )
    fitter = _Fitter(function, length, origin, np.asarray(landmarks, dtype=float))
    knots, series, start = [0.0], [], 0.0
    slivers = narrow = 0
    for stop in sorted({(x - origin) / length for x in breaks} | {1.0}):
        while stop - start > fitter.sliver:
            end, terms = fitter.longest_piece(start, stop)
            slivers = slivers + 1 if end - start < _SINGULAR else 0
            narrow = narrow + 1 if end - start < 1e-5 else 0
            if slivers > 1 or narrow > 60:
                raise InputError(
                    f"near x = {origin + round(start, 9) * length:.6g} it is infinite, infinitely "
                    "steep or noisy. It must be smooth between jumps and kinks, in double "
                    "precision: round it off there, or give it as a table."
                )
            if terms is not None:
                knots.append(end)
                series.append(terms)
            if len(series) > MAX_PIECES:
                raise InputError(
                    f"it has over {MAX_PIECES:,} jumps, kinks or wiggles before "
                    f"x = {origin + end * length:.6g}. Give it as a table."
                )
            start = end
    knots[-1] = 1.0
    return _joined(np.array(knots), np.array(series).T, fitter)


class _Fitter:
    def __init__(
        self, function: Callable[[Array], Array], length: float, origin: float, landmarks: Array
    ) -> None:
        self.function, self.length, self.origin = function, length, origin
        # Far from x = 0, rounding x moves s by this many times more.
        self.coarseness = 1 + abs(origin) / length
        self.edge = _EDGE * self.coarseness
        self.sliver = max(_SLIVER, 10 * self.edge)
        # An irrational offset keeps the probes off round numbers, where sin(x)/x is 0/0.
        grid = (np.arange(PROBES) + np.sqrt(0.2)) / PROBES
        values = self.sample(grid)
        self.size = float(np.abs(values).max())
        steps = np.diff(values)
        turns = np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > TOLERANCE * self.size])))
        if turns > MAX_PIECES:
            raise InputError(
                f"it turns up and down over {MAX_PIECES:,} times, or is noisy. "
                "Smooth it, or give it as a table."
            )
        extra = np.broadcast_to(function(origin + landmarks * length), landmarks.shape)
        defined = np.isfinite(extra)
        probes = np.concatenate([grid, landmarks[defined]])
        order = np.argsort(probes)
        self.probes, self.values = probes[order], np.concatenate([values, extra[defined]])[order]

    def sample(self, s: Array) -> Array:
        x = self.origin + s * self.length
        values = np.broadcast_to(self.function(x), s.shape)
        for i in np.flatnonzero(~np.isfinite(values))[:1]:
            raise InputError(
                f"the value at x = {x[i]:.6g} is {values[i]}. It must be finite for every x from "
                f"{self.origin:g} to {self.origin + self.length:g}."
            )
        return values

    def piece(self, start: float, stop: float) -> Array | None:
        """The series on this stretch, if it matches at its ends and at every probe within."""
        width, inner = stop - start, np.array([start + self.edge, stop - self.edge])
        values = self.sample(np.append(start + width * (_NODES + 1) / 2, inner))
        terms = _TO_SERIES @ (values[:-2] - values[0])
        terms[0] += values[0]
        # Rounding x moves a steep function by more than rounding its value does.
        size = max(self.size, float(np.abs(values).max()))
        noise = 1e-14 * size + 4e-16 * self.coarseness * np.ptp(values[:-2]) / width
        if np.abs(terms[-3:]).max() > 3 * noise:
            return None
        terms[np.flatnonzero(np.abs(terms) > noise).max(initial=0) + 1 :] = 0
        within = slice(*np.searchsorted(self.probes, inner))
        for s, wanted in ((inner, values[-2:]), (self.probes[within], self.values[within])):
            errors = np.abs(chebyshev.chebval(2 * (s - start) / width - 1, terms) - wanted)
            if errors.max(initial=0) > TOLERANCE * size + 20 * noise:
                return None
        return terms

    def longest_piece(self, start: float, stop: float) -> tuple[float, Array | None]:
        """Where the next piece ends, and its series, which is None for a sliver."""
        if (terms := self.piece(start, stop)) is not None:
            return stop, terms
        good, bad = start + self.sliver, stop
        if self.piece(start, good) is None:
            return good, None
        while bad - good > self.edge / 8:
            middle = (good + bad) / 2
            good, bad = (good, middle) if self.piece(start, middle) is None else (middle, bad)
        # The search overshoots a break by a hair, and breaks tend to lie at round numbers.
        rounded = round(good, 7)
        near = abs(rounded - good) < self.sliver and rounded > start + self.sliver
        if near and (terms := self.piece(start, rounded)) is not None:
            return rounded, terms
        return good, self.piece(start, good)


def _joined(knots: Array, series: Array, fitter: _Fitter) -> Curve:
    """The curve, with the gaps that are only error of the fit closed, lest they pass for jumps."""
    curve = Chebyshev(knots, series)
    starts, stops = curve.ends
    gaps = np.roll(starts, -1) - stops
    steepness = np.abs(curve.slope(knots[1:], "left")) + np.abs(
        np.roll(curve.slope(knots[:-1]), -1)
    )
    rounding = 4e-14 * fitter.coarseness * np.abs(series[1:]).sum(axis=0) / np.diff(knots)
    errors = 10 * TOLERANCE * fitter.size + rounding
    gaps[np.abs(gaps) > errors + np.roll(errors, -1) + 2 * fitter.sliver * steepness] = 0
    if not series[2:].any():
        return Polyline(knots, starts, stops + gaps)
    series[:2] += gaps / 2
    return Chebyshev(knots, series[: np.flatnonzero(series.any(axis=1)).max() + 1])
