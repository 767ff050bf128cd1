"""The stationary Kramers equation in a given number of Hermite modes, on spectral elements.

With w = v/√(T₀/m), p = Σ cₙ(s) Heₙ(w)/√n! times the unit Gaussian in w. Then

    √(n+1) c′ₙ₊₁ + √n (c′ₙ₋₁ + U′cₙ₋₁/T₀) + (γL/√(mT₀)) [n cₙ − (T/T₀ − 1) √(n(n−1)) cₙ₋₂] = 0.

The even modes are continuous, and live on the Lobatto nodes of each panel. The odd ones are a
degree lower, and live on its Gauss nodes. So probability and energy are conserved node by node, a
small mass loses no accuracy, and an end that is not joined to the other reflects, as a wall does.
"""

import math
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.sparse.linalg import splu

from analytic.panels import Panels
from heatengine.engine import Engine
from heatengine.shapes.curve import Array, Curve, Index


def reference_temperature(engine: Engine) -> float:
    """T₀. The series converges as |T/T₀ − 1|^(n/2), so fastest about the mean of the extremes."""
    return (engine.thermal_energy.minimum + engine.thermal_energy.maximum) / 2


@cache
def _nodes(degree: int, lobatto: bool) -> tuple[Array, Array]:
    """Nodes on [0, 1] and their weights: `degree` of Gauss's, or one more of Lobatto's."""
    nodes, weights = legendre.leggauss(degree)
    if lobatto:
        highest = legendre.Legendre.basis(degree)
        nodes = np.concatenate(([-1], highest.deriv().roots(), [1]))
        weights = 2 / (degree * (degree + 1) * highest(nodes) ** 2)
    return (nodes + 1) / 2, weights / 2


def _interpolation(nodes: Array, points: Array, derivative: int = 0) -> Array:
    """The matrix that takes values at the nodes to their polynomial's at the points."""
    series = np.linalg.inv(legendre.legvander(2 * nodes - 1, len(nodes) - 1))
    return np.asarray(legendre.legval(2 * points - 1, legendre.legder(series, derivative, 2)).T)


class _Grid:
    """The nodes of the even or of the odd modes, one row a panel."""

    def __init__(self, engine: Engine, panels: Panels, degree: int, even: bool) -> None:
        self.local, weights = _nodes(degree, even)
        self.points = panels.edges[:-1, None] + panels.widths[:, None] * self.local
        self.weights = panels.widths[:, None] * weights
        self._middles = panels.edges[:-1] + panels.widths / 2
        self.size = degree * len(panels.widths) + (even and engine.has_walls)
        starts = degree * np.arange(len(panels.widths))
        self.index = (starts[:, None] + np.arange(len(self.local))) % self.size
        reference = reference_temperature(engine)
        self.excess = self.sample(engine.thermal_energy) / reference - 1
        self.damping = self.sample(engine.friction_curve) * engine.length
        self.damping /= math.sqrt(engine.mass) * math.sqrt(reference)

    def sample(self, curve: Curve, slope: bool = False) -> Array:
        """A curve at the nodes. At a panel's end, that is the limit from inside it."""
        piece = np.repeat(curve.locate(self._middles)[1], len(self.local))
        values = (curve.slope_in if slope else curve.value_in)(self.points.ravel(), piece)
        return values.reshape(self.points.shape)

    def weighted(self, values: Array | float) -> Array:
        """∫ values ds against each node's polynomial."""
        sums = np.bincount(self.index.ravel(), (self.weights * values).ravel(), self.size)
        return np.asarray(sums, float)


