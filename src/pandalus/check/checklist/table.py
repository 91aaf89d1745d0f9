"""The three kinds of check, in one table."""

import pandas as pd

from pandalus.check.checklist.computation import computation_lines
from pandalus.check.checklist.fit import fit_lines, fit_lines_without_index
from pandalus.check.checklist.information import information_lines, information_lines_without_index
from pandalus.check.checklist.remedies import Remedies
from pandalus.check.gate_record import GateRecord
from pandalus.data.labels import Labels
from pandalus.tables import Tables


def checklist_table(
    tables: Tables,
    gate: GateRecord,
    labels: Labels,
    short_lived: bool,
    features: list[str] | None = None,
    plausible_fmsy: tuple[float, float] | None = None,
) -> pd.DataFrame:
    """`features` are those of the model in use, which decide the remedies."""
    remedies = Remedies() if features is None else Remedies(features)
    by_kind = {
        "computation": computation_lines(tables, gate, remedies),
        "fit": fit_lines(tables, labels, short_lived, remedies, plausible_fmsy),
        "information": information_lines(tables, labels, remedies),
    }
    if tables["residuals"].empty:
        by_kind |= {
            "fit": fit_lines_without_index(tables, remedies, plausible_fmsy),
            "information": information_lines_without_index(tables, labels, remedies),
        }
    return pd.DataFrame(line.as_row() | {"kind": kind} for kind, lines in by_kind.items() for line in lines)
