"""No claim's status is a foregone conclusion: each changes when the physics under it does.

A claim that holds must fail under a planted fault. One that fails on the true model, as
test_claims.py shows, must hold on a model made to suit it. Simulations are left out here, since
they are slow and a failure of the exact evidence decides alone.
"""

import math
from dataclasses import replace

import pytest

from analytic.design.optimize import optimize
from analytic.overdamped import stationary as solver
from analytic.overdamped.stationary import solve
from compare.claims import barriers, inertia, quasistatic, shapes, stationary, transport
from compare.claims.audit import STATEMENTS
from compare.claims.engines import paper_engine
from compare.claims.observations import status_of
from sde.estimate import Estimate

TOPICS = (barriers, inertia, quasistatic, shapes, stationary, transport)
CACHES = (barriers.best_barrier, shapes._penalised)


def solver_with(**wrong):
    """The solver, with these attributes multiplied by a function of the engine."""

    def faulty(engine, **options):
        right = solve(engine, **options)
        return replace(right, **{k: getattr(right, k) * by(engine) for k, by in wrong.items()})

    return {"solve": faulty}


def solver_given(**fields):
    return {"solve": lambda engine, **options: solve(engine.frozen().replace(**fields), **options)}


def engines_with(changes):
    return {
        "paper_engine": lambda *args, **options: paper_engine(*args, **options).override(changes)
    }


def optimiser_with(smoothness_for):
    def faulty(engine, objective, smoothness, **options):
        weight = smoothness_for(engine, smoothness)
        return optimize(engine, objective, smoothness=weight, cells=200, **options)

    return {"optimize": faulty}


def activated(engine):
    """A current that is exactly the paper's estimate."""
    scale = barriers.activation_temperature(engine)
    return replace(solve(engine), current=engine.barrier * math.exp(-engine.barrier / scale))


def swapped(profile="piecewise", **options):
    """The linear and the exponential profile under each other's names."""
    other = {"linear": "exponential", "exponential": "linear"}
    return paper_engine(other.get(profile, profile), **options)


def step_is_slow(engine):
    return 0.1 if engine.temperature.name == "piecewise" else 1


ALWAYS_ITO = engines_with({"convention": 1})
POOR_STEP = {
    "paper_engine": lambda **options: paper_engine(**options).override({"temperature.switch": 0.3})
}

FAULTS = {
    "exact-current": (solver_with(current=lambda e: 1.0001), "refuted"),
    "interface-rule": (solver_given(convention=1), "refuted"),
    "entropy-balance": (solver_with(entropy_production=lambda e: 1.0001), "refuted"),
    "gradient-formulas": (solver_given(convention=0.9), "refuted"),
    "carnot-form": (solver_with(efficiency=lambda e: 1 + 1e-6 * e.barrier), "refuted"),
    "carnot-maximiser": (solver_with(efficiency=lambda e: 1.01), "refuted"),
    "curzon-ahlborn": ({"paper_engine": swapped}, "refuted"),
    "efficiency-order": ({"paper_engine": swapped}, "refuted"),
    "stall-convention": (engines_with({"potential.peak": 0.501}), "refuted"),
    "barrier-balance": (solver_with(current=lambda e: e.barrier**0.01), "refuted"),
    "power-balance": (solver_with(power=lambda e: abs(e.load) ** 0.01), "refuted"),
    "dissipation-barrier": (solver_with(entropy_production=lambda e: e.barrier**-2), "refuted"),
    "activation-estimate": (solver_with(current=lambda e: e.barrier**3), "refuted"),
    "smooth-beats-step-convention": (ALWAYS_ITO, "not-found"),
    "current-optimum-convention": (ALWAYS_ITO, "not-found"),
    "uniform-density": (solver_given(convention=1), "refuted"),
    "clipped-compensation": (
        {"_best_clipped": lambda engine: engine.override({"temperature.offset": 2.2})},
        "refuted",
    ),
    "penalty-sharp-limit": (optimiser_with(lambda e, mu: mu + 0.01), "refuted"),
    "penalty-smooth-limit": (optimiser_with(lambda e, mu: min(mu, 1)), "refuted"),
    "heat-leak": (solver_given(mass=0), "refuted"),
    "leak-at-stall": (solver_given(mass=0), "refuted"),
    "entropic-anomaly": (solver_given(mass=0), "refuted"),
    "inertial-dissipation": (solver_given(mass=0), "not-found"),
    # These fail on the true model.
    "activation-order": ({"paper_engine": swapped}, "confirmed"),
    "barrier-order": ({"paper_engine": swapped, "solve": activated}, "confirmed"),
    "activation-prefactor": ({"solve": activated}, "confirmed"),
    "penalty-units": (optimiser_with(lambda e, mu: mu / e.cold), "confirmed"),
    "smooth-beats-step": (solver_with(current=step_is_slow), "confirmed"),
    "current-optimum-differs": (POOR_STEP, "confirmed"),
    "dissipation-optimum-differs": (POOR_STEP, "confirmed"),
}


class NoSimulation(Exception):
    pass


class ExactOnly:
    def next_seed(self):
        return 1

    def efficiency(self, engine):  # efficiency-order asks for these before its exact evidence
        return Estimate(0, math.inf)

    def __getattr__(self, name):
        raise NoSimulation


def exact_evidence(id):
    """What a claim observes before its first simulation."""
    try:
        yield from STATEMENTS[id].gather(ExactOnly())
    except NoSimulation:
        return


@pytest.fixture(autouse=True)
def empty_caches():
    for cached in CACHES:
        cached.cache_clear()
    yield
    for cached in CACHES:
        cached.cache_clear()


@pytest.mark.parametrize("id", STATEMENTS)
def test_the_status_changes_with_the_physics(id, monkeypatch):
    replacements, expected = FAULTS[id]
    for topic in TOPICS:
        for name in replacements.keys() & vars(topic).keys():
            monkeypatch.setattr(topic, name, replacements[name])
    if id.endswith("optimum-differs"):  # one engine in place of dozens
        monkeypatch.setattr(transport, "product", lambda *ranges: [(2, 2, 0.1)])
    existence, evidence = STATEMENTS[id].existence, []
    for observation in exact_evidence(id):
        evidence.append(observation)
        if observation.outcome == ("holds" if existence else "fails"):
            break  # that decides it
    assert any(observation.test for observation in evidence)
    assert status_of(evidence, existence=existence) == expected


def test_both_halves_of_the_entropy_balance_fail_when_the_current_is_doubled(monkeypatch):
    assert [seen.outcome for seen in exact_evidence("entropy-balance")] == ["holds", "holds"]
    log_drive = solver.log_drive
    monkeypatch.setattr(solver, "log_drive", lambda affinity: log_drive(affinity) + math.log(2))
    assert [seen.outcome for seen in exact_evidence("entropy-balance")] == ["fails", "fails"]
