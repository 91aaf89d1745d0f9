"""The report that sets every published figure beside ours."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from pandalus.assessments.comparison import Run
from pandalus.check.gate_record import GateRecord
from pandalus.config.files import REPRODUCTION
from pandalus.config.report_settings import Report
from pandalus.data.labels import spaced
from pandalus.files import Files
from pandalus.report.document import Manuscript
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.rows import rows_of
from pandalus.report.variables import Variables, of_run
from pandalus.tables import Tables


def render_reproduction(
    runs: dict[str, Run],
    tables: Tables,
    gates: Mapping[str, GateRecord],
    templates: Files,
    progress: Callable[[str], None],
) -> bytes:
    variables: Variables = {
        "name": REPRODUCTION,
        "runs": {run: of_run(one) for run, one in runs.items()},
        "records": gates,
    }
    notation = Notation.of(Report(), [(one.config, one.labels) for one in runs.values()])
    # Two runs may label one name differently, so a label is used only where they all agree.
    labels = {(name, label) for one in runs.values() for name, label in one.labels.series.items()}
    agreed = {
        name: label if sum(name == other for other, _ in labels) == 1 else spaced(name)
        for name, label in labels
    }
    document = Manuscript(
        "reproduction.html", templates, rows_of(tables), variables, replace(notation, series=agreed)
    )
    return published(document, "pdf", progress)
