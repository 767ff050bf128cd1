"""Opens text files in whatever encoding and line ends they were saved with."""

import codecs
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from heatengine.errors import InputError

SAMPLE_BYTES = 1 << 16
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "mac_roman"]
_NOT_TEXT = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a workbook or an archive. Save the table as CSV",
    (b"\x1f\x8b", b"\xfd7zXZ"): "compressed. Unpack it first",
    (b"{\\rtf",): "rich text. Save it as plain text",
}


@contextmanager
def open_binary(path: Path, max_bytes: int) -> Iterator[BinaryIO]:
    """The file, seekable even if it is a pipe. Failures to read it become InputError."""
    too_large = InputError(f"{path} is larger than the limit of {max_bytes / 1e6:,.0f} MB.")
    if "\0" in str(path):
        raise InputError(f"The file name {str(path)!r} holds a null character. Check the name.")
    try:
        with path.open("rb") as file:
            stream: BinaryIO = file if path.is_file() else _buffered(file, max_bytes)
            if stream.seek(0, os.SEEK_END) > max_bytes:
                raise too_large
            stream.seek(0)
            yield stream
    except FileNotFoundError:
        hint = "Check the name and the folder."
        if not str(path).isprintable():
            hint = 'In "quotes", TOML reads \\t, \\n and the like as one character: write / for \\.'
        raise InputError(f"{path}: no such file. {hint}") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Name a readable file.") from None


def _buffered(pipe: BinaryIO, max_bytes: int) -> BinaryIO:
    buffer = io.BytesIO()
    while buffer.tell() <= max_bytes and (block := pipe.read(SAMPLE_BYTES)):
        buffer.write(block)
    return buffer


def as_text(file: BinaryIO, path: Path) -> TextIO:
    """The file decoded, with every kind of line end read as a newline."""
    sample = file.read(SAMPLE_BYTES)
    file.seek(0)
    return io.TextIOWrapper(file, _encoding(sample, path), errors="replace")


def _encoding(sample: bytes, path: Path) -> str:
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    for marks, what in _NOT_TEXT.items():
        if sample.startswith(marks):
            raise InputError(f"{path} is {what}.")
    if b"\0" in sample:
        # In UTF-16, every other byte of digits and Latin letters is zero.
        even, odd = sample[::2].count(0), sample[1::2].count(0)
        if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 50:
            return "utf-16-be" if even > odd else "utf-16-le"
        raise InputError(f"{path} is not a text file. Save it as plain text.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return _code_page(sample)
    return "utf-8"


def _code_page(sample: bytes) -> str:
    """A guess that can only garble names and comments: all these pages write numbers alike."""
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    # A few accents cannot tell the Latin pages apart, and the Western one is the most common.
    if best is None or any("cp1252" in match.could_be_from_charset for match in matches):
        return "cp1252"
    return best.encoding
