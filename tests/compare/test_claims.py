"""The audit finds what independent calculations find, and its statuses follow the evidence."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import minimize_scalar

from analytic.overdamped.stationary import solve
from compare.claims import observations, quasistatic, stationary
from compare.claims.audit import STATEMENTS, claims
from compare.claims.barriers import best_barrier
from compare.claims.engines import Simulator, paper_engine
from compare.claims.formulas import PaperFormulas, activation_temperature
from compare.claims.observations import Outcome, above, at_most, context, status_of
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


def test_numbers_are_those_of_the_findings_page(audit):
    """These pin what the audit reports. The next tests derive each without the solver."""
    assert values(audit["activation-order"])[2:] == pytest.approx([2, 1.673, 1.738], abs=5e-4)
    assert values(audit["smooth-beats-step"])[0] == pytest.approx(0.941, abs=5e-4)
    assert values(audit["current-optimum-convention"])[-2] == pytest.approx(1.67, abs=0.005)
    assert best_barrier("linear", 0.25).barrier == pytest.approx(4.2290326, abs=1e-5)
    dissipative = best_barrier("piecewise", 0.25, "entropy_production")
    assert dissipative.barrier == pytest.approx(6.183517, abs=1e-5)


def by_shooting(temperature, barrier, load, a=1, breaks=(0, 0.5, 1)):
    """J and A on the triangle, from the Fokker–Planck equation as an initial-value problem.

    Q = T^a P is continuous, and Q′ = −U′Q/T − J T^(a−1). That is linear in Q(0) and J, which
    periodicity and ∫P = 1 then fix. It shares no code with the solver.
    """
    y = np.array([1.0, 0, 0, 0, 0])  # Q and ∫P per unit of Q(0), the same per unit of J, and A
    for start, stop in pairwise(breaks):

        def rates(x, y, start=start, stop=stop):
            t = temperature(np.clip(x, start + 1e-13, stop - 1e-13))
            rate = (load + (2 if start < 0.5 else -2) * barrier) / t
            return [-rate * y[0], y[0] / t**a, -rate * y[2] - t ** (a - 1), y[2] / t**a, -rate]

        y = solve_ivp(rates, (start, stop), y, "DOP853", rtol=1e-13, atol=1e-15).y[:, -1]
    return np.linalg.solve([[y[0] - 1, y[2]], [y[1], y[3]]], [0, 1])[1], y[4]


def step(hot, switch=0.5):
    return lambda x: hot if x < switch else 1


def top(function, *bounds):
    found = minimize_scalar(lambda x: -function(x), bounds=bounds, options={"xatol": 1e-7})
    return found.x, -found.fun


def test_the_best_barriers_by_shooting():
    fastest, _ = top(lambda barrier: by_shooting(lambda x: 2 - x, barrier, 0.25)[0], 2, 8)
    assert best_barrier("linear", 0.25).barrier == pytest.approx(fastest, abs=1e-5)
    dissipative, _ = top(lambda barrier: math.prod(by_shooting(step(2), barrier, 0.25)), 2, 9)
    found = best_barrier("piecewise", 0.25, "entropy_production")
    assert found.barrier == pytest.approx(dissipative, abs=1e-5)


def test_the_best_rivals_of_the_step_by_shooting(audit):
    # The search finds its largest quotient for the exponential at hot 1000, barrier 0.01, no load.
    smooth, sharp = (by_shooting(t, 0.01, 0)[0] for t in (lambda x: 1e3 ** (1 - x), step(1e3)))
    assert values(audit["smooth-beats-step"])[0] == pytest.approx(smooth / sharp, rel=1e-5)

    # At a = ½ and hot 100 the optimiser returns a step whose switch has moved downhill.
    def current(switch):
        return by_shooting(step(100, switch), 2, 0.25, 0.5, sorted({0, 0.5, switch, 1}))[0]

    gain = top(current, 0.6, 1)[1] / current(0.5)
    assert values(audit["current-optimum-convention"])[-2] == pytest.approx(gain, rel=1e-5)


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
    wrong = quasistatic._closed_form(Simulator(seed=1), "exponential", exponent=0.52)
    assert [observation.outcome for observation in wrong] == ["fails", "fails"]


def test_a_wrong_gradient_formula_is_refuted(monkeypatch):
    monkeypatch.setattr(PaperFormulas, "resistance_response", lambda self, shift: 0.0)
    assert claims("gradient-formulas")["gradient-formulas"].status == "refuted"


def test_a_solver_with_the_wrong_interface_rule_is_noticed(monkeypatch):
    monkeypatch.setattr(stationary, "solve", lambda engine: solve(engine.replace(convention=1)))
    assert next(stationary.interface_rule.gather(Simulator(seed=1))).outcome == "fails"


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
