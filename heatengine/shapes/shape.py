"""What potentials and temperature profiles have in common."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from heatengine.shapes.curve import Curve


@dataclass(frozen=True)
class Shape:
    """A recipe for a curve, in the user's units. Its fields are its keys in an engine file."""

    name: ClassVar[str]

    def curve(self, length: float) -> Curve:
        """The shape on a ring of this length."""
        raise NotImplementedError

    def settings(self) -> dict[str, Any]:
        """The fields that are set."""
        pairs = ((field.name, getattr(self, field.name)) for field in fields(self))
        return {key: value for key, value in pairs if value is not None}

    def _check(self, section: str, key: str, check: Callable[[str, object], float]) -> None:
        object.__setattr__(self, key, check(f"{section}.{key}", getattr(self, key)))
