"""The sheets of an .xlsx, .xls or .ods workbook, as text."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from pandalus.errors import InputError, suggest
from pandalus.source_file import LARGEST_FILE

MOST_ROWS = 100_000
MOST_COLUMNS = 1000
NO_RESULT = "(a formula with no stored result)"
"""Stands in such a cell, so that it cannot pass for a blank."""
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}%s"

Cells = Iterable[Iterable[object]]


class Sheet(NamedTuple):
    name: str
    is_visible: bool
    cells: Callable[[], Cells]


def _xlsx(content: bytes) -> Iterator[Sheet]:
    import openpyxl

    stored, written = (
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for values in (True, False)
    )

    def cells(name: str) -> Iterator[list[object]]:
        for book in (stored, written):
            book[name].reset_dimensions()
        for results, formulas in zip(stored[name].iter_rows(), written[name].iter_rows(), strict=True):
            # A formula whose result is empty text keeps the type of text.
            yield [
                NO_RESULT
                if result.value is None and formula.data_type == "f" and result.data_type == "n"
                else result.value
                for result, formula in zip(results, formulas, strict=True)
            ]

    for page in stored.worksheets:
        yield Sheet(page.title, page.sheet_state == "visible", partial(cells, page.title))


def _xls(content: bytes) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def cells(page: xlrd.sheet.Sheet) -> Cells:
        return (map(value, row) for row in page.get_rows())

    for page in book.sheets():
        yield Sheet(page.name, not page.visibility, partial(cells, page))


def _unusable_formulas(table: ElementTree.Element) -> Iterator[tuple[int, int, str]]:
    """calamine gives these as blanks: formulas with no result, and those whose result is an error."""
    at_row = 0
    for row in table.iter(_ODF % ("table", "table-row")):
        at_column = 0
        for cell in row:
            if _ODF % ("table", "formula") in cell.attrib:
                text = "".join(cell.itertext()).strip()
                if text.startswith(("#", "Err:")) or not (
                    len(cell) or _ODF % ("office", "value-type") in cell.attrib
                ):
                    yield at_row, at_column, text or NO_RESULT
            at_column += int(cell.get(_ODF % ("table", "number-columns-repeated"), 1))
        at_row += int(row.get(_ODF % ("table", "number-rows-repeated"), 1))


def _ods(content: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tables = ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read("content.xml")).iter(
        _ODF % ("table", "table")
    )
    by_name = {table.get(_ODF % ("table", "name")): table for table in tables}

    def cells(name: str) -> Cells:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False, nrows=MOST_ROWS + 1)
        for row, column, text in _unusable_formulas(by_name[name]):
            if row < len(rows) and column < MOST_COLUMNS:
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = text
        return rows

    for page in book.sheets_metadata:
        yield Sheet(page.name, page.visible == SheetVisibleEnum.Visible, partial(cells, page.name))


def _text(value: object) -> str:
    if isinstance(value, float):
        # Never three decimals, which could be read as thousands.
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.17e}"
    return "" if value is None else str(value)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def _sheets(path: Path, content: bytes) -> Iterator[Sheet]:
    if content.startswith(_OLE):
        return _xls(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(item.file_size for item in archive.infolist()) > LARGEST_FILE:
        raise InputError(path, "", "unpacked, the workbook is over the limit of 20 MB. Cut it down.")
    return _ods(content) if "content.xml" in archive.namelist() else _xlsx(content)


@lru_cache(maxsize=4)  # many stocks may share one workbook
def read_sheets(path: Path, content: bytes, asked: str | None) -> dict[str, list[list[str]]]:
    """The sheet that is asked for, hidden or not, or else every visible one."""
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = list(_sheets(path, content))
            found = {
                sheet.name: [
                    list(map(_text, islice(row, MOST_COLUMNS)))
                    for row in islice(sheet.cells(), MOST_ROWS + 1)
                ]
                for sheet in sheets
                if (sheet.is_visible if asked is None else sheet.name == asked)
            }
    except InputError:
        raise
    except Exception as error:  # the readers let through whatever a damaged part raises
        problem = "the workbook is damaged or has a password. Save it again without one, as .xlsx or CSV."
        raise InputError(path, "", problem) from error
    if asked is not None and not found:
        raise InputError(
            path, "", f"there is no sheet '{asked}'. {suggest(asked, (sheet.name for sheet in sheets))}"
        )
    if not found:
        raise InputError(path, "", "every sheet is hidden. Name one in table.sheet.")
    return found
