"""Works out from its first lines how a text table is written."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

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
_MISTYPED = re.compile(r"[Oo]|(?=.*\d)[-+\d.,OoIl]+|[-+]?\d*[.,]\d+\w?")
_MISSING = {"", "na", "n/a", "#n/a", "null", "none"}
_UNIT = re.compile(r"[(\[].*[)\]]|[mcnuµμp]?[ms]|Å|K|°C|eV|k?J(/mol)?|kcal/mol|rad|deg|-")

Line = tuple[int, str]


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def has_content(line: str) -> bool:
    return not (_BLANK.match(line) or _COMMENT.match(line))


def number(cell: str) -> float | None:
    """The number in a cell, with a decimal point or comma and any kind of exponent."""
    found = _NUMBER.fullmatch(cell)
    if found is None:
        return None
    return float(f"{found[1].replace(',', '.')}e{found[2] or 0}" if found[1] else cell)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def split(line: str, delimiter: str | None) -> list[str]:
    """The cells of a line. A delimiter of None means any run of spaces and tabs."""
    line = line.replace("−", "-").replace("\ufeff", "").rstrip("\n\x1a")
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
    """Columns up to the last that holds anything."""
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
    usual = Counter(map(len, body)).most_common(1)[0][0]
    body = [row for row in body if len(row) == usual]
    filled = {i: [row[i] for row in body if not is_missing(row[i])] for i in range(usual)}
    filled = {i: cells for i, cells in filled.items() if cells}
    numeric = tuple(i for i in filled if any(number(cell) is not None for cell in filled[i]))
    width = max(filled) + 1
    start = _first_row(rows, numeric, width)
    above = [line for _, line in head[:start]]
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

    present = [mark for mark in ";\t,|" if any(mark in line for line in lines)]
    return max([*present, None], key=score)


def _first_row(rows: Sequence[list[str]], numeric: Sequence[int], width: int) -> int:
    """Where the data start. A damaged first row counts as data, so that it is not lost."""

    def starts_with_number(row: list[str]) -> bool:
        return len(row) > numeric[0] and number(row[numeric[0]]) is not None

    def is_whole(row: list[str]) -> bool:
        return len(row) >= width and all(number(row[i]) is not None for i in numeric)

    def is_damaged(row: list[str]) -> bool:
        bare = all(is_missing(cell) or number(cell) is not None for cell in row)
        return starts_with_number(row) and (bare or len(row) == width)

    start = next((i for i, row in enumerate(rows) if is_whole(row)), len(rows) - 1)
    if _is_default_header(rows[start:]):
        return start + 1
    while start and is_damaged(rows[start - 1]):
        start -= 1
    # A row with a bad x is data too, if the x is nearly a number or a full header stands above.
    if start and len(row := rows[start - 1]) == width > 1:
        above = rows[start - 2] if start >= 2 else []
        named = len(above) == width and all(cell and number(cell) is None for cell in above)
        mistyped = _MISTYPED.fullmatch(row[0])
        if (named or mistyped) and all(number(cell) is not None for cell in row[1:]):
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
