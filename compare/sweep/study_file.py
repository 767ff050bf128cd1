"""Makes a study from its file, or from an engine and the content of `[sweep]` and `[run]`."""

from __future__ import annotations

import hashlib
import itertools
import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from compare.sweep.axes import RUN, SHAPE_KEYS, TABLE_KEYS, Axes, plain_keys, read_axes, study_key
from compare.sweep.jobs import read_job
from compare.sweep.study import Point, Study, engine_keys, job_keys
from compare.sweep.tables import Tables
from heatengine.checks import plain_name
from heatengine.engine import Engine
from heatengine.errors import InputError
from heatengine.io.engine_file import engine_from_dict, read_toml
from heatengine.overrides import BUILT_IN, KIND_KEY, plain_key
from heatengine.shapes.custom import Custom, Function
from heatengine.shapes.sections import implied_kind
from heatengine.shapes.shape import Shape
from sde.seeds import resolve_seed


def load_study(path: Path, changes: Mapping[str, Any] | None = None) -> Study:
    """Read an engine file with a `[sweep]` table and, if wanted, a `[run]` table."""
    document = read_toml(path)
    try:
        sweep, run = (_take(document, name) for name in ("sweep", "run"))
        if not isinstance(run, dict):
            raise InputError(f'run is {run!r}, but it is a table: write [run], then job = "solve".')
        return make_study(document, sweep, run, changes, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _take(document: dict[str, Any], name: str) -> Any:
    found = [document.pop(key) for key in list(document) if plain_key(key) == name]
    if len(found) > 1:
        raise InputError(f"[{name}] is given twice. Keep one.")
    return found[0] if found else {}


def make_study(
    engine: Engine | Mapping[str, Any],
    sweep: object,
    run: Mapping[str, Any],
    changes: Mapping[str, Any] | None = None,
    folder: Path = Path(),
) -> Study:
    """The study of an engine or its document, with `changes` made and every table read."""
    keys = {study_key(spelling): value for spelling, value in (changes or {}).items()}
    if len(keys) < len(changes or {}):
        raise InputError(f"changes gives a key twice, among {', '.join(keys)}. Keep one.")
    options = plain_keys(run, RUN) | job_keys(keys)
    seed = options.pop("seed", None)
    if "threads" in options:
        raise InputError("run.threads does not belong to a study. Give --threads instead.")
    job = read_job(options.pop("job", "solve"), options)
    axes = read_axes(sweep, job)
    job.require_complete(job_keys(axes))
    for key in keys.keys() & axes.keys():
        raise InputError(f"Setting {key} would change nothing, because it is swept. Remove one.")
    tables = Tables()
    if not isinstance(engine, Engine):
        first = {key: values[0] for key, values in axes.items()}
        engine = engine_from_dict(engine, folder, tables, coming=engine_keys(keys | first))
    engine = engine.override(engine_keys(keys), read=tables)
    _refuse_idle_keys(engine, [*axes, *keys], axes, baths_are_bounds=job.name == "optimize")
    seed = None if seed is None else resolve_seed(seed)
    return _with_shapes(Study(engine, axes, job, seed, folder, tables=tables))


def _refuse_idle_keys(engine: Engine, keys: list[str], axes: Axes, baths_are_bounds: bool) -> None:
    """Refuse a number of a built-in shape that none of the study's shapes has a use for."""
    for key in keys:
        section, _, name = key.rpartition(".")
        shapes = BUILT_IN.get(section, {})
        owners = [kind for kind in shapes if name in {item.name for item in fields(shapes[kind])}]
        if not owners or name == "barrier" or (baths_are_bounds and name in ("hot", "cold")):
            continue
        swept = [key.removeprefix(f"{section}.") for key in axes]
        own = implied_kind(swept) or getattr(engine, section).name
        used = {plain_name(str(kind)) for kind in axes.get(f"{section}.{KIND_KEY[section]}", [own])}
        if not used & {*owners}:
            raise InputError(
                f"{'Sweeping' if key in axes else 'Setting'} {key} would change nothing, because "
                f"the {section} is {' or '.join(sorted(used))}. Remove it, or choose "
                f"{' or '.join(owners)}. A formula or table takes {section}.scale."
            )


def _with_shapes(study: Study) -> Study:
    """Make each swept shape once, so that no point needs a file or the user's own function."""
    shapes: list[dict[str, Any]] = []
    sources: dict[str, Any] = {}
    notes = list(_notes(study, study.engine))
    said = set(notes)
    for section in BUILT_IN:
        choices = list(_shape_choices(study.axes, section))
        sources |= _sources(study, section) if choices or "boundary" in study.axes else {}
        for keys in choices:
            shapes.append({})
            with suppress(InputError):  # the points with this shape will fail, and say why
                engine = study.engine_at(keys)
                shapes[-1] = {"length": engine.length, **_fingerprint(engine.to_dict()[section])}
                label = ", ".join(f"{key} = {value}" for key, value in keys.items())
                notes += [f"With {label}: {n}" for n in _notes(study, engine) if n not in said]
    if any(isinstance(shape, Function) for shape in vars(study.engine).values()):
        extent = {k: study.axes[k] for k in ("boundary", "origin", "length") if k in study.axes}
        for values in itertools.product(*extent.values()):
            with suppress(Exception):
                study.engine_at(dict(zip(extent, values, strict=True)))
    with suppress(Exception):
        study = replace(study, description=study.engine_at(study.point(0)).describe())
    named = {key: (value,) for key, value in sources.items()} | study.axes
    files = [str(name) for key in named if key.endswith(".file") for name in named[key]]
    digests = {name: study.tables.digest(study.folder / name.replace("\\", "/")) for name in files}
    return replace(
        study, sources=sources, digests=digests, shapes=tuple(shapes), notes=tuple(notes)
    )


def _notes(study: Study, engine: Engine) -> tuple[str, ...]:
    """The engine's notes, in which a swept key is not called a default."""
    with suppress(Exception):  # the first point will say why
        engine = engine.override({k: study.axes[k][0] for k in engine.defaulted & {*study.axes}})
    return engine.notes


def _shape_choices(axes: Axes, section: str) -> Iterator[Point]:
    """Each combination of the swept keys that choose this section's shape."""
    if keys := [key for name in SHAPE_KEYS if (key := f"{section}.{name}") in axes]:
        for values in itertools.product(*(axes[key] for key in keys)):
            yield dict(zip(keys, values, strict=True))


def _sources(study: Study, section: str) -> dict[str, Any]:
    """The section's dotted keys as they were written, if the engine's own file would lose any."""
    shape = getattr(study.engine, section)
    if not isinstance(shape, Shape):
        return {}
    written = dict(shape.written or {})
    if isinstance(shape, Custom):
        rereading = {"boundary", *(f"{section}.{name}" for name in TABLE_KEYS)}
        if not written or not rereading & study.axes.keys():
            return {}
        with suppress(ValueError):
            written["file"] = Path(written["file"]).relative_to(study.folder).as_posix()
        written |= shape.options()
    elif shape.written is None:
        return {}
    return {f"{section}.{k}": v for k, v in {KIND_KEY[section]: shape.name, **written}.items()}


def _fingerprint(section: dict[str, Any]) -> dict[str, Any]:
    """The section, with a digest in place of each list."""
    return {
        key: hashlib.sha256(json.dumps(value).encode()).hexdigest()
        if isinstance(value, list)
        else value
        for key, value in section.items()
    }
