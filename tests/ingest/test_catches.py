"""Catches that are not in yet, unknown, or blank for one fleet."""

import math
import re

import numpy as np
import pytest
import yaml
from projects import REPORT, pdf_text, table_text
from pypdf import PdfReader

from pandalus import load
from pandalus.assessments.assessment import load_assessment
from pandalus.errors import InputError
from pandalus.tables import read_csv

TABLE = "data/raw/small.csv"
THIS_YEAR = table_text() + "2009,NA,120,,\n"


def without_catch(*years):
    return re.sub(rf"(?m)^({'|'.join(map(str, years))}),[^,]*", r"\1,", table_text())


def fleets(blanks):
    rows = (
        f"{year},{'' if year in blanks else 60},{year - 1980},{300 - year % 7},1.{year % 5}\n"
        for year in range(2000, 2012)
    )
    return "year,trawl,line,survey,cpue\n" + "".join(rows)


@pytest.mark.parametrize(("interim", "catch"), [(None, None), (33.0, 33.0), ({"series": [21]}, 21.0)])
def test_this_years_survey_gives_the_advice_of_a_table_with_that_catch(small, interim, catch):
    small.write(TABLE, table_text() + f"2009,{catch or load_assessment('small').data.catch[-1]},120,,\n")
    expected = load("small").fit().table("advice")
    small.write(TABLE, THIS_YEAR)
    small.configure(projections={"interim": interim})
    fit = load("small").fit()
    assert fit.table("advice").equals(expected)
    assert set(expected["year"]) == {2010}
    assert fit.table("inputs")["catch_basis"].tolist()[-2:] == ["reported", "assumed"]
    assert fit.table("status").query("catch_is_assumed")["year"].unique() == [2009]


@pytest.mark.parametrize("timing", [0, 0.6])
@pytest.mark.parametrize("rate", [{"f_msy": 0.7}, {"f_current": 1.2}])
def test_an_assumed_f_is_the_f_of_that_year(small, timing, rate):
    small.write(TABLE, THIS_YEAR)
    small.configure(projections={"interim": rate}, indices={"survey": {"timing": timing}})
    before, now = load("small").fit().table("status").query("quantity == 'f_ratio'")["value"]
    assert now == pytest.approx(rate.get("f_msy") or 1.2 * before)


def test_each_peel_copies_the_pattern_of_the_last_year(small):
    small.write(TABLE, THIS_YEAR)
    small.configure(projections={"interim": 5}, retrospective={"years": 3})
    assessment = load_assessment("small")
    for year, peel in assessment.peels.items():
        survey, cpue = peel.series
        assert (survey.years[-1], cpue.years[-1]) == (int(year), int(year) - 1)
        assert peel.catch[-1] == peel.catch[-2] == assessment.data.catch[len(peel.catch) - 2]
        assert peel.catch_basis(int(year)) == "assumed"
    assert len(assessment.peels) == 3


def test_unknown_catches_get_the_default_prior_or_the_users(small):
    known = load_assessment("small").data.catch
    small.write(TABLE, without_catch(1991, 1992, 2000))
    data = load_assessment("small").data
    assert data.catch[:3] == [known[2]] * 3
    assert data.catch[9] == pytest.approx((known[8] + known[10]) / 2)
    assert {year: sd for year, sd in zip(data.catch_years, data.catch_sds, strict=True) if sd} == {
        1991: 1,
        1992: 1,
        2000: 0.5,
    }
    small.configure(catches={"unknown": {"log_sd": 0.2}, "unknown_in": {"1991-1992": {"range95": [10, 40]}}})
    data = load_assessment("small").data
    assert (data.catch[0], data.catch_sds[0], data.catch_sds[9]) == pytest.approx(
        (20, math.log(2) / 1.96, 0.2), rel=1e-3
    )


def test_precise_indices_find_a_large_unknown_catch(small):
    p, rows = 1.6, []
    for year in range(1991, 2011):
        catch = 300 if year == 2000 else 20 + 4 * (year % 10)
        rows.append(f"{year},{'' if year == 2000 else catch},{250 * p},{p}\n")
        p += (90 * p * (2 - p) - catch) / 500
    small.write(TABLE, "year,catch,survey,cpue\n" + "".join(rows))
    exact = {"precision": 1e4}
    small.configure(
        priors={"process_precision": 1e4, "K": 1000},
        indices={"survey": exact, "cpue": exact},
        catches={"unknown": {"log_sd": 1.5}},
    )
    assert np.median(load("small").fit().posterior.catch(2000)) == pytest.approx(300, rel=0.05)


