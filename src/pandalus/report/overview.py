"""The overview of many stocks."""

from collections import Counter
from pathlib import Path

from pandalus.config.report_settings import Report
from pandalus.files import Files, read_json
from pandalus.ingest.archive import sealed
from pandalus.report.render import figure_resources, print_document
from pandalus.report.rows import rows_of
from pandalus.tables import read_csv


def render_overview(
    name: str, report: Report, table: Path, figures: Files, small_plots: Path, templates: Files
) -> bytes:
    t, plots = rows_of({"overview": read_csv(table)}), read_json(small_plots)
    assessed = t["overview"].having("b_ratio")
    addresses = {run: f"plots/{number}.svg" for number, run in enumerate(plots)}
    variables = {
        "name": name,
        "report": report.model_dump(),
        "plots": addresses,
        "assessed": len(assessed),
        "verdicts": Counter(t["overview"].column("verdict")),
        "below_bmsy": sum(ratio < 1 for ratio in assessed.column("b_ratio")),
        "above_fmsy": sum(ratio > 1 for ratio in assessed.column("f_ratio")),
    }
    drawings = {**figure_resources(figures), **{addresses[run]: svg for run, svg in plots.items()}}
    return sealed(
        print_document("overview.html", templates, t, variables, drawings, attached={table.name: table}).pdf
    )
