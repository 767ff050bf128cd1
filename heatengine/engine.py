"""The engine: a particle on a ring, in a potential, a temperature profile and under a load."""

from __future__ import annotations

import reprlib
from collections.abc import Collection, Mapping
from inspect import Parameter, Signature
from typing import Any

from heatengine import conventions
from heatengine.checks import unknown
from heatengine.errors import InputError
from heatengine.fields import ALWAYS_SAVED, FIELDS, EngineFields, declared
from heatengine.overrides import changed_fields
from heatengine.shapes import roles
from heatengine.shapes.custom import Fixed
from heatengine.shapes.notes import shape_notes
from heatengine.shapes.roles import ROLES
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import Compensating, Profile


class Engine(EngineFields):
    """An overdamped particle on a ring. It is immutable, and any consistent units serve.

    In Itô form, γ dx = [−U′ + (1 − a) k_B T′] dt + √(2γ k_B T) dW, with U = potential + load·x.

    Args:
        potential: A shape, the name of a built-in one, a plain function of x, or a number for a
            flat one. It must be continuous and periodic.
        temperature: The absolute temperature T(x), in any of the same forms. It may jump.
        load: A constant force against the forward direction.
        convention: "ito", "stratonovich", "anti-ito", or the number a from 0 to 1.
        length: The length L of the ring. By default the period of its tables, or else 1.
        friction: The friction coefficient γ.
        boltzmann: k_B, the energy per unit of temperature.

    Attributes:
        potential_energy: The potential without the load, as a function of x/L.
        thermal_energy: k_B T as a function of x/L.
    """

    def __post_init__(self) -> None:
        kept = vars(self)
        for name, own in declared(self).items():
            given = own.default if kept[name] is own else kept[name]
            kept[name] = own.check(name, given) if own.check else ROLES[name].shape(given)
        kept["length"] = self.length or roles.period(self._shapes())
        energy = roles.potential_curve(self.potential, self.length)
        if isinstance(self.temperature, Compensating):
            profile = self.temperature.against(energy, self.a, self.boltzmann)
        else:
            profile = roles.temperature_curve(self.temperature, self.length)
        kept.update(potential_energy=energy, thermal_energy=profile.scaled(self.boltzmann))

    def _shapes(self) -> dict[str, Shape]:
        return {role: getattr(self, role) for role in ROLES}

    def _not_default(self, besides: Collection[str]) -> dict[str, Any]:
        """The value of each field that differs from its default, but for those named."""
        values = {name: getattr(self, name) for name in declared(self) if name not in besides}
        plain = type(self)() if values else self
        return {name: value for name, value in values.items() if value != getattr(plain, name)}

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
        for name, value in self._not_default(besides=fields).items():
            raise InputError(
                f"{name} is {reprlib.repr(value)}, but {by} does not support that. "
                f"Leave {name} at its default, {declared(self)[name].default!r}."
            )

    def replace(self, **changes: Any) -> Engine:
        """A copy with other fields.

        Args:
            **changes: Any arguments of `Engine`. The length stays, unless `length=None` asks the
                tables for it.

        Returns:
            The changed engine.
        """
        current = {name: getattr(self, name) for name in declared(self)}
        for name in changes.keys() - current.keys():
            raise unknown("key", name, current)
        return type(self)(**(current | changes))

    def override(self, changes: Mapping[str, Any]) -> Engine:
        """A copy with keys of the engine file changed.

        Args:
            changes: Values by dotted key, such as {"potential.barrier": 3, "load": 0}. A barrier
                given to a formula, table or function rescales it.

        Returns:
            The changed engine.
        """
        return self.replace(**changed_fields(self, changes)) if changes else self

    def with_profile(self, name: str) -> Engine:
        """A copy with that built-in profile between the same baths.

        Args:
            name: The profile. If it is the engine's own, its settings stay.

        Returns:
            The changed engine.
        """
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
        document = {}
        for name in (*ALWAYS_SAVED, *self._not_default(besides=ALWAYS_SAVED)):
            value = getattr(self, name)
            if isinstance(value, Shape):
                kind, settings = value.section(self.length)
                value = {ROLES[name].kind_key: kind, **settings}
            document[name] = declared(self)[name].spelling(value)
        return document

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
        others = self._not_default(besides=("potential", "temperature", "load", "convention"))
        parts = [
            f"{self.potential.name} potential (barrier {self.barrier:g})",
            f"{self.temperature.name} temperature ({levels})",
            f"load {self.load:g}",
            *(f"{name} {_in_brief(value)}" for name, value in others.items()),
            self.convention_name,
        ]
        return ", ".join(parts)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was made of the user's own shapes that they may not expect."""
        shapes = self._shapes().items()
        return tuple(note for pair in shapes for note in shape_notes(*pair, self.length))


# So that help() shows each default, and not the declaration that stands for it.
Engine.__signature__ = Signature(  # type: ignore[attr-defined]
    [Parameter(n, Parameter.POSITIONAL_OR_KEYWORD, default=f.default) for n, f in FIELDS.items()]
)


def _in_brief(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def require_engine(given: object) -> None:
    """Refuse anything else where an engine is needed, such as the name of its file."""
    if not isinstance(given, Engine):
        raise InputError(
            f"engine is {reprlib.repr(given)}, but it must be an Engine. "
            "For an engine file, pass load_engine(path)."
        )
