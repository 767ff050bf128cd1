"""One exact solve, beside py-pde relaxing the same Fokker–Planck equation on a grid."""

from __future__ import annotations

import math
from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np
from measuring import Row, Settings, cores, fastest
from models import BARRIER, COLD, DOWNHILL, HOT, LOAD, MEAN, SWING, UPHILL, Model
from own_costs import in_each_checkout

import thermoratchet as tr

# Long enough for the transient, which decays at a rate of about 60, to fall below the grid's error.
RELAXATION_TIME = 0.25


def piecewise_current() -> float:
    """The Itô current in closed form: on each half, q = TP obeys q′ = (f/T) q − J."""
    halves = [(UPHILL / HOT, HOT), (DOWNHILL / COLD, COLD)]
    k1, k2 = (k for k, _ in halves)
    g1, g2 = math.exp(k1 / 2), math.exp(k2 / 2)
    q = (g2 * (g1 - 1) / k1 + (g2 - 1) / k2) / (g1 * g2 - 1)
    mass = 0.0
    for k, temperature in halves:
        mass += ((q - 1 / k) * math.expm1(k / 2) / k + 0.5 / k) / temperature
        q = (q - 1 / k) * math.exp(k / 2) + 1 / k
    return 1 / mass


def exact_solve(settings: Settings) -> Iterator[Row]:
    error = abs(tr.solve(Model("piecewise").engine()).current / piecewise_current() - 1)
    yield Row("Exact current against its closed form, piecewise", f"{error:.1e}")
    smooth = Model("smooth").engine()
    with cores(1):
        for name, times in in_each_checkout("solve", settings).items():
            yield Row.of_checkouts(f"One exact solve, {name}", times, "ms")
        if not find_spec("pde"):
            return
        for cells in [64] if settings.quick else [64, 256]:
            seconds, current = relax_with_py_pde(cells, settings.repeats)
            error = abs(current / tr.solve(smooth).current - 1)
            result = f"{seconds * 1e3:.3g} ms, to a relative error of {error:.1e}"
            yield Row(f"py-pde, smooth, {cells} cells, compilation left out", result)


def relax_with_py_pde(cells: int, repeats: int) -> tuple[float, float]:
    """The time and current of its compiled stepper, at nearly the largest stable step."""
    import pde

    grid = pde.CartesianGrid([(0, 1)], cells, periodic=True)
    wave = np.sin(2 * np.pi * grid.axes_coords[0])
    force = pde.ScalarField(grid, -np.pi * BARRIER * wave - LOAD)
    temperature = pde.ScalarField(grid, MEAN + SWING * wave)
    equation = pde.PDE({"p": "laplace(T * p) - d_dx(f * p)"}, consts={"T": temperature, "f": force})
    density = pde.ScalarField(grid, 1.0)
    stepper = pde.EulerSolver(equation, backend="numba").make_stepper(
        density, dt=0.45 / (HOT * cells**2)
    )

    def relax() -> None:
        density.data[:] = 1
        stepper(density, 0.0, RELAXATION_TIME)

    relax()
    return fastest(relax, repeats), float((force * density).integral)
