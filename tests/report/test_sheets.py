"""Each body's advice sheet, and the upload to ICES."""

import io
import re
from collections import Counter
from pathlib import Path
from statistics import NormalDist

import docx
import numpy as np
import pandas as pd
import pytest
from lxml import etree, html
from projects import CONFIG, table_text

import pandalus
from pandalus.config.advice_settings import Advice
from pandalus.config.sheet_layouts import LAYOUTS, sheet_layout
from pandalus.language.catalogue import Language, has_entry, speaking
from pandalus.language.sentences import say

SAG = {"StockCode": "x", "ContactPerson": "y", "ModelName": "z"}


def assessed(**settings):
    own = {key: one for key, one in CONFIG.items() if key != "data"}
    return pandalus.assess(pd.read_csv(io.StringIO(table_text())).drop(columns="unused"), **own | settings)


def sheet(fit, folder):
    """Its text, and the rows of each table."""
    document = docx.Document(fit.report(folder / "a_advice.docx"))
    tables = [[[cell.text for cell in row.cells] for row in table.rows] for table in document.tables]
    words = [
        *(one.text for one in document.paragraphs),
        *(cell for rows in tables for row in rows for cell in row),
    ]
    return " ".join(" ".join(words).split()), tables


def table_with(tables, head):
    return next(rows for rows in tables if rows[0][0] == head)


def test_every_heading_of_a_layout_has_its_words():
    layouts = [*LAYOUTS.values(), sheet_layout(Advice()), sheet_layout(Advice(basis="rb"))]
    assert [key for one in layouts for key in one.taken if not has_entry(f"heading.{key}")] == []


def test_dfo_has_its_own_terms_with_their_articles():
    names = LAYOUTS["dfo"].names
    with speaking(Language(point_names=names)):
        assert say("side.below", points=["Btrigger", "Blim"]) == "below the USR and the LRP"
        assert say("quantity.risk_below_blim") == "Risk below LRP"
    with speaking(Language(code="fr", point_names=names)):
        assert say("side.below", points=["Blim"]) == "en dessous du PRL"


def test_the_ices_sheet_and_its_upload(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(text := "own.md").write_text("# Introduction\nMethod.\n\n# Discards\nFew, see [](#table-priors).\n")
    report = {"text": text, "past_tac": {1995: 123}, "past_advice": {2008: 77}, "sag": SAG}
    fit = assessed(
        advice={"framework": "ices", "scenarios": {"Fmsy": {"catch": 11}}}, projections={}, report=report
    )
    words, tables = sheet(fit, tmp_path)
    assert ("Few, see the full report." in words, "Method." in words) == (True, False)
    head, *rows = table_with(tables, "Option")
    assert len({row[1] for row in rows}) == len({row[0] for row in rows}) == len(rows) > 12
    assert [row[1] for row in rows if row[0] == "Fmsy"] == ["11.0"]
    percentages = [row[at] for row in rows for at, title in enumerate(head) if "%" in title]
    assert all(re.search(r"\.\d$", cell) for cell in percentages)
    sweep = fit.table("catch_scenarios").query("role == 'sweep'")
    assert sweep["f_ratio"].tolist() == pytest.approx(
        [float(one.split()[0]) for one in sweep["option"]], rel=0.02
    )
    posterior = fit.posterior
    present = posterior.data.catch[-1] * posterior.p(2009) / posterior.p(2008)
    assert float(table_with(tables, "Year")[1][1]) == pytest.approx(np.median(present), rel=0.01)
    assert any(row[0] == "TAC" and "123" in row for rows in tables for row in rows)
    bias = etree.parse(fit.report(tmp_path / "a.xml")).getroot()[-1]
    assert (bias.tag, bias.findtext("TerminalYear"), bias.findtext("RetroAssessment")) == (
        "Assessment_retro-bias",
        "2008",
        "1",
    )
    found = [float(bias.findtext(name)) for name in ("SSBrho", "Fbarrho")]
    assert found == pytest.approx(fit.table("mohn")["rho"].tolist(), abs=1e-4)


def test_the_tuna_sheet(tmp_path):
    fit = assessed(advice={"framework": "tuna", "chance": 0.6}, projections={"catch_options": [21, 63.5]})
    words, tables = sheet(fit, tmp_path)
    assert not re.search("Blim|Btrigger|Flim", words + fit.summary())
    risk = fit.table("advice_options")["risk_above_fmsy"][0]
    assert float(
        re.search(r"overfishing \(F above Fmsy\) in 2009 is <?([\d.]+)%", words)[1]
    ) == pytest.approx(100 * risk, abs=0.11)
    assert [row[0] for row in table_with(tables, "Catch (kt)")[1:]] == ["21", "63.5"]


def test_dfo_in_french(tmp_path):
    words, _ = sheet(assessed(advice={"framework": "dfo"}, report={"language": "fr"}), tmp_path)
    assert all(one in words for one in ("Avis scientifique", "Point de référence limite (PRL)", "PRS"))
    assert not re.search("Blim|Btrigger|Flim|de le |à le ", words)


@pytest.mark.parametrize(("stated", "grown"), [({}, [0, 1, 2]), ({"assessment_year": 2008}, [1, 2, 3])])
def test_sigma_grows_from_the_year_of_the_assessment(stated, grown):
    advice = {"framework": "us", "p_star": 0.45, "sigma": 0.5} | stated
    rows = (
        assessed(advice=advice, projections={"interim": 20}).table("scenarios").query("option == 'The rule'")
    )
    sigmas = np.log(rows["catch"] / rows["ofl"]) / NormalDist().inv_cdf(0.45)
    assert sigmas.tolist() == pytest.approx([0.5 * (1 + 0.075 * years) for years in grown], rel=1e-4)


def test_a_category_3_sheet_shows_no_model(tmp_path):
    empirical = {
        "index": "survey",
        "linf": 40,
        "lc": 20,
        "growth_k": 0.1,
        "mean_length": {2007: 26, 2008: 24},
    }
    fit = assessed(
        advice={"basis": "rfb", "last_advice": 50, "empirical": empirical},
        unreviewed=["K"],
        report={"sag": SAG},
    )
    words, tables = sheet(fit, tmp_path)
    assert "in each of 2009 and 2010" in words
    assert not re.search("Kobe|Bmsy|Blim|provisional|prior", words)
    parts, index = dict(table_with(tables, "Part")), fit.table("inputs")["survey"]
    assert float(parts["Index B: the mean of 2004–2006"]) == pytest.approx(index[-5:-2].mean(), rel=0.01)
    root = etree.parse(fit.report(tmp_path / "a.xml")).getroot()
    assert (root.findtext("StockCategory"), root[-1].tag, root[-1].findtext("Year")) == (
        "3",
        "Fish_Data",
        "2008",
    )
    assert [float(root[-1].findtext(name)) for name in ("StockSize", "FishingPressure")] == pytest.approx(
        [index.iloc[-1], 25 / 24]
    )


def test_a_report_says_its_sentences_once_and_draws_biomass_in_their_year(tmp_path):
    fit = assessed()
    page = html.parse(fit.report(tmp_path / "a.html"))
    prose = " ".join(" ".join(one.text_content().split()) for one in page.xpath("//body/p"))
    assert [one for one, count in Counter(re.split(r"(?<=\.) (?=[A-Z])", prose)).items() if count > 1] == []
    now = fit.table("status").query("quantity == 'b_ratio'").iloc[-1]
    year, biomass = fit.plot("trajectories").axes[0].lines[0].get_xydata()[-1]
    assert (year, biomass) == pytest.approx((now["year"], now["value"]), abs=1e-3)
