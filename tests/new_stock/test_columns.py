"""Columns that are no index, errors on other scales, and years with fractions."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pandalus as library
from pandalus.assessments.assessment import load_assessment
from pandalus.errors import DataWarning
from pandalus.new_stock.doubts import doubts

RNG = np.random.default_rng(7)
YEARS = np.arange(1995, 2020)
CATCH, INDEX, CV = (
    RNG.integers(300, 600, 25),
    RNG.lognormal(3, 0.4, 25).round(2),
    RNG.uniform(0.15, 0.3, 25).round(2),
)
OTHER = RNG.lognormal(7, 0.4, 25).round()
TABLE = pd.DataFrame({"year": YEARS, "catch": CATCH, "cpue": INDEX})


@pytest.fixture
def start(pandalus):
    def run(*tables):
        for at, table in enumerate(tables):
            table.to_csv(f"t{at}.csv", index=False)
        output = pandalus("new", "mine", "--data", *(f"t{at}.csv" for at in range(len(tables))))
        data = load_assessment("mine").data
        return output, data, {series.name: series for series in data.series}

    return run


@pytest.mark.parametrize(
    "columns",
    [
        {"Low": INDEX * 0.8, "Upp": INDEX * 1.25, "var_cpue": INDEX**2, "ntrips": OTHER, "nObs": OTHER + 1},
        {"a": INDEX * np.exp(-2 * CV), "b": INDEX * np.exp(2 * CV)},
        {"cpue_l": INDEX * (1 - 2 * CV), "cpue_u": INDEX * (1 + 2 * CV)},
        {"scatter": INDEX * (0.3 + CV), "cpue_n": OTHER},
        {"when": YEARS + 0.4, "stamp": YEARS * 10_000 + 615},
        {"anomaly": np.sin(YEARS), "gear": np.full(25, 3), "north": (CATCH * 0.4).round()},
    ],
)
def test_a_column_in_doubt_is_a_commented_line_with_its_reason(columns, start, small):
    _, _, series = start(TABLE.assign(**columns, IBTS=OTHER[::-1]).round(3))
    assert list(series) == ["cpue", "IBTS"]
    lines = (small / "config/assessments/mine.yaml").read_text().splitlines()
    assert all(
        any(line.startswith(f"  # {name}: ") and "# left out, since" in line for line in lines)
        for name in columns
    )
    if min(columns[first := next(iter(columns))]) > 0:
        small.replace("config/assessments/mine.yaml", f"# {first}: ", f"{first}: ")
        assert first in load_assessment("mine").config.indices


def test_true_indices_are_seldom_doubted():
    rng, doubted = np.random.default_rng(1), 0
    for years in rng.integers(6, 40, 300):
        stock = np.exp(rng.normal(0, 0.15, years).cumsum())
        three = {
            name: dict(enumerate(scale * stock * rng.lognormal(0, 0.15, years), 1990))
            for name, scale in zip("abc", (1, 3, 9), strict=True)
        }
        doubted += len(doubts(three, dict.fromkeys(three, False), {}))
    assert doubted < 9  # of 900


def test_assess_says_what_it_left_out():
    with pytest.warns(DataWarning, match="is twin an index"):
        fit = library.assess(TABLE.assign(twin=INDEX * 3), advice={"basis": "rb"})
    assert list(fit.config.indices) == ["cpue"]


@pytest.mark.parametrize(
    ("columns", "errors"),
    [
        ({"cpue_se": CV}, CV),
        ({"cpue_sd": CV}, CV),
        ({"cpue_se": CV * INDEX}, CV),
        ({"cpue": INDEX / 1000, "se": CV * INDEX / 1000}, CV),
        ({"cpue": INDEX / 20, "se": CV * INDEX / 20}, CV),
        ({"CV (%)": 100 * CV}, CV),
        ({"sdev": CV * INDEX, "se_log": CV}, CV),
        ({"sdev": CV * INDEX}, 0 * CV),
        ({"cpue": INDEX / 40, "cpue_sd": CV * INDEX / 40}, 0 * CV),
        ({"se": np.where(YEARS > 2017, np.nan, CV)}, np.where(YEARS > 2017, CV[:-2].max(), CV)),
    ],
)
def test_an_error_is_taken_on_its_own_scale_or_questioned(columns, errors, start):
    output, _, series = start(TABLE.assign(**columns))
    assert np.sqrt(series["cpue"].known_variance) == pytest.approx(errors)
    assert ("Question" in output) == (not errors.any())
    assert ("no standard error for 2018–2019" in output) == TABLE.assign(**columns).isna().any(axis=None)


def test_columns_of_dates_date_their_indices(start):
    _, _, series = start(
        TABLE.assign(**{"year.cpue": YEARS + 0.125, "survey": OTHER, "survey_time": YEARS + 0.875})
    )
    assert {name: one.timing for name, one in series.items()} == {"cpue": 0.125, "survey": 0.875}


def test_spicts_columns_need_not_line_up(start):
    later = {
        "obsI1": pd.Series(INDEX[5:]),
        "timeI1": pd.Series(YEARS[5:] + 0.5),
        "obsI2": pd.Series(OTHER),
        "timeI2": YEARS,
    }
    output, data, series = start(pd.DataFrame({"obsC": CATCH, "timeC": YEARS, **later}))
    assert (data.catch, series["obsI1"].years, series["obsI1"].values) == (
        list(CATCH),
        list(YEARS[5:]),
        list(INDEX[5:]),
    )
    assert [series[name].timing for name in ("obsI1", "obsI2")] == [0.5, 0]
    assert "does not use them: timeI2." in output


@pytest.mark.parametrize(("count", "digits"), [(4, 2), (2, 1), (12, 3)])
def test_fractions_of_years_are_seasons(count, digits, start):
    times = np.concatenate([YEARS[:5], np.add.outer(YEARS[5:], np.arange(count) / count).ravel()]).round(
        digits
    )
    table = pd.DataFrame(
        {
            "year": times,
            "catch": np.arange(len(times)) + 10,
            "survey": np.where(times % 1 == 0.5, times**2 % 37 + 5, np.nan),
        }
    )
    _, data, series = start(table)
    assert (data.seasons, data.catch[4], data.seasonal_catch[2000]) == (
        count,
        14,
        list(range(15, 15 + count)),
    )
    assert series["survey"].timing == pytest.approx(0.5 + 0.5 / count)


def test_series_that_are_numbered(start):
    rows = [
        pd.DataFrame({"year": YEARS, "month": 7, "index": at, "obs": own, "se_log": CV})
        for at, own in ((3, INDEX), (4, OTHER))
    ]
    _, data, series = start(TABLE[["year", "catch"]], pd.concat(rows))
    assert (data.steps, {name: one.values for name, one in series.items()}) == (
        None,
        {"index 3": list(INDEX), "index 4": list(OTHER)},
    )


def test_a_very_wide_table_is_read_and_one_too_large_is_told_so(pandalus, small, monkeypatch):
    wide = pd.concat(
        [TABLE[["year"]], pd.DataFrame(np.ones((25, 1200))).add_prefix("c"), TABLE[["catch", "cpue"]]], axis=1
    )
    wide.to_csv("wide.csv", index=False)
    pandalus("new", "mine", "--data", "wide.csv", "--index", "cpue")
    assert load_assessment("mine").data.series[0].values == list(INDEX)
    monkeypatch.setattr("pandalus.ingest.grid.MOST_CELLS", 20_000)
    wide[1:].to_csv("wide.csv", index=False)
    assert "at most 100,000 rows and 20,000 cells" in pandalus("new", "other", "--data", "wide.csv", status=1)


def test_an_index_with_a_misleading_word_can_be_restored(start):
    output, _, series = start(
        TABLE.assign(
            **{"SE trawl survey": OTHER, "Landings per vessel": CV * OTHER[::-1], "Fishers": CATCH[::-1]}
        )
    )
    assert set(series) == {"cpue", "Landings per vessel"}
    assert "Question: is SE trawl survey an index?" in output
    assert "SE trawl survey" in Path("config/assessments/mine.yaml").read_text("utf-8")


def test_an_error_that_could_be_on_either_scale_is_asked_about(start):
    assert (
        "Question: is cpue_se in per cent, or in the unit of cpue?" in start(TABLE.assign(cpue_se=4 * CV))[0]
    )
