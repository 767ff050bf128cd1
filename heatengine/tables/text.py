"""Reads columns of numbers from text, as people and spreadsheets save it."""

import csv
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any, BinaryIO, TextIO

import numpy as np

from heatengine.errors import InputError
from heatengine.tables import dialect
from heatengine.tables.columns import Array, Columns, Index
from heatengine.tables.dialect import Dialect
from heatengine.tables.encoding import SAMPLE_BYTES, as_text, decoded, encoding_of

MAX_NUMBERS = 400_000_000

_HEAD_LINES = 1000
_CHUNK_CHARACTERS = 1 << 18
_MAX_LINE = 1 << 24


class Source:
    """An open file, with its first bytes in `start` and, if it is text, decoded in `opening`."""

    def __init__(
        self, path: Path, file: BinaryIO, max_rows: int, words: Sequence[str], paths: bool
    ) -> None:
        self.path, self.file, self.max_rows, self.words = path, file, max_rows, words
        self.wants_paths = paths
        self.start, self.opening = file.read(SAMPLE_BYTES), ""
        file.seek(0)
        with suppress(InputError):
            self.opening = decoded(self.start, self.encoding).replace("\xa0", " ")

    @cached_property
    def encoding(self) -> str:
        """An InputError says what the file is instead, if it is not text."""
        return encoding_of(self.start, self.path, self.words)


def not_one_dimensional(source: Source, dimensions: int) -> InputError:
    return InputError(
        f"{source.path} holds a {dimensions}-D surface, but an engine has one coordinate. "
        "Project the surface onto that coordinate, or cut it along it, and save the profile."
    )


def require_paths(source: Source, what: str) -> None:
    if not source.wants_paths:
        raise InputError(
            f"{source.path} is {what}, which holds trajectories. Give it to `check` with --data. "
            "A landscape needs a table of values along x."
        )


def read_text(source: Source, skip: re.Pattern[str] | None = None) -> Columns:
    """The table in a text file of any dialect, less the lines that `skip` matches."""
    try:
        with as_text(source.file, source.encoding) as stream:
            return _read_text(_chunks(stream, source.path, skip), source.path, source.max_rows)
    except csv.Error as error:
        raise InputError(f"{source.path} is not a table: {error}. Check its quotes.") from None


def _chunks(stream: TextIO, path: Path, skip: re.Pattern[str] | None) -> Iterator[list[str]]:
    while text := stream.read(_CHUNK_CHARACTERS):
        rest = stream.readline(_MAX_LINE)
        if len(rest) == _MAX_LINE:
            raise InputError(f"{path} has a line of over {_MAX_LINE:,} characters. Is it a table?")
        text = (text + rest).removesuffix("\n")
        yield (skip.sub("", text) if skip else text).split("\n")


