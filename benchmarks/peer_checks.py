"""Check that every peer of speed.py simulates what it is meant to, by a short run of each.

An overdamped peer takes coarse steps, so that its bias is large, and must give the current that
scheme_bias.py predicts for them. A peer with a mass must give the exact current.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator

import inertial_peers
from models import DT, Model
from peers import PEERS, Advance, diffrax_solve
from scheme_bias import scheme_current
from tuning import SCHEMES, peer_current

import thermoratchet as tr
from sde.estimate import Estimate

MOST_ERRORS = 4
COARSE, WIDTH = 8e-3, 0.2

Check = tuple[str, Estimate, float]


def _overdamped(tool: str, advance: Advance, model: Model, scheme: str, seed: int) -> Check:
    width = WIDTH * model.ramped
    found = peer_current(advance, width, COARSE, 30, seed)
    name = f"{tool}, {scheme}, {'smoothed ' * model.ramped}{model.label}"
    return name, found, scheme_current(model, scheme, COARSE, width)


def checks() -> Iterator[Check]:
    ramped = Model("piecewise", 0.5, True), Model("exponential", 0, True)
    for seed, model in enumerate(
        (Model("piecewise"), Model("sinusoidal"), Model("smooth", 0), *ramped)
    ):
        for tool, build in PEERS.items():
            yield _overdamped(tool, build(model), model, "Euler", seed)
        for scheme in SCHEMES[1:] if model.a < 1 else ():
            yield _overdamped("diffrax", diffrax_solve(model, scheme), model, scheme, seed)
    exact, steps = tr.solve(inertial_peers.engine()).current, 6000
    for tool, set_ups in inertial_peers.PEERS.items():
        for name, build in set_ups.items():
            _, moves = build(3072)(500, steps)
            yield f"{tool}, {name}, with a mass", Estimate.mean_of(moves / (steps * DT)), exact


if __name__ == "__main__":
    print("| Peer | Current | Expected | Standard errors apart |\n|---|---|---|---|")
    wrong = []
    for name, found, expected in checks():
        apart = abs(found.value - expected) / found.error
        wrong += [] if apart <= MOST_ERRORS else [name]
        cells = f"{found.value:.4f} ± {found.error:.4f} | {expected:.4f} | {apart:.1f}"
        print(f"| {name} | {cells} |", flush=True)
    sys.exit(f"Not the current expected: {'; '.join(wrong)}." if wrong else None)
