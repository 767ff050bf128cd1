"""The dotted keys of an engine file, and how they change an engine that already exists."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from heatengine.checks import plain_name, unknown
from heatengine.errors import InputError
from heatengine.fields import FIELDS, EngineFields
from heatengine.parameters import Parameters, parameter_name
from heatengine.shapes import roles
from heatengine.shapes.custom import Custom, Table
from heatengine.shapes.domain import domain_of
from heatengine.shapes.roles import ROLES
from heatengine.shapes.sections import TABLE_KEYS, Reader, changed_shape, rescaled, section_keys

SECTIONS = (*ROLES, "parameters")
NUMBER_OR_SECTION = tuple(name for name, role in ROLES.items() if not role.shapes)
TOP_KEYS = tuple(name for name in FIELDS if name not in SECTIONS or name in NUMBER_OR_SECTION)
SECTION_KEYS = {name: section_keys(role) for name, role in ROLES.items()}
KEYS = (*TOP_KEYS, *(f"{name}.{key}" for name, keys in SECTION_KEYS.items() for key in keys))
_EXTENT = ("boundary", "length", "origin")
KIND_KEY = {name: role.kind_key for name, role in ROLES.items()}
BUILT_IN = {name: role.shapes for name, role in ROLES.items()}


def unknown_key(key: str) -> InputError:
    """The error for a dotted key, which may only be in the wrong section."""
    section, _, name = key.rpartition(".")
    homes = [known for known in KEYS if known.rpartition(".")[2] == name]
    if homes and not (section in NUMBER_OR_SECTION and "." in homes[0]):
        home = homes[0].rpartition(".")[0]
        place = f"under [{home}]" if home else "at the top, before any [section]"
        return InputError(f"Unknown key {key!r}. Did you mean {homes[0]!r}? It goes {place}.")
    if section in NUMBER_OR_SECTION and name == "shape":
        return InputError(f"Unknown key {key!r}. Remove it: `formula` or `file` tells the shape.")
    if section in SECTION_KEYS:
        return unknown(f"[{section}] key", name, SECTION_KEYS[section])
    return unknown("key", key, KEYS if section else dict.fromkeys((*TOP_KEYS, *SECTIONS)))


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
    for name in sections.keys() & sections.get("", {}).keys():
        raise InputError(f"{name} and {name}.{min(sections[name])} are both given. Keep one.")
    return sections


def kept_extent(engine: EngineFields, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The length and origin after these changes of fields. None leaves one to its default.

    Both stay. But one that was never set follows the tables again if the walls come, go or move.
    """
    given = {name: _checked(name, changes[name]) for name in changes.keys() & _EXTENT}
    switches = given.pop("boundary", engine.boundary) != engine.boundary
    kept: dict[str, Any] = {"length": engine.length, "origin": engine.origin}
    if "length" in engine.defaulted and (switches or "origin" in given):
        shapes = (changes.get(name, getattr(engine, name)) for name in ROLES)
        if any(isinstance(shape, Table) for shape in shapes):
            kept["length"] = None
    if "origin" in engine.defaulted and (switches or given.get("length", 1) is None):
        kept["origin"] = None
    return kept | given


def _checked(name: str, value: object) -> Any:
    check = FIELDS[name].check
    return check(name, value) if check else value


def changed_fields(
    engine: EngineFields, changes: Mapping[str, Any], folder: Path, read: Reader | None
) -> dict[str, Any]:
    """The arguments of `Engine.replace` that make these changes."""
    sections = by_section(changes)
    top, shapes = sections.get("", {}), roles.shapes_of(engine)
    shapes = {name: shape for name, shape in shapes.items() if name not in top}
    changed = [name for name in ROLES if name in sections]
    for name in changed:
        shapes[name] = changed_shape(ROLES[name], engine, sections[name], folder, read)
    if any(sections[name].keys() & TABLE_KEYS for name in changed):
        top = dict.fromkeys(engine.defaulted & {"length", "origin"}) | top
    used = roles.names_used(shapes.values())
    kept = {name: value for name, value in engine.parameters.items() if name in used}
    if "parameters" in sections:
        top["parameters"] = Parameters(kept | sections["parameters"])
    shapes = roles.bound(shapes, top.get("parameters", kept))
    potential = shapes["potential"]
    if isinstance(potential, Custom) and "barrier" in sections.get("potential", ()):
        boundary = _checked("boundary", top.get("boundary", engine.boundary))
        domain = domain_of(shapes, boundary, **kept_extent(engine, top | shapes))
        shapes["potential"] = rescaled(potential, sections["potential"]["barrier"], domain)
    return top | {name: shapes[name] for name in changed}
