"""Stored results carry their kind, so the released kinds and their pictures stay as they are."""

from functools import cache

import numpy as np
import pytest

import thermoratchet as tr
from figures.plot import picture_of

ENGINE = tr.Engine()
QUICK = {"walkers": 256, "time": 0.2, "seed": 1}
LOOSE = {"tolerance": 0.05, "seed": 1}
POSITIONS = np.random.default_rng(1).normal(scale=0.1, size=(400, 20)).cumsum(axis=0)


@cache
def confirmed():
    return tr.optimize(ENGINE, over="barrier", validate=True, **LOOSE)


@cache
def figure_set():
    return tr.figures("model", simulate=False)


RELEASED = {
    "solution": ("draw_solution", lambda: tr.solve(ENGINE)),
    "simulation": ("draw_simulation", lambda: tr.simulate(ENGINE, **QUICK)),
    "validation": ("draw_validation", lambda: tr.validate(ENGINE, **LOOSE)),
    "convention-study": (
        "draw_conventions",
        lambda: tr.conventions(ENGINE, simulate=False, designs=False),
    ),
    "convergence": ("draw_convergence", lambda: tr.convergence(ENGINE, **QUICK)),
    "optimum": ("draw_optimum", lambda: tr.optimize(ENGINE, over="barrier")),
    "validated-optimum": ("draw_optimum", confirmed),
    "confirmation": ("draw_confirmation", lambda: confirmed().validation),
    "gradient": ("draw_gradient", lambda: tr.temperature_gradient(ENGINE, "current")),
    "assessment": ("draw_assessment", lambda: tr.check(ENGINE, POSITIONS, dt=0.005)),
    "sweep": ("draw_sweep", lambda: tr.sweep(ENGINE, {"load": [0, 1]})),
    "audit": ("draw_audit", lambda: tr.claims("entropy-balance", seed=1)),
    "figure-set": ("draw_figure_set", figure_set),
    "chart": ("draw_chart", lambda: figure_set().charts[0]),
}


@pytest.mark.parametrize("kind", RELEASED)
def test_a_result_keeps_its_kind_and_picture_and_has_a_repr_of_one_line(kind):
    picture, make = RELEASED[kind]
    result = make()
    assert result.kind == kind
    assert picture_of(result).__name__ == picture
    assert tr.plot(result).axes
    (line,) = repr(result).splitlines()
    assert line.startswith(f"<{type(result).__name__}: {result.summary().headline[:20]}")
    assert len(line) <= 200
