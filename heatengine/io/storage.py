"""Stores results: whole files or none, as strict JSON or as CSV that is safe in a spreadsheet."""

import csv
import io
import json
import math
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from heatengine.errors import InputError


def write_atomic(path: str | os.PathLike[str], content: bytes | str) -> Path:
    """Replace the file in one step, making its folder if need be. Text is written as UTF-8."""
    with replacing(path) as file:
        file.write(valid_text(content).encode() if isinstance(content, str) else content)
    return Path(path)


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file to write to, which takes the place of this one only if the block ends well."""
    # Following links keeps a link a link, and the draft on the same file system as its target.
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        if Path(path).exists() and not Path(path).is_file():
            # A device or a pipe must be written to, never replaced.
            with Path(path).open("wb") as device:
                yield device
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Choose another place for the output."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def valid_text(text: str) -> str:
    r"""The text with each byte of a path that is not UTF-8 written out, as in caf\xe9."""
    return re.sub("[\udc80-\udcff]", lambda byte: f"\\x{ord(byte[0]) - 0xDC00:x}", text)


def require_writable(folder: Path) -> None:
    """Refuse a folder that could not be made or written to. Leaves nothing behind."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, but the output is a folder. Choose another.")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to: {error.strerror}. Choose another output folder."
        ) from None


def read_stored(path: Path, newest: int, keys: Iterable[str], remedy: str) -> dict[str, Any]:
    """A stored JSON object that has these keys, and a `format_version` up to the newest."""
    try:
        stored = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. {remedy}") from None
    except ValueError as error:
        raise InputError(f"{path} is not JSON: {error}. {remedy}") from None
    if not isinstance(stored, dict) or not isinstance(found := stored.get("format_version"), int):
        raise InputError(f"{path} has no format_version. {remedy}")
    if found > newest:
        raise InputError(
            f"{path} has format_version {found}, but this release reads up to {newest}. "
            "Upgrade thermoratchet."
        )
    if missing := [key for key in keys if key not in stored]:
        raise InputError(f"{path} has no {missing[0]}. {remedy}")
    return stored


def json_text(document: Any) -> str:
    """JSON that any parser takes: NumPy values become plain ones, and inf and nan become null."""
    return json.dumps(_plain(document), indent=2, allow_nan=False) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return valid_text(os.fspath(value)) if isinstance(value, str | os.PathLike) else value


def csv_text(records: Iterable[Mapping[str, Any]]) -> str:
    """One row a record, under every key that occurs. Floats keep all their digits."""
    rows = list(records)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(key)) for key in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    # A spreadsheet would run such text as a formula.
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return value.item() if isinstance(value, np.generic) else value
