"""Simulation against theory with friction that varies, and between walls."""

import itertools
import json

import numpy as np
import pytest

import thermoratchet as tr

METHODS = ("direct", "milestoning")
FRICTIONS = ("1 + 0.5*cos(2*pi*x)", "where(x < 0.3, 0.5, 1.5)")
COLLOID = tr.Engine(tr.formula("3*x"), 1, friction=lambda x: 1 + 0.2 / (x + 0.05), boundary="walls")
BLOWTORCH = tr.Engine(
    tr.formula("4*((x - 10)^2 - 1)^2"),
    tr.formula("where(abs(x - 9.5) < 0.3, 3, 1)"),
    friction=tr.formula("where(x < 10.4, 1, 4)"),
    boundary="walls",
    origin=8.5,
    length=3,
)


def only_case(engine, **options):
    return tr.validate(engine, seed=1, max_seconds=600, **options).cases[0]


@pytest.mark.parametrize(
    ("profile", "friction", "convention"),
    list(itertools.product(["piecewise", "sinusoidal"], FRICTIONS, [1, 0.5, 0, "physical"])),
)
def test_varying_friction_agrees(profile, friction, convention):
    engine = tr.Engine(temperature=profile, friction=tr.formula(friction), convention=convention)
    case = only_case(engine)
    assert case.verdict == "agree"
    for shown in case.observables.values():
        expected = shown.exact if shown.binned is None else shown.binned
        assert abs(shown.value - expected) < 4.5 * shown.error


@pytest.mark.parametrize("friction", FRICTIONS)
@pytest.mark.parametrize("method", METHODS)
def test_the_wrong_b_is_caught(friction, method):
    engine = tr.Engine(friction=tr.formula(friction))
    assert only_case(engine, method=method).verdict == "agree"
    assert only_case(engine, method=method, simulate_as="ito").verdict == "disagree"


@pytest.mark.parametrize("convention", ["physical", "ito"])
def test_the_plain_scheme_is_right_unless_the_friction_jumps(convention):
    smooth, jumping = (
        tr.Engine(temperature="sinusoidal", friction=tr.formula(text), convention=convention)
        for text in FRICTIONS
    )
    assert only_case(smooth, scheme="plain").verdict == "agree"
    note = " ".join(tr.simulate(jumping, scheme="plain", time=0.01).notes)
    assert "cannot see a friction jump" in note
    assert ("No dt mends that" in note) == (convention == "physical")


@pytest.mark.parametrize(
    ("engine", "method"),
    [
        (COLLOID, "direct"),
        (COLLOID, "milestoning"),
        (BLOWTORCH.replace(potential=tr.formula("(x - 10)^2")), "direct"),
        (BLOWTORCH, "milestoning"),
    ],
)
def test_between_walls_the_density_alone_decides(engine, method):
    result = tr.validate(engine, method=method, seed=1, max_seconds=600)
    (case,) = result.cases
    assert case.verdict == "agree"
    assert "current" not in case.checks
    np.testing.assert_allclose(case.simulation.density.edges, case.solution.density.edges)
    assert "no current flows" in str(result)
    assert "nan" not in str(result) + str(case.simulation)
    assert only_case(engine, method=method, simulate_as="stratonovich").verdict == "disagree"


def test_a_stiff_trap_needs_no_burn_in_from_wall_to_wall():
    trap = tr.Engine(tr.formula("200*(x - 0.5)^2"), 1, boundary="walls")
    assert tr.simulate(trap, time=0.01, seed=1).burn_in < 0.1


def test_two_deep_wells_between_walls_agree():
    wells = BLOWTORCH.replace(potential=tr.formula("30*((x - 10)^2 - 1)^2 + x"), temperature=1)
    assert only_case(wells).verdict == "agree"


def test_every_output_works_between_walls(cli, tmp_path):
    for command in ("solve", "simulate --time 1", "simulate --method milestoning", "validate"):
        run = cli(f"{command} --boundary walls --profile linear --convention ito --output run")
        assert run.status == 0, run.err
        assert json.loads((tmp_path / "run/result.json").read_text())["format_version"] == 1
    assert "between walls there is none" in cli("simulate --boundary walls --control-variate").err


def test_sweeps_work_between_walls():
    for job in ("solve", "simulate", "validate"):
        result = tr.sweep(
            COLLOID, {"load": [0, 1]}, job=job, **{"seed": 1} if job != "solve" else {}
        )
        assert result.failed == 0
        assert "nan" not in str(result)
        assert tr.plot(result).axes
