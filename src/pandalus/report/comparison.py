"""A comparison's report."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from pandalus.assessments.comparison import Run
from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Comparison
from pandalus.files import Files, read_json
from pandalus.ingest.author_text import AuthorText
from pandalus.ingest.input_files import InputFile
from pandalus.report.advice_sheet import sheet_manuscript
from pandalus.report.document import Form, Manuscript, attachments, figure_resources
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.catches import CatchNotes
from pandalus.report.findings.comparison import ComparisonFindings, weight_shares, with_weights
from pandalus.report.findings.options import productivity_note
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.rows import rows_of
from pandalus.report.variables import of_lead, of_run
from pandalus.tables import Tables


def render_comparison(
    name: str,
    comparison: Comparison,
    runs: dict[str, Run],
    text: AuthorText,
    images: list[InputFile],
    tables: Tables,
    figures: Files,
    gates: Mapping[str, GateRecord],
    templates: Files,
    provenance: Path,
    progress: Callable[[str], None],
    why_not_ranked: str = "",
    form: Form = "pdf",
    fonts: str = "",
) -> bytes:
    for image in images:
        image.require_unchanged()
    lead, has_predation = next(iter(runs.values())), any(one.labels.predator for one in runs.values())
    labels = lead.labels.model_copy(update={"is_beside_predation": has_predation})
    lead, attached = lead.model_copy(update={"labels": labels}), attachments(provenance)
    if comparison.grid:
        each, checklists = [one.labels for one in runs.values()], {name: tables["grid_checklist"]}
        sheet = sheet_manuscript(
            name, lead, each, comparison, tables, checklists, figures, gates, templates, text, attached
        )
        variables = sheet.variables | {"trail": read_json(provenance)}
        return published(
            replace(sheet, template="grid.html", variables=variables, exhibits=Exhibits()), form, progress
        )
    t = rows_of(tables)
    comparison = with_weights(comparison, t["ranking"])
    variables = of_lead(lead, t) | {
        "name": name,
        "comparison": comparison.model_dump(),
        "report": comparison.report.model_dump(),
        "runs": {run: of_run(one) for run, one in runs.items()},
        "records": gates,
        "trail": read_json(provenance),
        "why_not_ranked": why_not_ranked,
        "productivity_note": productivity_note([one.labels for one in runs.values()]),
        "catch_notes": CatchNotes.of((one.labels for one in runs.values()), comparison.runs.values()),
        "findings": ComparisonFindings(t, comparison),
        "shares": weight_shares(comparison.weights),
        "units": list(dict.fromkeys(one.labels.unit for one in runs.values())),
    }
    notation = Notation.of(comparison.report, [(one.config, one.labels) for one in runs.values()])
    document = Manuscript(
        "comparison.html", templates, t, variables, notation, figure_resources(figures), text, attached
    )
    return published(document, form, progress)
