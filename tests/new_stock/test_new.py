"""What `pandalus new` takes each column to be, and whether its messages' mends work."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from pandalus.start.weak_priors import weak_priors

from pandalus.assessments.assessment import load_assessment

RNG = np.random.default_rng(5)
YEARS = range(2001, 2013)
TRAWL, LINE, DISCARDS, SURVEY, CPUE = (RNG.integers(low, 2 * low, 12) for low in (900, 300, 100, 5000, 40))
CATCH = TRAWL + LINE


def start(pandalus, small, table, *flags, **saved):
    table.to_csv(small / "t.csv", **{"index": False} | saved)
    output, data = pandalus("new", "mine", "--data", "t.csv", *flags), load_assessment("mine").data
    return output, data.catch, {series.name: series for series in data.series}


def table(**columns):
    return pd.DataFrame({"year": YEARS, "survey": SURVEY} | columns)


@pytest.mark.parametrize(
    ("columns", "flags", "catch"),
    [
        ({"Landings (t)": CATCH, "Discards (t)": DISCARDS}, [], CATCH + DISCARDS),
        ({"landings": CATCH, "discards": DISCARDS, "catch": CATCH + DISCARDS}, [], CATCH + DISCARDS),
        ({"trawl": TRAWL, "line": LINE, "Total": CATCH}, [], CATCH),
        ({"Norway": TRAWL, "Russia": LINE, "Landings": CATCH, "discards": DISCARDS}, [], CATCH + DISCARDS),
        ({"catch_trawl": TRAWL, "catch_line": LINE}, [], CATCH),
        ({"catch_trawl": TRAWL, "catch_line": LINE, "catch_all": CATCH}, [], CATCH),
        ({"trawl": TRAWL, "line": LINE, "both": CATCH}, ["--catch", "trawl", "line", "both"], CATCH),
        ({"trawl": TRAWL, "line": LINE, "both": CATCH}, ["--catch", "trawl", "line"], CATCH),
        (
            {"catch": CATCH, "Effort (1000 h)": CPUE, "AgreedTAC": TRAWL, "days_at_sea": LINE, "SST": CPUE},
            [],
            CATCH,
        ),
        ({"catch": CATCH, "X": range(1, 13), "løpenr": range(12), "survey_upper": SURVEY * 2}, [], CATCH),
        ({"catch": CATCH, "E": np.round(1e4 * CATCH / SURVEY)}, [], CATCH),
    ],
)
def test_only_the_index_is_an_index_and_each_tonne_counts_once(pandalus, small, columns, flags, catch):
    output, found, indices = start(pandalus, small, table(**columns), *flags)
    assert (found, list(indices)) == (list(catch), ["survey"])
    assert all(name.partition(" (")[0] in output for name in columns)


@pytest.mark.parametrize(
    "name", ["Catch per unit effort", "catch rate", "Total biomass", "survey catch", "Trawl (kg/h)", "IBTS"]
)
def test_an_index_is_one_whatever_it_is_called(pandalus, small, name):
    _, catch, indices = start(pandalus, small, table(catch=CATCH, **{name: CPUE}))
    assert (catch, len(indices)) == (list(CATCH), 2)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("shift_jis", "資源量指数"),
        ("gbk", "底拖网调查"),
        ("euc_kr", "동해 조사"),
        ("big5", "資源量指數"),
        ("cp1251", "Съёмка"),
        ("cp1252", "Tråling øst"),
    ],
)
def test_a_code_page_is_read_and_named(pandalus, small, encoding, name):
    output, _, indices = start(pandalus, small, table(catch=CATCH, **{name: CPUE}), encoding=encoding)
    assert name in indices
    assert "is not Unicode, and was read as" in output


def test_a_small_index_is_not_lost_in_the_rounding_of_a_total(pandalus, small):
    _, _, indices = start(pandalus, small, table(trawl=TRAWL, line=LINE, total=CATCH, IBTS=CPUE / 100))
    assert list(indices) == ["survey", "IBTS"]


def test_a_long_table_gives_what_the_wide_one_does(pandalus, small):
    long = (
        table(landings=CATCH, discards=DISCARDS, CPUE=CPUE)
        .melt("year", var_name="series")
        .sample(frac=1, random_state=1)
    )
    long["se"] = np.where(long["series"] == "survey", 0.2, np.nan)
    long["year"] = [f"{year}/{(year + 1) % 100:02}" for year in long["year"]]
    output, catch, indices = start(pandalus, small, long)
    assert (catch, indices["survey"].years, indices["CPUE"].values) == (
        list(CATCH + DISCARDS),
        list(YEARS),
        list(CPUE),
    )
    assert [indices[name].known_variance[0] for name in ("survey", "CPUE")] == pytest.approx([0.04, 0])
    assert "counts as its first year" in output


def test_catches_and_indices_in_separate_files(pandalus, small):
    pd.DataFrame(
        {"Yr": [*YEARS] * 2, "survey": ["spring"] * 12 + ["autumn"] * 12, "index": [*SURVEY, *CPUE]}
    ).to_csv("i.csv", sep=";", index=False)
    pd.DataFrame({"year": YEARS, "catch": CATCH})[2:].to_csv("c.csv", index=False)
    assert "2001–2002 are unknown" in pandalus("new", "mine", "--data", "i.csv", "c.csv")
    data = load_assessment("mine").data
    assert (data.catch[2:], [one.values for one in data.series]) == (
        list(CATCH[2:]),
        [list(SURVEY), list(CPUE)],
    )


TWO_STOCKS = pd.concat([table(catch=CATCH, stock="north sea"), table(catch=LINE, stock="fjord")])


@pytest.mark.parametrize(
    ("given", "message", "mend"),
    [
        (
            table(catch=CATCH).drop(columns="year"),
            "none of the columns (survey, catch) holds the years",
            None,
        ),
        (table(catch=CATCH).drop(columns="survey"), "no columns that look like a survey", None),
        (
            pd.concat([table(catch=TRAWL, quarter=1), table(catch=LINE, quarter=2)]),
            "values in several seasons",
            None,
        ),
        (table(catch=CATCH, hours=CPUE).drop(columns="survey"), "hours was left out", "--index hours"),
        (table(trawl=TRAWL, line=LINE), "is plainly the catch", "--catch trawl line"),
        (
            table(**{"official landings": CATCH, "landings WG": CATCH + 9}),
            "two records of one catch",
            "--catch 'landings WG'",
        ),
        (table(catch=CATCH, cpue=[-9, *CPUE[1:]]), "not above zero", "--missing -9"),
        (table(catch=[f"1,{200 + year % 100}" for year in YEARS]), "could be 1201 or 1.201", "--decimal ."),
        (TWO_STOCKS, "several rows for 2001", '--where "stock=north sea"'),
        (TWO_STOCKS, "several rows for 2001", '--each "stock"'),
    ],
)
def test_a_message_is_plain_and_its_mend_works(pandalus, small, given, message, mend):
    given.to_csv("t.csv", index=False)
    output = pandalus("new", "mine", "--data", "t.csv", status=1)
    assert message in output
    assert not re.search(r"table\.\w", output)
    if mend:
        assert (mend if '"' in mend else mend.split()[0]) in output
        pandalus("new", "mine", "--data", "t.csv", *shlex.split(mend))
        pandalus("check", "mine")


@pytest.mark.parametrize(
    ("catch", "index", "depletion"),
    [
        ([90] * 12, [10] * 6 + [20] * 6, 0.17),
        ([90] * 12, [20] * 6 + [10] * 6, 0.35),
        ([90] * 12, [2, 9, 1, 8, 3, 40, 9, 60, 8, 50, 9, 30], 0.35),
        ([1, 2, 3] + [90] * 9, [20] * 6 + [10] * 6, 0.8),
    ],
)
def test_the_earlier_default_priors_follow_the_catches_and_the_index(catch, index, depletion):
    priors = weak_priors(dict(zip(YEARS, catch, strict=True)), [dict(zip(YEARS, index, strict=True))])
    assert (priors["K"][0]["from_msy"]["median"], priors["B0_over_K"][0]["median"]) == (72, depletion)
