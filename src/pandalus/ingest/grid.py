"""Finding the table in a file: its encoding, its separator or sheet, and its header row."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pandalus.errors import InputError, suggest
from pandalus.source_file import LARGEST_FILE, decode_unicode, read_bytes, with_plain_line_ends

# Digits are the same in all of these. The one that spells the config's column names is the right one.
_CODE_PAGES = ("cp1252", "cp1251", "cp1250", "cp1257", "cp1254", "cp1253", "mac_roman", "cp850", "cp866")
_SEPARATORS = ("\t", ";", ",", "|", " ")
_HEADER_WITHIN = 200
_MOST_ROWS = 5000
_MOST_COLUMNS = 1000
_UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]$")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    header: list[str]
    header_row: int
    rows: list[Row]
    separator: str | None  # None for a workbook

    def positions(self, name: str) -> list[int]:
        """Where the header holds `name`, in any letter case, and failing that with a unit after it."""
        exact = [i for i, cell in enumerate(self.header) if fold(cell) == fold(name)]
        return exact or [i for i, cell in enumerate(self.header) if fold(without_unit(cell)) == fold(name)]

    def unit_in_header(self, position: int) -> str:
        match = _UNIT.search(self.header[position])
        return match[1] if match else ""


def cell_at(cells: list[str], position: int) -> str:
    """Blank where the row ends before it."""
    return cells[position] if position < len(cells) else ""


def without_unit(name: str) -> str:
    return _UNIT.sub("", name)


def fold(name: str) -> str:
    return re.sub(r"[\s_]+", " ", unicodedata.normalize("NFKC", name)).strip(" '\"#*").casefold()


def _clean(cell: str) -> str:
    return cell.translate(_INVISIBLE).strip()


def _split(text: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(io.StringIO(text), 1):
            yield number, [_clean(cell).strip('"') for cell in re.findall(r'"[^"]*"|[^ \t\n]+', line)]
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, [_clean(cell) for cell in cells]
    except csv.Error:
        yield reader.line_num, ["(unreadable: a quote is never closed)"] * _MOST_COLUMNS


def _sheets(path: Path, content: bytes, sheet: str | None) -> list[tuple[str, list[Row]]]:
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > LARGEST_FILE:
            raise InputError(path, "", "unpacked, the workbook is over the limit of 20 MB. Cut it down.")
        with warnings.catch_warnings(action="ignore"):
            books = [
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
                for values in (True, False)
            ]
            names = [page.title for page in books[0].worksheets]
            if sheet is not None and sheet not in names:
                raise InputError(path, "", f"there is no sheet '{sheet}'. {suggest(sheet, names)}")
            found = []
            for name in names if sheet is None else [sheet]:
                for book in books:
                    book[name].reset_dimensions()
                pairs = zip(*(book[name].iter_rows(values_only=True) for book in books), strict=True)
                # A formula without a stored result is shown as written, so it cannot pass for a blank.
                rows = [
                    [_cell_text(*cell) for cell in islice(zip(*pair, strict=True), _MOST_COLUMNS)]
                    for pair in islice(pairs, _MOST_ROWS + _HEADER_WITHIN + 1)
                ]
                found.append((name, list(enumerate(rows, 1))))
            return found
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part raises
        raise InputError(path, "", "the workbook cannot be opened. Save it again as .xlsx or CSV.") from error


def _cell_text(value: object, written: object) -> str:
    if isinstance(value, float):
        return f"{value:.17e}"  # never three decimals, which could be read as thousands
    return _clean(str(next((cell for cell in (value, written) if cell is not None), "")))


def _best_header(rows: Iterable[Row], names: list[str], separator: str | None) -> tuple[int, Grid]:
    """The row that holds most of the names, and how many it holds."""
    best = (0, Grid([], 1, [], separator))
    for number, cells in islice(rows, _HEADER_WITHIN):
        if not any(cell[:1].isalpha() or not cell.isascii() for cell in cells) and best[1].header:
            continue
        grid = Grid(cells[:_MOST_COLUMNS], number, [], separator)
        count = sum(bool(grid.positions(name)) for name in names)
        if count > best[0] or (count == best[0] and len(cells) > len(best[1].header)):
            best = (count, grid)
        if count == len(names):
            break
    return best


def _with_rows(path: Path, grid: Grid, rows: Iterable[Row]) -> Grid:
    below = list(islice((row for row in rows if row[0] > grid.header_row and any(row[1])), _MOST_ROWS + 1))
    if len(below) > _MOST_ROWS:
        raise InputError(path, f"row {below[-1][0]}", "a table may hold at most 1,000 years. Cut it down.")
    return Grid(grid.header, grid.header_row, below, grid.separator)


def read_grid(path: Path, names: list[str], sheet: str | None = None) -> Grid:
    """The reading of the file under which the header holds most of `names`."""
    content = read_bytes(path)
    if not content.strip():
        raise InputError(path, "", "the file is empty. It needs a header row, then one row a year.")
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(path, "", "this is an old or locked Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        pages = [
            (*_best_header(rows, names, None), name, rows) for name, rows in _sheets(path, content, sheet)
        ]
        if len(whole := [name for count, _, name, _ in pages if count == len(names)]) > 1:
            raise InputError(path, "", f"sheets {' and '.join(whole)} both fit. Name one in table.sheet.")
        _, grid, _, rows = max(pages, key=lambda page: page[0])
        return _with_rows(path, grid, rows)

    unicode = decode_unicode(content)
    # A whole word of high bytes is Cyrillic: Western words have only a letter or two of them.
    codes = ("cp1251", *_CODE_PAGES) if re.search(rb"[\xc0-\xff]{4}", content[:20_000]) else _CODE_PAGES
    texts = (
        [unicode] if unicode else (with_plain_line_ends(content.decode(page, "replace")) for page in codes)
    )
    best: tuple[tuple[int, bool], Grid, str] | None = None
    for text in texts:
        for separator in _SEPARATORS:
            count, grid = _best_header(_split(text, separator), names, separator)
            rank = (count, len(grid.header) > 1)
            if best is None or rank > best[0]:
                best = (rank, grid, text)
            if count == len(names):
                return _with_rows(path, grid, _split(text, separator))
    assert best is not None
    return best[1]
