"""An assessment's report."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pandalus.assessments.comparison import Run
from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Config
from pandalus.data.fit_data import FitData
from pandalus.data.labels import Labels, spaced
from pandalus.earlier.templates import with_first_checklist, with_first_sensitivity
from pandalus.files import Files, read_json
from pandalus.ingest.author_text import AuthorText
from pandalus.report.document import Form, Manuscript, attachments, figure_resources
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.assessment import AssessmentFindings
from pandalus.report.findings.assessment_tables import TableContents
from pandalus.report.findings.columns import figure_packer
from pandalus.report.findings.options import OptionFindings
from pandalus.report.findings.records import RecordFindings
from pandalus.report.findings.verdict import Verdict
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.rows import RowsByTable, RowsOnDemand
from pandalus.report.variables import Variables, of_lead
from pandalus.tables import Tables

TEMPLATE = "assessment.html"
_ONE_SLOT: dict[str, object] = {"pages": [{"anchors": {}, "bookmarks": []}]}
"""A template leaves a place for the tables, and one for the figures, for each page here."""


def _variables(name: str, config: Config, labels: Labels, data: FitData, t: RowsByTable) -> Variables:
    found = AssessmentFindings(t, config, labels)
    return of_lead(Run(config=config, labels=labels, largest_catch=data.largest_catch), t) | {
        "name": name,
        "report": config.report.model_dump(),
        "data": data.model_dump(),
        "findings": found,
        "verdict": Verdict([t["checklist"]], config.advice.needs_fit),
        "contents": TableContents(t, data),
        "stock": config.report.stock or spaced(name),
        "unit": labels.unit,
        "first": t["inputs"][0]["year"],
        "last": found.last_year,
        "indices": found.indices,
        # The MSY that the text gives is the one that the advice rests on.
        "par": t["parameters"].by("parameter")
        | ({"MSY": found.points["MSY"]} if labels.productivity else {}),
        "model_options": OptionFindings(t),
        "made": RecordFindings(t, config, labels),
        "point": found.points,
        "now": found.now,
        "biomass_is": found.biomass_is,
        "mortality_is": found.mortality_is,
    }


def render_report(
    name: str,
    config: Config,
    labels: Labels,
    data: FitData,
    text: AuthorText,
    tables: Tables,
    figures: Files,
    provenance: Path,
    gate: GateRecord,
    equations: Path,
    templates: Files,
    progress: Callable[[str], None],
    form: Form = "pdf",
    fonts: str = "",
    attached: Files | None = None,
) -> bytes:
    t, typeset = with_first_sensitivity(RowsOnDemand(tables)), read_json(equations)
    notation = Notation.of(config.report, [(config, labels)])
    whole = Manuscript(TEMPLATE, templates, t, _variables(name, config, labels, data, t), notation)

    def part(kind: str, first: int, **more: object) -> Manuscript:
        return replace(whole, variables=whole.variables | more | {"part": kind}, exhibits=Exhibits(first))

    records = {"provenance": read_json(provenance), "gate": gate, "equations": typeset}
    drawings = {f"equations/{one}.{kind}": it for kind in ("svg", "tex") for one, it in typeset[kind].items()}
    document = replace(
        whole,
        t=with_first_checklist(t),
        variables=whole.variables | {"records": records | {"tables": _ONE_SLOT, "figures": _ONE_SLOT}},
        drawings=drawings | figure_resources(figures),
        text=text,
        attached=attached or attachments(provenance),
        parts={  # their numbers follow that of the checklist, and those of the author's images
            "part-tables": part("tables", 2),
            "part-figures": part("figures", len(text.images) + 1, packed=figure_packer(figures)),
        },
    )
    return published(document, form, progress)


def warm_up() -> None:
    import pandalus.report.render  # noqa: F401
