"""A study: an engine, the keys to sweep, and the job to run at every combination."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from compare.sweep.axes import Axes, Value, canonical, read_axes
from compare.sweep.jobs import Job, read_job
from heatengine.checks import plain_name
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.io.engine_file import engine_from_dict, read_toml
from heatengine.overrides import BUILT_IN, KIND_KEY, SECTION_KEYS
from heatengine.shapes.custom import Custom
from sde.seeds import derive_seed, resolve_seed

Point = dict[str, Value]

PARTS = {
    "engine": "engine",
    "sweep": "[sweep] table",
    "job": "job",
    "options": "options",
    "seed": "seed",
    "tables": "table files",
}
"""The keys of a stored study, each with its name in a message."""

_SOURCES = {"file": ("file", "column", "x_column"), "formula": ("formula", "breaks")}


@dataclass(frozen=True, eq=False)
class Study:
    """Everything that decides a sweep's numbers.

    Attributes:
        engine: The engine before any key is swept.
        axes: The values of each swept key.
        job: What is run at each point, with its options.
        seed: The seed from which those of the points derive, or None if nothing is simulated.
        folder: Where the names of table files start from.
        sources: The other keys of a section whose file, column or formula is swept.
    """

    engine: Engine
    axes: Axes
    job: Job
    seed: int | None = None
    folder: Path = Path()
    sources: dict[str, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def points(self) -> Iterator[Point]:
        """Every combination. The last key varies fastest."""
        for values in itertools.product(*self.axes.values()):
            yield dict(zip(self.axes, values, strict=True))

    def engine_at(self, point: Point) -> Engine:
        changes = self.sources | point
        for key in changes:
            if key.endswith(".file"):
                changes[key] = str(self.folder / str(changes[key]))
        return self.engine.override(changes)

    def seed_at(self, point: Point) -> int | None:
        """The point's seed, whatever its place in the study and whichever others are there."""
        if self.seed is None:
            return None
        values = {key: canonical(key, value) for key, value in point.items()}
        return derive_seed(self.seed, json.dumps(values, sort_keys=True))

    def to_dict(self) -> dict[str, Any]:
        """The content of `study.json`."""
        return {
            "engine": self.engine.to_dict(),
            # Pairs, because the order of the keys numbers the points.
            "sweep": [[key, list(values)] for key, values in self.axes.items()],
            "job": self.job.name,
            "options": self.job.options,
            "seed": self.seed,
            "tables": self.sources | {name: self._digest(name) for name in self._table_files()},
        }

    def to_file(self) -> dict[str, Any]:
        """The document of a study file for the same numbers. It needs only the swept tables."""
        document = self.engine.to_dict()
        given = self.sources | {key: values[0] for key, values in self.axes.items()}
        for section in {key.partition(".")[0] for key in self.sources}:
            if f"{section}.file" in given:  # it takes the place of the rows that were read from it
                del document[section]["x"], document[section]["values"]
                names = (name for name in _SOURCES["file"] if f"{section}.{name}" in given)
                document[section] |= {name: given[f"{section}.{name}"] for name in names}
        seed = {} if self.seed is None else {"seed": self.seed}
        return document | {
            "sweep": {key: list(values) for key, values in self.axes.items()},
            "run": {"job": self.job.name, **self.job.options, **seed},
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Study:
        """A stored study, good for reading its results."""
        return cls(
            engine_from_dict(document["engine"]),
            read_axes(dict(document["sweep"])),
            read_job(document["job"], document["options"]),
            document["seed"],
        )

    def _table_files(self) -> list[str]:
        named = {key: (value,) for key, value in self.sources.items()} | self.axes
        return [str(name) for key in named if key.endswith(".file") for name in named[key]]

    def _digest(self, name: str) -> str:
        path = self.folder / name
        if not path.is_file():
            raise InputError(f"The swept table {path} is not a file. Check its name.")
        try:
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(f"The swept table {path} cannot be read: {error.strerror}.") from None


def differences(first: Mapping[str, Any], second: Mapping[str, Any]) -> list[str]:
    """The parts in which two stored studies differ in meaning."""
    return [
        words
        for key, words in PARTS.items()
        if first[key] != second[key] and _meaning(first, key) != _meaning(second, key)
    ]


def _meaning(stored: Mapping[str, Any], part: str) -> object:
    """Reading a part again fills in the defaults, also of keys that its release did not have."""
    match part:
        case "engine":
            return engine_from_dict(stored[part]).to_dict()
        case "sweep":
            return [(key, [canonical(key, v) for v in values]) for key, values in stored[part]]
        case "options":
            return read_job(stored["job"], stored[part]).model_dump()
    return stored[part]


def make_study(engine: Engine, sweep: object, run: Mapping[str, Any]) -> Study:
    """A study from an engine and the content of the `[sweep]` and `[run]` tables."""
    options = dict(run)
    seed = options.pop("seed", None)
    if "threads" in options:
        raise InputError("run.threads does not belong to a study. Give --threads instead.")
    job = read_job(options.pop("job", "solve"), options)
    axes = read_axes(sweep)
    if isinstance(engine.temperature, Custom) and job.name != "optimize":
        idle = axes.keys() & {"temperature.hot", "temperature.cold"}
        if idle and "temperature.profile" not in axes:
            raise InputError(
                f"Sweeping {min(idle)} would change nothing, because the temperature is a "
                f"{engine.temperature.name}. Sweep temperature.scale, or use a built-in profile."
            )
    _refuse_idle_keys(engine, axes)
    return Study(engine, axes, job, None if seed is None else resolve_seed(seed))


def _refuse_idle_keys(engine: Engine, axes: Axes) -> None:
    """A built-in shape ignores its siblings' keys, so sweeping one gives identical rows."""
    for key in axes:
        section, _, name = key.rpartition(".")
        shapes = BUILT_IN.get(section, {})
        owners = [kind for kind in shapes if name in {item.name for item in fields(shapes[kind])}]
        if not owners:
            continue
        kinds = axes.get(f"{section}.{KIND_KEY[section]}", [getattr(engine, section).name])
        used = {plain_name(str(kind)) for kind in kinds}
        if used <= shapes.keys() - owners:
            raise InputError(
                f"Sweeping {key} would change nothing, because the {section} is "
                f"{' or '.join(sorted(used))}. Remove it, or choose {' or '.join(owners)}."
            )


def load_study(path: Path) -> Study:
    """Read a study file: an engine file with a `[sweep]` table and, if wanted, a `[run]` table."""
    document = read_toml(path)
    sweep, run = document.pop("sweep", None), document.pop("run", {})
    try:
        if not isinstance(run, dict):
            raise InputError(f'run is {run!r}, but it is a table: write [run], then job = "solve".')
        study = make_study(engine_from_dict(document, path.parent), sweep, run)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return replace(study, folder=path.parent, sources=_sources(document, study.axes))


def _sources(document: dict[str, Any], axes: Axes) -> dict[str, Any]:
    kept: dict[str, Any] = {}
    for section, (source, keys) in itertools.product(SECTION_KEYS, _SOURCES.items()):
        given = document.get(section)
        swept = any(f"{section}.{key}" in axes for key in keys)
        if swept and isinstance(given, dict) and source in given:
            names = given.keys() & {*keys, "scale", "hot", "cold"}
            kept |= {f"{section}.{name}": given[name] for name in sorted(names)}
    return {key: value for key, value in kept.items() if key not in axes}