def _read_text(chunks: Iterator[list[str]], path: Path, max_rows: int) -> Columns:
    opening: list[str] = []
    head: list[dialect.Line] = []
    for chunk in chunks:
        numbered = enumerate(chunk, len(opening) + 1)
        head += [(line, text) for line, text in numbered if dialect.has_content(text)]
        opening += chunk
        if len(head) >= 10:
            break
    form = dialect.detect(head[:_HEAD_LINES])
    if form is None:
        seen = f" Line {head[-1][0]} is {head[-1][1][:60]!r}." if head else ""
        raise InputError(f"{path} has no rows of numbers.{seen} Give columns of plain numbers.")
    _refuse_ambiguous_commas(form, path)
    most_rows = min(max_rows, MAX_NUMBERS // form.width)
    blocks, lines, line, rows = [], [], form.first_line, 0
    for chunk in chain([opening[line - 1 :]], chunks):
        block, numbers = _parse_chunk(chunk, line, form, path)
        blocks.append(block)
        lines.append(numbers)
        line, rows = line + len(chunk), rows + len(block)
        if rows > most_rows:
            raise InputError(f"{path} has more than {most_rows:,} rows, the limit. Thin it out.")
    comments = tuple(filter(dialect.is_comment, opening[: form.first_line - 1]))
    names = form.header or _names_in_comments(comments, form)
    table = Columns(np.concatenate(blocks), names, np.concatenate(lines), comments, form.text)
    return replace(table, notes=tuple(_numbers_above(head, form, table)))


def _numbers_above(head: list[dialect.Line], form: Dialect, table: Columns) -> Iterator[str]:
    """A note on any line above the data that could be taken for one of them."""
    above = [(line, text) for line, text in head if line < form.first_line]
    rows = [line for line, text in above if dialect.is_all_numbers(text)]
    named_by_number = any(dialect.number(name) is not None for name in form.header)
    if named_by_number and not table.has_known_name():
        yield f"Line {above[-1][0]}, {above[-1][1].strip()[:40]!r}, is taken to name the columns."
    elif rows:
        yield (
            f"The table is taken to start at line {form.first_line}, and the numbers above it, "
            f"from line {rows[0]} on, to be a preamble."
        )


def _refuse_ambiguous_commas(form: Dialect, path: Path) -> None:
    if form.header and len(form.header) != form.width:
        raise InputError(
            f"{path}, line {form.first_line}: {form.width} cells stand under "
            f"{len(form.header)} names. If commas mark both decimals and columns, save the "
            "table with semicolons or with decimal points."
        )
    grouped = (re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", cell) for _, cell in form.comma_cells)
    if form.comma_cells and form.delimiter != ";" and all(grouped):
        line, cell = form.comma_cells[0]
        raise InputError(
            f"{path}, line {line}: the comma in {cell!r} may mark decimals or thousands. "
            "Save the table with decimal points and no thousands separators."
        )


def _names_in_comments(comments: tuple[str, ...], form: Dialect) -> tuple[str, ...]:
    if not comments or comments[-1].startswith(("@", "#!")):
        return ()
    return dialect.names_in(comments[-1].lstrip("#%!/ "), form.delimiter, form.width)


def _parse_chunk(chunk: list[str], first: int, form: Dialect, path: Path) -> tuple[Array, Index]:
    numbers = np.arange(first, first + len(chunk))
    block = _parse_clean(chunk, form)
    if block is None:
        kept = [dialect.has_content(text) for text in chunk]
        chunk, numbers = [t for t, keep in zip(chunk, kept, strict=True) if keep], numbers[kept]
        block = _parse_clean(chunk, form)
    if block is None:
        numbered = zip(numbers.tolist(), chunk, strict=True)
        rows = [_parse_row(text, form, path, line) for line, text in numbered]
        block = np.array(rows).reshape(-1, form.width)
    return block, numbers


def _parse_clean(chunk: list[str], form: Dialect) -> Array | None:
    """The fast path, for lines that have a plain number wherever one belongs."""
    if form.comma_cells:
        text = "\n".join(chunk)
        if "." in text or form.delimiter == ",":
            return None
        chunk = text.replace(",", ".").split("\n")
    with suppress(ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # loadtxt warns of a chunk that is all blank.
        words: Any = {column: lambda _: np.nan for column in form.text}
        if words and not all(map(dialect.has_content, chunk)):
            return None
        block = np.loadtxt(
            chunk, delimiter=form.delimiter, comments=None, converters=words or None, ndmin=2
        )
        if block.shape == (len(chunk), form.width):
            return block
    return None


def _parse_row(text: str, form: Dialect, path: Path, line: int) -> list[float]:
    cells = dialect.split(text, form.delimiter)
    # After a tab or a semicolon, spreadsheets may leave out the empty cells that end a row.
    short = len(cells) <= max(*form.numeric, *form.text, 0) and form.delimiter not in ("\t", ";")
    if short or any(cells[form.width :]):
        raise InputError(
            f"{path}, line {line}: {text.strip()[:60]!r} has {len(cells)} cell(s), but other rows "
            f"have {form.width}. Correct the line, or put # before it if it is not data."
        )
    row = [np.nan] * form.width
    for column, cell in enumerate(cells[: form.width]):
        if column in form.text or dialect.is_missing(cell):
            continue
        value = dialect.number(cell)
        if value is None:
            raise InputError(
                f"{path}, line {line}: {cell[:40]!r} in column {column + 1} is not a number. "
                "Write it without units or thousands separators, or put # before the line."
            )
        if ("." if form.comma_cells else ",") in cell:
            raise InputError(
                f"{path}, line {line}: the table mixes points and commas in numbers, as in "
                f"{cell!r}. Use one decimal mark throughout, and no thousands separators."
            )
        row[column] = value
    return row
