"""A CSV, text or .xlsx table as a header and rows of cells. `roles.py` gives them meaning.

Nothing is dropped on a guess: above the data only a title is skipped, and from the first row of
data on, every row must fit.
"""

import csv
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise, takewhile, zip_longest
from pathlib import Path
from typing import NamedTuple

from beamsmith import limits
from beamsmith.errors import InputError, blaming, warn
from beamsmith.formats.text import is_number, numbered_lines, quote, read_text
from beamsmith.formats.units import UNITS
from beamsmith.formats.workbook import read_workbook

# A spreadsheet's errors, such as #N/A and #DIV/0!, are damaged cells and no comments.
_HASH = r"#(?!N/A\b|NV\b|[A-ZÜ/0]{3,9}[!?]|#{3,}[,;\t])"
_COMMENT = re.compile(rf"(?={_HASH}|[^#])(?:#|//|%|!|```)+\s*")
_REMARK = re.compile(rf"\s{_HASH}")
# Where cells may hold blanks, `Element #` and `Port #1` are names.
_REMARK_BESIDE_NAMES = re.compile(rf"\s(?!#\d|#\s*[,;|\t]){_HASH}")
_COMPLEX = re.compile(r"\d\s?[+-]\s?[\d.]{1,30}(?:[eE][+-]?\d{1,3})?[ij]\b")
_NUMERIC = re.compile(
    r"[+\-−]?[.,]?\d(?:[\d.,]|[ '\xa0\u202f](?=\d{3}))*"
    r"(?:[eEdD][+-]?\d+)?(?:\s*[a-zA-Zµμλ°]{1,12})?"
)
_DECIMAL_COMMA = re.compile(r"[+\-−]?\d*,\d+(?:[eE][+-]?\d+)?")
_WORD = re.compile(r'"([^"]*)"|((?:[^\s(\[]|\s*\([^()]*\)|\s*\[[^\[\]]*\]|[(\[])+)')
_SUMMARY = re.compile(r"(?i)(?:(?:grand |sub)?totals?|sum|summe|mean|average):?")
# A line with a digit that is no comment, and any further lines that its quotes hold.
_ROW = re.compile(rf'(?m)^(?![ \t]*{_COMMENT.pattern})(?=[^\n\d]*+\d)(?:[^"\n]++|"[^"]*+"|")*+')
_BLANKS = " "
_SAMPLE_ROWS = 200


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """Rows of equal width. `separator` is empty for a workbook."""

    header: list[str] | None
    rows: list[Row]
    separator: str
    commented_rows: tuple[int, ...] = ()  # the first few comments that would fit as rows, by line


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number in any country's spelling, perhaps with a unit after it."""
    return len(cell) < 100 and _NUMERIC.fullmatch(cell) is not None


def read_sheet(
    path: str | Path,
    is_heading: Callable[[str], bool],
    *,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Sheet:
    """Find the table in a file. `is_heading` knows the column names that mark the header."""
    with blaming(path):
        if Path(path).suffix.lower() in (".xls", ".ods", ".numbers"):
            raise InputError("this kind of workbook cannot be read; save it as .xlsx or CSV")
        if Path(path).suffix.lower() in (".xlsx", ".xlsm"):
            return _arrange(_workbook_rows(path, sheet), [], is_heading, "")
        found = parse_sheet(read_text(path, encoding), is_heading, separator, decimal)
    if lines := found.commented_rows:
        listed = ", ".join(map(str, lines[:5])) + " and more" * (len(lines) > 5)
        warn(
            f"{Path(path).name}: line{'s' * (len(lines) > 1)} {listed}: a whole row of data is "
            "skipped as a comment; to read it, remove the mark or put its first cell in quotes"
        )
    return found


def parse_sheet(
    text: str,
    is_heading: Callable[[str], bool],
    separator: str | None = None,
    decimal: str | None = None,
) -> Sheet:
    """Like `read_sheet`, for text."""
    check_row_count(text, lambda top: len(parse_sheet(top, is_heading, separator, decimal).rows))
    lines = numbered_lines(text)
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0][1])):
        separator, lines = separator or declared[1], lines[1:]
    if separator is not None and (len(separator) != 1 or separator in '"\n\r'):
        raise InputError(f"`separator` must be one character, not {quote(separator)}")
    # Stripping would lose the empty first cell of a row that starts with a tab.
    unstripped = text.split("\n")
    content = [(n, unstripped[n - 1]) for n, line in lines if not _COMMENT.match(line)]
    separator = separator or _find_separator([line for _, line in content], decimal, is_heading)
    comments = [
        Row(n, _split([(n, line[mark.end() :])], separator)[0].cells)
        for n, line in lines[:_SAMPLE_ROWS]
        if (mark := _COMMENT.match(line)) and line[mark.end() :] and '"' not in line
    ]
    sheet = _arrange(_split(content, separator), comments, is_heading, separator)
    return replace(sheet, commented_rows=tuple(islice(_commented_rows(lines, sheet), 6)))


