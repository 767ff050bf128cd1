"""The drift and the diffusivity along x, and the squared move, from the counted moves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from compare.data.averages import ratios
from compare.data.likelihood import MoveModel
from compare.data.motion import Motion
from compare.data.scales import diffusivity
from heatengine.shapes.curve import Array

_BINS = 20
_FEWEST_MOVES = 200


@dataclass(frozen=True, eq=False)
class Profile:
    """One coefficient of the motion along x.

    Attributes:
        declared: The engine's, at the fractions `LocalMotion.curve`.
        fitted: That with the fitted numbers, in each bin.
        excess: What the moves show beyond the fitted one, as (groups, bins).
    """

    declared: Array
    fitted: Array
    excess: Array


@dataclass(frozen=True, eq=False)
class LocalMotion:
    """The Itô drift and the diffusivity in bins of the place where a move starts.

    A move of finite duration averages both over its way. So each is the fitted model's own value,
    plus the excess of the moves' mean or variance over that model's.

    Attributes:
        curve: The fractions of the length at which the declared profiles are given.
        centres: Those of the bins that hold enough moves.
        weights: Each bin's share of the moves.
        drift: The mean velocity.
        diffusivity: T/γ.
    """

    curve: Array
    centres: Array
    weights: Array
    drift: Profile
    diffusivity: Profile

    @property
    def is_whole(self) -> bool:
        """Whether the walkers have been everywhere, even on top of the barrier."""
        return self.centres.size == _BINS

    @classmethod
    def of(cls, motion: Motion) -> LocalMotion | None:
        if motion.scoring is None:
            return None
        model, moves, chances = motion.model, motion.moves, motion.scoring.chances
        engine, values, centres = model.engine, motion.scoring.values, _centres(model)
        steps = centres - centres[:, None]
        steps = (steps if engine.has_walls else steps - np.rint(steps)) * engine.length
        departures = steps - (chances * steps).sum(axis=2, keepdims=True)
        variance = (chances * departures**2).sum(axis=2, keepdims=True) + 0 * steps
        times = moves.durations[:, None, None] + 0 * steps

        visits = moves.total.sum(axis=(0, 2))
        inside = (centres * _BINS).astype(int) == np.arange(_BINS)[:, None]
        inside = inside[inside @ visits >= _FEWEST_MOVES]
        if not inside.size:
            return None
        shares = inside * visits / (inside @ visits)[:, None]

        def by_bin(of_move: Array) -> Array:
            return np.hstack([moves.summed((of_move * one[:, None])[None]) for one in inside])

        curve = (np.arange(600) + 0.5) / 600
        spread = shares @ diffusivity(engine, centres) * model.natural(values)[0]
        return cls(
            curve,
            shares @ centres,
            inside @ visits / visits.sum(),
            Profile(
                ito_drift(model, model.declared, curve),
                shares @ ito_drift(model, values, centres),
                ratios(by_bin(departures), by_bin(times)),
            ),
            Profile(
                diffusivity(engine, curve),
                spread,
                spread * (ratios(by_bin(departures**2), by_bin(variance)) - 1),
            ),
        )


def ito_drift(model: MoveModel, values: Array, s: Array) -> Array:
    """[−U′ + (1 − a)T′ − (1 − b)Tγ′/γ]/γ between the jumps, with these fitted numbers."""
    engine = model.engine
    diffusion, force, *convention, load = model.natural(values)
    a, b = model.coordinates.convention(np.array(convention))
    thermal, friction = engine.thermal_energy, engine.friction_curve
    gamma = friction.value(s)
    spurious = (1 - a) * thermal.slope(s) - (1 - b) * thermal.value(s) * friction.slope(s) / gamma
    slope = diffusion * spurious - force * engine.potential_energy.slope(s)
    return (slope / engine.length - load) / gamma


def squared_moves(motion: Motion) -> tuple[Array, float]:
    """Each group's mean of (L/π)² sin²(πΔx/L), and the engine's for moves from the same places.

    That is Δx² for a short move, and blind to any wrapping.
    """
    model, moves, centres = motion.model, motion.moves, _centres(motion.model)
    chords = (model.engine.length / np.pi * np.sin(np.pi * (centres - centres[:, None]))) ** 2
    chances = model.chances(model.declared, moves.durations)
    expected = (chances * chords).sum(axis=2, keepdims=True)
    sums = moves.summed(np.array(np.broadcast_arrays(chords - expected, expected, 1.0)))
    exact = float(sums[:, 1].sum() / sums[:, 2].sum())
    return exact + ratios(sums[:, 0], sums[:, 2]), exact


def _centres(model: MoveModel) -> Array:
    return (model.edges[1:] + model.edges[:-1]) / 2
