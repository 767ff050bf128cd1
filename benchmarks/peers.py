"""The overdamped engine in other tools, each used as its documentation advises.

A peer takes a `Model` and returns `advance(x, dt, steps, seed, width)`, which gives the unwrapped
end positions. Compilation happens on the first call and is never timed. No peer keeps a histogram.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

import numba
import numpy as np
from measuring import fastest
from models import DT, Model

Advance = Callable[..., np.ndarray]


def fast_generator(seed: int) -> np.random.Generator:
    """SFC64 is the fastest of NumPy's generators."""
    return np.random.Generator(np.random.SFC64(seed))


def numpy_loop(model: Model) -> Advance:
    coefficients = model.coefficients()

    def advance(x, dt, steps, seed, width=0.0):
        generator, x, normals = fast_generator(seed), x.copy(), np.empty_like(x)
        for _ in range(steps):
            drift, noise = coefficients(x, width)
            x += drift * dt + noise * math.sqrt(dt) * generator.standard_normal(out=normals)
        return x

    return advance


def numba_loop(model: Model) -> Advance:
    """Walkers innermost, so that the loop vectorises, and normals from a NumPy Generator."""
    jit = numba.njit(fastmath=True, error_model="numpy")
    coefficients = jit(model.coefficients(np, jit(lambda test, yes, no: yes if test else no)))

    @jit
    def run(x, dt, steps, generator, width):
        root = math.sqrt(dt)
        for _ in range(steps):
            normals = generator.standard_normal(x.size)
            for i in range(x.size):
                drift, noise = coefficients(x[i], width)
                x[i] += drift * dt + noise * root * normals[i]
        return x

    return lambda x, dt, steps, seed, width=0.0: run(
        x.copy(), dt, steps, fast_generator(seed), width
    )


def diffrax_solve(model: Model, scheme: str = "Euler") -> Advance:
    """One jitted solve of one float32 vector with diagonal noise, saving only the end."""
    import diffrax
    import jax
    import jax.numpy as jnp
    import lineax

    solver = getattr(diffrax, scheme)()
    form = 0.5 if isinstance(solver, diffrax.AbstractStratonovichSolver) else 1.0
    area = diffrax.BrownianIncrement
    if isinstance(solver, diffrax.AbstractSRK):
        area = diffrax.SpaceTimeLevyArea
    coefficients = model.coefficients(jnp, jnp.where, form)

    @jax.jit
    def run(x, dt, steps, key, width):
        # Time counts steps, since float32 cannot add a small dt to a large t.
        def drift(t, y, _):
            return coefficients(y, width)[0] * dt

        def noise(t, y, _):
            return lineax.DiagonalLinearOperator(coefficients(y, width)[1] * jnp.sqrt(dt))

        path = diffrax.UnsafeBrownianPath(shape=x.shape, key=key, levy_area=area)
        terms = diffrax.MultiTerm(diffrax.ODETerm(drift), diffrax.ControlTerm(noise, path))
        options = {"max_steps": None, "adjoint": diffrax.ForwardMode()}
        return diffrax.diffeqsolve(terms, solver, 0.0, steps, 1.0, x, **options).ys[0]

    def advance(x, dt, steps, seed, width=0.0):
        start, key = jnp.asarray(x, jnp.float32), jax.random.key(seed)
        return np.asarray(run(start, float(dt), float(steps), key, float(width)), dtype=float)

    return advance


def sdepy_process(model: Model) -> Advance:
    import sdepy

    coefficients = model.coefficients()

    @sdepy.integrate(q=0, sources={"dt", "dw"})
    def ratchet(t, x, width=0.0):
        drift, noise = coefficients(x, width)
        return {"dt": drift, "dw": noise}

    def advance(x, dt, steps, seed, width=0.0):
        process = ratchet(
            x0=x, width=width, paths=x.size, steps=steps + 1, rng=fast_generator(seed)
        )
        return np.asarray(process((0.0, steps * dt))[-1])

    return advance


def peer_cost(advance: Advance, walkers: int, seconds: float, repeats: int) -> float:
    """Nanoseconds a walker-step, from calls that last about `seconds`."""
    run = partial(advance, np.linspace(0, 1, walkers, endpoint=False), DT, width=0.1)
    run(2, 0)
    steps = max(20, int(20 * seconds / fastest(partial(run, 20, 0), 2)))
    return fastest(partial(run, steps, 1), repeats) / (steps * walkers) * 1e9


_PEERS = {
    "Numba loop": (numba_loop, "numba"),
    "diffrax": (diffrax_solve, "diffrax"),
    "NumPy loop": (numpy_loop, "numpy"),
    "sdepy": (sdepy_process, "sdepy"),
}
PEERS = {name: build for name, (build, module) in _PEERS.items() if find_spec(module)}
"""Each runs Euler–Maruyama."""
MISSING = [name for name in _PEERS if name not in PEERS]
