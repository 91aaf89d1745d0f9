"""The two-page advice sheet, of an assessment or of a weighted comparison."""

from collections.abc import Mapping

import pandas as pd

from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Comparison
from pandalus.files import Files
from pandalus.ingest.archive import sealed
from pandalus.ingest.comparison import Run
from pandalus.ingest.labels import Labels
from pandalus.report.findings.comparison import weight_shares, with_weights
from pandalus.report.findings.options import productivity_note
from pandalus.report.findings.verdict import Verdict
from pandalus.report.render import figure_resources, print_document
from pandalus.report.rows import rows_of
from pandalus.report.variables import of_lead
from pandalus.tables import Tables


def render_advice_sheet(
    name: str,
    lead: Run,
    comparison: Comparison | None,
    tables: Tables,
    checklists: Tables,
    figures: Files,
    gates: Mapping[str, GateRecord],
    templates: Files,
    ranking: pd.DataFrame | None = None,
    runs: list[Labels] | None = None,
) -> bytes:
    checked = {f"checklist/{run}": rows for run, rows in rows_of(checklists).items()}
    if comparison and ranking is not None:
        comparison = with_weights(comparison, rows_of({"ranking": ranking})["ranking"])
    t, weights = rows_of(tables) | checked, comparison.weights if comparison else {}
    variables = of_lead(lead, t) | {
        "name": name,
        "report": (comparison or lead.config).report.model_dump(),
        "runs": comparison.runs if comparison else {},
        "weights": weights,
        "shares": weight_shares(weights),
        "records": gates,
        "productivity_note": productivity_note(runs or [lead.labels]),
        "has_converged": all(gate["passed"] for gate in gates.values()),
        "verdict": Verdict(checked.values()),
        "last": t["status"][-1]["year"],
        "now": t["status"].last("year").by("quantity"),
    }
    return sealed(print_document("advice.html", templates, t, variables, figure_resources(figures)).pdf)
