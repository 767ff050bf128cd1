"""Makes a shape from the keys of its section in an engine file, or changes one by such keys."""

import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from heatengine.checks import plain_name, real, unknown
from heatengine.errors import InputError
from heatengine.shapes import custom
from heatengine.shapes.custom import Custom, Formula, Table
from heatengine.shapes.domain import Domain
from heatengine.shapes.potentials import barrier_height
from heatengine.shapes.roles import Role
from heatengine.shapes.shape import Shape

Reader = Callable[[Path, Any, Any], Table]
"""Gives the table for a path, a column and an x_column, as `read_table` does."""

TABLE_KEYS = ("file", "column", "x_column", "x", "values")
_KEYS_OF = {"formula": ("formula", "breaks"), "table": TABLE_KEYS}
_SOURCE_KEYS = (*_KEYS_OF["formula"], *_KEYS_OF["table"])
_OPTIONS = tuple(item.name for item in fields(Custom))


def section_keys(role: Role) -> tuple[str, ...]:
    """Every key of this role's section."""
    built_in = dict.fromkeys(item.name for shape in role.shapes.values() for item in fields(shape))
    return (role.kind_key, *built_in, "scale", *_SOURCE_KEYS)


def read_section(role: Role, keys: Mapping[str, Any], folder: Path, read: Reader | None) -> Shape:
    """The shape that a section describes. The name of a table starts from `folder`."""
    return _shape(role, _checked(role, keys, folder), read)


def changed_shape(
    role: Role, engine: object, keys: Mapping[str, Any], folder: Path, read: Reader | None
) -> Shape:
    """The engine's shape in this role, as if these keys were written in its section.

    Keys that the section could then not hold are dropped, so that one word switches the shape.
    A barrier for a formula or table is left to `rescaled`.
    """
    shape = getattr(engine, role.name)
    settings = _checked(role, keys, folder)
    if not isinstance(shape, Shape):
        return _shape(role, settings, read)
    kind = plain_name(settings.get(role.kind_key) or implied_kind(settings) or shape.name)
    levels = [item.name for item in fields(role.base)] if role.shapes else []
    if kind not in _KEYS_OF and not (isinstance(shape, Custom) and kind == shape.name):
        if isinstance(shape, Custom):
            kept = {name: getattr(engine, name) for name in levels}
        else:
            kept = shape.settings() if shape.written is None else dict(shape.written)
        return _shape(role, kept | {role.kind_key: kind} | settings, read)
    settings.pop("barrier", None)
    if isinstance(shape, Custom) and kind == shape.name and not implied_kind(settings):
        settings.pop(role.kind_key, None)
        _refuse_others(role, kind, settings, _OPTIONS)
        return shape.changed(**settings)
    return _shape(role, _kept_for(kind, shape, settings) | settings, read)


def _kept_for(kind: str, shape: Shape, settings: Mapping[str, Any]) -> dict[str, Any]:
    """What stays of a shape's section when it gets a new formula or table."""
    written = dict(shape.written or {})
    if not isinstance(shape, Custom):
        return {key: written[key] for key in _OPTIONS if key in written}
    if kind != shape.name:
        return {}
    if isinstance(shape, Formula):
        return {"formula": shape.text, "breaks": list(shape.breaks), **shape.options()}
    return ({} if settings.keys() & {"x", "values"} else written) | shape.options()


def implied_kind(keys: Collection[str]) -> str | None:
    """Whether these keys of a section make it a "formula" or a "table"."""
    return next((kind for kind, own in _KEYS_OF.items() if set(keys) & set(own)), None)


