"""Standard output and error that survive any encoding, a full disk and a reader that has gone."""

from __future__ import annotations

import errno
import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO

_SYMBOLS = {
    "±": "+/-", "−": "-", "–": "-", "—": "--", "─": "-", "×": "x", "·": "*", "′": "'", "″": "''",
    "²": "^2", "³": "^3", "½": "1/2", "≤": "<=", "≥": ">=", "≈": "~", "≠": "!=", "→": "->",
    "∞": "inf", "∝": "~", "…": "...", "⟨": "<", "⟩": ">", "ẋ": "x'", "ẍ": "x''",
    "━": "=", "╸": "=", "╺": "=",
}  # fmt: skip
_WORDS = {
    "√": "sqrt", "∫": "integral", "∮": "integral", "∂": "d", "Δ": "Delta", "λ": "lambda",
    **{letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεζηθκμνξπρστφχψω"},
}  # fmt: skip
_WORD = re.compile(f"[{''.join(_WORDS)}]")
_READER_HAS_GONE = (errno.EPIPE, errno.EINVAL)  # the second on Windows


def in_ascii(text: str) -> str:
    """The text with our mathematics spelled out: 'A = −∮U′/T dx' is 'A = -integral U'/T dx'."""

    def word(found: re.Match[str]) -> str:
        before, after = text[found.start() - 1 : found.start()], text[found.end() : found.end() + 1]
        spaced = after.isalpha() and after not in _WORDS
        return " " * (before.isalnum() or before in _WORDS) + _WORDS[found[0]] + " " * spaced

    return _WORD.sub(word, text).translate(str.maketrans(_SYMBOLS)).replace("Itô", "Ito")


class SafeStream(io.TextIOBase):
    """Takes any text and never fails, so that a finished run is still stored."""

    encoding = "utf-8"  # or typer and rich would each work round the real one in their own way

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()
        self._encoding = getattr(stream, "encoding", None) or "utf-8"
        self.is_unicode = self._encoding.lower().startswith("utf")
        self.failure: OSError | None = None
        """Why text was lost, unless the reader just stopped reading, as `head` does."""

    @property
    def closed(self) -> bool:
        return self._stream.closed

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()

    def spelled(self, text: str) -> str:
        """The text as it will appear. Letters of a user's own names stay where they can."""
        if not self.is_unicode:
            text = in_ascii(text)
        return text if text.isascii() else "".join(map(self._letter, text))

    def _letter(self, letter: str) -> str:
        if "\udc80" <= letter <= "\udcff":  # a byte of a path that is not text
            return f"\\x{ord(letter) - 0xDC00:x}"
        bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
        escaped = letter.encode(self._encoding, "backslashreplace").decode(self._encoding)
        return letter if escaped == letter else bare or escaped

    def write(self, text: str) -> int:
        if not isinstance(text, str):  # typer writes bytes to learn what kind of stream this is
            raise TypeError("write() takes text")
        try:
            self._stream.write(self.spelled(text))
            self._stream.flush()
        except OSError as error:
            if error.errno not in _READER_HAS_GONE:
                self.failure = error
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self.fileno())  # or Python's last flush would fail too
        return len(text)


@contextmanager
def safe_streams() -> Iterator[SafeStream]:
    """Put both streams behind a `SafeStream`. Yields standard output."""
    with redirect_stdout(SafeStream(sys.stdout)) as out, redirect_stderr(SafeStream(sys.stderr)):
        yield out
