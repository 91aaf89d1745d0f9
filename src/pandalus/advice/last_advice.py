"""The advice that this one follows."""

from pathlib import Path
from typing import Any

import pandas as pd

from pandalus.config.advice_settings import Advice
from pandalus.config.units import Unit, convert
from pandalus.earlier.stored import with_chosen
from pandalus.ingest.archive import Archive
from pandalus.ingest.input_files import InputFile
from pandalus.tables import read_csv


def advised_in(table: pd.DataFrame, basis: str) -> pd.Series:
    return with_chosen(table, basis).query("chosen").iloc[0]


def previous_row(
    advice: Advice,
    table: pd.DataFrame | None,
    pdf: InputFile | None,
    units: tuple[Unit | None, Unit | None],
    root: Path,
) -> dict[str, Any]:
    """The previous assessment's advice, if there is one. `units` are that one's, if known, and ours."""
    then, now = units
    if pdf:
        pdf.require_unchanged(root)
        archive = Archive.open_unaltered(root / pdf.file)
        then, table = archive.config().unit, read_csv(archive.attachment("advice.csv"))
    if table is None:
        return {}
    row = advised_in(table, advice.basis).dropna().to_dict()
    return row | {"catch": convert(float(row["catch"]), then, now)}
