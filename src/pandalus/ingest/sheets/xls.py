"""Excel's old format."""

import io
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import xlrd

from pandalus.ingest.sheets.sheet import Cells, Sheet, TextRun, as_text, cover, marked


def _value(page: xlrd.sheet.Sheet, row: int, column: int) -> object:
    book, cell = page.book, page.cell(row, column)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    is_date = cell.ctype == xlrd.XL_CELL_DATE
    text = as_text(xlrd.xldate_as_datetime(cell.value, book.datemode) if is_date else cell.value)
    changes = page.rich_text_runlist_map.get((row, column), [])
    starts = [(0, book.xf_list[cell.xf_index].font_index), *changes, (len(text), 0)]
    runs = ((text[start:end], book.font_list[font]) for (start, font), (end, _) in pairwise(starts))
    return marked(
        [TextRun(part, bool(changes) and font.escapement == 1, font.struck_out) for part, font in runs]
    )


def _cells(page: xlrd.sheet.Sheet) -> Cells:
    found = Cells()
    for row in range(page.nrows):
        for column, own in enumerate(page.row_values(row)):
            if own != "":
                found[row, column] = _value(page, row, column)
    return cover(found, ((row, first, end) for row, _, first, end in page.merged_cells))


def sheets(content: bytes) -> Iterator[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )
    for page in book.sheets():
        yield Sheet(page.name, not page.visibility, partial(_cells, page))