class HermiteSeries:
    """The stationary coefficients cₙ(s). Lengths are in units of L, and speeds of √(T₀/m)."""

    def __init__(self, engine: Engine, panels: Panels, modes: int, degree: int) -> None:
        self.engine, self.panels, self.modes, self.degree = engine, panels, modes, degree
        self._even, self._odd = (_Grid(engine, panels, degree, even) for even in (True, False))
        # The equations fix p only up to a factor. Holding it where the particle is most often
        # keeps rounding in the well from swamping the small current over a high barrier.
        action = panels.running(panels.slope / panels.temperature)
        held = degree * int(action[:, 0].argmin())
        matrix = self._matrix()
        matrix += sparse.csc_array(([1.0], ([held], [held])), shape=matrix.shape)
        self._order = self._elimination_order()
        self._factors = splu(
            matrix[self._order][:, self._order], "NATURAL", diag_pivot_thresh=0, relax=1
        )
        source = np.zeros(len(self._order))
        source[held] = 1
        even, odd = self._solve(source, "N")
        total = (even[0] * self._even.weights).sum()
        self._forward = even / total, odd / total
        # c₁ is the same everywhere, and has least rounding where the density is lowest.
        self.current = 0.0 if engine.has_walls else float(odd[0, even[0, :, 0].argmin(), 0] / total)

    def coefficient(self, n: int) -> Array:
        """An even cₙ at the panels' own nodes."""
        return self._from_lobatto(self._forward[0][n // 2])

    def heat(self) -> Array:
        """q = (γ/m)(T − m⟨v²⟩)P at the panels' own nodes, in units of T₀."""
        density, second = self._forward[0][:2]
        return self._from_lobatto(
            self._even.damping * (self._even.excess * density - math.sqrt(2) * second)
        )

    def diffusion(self) -> float:
        """D = ⟨(w r′ − J) g⟩, with r and g as in `turns`."""
        density, turns = self._at_gauss_nodes(*self._forward), self._periodic_turns
        roots = np.sqrt(np.arange(1, self.modes))[:, None, None]
        moved = (roots * (density[1:] * turns[:-1] + density[:-1] * turns[1:])).sum(axis=0)
        spread = moved * self._ramp - self.current * (density * turns).sum(axis=0)
        return float((spread * self._odd.weights).sum())

    def turns(self) -> Array:
        """The coefficients, at the panels' own nodes, of the u that solves Lu = J.

        L is the generator. u = r(s) + g(s, w), where g is periodic and r gains 1 in a turn.
        """
        to_panels = _interpolation(self._odd.local, self.panels.rule.nodes).T
        coefficients = self._periodic_turns @ to_panels
        coefficients[0] += self.panels.running(self._ramp @ to_panels)
        return coefficients

    def heat_to_come(self, counted: Array) -> Array:
        """The same of the h that solves Lh = ⟨f⟩ − f, for the heat f of the panels counted."""
        grid = self._even
        rates = counted[:, None] * grid.damping * grid.excess, -counted[:, None] * grid.damping
        density, second = self._forward[0][:2]
        mean = ((rates[0] * density + math.sqrt(2) * rates[1] * second) * grid.weights).sum()
        coefficients = self._backward({0: rates[0] - mean, 2: math.sqrt(2) * rates[1]})
        return coefficients @ _interpolation(self._odd.local, self.panels.rule.nodes).T

    @cached_property
    def _periodic_turns(self) -> Array:
        return self._backward({0: -self.current, 1: self._ramp})

    @cached_property
    def _ramp(self) -> Array:
        """r′. Any would do, but with 1/P the sum for D does not cancel at a high barrier."""
        inverse = 1 / np.abs(self._at_gauss_nodes(*self._forward)[0])
        return np.asarray(inverse / (inverse * self._odd.weights).sum())

    def _backward(self, rates: dict[int, Array | float]) -> Array:
        """The periodic g with Lg = −f, given f's modes. L's matrix is the transpose."""
        grids = self._even, self._odd
        source = [np.zeros((self.modes // 2, grid.size)) for grid in grids]
        for n, values in rates.items():
            source[n % 2][n // 2] = grids[n % 2].weighted(values)
        return self._at_gauss_nodes(*self._solve(np.concatenate(source, axis=None), "T"))

    def _from_lobatto(self, values: Array) -> Array:
        return values @ _interpolation(self._even.local, self.panels.rule.nodes).T

    def _at_gauss_nodes(self, even: Array, odd: Array) -> Array:
        moved = even @ _interpolation(self._even.local, self._odd.local).T
        return np.stack((moved, odd), axis=1).reshape(self.modes, *odd.shape[1:])

    def _solve(self, source: Array, transposed: str) -> tuple[Array, Array]:
        """The even and the odd coefficients, by mode, panel and node."""
        found = np.empty_like(source)
        found[self._order] = self._factors.solve(source[self._order], transposed)
        pairs = self.modes // 2
        even, odd = (part.reshape(pairs, -1) for part in np.split(found, [pairs * self._even.size]))
        return even[:, self._even.index], odd[:, self._odd.index]

    def _matrix(self) -> sparse.csc_array:
        """The equations in weak form, the even modes first."""
        engine, even, odd = self.engine, self._even, self._odd
        n = np.arange(0.0, self.modes, 2)

        def coupling(factors: Array, offset: int, in_space: sparse.sparray) -> sparse.sparray:
            """Each mode's equation gets its factor times the mode `offset` pairs further on."""
            kept = factors[max(-offset, 0) : len(n) - max(offset, 0)]
            return sparse.kron(sparse.diags_array(kept, offsets=offset), in_space, "csr")

        def collisions(n: Array, grid: _Grid) -> sparse.sparray:
            damping = sparse.diags_array(grid.weighted(grid.damping))
            heating = sparse.diags_array(grid.weighted(grid.damping * grid.excess))
            return coupling(n, 0, damping) - coupling(np.sqrt(n * (n - 1)), -1, heating)

        def even_to_odd(factor: Array, derivative: int) -> sparse.sparray:
            local = _interpolation(even.local, odd.local, derivative)
            values = (odd.weights * factor)[:, :, None] * local
            rows, columns = np.broadcast_arrays(odd.index[:, :, None], even.index[:, None, :])
            return sparse.coo_array((values.ravel(), (rows.ravel(), columns.ravel())))

        slope = odd.sample(engine.potential_energy, slope=True) + engine.load * engine.length
        force = even_to_odd(slope / reference_temperature(engine), 0)
        gradient = even_to_odd(1 / self.panels.widths[:, None], 1)
        in_even = coupling(np.sqrt(n + 1), 0, -gradient.T)
        in_even += coupling(np.sqrt(n), -1, (force - gradient).T)
        in_odd = coupling(np.sqrt(n + 2), 1, gradient)
        in_odd += coupling(np.sqrt(n + 1), 0, force + gradient)
        blocks = [[collisions(n, even), in_even], [in_odd, collisions(n + 1, odd)]]
        return sparse.block_array(blocks, format="csc")

    def _elimination_order(self) -> Index:
        """The inside of each panel, and then the edges, so that little fills in.

        Every mode but the density is damped, so with the density last no pivoting is needed.
        """
        even, odd = np.arange(self._even.size), np.arange(self._odd.size)
        pairs = self.modes // 2
        node = np.concatenate((np.tile(even, pairs), np.tile(odd, pairs)))
        n = np.arange(0, self.modes, 2)
        mode = np.concatenate((n.repeat(len(even)), (n + 1).repeat(len(odd))))
        on_edge = (mode % 2 == 0) & (node % self.degree == 0)
        return np.lexsort((-mode, node // self.degree, on_edge))
