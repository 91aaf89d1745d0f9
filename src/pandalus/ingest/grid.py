"""Finding the table in a file: its encoding, its separator or sheet, and its header row."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice
from pathlib import Path

from pandalus.errors import InputError
from pandalus.ingest.encodings import readings
from pandalus.ingest.headers import split_unit as split_unit
from pandalus.ingest.headers import stacked
from pandalus.ingest.headers import without_unit as without_unit
from pandalus.ingest.sheets.sheet import COVERED, MOST_CELLS
from pandalus.ingest.workbooks import MOST_COLUMNS, MOST_ROWS, is_workbook, read_sheets
from pandalus.source_file import read_bytes

_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 200
WIDEST_TEXT = 16_384
"""As many columns as a spreadsheet has."""
_HEAD = 1_000_000
"""The characters of a long text in which its header is looked for."""
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))

UNCLOSED = "(unreadable: a quote is never closed)"

Row = tuple[int, list[str]]


@dataclass(frozen=True, eq=False)
class Grid:
    header: list[str]
    header_row: int
    rows: list[Row]
    separator: str | None  # None for a workbook
    sheet: str | None = None
    encoding: str | None = None
    """None for Unicode."""
    shorter: list[list[str]] | None = None
    """Under a header of several rows, each column's other names."""
    fractions: dict[int, float] | None = None
    """Of each row's year, if the years had them."""

    def place(self, row: int, column: str | None = None) -> str:
        place = f"sheet {self.sheet}, row {row}" if self.sheet else f"row {row}"
        return place if column is None else f"{place}, column {column}"

    def positions(self, name: str) -> list[int]:
        """Where the header holds `name`, in any letter case, and failing that with a unit after it."""
        wanted, header = fold(name), list(enumerate(self.header))
        shorter = enumerate((*own, *map(without_unit, own)) for own in self.shorter or ())
        return (
            [i for i, cell in header if fold(cell) == wanted]
            or [i for i, cell in header if fold(without_unit(cell)) == wanted]
            or [i for i, own in shorter if wanted in map(fold, own)]
        )

    def unit_in_header(self, position: int) -> str:
        return split_unit(self.header[position])[1]


def cell_at(cells: list[str], position: int) -> str:
    """Blank where the row ends before it."""
    return cells[position] if position < len(cells) else ""


@lru_cache(maxsize=1 << 14)
def fold(name: str) -> str:
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name)).strip(" '\"#*").casefold()


def clean(cell: str) -> str:
    return cell.translate(_INVISIBLE).strip()


def _split(text: str, separator: str) -> Iterator[Row]:
    """The cells are not yet cleaned."""
    lines = io.TextIOWrapper(
        io.BytesIO(text.encode()), "utf-8", newline="\n"
    )  # a quarter of StringIO's memory
    if separator == " ":
        for number, line in enumerate(lines, 1):
            yield number, [cell.strip('"') for cell in re.findall(r'"[^"]*"|[^ \t\n]+', line)]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error:
        yield reader.line_num, [UNCLOSED] * MOST_COLUMNS


def _width(header: list[str]) -> tuple[int, int]:
    return len(header), sum(map(bool, header))


def _best_header(rows: Iterable[Row], names: list[str], separator: str | None) -> tuple[int, Grid]:
    """The row that holds most of the names, and how many it holds."""
    best = (0, Grid([], 1, [], separator))
    levels = {}
    for number, cells in islice(rows, _HEADER_WITHIN):
        merged = {at for at, cell in enumerate(cells) if cell == COVERED}
        levels[number] = list(map(clean, cells[:WIDEST_TEXT])), merged
    for number, (cells, _) in levels.items():
        if not any(cell[:1].isalpha() or not cell.isascii() for cell in cells) and best[1].header:
            continue
        header, shorter, last = (cells, [], number) if separator == " " else stacked(levels, number)
        grid = Grid(header, last, [], separator, shorter=shorter)
        count = sum(bool(grid.positions(name)) for name in names)
        if count > best[0] or (count == best[0] and _width(header) > _width(best[1].header)):
            best = (count, grid)
        if count == len(names):
            break
    return best


