"""The few lines that end a run in the terminal."""

from markupsafe import Markup

from pandalus.assessments.comparison import Run
from pandalus.config.sheet_layouts import body_layout
from pandalus.ingest.author_text import AuthorText
from pandalus.language.catalogue import Language, speaking
from pandalus.report.exhibits import Exhibits
from pandalus.report.findings.evaluation import EvaluationFindings
from pandalus.report.findings.verdict import Verdict
from pandalus.report.html import fill_template, packaged_templates
from pandalus.report.rows import RowsByTable, rows_of
from pandalus.report.variables import Variables, of_lead
from pandalus.tables import Tables


def _lines(t: RowsByTable, variables: Variables) -> str:
    page = fill_template("terminal.html", packaged_templates(), t, AuthorText(), Exhibits(), variables)
    lines = (Markup(part).striptags() for part in page.split("</p>"))
    return "".join(
        f"{''.join(letter if letter.isprintable() else ' ' for letter in line)}\n" for line in lines if line
    )


def advice_summary(lead: Run, tables: Tables, checklists: Tables) -> str:
    t = rows_of(tables)
    verdict = Verdict(rows_of(checklists).values(), lead.config.advice.needs_fit)
    with speaking(Language(point_names=body_layout(lead.config.advice).names)):
        return _lines(t, of_lead(lead, t) | {"verdict": verdict})


def evaluation_summary(
    tables: Tables, rules: dict[str, str], models: dict[str, str], units: dict[str, str]
) -> str:
    t = rows_of(tables)
    return _lines(t, {"findings": EvaluationFindings(t, rules, models, units)})
