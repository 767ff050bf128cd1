"""One self-contained page about a result, to send to a colleague."""

from base64 import b64encode
from importlib.resources import files
from typing import Any

import jinja2
import tomli_w

from heatengine.engine import Engine
from heatengine.results import Result

_LONGEST_FILE = 200_000  # characters; a longer table would swamp the page


def render_report(result: Result, stored: dict[str, Any], pictures: dict[str, bytes]) -> str:
    """The page, from the content of result.json and the PNG files by name."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files("thermoratchet").joinpath("report.html.jinja").read_text(encoding="utf-8")
    # An optimum is not random, but its confirmation by simulation is.
    seed = stored.get("seed", (stored.get("validation") or {}).get("seed"))
    command = stored["command"]
    if command and seed is not None and "--seed" not in command:
        command += f" --seed {seed}"
    engines = [getattr(case, "engine", None) for case in getattr(result, "cases", None) or [result]]
    known = [engine for engine in engines if engine] or [Engine()]
    return environment.from_string(template).render(
        kind=result.kind.replace("-", " "),
        verdict=stored.get("verdict"),
        summary=result.summary(),
        engines=[(engine, _toml(engine.to_dict())) for engine in engines if engine],
        models={"inertial" if engine.mass else "overdamped" for engine in known},
        spaces=sorted({"between walls" if engine.has_walls else "on a ring" for engine in known}),
        friction_varies=any(engine.friction_varies for engine in known),
        inputs={title: _toml(document) for title, document in result.inputs().items()},
        pictures={name: (b64encode(png).decode(), _width(png)) for name, png in pictures.items()},
        command=command,
        seed=seed,
        versions=stored["versions"],
    )


def _width(png: bytes) -> int:
    """The width on the page, at which a picture's lettering is about the size of the text."""
    return round(0.4 * int.from_bytes(png[16:20], "big"))


def _toml(document: dict[str, Any]) -> str:
    text = tomli_w.dumps(document)
    return text if len(text) <= _LONGEST_FILE else "# Too long to show: see result.json."
