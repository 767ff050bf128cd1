"""Observations, and the rule that turns them into the status of a claim."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from compare.claims.engines import Simulator
from compare.statistics import Verdict, judge, threshold
from sde.estimate import Estimate

Gather = Callable[[Simulator], Iterable["Observation"]]

EXACT = 1e-9
"""The relative difference within which two exact calculations count as equal."""

Z = threshold(checks=50)
"""Standard errors that decide a simulated observation. A whole audit makes fewer than 50."""


class Status(StrEnum):
    CONFIRMED = "confirmed"
    APPROXIMATE = "approximate"
    REFUTED = "refuted"
    NOT_FOUND = "not-found"

    def __repr__(self) -> str:
        return repr(self.value)


class Outcome(StrEnum):
    """How one observation bears on its claim. Context, and a noisy simulation, are neutral."""

    HOLDS = "holds"
    ROUGHLY = "roughly"
    FAILS = "fails"
    NEUTRAL = "neutral"


@dataclass(frozen=True)
class Observation:
    """One number, the test that it faced, and how it fared. Only a simulated one has an error.

    Attributes:
        quantity: What was computed, in words.
        value: The number found.
        test: The condition that it had to meet. Empty if the number is only context.
        outcome: "holds", "roughly", "fails" or "neutral".
        error: One standard error, or None for an exact value.
    """

    quantity: str
    value: float
    test: str
    outcome: Outcome
    error: float | None = None

    @property
    def found(self) -> str:
        return f"{self.value:.4g}" if self.error is None else str(Estimate(self.value, self.error))

    def to_dict(self) -> dict[str, object]:
        return {
            "quantity": self.quantity,
            "method": "exact" if self.error is None else "simulation",
            "value": self.value,
            "error": self.error,
            "test": self.test,
            "outcome": self.outcome.value,
        }


def status_of(evidence: Sequence[Observation], *, existence: bool = False) -> Status:
    """A law must pass every test. An effect needs one sighting, and a search cannot refute it."""
    outcomes = {observation.outcome for observation in evidence} - {Outcome.NEUTRAL}
    if existence or not outcomes:
        return Status.CONFIRMED if Outcome.HOLDS in outcomes else Status.NOT_FOUND
    if Outcome.FAILS in outcomes:
        return Status.REFUTED
    return Status.APPROXIMATE if Outcome.ROUGHLY in outcomes else Status.CONFIRMED


def at_most(quantity: str, value: float, limit: float, roughly: float | None = None) -> Observation:
    """Holds up to `limit`, and roughly up to `roughly`. NaN fails."""
    test = f"≤ {limit:g}" + ("" if roughly is None else f" (roughly: ≤ {roughly:g})")
    near = roughly is not None and value <= roughly
    outcome = Outcome.HOLDS if value <= limit else Outcome.ROUGHLY if near else Outcome.FAILS
    return Observation(quantity, float(value), test, outcome)


def above(quantity: str, value: float, limit: float) -> Observation:
    outcome = Outcome.HOLDS if value > limit else Outcome.FAILS
    return Observation(quantity, float(value), f"> {limit:g}", outcome)


def context(quantity: str, value: float) -> Observation:
    return Observation(quantity, float(value), "", Outcome.NEUTRAL)


def equal(quantity: str, pairs: Iterable[tuple[float, float]], limit: float = EXACT) -> Observation:
    """The worst relative difference of (found, expected) pairs."""
    found, expected = np.transpose(list(pairs))
    return at_most(f"{quantity}: worst relative gap", np.abs(found / expected - 1).max(), limit)


def simulated_equal(quantity: str, found: Estimate, expected: float, share: float) -> Observation:
    """The equivalence test, with a tolerance that is a share of the expected value."""
    verdict = judge(found.value - expected, found.error, share * abs(expected), Z)
    outcomes = {Verdict.AGREE: Outcome.HOLDS, Verdict.DISAGREE: Outcome.FAILS}
    test = f"{expected:.5g} within {100 * share:g}%"
    outcome = outcomes.get(verdict, Outcome.NEUTRAL)
    return Observation(quantity, found.value, test, outcome, found.error)


def simulated_excess(quantity: str, first: Estimate, second: Estimate) -> Observation:
    """Whether the first of two independent estimates is significantly the larger."""
    excess, error = first.value - second.value, float(np.hypot(first.error, second.error))
    outcome = Outcome.HOLDS if excess > 0 else Outcome.FAILS
    decided = abs(excess) > Z * error
    return Observation(quantity, excess, "> 0", outcome if decided else Outcome.NEUTRAL, error)


@dataclass(frozen=True)
class Statement:
    """Something that the paper says, in our words, and the calculation that tests it."""

    id: str
    source: str
    text: str
    gather: Gather
    existence: bool  # whether it says that an effect can occur, rather than that a law always holds


def statement(source: str, text: str, existence: bool = False) -> Callable[[Gather], Statement]:
    """Decorate the calculation that tests a statement. Its name, with hyphens, is the id."""
    return lambda test: Statement(test.__name__.replace("_", "-"), source, text, test, existence)
