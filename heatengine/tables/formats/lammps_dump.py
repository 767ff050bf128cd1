"""The text dumps of LAMMPS, as a row for each atom and frame, in the box's own units of length.

Each frame has `ITEM:` sections for its step, the number of atoms, the box and the atoms, which may
come in any order. Scaled coordinates and image flags are undone.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from heatengine.errors import InputError
from heatengine.tables.columns import Array, Columns
from heatengine.tables.encoding import as_text
from heatengine.tables.text import Source, require_paths

_SIZES = {"TIMESTEP": 1, "TIME": 1, "UNITS": 1, "NUMBER": 1, "BOX": 3}
_COORDINATE = re.compile(r"([xyz])(s?)(u?)")


@dataclass
class _Frame:
    """The lines of each section, and the words after its name. `line` is that of the first atom."""

    sections: dict[str, list[str]]
    words: dict[str, list[str]]
    line: int


def recognises(source: Source) -> bool:
    return re.search(r"^\W*ITEM:\W+TIMESTEP", source.opening, re.MULTILINE) is not None


def read(source: Source) -> Columns:
    require_paths(source, "a LAMMPS dump")
    blocks, lines, periods, notes, types = [], [], [], [], set[float]()
    names: list[str] = []
    rows = 0
    for frame in _frames(source):
        if frame is None:
            notes.append("The dump's last frame is unfinished and unused.")
        elif frame.sections["ATOMS"]:
            try:
                columns, period = _columns(frame, source)
            except (ValueError, KeyError, IndexError):
                raise InputError(
                    f"{source.path}: the frame whose atoms start at line {frame.line} lacks a "
                    "section or a number. Remove that frame, or write the dump again."
                ) from None
            types.update(np.unique(columns.pop("type", [])))
            if names and names != list(columns):
                raise InputError(f"{source.path}, line {frame.line - 1}: the columns change here.")
            names = list(columns)
            blocks.append(np.column_stack(list(columns.values())))
            lines.append(frame.line + np.arange(len(blocks[-1])))
            periods.append(period)
            if (rows := rows + len(blocks[-1])) > source.max_rows:
                raise InputError(
                    f"{source.path} has more than {source.max_rows:,} rows, the limit. Thin it out."
                )
    if not blocks:
        raise InputError(f"{source.path} is a LAMMPS dump with no whole frame of atoms.")
    if len(types) > 1:
        notes.append(f"Atoms of all {len(types)} types are taken for walkers of the same engine.")
    steady = {names.index(k): v for k, v in periods[0].items() if periods[-1].get(k) == v}
    values = np.concatenate(blocks)
    return Columns(values, names, np.concatenate(lines), periods=steady, notes=tuple(notes))


def _frames(source: Source) -> Iterator[_Frame | None]:
    """Each frame, and None for a last one that is cut short."""
    with as_text(source.file, source.encoding) as stream:
        frame, line = _Frame({}, {}, 0), 0
        for text in stream:
            line += 1
            if not text.strip() or text.startswith("#"):
                continue
            item, name, *words = [*text.split(), ""]
            stated = "".join(frame.sections.get("NUMBER", ())).strip()
            size = int(stated) if name == "ATOMS" and stated.isdecimal() else _SIZES.get(name)
            if item != "ITEM:" or size is None:
                if not text.endswith("\n"):
                    break
                raise InputError(
                    f"{source.path}, line {line}: {text.strip()[:40]!r} stands where a LAMMPS "
                    "dump has an ITEM: line. Give the dump as LAMMPS wrote it."
                )
            body = frame.sections[name] = list(islice(stream, size))
            frame.words[name], frame.line = words[:-1], line + 1
            line += size
            if len(body) < size or (body and not body[-1].endswith("\n")):
                break
            if name == "ATOMS":
                yield frame
                frame = _Frame({}, {}, 0)
        if frame.sections:
            yield None


def _columns(frame: _Frame, source: Source) -> tuple[dict[str, Array], dict[str, float]]:
    """One frame's columns by name, and the period of those that are wrapped."""
    names, kind = frame.words["ATOMS"], frame.words["BOX"]
    if "id" not in names or not any(map(_COORDINATE.fullmatch, names)):
        raise InputError(
            f"{source.path}: the dump has the columns {' '.join(names)}, but needs the id and a "
            "coordinate. Write it with `dump custom ... id xu`."
        )
    wanted = [n for n in names if re.fullmatch(r"id|type|i[xyz]", n) or _COORDINATE.fullmatch(n)]
    atoms = np.loadtxt(frame.sections["ATOMS"], usecols=[names.index(n) for n in wanted], ndmin=2)
    given = dict(zip(wanted, atoms.T, strict=True))
    box = np.array([text.split() for text in frame.sections["BOX"]], dtype=float)
    tilted = box[:, 2:].any()
    clock = "TIME" if "TIME" in frame.sections else "TIMESTEP"
    columns: dict[str, Array] = {name: given[name] for name in ("id", "type") if name in given}
    columns[clock.lower()] = np.full(len(atoms), float(frame.sections[clock][0]))
    periods = {}
    for index, axis in enumerate("xyz"):
        name = next((axis + end for end in ("u", "su", "", "s") if axis + end in given), None)
        if name is None:
            continue
        if tilted and name != f"{axis}u":
            raise InputError(f"{source.path}: the box is tilted. Dump the unwrapped xu yu zu.")
        low, size = box[index, 0], box[index, 1] - box[index, 0]
        x = low + size * given[name] if "s" in name else given[name]
        if f"i{axis}" in given and "u" not in name:
            x = x + size * given[f"i{axis}"]
        elif "u" not in name and (len(kind) < 4 or kind[index - 3] == "pp"):
            periods[axis] = float(size)
        columns[axis] = x
    return columns, periods
