"""The sheets of an .xlsx, .xls or .ods workbook, as text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from importlib import import_module
from pathlib import Path

from pandalus.errors import InputError, suggest
from pandalus.ingest.sheets.sheet import (
    MOST_CELLS,
    MOST_COLUMNS,
    MOST_ROWS,
    NO_RESULT,
    Cells,
    Oversize,
    Sheet,
    as_text,
)
from pandalus.source_file import LARGEST_FILE

__all__ = ["MOST_COLUMNS", "MOST_ROWS", "NO_RESULT", "is_workbook", "read_sheets"]
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def _sheets(path: Path, content: bytes) -> Iterator[Sheet]:
    form = "xls"
    if content.startswith(_ZIP):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(item.file_size for item in archive.infolist()) > LARGEST_FILE:
            raise InputError(path, "", "unpacked, the workbook is over the limit of 20 MB. Cut it down.")
        form = "ods" if "content.xml" in archive.namelist() else "xlsx"
    return import_module(f"pandalus.ingest.sheets.{form}").sheets(content)  # each loads a library


def _rows(cells: Cells) -> list[list[str]]:
    widths = {row: column + 1 for row, column in sorted(cells)}
    if max(widths, default=0) >= MOST_ROWS or sum(widths.values()) > MOST_CELLS:
        raise Oversize
    rows = [[""] * widths.get(row, 0) for row in range(max(widths, default=-1) + 1)]
    for (row, column), value in cells.items():
        rows[row][column] = as_text(value)
    return rows


@lru_cache(maxsize=4)  # many stocks may share one workbook
def read_sheets(path: Path, content: bytes, asked: str | None) -> dict[str, list[list[str]]]:
    """The sheet that is asked for, hidden or not, or else every visible one."""
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = list(_sheets(path, content))
            found = {
                sheet.name: _rows(sheet.cells())
                for sheet in sheets
                if (sheet.is_visible if asked is None else sheet.name == asked)
            }
    except Oversize:
        problem = f"a sheet may have at most {MOST_ROWS:,} rows and {MOST_CELLS:,} cells. Cut it down."
        raise InputError(path, "", problem) from None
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
