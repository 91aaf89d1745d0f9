import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pandalus.errors import InputError
from pandalus.ingest.author_text import AuthorText
from pandalus.report import wording
from pandalus.report.exhibits import Exhibits
from pandalus.report.html import fill_template
from pandalus.tables import csv_text, read_csv

LEVELS = {"Bmsy": 1, "Btrigger": 0.5, "Blim": 0.3}


@pytest.mark.parametrize(
    ("value", "words"),
    [
        (1.2, "above Bmsy, Btrigger and Blim"),
        (0.4, "below Bmsy and Btrigger but above Blim"),
        (0.1, "below Bmsy, Btrigger and Blim"),
    ],
)
def test_a_verdict_follows_the_number(value, words):
    assert wording.placed(value, LEVELS, "above") == words


def test_a_risk_is_not_called_low_within_its_error():
    assert [wording.against(risk, 0.05, 0.002) for risk in (0.04, 0.049, 0.06)] == [
        "under 5%",
        "about 5%",
        "over 5%",
    ]
    assert [wording.percent(risk) for risk in (0, 0.0123, 1)] == ["<0.1%", "1.2%", ">99.9%"]


@given(st.floats(1e-4, 9e6))
def test_numbers_keep_three_digits(value):
    assert float(wording.number(value).replace(",", "")) == pytest.approx(value, rel=0.005)


@pytest.mark.parametrize("name", ["=1+1", "-2", "@x", "'quoted", "NA", "007", "съёмка æøå é"])
def test_a_name_stays_text_in_a_spreadsheet_and_comes_back_whole(name):
    text = csv_text(pd.DataFrame({"series": [name], "value": [-1.5]}))
    assert text.splitlines()[1][0] not in "=+-@"
    assert read_csv(text.encode()).values.tolist() == [[name, -1.5]]


@pytest.mark.parametrize("slip", ["{{ nothing }}", "{% if %}", "{{ 1 / 0 }}", "{{ ref('table-none') }}"])
def test_a_slip_in_a_template_is_named_with_its_line(tmp_path, slip):
    (tmp_path / "own.html").write_text(f"<p>\n{slip}")
    with pytest.raises(InputError, match=r"own\.html, line 2: .* Correct the template"):
        fill_template("own.html", {"own.html": tmp_path / "own.html"}, {}, AuthorText(), Exhibits(), {})
