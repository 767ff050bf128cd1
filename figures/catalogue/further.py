"""Figures that the paper does not have."""

from functools import partial

import numpy as np

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from figures.catalogue.chart import Chart, Panel, Series, if_simulated
from figures.catalogue.curves import (
    DENSITY,
    POSITION,
    TEMPERATURE,
    density_curve,
    profile_name,
    profiles,
    setting,
    temperature_curve,
)
from figures.catalogue.sampling import Sampler, staggered
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import in_words
from sde.estimate import Estimate
from sde.methods import coefficients_of, schemes_for
from sde.sampling.direct.timescales import default_step

OBJECTIVES = ("efficiency", "current", "entropy-production", "shannon-entropy")


def _in_each_convention(engine: Engine) -> dict[str, Engine]:
    names = ["ito", "stratonovich", "anti-ito", *["physical"] * engine.friction_varies]
    members = [engine.frozen().in_convention(name) for name in names]
    return {member.convention_name: member for member in members}


def conventions(engine: Engine, sampler: Sampler) -> Chart:
    panels = []
    for name, member in profiles(engine).items():
        series = []
        for label, variant in _in_each_convention(member).items():
            series.append(density_curve(label, variant))
            series += sampler.density(label, variant, name, bins=10)
        panels.append(Panel(name, POSITION, DENSITY, series))
    drawn = (one for panel in panels for one in panel.series)
    points = if_simulated(drawn, ", with simulated histograms")
    caption = f"The stationary density in each convention{points}. "
    return Chart("conventions", caption + setting(engine, without=("convention",)), engine, panels)


def bias(engine: Engine, sampler: Sampler) -> Chart:
    panels = []
    for scheme in schemes_for(engine):
        series = []
        for label, member in _in_each_convention(engine).items():
            finest = default_step(coefficients_of(engine, "euler"))
            steps = {dt: dt for dt in (finest * 2.0 ** np.arange(5)).tolist()}
            series += sampler.points(label, steps, partial(_bias_at, sampler, member, scheme))
        axes = ("time step $\\Delta t$", "bias of the current (%)")
        panels.append(Panel(f"{scheme} scheme", *axes, series, log_x=True))
    caption = (
        f"Simulated less exact current for the {profile_name(engine)} profile, as a share of "
        "max(|J|, 0.1/γR). (a) The euler scheme, which treats temperature jumps exactly. "
        "(b) Textbook Euler–Maruyama, which cannot see them. Note the scales. "
    )
    return Chart("bias", caption + setting(engine, without=("convention",)), engine, panels)


def _bias_at(sampler: Sampler, engine: Engine, scheme: str, dt: float, seed: int) -> Estimate:
    exact = solve(engine)
    current = sampler.run(engine, seed, dt=dt, scheme=scheme).current
    percent = 100 / exact.current_scale
    return Estimate((current.value - exact.current) * percent, current.error * percent)


def power(engine: Engine, sampler: Sampler) -> Chart:
    series, notes = [], []
    for index, (name, member) in enumerate(profiles(engine).items()):
        unloaded = solve(member.replace(load=0.0))
        if unloaded.stall_force * engine.length <= 1e-9 * engine.barrier:
            notes.append(f"The {name} profile is left out: it lifts no load.")
            continue
        loads = np.linspace(0, unloaded.stall_force, 61)
        series.append(Series(name, loads, [solve(member.replace(load=f)).power for f in loads]))
        chosen = {f: member.replace(load=f) for f in loads[staggered(index, 6, 16)]}
        series += sampler.points(name, chosen, partial(_power, sampler, unloaded.current))
        best = optimize(member, "power", over=("load",))
        series.append(Series(name, best.load, best.value, kind="optimum"))
    points = if_simulated(series, "simulated points and ")
    caption = f"Power against load, from no load to stall, with {points}the maxima. "
    caption += setting(engine, without=("load",))
    panel = Panel("power", "load $f$", "power $fLJ$", series)
    return Chart("power", caption, engine, [panel], notes=tuple(notes))


def _power(sampler: Sampler, peak: float, engine: Engine, seed: int) -> Estimate:
    current = sampler.current(engine, seed, peak / 2)
    work = engine.load * engine.length
    return Estimate(work * current.value, work * current.error)


def optima(engine: Engine, _sampler: Sampler) -> Chart:
    panels, values, notes = [], [], []
    for objective in OBJECTIVES:
        name = in_words(objective)
        try:
            best = optimize(engine, objective)
        except InputError as error:
            notes.append(f"The {name} is left out. {error}")
            continue
        curve = temperature_curve("", best.engine)
        panels.append(Panel(name, POSITION, TEMPERATURE, [curve]))
        direction = ", running backwards" if solve(best.engine).current < 0 else ""
        values.append(f"{name} {best.value:.4g}{'' if objective == 'efficiency' else direction}")
    caption = (
        "The temperature profile that maximises each objective between the baths. At a fixed "
        f"positive load, power has the optimum of the current. Maxima: {'; '.join(values)}. "
    )
    return Chart("optima", caption + setting(engine), engine, panels, notes=tuple(notes))
