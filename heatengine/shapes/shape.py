"""What potentials, temperatures and frictions have in common."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, ClassVar, Self, cast

from heatengine.shapes.curve import Curve


def setting(default: float | None, check: Callable[[str, object], float | None]) -> Any:
    """Declares a number of a shape, which makes it an argument and a key of the engine file."""
    return field(default=default, metadata={"check": check})


@dataclass(frozen=True)
class Shape:
    """A recipe for a curve, in the user's units. Its fields are its keys in an engine file."""

    name: ClassVar[str]
    prefix: ClassVar[str] = ""
    """What stands before its keys in a message."""
    written: ClassVar[Mapping[str, Any] | None] = None
    """The keys that it was made from, if any. They matter only when some of them are changed."""

    def __post_init__(self) -> None:
        for item in fields(self):
            if check := item.metadata.get("check"):
                vars(self)[item.name] = check(self.prefix + item.name, getattr(self, item.name))

    def written_as(self, keys: Mapping[str, Any] | None) -> Self:
        """An equal shape that remembers what it was made from.

        Args:
            keys: Those of its section in an engine file, or None to forget them.

        Returns:
            The copy.
        """
        shape = object.__new__(type(self))
        vars(shape).update(vars(self), written=keys)
        return shape

    def curve(self, length: float) -> Curve:
        """The shape laid on a ring.

        Args:
            length: The length L of the ring.

        Returns:
            The shape as a function of x/L.
        """
        raise NotImplementedError

    def settings(self) -> dict[str, Any]:
        """The fields that are set."""
        keys = _keys_of(cast(Any, type(self)))
        return {key: value for key in keys if (value := getattr(self, key)) is not None}

    def section(self, length: float, wall: float | None = None) -> tuple[str, dict[str, Any]]:
        """How an engine file describes this shape.

        Args:
            length: The length L, over which a Python function is tabulated.
            wall: The x of the left wall, or None on a ring.

        Returns:
            The kind of shape, and its other keys.
        """
        return self.name, self.settings()


@cache
def _keys_of(kind: Any) -> tuple[str, ...]:
    return tuple(item.name for item in fields(kind))


ShapeLike = Shape | str | float | Callable[..., Any]
