"""The four jobs that a sweep can run at each point: their options, and the row that each gives."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, field_validator

from analytic.design.problem import FEWEST_CELLS, MOST_CELLS, OBJECTIVES, VARIABLES
from heatengine import conventions
from heatengine.checks import known_name, unknown
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Progress
from sde import limits
from sde.lamperti import scheme_name

if TYPE_CHECKING:
    from compare.validation.validate import Validation

Row = dict[str, Any]

_Positive = Annotated[float, Field(gt=0)]
_Share = Annotated[float, Field(gt=0, lt=1)]
_Bins = Annotated[int, Field(ge=2, le=limits.MOST_BINS)]
_Scheme = Annotated[str, AfterValidator(scheme_name)]
_Objective = Annotated[str, AfterValidator(lambda name: known_name("objective", name, OBJECTIVES))]
_Variable = Annotated[str, AfterValidator(lambda name: known_name("over", name, VARIABLES))]


@dataclass(frozen=True)
class Setting:
    """What a job needs to know besides its engine."""

    seed: int | None
    family: int
    """The number of points, whose verdicts share one risk of being wrong."""
    threads: int
    progress: Progress | None


class Job(BaseModel):
    """A job with its options, named as in the command. One left out takes the command's default."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    name: ClassVar[str]
    batch: ClassVar[int] = 1
    """Points in one Dask task."""

    @property
    def is_random(self) -> bool:
        """Whether it simulates. Only then does it need a seed, or gain from threads."""
        return True

    @property
    def gives_verdict(self) -> bool:
        return False

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True, by_alias=True)

    @abstractmethod
    def run(self, engine: Engine, setting: Setting) -> Row:
        """The numbers at one point. They hold no timings, so that equal runs give equal rows."""


class Solve(Job):
    name = "solve"
    batch = 100  # one point takes less time than Dask spends on a task

    bins: _Bins | None = None

    @property
    def is_random(self) -> bool:
        return False

    def run(self, engine: Engine, setting: Setting) -> Row:
        from analytic.overdamped.stationary import solve

        # A row has no density, and every bin costs a panel of the quadrature.
        return solve(engine, bins=self.bins or 1).observables()


class Simulate(Job):
    name = "simulate"

    dt: _Positive | None = None
    walkers: Annotated[int, Field(ge=limits.FEWEST_WALKERS, le=limits.MOST_WALKERS)] | None = None
    time: _Positive | None = None
    burn_in: Annotated[float, Field(ge=0)] | None = None
    bins: _Bins | None = None
    scheme: _Scheme | None = None
    control_variate: bool | None = None

    def run(self, engine: Engine, setting: Setting) -> Row:
        from analytic.overdamped.control_variate import optimal_weight
        from sde.simulation import simulate

        options = self.options
        run = simulate(
            engine,
            weight=optimal_weight(engine) if options.pop("control_variate", False) else None,
            seed=setting.seed,
            threads=setting.threads,
            progress=setting.progress,
            **options,
        )
        return {
            "current": run.current.value,
            "current_error": run.current.error,
            "diffusion": run.diffusion.value,
            "diffusion_error": run.diffusion.error,
            "crossings": run.crossings,
            "dt": run.dt,
            "time": run.time,
            "walker_steps": run.walker_steps,
            "notes": " ".join(run.notes),
        }


class Validate(Job):
    name = "validate"

    tolerance: _Share | None = None
    density_tolerance: _Share | None = None
    max_seconds: _Positive | None = None
    scheme: _Scheme | None = None
    dt: _Positive | None = None
    bins: _Bins | None = None
    simulate_as: float | None = None

    @field_validator("simulate_as", mode="before")
    @classmethod
    def _convention(cls, given: Any) -> float | None:
        return None if given is None else conventions.parse(given)

    @property
    def gives_verdict(self) -> bool:
        return True

    def run(self, engine: Engine, setting: Setting) -> Row:
        from compare.validation.validate import validate

        return _validation_row(validate(engine, **self.options, **vars(setting)))


def _validation_row(validation: Validation) -> Row:
    (row,) = validation.records()
    del row["case"], row["a"]
    return row | {"notes": " ".join(validation.cases[0].notes)}


class Optimize(Job):
    name = "optimize"

    objective: _Objective = "current"
    over: list[_Variable] = Field(["temperature"], min_length=1)
    smoothness: Annotated[float, Field(ge=0)] | None = None
    fixed_ends: bool | None = None
    monotone: bool | None = None
    forward_only: bool | None = None
    cells: Annotated[int, Field(ge=FEWEST_CELLS, le=MOST_CELLS)] | None = None
    tolerance: _Share | None = None
    max_seconds: _Positive | None = None
    validated: bool | None = Field(None, alias="validate")  # pydantic keeps `validate` for itself

    @field_validator("over", mode="before")
    @classmethod
    def _names(cls, given: Any) -> Any:
        if isinstance(given, str):
            return [name.strip() for name in given.split(",")]
        return list(given) if isinstance(given, tuple) else given

    @property
    def is_random(self) -> bool:
        return bool(self.validated)

    @property
    def gives_verdict(self) -> bool:
        return bool(self.validated)

    def run(self, engine: Engine, setting: Setting) -> Row:
        from analytic.design.optimize import optimize

        options = self.options
        options.pop("validate", None)
        terms = {name: options.pop(name) for name in options.keys() & {"tolerance", "max_seconds"}}
        best = optimize(engine, progress=setting.progress, **options)
        row = {
            "value": best.value,
            "penalised_value": best.penalised_value,
            "best_barrier": best.barrier,
            "best_load": best.load,
            "best_current": best.solution.current,
            "kkt_residual": best.kkt_residual,
            "converged": bool(best.converged),
            "optimum": best.engine.to_dict(),
            "notes": " ".join(best.notes),
        }
        if not self.validated:
            return row

        from compare.optimum.confirmation import confirm

        confirmed = confirm(best.problem, best.engine, **terms, **vars(setting))
        notes = " ".join([*best.notes, *confirmed.notes()])
        overall = {"verdict": confirmed.verdict.value, "notes": notes}
        return row | _validation_row(confirmed.theory) | overall


JOBS: dict[str, type[Job]] = {job.name: job for job in (Solve, Simulate, Validate, Optimize)}


def read_job(name: object, options: Mapping[str, Any]) -> Job:
    """The job of a `[run]` table. Options may be spelled with the hyphens of the command line."""
    name = known_name("run.job", name, JOBS)
    known = [field.alias or key for key, field in JOBS[name].model_fields.items()]
    spelled = {key.replace("-", "_"): value for key, value in options.items()}
    for key in spelled.keys() - known:
        raise unknown(f"option of the {name} job:", key, ["job", "seed", *known])
    try:
        return JOBS[name].model_validate(spelled)
    except ValidationError as error:
        fault = error.errors()[0]
        if isinstance(own := fault.get("ctx", {}).get("error"), InputError):
            raise InputError(f"[run]: {own}") from None
        cause = fault["msg"].replace("Input should", "It should")
        raise InputError(
            f"run.{fault['loc'][0]} is {fault['input']!r}. {cause.rstrip('.')}."
        ) from None
