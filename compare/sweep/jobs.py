"""The jobs that a sweep can run at each point: their options, and the row that each gives."""

from __future__ import annotations

import inspect
from abc import abstractmethod
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Annotated, Any, ClassVar, get_type_hints

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    create_model,
    field_serializer,
    field_validator,
)

from analytic.design.optimize import optimize
from analytic.design.problem import FEWEST_CELLS, MOST_CELLS, OBJECTIVES, VARIABLES
from analytic.overdamped.stationary import solve
from compare.kinetics.passage import passage
from compare.optimum.confirm import confirm
from compare.optimum.optimize import optimize as optimize_and_confirm
from compare.options import CHECKS
from compare.simulate import simulate
from compare.validation.result import Validation
from compare.validation.validate import validate
from heatengine import conventions
from heatengine.checks import known_name, unknown
from heatengine.defaults import MAX_SECONDS, TIME_TOLERANCE
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.results import Progress

Row = dict[str, Any]

_OPTIMIZE = inspect.signature(optimize_and_confirm).parameters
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
        return self.model_dump(exclude_none=True, exclude_unset=True, by_alias=True)

    @field_serializer("simulate_as", check_fields=False)
    def _spelled(self, convention: float | None) -> str | float | None:
        """As a number, the physical convention would come back as Itô."""
        return "physical" if conventions.is_physical(convention) else convention

    def require_complete(self, swept: Collection[str]) -> None:
        """Refuse options with which no point could run, though those named are `swept` too."""

    @abstractmethod
    def run(self, engine: Engine, setting: Setting) -> Row:
        """The numbers at one point. They hold no timings, so that equal runs give equal rows."""


def _checked(name: str) -> AfterValidator:
    """The check that the commands make on this option, if any."""
    return AfterValidator(partial(CHECKS.get(name, lambda _, value: value), f"run.{name}"))


def _options_of(function: Callable[..., Any]) -> Any:
    """A model of the function's own options, with their types, defaults and checks."""
    given, hints = {item.name for item in fields(Setting)}, get_type_hints(function)
    options: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if name not in {"engine", *given}:
            options[name] = Annotated[hints[name], _checked(name)], parameter.default
    return create_model(f"{function.__name__}_options", __base__=Job, **options)


class Solve(Job):
    name = "solve"
    batch = 100  # one point takes less time than Dask spends on a task

    # A row has no density, and every bin costs a panel of the quadrature.
    bins: Annotated[int, _checked("bins")] = 1

    @property
    def is_random(self) -> bool:
        return False

    def run(self, engine: Engine, setting: Setting) -> Row:
        return solve(engine, bins=self.bins).records()[0]


class Simulate(_options_of(simulate)):  # type: ignore[misc]
    name = "simulate"

    def run(self, engine: Engine, setting: Setting) -> Row:
        shared = {name: value for name, value in vars(setting).items() if name != "family"}
        run = simulate(engine, **self.options, **shared)
        kept = ("crossings", "dt", "time", "walker_steps", "method", "current_measured")
        return {
            "current": run.current.value,
            "current_error": run.current.error,
            "diffusion": run.diffusion.value,
            "diffusion_error": run.diffusion.error,
            "shannon_entropy": (entropy := run.density.entropy()).value,
            "shannon_entropy_error": entropy.error,
            **{name: getattr(run, name) for name in kept},
            "notes": " ".join(run.notes),
        }


class Validate(_options_of(validate)):  # type: ignore[misc]
    name = "validate"

    @property
    def gives_verdict(self) -> bool:
        return True

    def run(self, engine: Engine, setting: Setting) -> Row:
        return _validation_row(validate(engine, **self.options, **vars(setting)))


def _validation_row(validation: Validation) -> Row:
    (row,) = validation.records()
    del row["case"], row["a"]
    return row | {"notes": " ".join(validation.cases[0].notes)}


