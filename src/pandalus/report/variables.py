"""The variables that the templates share. A project's own templates read them, so none may be dropped or reshaped."""

from dataclasses import replace

from pydantic_core import to_jsonable_python

from pandalus.assessments.comparison import Run
from pandalus.report.findings import columns, course, priors, published
from pandalus.report.findings.advice import AdviceFindings, risks_within
from pandalus.report.findings.catches import CatchNotes
from pandalus.report.findings.imported import ImportFindings
from pandalus.report.findings.option_rows import OptionRows
from pandalus.report.findings.options import productivity_note
from pandalus.report.findings.status import StatusFindings
from pandalus.report.findings.verdict import gate_missed
from pandalus.report.limits import MOST_PANELS, MOST_REFITS, MOST_ROWS_OF_PANELS
from pandalus.report.rows import RowsByTable

Variables = dict[str, object]
IN_EVERY_TEMPLATE: Variables = {
    "agreement_sd": published.AGREEMENT_SD,
    "catch_notes": CatchNotes(),
    "most_panels": MOST_PANELS,
    "most_rows_of_panels": MOST_ROWS_OF_PANELS,
    "most_refits": MOST_REFITS,
} | {
    function.__name__: function
    for function in (
        columns.in_parts,
        columns.quantities_in,
        columns.folded,
        published.agrees,
        published.unmatched,
        published.side_by_side,
        course.recent_changes,
        priors.family_of,
        priors.unreviewed_priors,
        risks_within,
        priors.prior_in_words,
        priors.setting_in_words,
        gate_missed,
    )
}


def of_run(run: Run) -> Variables:
    """Settings reach a template as plain mappings, with the keys of the config."""
    labels = run.labels.model_dump() | {"mortality": run.labels.mortality}
    return {"config": to_jsonable_python(run.config), "labels": labels, "largest_catch": run.largest_catch}


def of_lead(run: Run, t: RowsByTable) -> Variables:
    """For a report that gives advice under this run's settings."""
    advice = AdviceFindings(t, run.config, run.labels, run.largest_catch)
    imported, notes = ImportFindings(t, run.config), CatchNotes.of([run.labels])
    return of_run(run) | {
        "imported": imported,
        "advice": advice,
        "option_rows": OptionRows(t, run.config),
        "standing": StatusFindings(t, run.config),
        "catch_notes": replace(
            notes, warnings=[*imported.warnings, *notes.warnings, *advice.interim_warnings]
        ),
        "productivity_note": productivity_note([run.labels]),
        "rate": run.labels.mortality,
        "rate_ratio": run.labels.mortality_ratio,
    }
