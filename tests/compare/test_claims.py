"""The audit finds what independent calculations find, and its statuses follow the evidence."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from analytic.overdamped.stationary import solve
from compare.claims import observations, quasistatic, stationary
from compare.claims.audit import STATEMENTS, claims
from compare.claims.barriers import best_barrier
from compare.claims.bench import Bench, paper_engine
from compare.claims.observations import Outcome, above, at_most, context, status_of
from compare.claims.printed import Printed, activation_temperature
from compare.stall import efficiency_at, measure_stall
from figures.plot import plot
from heatengine.errors import InputError, Interrupted
from sde.estimate import Estimate

NOT_CONFIRMED = {
    "activation-order": "refuted",
    "barrier-order": "refuted",
    "activation-prefactor": "refuted",
    "penalty-units": "refuted",
    "activation-estimate": "approximate",
    "clipped-compensation": "approximate",
    "smooth-beats-step": "not-found",
    "current-optimum-differs": "not-found",
    "dissipation-optimum-differs": "not-found",
}


@pytest.fixture(scope="module")
def audit():
    return claims(seed=1)


def values(claim):
    return [observation.value for observation in claim.evidence]


@pytest.mark.parametrize("id", STATEMENTS)
def test_status(audit, id):
    assert audit[id].status == NOT_CONFIRMED.get(id, "confirmed")


def test_every_simulation_is_precise_enough_to_count(audit):
    simulated = [o for claim in audit for o in claim.evidence if o.error is not None]
    assert 20 < len(simulated) < 50
    assert [o for o in simulated if o.outcome == Outcome.NEUTRAL] == []


def test_numbers_match_an_independent_calculation(audit):
    assert values(audit["activation-order"])[2:] == pytest.approx([2, 1.673, 1.738], abs=5e-4)
    assert values(audit["smooth-beats-step"])[0] == pytest.approx(0.941, abs=5e-4)
    assert values(audit["current-optimum-convention"])[-2] == pytest.approx(1.67, abs=0.005)
    assert best_barrier("linear", 0.25).barrier == pytest.approx(4.2290326, abs=1e-5)
    dissipative = best_barrier("piecewise", 0.25, "entropy_production")
    assert dissipative.barrier == pytest.approx(6.183517, abs=1e-5)


@pytest.mark.parametrize("hot", [1.001, 2, 1e4])
def test_activation_temperatures_have_their_closed_forms(hot):
    linear = (hot - 1) / (2 * math.log(2 * hot / (hot + 1)))
    exponential = hot * math.log(hot) / (2 * (math.sqrt(hot) - 1))
    for name, expected in (("linear", linear), ("exponential", exponential)):
        found = activation_temperature(paper_engine(name, hot=hot))
        assert found == pytest.approx(expected, rel=1e-11)


def test_the_exponential_beats_the_step_in_linear_response(audit):
    """For a small barrier J ∝ (B − A)/(∫T^−a ∫T^(a−1)), which needs no solver."""

    def response(temperature):
        def halves(power):
            return [quad(lambda x: temperature(x) ** power, s, s + 0.5)[0] for s in (0, 0.5)]

        return np.diff(halves(-1))[0] / sum(halves(-0.5)) ** 2

    expected = response(lambda x: 1e4 ** (1 - x)) / response(lambda x: 1e4 if x < 0.5 else 1)
    assert expected > 1.1
    assert values(audit["smooth-beats-step-convention"])[-1] == pytest.approx(expected, rel=1e-3)


def test_a_claim_has_the_same_evidence_alone(audit):
    assert claims("exact-current", seed=1, threads=1).claims == (audit["exact-current"],)


def test_status_follows_the_evidence():
    holds, roughly, fails = (at_most("x", x, 1, roughly=2) for x in (0.5, 1.5, 2.5))
    assert status_of([holds, context("y", 9)]) == "confirmed"
    assert status_of([holds, roughly]) == "approximate"
    assert status_of([holds, roughly, fails]) == "refuted"
    assert status_of([fails, holds], existence=True) == "confirmed"
    assert status_of([fails], existence=True) == "not-found"
    assert status_of([context("y", 9)]) == "not-found"
    assert (
        at_most("x", math.nan, 1, roughly=2).outcome == above("x", math.nan, 1).outcome == "fails"
    )


def test_a_noisy_simulation_decides_nothing():
    for error, outcome in ((0.001, "fails"), (0.1, "neutral")):
        assert observations.simulated_equal("x", Estimate(1.1, error), 1, 0.01).outcome == outcome
        pair = Estimate(1, error), Estimate(1.1, error)
        assert observations.simulated_excess("x", *pair).outcome == outcome


def test_a_wrong_closed_form_fails_both_exactly_and_in_simulation():
    wrong = quasistatic._closed_form(Bench(seed=1), "exponential", exponent=0.52)
    assert [observation.outcome for observation in wrong] == ["fails", "fails"]


def test_a_wrong_gradient_formula_is_refuted(monkeypatch):
    monkeypatch.setattr(Printed, "resistance_response", lambda self, shift: 0.0)
    assert claims("gradient-formulas")["gradient-formulas"].status == "refuted"


def test_a_solver_with_the_wrong_interface_rule_is_noticed(monkeypatch):
    monkeypatch.setattr(stationary, "solve", lambda engine: solve(engine.replace(convention=1)))
    assert next(stationary.interface_rule(Bench(seed=1))).outcome == "fails"


def test_the_measured_stall_does_not_echo_the_theory(monkeypatch):
    def misleading(engine):
        solution = solve(engine)
        return replace(solution, stall_force=1.01 * solution.stall_force)

    monkeypatch.setattr("compare.stall.solve", misleading)
    found = measure_stall(paper_engine(), precision=1e-3, seed=1)
    assert abs(found.value - 4 / 3) < 4 * found.error < abs(found.value - 1.01 * 4 / 3)
    assert efficiency_at(paper_engine(), Estimate(4 / 3, 0)).value == pytest.approx(0.5)


def test_an_interruption_keeps_the_finished_claims():
    def stop(done, _doing):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        claims("activation-order", "barrier-order", progress=stop)
    assert [claim.id for claim in caught.value.partial] == ["activation-order"]


def test_an_unknown_id_suggests_the_nearest():
    with pytest.raises(InputError, match="Did you mean carnot-form"):
        claims("carnot")


def test_the_command_writes_json_and_a_report(cli, tmp_path):
    run = cli("claims activation-order --json --output audit")
    (claim,) = run.json["claims"]
    assert (run.status, claim["id"], claim["status"]) == (0, "activation-order", "refuted")
    assert claim["statement"] and claim["evidence"][1]["outcome"] == "fails"
    assert "1.738" in (tmp_path / "audit" / "report.html").read_text(encoding="utf-8")


def test_the_findings_page_gives_the_statuses_found(audit, request):
    page = (request.config.rootpath / "docs" / "findings.md").read_text(encoding="utf-8")
    assert [c.id for c in audit if f"| `{c.id}` | {c.status} |" not in page] == []


def test_the_picture_has_one_row_for_each_claim(audit):
    (axes,) = plot(audit).axes
    statuses = [label.get_text() for label in axes.get_xticklabels()]
    names = [label.get_text() for label in axes.get_yticklabels()]
    drawn = [
        (names[y], statuses[x])
        for mark in axes.lines
        for x, y in zip(*mark.get_data(), strict=True)
    ]
    assert drawn == [(claim["id"], claim["status"]) for claim in audit.to_dict()["claims"]]
