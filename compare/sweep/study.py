"""A study: an engine, the keys to sweep, and the job to run at every combination."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from compare.sweep.axes import RUN, TABLE_KEYS, Axes, Value, canonical, read_axes
from compare.sweep.jobs import Job, read_job
from compare.sweep.tables import Tables
from heatengine import conventions
from heatengine.engine import Engine
from heatengine.io.engine_file import engine_from_dict
from heatengine.overrides import by_section
from heatengine.shapes.custom import Table
from heatengine.shapes.roles import shapes_of
from sde.seeds import derive_seed

Point = dict[str, Value]


def engine_keys(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the dotted keys that belong to the engine."""
    return {key: value for key, value in keys.items() if not key.startswith(RUN)}


def job_keys(keys: Mapping[str, Any]) -> dict[str, Any]:
    """The others, by the names that they have in `[run]`."""
    return {key.removeprefix(RUN): value for key, value in keys.items() if key.startswith(RUN)}


def engine_document(engine: Engine, swept: Collection[str]) -> dict[str, Any]:
    """The engine's document, less any default that sweeping these keys would change."""
    document = engine.to_dict()
    if any(key.startswith(("friction.", "diffusivity")) for key in swept):
        document["convention"] = conventions.key(engine.convention)
    for default, cause in (("friction", "diffusivity"), ("load", "boundary")):
        if default in engine.defaulted and any(key.startswith(cause) for key in swept):
            document.pop(default, None)
    return document


@dataclass(frozen=True, eq=False)
class Study:
    """Everything that decides a sweep's numbers.

    Attributes:
        engine: The engine before any key is swept.
        axes: The values of each swept key. An option of the job is "run." and its name.
        job: What is run at each point, with its options.
        seed: The seed from which those of the points derive, or None if nothing is simulated.
        folder: Where the names of table files start from.
        sources: The keys, as written, of a section whose shape, file, column or formula is swept.
        tables: The tables, as they were when the study was read.
        digests: The SHA-256 of each swept table file, by its name.
        shapes: For each shape that those keys give, its section and the engine's length.
        description: The first point's engine in one line, if it has one.
        notes: What was made of the user's own shapes that they may not expect.
    """

    engine: Engine
    axes: Axes
    job: Job
    seed: int | None = None
    folder: Path = Path()
    sources: dict[str, Any] = field(default_factory=dict)
    tables: Tables = field(default_factory=Tables, repr=False)
    digests: dict[str, str] = field(default_factory=dict, repr=False)
    shapes: tuple[dict[str, Any], ...] = field(default=(), repr=False)
    description: str = ""
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def points(self) -> Iterator[Point]:
        """Every combination. The last key varies fastest."""
        return map(self.point, range(len(self)))

    def point(self, number: int) -> Point:
        """The value of each swept key at the point with this `number`, counted from 0."""
        places = {}
        for key in reversed(self.axes):
            number, places[key] = divmod(number, len(self.axes[key]))
        return {key: values[places[key]] for key, values in self.axes.items()}

    def engine_at(self, point: Point) -> Engine:
        """The engine at a `point`: the one that the study's file gives with those keys set."""
        return self.engine.override(engine_keys(point), folder=self.folder, read=self.tables)

    def job_at(self, point: Point) -> Job:
        """The job with the options that a `point` sets."""
        swept = job_keys(point)
        return read_job(self.job.name, self.job.options | swept) if swept else self.job

    def seed_at(self, point: Point) -> int | None:
        """The seed of a `point`, whatever its place in the study and whichever others are there."""
        if self.seed is None:
            return None
        values = {key: canonical(key, value) for key, value in point.items()}
        return derive_seed(self.seed, json.dumps(values, sort_keys=True))

    @property
    def fixed_options(self) -> dict[str, Any]:
        """The job's options that are not swept."""
        return {key: value for key, value in self.job.options.items() if RUN + key not in self.axes}

    @property
    def length_follows_tables(self) -> bool:
        """Whether no length is given, and the tables give each point its own."""
        return self._follows_tables("length")

    def _follows_tables(self, name: str) -> bool:
        swept = {key.partition(".")[2] for key in self.axes if not key.startswith("parameters.")}
        tabulated = any(isinstance(shape, Table) for shape in shapes_of(self.engine).values())
        moves = swept & {*TABLE_KEYS} or (tabulated and self.axes.keys() & {"boundary", "origin"})
        return name in self.engine.defaulted and name not in self.axes and bool(moves)

    def to_dict(self) -> dict[str, Any]:
        """The content of `study.json`."""
        return {
            "engine": engine_document(self.engine, self.axes),
            # Pairs, because the order of the keys numbers the points.
            "sweep": [[key, list(values)] for key, values in self.axes.items()],
            "job": self.job.name,
            "options": self.job.options,
            "seed": self.seed,
            "tables": self.digests,
            "shapes": list(self.shapes),
        }

    def to_file(self) -> dict[str, Any]:
        """The document of a study file for the same numbers. Unswept tables are inline."""
        document = engine_document(self.engine, self.axes) | by_section(self.sources)
        for name in filter(self._follows_tables, ("length", "origin")):
            document.pop(name, None)
        seed = {} if self.seed is None else {"seed": self.seed}
        return document | {
            "sweep": {key: list(values) for key, values in self.axes.items()},
            "run": {"job": self.job.name, **self.job.options, **seed},
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Study:
        """The study in a `document` that `to_dict` gave, good for reading its results."""
        job = read_job(document["job"], document["options"])
        axes = read_axes(dict(document["sweep"]), job)
        return cls(engine_from_dict(document["engine"]), axes, job, document["seed"])
