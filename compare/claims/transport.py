"""Claims that some other profile carries more than the hot/cold step. Each is a search."""

from collections.abc import Iterator, Sequence
from itertools import product

from analytic.design.optimize import optimize
from analytic.overdamped.stationary import solve
from compare.claims.engines import PROFILES, Simulator, distance_between, paper_engine
from compare.claims.observations import Observation, above, context, simulated_excess, statement
from heatengine.engine import Engine

_CELLS = 64
_CLEARLY_MORE = 1.001


def _loaded(engine: Engine, share_of_stall: float) -> Engine:
    return engine.replace(load=share_of_stall * solve(engine).stall_force)


def _loaded_steps(*ranges: Sequence[float]) -> list[Engine]:
    """The step at every combination of these hot baths, barriers and shares of the stall force."""
    return [_loaded(paper_engine(hot=hot, barrier=u), share) for hot, u, share in product(*ranges)]


def smooth_over_step(ratios: Sequence[float], a: float) -> float:
    """The largest current of a forward-running smooth profile, in units of the step's."""
    quotients = []
    for hot, name in product(ratios, PROFILES[1:]):
        for barrier, share in product((0.01, 0.3, 1, hot, 3 * hot, 10 * hot), (0, 0.5, 0.9)):
            smooth = _loaded(paper_engine(name, hot=hot, barrier=barrier, a=a), share)
            step = smooth.override({"temperature.profile": "piecewise"})
            quotients.append(solve(smooth).current / solve(step).current)
    return max(quotients)


@statement(
    "Secs. IV A, IV D",
    "The linear or exponential profile can carry more forward current than the step.",
    existence=True,
)
def smooth_beats_step(simulator: Simulator) -> Iterator[Observation]:
    quantity = (
        "largest J smooth/J step for hot/cold 1.05 to 1000, barriers 0.01 to 10 hot, loads to 0.9 "
        "of the smooth profile's stall"
    )
    yield above(quantity, smooth_over_step((1.05, 2, 5, 20, 100, 1000), 1), 1)
    step = simulator.current(paper_engine())
    for name in PROFILES[1:]:
        yield simulated_excess(f"J, {name} less step", simulator.current(paper_engine(name)), step)


@statement(
    "App. F",
    "Rankings depend on the convention: with a < 1, a smooth profile can beat the step.",
    existence=True,
)
def smooth_beats_step_convention(_simulator: Simulator) -> Iterator[Observation]:
    for a in (0, 0.5):
        quantity = f"largest J smooth/J step, a = {a:g}, hot/cold 1.05 to 1000"
        yield above(quantity, smooth_over_step((1.05, 2, 20, 1000), a), 1)
    for a in (1, 0, 0.5):
        smooth, step = (
            solve(paper_engine(name, hot=1e4, barrier=0.1, load=0, a=a)).current
            for name in ("exponential", "piecewise")
        )
        quantity = f"J exponential/J step, a = {a:g}, hot 1e4, barrier 0.1, no load"
        yield context(quantity, smooth / step) if a == 1 else above(quantity, smooth / step, 1)


def _gain(step: Engine, objective: str = "current", *, forward_only: bool = False) -> float:
    """The optimum over all profiles, in units of the step's value."""
    best = optimize(step, objective, cells=_CELLS, forward_only=forward_only)
    return best.value / best.starting_value


@statement(
    "Abstract, Sec. IV A",
    "The profile of greatest current generally differs from the step.",
    existence=True,
)
def current_optimum_differs(_simulator: Simulator) -> Iterator[Observation]:
    gains = map(_gain, _loaded_steps((1.2, 2, 10, 100), (0.5, 2, 8), (0, 0.5, 0.95)))
    quantity = (
        "largest J optimum/J step in 36 searches: hot/cold 1.2 to 100, barriers 0.5 to 8, "
        "loads to 0.95 of stall"
    )
    yield above(quantity, max(gains), _CLEARLY_MORE)


@statement(
    "App. F",
    "Optima depend on the convention: with a < 1, the step need not carry the most current.",
    existence=True,
)
def current_optimum_convention(simulator: Simulator) -> Iterator[Observation]:
    for a, hot in ((0, 100), (0.5, 2), (0.5, 10), (0.25, 100), (0.75, 100)):
        quantity = f"J optimum/J step, a = {a:g}, hot {hot}"
        yield above(quantity, _gain(paper_engine(hot=hot, a=a)), _CLEARLY_MORE)
    step = paper_engine(hot=100, a=0.5)
    best = optimize(step, "current", cells=_CELLS)
    gain = best.value / best.starting_value
    yield above("J optimum/J step, a = 0.5, hot 100", gain, _CLEARLY_MORE)
    runs = (simulator.run(engine, bins=1, dt=2e-6, time=0.1) for engine in (best.engine, step))
    yield simulated_excess("J there, optimum less step, at dt = 2e-6", *(r.current for r in runs))


@statement(
    "Secs. I, V B",
    "The engine of greatest entropy production generally differs from the step.",
    existence=True,
)
def dissipation_optimum_differs(_simulator: Simulator) -> Iterator[Observation]:
    steps = _loaded_steps((1.2, 2, 10), (0.5, 8), (0.1, 0.9))
    gains = [_gain(step, "entropy-production", forward_only=True) for step in steps]
    quantity = (
        "largest e_p optimum/e_p step in 12 forward-only searches: hot/cold 1.2 to 10, "
        "barriers 0.5 and 8, loads 0.1 and 0.9 of stall"
    )
    yield above(quantity, max(gains), _CLEARLY_MORE)
    step = paper_engine()
    best = optimize(step, "entropy-production", cells=_CELLS)
    yield context("e_p optimum/e_p step if it may run backwards", best.value / best.starting_value)
    yield context("J of that optimum", best.solution.current)
    yield context(
        "its distance from the step (1 is the mirror)", distance_between(best.engine, step)
    )
