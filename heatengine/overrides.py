"""The dotted keys of an engine file, and how they change an engine that already exists."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from heatengine.checks import plain_name, positive, unknown
from heatengine.errors import InputError
from heatengine.fields import FIELDS, EngineFields
from heatengine.parameters import Parameters, parameter_name
from heatengine.shapes import roles
from heatengine.shapes.custom import Custom
from heatengine.shapes.roles import ROLES
from heatengine.shapes.sections import TABLE_KEYS, Reader, changed_shape, rescaled, section_keys

SECTIONS = (*ROLES, "parameters")
TOP_KEYS = tuple(name for name in FIELDS if name not in SECTIONS)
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
    return unknown("key", key, KEYS if section else (*TOP_KEYS, *SECTIONS))


def plain_key(spelling: object) -> str:
    """One word of a key, whatever its case and accents."""
    return plain_name(str(spelling)).replace("-", "_")


def known_key(spelling: object) -> str:
    """The one spelling of a dotted key. The name of a parameter keeps its case."""
    section, dot, name = str(spelling).partition(".")
    if dot and plain_key(section) == "parameters":
        return f"parameters.{parameter_name(name)}"
    key = plain_key(section) + dot + plain_key(name)
    if key in KEYS:
        return key
    if key in SECTIONS:
        example = f"{key}.{KIND_KEY.get(key, 'phase')}"
        raise InputError(f"{key} is a section. Name one of its keys, such as {example!r}.")
    raise unknown_key(key)


def by_section(changes: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Dotted keys sorted into their sections, with "" for the top of the file."""
    sections: dict[str, dict[str, Any]] = {}
    for spelling, value in changes.items():
        section, _, name = (key := known_key(spelling)).rpartition(".")
        if name in sections.setdefault(section, {}):
            raise InputError(f"{key} is given twice. Keep one.")
        sections[section][name] = value
    return sections


def changed_fields(
    engine: EngineFields, changes: Mapping[str, Any], folder: Path, read: Reader | None
) -> dict[str, Any]:
    """The arguments of `Engine.replace` that make these changes."""
    sections = by_section(changes)
    top, shapes = sections.get("", {}), roles.shapes_of(engine)
    changed = [name for name in ROLES if name in sections]
    for name in changed:
        shapes[name] = changed_shape(ROLES[name], engine, sections[name], folder, read)
    length = positive("length", top.get("length", engine.length))
    tabulated = any(sections[name].keys() & TABLE_KEYS for name in changed)
    if tabulated and "length" in engine.defaulted and "length" not in top:
        top["length"], length = None, roles.period(shapes)
    used = roles.names_used(shapes.values())
    kept = {name: value for name, value in engine.parameters.items() if name in used}
    if "parameters" in sections:
        top["parameters"] = Parameters(kept | sections["parameters"])
    shapes = roles.bound(shapes, top.get("parameters", kept))
    potential = shapes["potential"]
    if isinstance(potential, Custom) and "barrier" in sections.get("potential", ()):
        shapes["potential"] = rescaled(potential, sections["potential"]["barrier"], length)
    return top | {name: shapes[name] for name in changed}
