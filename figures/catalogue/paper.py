"""The paper's five figures, with simulated points wherever walkers can check a curve."""

from functools import partial

import numpy as np

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from compare.claims.engines import PROFILES, with_barrier
from compare.claims.formulas import activation_temperature
from figures.catalogue.chart import Chart, Panel, Series, if_simulated
from figures.catalogue.curves import (
    BASELINE,
    DENSITY,
    POSITION,
    TEMPERATURE,
    density_curve,
    maxima,
    profiles,
    setting,
    temperature_curve,
)
from figures.catalogue.sampling import Sampler, staggered
from heatengine.engine import Engine
from heatengine.errors import InputError

PENALTIES = (1e-4, 1e-3, 1e-2, 0.1, 3.0)


def model(engine: Engine, _sampler: Sampler) -> Chart:
    potential = Series("", *engine.potential_energy.trace())
    temperatures = [temperature_curve(*member) for member in profiles(engine).items()]
    ring = not engine.has_walls
    panels = [
        Panel("potential", POSITION, "potential $U_s$", [potential], periodic=ring),
        Panel("temperature", POSITION, TEMPERATURE, temperatures, periodic=ring),
    ]
    caption = "(a) The potential, without the load. (b) The temperature profiles. " + ring * (
        "The neighbouring periods are shaded. A profile that ends colder than it starts jumps back "
        "at x = L. "
    )
    unused = ("load", "friction", "convention", "mass")
    return Chart("model", caption + setting(engine, without=unused), engine, panels)


def efficiency(engine: Engine, sampler: Sampler) -> Chart:
    ratios = np.r_[np.geomspace(0.002, 0.05, 12, endpoint=False), np.linspace(0.05, 1, 39)]
    series, backwards = [], []
    for index, name in enumerate(PROFILES):
        at_ratio = partial(_with_ratio, profiles(engine)[name])
        values = [solve(at_ratio(r)).efficiency for r in ratios]
        series.append(Series(name, ratios, values))
        if min(values) < -1e-9:
            backwards.append(name)
        chosen = {r: at_ratio(r) for r in ratios[staggered(index, 16, 10)]}
        series += sampler.points(name, chosen, sampler.efficiency)
    guides = [
        Series("Carnot", ratios, 1 - ratios, kind="limit"),
        Series("Curzon–Ahlborn", ratios, 1 - np.sqrt(ratios), kind="limit"),
    ]
    axes = ("temperature ratio $T_c/T_h$", "efficiency at stall $\\eta$")
    panel = Panel("efficiency", *axes, series, guides=guides, baseline=BASELINE)
    caption = (
        "Quasistatic efficiency against the ratio of the baths. The broad bands are Carnot's "
        "1 − Tc/Th, and Curzon and Ahlborn's 1 − √(Tc/Th). "
    ) + if_simulated(
        series, "Points: work over climb at the load where the simulated current changes sign. "
    )
    caption += setting(engine, without=("cold", "load"))
    note = (
        f"Where the efficiency is negative ({', '.join(backwards)}), the profile drives this "
        "potential backwards and lifts no load. The value is then no share of the heat, and can "
        "be below −1. Use optimize --objective efficiency for a profile that suits the potential."
    )
    return Chart("efficiency", caption, engine, [panel], notes=(note,) if backwards else ())


def _with_ratio(engine: Engine, ratio: float) -> Engine:
    return engine.override({"temperature.cold": float(ratio) * engine.hot})


