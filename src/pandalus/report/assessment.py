"""An assessment's report. For the PDF, its tables and its figures are laid out first, and apart."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Config
from pandalus.files import Files, read_json
from pandalus.ingest.author_text import AuthorText
from pandalus.ingest.comparison import Run
from pandalus.ingest.fit_data import FitData
from pandalus.ingest.labels import Labels, spaced
from pandalus.report.document import Document, Form, attachments, figure_resources
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.assessment import AssessmentFindings
from pandalus.report.findings.assessment_tables import TableContents
from pandalus.report.findings.columns import figure_packer
from pandalus.report.findings.options import OptionFindings
from pandalus.report.findings.verdict import Verdict, as_first_released
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.parts import (
    PARTS_FORMAT,
    Objects,
    Outline,
    Part,
    outline,
    set_in,
    slot_anchor,
    stored_objects,
)
from pandalus.report.rows import RowsByTable, RowsOnDemand
from pandalus.report.variables import Variables, of_lead
from pandalus.tables import Tables

TEMPLATE = "assessment.html"
_ONE_BLANK_PAGE = Outline(format=PARTS_FORMAT, numbers={}, pages=[{"anchors": {}, "bookmarks": []}])


def _variables(name: str, config: Config, labels: Labels, data: FitData, t: RowsByTable) -> Variables:
    found = AssessmentFindings(t, config, labels)
    return of_lead(Run(config=config, labels=labels, largest_catch=data.largest_catch), t) | {
        "name": name,
        "report": config.report.model_dump(),
        "data": data.model_dump(),
        "findings": found,
        "verdict": Verdict([t["checklist"]]),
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
        "point": found.points,
        "now": found.now,
        "biomass_is": found.biomass_is,
        "mortality_is": found.mortality_is,
    }


def _document(
    name: str, config: Config, labels: Labels, data: FitData, tables: Tables, templates: Files
) -> Document:
    t = RowsOnDemand(tables)
    notation = Notation.of(config.report, [(config, labels)])
    return Document(TEMPLATE, templates, t, _variables(name, config, labels, data, t), notation)


def _tables(whole: Document) -> Document:
    # The checklist is the one table before these.
    return replace(whole, variables=whole.variables | {"part": "tables"}, exhibits=Exhibits(first=2))


def _figures(whole: Document, figures: Files, images: int) -> Document:
    variables = whole.variables | {"part": "figures", "packed": figure_packer(figures)}
    return replace(
        whole, variables=variables, drawings=figure_resources(figures), exhibits=Exhibits(first=images + 1)
    )


def _laid_out(part: Document) -> Part:
    from pandalus.report.render import print_document  # which needs Pango

    stored = list[Objects]()
    printed = print_document(part, lambda _, pdf: stored.append(stored_objects(pdf)))
    stored[0]["missing"] = printed.missing
    return Part(pages=printed.pdf, outline=outline(printed.pages, part.exhibits.numbers), objects=stored[0])


def lay_out_tables(
    name: str,
    config: Config,
    labels: Labels,
    data: FitData,
    tables: Tables,
    templates: Files,
    fonts: str = "",
) -> Part:
    """Here and below, `fonts` only shows the workflow when the machine's have changed."""
    return _laid_out(_tables(_document(name, config, labels, data, tables, templates)))


def lay_out_figures(
    name: str,
    config: Config,
    labels: Labels,
    data: FitData,
    images: dict[str, str],
    tables: Tables,
    figures: Files,
    templates: Files,
    fonts: str = "",
) -> Part:
    return _laid_out(_figures(_document(name, config, labels, data, tables, templates), figures, len(images)))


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
    parts: Mapping[str, Objects] | None = None,
    outlines: Mapping[str, Outline] | None = None,
    form: Form = "pdf",
    fonts: str = "",
    attached: Files | None = None,
) -> bytes:
    """A PDF is given its `parts` and their `outlines`. The other forms make their own."""
    whole, typeset = _document(name, config, labels, data, tables, templates), read_json(equations)
    own = (
        {"tables": _tables(whole), "figures": _figures(whole, figures, len(text.images))} if not parts else {}
    )
    records = {"provenance": read_json(provenance), "gate": gate, "equations": typeset}
    drawings = {f"equations/{one}.{kind}": it for kind in ("svg", "tex") for one, it in typeset[kind].items()}
    document = replace(
        whole,
        t=ChainMap({"checklist": as_first_released(whole.t["checklist"])}, cast(dict, whole.t)),
        variables=whole.variables
        | {"records": records | dict(outlines or dict.fromkeys(own, _ONE_BLANK_PAGE))},
        drawings=drawings | figure_resources(figures),
        text=text,
        attached=attached or attachments(provenance),
        parts={slot_anchor(part): inner for part, inner in own.items()},
    )
    for part in (outlines or {}).values():
        document.exhibits.numbers |= part["numbers"]
    missing = "".join(part["missing"] for part in (parts or {}).values())
    return published(document, form, progress, partial(set_in, parts or {}), missing)


def warm_up() -> None:
    import pandalus.report.render  # noqa: F401
