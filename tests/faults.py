"""Faults to plant in a simulation or in the exact solution. Each is a context manager."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np

from analytic.overdamped.control_variate import optimal_weight
from analytic.overdamped.stationary import solve
from sde.lamperti import LampertiTransform
from sde.sampling.direct import kernel, tables


def _in_tables(spoil):
    build = tables.build_tables
    return patch.object(tables, "build_tables", lambda *arguments: spoil(build(*arguments)))


def _in_noise(spoil):
    """Take one step at a time, and spoil the noise that waits for each."""
    advance = kernel.advance

    def spoilt_advance(blocks, until, *arguments):
        for step in range(int(blocks["step"][0]), until):
            spoil(blocks)
            advance(blocks, step + 1, *arguments)

    return patch.object(kernel, "advance", spoilt_advance)


def _in_solution(spoil):
    return patch(
        "compare.validation.case.solve", lambda engine, bins: spoil(solve(engine, bins=bins))
    )


def no_jump_rule():
    def spoil(table):
        table.cells["skew"] = table.details["skew"] = 0
        return table

    return _in_tables(spoil)


def strong_noise(factor=1.02):
    def spoil(table):
        table.cells["spread"] *= factor
        return replace(table, reach=table.reach / factor**2)

    return _in_tables(spoil)


def reversed_load():
    build = LampertiTransform.of
    return patch.object(
        LampertiTransform,
        "of",
        lambda engine, scheme: build(engine.replace(load=-engine.load), scheme),
    )


def wide_generator(factor=1.02):
    def spoil(blocks):
        blocks["normal"] *= factor

    return _in_noise(spoil)


def generator_with_mean(mean=0.002):
    def spoil(blocks):
        blocks["normal"] += mean

    return _in_noise(spoil)


def wrong_mirror_probability(factor=0.95):
    def spoil(blocks):
        blocks["coin"] = (blocks["coin"] + 2.0**31) / factor - 2.0**31

    return _in_noise(spoil)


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


def wrong_weight():
    return patch(
        "compare.extrapolation.optimal_weight",
        lambda engine: optimal_weight(engine.replace(convention=1 - engine.a)),
    )
