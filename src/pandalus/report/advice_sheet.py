"""The two-page advice sheet, of an assessment or of a weighted comparison."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from pandalus.assessments.comparison import Run
from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Comparison
from pandalus.data.labels import Labels
from pandalus.files import Files
from pandalus.report.document import Form, Manuscript, attachments, figure_resources
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.catches import CatchNotes
from pandalus.report.findings.comparison import weight_shares, with_weights
from pandalus.report.findings.course import changes_up_to
from pandalus.report.findings.options import productivity_note
from pandalus.report.findings.verdict import Verdict
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.rows import rows_of
from pandalus.report.variables import of_lead
from pandalus.tables import Tables

if TYPE_CHECKING:
    from pandalus.report.render import Printed

_ROOMS: tuple[int, ...] = (92, 92)
"""The height of each page's figure, in mm."""
_STEP, _LEAST_ROOM = 13, 40


def _on_two_pages(sheet: Manuscript) -> "Printed":
    """A page that runs over gets a smaller figure, and in the end none."""
    from pandalus.report.render import print_document  # which needs Pango

    rooms = _ROOMS
    while True:
        printed = print_document(
            replace(sheet, variables=sheet.variables | {"rooms": rooms}, exhibits=Exhibits())
        )
        page = {anchor: number for number, one in enumerate(printed.pages) for anchor in one.anchors}
        second = page.get("second-page", 1)
        has_note_alone = (
            len(printed.pages) > second + 1 and "table-kobe_matrix" not in page and "end-of-sheet" in page
        )
        runs_over = second > 1, page.get("end-of-sheet", second) > second or has_note_alone
        smaller = tuple(
            (room - _STEP if room - _STEP >= _LEAST_ROOM else 0) if is_over else room
            for room, is_over in zip(rooms, runs_over, strict=True)
        )
        if smaller == rooms:
            return printed
        rooms = smaller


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
    checked = {f"checklist/{run}": rows for run, rows in rows_of(checklists).items()}
    t, report = rows_of(tables) | checked, (comparison or lead.config).report
    weights = with_weights(comparison, t.get("ranking")).weights if comparison else {}
    last, biomass = t["status"][-1]["year"], {row["year"]: row["b_ratio"] for row in t["kobe_path"]}
    variables = of_lead(lead, t) | {
        "name": name,
        "report": report.model_dump(),
        "runs": comparison.runs if comparison else {},
        "weights": weights,
        "shares": weight_shares(weights),
        "records": gates,
        "productivity_note": productivity_note(runs),
        "has_converged": all(gate["passed"] for gate in gates.values()),
        "verdict": Verdict(checked.values(), lead.config.advice.needs_fit),
        "changes_of_biomass": list(changes_up_to(biomass, last, lead.config.status.biomass_at)),
        "rooms": _ROOMS,
        "past_advice": report.past_advice or lead.config.report.past_advice,
        "last": last,
        "now": t["status"].last("year").by("quantity"),
    }
    if comparison:
        variables["catch_notes"] = CatchNotes.of(runs, comparison.runs.values())
    notation = Notation.of(report, [(lead.config, labels) for labels in runs])
    drawings, attached = figure_resources(figures), attached or attachments(provenance)
    sheet = Manuscript("advice.html", templates, t, variables, notation, drawings, attached=attached)
    return published(sheet, form, progress, printer=_on_two_pages)
