"""`evolve` beside py-pde, on the same Fokker–Planck equation and at equal error.

The engine and the start are smooth, since py-pde has no rule for a jump. Both tools are held to a
third solution, in Fourier modes. py-pde's compilation is left out.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from measuring import Row, Settings, cores, fastest, race, timed
from models import BARRIER, HOT, LOAD, MEAN, SWING, Model
from scipy.linalg import expm
from scipy.sparse import diags

import thermoratchet as tr
from heatengine.defaults import BINS

TIME = 0.05
"""About three relaxation times."""
ENGINE = Model("smooth").engine()

Run = Callable[[], Any]


def start(x: Any) -> Any:
    return np.exp(4 * np.sin(2 * np.pi * x)) / np.i0(4)


def force(x: Any) -> Any:
    return -np.pi * BARRIER * np.sin(2 * np.pi * x) - LOAD


def temperature(x: Any) -> Any:
    return MEAN + SWING * np.sin(2 * np.pi * x)


@cache
def reference(points: int = 65) -> Any:
    """The probability of each bin, from ∂P/∂t = (TP)″ − (fP)′ with spectral derivatives."""
    x, waves = np.arange(points) / points, 2j * np.pi * np.fft.fftfreq(points, 1 / points)
    slope = np.fft.ifft(waves[:, None] * np.fft.fft(np.eye(points), axis=0), axis=0).real
    modes = np.fft.fft(expm(TIME * slope @ (slope * temperature(x) - np.diag(force(x)))) @ start(x))
    below = np.exp(np.outer(np.linspace(0, 1, BINS + 1), waves[1:])) @ (modes[1:] / waves[1:])
    return np.diff(below.real) / points + 1 / BINS


def error_of(probability: Any) -> float:
    """The total-variation distance from the reference."""
    return float(np.abs(probability - reference()).sum() / 2)


def ours() -> Any:
    return tr.evolve(ENGINE, start, TIME).rows[0].density.probability


def py_pde(cells: int, tolerance: float | None) -> Run:
    """Its compiled Euler stepper near the largest stable step, or with a tolerance SciPy's BDF."""
    import pde

    grid = pde.CartesianGrid([(0, 1)], cells, periodic=True)
    x = grid.axes_coords[0]
    fields = {"T": pde.ScalarField(grid, temperature(x)), "f": pde.ScalarField(grid, force(x))}
    equation = pde.PDE({"p": "laplace(T * p) - d_dx(f * p)"}, consts=fields)
    density = pde.ScalarField(grid, start(x))
    if tolerance is None:
        dt = TIME / math.ceil(TIME * HOT * cells**2 / 0.45)
        stepper = pde.EulerSolver(equation, backend="numba").make_stepper(density, dt=dt)
    else:
        pattern = diags([1.0] * 5, [1 - cells, -1, 0, 1, cells - 1], (cells, cells))
        options = {"method": "BDF", "jac_sparsity": pattern, "rtol": tolerance, "atol": tolerance}
        stepper = pde.ScipySolver(equation, backend="numba", **options).make_stepper(density)

    def run(until: float = TIME) -> Any:
        density.data[:] = start(x)
        stepper(density, 0.0, until)
        return density.data.reshape(BINS, -1).sum(axis=1) / cells

    run(1e-6)  # compiles it
    return run


def evolution(settings: Settings) -> Iterator[Row]:
    """py-pde's error falls as 1/cells², so a coarse grid tells which one it needs."""
    if not find_spec("pde"):
        return
    with cores(1):
        error, coarse = error_of(ours()), 8 * BINS
        compiling, euler = timed(lambda: py_pde(coarse, None))
        runs = {"ours": ours, "euler": euler}
        finer = math.sqrt(error_of(euler()) / error)
        # Nine tenths of the error go to its grid, and the rest to its steps in time.
        cells = coarse * math.sqrt(error_of(py_pde(coarse, error)()) / (0.9 * error))
        cells = BINS * math.ceil(cells / BINS)
        runs["bdf"] = py_pde(cells, error / 10)
        seconds = race({name: partial(fastest, run, 1) for name, run in runs.items()}, settings)
    yield Row("`evolve`, smooth", f"{seconds['ours'] * 1e3:.3g} ms, to an error of {error:.1e}")
    names = {"euler": f"Euler, {coarse} cells", "bdf": f"BDF, sparse Jacobian, {cells} cells"}
    for key, name in names.items():
        result = f"{seconds[key] * 1e3:.3g} ms, to an error of {error_of(runs[key]()):.1e}"
        yield Row(f"The same in py-pde: {name}", result)
    yield Row("py-pde's compilation, which is left out", f"{compiling:.2g} s")
    # Euler's stable step falls as 1/cells² too, so that grid would take it many minutes.
    ratio = seconds["euler"] * finer**3 / seconds["ours"]
    yield Row("Speed over py-pde's Euler at equal error", f"{ratio:.2g}× (predicted)")
    yield Row("Speed over py-pde's BDF at equal error", f"{seconds['bdf'] / seconds['ours']:.3g}×")
