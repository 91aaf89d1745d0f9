"""The author's own text, and the forms that are made to be edited."""

import io

import docx
import openpyxl
import pandas as pd
import pytest
from PIL import Image

from pandalus.report.author_marks import with_marks
from pandalus.report.exports import workbook
from pandalus.report.wording import number
from pandalus.tables import read_csv

TEXT = """# Stock status
We advise [](#result-advice) kt.

1. first
   1. inner
2. second

Between.

1. again
"""


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("B~msy~ and km^2^", "B<sub>msy</sub> and km<sup>2</sup>"),
        (r"$\sigma_{obs}^2 \leq q$", "σ<sub>obs</sub><sup>2</sup> ≤ <i>q</i>"),
        ("from $5 to $10, or ~3 to ~4", "from $5 to $10, or ~3 to ~4"),
        ("$x<script>$", "<i>x</i>&lt;script&gt;"),
    ],
)
def test_marks(text, html):
    assert with_marks(text) == html


def test_text_stays_text_in_the_workbook():
    content = workbook({"fit": pd.DataFrame({"series": ["=1+1"], "value": [2.5]})})
    assert [(one.value, one.data_type) for one in openpyxl.load_workbook(io.BytesIO(content))["fit"][2]] == [
        ("=1+1", "s"),
        (2.5, "n"),
    ]


@pytest.mark.slow
def test_the_editable_forms(built):
    built.write("config/assessments/small.md", TEXT)
    built.snakemake(
        "reports/small.docx",
        "reports/small.xlsx",
        "reports/small_advice.docx",
        "results/small/figures/kobe.png",
    )
    advice = read_csv(built / "results/small/tables/advice.csv").query("chosen")["catch"].item()
    paragraphs = {one.text.strip(): one for one in docx.Document(built / "reports/small.docx").paragraphs}
    order = list(paragraphs)
    assert (
        order.index("Stock status")
        < order.index(f"We advise {number(advice)} kt.")
        < order.index("Projections")
    )
    lists = [paragraphs[name]._p.pPr.numPr.numId.val for name in ("first", "second", "inner", "again")]
    assert (lists[0] == lists[1], len(set(lists))) == (True, 3)
    assert (
        pd.read_excel(built / "reports/small.xlsx", "advice", engine="openpyxl")
        .query("chosen")["catch"]
        .item()
        == advice
    )
    assert "State of the stock" in [
        one.text for one in docx.Document(built / "reports/small_advice.docx").paragraphs
    ]
    assert Image.open(built / "results/small/figures/kobe.png").width > 800