class Optimize(Job):
    name = "optimize"

    objective: _Objective = "current"
    over: list[_Variable] = Field(["temperature"], min_length=1)
    smoothness: Annotated[float, Field(ge=0)] = 0.0
    fixed_ends: bool = False
    monotone: bool = False
    max_gradient: Annotated[float, Field(gt=0)] | None = None
    max_force: Annotated[float, Field(gt=0)] | None = None
    forward_only: bool = False
    cells: Annotated[int, Field(ge=FEWEST_CELLS, le=MOST_CELLS)] = _OPTIMIZE["cells"].default
    tolerance: Annotated[float, Field(gt=0, lt=1)] = _OPTIMIZE["tolerance"].default
    max_seconds: Annotated[float, Field(gt=0)] = _OPTIMIZE["max_seconds"].default
    validated: bool = Field(False, alias="validate")  # pydantic keeps `validate` for itself

    @property
    def options(self) -> dict[str, Any]:
        return {"objective": self.objective, "over": self.over} | super().options

    @field_validator("over", mode="before")
    @classmethod
    def _names(cls, given: Any) -> Any:
        if isinstance(given, str):
            return [name.strip() for name in given.split(",")]
        return list(given) if isinstance(given, tuple) else given

    @property
    def is_random(self) -> bool:
        return self.validated

    @property
    def gives_verdict(self) -> bool:
        return self.validated

    def run(self, engine: Engine, setting: Setting) -> Row:
        options = self.options
        options.pop("validate", None)
        limits = {name: options.pop(name) for name in options.keys() & {"tolerance", "max_seconds"}}
        best = optimize(engine, progress=setting.progress, **options)
        row = {
            "value": best.value,
            "penalised_value": best.penalised_value,
            "best_barrier": best.barrier,
            "best_load": best.load,
            "best_current": best.solution.current,
            "best_efficiency_at_load": best.solution.observables()["efficiency_at_load"],
            "kkt_residual": best.kkt_residual,
            "converged": bool(best.converged),
            "optimum": best.engine.to_dict(),
            "notes": " ".join(best.notes),
        }
        if not self.validated:
            return row

        confirmed = confirm(best.problem, best.engine, **limits, **vars(setting))
        notes = " ".join([*best.notes, *confirmed.notes()])
        overall = {"verdict": confirmed.verdict.value, "notes": notes}
        return row | _validation_row(confirmed.theory) | overall


class Passage(Job):
    name = "passage"

    start: float | None = None  # it may be swept instead
    left: float | None = None
    right: float | None = None
    tolerance: Annotated[float, _checked("tolerance")] = TIME_TOLERANCE
    method: Annotated[str, _checked("method")] = "auto"
    max_seconds: Annotated[float, _checked("max_seconds")] = MAX_SECONDS
    validated: bool = Field(False, alias="validate")

    @property
    def is_random(self) -> bool:
        return self.validated

    @property
    def gives_verdict(self) -> bool:
        return self.validated

    def require_complete(self, swept: Collection[str]) -> None:
        given = {*self.options, *swept}
        if "start" not in given or not given & {"left", "right"}:
            raise InputError(
                "The passage job needs a start, and left, right or both. Give each in [run], as in "
                "start = 0, or sweep it."
            )
        if not self.validated and (idle := given & {"tolerance", "method", "max_seconds"}):
            raise InputError(
                f"run.{min(idle)} would change nothing, because this passage job simulates "
                "nothing. Remove it, or set validate = true."
            )

    def run(self, engine: Engine, setting: Setting) -> Row:
        found = passage(engine, **self.options, **(vars(setting) if self.validated else {}))
        (row,), cases = found.records(), found.validation.cases if found.validation else ()
        del row["start"], row["left"], row["right"]
        notes = [*found.notes, *(note for case in cases for note in case.notes)]
        return row | {"notes": " ".join(notes)}


JOBS: dict[str, type[Job]] = {
    job.name: job for job in (Solve, Simulate, Validate, Optimize, Passage)
}


def read_job(name: object, options: Mapping[str, Any]) -> Job:
    """The job of a `[run]` table. Options may be spelled with the hyphens of the command line."""
    name = known_name("run.job", name, JOBS)
    known = [field.alias or key for key, field in JOBS[name].model_fields.items()]
    spelled = {key.replace("-", "_"): value for key, value in options.items()}
    for key in spelled.keys() - known:
        raise unknown(f"option of the {name} job:", key, ["job", "seed", *known])
    try:
        return JOBS[name].model_validate({k: v for k, v in spelled.items() if v is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        if isinstance(own := fault.get("ctx", {}).get("error"), InputError):
            raise InputError(f"{'' if str(own).startswith('run.') else '[run]: '}{own}") from None
        cause = fault["msg"].replace("Input should", "It should")
        raise InputError(
            f"run.{fault['loc'][0]} is {fault['input']!r}. {cause.rstrip('.')}."
        ) from None