def check_row_count(text: str, count_rows: Callable[[str], int]) -> None:
    """Refuse too many rows unread. `count_rows` reads the top, to tell a title from the data."""
    most = limits.ELEMENTS.most
    if text.count("\n") < most:
        return
    rows = _ROW.finditer(text)
    top = [row.end() for row in islice(rows, 2 * _SAMPLE_ROWS)]
    rest = sum(1 for _ in islice(rows, 2 * most))
    if rest and len(top) + rest > most:
        limits.ELEMENTS.check(
            count_rows(text[: top[-1] + 1]) + rest if rest < 2 * most else math.inf
        )


def _commented_rows(lines: Iterable[tuple[int, str]], sheet: Sheet) -> Iterator[int]:
    """The comments that have a number wherever the rows do. The mark may be part of a name."""
    shape = Counter(map(_shape, sheet.rows[:_SAMPLE_ROWS])).most_common(1)[0][0]
    numeric = [index for index, is_numeric in enumerate(shape) if is_numeric]
    for number, line in lines:
        if len(line) < 10_000 and (mark := _COMMENT.match(line)):
            for text, places in (line[mark.end() :], numeric), (line, [i for i in numeric if i]):
                cells = _trimmed(_split([(number, text)], sheet.separator)[0].cells)
                fits = places and places[-1] < len(cells) <= len(shape)
                if fits and all(looks_numeric(cells[index]) for index in places):
                    yield number
                    break


def _find_separator(
    lines: list[str], decimal: str | None, is_heading: Callable[[str], bool]
) -> str:
    sample = (
        lines if len(lines) < 2 * _SAMPLE_ROWS else lines[:_SAMPLE_ROWS] + lines[-_SAMPLE_ROWS:]
    )
    sample = [_REMARK_BESIDE_NAMES.split(re.sub(r'"[^"]*"', "0", x))[0].strip() for x in sample]
    data = [line for line in sample if _is_mostly_numbers(line)] or sample
    for mark in ";|":
        if sum(mark in line for line in data) > len(data) / 2:
            return mark
    with_comma = [word for line in data for word in line.split() if "," in word]
    has_point = any(re.search(r"\.\d", line) for line in data)
    if with_comma and (has_point or not all(map(_DECIMAL_COMMA.fullmatch, with_comma))):
        return "\t" if all("\t" in line and ",\t" not in line for line in data) else ","
    if with_comma and all(len(line.split()) == 1 for line in data):
        headings = [
            line
            for line in sample
            if any(map(is_heading, line.split(","))) or re.fullmatch(r"[^\d\s]+,[^\d\s]+", line)
        ]
        return "," if _commas_separate(data, headings, decimal) else ";"
    cells = [cell.split() for line in data for cell in line.split("\t")]
    mixed = any(
        len(words) > 1 and looks_numeric(words[0]) and looks_numeric(words[1]) for words in cells
    )
    return "\t" if all("\t" in line for line in data) and not mixed else _BLANKS


