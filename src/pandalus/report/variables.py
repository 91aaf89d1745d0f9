"""The variables that the templates share. A project's own templates read them, so none may be dropped or reshaped."""

from pydantic_core import to_jsonable_python

from pandalus.ingest.comparison import Run
from pandalus.report.findings import columns, published
from pandalus.report.findings.advice import AdviceFindings
from pandalus.report.findings.catches import CatchNotes
from pandalus.report.findings.options import productivity_note
from pandalus.report.findings.status import StatusFindings
from pandalus.report.limits import MOST_PANELS, MOST_REFITS, MOST_ROWS_OF_PANELS
from pandalus.report.rows import RowsByTable

Variables = dict[str, object]
EQUATION_TEXTS = {
    "state": "Next year's biomass is this year's, less removals, plus production, times a lognormal process error.",
    "error": "The distribution of the process error, and Bmsy and r in terms of K and MSY.",
    "productivity": "Each year's MSY is the parameter MSY times a factor that changes over the years.",
    "predation": "Consumption is the predator times a sigmoid function of biomass.",
    "observation": "The logarithm of an index is that of catchability times biomass, plus an error.",
    "effort": "The logarithm of effort is that of the catch over catchability and biomass, plus an error.",
    "catchability": "Each year's catchability is the first year's times its change since.",
    "mortality": "The ratio of each year's mortality to that at MSY.",
}
"""For a reader who cannot see them."""
IN_EVERY_TEMPLATE: Variables = {
    "agreement_sd": published.AGREEMENT_SD,
    "catch_notes": CatchNotes(),
    "equation_texts": EQUATION_TEXTS,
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
    )
}


def of_run(run: Run) -> Variables:
    """Settings reach a template as plain mappings, with the keys of the config."""
    labels = run.labels.model_dump() | {"mortality": run.labels.mortality}
    return {"config": to_jsonable_python(run.config), "labels": labels, "largest_catch": run.largest_catch}


def of_lead(run: Run, t: RowsByTable) -> Variables:
    """For a report that gives advice under this run's settings."""
    advice = AdviceFindings(t, run.config, run.labels, run.largest_catch)
    return of_run(run) | {
        "advice": advice,
        "standing": StatusFindings(t, run.config),
        "catch_notes": CatchNotes.of([run.labels]),
        "productivity_note": productivity_note([run.labels]),
        "rate": run.labels.mortality,
        "rate_ratio": run.labels.mortality_ratio,
    }