def _with_rows(path: Path, grid: Grid, rows: Iterable[Row]) -> Grid:
    below, count = [], 0
    for number, given in rows:
        if number >= grid.header_row and any(given[WIDEST_TEXT:]) and grid.separator != " ":
            raise InputError(path, "", f"a table may have at most {WIDEST_TEXT:,} columns. Cut it down.")
        if number > grid.header_row and any(given) and any(cells := list(map(clean, given))):
            below.append((number, cells))
            count += len(cells)
            if number >= MOST_ROWS or count > MOST_CELLS:
                problem = f"a table may have at most {MOST_ROWS:,} rows and {MOST_CELLS:,} cells."
                raise InputError(path, "", f"{problem} Cut it down.")
    return replace(grid, rows=below)


def _sheet_grids(
    path: Path, content: bytes, names: list[str], sheet: str | None
) -> Iterator[tuple[int, Grid]]:
    for name, cells in read_sheets(path, content, sheet).items():
        count, grid = _best_header(enumerate(cells, 1), names, None)
        yield count, _with_rows(path, replace(grid, sheet=name), enumerate(cells, 1))


def _text_header(content: bytes, names: list[str], stated: str | None) -> tuple[int, Grid, Iterator[Row]]:
    best: tuple[tuple[int, bool], Grid, str] | None = None
    for (encoding, text), separator in (
        (one, mark) for one in readings(content, stated) for mark in _SEPARATORS
    ):
        count, grid = _best_header(_split(text[:_HEAD], separator), names, separator)
        if separator == " " and count < len(names) and best and all(best[0]):
            continue  # these spaces are within the names
        if best is None or (count, len(grid.header) > 1) > best[0]:
            best = ((count, len(grid.header) > 1), replace(grid, encoding=encoding), text)
        if count == len(names):
            break
    assert best is not None
    (count, _), grid, text = best
    return count, grid, _split(text, str(grid.separator))


def read_grids(
    path: Path, names: list[str], sheet: str | None = None, encoding: str | None = None
) -> list[tuple[int, Grid]]:
    """For a text file or each sheet, the reading under which the header holds most of `names`, and how many."""
    return _grids(path, read_bytes(path), tuple(names), sheet, encoding)


@lru_cache(maxsize=8)  # many stocks may share one table
def _grids(
    path: Path, content: bytes, wanted: tuple[str, ...], sheet: str | None, encoding: str | None
) -> list[tuple[int, Grid]]:
    names = list(wanted)
    if not content.strip():
        raise InputError(path, "", "the file is empty. It needs a header row, and the data under it.")
    if is_workbook(content):
        return list(_sheet_grids(path, content, names, sheet))
    count, grid, rows = _text_header(content, names, encoding)
    return [(count, _with_rows(path, grid, rows))]


def read_grid(path: Path, names: list[str], sheet: str | None = None, encoding: str | None = None) -> Grid:
    found = read_grids(path, names, sheet, encoding)
    if len(whole := [str(grid.sheet) for count, grid in found if count == len(names)]) > 1:
        raise InputError(path, "", f"sheets {' and '.join(whole)} both fit. Name one in table.sheet.")
    return max(found, key=lambda one: one[0])[1]


def stream_grid(
    path: Path, names: list[str], sheet: str | None, encoding: str | None, limit: int
) -> tuple[Grid, Iterator[Row]]:
    """For a file that may be too long to hold as a grid: its header, and then its rows, not yet cleaned."""
    content = read_bytes(path, limit)
    if is_workbook(content) or content.isspace() or not content:
        grid = read_grid(path, names, sheet, encoding)
        return grid, iter(grid.rows)
    _, grid, rows = _text_header(content, names, encoding)
    return grid, (row for row in rows if row[0] > grid.header_row and any(row[1]))