def barrier(engine: Engine, sampler: Sampler) -> Chart:
    engines, optima, notes = profiles(engine), {}, []
    for name, member in engines.items():
        try:
            optima[name] = optimize(member, "current", over=("barrier",))
        except InputError as error:
            notes.append(f"No best barrier is marked for the {name} profile. {error}")
    top = max([5 * engine.hot * engine.boltzmann, *(1.3 * o.barrier for o in optima.values())])
    barriers = np.linspace(0, top, 81)
    barriers[0] = 1e-6 * barriers[1]  # a flat potential has no shape to rescale
    estimated, exact = [], []
    for index, (name, member) in enumerate(engines.items()):
        at_barrier = partial(with_barrier, member)
        scale = activation_temperature(member if member.barrier else at_barrier(1))
        estimated.append(Series(name, barriers, barriers / scale * np.exp(1 - barriers / scale)))
        estimated.append(Series(name, scale, 1.0, kind="optimum"))
        currents = np.array([solve(at_barrier(u)).current for u in barriers])
        exact.append(Series(name, barriers, currents))
        measure = partial(sampler.current, height=float(np.abs(currents).max()))
        chosen = {u: at_barrier(u) for u in barriers[staggered(index, 7, 16)]}
        exact += sampler.points(name, chosen, measure)
        if best := optima.get(name):
            exact.append(Series(name, best.barrier, best.value, kind="optimum"))
    against, relative = "barrier $U_0$", "estimate, $J/J_\\mathrm{max}$"
    panels = [
        Panel("activation estimate", against, relative, estimated, baseline=BASELINE),
        Panel("exact current", against, "current $J$", exact, baseline=BASELINE),
    ]
    points = if_simulated(exact, " and simulated points")
    caption = (
        "Current against barrier. (a) The activation estimate J ∝ U₀ exp(−U₀/T_act), each curve "
        f"divided by its maximum{maxima(estimated, 'U₀')}. "
        f"(b) The exact current{points}{maxima(exact, 'U₀')}. "
    )
    caption += setting(engine, without=("barrier",))
    return Chart("barrier", caption, engine, panels, notes=tuple(notes))


def densities(engine: Engine, sampler: Sampler) -> Chart:
    engines = profiles(engine, ("piecewise", "exponential"))
    notes: tuple[str, ...] = ()
    if engine.a == 0:
        notes = ("At a = 0 no temperature profile compensates the potential.",)
    elif engine.friction_varies:
        notes = ("The compensating profile is left out: it is made for a uniform friction.",)
    else:
        engines["compensating"] = profiles(engine, ("compensating",))["compensating"]
        if engine.barrier > engine.a * engine.boltzmann * (engine.hot - engine.cold):
            notes = ("The compensating profile is clipped, so its density is not uniform.",)
        elif engine.mass:
            notes = ("The compensating profile gives a uniform density only without a mass.",)
    series = []
    for name, member in engines.items():
        series += [density_curve(name, member), *sampler.density(name, member)]
    points = if_simulated(series, ", with simulated histograms")
    caption = f"Stationary densities{points}. {_at_jumps(engine)} "
    panel = Panel("density", POSITION, DENSITY, series)
    return Chart("densities", caption + setting(engine), engine, [panel], notes=notes)


def _at_jumps(engine: Engine) -> str:
    if engine.mass:
        return "With a mass the density has no jumps."
    if engine.friction_varies and engine.b:
        return "Where the temperature or the friction jumps, T^a P/γ^b is continuous."
    jumps = "jumps where the temperature does" if engine.a else "has no jumps at a = 0"
    return f"The density {jumps}, since T^a P is continuous."


def penalty(engine: Engine, _sampler: Sampler) -> Chart:
    engines = profiles(engine)
    series = []
    for weight in PENALTIES:
        # The penalty is per length, so μ/L is what shapes the optimum.
        best = optimize(
            engines["piecewise"], "efficiency", smoothness=weight * engine.length, fixed_ends=True
        )
        series.append(temperature_curve(f"μ/L = {weight:g}", best.engine))
    # The limit of small μ is the step only if the potential climbs just where the step is hot.
    sharp, step = optimize(engines["piecewise"], "efficiency").engine, engines["piecewise"]
    probes = (np.arange(500) + 0.5) / 500
    if np.allclose(sharp.thermal_energy.value(probes), step.thermal_energy.value(probes), atol=0):
        label, start, sharp = "piecewise", "the step", step
    else:
        label, start = "μ = 0", "a hot band on each climb"
    series.append(temperature_curve(label, sharp, "limit"))
    series.append(temperature_curve("exponential", engines["exponential"], "limit"))
    caption = (
        "Profiles that maximise η − μ∫(∂ ln T)² dx with T(0) hot and T(L) cold. They go from "
        f"{start} at small μ to the exponential at large μ. "
    )
    caption += setting(engine, without=("load", "friction", "convention"))
    panel = Panel("temperature", POSITION, TEMPERATURE, series)
    return Chart("penalty", caption, engine, [panel], ordered=True)
