"""One curve divided by another, as the friction k_B T/D is."""

import numpy as np

from heatengine.shapes.curve import Array, Curve, Index, Polyline

_SAME_KNOT = 1e-12
_PROBES = np.linspace(0, 1, 129)


class Quotient(Curve):
    """above/below, with the knots of both. `below` must not vanish."""

    def __init__(self, above: Curve, below: Curve) -> None:
        self.above, self.below = above, below
        knots = np.union1d(above.knots, below.knots)
        self.knots = np.append(knots[:-1][np.diff(knots) > _SAME_KNOT], 1.0)
        self.knots[0] = 0.0
        middles = (self.knots[:-1] + self.knots[1:]) / 2
        self._above_piece, self._below_piece = above.locate(middles)[1], below.locate(middles)[1]

    def value_in(self, s: Array, piece: Index) -> Array:
        below = self.below.value_in(s, self._below_piece[piece])
        return self.above.value_in(s, self._above_piece[piece]) / below

    def slope_in(self, s: Array, piece: Index) -> Array:
        upper, lower = self._above_piece[piece], self._below_piece[piece]
        change = self.above.slope_in(s, upper)
        change = change - self.value_in(s, piece) * self.below.slope_in(s, lower)
        return change / self.below.value_in(s, lower)

    def turning_points(self) -> Array:
        if self.above.is_linear and self.below.is_linear:
            return np.empty(0)
        probes = _PROBES[:: 1 if len(self.knots) < 2000 else 32]
        grid = self.knots[:-1, None] + np.diff(self.knots)[:, None] * probes
        pieces = np.broadcast_to(np.arange(len(grid))[:, None], grid.shape)
        falls = self.slope_in(grid, pieces) < 0
        piece, probe = np.nonzero(falls[:, 1:] != falls[:, :-1])
        start, stop = grid[piece, probe], grid[piece, probe + 1]
        for _ in range(30):
            middle = (start + stop) / 2
            same = (self.slope_in(middle, piece) < 0) == falls[piece, probe]
            start, stop = np.where(same, middle, start), np.where(same, stop, middle)
        return (start + stop) / 2


def quotient(above: Curve, below: Curve) -> Curve:
    """above/below, as straight pieces if that is what it is."""
    curve = Quotient(above, below)
    if above.is_linear and below.is_linear and np.array_equal(*below.ends):
        return Polyline(curve.knots, *curve.ends)
    return curve