def _less_unset(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def _checked(role: Role, keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    settings = dict(keys)
    for key, value in _less_unset(keys).items():
        _require_type(role, key, value)
        if key == "file":  # an engine file written on Windows should work elsewhere
            settings[key] = str(folder / value.replace("\\", "/"))
    return settings


def _shape(role: Role, keys: Mapping[str, Any], read: Reader | None) -> Shape:
    settings = _less_unset(keys)
    name = settings.pop(role.kind_key, implied_kind(settings) or next(iter(role.shapes), None))
    if name is None:
        raise InputError(
            f"[{role.name}] has no formula and no table. Give it `formula`, `file`, or `x` and "
            f"`values`. A uniform one is a plain number, as in {role.name} = 2."
        )
    kind = plain_name(name)
    if kind not in _KEYS_OF:
        return _built_in(role, name, settings).written_as(settings)
    _refuse_others(role, kind, settings, (*_KEYS_OF[kind], *_OPTIONS))
    options = {key: settings.pop(key) for key in _OPTIONS if key in settings}
    if kind == "table":
        return _table(role, settings, read or custom.read_table).changed(**options)
    if "formula" not in settings:
        raise InputError(
            f'{role.name}.formula is missing. Add, say, formula = "2 + sin(2*pi*x/L)".'
        )
    return custom.formula(settings["formula"], settings.get("breaks", ()), **options)


def _refuse_others(role: Role, kind: str, settings: Mapping[str, Any], own: Iterable[str]) -> None:
    for key in sorted(settings.keys() - own):
        remedy = ", and use `scale` to multiply the values" if key == "barrier" else ""
        raise InputError(f"{role.name}.{key} has no meaning for a {kind}. Remove it{remedy}.")


def _require_type(role: Role, key: str, value: object) -> None:
    def refusal(verb: str, given: object, expected: str) -> InputError:
        shown = reprlib.repr(given)
        return InputError(f"{role.name}.{key} {verb} {shown}, but it must be {expected}.")

    if key in (role.kind_key, "formula", "file"):
        if not isinstance(value, str):
            raise refusal("is", value, "text in quotes")
    elif key in ("breaks", "x", "values"):
        if not isinstance(value, list):
            raise refusal("is", value, "a list of numbers, such as [0, 0.5, 1]")
        for item in value:
            if isinstance(item, bool) or not isinstance(item, int | float):
                raise refusal("holds", item, "a number, without quotes or units")
    elif key not in _SOURCE_KEYS:
        real(f"{role.name}.{key}", value)


def _built_in(role: Role, name: object, settings: Mapping[str, Any]) -> Shape:
    """A built-in shape. Keys of its siblings are ignored, so that one word switches the shape."""
    kind_key = f"{role.name}.{role.kind_key}"
    shape = role.shapes.get(plain_name(str(name)))
    if shape is None:
        raise unknown(kind_key, name, [*role.shapes, *_KEYS_OF])
    for key in settings.keys() & {"scale", *_SOURCE_KEYS}:
        raise InputError(
            f"{role.name}.{key} belongs to a formula or a table, but {kind_key} is "
            f"{shape.name!r}. Change that, or remove {key}."
        )
    own = {item.name for item in fields(shape)}
    return shape(**{key: value for key, value in settings.items() if key in own})


def _table(role: Role, settings: dict[str, Any], read: Reader) -> Table:
    if settings.keys() == {"x", "values"}:
        return custom.table(**settings)
    if "file" not in settings or settings.keys() & {"x", "values"}:
        raise InputError(
            f"The {role.name} table has {', '.join(settings) or 'no data'}. Give either `file` "
            "(with `column` and `x_column` if needed) or both the lists `x` and `values`."
        )
    shape = read(Path(settings["file"]), settings.get("column"), settings.get("x_column"))
    return shape.written_as(settings)


def rescaled(shape: Custom, barrier: object, domain: Domain) -> Custom:
    """The potential with the scale that gives it this barrier."""
    wanted = barrier_height("potential.barrier", barrier)
    curve = shape.unscaled(*domain)
    height = curve.maximum - curve.minimum
    if height == 0 and wanted > 0:
        raise InputError(
            f"The potential is flat, so no scaling gives it a barrier of {wanted:g}. "
            "Choose another potential."
        )
    sign = -1 if shape.scale < 0 else 1
    return shape.changed(scale=sign * wanted / height) if height else shape
