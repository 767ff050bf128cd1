"""`simulate`: one run of the Langevin equation at one dt, and its result."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from heatengine.checks import positive, whole_number
from heatengine.defaults import BINS, WALKERS
from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress, Result, Summary, TextTable
from sde import limits, timescales
from sde.control_variate import ControlVariate
from sde.estimate import Estimate
from sde.lamperti import LampertiTransform
from sde.sampling.direct import estimators
from sde.sampling.direct.ensemble import Ensemble
from sde.sampling.direct.estimators import Histogram
from sde.seeds import resolve_seed

ENOUGH_CROSSINGS = 500
"""With fewer whole turns, either way, an error bar on the current cannot be trusted."""

_MIXING_TIMES = 25
_MOST_DEFAULT_WALKER_STEPS = 1e10


@dataclass(frozen=True, eq=False)
class Simulation(Result, kind="simulation"):
    """What the walkers did. Errors are statistical: the bias of the step is not in them."""

    engine: Engine
    current: Estimate
    """Turns per time, with the control variate if there was a weight."""
    counted_current: Estimate
    """The plain count of turns per time."""
    diffusion: Estimate
    density: Histogram
    crossings: int
    audits: dict[str, Estimate]
    """With a weight: means that are zero for a sound kernel. See `estimators.audits`."""
    settled: bool
    scheme: str
    dt: float
    walkers: int
    time: float
    burn_in: float
    walker_steps: int
    """Steps of all walkers, burn-in included."""
    seconds: float
    """The time that those steps took."""
    seed: int
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, engine: Engine, ensemble: Ensemble, notes: tuple[str, ...] = ()) -> Simulation:
        """The estimates from an ensemble's records so far."""
        crossings = int(ensemble.field("crossings").sum())
        settled = estimators.settled(ensemble)
        if crossings < ENOUGH_CROSSINGS:
            notes += (
                f"Walkers went round only {crossings} times, so the errors of the current and the "
                "diffusion cannot be trusted. Run for longer.",
            )
        if not settled:
            notes += ("The histogram still changed during the run. Use a longer burn-in.",)
        if ensemble.steps < 2 * ensemble.window_steps:
            notes += (
                "The diffusion is a short-time value. For the long-time one, use a time above "
                f"{2 * ensemble.window_steps * ensemble.dt:.3g}.",
            )
        return cls(
            engine=engine,
            current=estimators.current(ensemble),
            counted_current=estimators.counted_current(ensemble),
            diffusion=estimators.diffusion(ensemble, engine.length),
            density=estimators.histogram(ensemble, engine.length),
            crossings=crossings,
            audits=estimators.audits(ensemble),
            settled=settled,
            scheme=ensemble.lamperti.scheme,
            dt=ensemble.dt,
            walkers=ensemble.walkers,
            time=ensemble.steps * ensemble.dt,
            burn_in=ensemble.burn_in,
            walker_steps=ensemble.walker_steps,
            seconds=ensemble.seconds,
            seed=ensemble.seed,
            notes=notes,
        )

    def to_dict(self) -> dict[str, Any]:
        settings = ("scheme", "dt", "walkers", "time", "burn_in", "walker_steps", "seconds", "seed")
        return {
            "engine": self.engine.to_dict(),
            "current": self.current.to_dict(),
            "counted_current": self.counted_current.to_dict(),
            "diffusion": self.diffusion.to_dict(),
            "density": self.density.to_dict(),
            "crossings": self.crossings,
            "audits": {name: audit.to_dict() for name, audit in self.audits.items()},
            "settled": self.settled,
            **{name: getattr(self, name) for name in settings},
            "notes": [*self.engine.notes, *self.notes],
        }

    def records(self) -> list[dict[str, Any]]:
        bins = self.density
        rows = zip(bins.edges[:-1], bins.edges[1:], bins.probability, bins.error, strict=True)
        names = ("left", "right", "probability", "error")
        return [dict(zip(names, map(float, row), strict=True)) for row in rows]

    def summary(self) -> Summary:
        rows = [("current", str(self.current))]
        if self.audits:
            rows.append(("current by counting turns", str(self.counted_current)))
        rows += [("effective diffusion", str(self.diffusion)), ("crossings", f"{self.crossings:,}")]
        run = (
            f"{self.walkers:,} walkers for a time of {self.time:.4g} after a burn-in of "
            f"{self.burn_in:.3g}; {self.scheme} scheme, dt = {self.dt:.3g}; "
            f"{self.walker_steps:.2g} steps in {self.seconds:.2g} s; seed {self.seed}. "
            "Errors are one standard error and leave out the bias of the step."
        )
        grid = TextTable("Simulated", ("quantity", "value"), rows)
        return Summary(self.engine.describe(), [grid], [run, *self.engine.notes, *self.notes])


