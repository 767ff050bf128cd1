"""The options that several commands share, each declared once."""

from __future__ import annotations

from dataclasses import make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from heatengine.errors import InputError
from heatengine.fields import FIELDS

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

EngineFile = Annotated[
    Path | None,
    Argument(
        metavar="ENGINE.toml",
        help="An engine file; flags override it. Default: piecewise temperature, hot 2, "
        "cold 1, triangular barrier 2, load 0.25, length 1, friction 1, ito.",
    ),
]

_FLAGS = {
    f"{name}.{flag.key}" if flag.key else name: flag
    for name, field in FIELDS.items()
    for flag in field.flags
}


def _declared_flags(*repeatable: str) -> Any:
    """A dataclass with the engine file and every flag that the engine's fields declare."""
    options: list[tuple[str, Any, Any]] = [("file", EngineFile, None)]
    for flag in _FLAGS.values():
        kind: Any = str if flag.metavar == "NAME" else float
        text = flag.help
        if flag.name in repeatable:
            kind, text = list[kind], f"{text} May be repeated."
        option = Option(metavar=flag.metavar, help=text)
        options.append((flag.name, Annotated[kind | None, option], None))
    return make_dataclass("Flags", options)


_SingleFlags: Any = _declared_flags()
_RepeatableFlags: Any = _declared_flags("profile", "convention")


class _EngineSource:
    def changes(self) -> dict[str, Any]:
        """The flags given, as keys of an engine file.

        Apply them in one call: `--hot 400 --cold 300` need not make sense one flag at a time.
        """
        given = {key: getattr(self, flag.name) for key, flag in _FLAGS.items()}
        return {key: value for key, value in given.items() if value is not None}

    def _read_file(self, baths_are_bounds: bool = False) -> Engine | None:
        if (file := vars(self)["file"]) is None:
            return None
        from heatengine.io.engine_file import load_engine

        engine, changes = load_engine(file), self.changes()
        profile = changes.get("temperature.profile") or engine.temperature.name
        for bath in ("hot", "cold") if profile in ("formula", "table") else ():
            if f"temperature.{bath}" in changes and not baths_are_bounds:
                raise InputError(
                    f"--{bath} {changes[f'temperature.{bath}']:g} would change nothing, because "
                    f"the temperature is a {profile}. Edit the {profile}, or choose a built-in "
                    "--profile."
                )
        return engine


class EngineFlags(_EngineSource, _SingleFlags):
    """An engine file and the flags that override it."""

    def engine(self, *, baths_are_bounds: bool = False) -> Engine:
        """The engine. An optimiser has a use for --hot and --cold even on a formula or table."""
        from heatengine.engine import Engine

        return (self._read_file(baths_are_bounds) or Engine()).override(self.changes())


class EngineFamilyFlags(_EngineSource, _RepeatableFlags):
    """The same, with --profile and --convention repeatable."""

    def engines(self) -> list[Engine]:
        """Each profile in each convention. Without a file, a flag left out means all three."""
        from compare.validation.validate import standard_cases

        changes = self.changes()
        profiles, named = changes.pop("temperature.profile", None), changes.pop("convention", None)
        return standard_cases(self._read_file(), profiles, named, changes)
