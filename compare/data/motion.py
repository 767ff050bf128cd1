"""Chooses the lag at which to judge the moves, and fits them there.

Inertia, a camera's noise and a scheme that carries its noise over all add a constant to the
variance of a move, so the fit at a lag τ is off by a term in 1/τ. Fits at τ and 2τ show that term
and remove it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from analytic.overdamped.stationary import Solution
from compare.data.averages import MIN_GROUPS
from compare.data.likelihood import DIFFUSION, MoveModel, Scoring, identifiable, maximise
from compare.data.scales import diffusivity_range
from compare.data.transitions import CellPaths, Transitions
from heatengine.shapes.curve import Array
from sde.estimate import Estimate

_CELLS_A_MOVE = 4
_ROUNDING_SHARE = 0.004
"""Of the variance of a move, the most that may come from the rounding of positions."""
_SAME = 0.008
"""Two fits of the diffusion that differ by less than this share, or than noise, are the same."""
_Z = 4
_MOST_MEMORY = 0.1
"""The share of the diffusion that the term in 1/τ may have at the last lag."""


@dataclass(frozen=True, eq=False)
class Motion:
    """What the moves show.

    Attributes:
        model: The chances of moves.
        moves: Those at the lag that was chosen.
        scoring: The likelihood at its maximum there, or None if no fit could be made.
        fit: By name, those numbers that the data can tell.
        obstacle: Why there is no fit: "dense", "sparse" or "unlike".
        memory: If the fit depends on the lag, the first lag and the factor on the diffusion there.
    """

    model: MoveModel
    moves: Transitions
    scoring: Scoring | None
    fit: dict[str, Estimate]
    obstacle: str | None = None
    memory: tuple[int, float] | None = None


@dataclass(frozen=True, eq=False)
class _Fit:
    """The fit at one lag. `groups` is (groups, numbers), in natural units."""

    moves: Transitions
    scoring: Scoring
    groups: Array


def measure_motion(paths: CellPaths, solution: Solution, rounding: float) -> Motion | None:
    """The fit at the shortest lag that the cells allow, or at longer ones if the data need that.

    It is None if the moves are too few to tell an error.
    """
    tracks, engine, blur = paths.tracks, solution.engine, paths.blur(solution)
    # Rounding both ends, and spreading them over their last digit, adds r²/3 to the variance.
    rounded = rounding**2 / (3 * _ROUNDING_SHARE * (sum(diffusivity_range(engine))))
    group_rows = tracks.size / (paths.cuts.size - 1)
    longest = max(1, int(min(tracks.usual_duration / 2, group_rows / 8)))
    lag = min(math.ceil(max(_CELLS_A_MOVE**2 * blur, rounded) / tracks.interval), longest)
    moves = paths.count(lag)
    if moves.groups.shape[0] < MIN_GROUPS:
        return None
    model = MoveModel(engine, paths.edges)
    if lag * tracks.interval < max(4 * blur, rounded / 3):
        return Motion(model, moves, None, {}, "dense")
    if (start := identifiable(model, moves)) is None:
        return Motion(model, moves, None, {}, "sparse")
    if (first := _fit(model, moves, start)) is None:
        return Motion(model, moves, None, {}, "unlike")

    fits, limits = [first], [first.groups]
    while 2 * fits[-1].moves.lag <= longest and (longer := _longer(model, paths, fits[-1])):
        if len(fits) == 1 and _same(longer.groups, first.groups):
            break
        limits.append(2 * longer.groups - fits[-1].groups)
        fits.append(longer)
        slight = abs(_diffusion(longer.groups) / _diffusion(limits[-1]) - 1) < _MOST_MEMORY
        if slight and len(fits) > 2 and _same(limits[-1], limits[-2]):
            limits.append(limits[-1])
            break
    last = fits[-1]
    # If the lags ran out first, the last change stands for what is left.
    unsettled = np.abs((limits[-1] - limits[-2:][0]).mean(axis=0))
    doubt = np.hypot(_cell_error(model, last), unsettled)
    if not doubt[DIFFUSION] < _diffusion(last.groups) / 2:
        return Motion(model, moves, None, {}, "unlike")
    fit = {}
    for index in last.scoring.free:
        found = Estimate.mean_of(limits[-1][:, index])
        fit[model.names[index]] = replace(found, error=math.hypot(found.error, doubt[index]))
    memory = (lag, _diffusion(first.groups)) if len(fits) > 1 else None
    return Motion(model, last.moves, last.scoring, fit, memory=memory)


def _fit(model: MoveModel, moves: Transitions, start: Scoring) -> _Fit | None:
    scoring = maximise(model, moves, start)
    if scoring is None:
        return None
    groups = scoring.by_group(moves)
    mean = groups.mean(axis=0)
    natural = model.natural(mean)
    slopes = np.array([natural[0], *np.ones(mean.size - 2), model.force_unit])
    return _Fit(moves, scoring, natural + (groups - mean) * slopes)


def _longer(model: MoveModel, paths: CellPaths, fit: _Fit) -> _Fit | None:
    """The fit at twice the lag, if the moves still show the diffusion there."""
    moves = paths.count(2 * fit.moves.lag)
    if moves.groups.shape[0] != len(fit.groups):
        return None
    start = Scoring.at(model, moves, fit.scoring.values, fit.scoring.free)
    longer = _fit(model, moves, start)
    if longer and Estimate.mean_of(longer.groups[:, DIFFUSION]).error < 0.1 * _diffusion(
        fit.groups
    ):
        return longer
    return None


def _diffusion(groups: Array) -> float:
    return float(groups[:, DIFFUSION].mean())


def _same(one: Array, other: Array) -> bool:
    change = Estimate.mean_of((one - other)[:, DIFFUSION])
    return abs(change.value) <= max(_Z * change.error, _SAME * _diffusion(one))


def _cell_error(model: MoveModel, fit: _Fit) -> Array:
    """Half the change with cells twice as wide. At second order a third would be left."""
    moves = fit.moves.coarser()
    coarse = MoveModel(model.engine, moves.edges)
    values = Scoring.at(coarse, moves, fit.scoring.values, fit.scoring.free).by_group(moves)
    return np.abs(model.natural(values.mean(axis=0)) - fit.groups.mean(axis=0)) / 2
