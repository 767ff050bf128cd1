"""Saves where each walker is, at evenly spaced steps."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter
from typing import Any

import numpy as np

from heatengine.shapes.curve import Array
from sde._simd.compiling import compiled
from sde.coefficients import Coefficients
from sde.sampling.blocks import SLICE, Watcher
from sde.sampling.direct.ensemble import Ensemble
from sde.sampling.direct.layout import LANES

_MOST_IN_A_CHUNK = 2**20


@compiled
def _save(blocks: Any, mesh: Any, walls: bool, pushes: Any, speed: float, out: Any) -> None:
    """Write x/L into out[0], and with a mass the velocity in L per time into out[1]."""
    nodes, first_node = mesh
    for number, block in enumerate(blocks):
        for lane in range(block.walkers):
            place, walker = block.position[lane], number * LANES + lane
            node = first_node[np.uint32(place * (first_node.size - 1))]
            while nodes[node, 1] < place:
                node += np.uint32(1)
            fraction = nodes[node, 2] + (place - nodes[node, 0]) * nodes[node, 3]
            turns, sense = block.turns[lane] + block.new_turns[lane], 1.0
            if walls:
                sense = 2.0 if fraction < 0.5 else -2.0
                fraction, turns = 2 * min(fraction, 1 - fraction), 0.0
            out[0, walker] = fraction + turns
            if pushes.size:  # the stored velocity lacks the step's last half kick
                out[1, walker] = (
                    sense * speed * (block.velocity[lane] + pushes[block.cell[lane]] / 2)
                )


def _mesh(coefficients: Coefficients) -> tuple[Array, Any]:
    """The map from places to x/L, in few enough pieces to stay in the cache, and an index to them.

    A row holds a straight piece's two places, its first x/L and its slope.
    """
    stretch = coefficients.stretch
    bends = np.flatnonzero(np.abs(np.diff(stretch)) > 1e-9 * stretch[1:]) + 1
    places, fractions = (
        f[np.r_[0, bends, -1]] for f in (coefficients.places, coefficients.fractions)
    )
    slopes = np.diff(fractions) / np.maximum(np.diff(places), 1e-300)
    nodes = np.column_stack((places[:-1], np.append(places[1:-1], np.inf), fractions[:-1], slopes))
    cells = np.linspace(0, 1, 2 ** max(len(nodes).bit_length(), 10) + 1)
    return nodes, nodes[:, 1].searchsorted(cells).astype(np.uint32)


def frames(ensemble: Ensemble, count: int, stride: int, watcher: Watcher) -> Iterator[Array]:
    """The walkers now and after every `stride` steps, in chunks of (frames, 1 or 2, walkers).

    The middle axis holds x/L, unwrapped on a ring, and with a mass the velocity in L per time.
    """
    coefficients, shares = ensemble.coefficients, ensemble.shares
    mesh = _mesh(coefficients)
    pushes, speed = ensemble.velocity_units()
    settings = mesh, coefficients.walls, pushes, speed
    starts = LANES * np.cumsum([0] + [share.size for share in shares])
    rows = SLICE * len(shares) / stride / ensemble.walkers
    rows = int(max(min(rows, _MOST_IN_A_CHUNK / ensemble.walkers, count // 2), 1))

    def fill(share: int, first: int, chunk: Array) -> None:
        for frame, out in enumerate(chunk[:, :, starts[share] : starts[share + 1]], first):
            ensemble.move_share(share, frame * stride)
            _save(shares[share], *settings, out)

    with ThreadPoolExecutor(len(shares)) as pool:
        for first in range(0, count, rows):
            chunk = np.empty((min(rows, count - first), 2 if pushes.size else 1, ensemble.walkers))
            if first <= count // 2:
                ensemble.early_counts = ensemble.counts()
            if rows == 1:  # frames are far apart, and Ctrl-C must be noticed between them
                ensemble.walk_to(first * stride, watcher)
            began, before = perf_counter(), ensemble.steps
            list(pool.map(fill, range(len(shares)), [first] * len(shares), [chunk] * len(shares)))
            ensemble.seconds += perf_counter() - began
            ensemble.walker_steps += (steps := (ensemble.steps - before) * ensemble.walkers)
            watcher(steps)
            yield chunk
