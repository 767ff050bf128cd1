"""Euler–Maruyama for the default engine in other tools, each used as its documentation advises.

A peer takes a `Model` and returns `advance(x, dt, steps, seed)`, which gives the unwrapped end
positions. Compilation happens on the first call and is never timed. No peer keeps a histogram.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numba
import numpy as np

import thermoratchet as tr

Advance = Callable[[np.ndarray, float, int, int], np.ndarray]

BARRIER, LOAD, HOT, COLD = 2.0, 0.25, 2.0, 1.0
MEAN, SWING, DECAY = (HOT + COLD) / 2, (HOT - COLD) / 2, math.log(COLD / HOT)
UPHILL, DOWNHILL = -2 * BARRIER - LOAD, 2 * BARRIER - LOAD


@dataclass(frozen=True)
class Model:
    profile: str
    a: float = 1.0

    def engine(self) -> tr.Engine:
        settings = {"profile": self.profile, "hot": HOT, "cold": COLD}
        base = tr.Engine(potential=tr.triangular(barrier=BARRIER), load=LOAD, convention=self.a)
        return base.override({f"temperature.{key}": value for key, value in settings.items()})

    def coefficients(self, xp: Any, where: Callable[..., Any]) -> Callable[..., Any]:
        """x → (drift, noise) of the Itô form, written out as a user would for this one model."""
        profile, spurious = self.profile, 1 - self.a
        hot_noise, cold_noise = math.sqrt(2 * HOT), math.sqrt(2 * COLD)

        def piecewise(x):
            left = x - xp.floor(x) < 0.5
            return where(left, UPHILL, DOWNHILL), where(left, hot_noise, cold_noise)

        def exponential(x):
            s = x - xp.floor(x)
            temperature = HOT * xp.exp(DECAY * s)
            drift = where(s < 0.5, UPHILL, DOWNHILL) + spurious * DECAY * temperature
            return drift, xp.sqrt(2 * temperature)

        def sinusoidal(x):
            s = x - xp.floor(x)
            drift = where(s < 0.5, UPHILL, DOWNHILL)
            if spurious:
                drift = drift + spurious * 2 * math.pi * SWING * xp.cos(2 * math.pi * s)
            return drift, xp.sqrt(2 * (MEAN + SWING * xp.sin(2 * math.pi * s)))

        return {f.__name__: f for f in (piecewise, exponential, sinusoidal)}[profile]


def _generator(seed: int) -> np.random.Generator:
    """SFC64 is the fastest of NumPy's generators."""
    return np.random.Generator(np.random.SFC64(seed))


def numpy_loop(model: Model) -> Advance:
    coefficients = model.coefficients(np, np.where)

    def advance(x, dt, steps, seed):
        generator, x, normals = _generator(seed), x.copy(), np.empty_like(x)
        for _ in range(steps):
            drift, noise = coefficients(x)
            x += drift * dt + noise * math.sqrt(dt) * generator.standard_normal(out=normals)
        return x

    return advance


def numba_loop(model: Model) -> Advance:
    """Walkers innermost, so that the loop vectorises, and normals from a NumPy Generator."""
    jit = numba.njit(fastmath=True, error_model="numpy")
    coefficients = jit(model.coefficients(np, jit(lambda test, yes, no: yes if test else no)))

    @jit
    def run(x, dt, steps, generator):
        root = math.sqrt(dt)
        for _ in range(steps):
            normals = generator.standard_normal(x.size)
            for i in range(x.size):
                drift, noise = coefficients(x[i])
                x[i] += drift * dt + noise * root * normals[i]
        return x

    return lambda x, dt, steps, seed: run(x.copy(), dt, steps, _generator(seed))


def diffrax_solve(model: Model) -> Advance:
    """One jitted solve of one float32 vector with diagonal noise, saving only the end."""
    import diffrax
    import jax
    import jax.numpy as jnp
    import lineax

    coefficients = model.coefficients(jnp, jnp.where)

    @jax.jit
    def run(x, dt, steps, key):
        # Time counts steps, since float32 cannot add a small dt to a large t.
        path = diffrax.UnsafeBrownianPath(shape=x.shape, key=key)
        terms = diffrax.MultiTerm(
            diffrax.ODETerm(lambda t, y, _: coefficients(y)[0] * dt),
            diffrax.ControlTerm(
                lambda t, y, _: lineax.DiagonalLinearOperator(coefficients(y)[1] * jnp.sqrt(dt)),
                path,
            ),
        )
        return diffrax.diffeqsolve(
            terms,
            diffrax.Euler(),
            0.0,
            steps,
            1.0,
            x,
            max_steps=None,
            adjoint=diffrax.ForwardMode(),
        ).ys[0]

    return lambda x, dt, steps, seed: np.asarray(
        run(jnp.asarray(x, jnp.float32), dt, float(steps), jax.random.key(seed)), dtype=float
    )


def sdepy_process(model: Model) -> Advance:
    import sdepy

    coefficients = model.coefficients(np, np.where)

    @sdepy.integrate(q=0, sources={"dt", "dw"})
    def ratchet(t, x):
        drift, noise = coefficients(x)
        return {"dt": drift, "dw": noise}

    def advance(x, dt, steps, seed):
        process = ratchet(x0=x, paths=x.size, steps=steps + 1, rng=_generator(seed))
        return np.asarray(process((0.0, steps * dt))[-1])

    return advance


_PEERS = {
    "Numba loop": (numba_loop, "numba"),
    "diffrax": (diffrax_solve, "diffrax"),
    "NumPy loop": (numpy_loop, "numpy"),
    "sdepy": (sdepy_process, "sdepy"),
}
PEERS = {name: build for name, (build, module) in _PEERS.items() if find_spec(module)}
MISSING = [name for name in _PEERS if name not in PEERS]
