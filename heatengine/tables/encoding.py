"""Opens text files in whatever encoding and line ends they were saved with."""

import codecs
import io
import os
import re
from collections.abc import Iterator, Sequence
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
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "cp1258", "mac_roman")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "gbk", "cp932", "cp949", "cp950", "cp1255", "cp1256", "cp874")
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


def as_text(file: BinaryIO, encoding: str) -> TextIO:
    """The file decoded, with every kind of line end read as a newline."""
    return io.TextIOWrapper(file, encoding, errors="replace")


def decoded(content: bytes, encoding: str) -> str:
    return as_text(io.BytesIO(content), encoding).read()


def encoding_of(sample: bytes, path: Path, words: Sequence[str] = ()) -> str:
    """The likeliest encoding in which the start of a file holds most of these words."""
    foreign = [word for word in words if not word.isascii()]
    return max(
        encodings(sample, path),
        key=lambda name: sum(has_word(decoded(sample, name), word) for word in foreign),
    )


def has_word(text: str, word: str) -> bool:
    return re.search(rf"(?<!\w){re.escape(word)}(?!\w)", text, re.IGNORECASE) is not None


def if_garbled(*texts: str) -> str:
    """What to add to a message that quotes these from a file."""
    if all(text.isascii() for text in texts):
        return ""
    return " If a name looks garbled, the file's encoding is unsure: save it as UTF-8."


def encodings(sample: bytes, path: Path) -> list[str]:
    """Those that a file which starts so may be in, the likeliest first."""
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return [encoding]
    for marks, what in _NOT_TEXT.items():
        if sample.startswith(marks):
            raise InputError(f"{path} is {what}.")
    if b"\0" in sample:
        # In UTF-16, every other byte of digits and Latin letters is zero.
        even, odd = sample[::2].count(0), sample[1::2].count(0)
        if max(even, odd) > len(sample) / 4 and min(even, odd) < len(sample) / 50:
            return ["utf-16-be" if even > odd else "utf-16-le"]
        raise InputError(f"{path} is not a text file. Save it as plain text.")
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        return list(dict.fromkeys([_code_page(sample), *_LATIN, *_OTHER_SCRIPTS]))
    return ["utf-8"]


def _code_page(sample: bytes) -> str:
    """A guess that can only garble names and comments: all these pages write numbers alike."""
    from charset_normalizer import from_bytes

    # Accents stand alone among plain letters, and are too few to tell the Latin pages apart.
    if not re.search(rb"[\x80-\xff]{3}|([\x80-\xff].){3}", sample):
        return _LATIN[0]
    best = from_bytes(sample, cp_isolation=[*_LATIN, *_OTHER_SCRIPTS]).best()
    return best.encoding if best else _LATIN[0]
