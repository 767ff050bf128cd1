"""Figures that the paper does not have."""

from contextlib import suppress
from functools import partial

import numpy as np

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from figures.catalogue.chart import Chart, Panel, Series, if_simulated
from figures.catalogue.curves import (
    BASELINE,
    DENSITY,
    POSITION,
    TEMPERATURE,
    density_curve,
    maxima,
    profile_name,
    profiles,
    setting,
    temperature_curve,
)
from figures.catalogue.sampling import Sampler, staggered
from heatengine.defaults import WALKERS
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import in_words
from sde.estimate import Estimate
from sde.methods import SCHEMES, coefficients_of, schemes_for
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
        series = _biases(engine, scheme, sampler)
        axes = ("time step $\\Delta t$", "size of the current's bias (%)")
        slope = _slope(series, SCHEMES[scheme].bias_orders(engine)[0])
        name = f"{scheme} scheme"
        panels.append(Panel(name, *axes, series, log_x=True, guides=slope, magnitudes=True))
    caption = (
        f"The simulated minus the exact current for the {profile_name(engine)} profile, as a share "
        "of max(|J|, 0.1/γR). (a) The euler scheme, which treats temperature jumps exactly. "
        "(b) Textbook Euler–Maruyama, which cannot see them. Note the scales. Grey lines have the "
        "slope of each scheme's order. An arrow is an upper limit, where the bias is within two "
        "standard errors of zero. Conventions that a scheme cannot tell apart share their runs. "
    )
    return Chart("bias", caption + setting(engine, without=("convention",)), engine, panels)


def _slope(series: list[Series], order: float) -> list[Series]:
    """A line of this slope on logarithmic axes, just above all the points."""
    if not series:
        return []
    steps = np.unique(np.concatenate([np.ravel(one.x) for one in series]))
    height = 1.3 * max(np.max(np.abs(one.y) / np.power(one.x, order)) for one in series)
    return [Series(f"slope {order:g}", steps, height * steps**order, kind="slope")]


def _biases(engine: Engine, scheme: str, sampler: Sampler) -> list[Series]:
    """The bias in each convention. Those in which the scheme takes the same steps share runs."""
    finest = default_step(coefficients_of(engine, "euler"))
    steps = {dt: dt for dt in (finest * 2.0 ** np.arange(5)).tolist()}
    currents: dict[bytes, list[Series]] = {}
    series = []
    for label, member in _in_each_convention(engine).items():
        step = coefficients_of(member, scheme)
        key = np.r_[step.places, step.drift_integral, step.variance_integral, step.skews].tobytes()
        if key not in currents:
            currents[key] = sampler.points(label, steps, partial(_current, sampler, member, scheme))
        exact = solve(member)
        percent = 100 / exact.current_scale
        for one in currents[key]:
            bias, error = np.subtract(one.y, exact.current), np.asarray(one.error)
            series.append(Series(label, one.x, bias * percent, error * percent, "simulated"))
    return series


def _current(sampler: Sampler, engine: Engine, scheme: str, dt: float, seed: int) -> Estimate:
    run = partial(sampler.run, engine, seed, dt=dt, scheme=scheme)
    if SCHEMES[scheme].bias_orders(engine)[0] < 1:  # so large a bias shows with few walkers
        with suppress(InputError):  # unless too few of them go round
            return run(walkers=WALKERS // 8).current
    return run().current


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
    points = if_simulated(series, ", exact and simulated")
    caption = f"Power against load from no load to stall{points}{maxima(series, 'f')}. "
    caption += setting(engine, without=("load",))
    panel = Panel("power", "load $f$", "power $fLJ$", series, baseline=BASELINE)
    return Chart("power", caption, engine, [panel], notes=tuple(notes))


def _power(sampler: Sampler, peak: float, engine: Engine, seed: int) -> Estimate:
    current = sampler.current(engine, seed, peak / 2)
    work = engine.load * engine.length
    return Estimate(work * current.value, work * current.error)


def optima(engine: Engine, _sampler: Sampler) -> Chart:
    panels, values, notes = [], [], []
    potential = Series("shape of the potential", *engine.potential_energy.trace(), kind="backdrop")
    for objective in OBJECTIVES:
        name = in_words(objective)
        try:
            best = optimize(engine, objective)
        except InputError as error:
            notes.append(f"The {name} is left out. {error}")
            continue
        curve = temperature_curve("", best.engine)
        panels.append(Panel(name, POSITION, TEMPERATURE, [curve], guides=[potential]))
        direction = ", running backwards" if solve(best.engine).current < 0 else ""
        values.append(f"{name} {best.value:.4g}{'' if objective == 'efficiency' else direction}")
    caption = (
        "The temperature profile that maximises each objective between the baths, over the shape "
        "of the potential in grey. At a fixed positive load, power has the optimum of the current. "
        f"Maxima: {'; '.join(values)}. "
    )
    return Chart("optima", caption + setting(engine), engine, panels, notes=tuple(notes))
