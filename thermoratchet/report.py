"""One self-contained page about a result, to send to a colleague."""

from __future__ import annotations

from base64 import b64encode
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import jinja2
import tomli_w

if TYPE_CHECKING:
    from heatengine.engine import Engine
    from heatengine.results import Result
    from thermoratchet.stored import StoredResult

_LONGEST_FILE = 200_000  # characters; a longer table would swamp the page


def render_report(result: Result, stored: StoredResult, pictures: dict[str, bytes]) -> str:
    """The page. The pictures are PNG files by name."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = files("thermoratchet").joinpath("report.html.jinja").read_text(encoding="utf-8")
    # An optimum is not random, but its confirmation by simulation is.
    seed = stored.data.get("seed", (stored.data.get("validation") or {}).get("seed"))
    command = stored.command
    if command and seed is not None and "--seed" not in command:
        command += f" --seed {seed}"
    return environment.from_string(template).render(
        kind=stored.kind.replace("-", " "),
        verdict=stored.data.get("verdict"),
        summary=result.summary(),
        engines=[(engine, _toml(engine.to_dict())) for engine in _engines(result)],
        inputs={title: _toml(document) for title, document in result.inputs().items()},
        pictures={name: b64encode(png).decode() for name, png in pictures.items()},
        command=command,
        seed=seed,
        versions=stored.versions,
    )


def _engines(result: Result) -> list[Engine]:
    holders = getattr(result, "cases", None) or [result]
    return [engine for holder in holders if (engine := getattr(holder, "engine", None))]


def _toml(document: dict[str, Any]) -> str:
    text = tomli_w.dumps(document)
    return text if len(text) <= _LONGEST_FILE else "# Too long to show: see result.json."
