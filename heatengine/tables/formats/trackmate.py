"""TrackMate's table of spots, whose keys stand above up to three more lines of names and units."""

import re
from dataclasses import replace

from heatengine.errors import InputError
from heatengine.tables.columns import Columns
from heatengine.tables.text import Source, read_text

_KEYS = re.compile(r"^(?=.*\bTRACK[_ ]ID\b)(?=.*\bPOSITION[_ ]X\b).*", re.MULTILINE | re.IGNORECASE)


def recognises(source: Source) -> bool:
    return "position" in source.opening.lower() and _KEYS.search(source.opening) is not None


def read(source: Source) -> Columns:
    keys = next(_KEYS.finditer(source.opening))[0].strip("#% ")
    table = read_text(source)
    names = [
        name.strip('" ').replace(" ", "_")
        for name in re.split(r"[,;\t|]" if re.search(r"[,;\t|]", keys) else r" +", keys)
    ]
    if len(names) < table.width:
        raise InputError(
            f"{source.path}: the rows have {table.width} columns, but the header names "
            f"{len(names)}. Export the spots again, as CSV."
        )
    # A spot's label and colour are text, and the measures beside its place are no positions.
    wanted = re.compile(r"TRACK_ID|POSITION_[XYZT]|FRAME", re.IGNORECASE)
    kept = [i for i, name in enumerate(names[: table.width]) if wanted.fullmatch(name)]
    text = {new: table.text[old] for new, old in enumerate(kept) if old in table.text}
    return replace(replace(table, names=names).only(kept), text=text)
