"""The engine: a particle on a ring, in a potential, a temperature profile and under a load."""

from __future__ import annotations

import reprlib
from collections.abc import Collection, Mapping
from functools import cache
from inspect import Parameter, Signature
from os import PathLike
from pathlib import Path
from typing import Any, cast

from heatengine import conventions
from heatengine.checks import unknown
from heatengine.errors import InputError
from heatengine.fields import ALWAYS_SAVED, FIELDS, EngineFields, declared
from heatengine.overrides import changed_fields
from heatengine.shapes import roles
from heatengine.shapes.custom import Custom, Fixed
from heatengine.shapes.roles import ROLES, shapes_of
from heatengine.shapes.sections import Reader
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import Compensating, Profile
from heatengine.wording import in_brief, notes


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
        parameters: A number for each name that the formulas use, such as {"phase": 0.5}.

    Attributes:
        potential_energy: The potential without the load, as a function of x/L.
        thermal_energy: k_B T as a function of x/L.
        defaulted: The fields and dotted keys that were never set. They play no part in `==`.
    """

    def __post_init__(self) -> None:
        kept = vars(self)
        unset = set()
        for name, own in declared(self).items():
            if kept[name] is own or kept[name] is None:
                unset.add(name)
            given = own.default if kept[name] is own else kept[name]
            kept[name] = own.check(name, given) if own.check else ROLES[name].shape(given)
        kept.update(roles.bound(shapes_of(self), self.parameters))
        kept["length"] = self.length or roles.period(shapes_of(self))
        for role, shape in shapes_of(self).items():
            if shape.written is not None and not isinstance(shape, Custom):
                unset |= {f"{role}.{key}" for key in shape.settings().keys() - shape.written}
        kept["defaulted"] = frozenset(unset)
        energy = roles.potential_curve(self.potential, self.length)
        if isinstance(self.temperature, Compensating):
            profile = self.temperature.against(energy, self.a, self.boltzmann)
        else:
            profile = roles.temperature_curve(self.temperature, self.length)
        kept.update(potential_energy=energy, thermal_energy=profile.scaled(self.boltzmann))

    def _not_default(self, besides: Collection[str]) -> dict[str, Any]:
        """The value of each field that differs from its default, but for those named."""
        values = {name: getattr(self, name) for name in declared(self) if name not in besides}
        plain = _default_engine(cast(Any, type(self))) if values else self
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
            fields: The fields that it handles. Every other one must be at its default, but for
                `parameters`, which act only through the curves.
        """
        for name, value in self._not_default(besides=(*fields, "parameters")).items():
            raise InputError(
                f"{name} is {reprlib.repr(value)}, but {by} does not support that. "
                f"Leave {name} at its default, {declared(self)[name].default!r}."
            )

    def replace(self, **changes: Any) -> Engine:
        """A copy with other fields.

        Args:
            **changes: Any arguments of `Engine`. The length stays, unless `length=None` asks the
                tables for it. Parameters that no formula uses any more are dropped.

        Returns:
            The changed engine.
        """
        for name in changes.keys() - declared(self).keys():
            raise unknown("key", name, declared(self))
        kept = {name: getattr(self, name) for name in declared(self).keys() - self.defaulted}
        kept["length"] = self.length
        if self.parameters:
            used = roles.names_used((kept | changes).values())
            kept["parameters"] = {name: v for name, v in self.parameters.items() if name in used}
        changed = type(self)(**(kept | changes))
        if "length" not in changes:
            vars(changed)["defaulted"] |= self.defaulted & {"length"}
        return changed

    def override(
        self,
        changes: Mapping[str, Any],
        *,
        folder: str | PathLike[str] | None = None,
        read: Reader | None = None,
    ) -> Engine:
        """The engine that its file would describe with some keys changed.

        So a new table keeps its section's `column` and `scale`, and sets the length unless that
        was given. Two things that a file would refuse work too: a barrier rescales a formula, table
        or function, and a built-in shape can take the place of one.

        Args:
            changes: Values by dotted key, such as {"potential.barrier": 3, "parameters.phase": 1}.
            folder: Where the name of a table starts from. By default the working directory.
            read: Called as read(path, column, x_column) in the place of `read_table`, as a cache.

        Returns:
            The changed engine.
        """
        if not changes:
            return self
        return self.replace(**changed_fields(self, changes, Path(folder or ""), read))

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
            f"load {self.load:g}" + " (default)" * ("load" in self.defaulted),
            *(in_brief(name, value) for name, value in others.items()),
            self.convention_name,
        ]
        return ", ".join(parts)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was made of the user's shapes, or assumed for them, that they may not expect."""
        return tuple(dict.fromkeys(notes(self)))


# So that help() shows each default, and not the declaration that stands for it.
Engine.__signature__ = Signature(  # type: ignore[attr-defined]
    [Parameter(n, Parameter.POSITIONAL_OR_KEYWORD, default=f.default) for n, f in FIELDS.items()]
)


@cache
def _default_engine(kind: Any) -> Engine:
    return kind()


def require_engine(given: object) -> None:
    """Refuse anything else where an engine is needed, such as the name of its file."""
    if not isinstance(given, Engine):
        raise InputError(
            f"engine is {reprlib.repr(given)}, but it must be an Engine. "
            "For an engine file, pass load_engine(path)."
        )
