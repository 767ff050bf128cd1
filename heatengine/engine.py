"""The engine: a particle on a ring, in a potential, a temperature profile and under a load."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from heatengine import conventions
from heatengine.checks import finite, positive, unknown
from heatengine.errors import InputError
from heatengine.overrides import changed_fields
from heatengine.shapes import roles
from heatengine.shapes.curve import Curve
from heatengine.shapes.custom import Custom, Fixed
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import Compensating, Profile

ShapeLike = Shape | str | float | Callable[..., Any]


@dataclass(frozen=True, init=False)
class Engine:
    """γ dx = [−U′ + (1 − a) k_B T′] dt + √(2γ k_B T) dW in Itô form, with U = potential + load·x.

    `potential` and `temperature` each take a shape, the name of a built-in one, a plain function
    of x, or a number for a constant. `convention` is a name or the number a. Without a `length`
    the ring is as long as the period of its tables, or else 1.
    """

    potential: Shape
    temperature: Shape
    load: float
    convention: float
    length: float
    friction: float
    boltzmann: float
    potential_energy: Curve = field(init=False, repr=False, compare=False)
    """The potential without the load, as a function of x/L."""
    thermal_energy: Curve = field(init=False, repr=False, compare=False)
    """k_B T as a function of x/L."""

    def __init__(
        self,
        potential: ShapeLike = "triangular",
        temperature: ShapeLike = "piecewise",
        load: float = 0.25,
        convention: str | float = "ito",
        length: float | None = None,
        friction: float = 1.0,
        boltzmann: float = 1.0,
    ) -> None:
        potential = roles.as_potential(potential)
        temperature = roles.as_temperature(temperature)
        if length is None:
            length = roles.period(potential, temperature)
        vars(self).update(
            potential=potential,
            temperature=temperature,
            load=finite("load", load),
            convention=conventions.parse(convention),
            length=positive("length", length),
            friction=positive("friction", friction),
            boltzmann=positive("boltzmann", boltzmann),
        )
        energy = roles.potential_curve(potential, self.length)
        if isinstance(temperature, Compensating):
            profile = temperature.against(energy, self.a, self.boltzmann)
        else:
            profile = roles.temperature_curve(temperature, self.length)
        vars(self).update(potential_energy=energy, thermal_energy=profile.scaled(self.boltzmann))

    @property
    def a(self) -> float:
        """The convention: 1 is Itô, ½ Stratonovich, 0 anti-Itô."""
        return self.convention

    @property
    def barrier(self) -> float:
        """The height of the potential from its lowest point to its highest, without the load."""
        return self.potential_energy.maximum - self.potential_energy.minimum

    @property
    def hot(self) -> float:
        """The profile's `hot`, or else its highest temperature."""
        stated = getattr(self.temperature, "hot", None)
        return stated or self.thermal_energy.maximum / self.boltzmann

    @property
    def cold(self) -> float:
        """The profile's `cold`, or else its lowest temperature."""
        stated = getattr(self.temperature, "cold", None)
        return stated or self.thermal_energy.minimum / self.boltzmann

    def require_support(self, by: str, fields: Collection[str]) -> None:
        """Refuse an engine that needs more than a solver or scheme can do.

        Args:
            by: Who asks, as it stands in a sentence, such as "the exact solver".
            fields: The fields that it handles. Every other one must be at its default.
        """
        declared = (item for item in self.__dataclass_fields__.values() if item.init)
        for name in (item.name for item in declared if item.name not in fields):
            value, default = getattr(self, name), getattr(type(self)(), name)
            if value != default:
                raise InputError(
                    f"{name} is {reprlib.repr(value)}, but {by} does not support that. "
                    f"Leave {name} at its default, {default!r}."
                )

    def replace(self, **changes: Any) -> Engine:
        """A copy with other fields. The length stays, unless `length=None` asks the tables."""
        current = {item.name: getattr(self, item.name) for item in fields(self) if item.init}
        for name in changes.keys() - current.keys():
            raise unknown("key", name, current)
        return Engine(**(current | changes))

    def override(self, changes: Mapping[str, Any]) -> Engine:
        """A copy with engine-file keys changed, such as {"potential.barrier": 3, "load": 0}.

        A barrier given to a formula, table or function rescales it.
        """
        return self.replace(**changed_fields(self, changes)) if changes else self

    def with_profile(self, name: str) -> Engine:
        """A copy with that built-in profile between the same baths. Its own keeps its settings."""
        if name == self.temperature.name:
            return self
        baths = {"temperature.hot": self.hot, "temperature.cold": self.cold}
        return self.override({"temperature.profile": name, **baths})

    def frozen(self) -> Engine:
        """The same engine, with a T(x) that stays put when the potential or convention changes."""
        if not isinstance(self.temperature, Compensating):
            return self
        profile = self.temperature.against(self.potential_energy, self.a, self.boltzmann)
        return self.replace(temperature=Fixed(profile, hot=self.hot, cold=self.cold))

    def to_dict(self) -> dict[str, Any]:
        """The engine file's document, needing no other file. A Python function becomes a table."""
        return {
            "length": self.length,
            "friction": self.friction,
            "boltzmann": self.boltzmann,
            "load": self.load,
            "convention": conventions.key(self.a),
            "potential": self._section("shape", self.potential),
            "temperature": self._section("profile", self.temperature),
        }

    def _section(self, key: str, shape: Shape) -> dict[str, Any]:
        if isinstance(shape, Custom):
            kind, settings = shape.section(self.length)
            return {key: kind, **settings}
        return {key: shape.name, **shape.settings()}

    @property
    def convention_name(self) -> str:
        """The convention's name beside its number, such as 'Itô (a = 1)'."""
        return conventions.label(self.a)

    @property
    def label(self) -> str:
        """A few words that tell this engine from its neighbours in a study."""
        return f"{self.temperature.name}, a = {self.a:.4g}"

    def describe(self) -> str:
        """The engine in one line."""
        if isinstance(self.temperature, Profile):
            levels = f"hot {self.hot:g}, cold {self.cold:g}"
        else:
            energy = self.thermal_energy
            levels = f"{energy.minimum / self.boltzmann:g} to {energy.maximum / self.boltzmann:g}"
        scales = {"length": self.length, "friction": self.friction, "boltzmann": self.boltzmann}
        parts = [
            f"{self.potential.name} potential (barrier {self.barrier:g})",
            f"{self.temperature.name} temperature ({levels})",
            f"load {self.load:g}",
            *(f"{name} {value:g}" for name, value in scales.items() if value != 1),
            self.convention_name,
        ]
        return ", ".join(parts)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was made of the user's own shapes that they may not expect."""
        return tuple(roles.notes(self))


def require_engine(given: object) -> None:
    """Refuse anything else where an engine is needed, such as the name of its file."""
    if not isinstance(given, Engine):
        raise InputError(
            f"engine is {reprlib.repr(given)}, but it must be an Engine. "
            "For an engine file, pass load_engine(path)."
        )
