"""The advice that this one follows."""

from pathlib import Path

import pandas as pd

from pandalus.advice.choice import chosen_rule
from pandalus.config.advice_settings import Advice
from pandalus.config.units import Unit, convert
from pandalus.ingest.archive import Archive
from pandalus.ingest.input_files import InputFile
from pandalus.tables import read_csv


def advised_in(table: pd.DataFrame, basis: str) -> pd.Series:
    """The chosen row. The first release chose none, so the basis is applied to its two."""
    if "chosen" in table:
        return table[table["chosen"]].iloc[0]
    rule = chosen_rule(dict(zip(table["rule"], table["catch"], strict=True)), basis)
    return table[table["rule"] == rule].iloc[0]


def last_advised(
    advice: Advice,
    table: pd.DataFrame | None,
    pdf: InputFile | None,
    units: tuple[Unit | None, Unit | None],
    root: Path,
) -> float | None:
    """As the config states it, or else from the previous assessment. `units` are that one's, if known, and ours."""
    if advice.last_advice is not None:
        return advice.last_advice
    then, now = units
    if pdf:
        pdf.require_unchanged(root)
        archive = Archive.open_unaltered(root / pdf.file)
        then, table = archive.config().unit, read_csv(archive.attachment("advice.csv"))
    return None if table is None else convert(float(advised_in(table, advice.basis)["catch"]), then, now)
