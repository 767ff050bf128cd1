"""Makes a shape from the keys of its section in an engine file, or changes one by such keys."""

import reprlib
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from heatengine.checks import plain_name, real, unknown
from heatengine.errors import InputError
from heatengine.shapes import custom
from heatengine.shapes.custom import Custom
from heatengine.shapes.potentials import barrier_height
from heatengine.shapes.roles import Role
from heatengine.shapes.shape import Shape

_KEYS_OF = {
    "formula": ("formula", "breaks"),
    "table": ("file", "column", "x_column", "x", "values"),
}
_SOURCE_KEYS = (*_KEYS_OF["formula"], *_KEYS_OF["table"])
_OPTIONS = tuple(item.name for item in fields(Custom))


def section_keys(role: Role) -> tuple[str, ...]:
    """Every key of this role's section."""
    built_in = dict.fromkeys(item.name for shape in role.shapes.values() for item in fields(shape))
    return (role.kind_key, *built_in, "scale", *_SOURCE_KEYS)


def read_section(role: Role, keys: Mapping[str, Any], folder: Path) -> Shape:
    """The shape that a section describes. The name of a table starts from `folder`."""
    settings = {key: value for key, value in keys.items() if value is not None}
    for key, value in settings.items():
        _require_type(role, key, value)
    implied = next((kind for kind, own in _KEYS_OF.items() if settings.keys() & own), None)
    name = settings.pop(role.kind_key, implied or next(iter(role.shapes)))
    kind = plain_name(name)
    if kind not in _KEYS_OF:
        return _built_in(role, name, settings)
    for key in sorted(settings.keys() - {*_KEYS_OF[kind], *_OPTIONS}):
        remedy = ", and use `scale` to multiply the values" if key == "barrier" else ""
        raise InputError(f"{role.name}.{key} has no meaning for a {kind}. Remove it{remedy}.")
    options = {key: settings.pop(key) for key in _OPTIONS if key in settings}
    if kind == "table":
        return replace(_table(role, settings, folder), **options)
    if "formula" not in settings:
        raise InputError(
            f'{role.name}.formula is missing. Add, say, formula = "2 + sin(2*pi*x/L)".'
        )
    return custom.formula(settings["formula"], settings.get("breaks", ()), **options)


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


def _table(role: Role, settings: dict[str, Any], folder: Path) -> custom.Table:
    if settings.keys() == {"x", "values"}:
        return custom.table(**settings)
    if "file" not in settings or settings.keys() & {"x", "values"}:
        raise InputError(
            f"The {role.name} table has {', '.join(settings) or 'no data'}. Give either `file` "
            "(with `column` and `x_column` if needed) or both the lists `x` and `values`."
        )
    # An engine file written on Windows should work elsewhere.
    name = settings.pop("file").replace("\\", "/")
    return custom.read_table(folder / name, **settings)


def changed_shape(role: Role, engine: object, keys: Mapping[str, Any], length: float) -> Shape:
    """The engine's shape in this role, with some keys of its section changed."""
    shape: Shape = getattr(engine, role.name)
    settings = dict(keys)
    name = settings.pop(role.kind_key, None)
    kind = shape.name if name is None else plain_name(str(name))
    source = {key: settings.pop(key) for key in _SOURCE_KEYS if key in settings}
    if source or (kind in _KEYS_OF and kind != shape.name):
        shape = read_section(role, {role.kind_key: name, **source}, Path())
    elif not isinstance(shape, Custom):
        return _built_in(role, name or kind, shape.settings() | settings)
    elif kind != shape.name:
        levels = {item.name: getattr(engine, item.name) for item in fields(role.base)}
        return _built_in(role, name, levels | settings)
    assert isinstance(shape, Custom)
    if "barrier" in settings:
        settings["scale"] = _scale_for(shape, settings.pop("barrier"), length)
    for key in settings.keys() - _OPTIONS:
        raise InputError(f"{role.name}.{key} has no meaning for a {shape.name}. Remove it.")
    return replace(shape, **settings)


def _scale_for(shape: Custom, barrier: object, length: float) -> float:
    wanted = barrier_height("potential.barrier", barrier)
    curve = shape.unscaled(length)
    height = curve.maximum - curve.minimum
    if height == 0 and wanted > 0:
        raise InputError(
            f"The potential is flat, so no scaling gives it a barrier of {wanted:g}. "
            "Choose another potential."
        )
    return (-1 if shape.scale < 0 else 1) * wanted / height if height else shape.scale
