"""Works out from its first lines how a text table is written."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

# Spreadsheet error values such as #N/A are cells, not comments.
_HASH = r"#(?!N/A|NV\b|[A-Z]+(/0)?[!?])"
_COMMENT = re.compile(rf'\s*"?({_HASH}|[%@!&]|//|```)')
_TRAILING_COMMENT = re.compile(rf"(?<=[\d.])\s*({_HASH}|[%!]\s*[^\W\d]).*")
_BLANK = re.compile(r'[\s,;|"\x1a]*$')
_NUMBER = re.compile(
    r"([+-]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+))(?:`[\d.]*)?(?:(?:[ed]|\*\^)([+-]?\d+))?"
    r"|[+-]?(?:inf|infinity|nan)",
    re.IGNORECASE | re.ASCII,
)
_MINUS = re.compile(r"[\u2010-\u2015\u2212\ufe63\uff0d](?=[\d.,])")
_MISTYPED = re.compile(r"[Oo]|(?=.*\d)[-+\d.,OoIl]+|(\w\s*=)?\W*[\d.,]*\d\W*(?<!/)\w{0,3}\W*")
_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}
_UNIT = re.compile(r"[(\[].*[)\]]|[mcnuµμp]?[ms]|Å|K|°C|eV|k?J(/mol)?|kcal/mol|rad|deg|-")

Line = tuple[int, str]


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def has_content(line: str) -> bool:
    return not (_BLANK.match(line) or _COMMENT.match(line))


@lru_cache(1 << 16)  # detection looks at each cell several times
def number(cell: str) -> float | None:
    """The number in a cell, with a decimal point or comma and any kind of exponent."""
    found = _NUMBER.fullmatch(cell)
    if found is None:
        return None
    return float(f"{found[1].replace(',', '.')}e{found[2] or 0}" if found[1] else cell)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_all_numbers(line: str) -> bool:
    """Whether the line holds two numbers or more and nothing else, whatever parts them."""
    cells = re.findall(r'[^\s,;|"]+', _MINUS.sub("-", line))
    return len(cells) > 1 and all(number(cell) is not None for cell in cells)


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line. A delimiter of None means any run of spaces and tabs."""
    line = _MINUS.sub("-", line).replace("\ufeff", "").rstrip("\n\x1a")
    line = _TRAILING_COMMENT.sub("", line)
    if '"' not in line:
        cells = line.split(delimiter)
    else:
        spaced = line if delimiter else " ".join(line.split())
        cells = next(csv.reader([spaced], delimiter=delimiter or " ", skipinitialspace=True))
    return [cell.strip() for cell in cells]


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    width: int
    """Columns up to the last that holds anything or has a name."""
    numeric: tuple[int, ...]
    text: dict[int, str]
    """A sample cell of each column that holds no numbers."""
    comma_cells: tuple[Line, ...]
    """Numbers written with a comma, and their lines."""
    first_line: int
    header: tuple[str, ...]


def detect(head: Sequence[Line]) -> Dialect | None:
    """The dialect of these numbered lines, which are neither blank nor comments."""
    delimiter = _delimiter([line for _, line in head])
    rows = [split(line, delimiter) for _, line in head]
    counts = [sum(number(cell) is not None for cell in row) for row in rows]
    if not any(counts):
        return None
    needed = 2 if 2 * sum(count >= 2 for count in counts) >= sum(map(bool, counts)) else 1
    body = [row for row, count in zip(rows, counts, strict=True) if count >= needed]
    # The length of row that holds the most numbers, since a preamble may have more rows.
    lengths = Counter(len(row) for row in body for cell in row if number(cell) is not None)
    usual = lengths.most_common(1)[0][0]
    body = [row for row in body if len(row) == usual]
    filled = {i: [row[i] for row in body if not is_missing(row[i])] for i in range(usual)}
    filled = {i: cells for i, cells in filled.items() if cells}
    numeric = tuple(i for i in filled if any(number(cell) is not None for cell in filled[i]))
    width = max(filled) + 1
    start = _first_row(rows, numeric, width, usual)
    above = [line for _, line in head[:start]]
    if start and len(names := rows[start - 1]) == usual and all(names[i] for i in numeric[1:]):
        width = max([width, *(i + 1 for i, name in enumerate(names) if name)])
    return Dialect(
        delimiter,
        width,
        numeric,
        text={i: cells[0] for i, cells in filled.items() if i not in numeric},
        comma_cells=tuple(
            (line, cell)
            for (line, _), row in zip(head[start:], rows[start:], strict=True)
            for cell in row
            if "," in cell and number(cell) is not None
        ),
        first_line=head[start][0],
        header=_header(above, delimiter, width, numeric, _is_numbered(rows[start:])),
    )


