"""Reads a TOML file as editors save it, and says what is wrong with one that does not parse."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from heatengine import conventions
from heatengine.errors import InputError
from heatengine.shapes import expression
from heatengine.tables.encoding import (
    SAMPLE_BYTES,
    decoded,
    encoding_of,
    encodings,
    has_word,
    open_binary,
)

MAX_BYTES = 128_000_000


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """A TOML document in any common encoding, with any line ends.

    A few letters do not show their code page, so it is the one in which they make most sense.
    """
    path = Path(path)
    with open_binary(path, MAX_BYTES) as file:
        content = file.read()
    documents, errors = [], []
    for encoding in encodings(content, path):
        try:
            documents.append(_parse(decoded(content, encoding), path))
        except InputError as error:
            errors.append(error)
    if not documents:
        raise errors[0]
    if len(documents) == 1:
        return documents[0]
    return max(documents, key=lambda document: _sense(list(texts_in(document)), path.parent))


def texts_in(value: object) -> Iterator[str]:
    """Every text among the values of a document."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts_in(item)


def _sense(texts: list[str], folder: Path) -> int:
    """How many of these name a file, a column of such a file or a convention, or are a formula."""
    paths = {text: folder / text.replace("\\", "/") for text in texts}
    files = {text: path for text, path in paths.items() if os.path.isfile(path)}
    meaningful = set(files)
    for text in (text for text in texts if not text.isascii()):
        with suppress(InputError):
            conventions.parse(text)
            meaningful.add(text)
        with suppress(InputError):
            if "".join(expression.parse(text).names()).isascii():
                meaningful.add(text)
        if any(_holds(path, text) for path in files.values()):
            meaningful.add(text)
    return len(meaningful)


def _holds(path: Path, word: str) -> bool:
    with suppress(OSError, InputError), path.open("rb") as file:
        start = file.read(SAMPLE_BYTES)
        return has_word(decoded(start, encoding_of(start, path, [word])), word)
    return False


def _parse(text: str, path: Path) -> dict[str, Any]:
    text = text.replace("\xa0", " ").replace("\ufeff", "").rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} nests brackets too deeply. Is it the right file?") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from None


def _hint(text: str, message: str) -> str:
    found = re.search(r"at line (\d+)", message)
    lines = text.split("\n")
    line = lines[int(found[1]) - 1 if found else -1].strip()
    hints = {
        r"[“”‘’„]": 'Use straight quotes, as in "ito".',
        r"=\s*[−–]": "Use a plain hyphen for the minus sign.",
        r"=\s*-?\d+,\d": "Use a decimal point, not a comma.",
        r'=\s*"[^"]*\\': "Write a path with forward slashes, or in single quotes.",
        r"=\s*-?(\.\d|\d+\.(?!\d))": "Put a digit on each side of the decimal point.",
        r"=\s*[^\W\d]": 'Put text in quotes, as in convention = "ito".',
    }
    hint = next((hint for pattern, hint in hints.items() if re.search(pattern, line)), None)
    if "overwrite" in message or "twice" in message:
        hint = "Give each key and each [section] once."
    return f" The line is {line[:80]!r}. {hint or 'Write each setting as key = value.'}"
