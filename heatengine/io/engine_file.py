"""Reads and writes the engine file."""

import reprlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from heatengine.checks import absolute_temperature
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.fields import FIELDS
from heatengine.io.storage import write_atomic
from heatengine.io.toml import read_toml, texts_in
from heatengine.overrides import (
    KIND_KEY,
    NUMBER_OR_SECTION,
    SECTION_KEYS,
    by_section,
    plain_key,
    unknown_key,
)
from heatengine.parameters import Parameters
from heatengine.shapes.roles import ROLES
from heatengine.shapes.sections import Reader, read_section
from heatengine.tables.encoding import if_garbled


def load_engine(path: str | PathLike[str]) -> Engine:
    """Read an engine file.

    Args:
        path: A TOML file. Tables that it names are found relative to it.

    Returns:
        The engine that it describes.
    """
    return engine_from_file(path)


def engine_from_file(path: str | PathLike[str], coming: Mapping[str, Any] | None = None) -> Engine:
    """The same as `load_engine`, with `coming` as in `engine_from_dict`."""
    document = read_toml(path)
    try:
        return engine_from_dict(document, Path(path).parent, coming=coming)
    except InputError as error:
        quoted = [text for text in texts_in(document) if text in str(error)]
        hint = "" if "garbled" in str(error) else if_garbled(*quoted)
        raise InputError(f"{path}: {error}{hint}") from None


def save_engine(engine: Engine, path: str | PathLike[str]) -> None:
    """Write an engine file that needs no other file.

    Args:
        engine: The engine. Its tables are written inline, and a Python function as a table.
        path: The TOML file to write or replace.
    """
    require_engine(engine)
    write_atomic(path, tomli_w.dumps(engine.to_dict()))


def engine_from_dict(
    document: Mapping[str, Any],
    folder: str | PathLike[str] | None = None,
    read: Reader | None = None,
    coming: Mapping[str, Any] | None = None,
) -> Engine:
    """The engine that a parsed engine file describes. `folder` and `read` are as in `override`.

    `coming` are dotted keys that the caller is about to override. They are written into a document
    that is no engine without them, as when it lacks a parameter or a table's column.
    """
    settings = _settings(document, "")
    for name in ROLES.keys() & settings.keys():
        given = settings[name]
        if name in NUMBER_OR_SECTION and not isinstance(given, Mapping):
            continue
        if name == "temperature" and isinstance(given, int | float):
            level = absolute_temperature(name, given)
            given = {"profile": "linear", "hot": level, "cold": level}
        named = isinstance(given, str)
        settings[name] = {KIND_KEY[name]: given} if named else _settings(given, name)
    if "parameters" in settings:
        settings["parameters"] = dict(Parameters(settings["parameters"]))
    try:
        return _engine(settings, Path(folder or ""), read)
    except InputError:
        if not coming:
            raise
    for section, keys in by_section(coming).items():
        if section in ROLES:  # these two mean more to `override` than a file allows
            keys = {k: v for k, v in keys.items() if k not in ("barrier", KIND_KEY[section])}
        written = settings[section] if isinstance(settings.get(section), dict) else {}
        settings |= {section: written | keys} if section else keys
    return _engine(settings, Path(folder or ""), read)


def _engine(settings: dict[str, Any], folder: Path, read: Reader | None) -> Engine:
    roles = (role for role in ROLES.values() if isinstance(settings.get(role.name), dict))
    shapes: dict[str, Any] = {
        role.name: read_section(role, settings[role.name], folder, read) for role in roles
    }
    return Engine(**(settings | shapes))


def _settings(document: object, section: str) -> dict[str, Any]:
    """The keys that are set, in lower case."""
    if not isinstance(document, Mapping):
        raise InputError(
            f"{section or 'The engine'} is {reprlib.repr(document)}, but it must be a section "
            f"of keys, under a line such as [{section or 'potential'}]."
        )
    prefix = f"{section}." if section else ""
    lowered: dict[str, Any] = {}
    for spelling, value in document.items():
        key = plain_key(spelling)
        if key in lowered:
            raise InputError(f"{prefix}{key} is given twice. Keep one.")
        if key not in SECTION_KEYS.get(section, FIELDS):
            raise unknown_key(prefix + key)
        lowered[key] = value
    return {key: value for key, value in lowered.items() if value is not None}
