"""An assessment's report. Its tables and its figures are laid out first, and apart."""

from collections.abc import Mapping
from pathlib import Path

from pandalus.check.gate_record import GateRecord
from pandalus.config.schema import Config
from pandalus.files import Files, read_json
from pandalus.ingest.archive import Provenance, sealed
from pandalus.ingest.author_text import AuthorText
from pandalus.ingest.comparison import Run
from pandalus.ingest.fit_data import FitData
from pandalus.ingest.labels import Labels
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.assessment import AssessmentFindings
from pandalus.report.findings.assessment_tables import TableContents
from pandalus.report.findings.options import OptionFindings
from pandalus.report.findings.verdict import Verdict, as_first_released
from pandalus.report.parts import Outline, Part, outline, with_parts
from pandalus.report.render import figure_resources, print_document
from pandalus.report.rows import RowsByTable, rows_of
from pandalus.report.variables import Variables, of_lead
from pandalus.tables import Tables, read_csv

TEMPLATE = "assessment.html"


def _variables(name: str, config: Config, labels: Labels, data: FitData, t: RowsByTable) -> Variables:
    found = AssessmentFindings(t, config, labels)
    return of_lead(Run(config=config, labels=labels, largest_catch=data.largest_catch), t) | {
        "name": name,
        "report": config.report.model_dump(),
        "data": data.model_dump(),
        "findings": found,
        "verdict": Verdict([t["checklist"]]),
        "contents": TableContents(t, data),
        "stock": config.report.stock or name,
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


def _part(templates: Files, t: RowsByTable, variables: Variables, first_number: int, figures: Files) -> Part:
    exhibits = Exhibits(first=first_number)
    printed = print_document(TEMPLATE, templates, t, variables, figure_resources(figures), exhibits=exhibits)
    return Part(pages=printed.pdf, outline=outline(printed.pages, exhibits.numbers))


def lay_out_tables(
    name: str, config: Config, labels: Labels, data: FitData, tables: Tables, templates: Files
) -> Part:
    t = rows_of(tables)
    # The checklist is the one table before these.
    return _part(templates, t, _variables(name, config, labels, data, t) | {"part": "tables"}, 2, {})


def lay_out_figures(
    name: str,
    config: Config,
    labels: Labels,
    data: FitData,
    images: dict[str, str],
    tables: Tables,
    figures: Files,
    templates: Files,
) -> Part:
    t = rows_of(tables)
    variables = _variables(name, config, labels, data, t) | {"part": "figures"}
    return _part(templates, t, variables, len(images) + 1, figures)


def render_report(
    name: str,
    config: Config,
    labels: Labels,
    data: FitData,
    text: AuthorText,
    tables: Files,
    provenance: Path,
    resolved_config: Path,
    gate: GateRecord,
    equations: Path,
    parts: Files,
    outlines: Mapping[str, Outline],
    templates: Files,
) -> bytes:
    t, typeset = rows_of({table: read_csv(file) for table, file in tables.items()}), read_json(equations)
    trail: Provenance = read_json(provenance)
    records = {"provenance": trail, "gate": gate, "equations": typeset, **outlines}
    exhibits = Exhibits()
    for part in outlines.values():
        exhibits.numbers |= part["numbers"]
    attached = {one["attachment"]: Path(one["file"]) for one in trail["inputs"] if one["attachment"]}
    attached |= {file.name: file for file in (resolved_config, provenance, *tables.values())}
    printed = print_document(
        TEMPLATE,
        templates,
        t | {"checklist": as_first_released(t["checklist"])},
        _variables(name, config, labels, data, t) | {"records": records},
        {f"equations/{equation}.svg": svg for equation, svg in typeset["svg"].items()},
        text=text,
        exhibits=exhibits,
        attached=attached,
    )
    return sealed(with_parts(printed.pdf, printed.pages, parts))