def default_step(engine: Engine, scheme: str = "euler") -> float:
    """The dt that `simulate` picks for this engine."""
    return timescales.default_step(LampertiTransform.of(engine, scheme))


def blind_spot(engine: Engine, scheme: str) -> tuple[str, ...]:
    """A warning, if this scheme cannot see a jump that this engine has."""
    if scheme != "plain" or not engine.thermal_energy.jumps()[0].size:
        return ()
    if engine.a == 1:
        outcome = "That is this engine's rule, but the error shrinks only as √dt."
    else:
        outcome = "No dt mends that."
    return (
        "The plain scheme cannot see a temperature jump: the drift (1 − a)T′ is a delta function "
        f"there, so it applies the Itô rule whatever the convention. {outcome} "
        "Use the euler scheme.",
    )


def simulate(
    engine: Engine,
    *,
    dt: float | None = None,
    walkers: int = WALKERS,
    time: float | None = None,
    burn_in: float | None = None,
    bins: int = BINS,
    scheme: str = "euler",
    weight: tuple[ArrayLike, ArrayLike] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate γ dx = [−U′ + (1 − a)T′] dt + √(2γT) dW on the ring.

    `time` is per walker, after `burn_in`. Left out, both follow from the time that walkers take to
    forget their start. `scheme="plain"` is textbook Euler–Maruyama. `weight` is an optional control
    variate for the current: fractions x/L, and the slope du/dx at each. A seed gives the same
    result with any number of threads.
    """
    walkers = whole_number("walkers", walkers, limits.FEWEST_WALKERS, limits.MOST_WALKERS)
    bins = whole_number("bins", bins, 1, limits.MOST_BINS)
    seed, threads = resolve_seed(seed), limits.thread_count(threads)
    lamperti = LampertiTransform.of(engine, scheme)
    dt = timescales.default_step(lamperti) if dt is None else positive("dt", dt)
    timescales.check_step(lamperti, dt)
    mixing = timescales.mixing_time(lamperti)
    time, burn_in = _durations(time, burn_in, mixing, dt, walkers)
    notes = blind_spot(engine, lamperti.scheme)
    if burn_in < mixing:
        notes += (
            f"Walkers need a time of about {mixing:.2g} to forget their start, and the burn-in was "
            "shorter. The result may not be stationary.",
        )
    ensemble = Ensemble(
        lamperti,
        dt=dt,
        walkers=walkers,
        bins=bins,
        window=mixing,
        weight=None if weight is None else ControlVariate(*weight),
        seed=seed,
        threads=threads,
    )

    def report(_steps: int) -> None:
        if progress:
            done = ensemble.walker_steps * dt / (walkers * (burn_in + time))
            progress(min(done, 1.0), "simulating" if ensemble.measuring else "burning in")

    try:
        ensemble.burn(burn_in, report)
        ensemble.measure_until(time, report)
    except KeyboardInterrupt:
        measured = ensemble.measuring and ensemble.steps > 0
        raise Interrupted(Simulation.of(engine, ensemble, notes) if measured else None) from None
    return Simulation.of(engine, ensemble, notes)


def _durations(
    time: float | None, burn_in: float | None, mixing: float, dt: float, walkers: int
) -> tuple[float, float]:
    """The time and the burn-in: as given, or else ample but within some seconds of work."""
    affordable = max(_MOST_DEFAULT_WALKER_STEPS / walkers, 1) * dt
    if time is None:
        time = max(min(_MIXING_TIMES * mixing, affordable), dt)
    elif positive("time", time) < dt:
        raise InputError(f"time is {time:g}, less than one step of {dt:g}. Give a longer time.")
    if burn_in is None:
        burn_in = min(mixing, max(time, affordable))
    elif not 0 <= burn_in < math.inf:
        raise InputError(f"burn_in is {burn_in!r}. Give a finite time from 0 up, or leave it out.")
    limits.check_work(walkers, burn_in + time, dt)
    return time, burn_in
