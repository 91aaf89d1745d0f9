"""The CSV tables that pass between stages, in `<folder>/tables/`."""

import io
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from pandalus.files import write_text

Tables = Mapping[str, pd.DataFrame]
Record = dict[str, object]
"""One row of a table that is being made."""
TEXT_COLUMNS = (
    "axis",
    "axis_level",
    "failed_checks",
    "series",
    "parameter",
    "other",
    "option",
    "source",
    "item",
    "statistic",
    "run",
    "old",
    "new",
    "stock",
    "assessment",
    "operating_model",
    "rule",
    "term",
    "column",
    "first_rows",
)
# A spreadsheet runs a cell that starts with one of these. The apostrophe keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def _guard(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _unguard(cell: object) -> object:
    return cell.removeprefix("'") if isinstance(cell, str) else cell


def _map_text(table: pd.DataFrame, change: Callable[[object], object]) -> pd.DataFrame:
    table = table.rename(columns=change)
    for column in table.select_dtypes(exclude=["number", "bool"]):
        table[column] = table[column].map(change)
    return table


def csv_text(table: pd.DataFrame) -> str:
    return _map_text(table, _guard).to_csv(index=False, float_format="%.10g", lineterminator="\n")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    write_text(path, csv_text(table))


def read_csv(source: Path | bytes) -> pd.DataFrame:
    content = source if isinstance(source, bytes) else source.read_bytes()
    # The table of inputs has the user's own column names, and numbers in all of them.
    is_inputs = content.startswith(b"year,catch,")
    table = pd.read_csv(
        io.BytesIO(content),
        dtype=None if is_inputs else dict.fromkeys(TEXT_COLUMNS, str),
        keep_default_na=False,  # an index may be called "NA"
        na_values=[""],
    )
    return _map_text(table, _unguard)
