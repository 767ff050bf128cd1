"""One run of direct sampling, at one dt."""

from __future__ import annotations

from dataclasses import dataclass

from heatengine.engine import Engine
from heatengine.errors import InputError, Interrupted
from heatengine.results import Progress
from sde import limits
from sde.coefficients import Coefficients
from sde.estimate import Estimate
from sde.methods import SCHEMES
from sde.sampling.blocks import Watcher
from sde.sampling.direct import estimators, timescales
from sde.sampling.direct.ensemble import Ensemble
from sde.simulation import ENOUGH_CROSSINGS, Simulation

_MIXING_TIMES = 25
_MOST_DEFAULT_WALKER_STEPS = 1e10


def result_of(engine: Engine, ensemble: Ensemble, notes: tuple[str, ...] = ()) -> Simulation:
    """The estimates from an ensemble's records so far."""
    crossings = int(ensemble.field("crossings").sum())
    settled = estimators.settled(ensemble)
    if crossings < ENOUGH_CROSSINGS and not engine.has_walls:
        notes += (
            f"Walkers went round only {crossings} times, so the errors of the current and the "
            "diffusion cannot be trusted. Run for longer.",
        )
    if not settled:
        notes += ("The histogram still changed during the run. Use a longer burn-in.",)
    if ensemble.steps < 2 * ensemble.window_steps and not engine.has_walls:
        notes += (
            "The diffusion is a short-time value. For the long-time one, use a time above "
            f"{2 * ensemble.window_steps * ensemble.dt:.3g}.",
        )
    current, heats = estimators.current(ensemble), ensemble.heat_in()
    if heats is None and engine.mass:
        notes += ("The heat was not measured, since the exact solver cannot say where it enters.",)
    return Simulation(
        engine=engine,
        current=current,
        _summed_heat=None if heats is None else Estimate.mean_of(heats),
        counted_current=estimators.counted_current(ensemble),
        diffusion=estimators.diffusion(ensemble, engine.length),
        density=estimators.histogram(ensemble, engine),
        crossings=crossings,
        audits=estimators.audits(ensemble),
        settled=settled,
        scheme=ensemble.coefficients.scheme,
        dt=ensemble.dt,
        walkers=ensemble.walkers,
        time=ensemble.steps * ensemble.dt,
        burn_in=ensemble.burn_in,
        walker_steps=ensemble.walker_steps,
        seconds=ensemble.seconds,
        seed=ensemble.seed,
        notes=notes,
        current_measured=crossings >= ENOUGH_CROSSINGS,
    )


@dataclass(frozen=True)
class Plan:
    """The step and the durations of a run, with what may be wrong with them."""

    dt: float
    time: float
    burn_in: float
    mixing: float
    """How long walkers take to forget their start."""
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        engine: Engine,
        coefficients: Coefficients,
        *,
        walkers: int,
        dt: float | None,
        time: float | None,
        burn_in: float | None,
    ) -> Plan:
        """What is left out is made ample, but within some seconds of work."""
        dt = dt or timescales.default_step(coefficients)
        timescales.check_step(coefficients, dt, engine.notes)
        mixing = timescales.mixing_time(coefficients)
        affordable = max(_MOST_DEFAULT_WALKER_STEPS / walkers, 1) * dt
        if time is None:
            time = max(min(_MIXING_TIMES * mixing, affordable), dt)
        elif time < dt:
            raise InputError(f"time is {time:g}, less than one step of {dt:g}. Give a longer time.")
        burn_in = min(mixing, max(time, affordable)) if burn_in is None else burn_in
        limits.check_work(walkers, burn_in + time, dt)
        notes = SCHEMES[coefficients.scheme].blind_spot(engine)
        if burn_in < mixing:
            notes += (
                f"Walkers need a time of about {mixing:.2g} to forget their start, and the burn-in "
                "was shorter. The result may not be stationary.",
            )
        return cls(dt, time, burn_in, mixing, notes)

    def watcher(self, ensemble: Ensemble, progress: Progress | None) -> Watcher:
        def report(_steps: int) -> None:
            if progress:
                whole = ensemble.walkers * (self.burn_in + self.time) / self.dt
                doing = "simulating" if ensemble.measuring else "burning in"
                progress(min(ensemble.walker_steps / whole, 1.0), doing)

        return report


def simulate(
    engine: Engine, plan: Plan, ensemble: Ensemble, progress: Progress | None
) -> Simulation:
    """Burn in, and then measure. A Ctrl-C hands back the estimates so far."""
    try:
        ensemble.burn(plan.burn_in, plan.watcher(ensemble, progress))
        ensemble.measure_until(plan.time, plan.watcher(ensemble, progress))
    except KeyboardInterrupt:
        measured = ensemble.measuring and ensemble.steps > 0
        raise Interrupted(result_of(engine, ensemble, plan.notes) if measured else None) from None
    return result_of(engine, ensemble, plan.notes)
