"""The dotted keys of an engine file, and how they change an engine that already exists."""

from collections.abc import Mapping
from typing import Any

from heatengine.checks import positive, unknown
from heatengine.errors import InputError
from heatengine.fields import FIELDS, EngineFields
from heatengine.shapes.roles import ROLES
from heatengine.shapes.sections import changed_shape, section_keys

TOP_KEYS = tuple(name for name, field in FIELDS.items() if field.check)
SECTION_KEYS = {name: section_keys(role) for name, role in ROLES.items()}
KEYS = (*TOP_KEYS, *(f"{name}.{key}" for name, keys in SECTION_KEYS.items() for key in keys))
KIND_KEY = {name: role.kind_key for name, role in ROLES.items()}
BUILT_IN = {name: role.shapes for name, role in ROLES.items()}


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


def changed_fields(engine: EngineFields, changes: Mapping[str, Any]) -> dict[str, Any]:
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
        top[section] = changed_shape(ROLES[section], engine, settings, length)
    return top
