"""What every result can do: become JSON, a DataFrame, or a summary for people to read."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from textwrap import fill, shorten
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    import pandas as pd

Progress = Callable[[float, str], None]
"""Called with the fraction done, from 0 to 1, and a few words on the work at hand."""


def in_words(name: str) -> str:
    """A key or an objective as it stands in a sentence, such as 'Shannon entropy'."""
    return name.replace("_", " ").replace("-", " ").replace("shannon", "Shannon")


@dataclass(frozen=True)
class TextTable:
    """A table of formatted text that fits 80 columns.

    Attributes:
        title: The line above it, which may be empty.
        columns: The heading of each column.
        rows: The cells of each row.
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Summary:
    """A result in words and tables. The terminal, the report and notebooks all show this.

    Attributes:
        headline: The outcome in one line.
        grids: The tables.
        notes: The sentences under them.
    """

    headline: str
    grids: Sequence[TextTable] = ()
    notes: Sequence[str] = ()

    def __str__(self) -> str:
        parts = [self.headline]
        for grid in self.grids:
            rows = [grid.columns, *grid.rows]
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
            parts.append("\n".join([grid.title, *lines]))
        return "\n\n".join([*parts, *(fill(note, 80) for note in self.notes)])

    def to_html(self) -> str:
        """A fragment of HTML, as a notebook shows it."""
        parts = [f"<p><strong>{escape(self.headline)}</strong></p>"]
        for grid in self.grids:
            head = "".join(f"<th>{escape(name)}</th>" for name in grid.columns)
            body = "".join(
                "<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>"
                for row in grid.rows
            )
            parts.append(
                f"<table><caption>{escape(grid.title)}</caption><tr>{head}</tr>{body}</table>"
            )
        parts.extend(f"<p>{escape(note)}</p>" for note in self.notes)
        return "\n".join(parts)


class Result(ABC):
    """The base of every result. Subclasses are frozen dataclasses that state their `kind`."""

    kind: ClassVar[str]
    """What `result.json` calls this result, and what chooses its picture. It never changes."""

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls.kind = kind
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]  # or dataclass writes its own

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints, in plain Python types."""

    @abstractmethod
    def records(self) -> list[dict[str, Any]]:
        """Flat rows of numbers and text: the content of the CSV."""

    @abstractmethod
    def summary(self) -> Summary:
        """The result for people to read."""

    def inputs(self) -> dict[str, dict[str, Any]]:
        """By title, any TOML file besides its own engine's that is needed to repeat the result."""
        return {}

    def to_frame(self) -> pd.DataFrame:
        """The rows of `records` as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.records())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {shorten(self.summary().headline, 160)}>"

    def __str__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary().to_html()
