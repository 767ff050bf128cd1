"""The options that several commands share, each declared once."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, BadParameter, Option

from heatengine.errors import InputError

if TYPE_CHECKING:
    from heatengine.engine import Engine


def parse_count(text: str | int) -> int:
    """A whole number, which may be written as 1e4."""
    try:
        if float(text).is_integer():
            return int(float(text))
    except ValueError:
        pass
    raise BadParameter(f"{text!r} is not a whole number.")


Seed = Annotated[
    int | None,
    Option(metavar="N", help="Repeat an earlier run. Default: a fresh seed, which is reported."),
]
Threads = Annotated[
    int | None, Option(metavar="N", help="Threads to use. Default: one for each core.")
]
Bins = Annotated[int, Option(metavar="N", parser=parse_count, help="Bins of the density.")]
Scheme = Annotated[
    str,
    Option(
        metavar="NAME",
        help="euler, which is right at temperature jumps, or plain: textbook Euler–Maruyama.",
    ),
]

_PROFILES = "piecewise, linear, exponential, sinusoidal or compensating"
_CONVENTIONS = "ito (a = 1), stratonovich (a = 0.5), anti-ito (a = 0), or any a from 0 to 1"


@dataclass(frozen=True)
class _CommonEngineFlags:
    file: Annotated[
        Path | None,
        Argument(
            metavar="ENGINE.toml",
            help="An engine file; flags override it. Default: piecewise temperature, hot 2, "
            "cold 1, triangular barrier 2, load 0.25, length 1, friction 1, ito.",
        ),
    ] = None
    hot: Annotated[float | None, Option(metavar="T", help="Temperature of the hot bath.")] = None
    cold: Annotated[float | None, Option(metavar="T", help="Temperature of the cold bath.")] = None
    potential: Annotated[
        str | None, Option(metavar="NAME", help="Shape of the potential: triangular or sinusoidal.")
    ] = None
    barrier: Annotated[float | None, Option(metavar="U", help="Height of the potential.")] = None
    load: Annotated[float | None, Option(metavar="F", help="Force against the motion.")] = None
    length: Annotated[float | None, Option(metavar="L", help="Length of one period.")] = None
    friction: Annotated[float | None, Option(metavar="GAMMA", help="Friction coefficient.")] = None

    def _read_file(self) -> Engine | None:
        if self.file is None:
            return None
        from heatengine.io.engine_file import load_engine

        return load_engine(self.file)

    def _overrides(self, others: dict[str, object]) -> dict[str, object]:
        """The flags given, as keys of an engine file.

        Apply them in one call: `--hot 400 --cold 300` need not make sense one flag at a time.
        """
        flags = {
            "temperature.hot": self.hot,
            "temperature.cold": self.cold,
            "potential.shape": self.potential,
            "potential.barrier": self.barrier,
            "load": self.load,
            "length": self.length,
            "friction": self.friction,
            **others,
        }
        return {key: value for key, value in flags.items() if value is not None}

    def _refuse_unused_baths(self, engine: Engine) -> None:
        for flag, value in (("--hot", self.hot), ("--cold", self.cold)):
            if value is None:
                continue
            profile = engine.to_dict()["temperature"]["profile"]
            if profile in ("formula", "table"):
                raise InputError(
                    f"{flag} {value:g} would change nothing, because the temperature is a "
                    f"{profile}. Edit the {profile}, or choose a built-in --profile."
                )


@dataclass(frozen=True)
class EngineFlags(_CommonEngineFlags):
    """An engine file and the flags that override it."""

    profile: Annotated[
        str | None, Option(metavar="NAME", help=f"Temperature profile: {_PROFILES}.")
    ] = None
    convention: Annotated[str | None, Option(metavar="NAME", help=f"{_CONVENTIONS}.")] = None

    def engine(self, *, baths_are_bounds: bool = False) -> Engine:
        """The engine. An optimiser has a use for --hot and --cold even on a formula or table."""
        from heatengine.engine import Engine

        engine = self._read_file() or Engine()
        if not (baths_are_bounds or self.profile):
            self._refuse_unused_baths(engine)
        named: dict[str, object] = {
            "temperature.profile": self.profile,
            "convention": self.convention,
        }
        return engine.override(self._overrides(named))


@dataclass(frozen=True)
class EngineFamilyFlags(_CommonEngineFlags):
    """The same, with --profile and --convention repeatable."""

    profile: Annotated[
        list[str] | None,
        Option(metavar="NAME", help=f"Temperature profile: {_PROFILES}. May be repeated."),
    ] = None
    convention: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"{_CONVENTIONS}. May be repeated.")
    ] = None

    def engines(self) -> list[Engine]:
        """Each profile in each convention. Without a file, a flag left out means all three."""
        from compare.validation.validate import standard_cases

        engine = self._read_file()
        if engine and not self.profile:
            self._refuse_unused_baths(engine)
        return standard_cases(engine, self.profile, self.convention, self._overrides({}))