def _is_mostly_numbers(line: str) -> bool:
    words = [word for word in re.split(r"[\s;|,]+", line) if word]
    return bool(words) and 3 * sum(map(looks_numeric, words)) > len(words)


def _commas_separate(data: list[str], headings: list[str], decimal: str | None) -> bool:
    """Whether rows like `1,5` hold two whole numbers, and not one with a decimal comma."""
    if decimal is not None:
        return decimal != ","
    if headings:
        return "," in headings[-1]
    if all(_DECIMAL_COMMA.fullmatch(line) for line in data):
        values = [float(line.replace(",", ".").replace("−", "-")) for line in data]
        rising = all(a < b for a, b in pairwise(values))
        if not rising and not any(re.search(r"^-0,|,0\d", line) for line in data):
            return True
    example = next(line for line in data if "," in line)
    raise InputError(
        f"{quote(example)} could be one number with a decimal comma, or two whole numbers; "
        'add a header, or set `decimal = ","` or `decimal = "."`'
    )


def _split(lines: Sequence[tuple[int, str]], separator: str) -> list[Row]:
    remark = _REMARK if separator == _BLANKS else _REMARK_BESIDE_NAMES
    lines = [(n, line if '"' in line else remark.split(line)[0]) for n, line in lines]
    if separator == _BLANKS:
        return [Row(n, _words(line)) for n, line in lines]
    # A quoted cell may run over several lines, so one reader takes them all.
    texts = (line + "\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True)
    rows, start = [], 0
    try:
        for cells in reader:
            if separator == ",":  # OSKAR lets blanks and commas take turns
                cells = [word for cell in cells for word in _numbers_apart(cell)]
            rows.append(Row(lines[start][0], [cell.strip() for cell in cells]))
            start = reader.line_num
    except csv.Error:
        raise InputError(f"line {lines[start][0]}: a cell never ends; close its quotes") from None
    return rows


def _numbers_apart(cell: str) -> list[str]:
    words = cell.split()
    return words if len(words) > 1 and all(map(is_number, words)) else [cell]


def _words(line: str) -> list[str]:
    """Cells set apart by blanks. Quotes hold one together, and a unit stays with its name."""
    if len(line) > 10_000 or not re.search(r'["(\[]', line):
        return line.split()
    words = [quoted or bare.strip() for quoted, bare in _WORD.findall(line)]
    return line.split() if line.lstrip().startswith(("(", "[")) else words


def _workbook_rows(path: str | Path, sheet: str | int | None) -> list[Row]:
    filled = {
        title: rows
        for title, rows in read_workbook(path, sheet).items()
        if any(looks_numeric(cell) for cells in rows.values() for cell in cells)
    }
    if len(filled) > 1:
        raise InputError(f"several sheets hold numbers ({', '.join(filled)}); set `sheet` to one")
    return [Row(*row) for rows in filled.values() for row in rows.items()]


def _arrange(
    rows: list[Row], comments: list[Row], is_heading: Callable[[str], bool], separator: str
) -> Sheet:
    rows = [Row(line, _trimmed(cells)) for line, cells in rows if any(cells)]
    rows = [row for row in rows if not all(set(cell) <= set("-=:+") for cell in row.cells)]
    shapes = Counter(_shape(row) for row in rows[-_SAMPLE_ROWS:] if any(_shape(row)))
    if not shapes:
        if any(_COMPLEX.search(cell) for row in rows[-1:] for cell in row.cells):
            raise InputError("put the parts of complex numbers in two columns, `real` and `imag`")
        raise InputError(
            f"there are no rows of numbers in this file{', only comments' * any(comments)}"
        )
    # Of shapes that are equally common, the one with more numbers is the data, not a title.
    shape = max(shapes, key=lambda found: (shapes[found], sum(found), found == _shape(rows[-1])))
    header, rows = _below_header(rows, shape, is_heading) or _below_title(rows, shape)
    limits.ELEMENTS.check(len(rows))
    if header is None:
        for _, cells in [row for row in comments if row.line < rows[0].line][-1:]:
            if len(cells) == len(shape) and 2 * sum(map(is_heading, cells)) > len(cells):
                header = cells

    if header is not None and separator == _BLANKS and len(header) > len(shape):
        header = _joined_names(header, is_heading)

    width = len(header or shape)
    # Between blanks, a missing cell leaves no trace and would shift those after it.
    may_be_short = header is not None and separator != _BLANKS
    if _SUMMARY.fullmatch(rows[-1].cells[0]):
        raise InputError(
            f"line {rows[-1].line}: {quote(rows[-1].cells[0])} is a summary and not an element; "
            "remove the row"
        )
    for line, cells in rows:
        if len(cells) > width or (len(cells) < width and not may_be_short):
            raise InputError(
                f"line {line}: this row has {len(cells)} cells, but the "
                f"{'header has' if header else 'others have'} {width}; mend the row, or set "
                "`separator` and `decimal` if they were misjudged"
            )
    padded = [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    return Sheet(header, padded, separator)


def _joined_names(words: list[str], is_heading: Callable[[str], bool]) -> list[str]:
    """Put a name such as `X position` together again."""
    names = words[:1]
    for word in words[1:]:
        if not is_heading(word) and is_heading(f"{names[-1]} {word}"):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _shape(row: Row) -> tuple[bool, ...]:
    return tuple(map(looks_numeric, row.cells))


def _below_header(
    rows: list[Row], shape: tuple[bool, ...], is_heading: Callable[[str], bool]
) -> tuple[list[str], list[Row]] | None:
    """The row of known names above the data, joined with any row of units, and what follows."""
    above = takewhile(lambda row: _shape(row) != shape, rows[:_SAMPLE_ROWS])
    scores = [
        (known, index)
        for index, row in enumerate(above)
        if not any(_shape(row))
        and (known := sum(map(is_heading, row.cells)))
        and (len(row.cells) == len(shape) or 2 * known >= len(row.cells) + 1 - (known > 1))
    ]
    if not scores:
        return None
    index = max(scores)[1]
    if any(other < index and any(_shape(rows[other + 1])) for _, other in scores):
        raise InputError(f"line {rows[index].line}: a second table starts here; keep only one")
    names, rest = rows[index].cells, rows[index + 1 :]
    units = [cell.strip("()[]-") for cell in rest[0].cells]
    if len(units) <= len(names) and all(unit.lower() in UNITS for unit in units if unit):
        pairs = zip_longest(names, units)
        names = [f"{n} ({u})" if u and f"({u})" not in n else n for n, u in pairs]
        rest = rest[1:]
    return names, rest


def _below_title(rows: list[Row], shape: tuple[bool, ...]) -> tuple[list[str] | None, list[Row]]:
    """Where no name is known: any row of other names, and the rows from the first of data on."""
    first = next(i for i, row in enumerate(rows) if not _is_text(row, shape))
    last = rows[first - 1] if first else None
    if last is not None and len(last.cells) == len(shape) > 1 and not any(_shape(last)):
        return last.cells, rows[first:]
    return None, rows[first:]


def _is_text(row: Row, shape: tuple[bool, ...]) -> bool:
    """Whether a row above the data is a title or a header, rather than damaged data."""
    found = _shape(row)
    words = [cell for cell in row.cells if re.search(r"[^\W\d_]", cell) and not looks_numeric(cell)]
    words = [word for word in words if word.lower() not in ("nan", "inf", "-inf")]
    # A row of data may carry a remark or a name that the others lack.
    if not words or found[: len(shape)] == shape or (True, True) in pairwise(found):
        return False
    # One word too many in a row of the right width may be a mistyped number, unless it leads.
    leads = shape[0] and re.match(r"[^\W\d_]{2}", row.cells[0]) is not None
    return not any(found) or len(words) - shape.count(False) > (
        len(found) == len(shape) and not leads
    )