def test_each_catch_may_have_its_own_error(small):
    small.write(TABLE, table_text().replace(",7\n", ",0.3\n", 2).replace(",7\n", ",\n"))
    small.configure(catches={"se": "unused"}, model={"catch_log_sd": 0.4})
    assert load_assessment("small").data.catch_sds[:3] == pytest.approx([0.5, 0.5, 0.4])


@pytest.mark.parametrize(
    ("blanks", "shown"), [([2011], "2011"), ([2004, 2005, 2006], "2004–2006"), ([2000, 2001], "2000–2001")]
)
def test_a_fleets_blank_warns_until_the_warnings_own_mend_is_applied(small, pandalus, blanks, shown):
    small.write(TABLE, fleets(blanks))
    small.configure(table={"catch": ["trawl", "line"]})
    output = pandalus("check", "small")
    assert f"Warning: The catch of trawl is blank in {shown}" in output
    mend = re.search(r"catches: \{.*", output)[0]
    for meaning, added in (("unknown", 60), ("zero", 0)):
        small.configure(**yaml.safe_load(mend.replace("unknown", meaning)))
        assessment = load_assessment("small")
        assert not assessment.warnings
        assert assessment.data.catch[blanks[0] - 2000] == blanks[0] - 1980 + added
        assert assessment.data.known_catch[blanks[0] - 2000] == (blanks[0] - 1980) * bool(added)


def test_a_rule_for_blanks_does_not_make_this_years_catch_zero(small):
    small.write(TABLE, fleets([]) + "2012,,,290,\n")
    small.configure(table={"catch": ["trawl", "line"]}, catches={"blanks": {"trawl": "zero", "line": "zero"}})
    assert load_assessment("small").data.catch[-1] == 91


def test_a_missing_row_is_refused_and_its_mend_works(small):
    small.write(TABLE, re.sub("2000,.*\n", "", table_text()))
    with pytest.raises(InputError, match=r"no catch is given for 2000.*NA if that is unknown"):
        load_assessment("small")
    small.write(TABLE, re.sub("2000,.*\n", "2000,NA,NA,NA\n", table_text()))
    assert load_assessment("small").data.unknown_catch == {2000: 0}


@pytest.mark.slow
def test_the_report_says_all_of_it_and_passes_the_audit(small, pandalus):
    small.write(TABLE, fleets([2009]).replace("2003,60,23", "2003,,") + "2012,,,290,\n")
    small.write(
        "data/raw/more.csv",
        "season,series,value\n"
        + "".join(f"{year}/{year + 1},acoustic,{year % 3 + 9}\n" for year in range(2004, 2012)),
    )
    more = {
        "file": "data/raw/more.csv",
        "year": "season",
        "series": "series",
        "value": "value",
        "columns": ["acoustic"],
    }
    index = {"log_q": "dunif(-9, 1)", "precision": 20}
    small.configure(table={"catch": ["trawl", "line"]}, more_data=[more], indices={"acoustic": index})
    small.snakemake(REPORT, "reports/small_advice.pdf")
    first_page = " ".join(PdfReader(small / REPORT).pages[0].extract_text().split())
    for words in ("trawl is blank in 2009", "2012 is not in yet", "2003 is unknown", "in 2013"):
        assert words in first_page
    assert pdf_text(small / REPORT).count("The catch of 2012 is assumed") > 8
    assert len(PdfReader(small / "reports/small_advice.pdf").pages) == 2
    assert read_csv(small / "results/small/tables/catches.csv").query("basis == 'unknown'")["sd"].item() > 0
    assert "the chain is whole" in pandalus("audit", "small", "--rerun")
    small.replace("data/raw/more.csv", "acoustic,9", "acoustic,19")
    assert "more.csv" in pandalus("audit", "small", status=1)
    assert "fit" in small.steps_run("results/small/fit/gate.json")


def test_no_interim_catch_is_dropped(small):
    small.write(TABLE, THIS_YEAR)
    advice = []
    for second in (5, 150):
        small.configure(projections={"interim": {"series": [21, second]}})
        advice.append(load("small").fit().table("advice").iloc[0])
    assert (advice[0]["year"], advice[0]["catch"] > advice[1]["catch"]) == (2011, True)
