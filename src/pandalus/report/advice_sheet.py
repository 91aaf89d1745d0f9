"""The advice sheet, of an assessment or of pooled runs, in the layout of its body."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pandalus.assessments.comparison import Run
from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Comparison
from pandalus.config.sheet_layouts import sheet_layout
from pandalus.data.labels import Labels
from pandalus.earlier.sheet import ROOMS, on_two_pages
from pandalus.files import Files
from pandalus.ingest.author_text import AuthorText
from pandalus.language.sentences import say
from pandalus.report.author_sections import AuthorSections
from pandalus.report.document import Form, Manuscript, attachments, figure_resources
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.advice import AdviceFindings
from pandalus.report.findings.catches import CatchNotes
from pandalus.report.findings.comparison import weight_shares, with_weights
from pandalus.report.findings.course import changes_up_to
from pandalus.report.findings.options import productivity_note
from pandalus.report.findings.sheet import SheetFindings
from pandalus.report.findings.verdict import Verdict
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.rows import rows_of
from pandalus.report.variables import of_lead
from pandalus.source_file import read_text
from pandalus.tables import Tables

if TYPE_CHECKING:
    from pandalus.report.render import Printed

TEMPLATE = "advice.html"


def _on_fewest_pages(sheet: Manuscript) -> "Printed":
    """It is set more tightly if that saves a page."""
    from pandalus.report.render import print_document  # which needs Pango

    printed = print_document(sheet)
    if len(printed.pages) <= 2:
        return printed
    tight = replace(sheet, variables=sheet.variables | {"is_tight": True}, exhibits=Exhibits(is_extract=True))
    return min(printed, print_document(tight), key=lambda one: len(one.pages))


def _unwritten(lead: Run, text: AuthorText) -> list[str]:
    """The sections of a body's sheet that only the author can write."""
    author, headings = AuthorSections(text, Exhibits()), sheet_layout(lead.config.advice).headings
    own = (one for one in headings if not (one.parts or one.also or one.is_group))
    return [say(f"heading.{one.key}") for one in own if not author.has(one.key)]


def sheet_manuscript(
    name: str,
    lead: Run,
    runs: list[Labels],
    comparison: Comparison | None,
    tables: Tables,
    checklists: Tables,
    figures: Files,
    gates: Mapping[str, GateRecord],
    templates: Files,
    text: AuthorText,
    attached: Files,
) -> Manuscript:
    checked = {f"checklist/{run}": rows for run, rows in rows_of(checklists).items()}
    t, report = rows_of(tables) | checked, (comparison or lead.config).report
    weights = with_weights(comparison, t.get("ranking")).weights if comparison else {}
    weights = {row["assessment"]: row["weight"] for row in t.get("grid_runs", ()) if row["weight"]} or weights
    gates = {run: gate for run, gate in gates.items() if run in (weights or gates)}
    last, biomass = t["status"][-1]["year"], {row["year"]: row["b_ratio"] for row in t["kobe_path"]}
    advice = AdviceFindings(t, lead.config, lead.labels, lead.largest_catch)
    variables = of_lead(lead, t) | {
        "name": name,
        "report": report.model_dump() | {"stock": report.stock or lead.config.report.stock},
        "sheet": SheetFindings(t, lead.config, lead.labels, report, advice),
        "grid": comparison and comparison.grid,
        "runs": comparison.runs if comparison else {},
        "weights": weights,
        "shares": weight_shares(weights),
        "records": gates,
        "productivity_note": productivity_note(runs),
        "has_converged": all(gate["passed"] for gate in gates.values()),
        "verdict": Verdict(checked.values(), lead.config.advice.needs_fit),
        "changes_of_biomass": list(changes_up_to(biomass, last, lead.config.status.biomass_at)),
        "rooms": ROOMS,
        "is_tight": False,
        "past_advice": report.past_advice or lead.config.report.past_advice,
        "last": last,
        "now": t["status"].last("year").by("quantity"),
    }
    if comparison:
        notes = CatchNotes.of(runs, comparison.runs.values())
        variables["catch_notes"] = replace(notes, warnings=[*notes.warnings, *advice.interim_warnings])
    notation, drawings = (
        Notation.of(report, [(lead.config, labels) for labels in runs]),
        figure_resources(figures),
    )
    return Manuscript(
        TEMPLATE, templates, t, variables, notation, drawings, text, attached, Exhibits(is_extract=True)
    )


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
    text: AuthorText | None = None,
) -> bytes:
    text, attached = text or AuthorText(), attached or attachments(provenance)
    sheet = sheet_manuscript(
        name, lead, runs, comparison, tables, checklists, figures, gates, templates, text, attached
    )
    if unwritten := _unwritten(lead, text):
        progress(
            f"Warning: the advice sheet lacks the sections {', '.join(unwritten)}. Write them under those headings in {name}.md."
        )
    advice = AdviceFindings(sheet.t, lead.config, lead.labels, lead.largest_catch)
    if conflict := advice.conflict_with(
        (comparison or lead.config).report.past_advice or lead.config.report.past_advice
    ):
        progress(f"Warning: {conflict}")
    is_earlier = "second-page" in read_text(sheet.templates[TEMPLATE])
    return published(sheet, form, progress, printer=on_two_pages if is_earlier else _on_fewest_pages)
