"""The options that several commands share, each declared once."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from contextlib import suppress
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
    str | None,
    Option(
        metavar="NAME",
        help="euler, the default, which is right at temperature jumps, or plain: textbook "
        "Euler–Maruyama. With a mass it is baoab.",
    ),
]

EngineFile = Annotated[
    Path | None,
    Argument(
        metavar="ENGINE.toml",
        help="An engine file; flags override it. Default: piecewise temperature, hot 2, "
        "cold 1, triangular barrier 2, load 0.25, length 1, friction 1, on a ring, physical (Itô).",
    ),
]

Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Any key of the engine file, as in temperature.switch=0.3 or parameters.phase=1. "
        "May be repeated.",
    ),
]


def parse_settings(
    given: list[str] | None, known: Callable[[str], str] | None = None
) -> dict[str, Any]:
    """The values of --set by dotted key. The name of a table starts from the working directory.

    `known` spells and checks each key, for a command that has more keys than the engine's.
    """
    from heatengine.overrides import known_key

    settings: dict[str, Any] = {}
    for setting in given or ():
        spelling, _, text = (part.strip() for part in setting.partition("="))
        if not text:
            raise InputError(f"--set has {setting!r}, but it takes KEY=VALUE, as in load=0.")
        if (key := (known or known_key)(spelling)) in settings:
            raise InputError(f"--set gives {key} twice. Keep one.")
        section, _, name = key.rpartition(".")
        is_text = section != "parameters" and name in ("formula", "file")
        settings[key] = text.strip("\"'") if is_text else _value(text)
        if is_text and name == "file":
            settings[key] = str(Path(settings[key]).absolute())
    return settings


def _value(text: str) -> Any:
    """A number, anything else that TOML can read, or else the text itself."""
    for parse in (int, float, lambda text: tomllib.loads(f"value = {text}")["value"]):
        with suppress(ValueError, RecursionError):
            return parse(text)
    return text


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
    return make_dataclass("Flags", [*options, ("settings", Set, None)])


_SingleFlags: Any = _declared_flags()
_RepeatableFlags: Any = _declared_flags("profile", "convention")


class _EngineSource:
    def changes(self) -> dict[str, Any]:
        """The flags given, as keys of an engine file.

        Apply them in one call: `--hot 400 --cold 300` need not make sense one flag at a time.
        """
        given = {key: getattr(self, flag.name) for key, flag in _FLAGS.items()}
        changes = {key: value for key, value in given.items() if value is not None}
        settings = parse_settings(vars(self)["settings"])
        for key in changes.keys() & settings.keys():
            flag = _FLAGS[key].name.replace("_", "-")
            raise InputError(f"--{flag} and --set both give {key}. Keep one.")
        return changes | settings

    def _read_file(self, changes: dict[str, Any]) -> Engine | None:
        if (file := vars(self)["file"]) is None:
            return None
        from heatengine.io.engine_file import engine_from_file

        return engine_from_file(file, coming=changes)


def _refuse_idle(changes: dict[str, Any], engines: list[Engine], baths_are_bounds: bool) -> None:
    """Refuse a number for a shape if none of the engines' shapes has a use for it."""
    from heatengine.overrides import BUILT_IN

    for key in changes:
        section, _, name = key.rpartition(".")
        owners = [kind for kind, shape in BUILT_IN.get(section, {}).items() if hasattr(shape, name)]
        if not owners or name == "barrier" or (baths_are_bounds and name in ("hot", "cold")):
            continue
        kinds = dict.fromkeys(getattr(engine, section).name for engine in engines)
        if not kinds.keys() & owners:
            given = f"--{_FLAGS[key].name} " if key in _FLAGS else f"--set {key}="
            used = " or ".join(kind if kind in BUILT_IN[section] else f"a {kind}" for kind in kinds)
            raise InputError(
                f"{given}{changes[key]:g} would change nothing, because the {section} is {used}. "
                f"Leave it out, or choose a built-in shape that uses it: {', '.join(owners)}."
            )


class EngineFlags(_EngineSource, _SingleFlags):
    """An engine file and the flags that override it."""

    def engine(self, *, baths_are_bounds: bool = False) -> Engine:
        """The engine. An optimiser has a use for --hot and --cold even on a formula or table."""
        from heatengine.engine import Engine

        changes = self.changes()
        engine = (self._read_file(changes) or Engine()).override(changes)
        _refuse_idle(changes, [engine], baths_are_bounds)
        return engine


class EngineFamilyFlags(_EngineSource, _RepeatableFlags):
    """The same, with --profile and --convention repeatable."""

    def engines(self) -> list[Engine]:
        """Each profile in each convention. Without a file, a flag left out means all three."""
        from compare.validation.validate import standard_cases
        from heatengine.shapes.sections import implied_kind

        changes = self.changes()
        profiles, named = (
            _as_list(changes.pop(key, None)) for key in ("temperature.profile", "convention")
        )
        temperature = [key.removeprefix("temperature.") for key in changes]
        if not profiles and (kind := implied_kind(temperature)):
            profiles = [kind]
        engines = standard_cases(self._read_file(changes), profiles, named, changes)
        _refuse_idle(changes, engines, baths_are_bounds=False)
        return engines


def _as_list(value: Any) -> list[Any] | None:
    return value if isinstance(value, list | None) else [value]
