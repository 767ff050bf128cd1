"""The engine: a particle in a potential, a temperature profile and under a load."""

from __future__ import annotations

import reprlib
from collections.abc import Collection, Mapping
from functools import cache
from inspect import Parameter, Signature
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from heatengine import conventions, support
from heatengine.checks import unknown
from heatengine.construction import complete
from heatengine.errors import InputError
from heatengine.fields import CLASSIC_FIELDS, FIELDS, EngineFields, declared
from heatengine.overrides import changed_fields, kept_extent
from heatengine.shapes import roles
from heatengine.shapes.curve import Array
from heatengine.shapes.custom import Fixed
from heatengine.shapes.domain import Domain
from heatengine.shapes.roles import ROLES
from heatengine.shapes.sections import Reader
from heatengine.shapes.shape import Shape
from heatengine.shapes.temperatures import Compensating, Profile
from heatengine.wording import friction_in_brief, in_brief, notes

Place = TypeVar("Place", float, Array)

_SAME_JUMP = 1e-9
_DESCRIBED_APART = {*ROLES, "load", "convention", "friction_convention"}
_DESCRIBED_APART |= {"boundary", "origin", "length"}


class Engine(EngineFields):
    """A particle on a ring or between walls. It is immutable, and any consistent units serve.

    With no mass, and in Itô form, γ dx = [−U′ + (1 − a)T′ − (1 − b)Tγ′/γ] dt + √(2γT) dW, where
    U = potential + load·x and T stands for k_B T.

    Args:
        potential: A shape, the name of a built-in one, a plain function of x, or a number for a
            flat one. It must be continuous, and on a ring periodic.
        temperature: The absolute temperature T(x), in any of the same forms. It may jump.
        load: A constant force against the forward direction. Between walls the default is 0.
        convention: "physical" (a = 1, b = 0), or one for the whole noise (a = b): "ito",
            "stratonovich", "anti-ito", or a number from 0 to 1.
        length: The length L of the ring, or between the walls. By default that of the tables, or
            else 1.
        friction: The friction coefficient γ: a number, or a formula, table or function of x, which
            may jump.
        boltzmann: k_B, the energy per unit of temperature.
        parameters: A number for each name that the formulas use, such as {"phase": 0.5}.
        diffusivity: D in any of those forms, in the place of `friction`: γ = k_B T/D. The
            attribute `friction` is then None.
        friction_convention: A name or number for b alone.
        boundary: "ring", or "walls", which reflect at x = origin and origin + L.
        origin: The x of the left wall. By default where the tables start, or else 0.
        mass: The mass of the particle, or 0 for an overdamped one.

    Attributes:
        potential_energy: The potential without the load, as a function of s = (x − origin)/L.
        thermal_energy: k_B T as a function of s.
        friction_curve: γ as a function of s, however it was given.
        friction_varies: Whether γ depends on the position.
        b: The convention for the friction, counted like a. It is 0 if the friction is uniform.
        defaulted: The fields and dotted keys that were never set. They play no part in `==`.
    """

    def __post_init__(self) -> None:
        complete(self)

    @property
    def _domain(self) -> Domain:
        return Domain(self.length, self.origin if self.has_walls else None)

    def _not_default(self, besides: Collection[str]) -> dict[str, Any]:
        """The value of each field that differs from its default, but for those named."""
        values = {name: getattr(self, name) for name in declared(self) if name not in besides}
        values = {name: value for name, value in values.items() if value is not None}
        plain = _default_engine(cast(Any, type(self))) if values else self
        return {name: value for name, value in values.items() if value != getattr(plain, name)}

    @property
    def a(self) -> float:
        """The convention for the temperature: 1 is Itô, ½ Stratonovich, 0 anti-Itô."""
        return float(self.convention)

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

    @property
    def knots(self) -> Array:
        """The fractions s, from 0 to 1, between which U, T and γ are all smooth."""
        curves = (self.potential_energy, self.thermal_energy, self.friction_curve)
        return np.unique(np.concatenate([curve.knots for curve in curves]))

    @property
    def jumps(self) -> Array:
        """The sorted fractions s at which T or γ jumps, with 0 for the seam of a ring.

        Jumps within 1e-9 of each other count once.
        """
        s = np.union1d(self.thermal_energy.jumps()[0], self.friction_curve.jumps()[0])
        if self.has_walls:
            s = s[s > 0]
        elif len(s) > 1 and s[0] + 1 - s[-1] <= _SAME_JUMP:
            s = s[:-1]
        return s[np.diff(s, prepend=-1) > _SAME_JUMP]

    def position(self, s: Place) -> Place:
        """The x at a fraction of the length.

        Args:
            s: The argument of the engine's curves: a number or an array.

        Returns:
            origin + s·L.
        """
        return self.origin + s * self.length

    def fraction(self, x: Place) -> Place:
        """The fraction of the length at a position. On a ring it is not wrapped.

        Args:
            x: A number or an array.

        Returns:
            s = (x − origin)/L, the argument of the engine's curves.
        """
        return (x - self.origin) / self.length

    def require_support(self, by: str, fields: Collection[str]) -> None:
        """Refuse an engine that needs more than a solver or scheme can do.

        Args:
            by: Who asks, as it stands in a sentence, such as "the exact solver".
            fields: The fields that it handles. Every other one must be at its default, but for
                `parameters`, which act only through the curves. "friction" admits a number only,
                and "varying friction" any friction, a diffusivity and `friction_convention`.
                "boundary" admits walls and their origin.
        """
        support.require_support(self, self._not_default(support.admitted(self, fields)), by)

    def replace(self, **changes: Any) -> Engine:
        """A copy with other fields.

        Args:
            **changes: Any arguments of `Engine`. The length and origin stay, unless None asks the
                tables for them, as a new boundary does if they were never set. Parameters that no
                formula uses any more are dropped.

        Returns:
            The changed engine.
        """
        for name in changes.keys() - declared(self).keys():
            raise unknown("key", name, declared(self))
        kept = {name: getattr(self, name) for name in declared(self).keys() - self.defaulted}
        if self.parameters:
            used = roles.names_used((kept | changes).values())
            kept["parameters"] = {name: v for name, v in self.parameters.items() if name in used}
        changed = type(self)(**(kept | changes | kept_extent(self, changes)))
        vars(changed)["defaulted"] |= self.defaulted & ({"length", "origin"} - changes.keys())
        return changed

    def in_convention(self, convention: str | float) -> Engine:
        """A copy with one convention for the whole noise, and so with no `friction_convention`.

        Args:
            convention: A name or a number, as for `Engine`.

        Returns:
            The changed engine.
        """
        return self.replace(convention=convention, friction_convention=None)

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
        saved = [*CLASSIC_FIELDS, *self._not_default(besides=CLASSIC_FIELDS)]
        values = {name: getattr(self, name) for name in saved + ["origin"] * self.has_walls}
        if isinstance(self.friction, float):  # physical is Itô then, and stored documents say so
            values["convention"] = self.a
        document = {}
        for name, value in values.items():
            if isinstance(value, Shape):
                kind, settings = value.section(*self._domain)
                value = {ROLES[name].kind_key: kind, **settings}
            if value is not None:
                document[name] = declared(self)[name].spelling(value)
        return document

    @property
    def convention_name(self) -> str:
        """The convention's name beside its number, such as 'Itô (a = 1)'."""
        if self.friction_varies:
            return conventions.label_with_friction(self.a, self.b)
        return conventions.label(self.a)

    @property
    def label(self) -> str:
        """A few words that tell this engine from its neighbours in a study."""
        if self.mass:
            return f"{self.temperature.name}, m = {self.mass:.4g}"
        friction = f", b = {self.b:.4g}" if self.friction_varies else ""
        return f"{self.temperature.name}, a = {self.a:.4g}{friction}"

    def describe(self) -> str:
        """The engine in one line."""
        if isinstance(self.temperature, Profile):
            levels = f"hot {self.hot:g}, cold {self.cold:g}"
        else:
            energy = self.thermal_energy
            levels = f"{energy.minimum / self.boltzmann:g} to {energy.maximum / self.boltzmann:g}"
        others = self._not_default(besides=_DESCRIBED_APART)
        walls = f"walls at {self.origin:g} and {self.position(1):g}"
        extent = [in_brief("length", self.length)] * (self.length != 1)
        parts = [
            f"{self.potential.name} potential (barrier {self.barrier:g})",
            f"{self.temperature.name} temperature ({levels})",
            f"load {self.load:g}" + " (default)" * ("load" in self.defaulted),
            *([walls] if self.has_walls else extent),
            *friction_in_brief(self, self._domain),
            *(in_brief(name, value) for name, value in others.items()),
            *[self.convention_name] * (not self.mass),
        ]
        return ", ".join(parts)

    @property
    def notes(self) -> tuple[str, ...]:
        """What was made of the user's shapes, or assumed for them, that they may not expect."""
        return tuple(dict.fromkeys(notes(self, self._domain)))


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
