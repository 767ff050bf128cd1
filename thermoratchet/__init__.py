"""Simulate a Brownian heat engine, solve it exactly, and judge whether the two agree.

>>> import thermoratchet as tr
>>> engine = tr.Engine(temperature=tr.exponential(hot=2, cold=1), convention="stratonovich")
>>> result = tr.validate(engine)
"""

from pkgutil import resolve_name as _resolve_name
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Each name is imported on first use, since numba, scipy and matplotlib take seconds to load.
# Type checkers and editors read the imports below instead; a test keeps the two lists equal.
_HOMES = {
    "Assessment": "compare.data.assessment",
    "Audit": "compare.claims.audit",
    "Chart": "figures.catalogue.chart",
    "ConventionStudy": "compare.studies.convention_study",
    "Convergence": "compare.studies.convergence",
    "Engine": "heatengine.engine",
    "Estimate": "sde.estimate",
    "FigureSet": "figures.catalogue.collection",
    "InputError": "heatengine.errors",
    "Interrupted": "heatengine.errors",
    "Optimum": "analytic.design.optimum",
    "Simulation": "sde.simulation",
    "Solution": "analytic.overdamped.stationary",
    "StoredResult": "thermoratchet.stored",
    "Sweep": "compare.sweep.result",
    "Validation": "compare.validation.validate",
    "Verdict": "compare.statistics",
    "barrier_derivative": "analytic.overdamped.gradients",
    "check": "compare.data.judging",
    "claims": "compare.claims.audit",
    "compensating": "heatengine.shapes.temperatures",
    "conventions": "compare.studies.conventions",
    "convergence": "compare.studies.convergence",
    "exponential": "heatengine.shapes.temperatures",
    "figures": "figures.catalogue.collection",
    "formula": "heatengine.shapes.custom",
    "function": "heatengine.shapes.custom",
    "linear": "heatengine.shapes.temperatures",
    "load_derivative": "analytic.overdamped.gradients",
    "load_engine": "heatengine.io.engine_file",
    "load_result": "thermoratchet.stored",
    "load_sweep": "compare.sweep.run",
    "optimize": "compare.optimum.optimize",
    "piecewise": "heatengine.shapes.temperatures",
    "plot": "figures.plot",
    "read_table": "heatengine.shapes.custom",
    "save_engine": "heatengine.io.engine_file",
    "save_result": "thermoratchet.stored",
    "simulate": "thermoratchet.shortcuts",
    "sinusoidal": "thermoratchet.shortcuts",
    "solve": "analytic.overdamped.stationary",
    "sweep": "compare.sweep.run",
    "table": "heatengine.shapes.custom",
    "temperature_gradient": "analytic.overdamped.gradients",
    "triangular": "heatengine.shapes.potentials",
    "validate": "compare.validation.validate",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from analytic.design.optimum import Optimum
    from analytic.overdamped.gradients import (
        barrier_derivative,
        load_derivative,
        temperature_gradient,
    )
    from analytic.overdamped.stationary import Solution, solve
    from compare.claims.audit import Audit, claims
    from compare.data.assessment import Assessment
    from compare.data.judging import check
    from compare.optimum.optimize import optimize
    from compare.statistics import Verdict
    from compare.studies.convention_study import ConventionStudy
    from compare.studies.conventions import conventions
    from compare.studies.convergence import Convergence, convergence
    from compare.sweep.result import Sweep
    from compare.sweep.run import load_sweep, sweep
    from compare.validation.validate import Validation, validate
    from figures.catalogue.chart import Chart
    from figures.catalogue.collection import FigureSet, figures
    from figures.plot import plot
    from heatengine.engine import Engine
    from heatengine.errors import InputError, Interrupted
    from heatengine.io.engine_file import load_engine, save_engine
    from heatengine.shapes.custom import formula, function, read_table, table
    from heatengine.shapes.potentials import triangular
    from heatengine.shapes.temperatures import compensating, exponential, linear, piecewise
    from sde.estimate import Estimate
    from sde.simulation import Simulation
    from thermoratchet.shortcuts import simulate, sinusoidal
    from thermoratchet.stored import StoredResult, load_result, save_result
else:

    def __getattr__(name: str) -> object:
        from thermoratchet.shadowing import refuse_shadowed_packages

        if name not in _HOMES:
            raise AttributeError(f"module 'thermoratchet' has no attribute {name!r}")
        refuse_shadowed_packages()
        globals()[name] = _resolve_name(f"{_HOMES[name]}:{name}")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
