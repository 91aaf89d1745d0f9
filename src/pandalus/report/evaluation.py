"""An evaluation's report."""

from collections.abc import Callable, Mapping
from pathlib import Path

from pandalus.assessments.comparison import Run
from pandalus.assessments.evaluation import Schedule
from pandalus.check.gate_record import GateRecord
from pandalus.config.evaluation_settings import Evaluation
from pandalus.files import Files, read_json
from pandalus.ingest.author_text import AuthorText
from pandalus.report.document import Form, Manuscript, attachments, figure_resources
from pandalus.report.findings.catches import CatchNotes
from pandalus.report.findings.evaluation import EvaluationFindings
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.references import EVALUATION_REFERENCES
from pandalus.report.rows import rows_of
from pandalus.report.variables import of_run
from pandalus.tables import Tables


def render_evaluation(
    name: str,
    evaluation: Evaluation,
    runs: dict[str, Run],
    rules: dict[str, str],
    models: dict[str, str],
    units: dict[str, str],
    continued: dict[str, dict[str, Schedule]],
    text: AuthorText,
    tables: Tables,
    figures: Files,
    fans: Path,
    gates: Mapping[str, GateRecord],
    templates: Files,
    provenance: Path,
    progress: Callable[[str], None],
    form: Form = "pdf",
    fonts: str = "",
) -> bytes:
    t, drawn = rows_of(tables), {f"fans-{number}": one for number, one in enumerate(read_json(fans), 1)}
    variables = {
        "name": name,
        "evaluation": evaluation,
        "report": evaluation.report.model_dump(),
        "runs": {run: of_run(one) for run, one in runs.items()},
        "advice_of": {run: one.config.advice for run, one in runs.items()},
        "continued": continued,
        "records": gates,
        "trail": read_json(provenance),
        "catch_notes": CatchNotes(warnings=CatchNotes.of(one.labels for one in runs.values()).warnings),
        "findings": EvaluationFindings(t, rules, models, units),
        "fans": {anchor: models[one["model"]] for anchor, one in drawn.items()},
        "rate": max(one.labels.mortality for one in runs.values()),
        "references": sorted([*EVALUATION_REFERENCES, *evaluation.report.references], key=str.lower),
    }
    notation = Notation.of(evaluation.report, [(one.config, one.labels) for one in runs.values()])
    drawings = {
        **figure_resources(figures),
        **{f"figures/{anchor}.svg": one["svg"] for anchor, one in drawn.items()},
    }
    document = Manuscript(
        "evaluation.html", templates, t, variables, notation, drawings, text, attachments(provenance)
    )
    return published(document, form, progress)
