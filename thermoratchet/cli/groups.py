"""Let commands share options, which typer alone would have each of them repeat.

A group is a dataclass whose fields are typer options. A command asks for it as one parameter.
"""

from __future__ import annotations

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any, get_type_hints


def expand_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer wants it: with the fields of each group as parameters of its own."""
    own = _parameters(command)
    groups: dict[str, Any] = {
        p.name: p.annotation for p in own if dataclasses.is_dataclass(p.annotation)
    }
    shared = {name: _parameters(group) for name, group in groups.items()}

    def run(**values: Any) -> None:
        filled = {
            name: group(**{field.name: values.pop(field.name) for field in shared[name]})
            for name, group in groups.items()
        }
        command(**filled, **values)

    flat = [p for p in own if p.name not in groups] + [p for ps in shared.values() for p in ps]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flat}
    run.__doc__ = command.__doc__
    return run


def _parameters(function: Any) -> list[inspect.Parameter]:
    hints = get_type_hints(function, include_extras=True)
    return [
        parameter.replace(kind=parameter.KEYWORD_ONLY, annotation=hints[name])
        for name, parameter in inspect.signature(function).parameters.items()
    ]
