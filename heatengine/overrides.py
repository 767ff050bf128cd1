"""Applies dotted engine-file keys, from flags or a study, to an engine that already exists."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from heatengine.checks import plain_name, positive, unknown
from heatengine.errors import InputError
from heatengine.shapes.custom import Custom
from heatengine.shapes.potentials import SHAPES, barrier_height
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import PROFILES

if TYPE_CHECKING:
    from heatengine.engine import Engine

TOP_KEYS = ("length", "friction", "boltzmann", "load", "convention")
SOURCE_KEYS = ("formula", "breaks", "file", "column", "x_column", "x", "values")
SECTION_KEYS = {
    "potential": ("shape", "barrier", "peak", "scale", *SOURCE_KEYS),
    "temperature": ("profile", "hot", "cold", "switch", "offset", "scale", *SOURCE_KEYS),
}
KEYS = (*TOP_KEYS, *(f"{name}.{key}" for name, keys in SECTION_KEYS.items() for key in keys))
KIND_KEY = {"potential": "shape", "temperature": "profile"}
BUILT_IN = {"potential": SHAPES, "temperature": PROFILES}


def unknown_key(key: str) -> InputError:
    """The error for a dotted key, which may only be in the wrong section."""
    section, _, name = key.rpartition(".")
    homes = [known for known in KEYS if known.rpartition(".")[2] == name]
    if homes:
        home = homes[0].rpartition(".")[0]
        place = f"under [{home}]" if home else "at the top, before any [section]"
        return InputError(f"Unknown key {key!r}. Did you mean {homes[0]!r}? It goes {place}.")
    if section in SECTION_KEYS:
        return unknown(f"[{section}] key", name, SECTION_KEYS[section])
    return unknown("key", key, KEYS if section else (*TOP_KEYS, *SECTION_KEYS))


def built_in(section: str, name: object, settings: Mapping[str, Any]) -> Shape:
    """A built-in shape. Keys of its siblings are ignored, so that one word switches the shape."""
    shapes = BUILT_IN[section]
    if plain_name(str(name)) not in shapes:
        raise unknown(f"{section}.{KIND_KEY[section]}", name, [*shapes, "formula", "table"])
    shape = shapes[plain_name(str(name))]
    for key in settings.keys() & {"scale", *SOURCE_KEYS}:
        raise InputError(
            f"{section}.{key} belongs to a formula or a table, but {section}."
            f"{KIND_KEY[section]} is {shape.name!r}. Change that, or remove {key}."
        )
    own = {field.name for field in fields(shape)}
    return shape(**{key: value for key, value in settings.items() if key in own})


def changed_fields(engine: Engine, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `Engine.replace` that make these changes."""
    top: dict[str, Any] = {}
    sections: dict[str, dict[str, Any]] = {}
    for key, value in changes.items():
        if key not in KEYS:
            raise unknown_key(key)
        section, _, name = key.rpartition(".")
        (sections.setdefault(section, {}) if section else top)[name] = value
    length = positive("length", top.get("length", engine.length))
    for section, settings in sections.items():
        top[section] = _changed_shape(engine, section, settings, length)
    return top


def _changed_shape(engine: Engine, section: str, settings: dict[str, Any], length: float) -> Shape:
    shape: Shape = getattr(engine, section)
    name = settings.pop(KIND_KEY[section], None)
    kind = shape.name if name is None else plain_name(str(name))
    source = {key: settings.pop(key) for key in SOURCE_KEYS if key in settings}
    if source or (kind in ("formula", "table") and kind != shape.name):
        from heatengine.io.engine_file import shape_from_dict

        shape = shape_from_dict(section, source | ({KIND_KEY[section]: name} if name else {}))
    elif not isinstance(shape, Custom):
        return built_in(section, name or kind, shape.settings() | settings)
    elif kind != shape.name:
        levels = {"barrier": engine.barrier, "hot": engine.hot, "cold": engine.cold}
        return built_in(section, name, levels | settings)
    assert isinstance(shape, Custom)
    for key in settings.keys() & {"peak", "switch", "offset"}:
        raise InputError(f"{section}.{key} has no meaning for a {shape.name}. Remove it.")
    if "barrier" in settings:
        settings["scale"] = _scale_for(shape, settings.pop("barrier"), length)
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
