"""Which catch is the advice, and the options beside it, on stocks whose answers can be worked out by hand."""

import math

import numpy as np
import pytest
from fits import by_hand
from projects import REPORT, pdf_text
from pypdf import PdfReader

from pandalus.advice.options import option_tables
from pandalus.advice.rules import advice_tables
from pandalus.advice.stock import Stock
from pandalus.cli.main import main
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, Outlook, ReferencePoints
from pandalus.tables import read_csv

MEMBERS = {"run": EnsembleMember()}


def advised(p, **settings):
    """MSY is 20 and the last catch 10. The MSY rule gives 20 P above Btrigger."""
    table = advice_tables({"run": by_hand([1, 1, p])}, MEMBERS, Advice(**settings))["advice"]
    assert table["rule"].tolist()[:2] == ["msy_rule", "constant_catch"]
    return table[table["chosen"]][["rule", "catch"]].values.tolist()


@pytest.mark.parametrize(
    ("settings", "rule", "catch"),
    [
        ({}, "msy_rule", 20),
        ({"basis": "constant_catch"}, "constant_catch", 34),
        ({"f_target": 1.9}, "constant_catch", 34),
        ({"f_target": 1.9, "basis": "msy_rule"}, "msy_rule", 38),
        ({"change_limit": 0.2}, "change_limit", 12),
        ({"change_limit": 0.2, "last_advice": 50}, "change_limit", 40),
        ({"change_limit": {"up": 0.2}, "last_advice": 50}, "msy_rule", 20),
        ({"change_limit": 0.2, "last_advice": 0}, "msy_rule", 20),
    ],
)
def test_one_row_is_chosen(settings, rule, catch):
    assert advised(1.0, horizon=1, **settings) == [[rule, pytest.approx(catch, rel=1e-4)]]


def test_the_limit_on_the_change_is_suspended_below_blim():
    assert advised(0.25, change_limit=0.2) == [["msy_rule", 0]]


def test_the_options_have_the_usual_rows_and_their_changes():
    runs = {"run": by_hand([1, 0.5, 1])}
    advice = advice_tables(runs, MEMBERS, Advice(horizon=1, last_advice=16))["advice"]
    table = option_tables(runs, MEMBERS, [CatchOption(catch=0), CatchOption(catch=5)], 1, [1], "end", advice)[
        "advice_options"
    ]
    assert table["role"].tolist() == ["advice", "constant_catch", "no_catch", "present_f", "fmsy", "other"]
    catches = np.array([20, 34, 0, 20, 20, 5])
    expected = [catches, (20 - catches) / 100, catches / 10 - 1, catches / 16 - 1]
    found = (
        table[["catch", "biomass_change", "change_from_last_catch", "change_from_last_advice"]].to_numpy().T
    )
    assert found == pytest.approx(np.array(expected), abs=1e-3)


def test_an_instantaneous_fmsy_takes_msy_from_bmsy():
    stock = Stock(by_hand([1, 1, 1]), ReferencePoints(fmsy="instantaneous"))
    at_fmsy, at_twice = (next(stock.project(CatchOption(f_msy=ratio), 1)) for ratio in (1, 2))
    found = [
        at_fmsy.catch,
        at_fmsy.end,
        at_twice.catch,
        stock.f_ratio(at_twice),
        stock.f_ratio(stock.past(2002)),
    ]
    assert [np.mean(one) for one in found] == pytest.approx([20, 1, 36, 2, math.log(0.9) / math.log(0.8)])
    assert not stock.events(at_fmsy, "end")["risk_above_fmsy"].any()


def test_a_management_year_starts_after_some_months_of_the_present_catch():
    year = next(
        Stock(by_hand([1, 1, 1], sigma=0.2), outlook=Outlook(start_month=10)).project(CatchOption(catch=0), 1)
    )
    assert (np.median(year.start), np.log(year.start).std()) == pytest.approx(
        (1 + 0.75 * 0.1, 0.2 * 0.75**0.5), rel=0.02
    )


@pytest.mark.slow
def test_the_first_page_has_one_advice_that_follows_the_previous_report(built, monkeypatch):
    monkeypatch.chdir(built.root)
    (built / "old.pdf").write_bytes((built / REPORT).read_bytes())
    last = read_csv(built / "results/small/tables/advice.csv").query("chosen")["catch"].item()
    built.configure(
        previous="old.pdf", advice={"f_target": 0.1, "change_limit": 0.25}, projections={"start_month": 7}
    )
    built.replace(
        "config/assessments/small.yaml", "P0: dnorm(1.6, 15)", "P0: dnorm(1.6, 15)  # REVIEW: a guess"
    )
    built.snakemake(REPORT, "reports/small_advice.pdf")
    assert read_csv(built / "results/small/tables/advice.csv").query("chosen")[
        "catch"
    ].item() == pytest.approx(0.75 * last)
    first_page = " ".join(PdfReader(built / REPORT).pages[0].extract_text().split())
    for words in (
        "in July 2009 to June 2010",
        "25% below the last advice",
        "contradict the model?",
        "P0 has not been reviewed",
    ):
        assert words in first_page
    assert (first_page.count("a catch of at most"), "Acceptance checklist" in first_page) == (1, False)
    assert "Present F" in pdf_text(built / "reports/small_advice.pdf")
    assert main(["audit", "small", "--rerun"]) == 0
