"""`claims`: test the paper's statements, and report what was found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from compare.claims import barriers, inertia, quasistatic, shapes, stationary, transport
from compare.claims.engines import Simulator
from compare.claims.observations import Observation, Outcome, Statement, Status, status_of
from heatengine.checks import known_name
from heatengine.errors import Interrupted
from heatengine.results import Progress, Result, Summary, TextTable
from sde import limits
from sde.seeds import derive_seed, resolve_seed

STATEMENTS = {
    statement.id: statement
    for topic in (stationary, quasistatic, barriers, transport, shapes, inertia)
    for statement in vars(topic).values()
    if isinstance(statement, Statement)
}


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, and what the evidence makes of it.

    Attributes:
        id: The name that `claims` takes.
        statement: What the paper says.
        source: Where it says so.
        status: "confirmed", "approximate", "refuted" or "not-found".
        evidence: Each number found, with its `test` and `outcome`.
        existence: Whether one sighting confirms it. Otherwise one failure refutes it.
    """

    id: str
    statement: str
    source: str
    status: Status
    evidence: tuple[Observation, ...]
    existence: bool

    def heading(self) -> dict[str, Any]:
        return {
            "id": self.id,
            "statement": self.statement,
            "source": self.source,
            "status": self.status.value,
        }

    def grid(self) -> TextTable:
        words = {Outcome.HOLDS: "seen", Outcome.FAILS: "not seen"} if self.existence else {}
        words[Outcome.NEUTRAL] = "too noisy"
        rows = [
            (o.quantity, o.found, o.test, words.get(o.outcome, o.outcome.value) if o.test else "")
            for o in self.evidence
        ]
        title = f"{self.id} ({self.source}): {self.status}"
        return TextTable(title, ("quantity", "found", "test", "outcome"), rows)


@dataclass(frozen=True)
class Audit(Result, kind="audit"):
    """The claims that were tested. Index it by id for one `Claim`.

    Attributes:
        claims: For each claim its `id`, `statement`, `source`, `status` and `evidence`.
        seed: The seed that repeats the audit.
        show_evidence: Whether the summary lists every number.
    """

    claims: tuple[Claim, ...]
    seed: int
    show_evidence: bool = True

    def __getitem__(self, id: str) -> Claim:
        return {claim.id: claim for claim in self.claims}[id]

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def to_dict(self) -> dict[str, Any]:
        listed = [
            {**claim.heading(), "evidence": [seen.to_dict() for seen in claim.evidence]}
            for claim in self.claims
        ]
        return {"claims": listed, "seed": self.seed}

    def records(self) -> list[dict[str, Any]]:
        return [{**claim.heading(), **seen.to_dict()} for claim in self for seen in claim.evidence]

    def brief(self) -> Audit:
        """The same audit, with a summary that leaves out the evidence."""
        return replace(self, show_evidence=False)

    def summary(self) -> Summary:
        counts = Counter(claim.status for claim in self.claims)
        tally = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
        rows = [(claim.id, claim.status.value, claim.statement) for claim in self.claims]
        note = (
            "Unless stated: symmetric triangle, barrier 2, load 0.25, hot 2, cold = L = γ = 1, "
            f"Itô (a = 1). A value with ± is simulated, with one standard error; seed {self.seed}."
        )
        grids = [TextTable("", ("claim", "status", "the paper says"), rows)]
        if self.show_evidence:
            grids += [claim.grid() for claim in self.claims]
        hint = [] if self.show_evidence else ["Name a claim, or add --evidence, for the numbers."]
        return Summary(f"The paper's claims: {tally}", grids, [note, *hint])


def claims(
    *ids: str,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Test the named claims, or all of them. A claim gets the same evidence either way.

    Args:
        *ids: The claims to test, such as "activation-order".
        seed: Repeats an audit. By default one is drawn, and kept in the result.
        threads: The number of threads, by default one for each core. It changes no number.
        progress: Called with the fraction done and the id of the claim at hand.

    Returns:
        The status of each claim, with its evidence.
    """
    ids = tuple(known_name("claim", id, STATEMENTS) for id in ids)
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    wanted = list(dict.fromkeys(ids or STATEMENTS))
    done: list[Claim] = []
    try:
        for id in wanted:
            if progress:
                progress(len(done) / len(wanted), id)
            stated = STATEMENTS[id]
            evidence = tuple(stated.gather(Simulator(derive_seed(seed, id), threads)))
            status = status_of(evidence, existence=stated.existence)
            done.append(Claim(id, stated.text, stated.source, status, evidence, stated.existence))
    except KeyboardInterrupt:
        raise Interrupted(Audit(tuple(done), seed) if done else None) from None
    return Audit(tuple(done), seed)
