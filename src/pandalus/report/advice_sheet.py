"""The two-page advice sheet, of an assessment or of a weighted comparison."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Comparison
from pandalus.files import Files
from pandalus.ingest.comparison import Run
from pandalus.ingest.labels import Labels
from pandalus.report.document import Document, Form, attachments, figure_resources
from pandalus.report.findings.comparison import weight_shares, with_weights
from pandalus.report.findings.options import productivity_note
from pandalus.report.findings.verdict import Verdict
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.rows import rows_of
from pandalus.report.variables import of_lead
from pandalus.tables import Tables


def _sheet(
    name: str,
    lead: Run,
    runs: list[Labels],
    comparison: Comparison | None,
    tables: Tables,
    checklists: Tables,
    gates: Mapping[str, GateRecord],
) -> Document:
    checked = {f"checklist/{run}": rows for run, rows in rows_of(checklists).items()}
    t, report = rows_of(tables) | checked, (comparison or lead.config).report
    weights = with_weights(comparison, t.get("ranking")).weights if comparison else {}
    variables = of_lead(lead, t) | {
        "name": name,
        "report": report.model_dump(),
        "runs": comparison.runs if comparison else {},
        "weights": weights,
        "shares": weight_shares(weights),
        "records": gates,
        "productivity_note": productivity_note(runs),
        "has_converged": all(gate["passed"] for gate in gates.values()),
        "verdict": Verdict(checked.values()),
        "last": t["status"][-1]["year"],
        "now": t["status"].last("year").by("quantity"),
    }
    notation = Notation.of(report, [(lead.config, labels) for labels in runs])
    return Document("advice.html", {}, t, variables, notation)


def render_advice_sheet(
    name: str,
    lead: Run,
    runs: list[Labels],
    comparison: Comparison | None,
    tables: Tables,
    checklists: Tables,
    figures: Files,
    gates: Mapping[str, GateRecord],
    templates: Files,
    provenance: Path,
    progress: Callable[[str], None],
    fonts: str = "",
    attached: Files | None = None,
    form: Form = "pdf",
) -> bytes:
    sheet = _sheet(name, lead, runs, comparison, tables, checklists, gates)
    whole = replace(
        sheet,
        own_templates=templates,
        drawings=figure_resources(figures),
        attached=attached or attachments(provenance),
    )
    return published(whole, form, progress)
