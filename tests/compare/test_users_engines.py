"""`validate` gives a verdict on the kinds of engine that users bring."""

import numpy as np
import pytest
from random_engines import KINDS, random_engine

import thermoratchet as tr


@pytest.mark.parametrize(
    "number", range(2 * len(KINDS)), ids=lambda n: f"{KINDS[n % len(KINDS)].__name__}-{n}"
)
def test_random_engines_agree(number):
    assert tr.validate(random_engine(number), seed=number, max_seconds=600).verdict == "agree"


@pytest.mark.parametrize("number", [71, 76])
def test_a_density_left_open_after_a_finer_step_gets_more_walks_and_not_yet_finer_steps(number):
    (case,) = tr.validate(random_engine(number), seed=number, max_seconds=600).cases
    assert case.verdict == "agree"
    assert len(case.runs.runs) == 4


def test_a_free_energy_profile_between_two_baths_agrees():
    """A dihedral angle in kJ/mol, with barriers of 10 k_B T, between baths 10% apart."""
    angle = np.linspace(-np.pi, np.pi, 52)
    energy = 8 * (1 + np.cos(3 * angle)) + 4.5 * (1 + np.cos(angle))
    engine = tr.Engine(
        tr.table(angle, energy), tr.piecewise(hot=330, cold=300), load=0, boltzmann=0.0083145
    )
    assert tr.validate(engine, seed=1, max_seconds=600).verdict == "agree"


def test_an_optimum_and_a_convention_study_are_confirmed_over_a_high_barrier():
    engine = tr.Engine(tr.triangular(40))
    best = tr.optimize(engine, "power", "load", validate=True, seed=1, max_seconds=600)
    study = tr.conventions(engine, points=2, designs=False, seed=1, max_seconds=600)
    assert best.verdict == study.validation.verdict == "agree"
    assert len(study.simulated("current")) == 3


@pytest.mark.parametrize("job", ["simulate", "validate"])
def test_a_sweep_takes_the_method(job):
    values = {"potential.barrier": [2, 40]}
    rows = tr.sweep(tr.Engine(), values, job=job, method="milestoning", seed=1).records()
    for row in rows:
        exact = tr.solve(tr.Engine(tr.triangular(row["potential.barrier"]))).current
        assert row["method"] == "milestoning"
        assert row["current"] == pytest.approx(exact, rel=0.005)