def _delimiter(lines: Sequence[str]) -> str | None:
    def score(delimiter: str | None) -> tuple[float, int]:
        """How purely the lines split into numbers, then how evenly."""
        purity, widths = 0.0, Counter[int]()
        for line in lines:
            cells = split(line, delimiter)
            numbers = sum(number(cell) is not None for cell in cells)
            if numbers:
                weight = 1 if numbers > 1 else 0.2 if len(cells) > 1 else 0.1
                purity += weight * numbers / sum(map(bool, cells))
                widths[len(cells)] += 1
        return round(purity, 6), -len(widths)

    if lines[1:] and all(re.search(r'\d"?;\s*"?[-+\d]', line) for line in lines[1:][-5:]):
        return ";"  # however odd the numbers between them are
    present = [mark for mark in ";\t,|" if any(mark in line for line in lines)]
    return max([*present, None], key=score)


def _first_row(rows: Sequence[list[str]], numeric: Sequence[int], width: int, usual: int) -> int:
    """Where the data start. A damaged first row counts as data, so that it is not lost."""

    def starts_with_number(row: list[str]) -> bool:
        return len(row) > numeric[0] and number(row[numeric[0]]) is not None

    def is_whole(row: list[str]) -> bool:
        return len(row) >= width and all(number(row[i]) is not None for i in numeric)

    def is_damaged(index: int) -> bool:
        row = rows[index]
        others = [cell for cell in row if number(cell) is None]
        if starts_with_number(row):
            return len(row) == width or all(is_missing(c) or _UNIT.fullmatch(c) for c in others)
        if len(row) != width or width == 1:
            return is_all_numbers(" ".join(row))  # with another delimiter
        cells = [row[i] for i in numeric]
        if any(number(cell) is None for cell in cells[1:]) or len(cells) == 1:
            return all(_MISTYPED.fullmatch(cell) for cell in cells)
        # Only x is bad. A name starts with a letter, and has no full header above it.
        above = rows[index - 1] if index else []
        named = len(above) == width and all(cell and number(cell) is None for cell in above)
        is_name = cells[0][:1].isalpha() and not is_missing(cells[0])
        is_index = not cells[0] and (width > 2 or cells[1] == "0")
        return named or bool(_MISTYPED.fullmatch(cells[0])) or not (is_name or is_index)

    # A preamble may have longer rows too. A line of words parts it from the table.
    first = next((i for i, row in enumerate(rows) if len(row) == usual and is_whole(row)), 0)
    words = [i for i in range(first) if all(number(cell) is None for cell in rows[i])]
    below = range(max(words, default=0), len(rows))
    start = next((i for i in below if is_whole(rows[i])), len(rows) - 1)
    if _is_default_header(rows[start:]):
        return start + 1
    while start and is_damaged(start - 1):
        start -= 1
    return start


def _is_default_header(rows: Sequence[list[str]]) -> bool:
    """pandas heads unnamed columns 0, 1, 2. As data, x = 0 would then come twice."""
    counting = [str(i) for i in range(len(rows[0]))]
    return len(rows) > 2 and len(counting) > 1 and rows[0] == counting and rows[1][0] == "0.0"


def _is_numbered(rows: Sequence[list[str]]) -> bool:
    first = [row[0] for row in rows]
    return any(first == [str(i + k) for i in range(len(rows))] for k in (0, 1))


def _header(
    above: Sequence[str], delimiter: str | None, width: int, numeric: Sequence[int], numbered: bool
) -> tuple[str, ...]:
    if not above:
        return ()
    last = names_in(above[-1], delimiter, width)
    if last and len(above) > 1 and all(_UNIT.fullmatch(last[i]) for i in numeric):
        last = names_in(above[-2], delimiter, width) or last
    if last:
        return last
    cells = tuple(split(above[-1], delimiter))
    if (numbered or above[-1].startswith('"')) and len(cells) == width - 1 > 1:
        return ("", *cells)  # R and pandas leave their column of row numbers unnamed.
    return cells if delimiter == "," and 2 * len(cells) == width > 2 else ()


def names_in(line: str, delimiter: str | None, width: int) -> tuple[str, ...]:
    """The line as `width` column names, or nothing if it cannot be split into so many."""
    line = line.rstrip("\n")
    with_units = re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", line)
    for cells in (split(line, delimiter), re.split(r"\s{2,}|\t|,", line.strip()), with_units):
        if len(cells) >= width and not any(cells[width:]) and cells[width - 1]:
            return tuple(cell.strip() for cell in cells[:width])
    return ()
