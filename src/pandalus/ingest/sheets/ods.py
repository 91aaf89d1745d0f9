"""OpenDocument's format. calamine gives the values, and the XML what it passes over."""

import io
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element, fromstring

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from pandalus.ingest.sheets.sheet import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    NO_RESULT,
    Cells,
    Oversize,
    Sheet,
    TextRun,
    as_text,
    cover,
    marked,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
Looks = dict[str | None, TextRun]


def _looks(root: Element) -> Looks:
    return {
        style.get(f"{_STYLE}name"): TextRun(
            "",
            not own.get(f"{_STYLE}text-position", "0").startswith(("0", "-", "sub")),
            own.get(f"{_STYLE}text-line-through-style", "none") != "none",
        )
        for style in root.iter(f"{_STYLE}style")
        for own in style.iter(f"{_STYLE}text-properties")
    }


def _filled(table: Element) -> dict[tuple[int, int], Element]:
    found, top, width = dict[tuple[int, int], Element](), 0, 0
    for row in table.iter(f"{_TABLE}table-row"):
        left, bottom = 0, top + int(row.get(f"{_TABLE}number-rows-repeated", 1))
        for cell in row:
            right = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if len(cell) or {f"{_OFFICE}value-type", f"{_TABLE}formula"} & cell.attrib.keys():
                if bottom > MOST_ROWS or bottom * (width := max(width, right)) > MOST_CELLS:
                    raise Oversize
                found |= dict.fromkeys(
                    product(range(top, bottom), range(left, min(right, MOST_COLUMNS))), cell
                )
            left = right
        top = bottom
    return found


def _runs(element: Element, look: TextRun, looks: Looks) -> Iterator[TextRun]:
    yield look._replace(text=element.text or "")
    for inner in element:
        yield from _runs(inner, looks.get(inner.get(f"{_TEXT}style-name"), look), looks)
        yield look._replace(text=inner.tail or "")


def _value(cell: Element, value: object, is_struck: bool, looks: Looks) -> object:
    runs = [
        run for line in cell.findall(f"{_TEXT}p") for run in _runs(line, TextRun("", False, is_struck), looks)
    ]
    text = "".join(run.text for run in runs).strip()
    if f"{_TABLE}formula" in cell.attrib and (
        text.startswith(("#", "Err:")) or not (len(cell) or f"{_OFFICE}value-type" in cell.attrib)
    ):
        return text or NO_RESULT
    if isinstance(value, str) and (own := marked(runs)).strip() != text:
        return own
    return marked([TextRun(as_text(value), is_struck=True)]) if is_struck else value


def _cells(
    book: CalamineWorkbook, table: Element, filled: dict[tuple[int, int], Element], looks: Looks
) -> Cells:
    rows = book.get_sheet_by_name(table.attrib[f"{_TABLE}name"]).to_python(skip_empty_area=False)
    usual = [
        column.get(f"{_TABLE}default-cell-style-name")
        for column in table.iter(f"{_TABLE}table-column")
        for _ in range(min(int(column.get(f"{_TABLE}number-columns-repeated", 1)), MOST_COLUMNS))
    ]
    found = Cells()
    for (row, column), cell in filled.items():
        style = cell.get(f"{_TABLE}style-name", usual[column] if column < len(usual) else None)
        value = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
        found[row, column] = _value(cell, value, style in looks and looks[style].is_struck, looks)
    spans = ((at, cell.get(f"{_TABLE}number-columns-spanned")) for at, cell in filled.items())
    return cover(found, ((row, column, column + int(span)) for (row, column), span in spans if span))


def sheets(content: bytes) -> Iterator[Sheet]:
    root = fromstring(zipfile.ZipFile(io.BytesIO(content)).read("content.xml"))
    # First, since calamine unpacks every repeated cell.
    tables = {table.get(f"{_TABLE}name"): (table, _filled(table)) for table in root.iter(f"{_TABLE}table")}
    book, looks = CalamineWorkbook.from_filelike(io.BytesIO(content)), _looks(root)
    for page in book.sheets_metadata:
        is_visible = page.visible == SheetVisibleEnum.Visible
        yield Sheet(page.name, is_visible, partial(_cells, book, *tables[page.name], looks))
