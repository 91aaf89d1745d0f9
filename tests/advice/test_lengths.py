"""ICES's rules for category 3 stocks, from length frequencies, and by calendar years."""

import pandas as pd
import pytest

import pandalus
from pandalus.errors import DataWarning, PandalusError

TABLE = pd.DataFrame({"year": range(2011, 2021), "catch": 100, "survey": [9, 9, 9, 9, 9, 12, 11, 10, 6, 9]})
CLASSES = {20: 10, 22: 49, 24: 100, 26: 60, 28: 40}
LENGTHS = pd.DataFrame(
    [
        (year, length + shift, count / 2)
        for year, shift in ((2014, 8), (2018, 0), (2019, 2), (2020, 0))
        for length, count in CLASSES.items()
    ]
    * 2,
    columns=["year", "length", "numbers"],
)


def advised(table=TABLE, basis="rfb", years=None, **empirical):
    empirical = {"linf": 40, "growth_k": 0.1 if basis == "rfb" else 0.4, "index": "survey"} | empirical
    advice = {"basis": basis, "last_advice": 100, "empirical": empirical}
    fit = pandalus.assess(table, advice=advice, years=years or {})
    return fit.config.advice.empirical, fit.table("advice").iloc[0]


def test_lc_and_the_mean_length_by_hand():
    found, advice = advised(lengths=LENGTHS)
    mean = (24 * 100 + 26 * 60 + 28 * 40) / 200  # from the class that holds Lc
    assert (found.lc, found.mean_length[2020]) == pytest.approx(((24 + 26 + 24) / 3, mean))
    assert advice["f"] == pytest.approx(mean / (0.75 * 74 / 3 + 10))
    assert advised(lengths=LENGTHS, lc=22)[0].mean_length[2020] == pytest.approx((200 * mean + 22 * 49) / 249)
    assert advised(lengths=LENGTHS, years={"last": 2015})[0].lc == 32
    assert advised(lengths={"file": LENGTHS, "class_width": 4})[0].lc == 24
    assert advised(basis="chr", lengths=LENGTHS)[1]["harvest_rate"] == pytest.approx(
        100 / 9
    )  # only 2014 is over the target


def test_the_plaice(peers):
    table = (
        pd.read_csv(peers / "records/plaice.csv")
        .drop(columns="advice")
        .rename(columns={"index": "survey"})[:-1]
    )
    found, advice = advised(table, lengths=peers / "records/plaice_lengths.csv", linf=585)
    assert (found.lc, found.mean_length[2021], advice["f"], advice["r"]) == pytest.approx(
        (264, 319.1974, 0.92722546, 0.73871806)
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"lengths": LENGTHS, "linf": 400}, "Give them all in one unit"),
        ({"lengths": LENGTHS.assign(numbers=-1)}, "row 2, column numbers"),
        ({"lengths": LENGTHS.assign(length="20-22")}, "row 2, column length"),
        ({"lengths": LENGTHS.query("year == 2014")}, "a mean length from 2016 to 2020"),
        ({"lc": 24, "mean_length": {1990: 30}}, "a mean length from 2016 to 2020"),
    ],
)
def test_lengths_that_cannot_be_used(keys, message):
    with pytest.raises(PandalusError, match=message):
        advised(**keys)


def test_the_rule_goes_by_the_years():
    stated = {"lc": 24, "mean_length": {2015: 28, 2020: 35}}
    assert advised(TABLE.assign(survey=TABLE["survey"].mask(TABLE["year"] == 2019)), **stated)[1][
        "r"
    ] == pytest.approx(9 / 11)
    assert advised(years={"last": 2015}, **stated)[1]["f"] == pytest.approx(1)


def test_an_index_that_has_ended_is_warned_of():
    table = TABLE.assign(survey=TABLE["survey"].where(TABLE["year"] < 2017))
    fit = pandalus.assess(table, advice={"basis": "rb", "empirical": {"index": "survey"}})
    assert "ends in 2016, though the catches run to 2020" in fit._results.assessment.warnings[0]


def test_lengths_that_would_mislead():
    clean = advised(lengths=LENGTHS[LENGTHS["year"] < 2020])[1]["f"]
    later = LENGTHS.replace({"year": {2020: 2024}})
    few = LENGTHS.assign(numbers=LENGTHS["numbers"].where(LENGTHS["year"] < 2020, 1))
    assert advised(lengths=later)[1]["f"] == clean
    with pytest.warns(DataWarning, match="Too few fish were measured in 2020"):
        assert advised(lengths=few)[1]["f"] == clean
    with pytest.raises(PandalusError, match="in one unit"):
        advised(
            lengths=LENGTHS.assign(
                length=LENGTHS["length"].where(LENGTHS["year"] != 2018, LENGTHS["length"] / 10)
            )
        )
    with pytest.raises(PandalusError, match="several species"):
        advised(lengths=pd.concat(LENGTHS.assign(species=one) for one in ("cod", "dab")))
