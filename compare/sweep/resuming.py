"""Decides whether a folder's study means the same as another, and which of its rows still hold."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from compare.sweep.axes import TABLE_KEYS, canonical
from compare.sweep.jobs import read_job
from compare.sweep.study import Study, engine_document
from heatengine.errors import InputError
from heatengine.io.engine_file import engine_from_dict

Stored = Mapping[str, Any]
"""The content of a `study.json`."""

PARTS = {
    "engine": "engine",
    "sweep": "[sweep] table",
    "job": "job",
    "options": "options",
    "seed": "seed",
    "tables": "table files",
}
"""The keys of every stored study, each with its name in a message."""

_SOURCE_KEYS = (*TABLE_KEYS, "formula", "breaks")


def differences(stored: Stored, wanted: Stored) -> list[str]:
    """The parts in which the wanted study means something else than the stored one."""
    found = [
        words
        for part, words in PARTS.items()
        if stored[part] != wanted[part] and not _mean_the_same(part, stored, wanted)
    ]
    # Equal engines can sweep differently: one may state the length that the other's table gave.
    pairs = zip(stored.get("shapes", ()), wanted["shapes"], strict=False)
    if not found and not all(old.items() <= new.items() for old, new in pairs):
        return ["swept shapes or their lengths"]
    return found


def _mean_the_same(part: str, stored: Stored, wanted: Stored) -> bool:
    if part == "tables":  # release 0.1.0 kept some other keys among the digests
        return wanted[part].items() <= stored[part].items()
    return _meaning(part, stored) == _meaning(part, wanted)


def _meaning(part: str, study: Stored) -> object:
    """Reading a part again fills in the defaults, also of keys that its release did not have."""
    match part:
        case "engine":
            return engine_document(engine_from_dict(study[part]), dict(study["sweep"]))
        case "sweep":
            return [(key, [canonical(key, v) for v in values]) for key, values in study[part]]
        case "options":
            return read_job(study["job"], study[part]).model_dump()
    return study[part]


def may_have_wrong_engines(stored: Stored) -> bool:
    """Whether release 0.1.0 swept a shape here. It could lose a length or a key in doing so."""
    return "shapes" not in stored and any(
        isinstance(values[0], str) or key.endswith("column")
        for key, values in stored["sweep"]
        if "." in key
    )


def wrong_engines(stored: Stored, study: Study, numbers: Iterable[int]) -> Iterator[int]:
    """Those of the points that release 0.1.0 ran with another engine than the study means."""
    for number in numbers:
        point = study.point(number)
        keys = {key: value for key, value in stored["tables"].items() if key not in study.digests}
        keys |= point
        # It kept the first length, and made a swept table or formula from these keys alone.
        sections: dict[str, dict[str, Any]] = {}
        for key in list(keys):
            section, _, name = key.partition(".")
            if name in _SOURCE_KEYS:
                sections.setdefault(section, {})[name] = keys.pop(key)
        try:
            top = {"length": keys.get("length", stored["engine"]["length"])}
            then = engine_from_dict(stored["engine"] | sections | top, study.folder, study.tables)
            same = then.override(keys).to_dict() == study.engine_at(point).to_dict()
        except InputError:
            same = False
        if not same:
            yield number
