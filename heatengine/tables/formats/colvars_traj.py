"""The .colvars.traj of Colvars: the step, then each variable with its forces and energies."""

import re
from dataclasses import replace

from heatengine.errors import InputError
from heatengine.tables.columns import Columns
from heatengine.tables.text import Source, read_text

_HEADER = re.compile(r"\s*# +step {2,}\S.*")


def recognises(source: Source) -> bool:
    named = source.path.name.lower().endswith(".traj")
    return named and _HEADER.match(source.opening) is not None


def read(source: Source) -> Columns:
    if re.search(r"^ *\d+ .*\( *[-\d]", source.opening, re.MULTILINE):
        raise InputError(
            f"{source.path} holds a vector variable, in brackets, but an engine has one "
            "coordinate. Write a scalar variable, such as distanceZ."
        )
    return replace(read_text(source), variables=True)
