"""Excel's present format."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.cell.rich_text import CellRichText
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from pandalus.ingest.sheets.sheet import (
    MOST_COLUMNS,
    NO_RESULT,
    Cells,
    Sheet,
    TextRun,
    as_text,
    cover,
    marked,
)


class _Parser(WorkSheetParser):
    """openpyxl's public reader fills every row to its last formatted cell, and tells nothing of merges."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell = super().parse_cell(element)
        # A formula whose result is empty text keeps the type of text.
        if cell["value"] is None and cell["data_type"] == "n" and element.find(FORMULA_TAG) is not None:
            cell["value"] = NO_RESULT
        return cell


def _run(part: Any, font: Any) -> TextRun:
    font = getattr(part, "font", None) or font
    return TextRun(as_text(getattr(part, "text", part)), font.vertAlign == "superscript", bool(font.strike))


def _cells(page: Any) -> Cells:
    book, found, fonts = page.parent, Cells(), dict[int, Any]()
    with page._get_source() as source:
        formats = {"date_formats": book._date_formats, "timedelta_formats": book._timedelta_formats}
        parser = _Parser(
            source, page._shared_strings, data_only=True, epoch=book.epoch, rich_text=True, **formats
        )
        for cell in (cell for _, row in parser.parse() for cell in row):
            if (value := cell["value"]) is None or cell["column"] > MOST_COLUMNS:
                continue
            if (style := cell["style_id"]) not in fonts:
                fonts[style] = ReadOnlyCell(page, **cell).font
            if isinstance(value, CellRichText):
                value = marked([_run(part, fonts[style]) for part in value])
            elif fonts[style].strike:
                value = marked([TextRun(as_text(value), is_struck=True)])
            found[cell["row"] - 1, cell["column"] - 1] = value
    merges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    return cover(found, ((one.min_row - 1, one.min_col - 1, one.max_col) for one in merges))


def sheets(content: bytes) -> Iterator[Sheet]:
    for page in openpyxl.load_workbook(io.BytesIO(content), read_only=True, rich_text=True).worksheets:
        yield Sheet(page.title, page.sheet_state == "visible", partial(_cells, page))
