"""The fields of an engine, each declared once.

The constructor, `replace`, the keys of an engine file and of `override`, `to_dict`, `describe` and
the flags of the commands all follow from `EngineFields`. It imports no NumPy, for `--help`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast

from heatengine import conventions
from heatengine.checks import finite, known_name, not_negative, optional, positive
from heatengine.parameters import Parameters

if TYPE_CHECKING:
    from heatengine.shapes.curve import Curve
    from heatengine.shapes.shape import Shape, ShapeLike

Given = TypeVar("Given")
Kept = TypeVar("Kept")


class Flag(NamedTuple):
    """`--name` sets a field, or else `key` in its section. It takes a number, or a NAME."""

    name: str
    metavar: str
    help: str
    key: str = ""


@dataclass(frozen=True, eq=False)
class Field(Generic[Given, Kept]):
    """How a field goes from what the user gives to what the engine keeps.

    Attributes:
        default: What stands for it if nothing is given.
        check: Takes the field's name and the value given, and returns the value to keep. A curve
            has none, but a role of the same name in `heatengine.shapes.roles`.
        flags: How the commands set it.
        spelling: How an engine file writes the value kept.
    """

    default: Any
    check: Callable[[str, Any], Any] | None = None
    flags: Sequence[Flag] = ()
    spelling: Callable[[Any], Any] = lambda value: value

    if TYPE_CHECKING:

        def __get__(self, engine: object, owner: object) -> Kept: ...
        def __set__(self, engine: object, value: Given) -> None: ...


_PROFILES = "piecewise, linear, exponential, sinusoidal or compensating"
_CONVENTIONS = (
    "physical (Itô for the temperature, anti-Itô for the friction), or for the whole noise "
    "ito (a = 1), stratonovich (a = 0.5), anti-ito (a = 0) or any a from 0 to 1. "
    "Most other texts use α = 1 − a."
)
_BOUNDARIES = ("ring", "walls")


def _friction_convention(name: str, given: Any) -> float | None:
    return None if given is None else conventions.for_friction(conventions.parse(given, name))


@dataclass(frozen=True)
class EngineFields:
    """In the order of the constructor's arguments, so a new one goes last."""

    potential: Field[ShapeLike, Shape] = Field(
        "triangular",
        flags=[
            Flag("potential", "NAME", "Shape of the potential: triangular or sinusoidal.", "shape"),
            Flag("barrier", "U", "Height of the potential.", "barrier"),
        ],
    )
    temperature: Field[ShapeLike, Shape] = Field(
        "piecewise",
        flags=[
            Flag("profile", "NAME", f"Temperature profile: {_PROFILES}.", "profile"),
            Flag("hot", "T", "Temperature of the hot bath.", "hot"),
            Flag("cold", "T", "Temperature of the cold bath.", "cold"),
        ],
    )
    load: Field[float, float] = Field(
        0.25, finite, [Flag("load", "F", "Force against the motion.")]
    )
    convention: Field[str | float, float] = Field(
        "physical",
        lambda _, given: conventions.parse(given),
        [Flag("convention", "NAME", _CONVENTIONS)],
        spelling=conventions.key,
    )
    length: Field[float | None, float] = Field(
        None, optional(positive), [Flag("length", "L", "Length of the ring, or between the walls.")]
    )
    friction: Field[ShapeLike | None, Any] = Field(
        1.0, flags=[Flag("friction", "GAMMA", "Friction coefficient.")]
    )
    boltzmann: Field[float, float] = Field(1.0, positive)
    parameters: Field[Mapping[str, float] | None, Parameters] = Field(
        None, lambda _, given: Parameters(given), spelling=dict
    )
    diffusivity: Field[ShapeLike | None, float | Shape | None] = Field(None)
    friction_convention: Field[str | float | None, float | None] = Field(
        None,
        _friction_convention,
        [Flag("friction_convention", "NAME", "The convention b of a varying friction alone.")],
        spelling=conventions.key,
    )
    boundary: Field[str, str] = Field(
        "ring",
        lambda name, given: known_name(name, given, _BOUNDARIES),
        [Flag("boundary", "NAME", "ring, or walls: reflecting, at origin and origin + length.")],
    )
    origin: Field[float | None, float] = Field(
        None, optional(finite), [Flag("origin", "X", "Position of the left wall.")]
    )
    mass: Field[float, float] = Field(
        0.0, not_negative, [Flag("mass", "M", "Mass of the particle: 0 is overdamped.")]
    )

    potential_energy: Curve = field(init=False, repr=False, compare=False)
    thermal_energy: Curve = field(init=False, repr=False, compare=False)
    friction_curve: Curve = field(init=False, repr=False, compare=False)
    friction_varies: bool = field(init=False, repr=False, compare=False)
    b: float = field(init=False, repr=False)  # compared, since it alone parts physical from Itô
    defaulted: frozenset[str] = field(init=False, repr=False, compare=False)

    @property
    def has_walls(self) -> bool:
        """Whether the particle moves between two reflecting walls, and not round a ring."""
        return self.boundary == "walls"

    def __post_init__(self) -> None:
        """`Engine` checks what was given, and makes the curves from it."""


def declared(engine: object) -> dict[str, Field[Any, Any]]:
    """The fields of an engine, by name."""
    return _declared_in(cast(Any, type(engine)))


@cache
def _declared_in(kind: Any) -> dict[str, Field[Any, Any]]:
    return {item.name: item.default for item in fields(kind) if isinstance(item.default, Field)}


FIELDS = _declared_in(cast(Any, EngineFields))

CLASSIC_FIELDS = (
    "length",
    "friction",
    "boltzmann",
    "load",
    "convention",
    "potential",
    "temperature",
)
"""Those of an overdamped particle on a ring. Any other field is saved only if it is not at its
default, so that stored documents stay equal."""
