"""The figures against the mass."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from analytic.overdamped.results import Solution
from analytic.overdamped.stationary import solve, solve_with_mass
from figures.catalogue.chart import Chart, Panel, Series, if_simulated
from figures.catalogue.curves import profile_name, profiles, setting
from figures.catalogue.sampling import Sampler
from heatengine.engine import Engine
from heatengine.errors import InputError

_MASS = "mass $m$"
_PROFILES = ("piecewise", "exponential", "sinusoidal")
_ACCURACY = 1e-3
_LOG_MASSES = np.arange(-20, -1) / 4
"""In units of γ²L²/k_B T_cold, where a velocity lasts for the whole length."""
_SIMULATED = slice(8, 17, 4)


class _MassScan:
    """Each profile's solutions from a tiny mass upwards, as far as the solver reaches."""

    def __init__(self, engine: Engine) -> None:
        self.limits: dict[str, Solution] = {}
        self.solutions: dict[str, dict[float, Solution]] = {}
        self.notes: list[str] = []
        names = tuple(dict.fromkeys((*_PROFILES, profile_name(engine))))
        for name, member in profiles(engine, names).items():
            member = member.frozen().in_convention("physical")
            self.limits[name] = limit = solve(member.replace(mass=0), bins=1)
            unit = (limit.mean_friction * engine.length) ** 2 / (engine.cold * engine.boltzmann)
            masses = (unit * 10**_LOG_MASSES).tolist()
            self._simulated = {*masses[_SIMULATED], engine.mass}
            self.solutions[name] = {}
            for mass in sorted({*masses, engine.mass} - {0}):
                try:
                    self.solutions[name][mass] = solve_with_mass(
                        member.replace(mass=mass), 1, _ACCURACY
                    )
                except InputError as error:
                    self.notes.append(f"The {name} profile stops early: {error}")
                    break
        if engine.mass:
            self.notes.append(f"The engine's own mass, {engine.mass:g}, is one of the points.")

    def curves(self, name: str, quantity: Callable[[Solution], float | None]) -> list[Series]:
        """The exact curve where it has a value, and the level of the overdamped engine."""
        solutions, level = self.solutions[name], quantity(self.limits[name])
        found = {m: value for m, one in solutions.items() if (value := quantity(one)) is not None}
        series = [Series(name, list(found), list(found.values()))] if found else []
        if found and level is not None:
            series.append(Series(name, self.span(), [level, level], kind="limit"))
        return series

    def span(self) -> list[float]:
        masses = [mass for solutions in self.solutions.values() for mass in solutions]
        return [min(masses), max(masses)]

    def to_simulate(self, name: str) -> dict[float, Solution]:
        return {m: one for m, one in self.solutions[name].items() if m in self._simulated}


@lru_cache(maxsize=1)
def _scan(engine: Engine, _identity: int) -> _MassScan:
    """Shared by the two figures. Equal engines may differ, if they hold a Python function."""
    return _MassScan(engine)


def mass(engine: Engine, sampler: Sampler) -> Chart:
    scan, series = _scan(engine, id(engine)), []
    for name, limit in scan.limits.items():
        series += scan.curves(name, lambda solution: solution.current)
        engines = {m: solution.engine for m, solution in scan.to_simulate(name).items()}
        series += sampler.points(name, engines, partial(sampler.current, height=abs(limit.current)))
    points = if_simulated(series, ", with simulated points")
    convention = "the physical convention" if engine.friction_varies else "Itô's convention"
    caption = (
        f"The current against the mass, from the Kramers equation{points}. Dotted lines are the "
        f"currents without a mass, in {convention}. "
    )
    caption += setting(engine, without=("convention", "mass"))
    panel = Panel("current", _MASS, "current $J$", series, log_x=True)
    return Chart("mass", caption, engine, [panel], notes=tuple(scan.notes))


def heat(engine: Engine, sampler: Sampler) -> Chart:
    scan, heats, efficiencies = _scan(engine, id(engine)), [], []
    for name in scan.limits:
        heats += scan.curves(name, lambda solution: solution.heat_in or None)
        efficiencies += scan.curves(name, lambda solution: solution.efficiency_at_load)
        chosen = scan.to_simulate(name)
        heats += sampler.points(name, {m: s for m, s in chosen.items() if s.heat_in}, sampler.heat)
        working = {m: solution for m, solution in chosen.items() if solution.mode == "engine"}
        efficiencies += sampler.points(name, working, sampler.efficiency_at_load)
    panels = [Panel("heat", _MASS, "heat taken in per unit time", heats, log_x=True, log_y=True)]
    points = if_simulated(heats, ", with simulated points")
    caption = (
        f"The heat and the true efficiency against the mass{points}. Dotted lines are their "
        "values without a mass, as the paper counts the heat. "
    )
    notes = tuple(scan.notes)
    if efficiencies:
        carnot = 1 - engine.cold / engine.hot
        efficiencies.append(Series("Carnot", scan.span(), [carnot, carnot], kind="limit"))
        label = "power over heat in"
        panels.append(Panel("efficiency at load", _MASS, label, efficiencies, True, True))
        stalled = ", ".join(f"{name} {limit.efficiency:.3g}" for name, limit in scan.limits.items())
        caption += f"The paper's efficiencies at stall are: {stalled}. "
    else:
        notes += ("The efficiency is left out: no profile does work at this load.",)
    caption += setting(engine, without=("convention", "mass"))
    return Chart("heat", caption, engine, panels, notes=notes)
