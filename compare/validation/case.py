"""One engine's verdict with its evidence, and the settings under which it was reached."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from analytic.overdamped.stationary import Solution
from compare.checks import Check, DensityCheck
from compare.extrapolation import Runs
from compare.observables import JUDGED, SHOWN, Judged, Observable
from compare.statistics import Verdict
from heatengine.engine import Engine
from sde.simulation import Simulation


@dataclass(frozen=True)
class Settings:
    """What a validation must show, and with what."""

    tolerance: float
    density_tolerance: float
    max_seconds: float
    scheme: str | None
    dt: float | None
    bins: int
    simulate_as: float | None
    checks: int
    """How many checks share the risk of a wrong verdict."""
    method: str
    diffusion_tolerance: float | None

    def judged(self, engine: Engine) -> dict[str, Judged]:
        """The quantities on which this engine's verdict rests."""
        asked = {n: one for n, one in JUDGED.items() if getattr(self, one.option) is not None}
        return {name: one for name, one in asked.items() if one.applies(engine)}


@dataclass(frozen=True, eq=False)
class Case:
    """The verdict on one engine, and the evidence for it.

    Attributes:
        engine: The engine that was solved.
        verdict: The verdict of all the checks together.
        checks: By name, the judged quantities and the audits of the kernel.
        observables: By name, the quantities that are shown but not judged.
        notes: What failed, what would settle the case, and what an agreement leaves open.
        solution: The exact stationary state.
        simulation: The run whose histogram was judged, usually that at the smallest dt. It is None
            if time ran out before anything was measured.
        walker_steps: The steps of all walkers in all runs.
        seconds: The time that the case took.
        method: "direct" or "milestoning".
        runs: The runs at every dt, or None as for `simulation`.
    """

    engine: Engine
    verdict: Verdict
    checks: dict[str, Check]
    observables: dict[str, Observable]
    notes: tuple[str, ...]
    solution: Solution
    simulation: Simulation | None
    walker_steps: int
    seconds: float
    method: str
    runs: Runs | None

    @property
    def current_measured(self) -> bool:
        """Whether the simulated current is more than noise."""
        return bool(self.runs and self.runs.trusted and self.runs.current_measured)

    def shown(self, name: str) -> str:
        """A check's simulated value as text. Noise is never shown as a current."""
        noise = name in ("current", "diffusion") and not self.current_measured
        return "not measured" if noise else str(self.checks[name])

    def to_dict(self) -> dict[str, Any]:
        run = self.simulation.to_dict() if self.simulation else None
        if run:
            # The notes are the case's, and so is the engine unless another was simulated.
            run["convention"] = run.pop("engine")["convention"]
            del run["notes"]
        runs = self.runs.runs if self.runs else ()
        return {
            "engine": self.engine.to_dict(),
            "verdict": self.verdict.value,
            "checks": {name: check.to_dict() for name, check in self.checks.items()},
            "observables": {name: asdict(shown) for name, shown in self.observables.items()},
            "notes": list(self.notes),
            "exact_density": {
                "edges": self.solution.density.edges.tolist(),
                "probability": self.solution.density.probability.tolist(),
            },
            "method": self.method,
            "current_measured": self.current_measured,
            "runs": [{"dt": run.dt, "current": run.current.to_dict()} for run in runs],
            "simulation": run,
            "walker_steps": self.walker_steps,
            "seconds": self.seconds,
        }

    def record(self) -> dict[str, Any]:
        """The case as one flat row."""
        row: dict[str, Any] = {"case": self.engine.label, "a": self.engine.a}
        row["verdict"] = self.verdict.value
        for name, check in ((name, self.checks[name]) for name in JUDGED if name in self.checks):
            if isinstance(check, DensityCheck):
                row[f"{name}_distance"] = check.value
            else:
                row |= {f"{name}_exact": check.exact, name: check.value}
            row |= {f"{name}_error": check.error, f"{name}_verdict": check.verdict.value}
        for name in (name for name in SHOWN if name not in self.checks):
            shown = self.observables.get(name)
            row[f"{name}_exact"] = getattr(self.solution, name)
            row |= {name: shown and shown.value, f"{name}_error": shown and shown.error}
        row["dt"] = self.simulation and self.simulation.dt
        return row | {"method": self.method, "current_measured": self.current_measured}
