"""Reads and writes the engine file."""

from __future__ import annotations

import re
import reprlib
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import BaseModel, ConfigDict, ValidationError

from heatengine.checks import plain_name
from heatengine.engine import Engine, require_engine
from heatengine.errors import InputError
from heatengine.io.encoding import as_text, open_binary
from heatengine.io.storage import write_atomic
from heatengine.overrides import KIND_KEY, SECTION_KEYS, built_in, unknown_key
from heatengine.shapes import custom
from heatengine.shapes.shape import Shape

MAX_BYTES = 128_000_000

_DEFAULT_KIND = {"potential": "triangular", "temperature": "piecewise"}
_KEYS_OF = {
    "formula": {"formula", "breaks"},
    "table": {"file", "column", "x_column", "x", "values"},
}
_EXPECTED = {
    "float_type": "a number, without quotes or units",
    "string_type": "text in quotes",
    "list_type": "a list of numbers, such as [0, 0.5, 1]",
}


class _Strict(BaseModel):
    """Checks types only. Ranges are the engine's business, so that Python callers get them too."""

    model_config = ConfigDict(strict=True, extra="forbid")


class _Top(_Strict):
    length: float | None = None
    friction: float | None = None
    boltzmann: float | None = None
    load: float | None = None
    convention: Any = None
    potential: Any = None
    temperature: Any = None


class _Section(_Strict):
    formula: str | None = None
    breaks: list[float] | None = None
    file: str | None = None
    column: Any = None
    x_column: Any = None
    x: list[float] | None = None
    values: list[float] | None = None
    scale: float | None = None


class _Potential(_Section):
    shape: str | None = None
    barrier: float | None = None
    peak: float | None = None


class _Temperature(_Section):
    profile: str | None = None
    hot: float | None = None
    cold: float | None = None
    switch: float | None = None
    offset: float | None = None


Model = TypeVar("Model", bound=_Strict)


def load_engine(path: str | PathLike[str]) -> Engine:
    """The engine in a TOML file. Tables that it names are found relative to it."""
    document = read_toml(path)
    try:
        return engine_from_dict(document, Path(path).parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def save_engine(engine: Engine, path: str | PathLike[str]) -> None:
    """Write an engine file that needs no other file."""
    require_engine(engine)
    write_atomic(path, tomli_w.dumps(engine.to_dict()))


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """A TOML document in any common encoding, with any line ends."""
    with open_binary(Path(path), MAX_BYTES) as file, as_text(file, Path(path)) as stream:
        text = stream.read().replace("\xa0", " ").replace("\ufeff", "").rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} nests brackets too deeply. Is it the right file?") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from None


def _hint(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    lines = text.split("\n")
    line = lines[int(found[1]) - 1 if found else -1].strip()
    hints = {
        r"[“”‘’„]": 'Use straight quotes, as in "ito".',
        r"=\s*[−–]": "Use a plain hyphen for the minus sign.",
        r"=\s*-?\d+,\d": "Use a decimal point, not a comma.",
        r'=\s*"[^"]*\\': "Write a path with forward slashes, or in single quotes.",
        r"=\s*-?(\.\d|\d+\.(?!\d))": "Put a digit on each side of the decimal point.",
        r"=\s*[^\W\d]": 'Put text in quotes, as in convention = "ito".',
    }
    hint = next((hint for pattern, hint in hints.items() if re.search(pattern, line)), None)
    if "overwrite" in message or "twice" in message:
        hint = "Give each key and each [section] once."
    return f" The line is {line[:80]!r}. {hint or 'Write each setting as key = value.'}"


def engine_from_dict(
    document: Mapping[str, Any], folder: str | PathLike[str] | None = None
) -> Engine:
    """The engine that a parsed engine file describes."""
    settings = _settings(_Top, document, "")
    for section in SECTION_KEYS.keys() & settings.keys():
        given = settings[section]
        if isinstance(given, str):
            given = {KIND_KEY[section]: given}
        settings[section] = shape_from_dict(section, given, folder)
    return Engine(**settings)


def shape_from_dict(
    section: str, document: Mapping[str, Any], folder: str | PathLike[str] | None = None
) -> Shape:
    """The shape that a [potential] or [temperature] section describes."""
    settings = _settings(_Potential if section == "potential" else _Temperature, document, section)
    implied = next((kind for kind, keys in _KEYS_OF.items() if keys & settings.keys()), None)
    name = settings.pop(KIND_KEY[section], implied or _DEFAULT_KIND[section])
    kind = plain_name(name)
    if kind not in _KEYS_OF:
        return built_in(section, name, settings)
    options = {key: settings.pop(key) for key in ("scale", "hot", "cold") if key in settings}
    for key in sorted(settings.keys() - _KEYS_OF[kind]):
        remedy = ", and use `scale` to multiply the values" if key == "barrier" else ""
        raise InputError(f"{section}.{key} has no meaning for a {kind}. Remove it{remedy}.")
    if kind == "table":
        return replace(_table(section, settings, Path(folder or "")), **options)
    if "formula" not in settings:
        raise InputError(f'{section}.formula is missing. Add, say, formula = "2 + sin(2*pi*x/L)".')
    return custom.formula(settings["formula"], settings.get("breaks", ()), **options)


def _table(section: str, settings: dict[str, Any], folder: Path) -> custom.Table:
    if settings.keys() == {"x", "values"}:
        return custom.table(**settings)
    if "file" not in settings or settings.keys() & {"x", "values"}:
        raise InputError(
            f"The {section} table has {', '.join(settings) or 'no data'}. Give either `file` "
            "(with `column` and `x_column` if needed) or both the lists `x` and `values`."
        )
    # An engine file written on Windows should work elsewhere.
    name = settings.pop("file").replace("\\", "/")
    return custom.read_table(folder / Path(name), **settings)


def _settings(model: type[Model], document: object, section: str) -> dict[str, Any]:
    """The keys that are set, in lower case and of the right types."""
    if not isinstance(document, Mapping):
        raise InputError(
            f"{section or 'The engine'} is {reprlib.repr(document)}, but it must be a section "
            f"of keys, under a line such as [{section or 'potential'}]."
        )
    prefix = f"{section}." if section else ""
    lowered: dict[str, Any] = {}
    for spelling, value in document.items():
        key = plain_name(str(spelling)).replace("-", "_")
        if key in lowered:
            raise InputError(f"{prefix}{key} is given twice. Keep one.")
        lowered[key] = value
    try:
        checked = model.model_validate(lowered)
    except ValidationError as error:
        problem = error.errors()[0]
        key = f"{prefix}{problem['loc'][0]}"
        if problem["type"] == "extra_forbidden":
            raise unknown_key(key) from None
        verb = "holds" if len(problem["loc"]) > 1 else "is"
        expected = _EXPECTED.get(problem["type"], "of another type")
        raise InputError(
            f"{key} {verb} {reprlib.repr(problem['input'])}, but it must be {expected}."
        ) from None
    return {key: value for key, value in checked if value is not None}
