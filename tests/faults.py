"""Faults to plant in a simulation or in the exact solution. Each is a context manager.

Those of the simulation act on both methods, unless they are milestoning's own.
"""

from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache, partial
from unittest.mock import patch

import numpy as np
from numba import njit

from analytic.kinetics.propagation import snapshot
from analytic.kramers.control_variates import control_variates
from analytic.overdamped.control_variate import log_scale_density, optimal_weight
from analytic.overdamped.stationary import solve
from compare.kinetics.results import Passage
from sde._simd.noise import refill
from sde.methods.baoab import Baoab
from sde.methods.euler import Euler
from sde.sampling.direct import kernel as direct_kernel
from sde.sampling.inertial import kernel as inertial_kernel
from sde.sampling.milestoning import kernel as window_kernel
from sde.sampling.milestoning.ensemble import Windows


@contextmanager
def _all(*patches):
    with ExitStack() as stack:
        for each in patches:
            stack.enter_context(each)
        yield


def _in_coefficients(spoil):
    build = Euler.coefficients
    return patch.object(Euler, "coefficients", lambda self, engine: spoil(build(self, engine)))


@cache
def _spoilt_walk(width=1.0, mean=0.0, mirror=1.0, bridge=1.0):
    """Milestoning's kernel, compiled again with noise that is spoilt as it is drawn."""

    @njit
    def spoilt_refill(block, pairs, coins):
        refill(block, pairs, coins)
        for i in range(2 * pairs):
            block.normal[i] = width * block.normal[i] + mean
            # Near the milestone the coin decides a mirroring, and near an end the bridge test.
            factor = mirror if abs(block.position[i]) < 3 else bridge
            block.coin[i] = (block.coin[i] + 2.0**31) / factor - 2.0**31

    compiled = njit(nogil=True, error_model="numpy")(window_kernel.walk.py_func)

    def walk(*arguments):
        with patch.object(window_kernel, "refill", spoilt_refill):
            compiled(*arguments)

    # The first call compiles it, on the main thread, and only that one needs the patch.
    return lambda *arguments: (compiled if compiled.signatures else walk)(*arguments)


def _in_noise(width=1.0, mean=0.0, mirror=1.0):
    def spoilt_advance(advance, blocks, until, *arguments):
        """Take one step at a time, and spoil the noise that waits for each."""
        for step in range(int(blocks["step"][0]), until):
            blocks["normal"] = width * blocks["normal"] + mean
            blocks["coin"] = (blocks["coin"] + 2.0**31) / mirror - 2.0**31
            advance(blocks, step + 1, *arguments)

    return _all(
        *(
            patch.object(k, "stepper", lambda *on, f=k.stepper: partial(spoilt_advance, f(*on)))
            for k in (direct_kernel, inertial_kernel)
        ),
        patch.object(window_kernel, "walk", _spoilt_walk(width, mean, mirror)),
    )


def _in_solution(spoil):
    return patch(
        "compare.validation.sequential.solve", lambda engine, bins: spoil(solve(engine, bins=bins))
    )


def no_jump_rule():
    return _in_coefficients(lambda found: replace(found, skews=0 * found.skews))


def strong_noise(factor=1.02):
    return _in_coefficients(
        lambda found: replace(found, variance_integral=factor**2 * found.variance_integral)
    )


def reversed_load():
    build = Euler.coefficients
    return patch.object(
        Euler, "coefficients", lambda self, engine: build(self, engine.replace(load=-engine.load))
    )


def wide_generator(factor=1.02):
    return _in_noise(width=factor)


def generator_with_mean(mean=0.002):
    return _in_noise(mean=mean)


def wrong_mirror_probability(factor=0.95):
    return _in_noise(mirror=factor)


def no_bridge_test():
    """Milestoning's walkers leave only if a step ends outside their window."""
    return patch.object(window_kernel, "walk", _spoilt_walk(bridge=1e-20))


def wrong_exit_time(factor=1.02):
    """Milestoning's counted exit times are all too long."""
    run_share = Windows._run_share

    def spoilt(self, blocks, counts):
        run_share(self, blocks, counts)
        blocks["sums"]["time"] *= factor

    return patch.object(Windows, "_run_share", spoilt)


def wrong_exact_current(share=0.01):
    return _in_solution(lambda exact: replace(exact, current=exact.current * (1 + share)))


def wrong_exact_density(distance=0.02):
    def spoil(exact):
        probability = exact.density.probability
        half = np.arange(probability.size) < probability.size // 2
        moved = np.where(half, 1 / probability[half].sum(), -1 / probability[~half].sum())
        density = replace(exact.density, probability=probability * (1 + distance * moved))
        return replace(exact, density=density)

    return _in_solution(spoil)


def wrong_weight(change=lambda engine: engine.replace(convention=1 - engine.a)):
    """The control variate is that of another engine."""
    return _all(
        *(
            patch(f"compare.control_variates.{right.__name__}", lambda e, f=right: f(change(e)))
            for right in (optimal_weight, log_scale_density)
        )
    )


def wrong_phase_space_weight():
    return patch(
        "analytic.kramers.control_variates.control_variates",
        lambda engine: control_variates(engine.replace(mass=1.5 * engine.mass)),
    )


def _in_inertial_engine(spoil):
    build = Baoab.coefficients
    return patch.object(Baoab, "coefficients", lambda self, engine: build(self, spoil(engine)))


def wrong_mass(factor=1.1):
    return _in_inertial_engine(lambda engine: engine.replace(mass=factor * engine.mass))


def hot_inertial_noise(factor=1.02):
    """With a mass, noise that is too strong is a temperature that is too high."""
    return _in_inertial_engine(lambda engine: engine.replace(boltzmann=factor**2))


def wrong_exact_heat(share=0.01):
    def spoil(exact):
        heat = replace(exact._heat, taken=exact.heat_in * (1 + share))
        return replace(exact, _find_heat=lambda: heat)

    return _in_solution(spoil)


def wrong_exact_diffusion(share=0.08):
    return _in_solution(lambda exact: replace(exact, diffusion=exact.diffusion * (1 + share)))


def _scaled(found, factors):
    return replace(found, **{name: getattr(found, name) * by for name, by in factors.items()})


def wrong_exact_state(**factors):
    """The named moments of `evolve` are off by these factors."""
    return patch("compare.kinetics.evolve.snapshot", lambda *a: _scaled(snapshot(*a), factors))


def wrong_exact_passage(**factors):
    """The same for `passage`."""
    return patch("compare.kinetics.passage.Passage", lambda **k: _scaled(Passage(**k), factors))
