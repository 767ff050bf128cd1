"""`simulate`: one run at one time step, with the control variate that theory suggests."""

from importlib import import_module

from compare.control_variates import ensemble_maker, scale_density
from compare.options import checked
from compare.samplers import choose_method
from heatengine.defaults import BINS, WALKERS
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.results import Progress
from sde.limits import thread_count
from sde.methods import coefficients_of
from sde.sampling.direct import run as direct
from sde.sampling.milestoning import run as milestoning
from sde.sampling.milestoning.ensemble import FEWEST_WALKERS
from sde.seeds import resolve_seed
from sde.simulation import Simulation


def load_libraries() -> None:
    """Import what kernels need, before threads simulate side by side.

    Two threads that enter one of these packages through different modules can deadlock.
    """
    for name in "numba", "scipy.linalg":
        import_module(name)


def simulate(
    engine: Engine,
    *,
    method: str = "direct",
    dt: float | None = None,
    walkers: int = WALKERS,
    time: float | None = None,
    burn_in: float | None = None,
    bins: int = BINS,
    scheme: str | None = None,
    control_variate: bool | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Simulate the engine's Langevin equation at one time step.

    Args:
        engine: The engine to simulate.
        method: "direct" sends walkers round the ring. "milestoning" joins short walks between
            points of it, which works at any barrier. "auto" takes the one that is predicted to
            be quicker, or "direct" if `dt`, `time` or `burn_in` is given.
        dt: The time step, or with milestoning that of the widest window. By default it follows
            from the engine.
        walkers: The number of independent particles, or with milestoning their mean number from
            each milestone.
        time: The time for each walker after the burn-in, in direct sampling. By default it is 25
            times as long as walkers take to forget their start.
        burn_in: The time dropped at the start, in direct sampling. By default it is that long once.
        bins: The number of equal bins in the density.
        scheme: "euler", which is right at temperature jumps, or "plain" (also "euler-maruyama").
            By default it is "euler", or with a mass "baoab", which is the only choice there.
        control_variate: Whether to narrow the error of the current with a weight from the exact
            solution, which leaves its mean as it is. By default only milestoning does.
        seed: Repeats a run. By default one is drawn, and kept in the result.
        threads: The number of threads, by default one for each core. It changes no number.
        progress: Called with the fraction done and a few words on the work at hand.

    Returns:
        The current, the effective diffusion and the density, each with its statistical error.
    """
    require_engine(engine)
    options = checked(walkers=walkers, bins=bins)
    options |= {"seed": resolve_seed(seed), "threads": thread_count(threads)}
    dt, times = checked(dt=dt)["dt"], checked(time=time, burn_in=burn_in)
    coefficients = coefficients_of(engine, scheme)
    timed = [name for name, value in times.items() if value is not None]
    suits_direct = bool(timed) or dt is not None or walkers < FEWEST_WALKERS
    if choose_method(method, engine, coefficients, suits_direct) == "direct":
        if control_variate and engine.has_walls and not engine.mass:
            raise InputError(
                "The control variate of direct sampling narrows only the current, and between "
                "walls there is none. Leave it out, or use --method milestoning."
            )
        plan = direct.Plan.of(engine, coefficients, walkers=options["walkers"], dt=dt, **times)
        make = ensemble_maker(engine, coefficients, bool(control_variate))
        return direct.simulate(
            engine, plan, make(dt=plan.dt, window=plan.mixing, **options), progress
        )
    if timed:
        raise InputError(
            f"{timed[0]} has no meaning in milestoning, where each walker stops as it leaves its "
            "window. Leave it out and set the number of walkers, or use --method direct."
        )
    weighted = control_variate is None or control_variate
    scale = scale_density(engine) if weighted else None
    return milestoning.simulate(
        engine, coefficients, dt=dt, scale=scale, progress=progress, **options
    )
