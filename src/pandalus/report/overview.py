"""The overview of many stocks."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from pandalus.assessments.overview import ListedStock
from pandalus.compare.overview import NOT_CONVERGED
from pandalus.config.report_settings import Report
from pandalus.files import Files, read_json
from pandalus.language.sentences import say
from pandalus.report.document import Form, Manuscript, figure_resources
from pandalus.report.forms import published
from pandalus.report.notation import Notation
from pandalus.report.rows import Row, Rows, rows_of
from pandalus.tables import read_csv


def _reworded(row: Row, stocks: dict[str, ListedStock]) -> Row:
    """Why a stock could not be read is an error's message, and stays as it is."""
    if row["verdict"] == NOT_CONVERGED:
        return row | {"remarks": say("performance.missed")}
    if (stock := stocks.get(row["assessment"])) and stock.labels:
        notes = stock.labels.reworded([*stock.labels.warnings, *stock.labels.catch_notes])
        return row | {"remarks": " ".join(notes) or None}
    return row


def render_overview(
    name: str,
    report: Report,
    table: Path,
    figures: Files,
    small_plots: Path,
    templates: Files,
    progress: Callable[[str], None],
    fonts: str = "",
    form: Form = "pdf",
    stocks: dict[str, ListedStock] | None = None,
) -> bytes:
    t, plots = rows_of({"overview": read_csv(table)}), read_json(small_plots)
    t["overview"] = Rows(_reworded(row, stocks or {}) for row in t["overview"])
    assessed = t["overview"].having("b_ratio")
    addresses = {run: f"plots/{number}.svg" for number, run in enumerate(plots)}
    variables = {
        "name": name,
        "report": report.model_dump(),
        "plots": addresses,
        "assessed": len(assessed),
        "without_index": sum(bool(one.labels and not one.labels.series) for one in (stocks or {}).values()),
        "verdicts": Counter(t["overview"].column("verdict")),
        "below_bmsy": sum(ratio < 1 for ratio in assessed.column("b_ratio")),
        "above_fmsy": sum(ratio > 1 for ratio in assessed.column("f_ratio")),
    }
    drawings = {**figure_resources(figures), **{addresses[run]: svg for run, svg in plots.items()}}
    notation, attached = Notation.of(report, []), {table.name: table}
    document = Manuscript("overview.html", templates, t, variables, notation, drawings, attached=attached)
    return published(document, form, progress)
