"""The true error of the current against wall time on one core, for every tool."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from measuring import Row, Settings, cores, timed
from models import Model
from precision_plot import COUNTING, OURS, SMOOTHED, Line, Panel, draw
from tuning import SCHEMES, Setting, our_settings, peer_settings, true_error

import thermoratchet as tr
from compare.measure import measure_current

TARGET = 1e-3
BUDGETS = (0.1, 0.3, 0.9)
WANTED_ERRORS = (3e-3, 1e-3, 3e-4, 1e-4)
FORECAST_SECONDS = [10 ** (power / 4) for power in range(-4, 17)]


def our_line(engine: tr.Engine, exact: float, settings: Settings) -> Line:
    """As `validate` measures a current. It chooses its own method and steps."""
    patience = 60 if settings.quick else 3  # a quick run asks only for errors that come soon
    measure, points = partial(measure_current, engine, max_seconds=patience, threads=1), []
    measure(error=0.01 * exact, seed=0, max_seconds=60)
    for seed, wanted in enumerate(WANTED_ERRORS[: 2 if settings.quick else None], start=1):
        seconds, current = timed(partial(measure, error=wanted * exact, seed=seed))
        points.append((seconds, true_error(current, exact)))
    return Line(sorted(points), [])


def tuned_line(
    choices: list[Setting], exact: float, variance: float, first_seed: int, settings: Settings
) -> Line:
    """Runs at the best setting for each budget, and the error that is predicted at any budget."""

    def best(seconds: float) -> Setting:
        return min(choices, key=lambda choice: choice.error_after(seconds, variance))

    points = []
    for seed, budget in enumerate(BUDGETS[: 1 if settings.quick else None], start=first_seed):
        choice = best(budget)
        run = partial(choice.current, choice.dt, choice.time_within(budget), seed)
        seconds, current = timed(run)
        points.append((seconds, true_error(current, exact)))
    return Line(points, [(t, best(t).error_after(t, variance)) for t in FORECAST_SECONDS])


def contenders(model: Model, settings: Settings) -> dict[str, list[Setting]]:
    found = {COUNTING: our_settings(model, settings)}
    for scheme in ("Euler",) if model.has_jumps else SCHEMES:
        found[scheme] = peer_settings(model, [scheme], settings)
    if model.has_jumps:
        found[SMOOTHED] = peer_settings(Model(model.profile, model.a, True), SCHEMES, settings)
    return found


def _seconds(seconds: float) -> str:
    return (
        f"{seconds:.0e} s".replace("+0", "").replace("+", "")
        if seconds >= 1e4
        else f"{float(f'{seconds:.2g}'):g} s"
    )


def _forecast(name: str, choices: list[Setting], variance: float) -> str:
    best = min(choices, key=lambda choice: (choice.seconds_to(TARGET, variance), choice.dt))
    seconds = best.seconds_to(TARGET, variance)
    label = {COUNTING: "without the control variate", SMOOTHED: f"smoothed ({best.name})"}
    result = _seconds(seconds) if math.isfinite(seconds) else f"never ({best.bias:.1%} off)"
    return f"{label.get(name, best.name)} {result}"


def measure_panel(model: Model, settings: Settings) -> tuple[Panel, Row]:
    engine = model.engine()
    solution = tr.solve(engine)
    exact, variance = solution.current, 2 * solution.diffusion / solution.current**2
    lines, forecasts = {OURS: our_line(engine, exact, settings)}, []
    for index, (name, choices) in enumerate(contenders(model, settings).items()):
        lines[name] = tuned_line(choices, exact, variance, 10 * index + 1, settings)
        forecasts.append(_forecast(name, choices, variance))
    reached = [seconds for seconds, error in lines[OURS].points if error <= TARGET]
    ours = _seconds(min(reached)) if reached else "not reached"
    result = f"{ours}. Predicted: {'; '.join(forecasts)}"
    return Panel(model.label, lines), Row(f"Current to {TARGET:.1%}, {model.label}", result)


def work_precision(settings: Settings) -> Iterator[Row]:
    conventions, panels = (0.5,) if settings.quick else (1.0, 0.5, 0.0), []
    with cores(1):
        for profile in "smooth", "piecewise", "exponential":
            for a in conventions:
                panel, row = measure_panel(Model(profile, a), settings)
                panels.append(panel)
                yield row
    settings.output.mkdir(parents=True, exist_ok=True)
    draw(panels, TARGET).savefig(settings.output / "work-precision.png", dpi=160)
