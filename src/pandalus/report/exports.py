"""The tables as one workbook, and a figure as PNG."""

import io
from pathlib import Path

import openpyxl
import pandas as pd
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font

from pandalus.report.office import undated
from pandalus.report.word.pictures import rasterised
from pandalus.tables import Tables


def workbook(tables: Tables) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name in sorted(tables, key=lambda name: (name not in ("advice", "status"), name)):
        page, table = book.create_sheet(name[:31]), tables[name]
        for row, values in enumerate([table.columns, *table.itertuples(index=False)], 1):
            for column, value in enumerate(values, 1):
                if isinstance(value, str) or value in (float("inf"), float("-inf")):
                    cell = page.cell(row, column, ILLEGAL_CHARACTERS_RE.sub(" ", str(value)))
                    cell.data_type, cell.font = "s", Font(bold=row == 1)  # never a formula
                elif not pd.isna(value):
                    page.cell(row, column, value)
        page.freeze_panes = "A2"
    book.save(dated := io.BytesIO())
    return undated(dated.getvalue())


def png_figure(drawing: Path) -> bytes:
    return rasterised(drawing.read_bytes())[0]
