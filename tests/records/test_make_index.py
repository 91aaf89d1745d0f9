"""Indices from records, against closed forms, R, published figures and a known truth."""

import io
import shutil
import subprocess
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pandalus
from pandalus.errors import DataWarning, PandalusError
from pandalus.records import tweedie
from pandalus.simulate.records import simulated_logbook, simulated_survey

TRUTH = {2000 + at: 0.95**at * (1 + 0.2 * np.sin(at)) for at in range(12)}
LOGS = np.log(list(TRUTH.values())) - np.log(list(TRUTH.values())).mean()
TERMS = {"factors": ["vessel", "month"], "covariates": ["depth"]}
AREAS = {"north": 3000, "middle": 1500, "south": 800}
METHODS = ("lognormal", "delta_lognormal", "tweedie")


def logbook(errors="lognormal", seed=1, count=1500):
    return simulated_logbook(TRUTH, count, 18, errors, np.random.default_rng(seed))


def survey(seed=1):
    return simulated_survey(
        {year: 1e7 * one for year, one in TRUTH.items()}, AREAS, 20, np.random.default_rng(seed)
    )


def made(records, method, **columns):
    with warnings.catch_warnings(record=True, action="always") as caught:
        index = pandalus.make_index(records, method, **columns)
    return index, " ".join(str(one.message) for one in caught if one.category is DataWarning)


def test_a_survey_by_hand():
    hauls = {"year": 2020, "stratum": list("aabbb"), "catch": [1, 3, 4, 8, 12], "effort": [0.5, 0.5, 1, 1, 2]}
    (found,) = pandalus.make_index(hauls, "stratified", strata={"a": 100, "B": 10}).to_dict("records")
    variance = 100**2 * 8 / 2 + 10**2 * 4 / 3
    assert found == {
        "year": 2020,
        "index": 460,
        "se": pytest.approx(np.log1p(variance / 460**2) ** 0.5),
        "records": 5,
    }


def test_the_lingcod_survey(peers):
    folder = peers / "records"
    found = pandalus.make_index(
        folder / "lingcod_hauls.csv", "stratified", catch="catch_kg", effort="swept_km2", strata=folder / "lingcod_strata.csv"
    ).set_index("year").loc[[2003, 2019]]  # fmt: skip
    assert list(found["index"] / 1000) == pytest.approx([41465, 15473], abs=0.5)
    assert list(np.expm1(found["se"] ** 2) ** 0.5) == pytest.approx([0.3950, 0.1991], abs=5e-5)
    assert (found["index"] * np.exp(-(found["se"] ** 2) / 2))[2003] / 1000 == pytest.approx(38565.6, abs=0.1)


def test_the_published_logbook(peers):
    columns = {
        "year": "Year",
        "catch": "catch_kg",
        "effort": "Effort",
        "factors": ["Vessel", "Month", "Zone"],
    }
    found = pandalus.make_index(peers / "records/logbook.csv", "lognormal", **columns)
    by_lm = [1.0615, 1.5641, 1.3686, 1.1007, 0.9040, 0.8594, 0.8277, 0.8140, 0.7533, 1.0028, 0.9381, 1.0780]
    assert list(found["index"]) == pytest.approx(by_lm, abs=1e-4)


def test_a_stratum_with_one_haul_or_none():
    hauls, whole = survey(), made(survey(), "stratified", strata=AREAS)[0].set_index("year")
    thin = hauls.query("year == 2005 and stratum == 'middle'").index
    one, said = made(hauls.drop(thin.drop(hauls.loc[thin, "catch"].idxmax())), "stratified", strata=AREAS)
    assert one["se"][5] > 2 * whole["se"][2005]
    assert "In 2005, a stratum of the index has only one haul" in said
    none, said = made(hauls.drop(thin), "stratified", strata=AREAS)
    assert none["index"][5] == pytest.approx(whole["index"][2005], rel=0.2)  # it holds a third of the stock
    assert list(none["index"].drop(5)) == list(whole["index"].drop(2005))
    assert "In 2005, the index has a stratum with no haul" in said
    gone, said = made(hauls.query("year != 2005 or stratum == 'south'"), "stratified", strata=AREAS)
    assert 2005 not in set(gone["year"])
    assert "no value of the index for 2005" in said


def test_strata_without_an_area():
    with pytest.raises(PandalusError, match=r"row 42, column stratum: the stratum 'south' has no area"):
        pandalus.make_index(survey(), "stratified", strata={"north": 3000, "middle": 1500})
    found, said = made(survey(), "stratified", strata=AREAS | {"south": 0, "deep": 50})
    assert set(found["records"]) == {40}
    assert "240 of 720 records left out" in said
    assert "The stratum deep has an area but no haul" in said


IN_R = """
d <- read.csv("records.csv"); d$year <- factor(d$year); n <- nlevels(d$year); centre <- diag(n) - 1 / n
terms <- ~ 0 + year + vessel + factor(month) + splines::ns(depth, 4)
exact <- glm.control(1e-12, 100)
fit <- switch("{method}",
  tweedie = glm(update(terms, catch ~ . + offset(log(effort))), statmod::tweedie(1.6, 0), d, control = exact),
  lm(update(terms, log(catch / effort) ~ .), d[d$catch > 0, ]))
logs <- coef(fit)[1:n]; variance <- vcov(fit)[1:n, 1:n]
if ("{method}" == "delta_lognormal") {{
  zeros <- glm(update(terms, catch > 0 ~ .), binomial, d, control = exact); x <- model.matrix(zeros)
  chances <- function(b) log(sapply(1:n, function(y) mean(plogis(b[y] + x[, -(1:n)] %*% b[-(1:n)]))))
  b <- coef(zeros); slopes <- sapply(seq_along(b), function(j) (chances(replace(b, j, b[j] + 1e-6)) - chances(b)) / 1e-6)
  logs <- logs + chances(b); variance <- variance + slopes %*% vcov(zeros) %*% t(slopes)
}}
write.csv(data.frame(index = exp(centre %*% logs), se = sqrt(diag(centre %*% variance %*% centre))))
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
@pytest.mark.parametrize("method", METHODS)
def test_a_catch_rate_is_that_of_r(method, tmp_path):
    logbook(method).to_csv(tmp_path / "records.csv", index=False)
    (tmp_path / "fit.R").write_text(IN_R.format(method=method))
    done = subprocess.run(["Rscript", "fit.R"], cwd=tmp_path, capture_output=True, text=True)
    if "statmod" in done.stderr:
        pytest.skip("needs R's statmod")
    theirs = pd.read_csv(io.StringIO(done.stdout))
    ours = pandalus.make_index(
        tmp_path / "records.csv", method, **TERMS, power=1.6 if method == "tweedie" else None
    )
    assert ours[["index", "se"]].to_numpy() == pytest.approx(theirs[["index", "se"]].to_numpy(), rel=2e-3)


@pytest.mark.parametrize("method", METHODS)
def test_the_true_trend_is_found_though_the_boats_improve(method):
    fleets = [logbook(method, seed) for seed in range(25)]
    found = [made(one, method, **TERMS)[0] for one in fleets]
    errors = np.array([np.log(one["index"]) - LOGS for one in found])
    raw = np.mean([np.log(made(one, method)[0]["index"]) - LOGS for one in fleets[:5]], axis=0)
    assert (
        abs(np.polyfit(range(12), errors.mean(axis=0), 1)[0])
        < 0.015
        < 0.035
        < np.polyfit(range(12), raw, 1)[0]
    )
    assert 0.82 < np.mean(abs(errors) < 1.645 * np.array([one["se"] for one in found])) < 0.97


def test_tweedies_power_is_found_and_its_residuals_are_normal():
    rng, mean = np.random.default_rng(2), np.geomspace(0.05, 20, 8000)
    catch = rng.gamma(rng.poisson(mean**0.7 / (0.8 * 0.7)) * 0.7 / 0.3, 0.8 * 0.3 * mean**0.3)
    assert tweedie.likeliest(catch, mean, None) == pytest.approx((1.3, 0.8), abs=0.04)
    scores = tweedie.normal_scores(catch, mean, 1.3, 0.8)
    assert np.quantile(scores, [0.025, 0.5, 0.975]) == pytest.approx([-1.96, 0, 1.96], abs=0.1)


@pytest.mark.parametrize("method", METHODS)
def test_years_that_cannot_be_told_from_the_vessels_are_refused(method):
    records = logbook(method).assign(
        vessel=lambda one: one["vessel"] + np.where(one["year"] > 2005, " II", "")
    )
    with pytest.raises(
        PandalusError, match=r"column vessel: the years cannot be told from vessel.*2000–2005.*2006–2011"
    ):
        pandalus.make_index(records, method, **TERMS)


def test_a_thin_link_is_warned_of_and_a_yearly_covariate_refused():
    records = logbook().assign(price=lambda one: np.cos(one["year"]))
    with pytest.raises(PandalusError, match="cannot be told from price"):
        pandalus.make_index(records, "lognormal", covariates="price")
    later = records.index[records["year"] > 2005]
    records.loc[later.drop(records.query("year == 2006 and vessel == 'boat 8'").index[0]), "vessel"] += " II"
    records.loc[records.query("year == 2006 and vessel == 'boat 8'").index[0], "vessel"] = "boat 8"
    assert "few records tell the years" in made(records, "lognormal", **TERMS)[1]


@pytest.mark.parametrize("method", METHODS)
def test_terms_that_add_nothing_change_nothing(method):
    records = logbook(method).assign(quarter=lambda one: (one["month"] + 2) // 3, gear="trawl")
    plain, more = (made(records, method, factors=own)[0] for own in (["month"], ["month", "quarter", "gear"]))
    assert more.to_numpy() == pytest.approx(plain.to_numpy(), rel=2e-3)


@pytest.mark.parametrize("method", METHODS[1:])
def test_a_boat_or_a_year_that_caught_nothing_and_a_year_without_zeros(method):
    records = logbook(method).query("year != 2003 or catch > 0").copy()
    records.loc[(records["vessel"] == "boat 9") | (records["year"] == 2008), "catch"] = 0
    found, said = made(records, method, **TERMS)
    assert (2008 in set(found["year"]), found["se"].max() < 0.5) == (False, True)
    assert "no value of the index for 2008" in said


def test_bad_rows_are_counted_and_named():
    clean = logbook()
    bad = clean.head(7).astype(object)
    faults = [
        ("year", None),
        ("catch", "lost"),
        ("catch", -3),
        ("effort", 0),
        ("vessel", " "),
        ("depth", -999),
        ("catch", 0),
    ]
    for at, (column, value) in enumerate(faults):
        bad.loc[at, column] = value
    found, said = made(pd.concat([bad, clean]), "lognormal", **TERMS, missing=[-999])
    pd.testing.assert_frame_equal(found, made(clean, "lognormal", **TERMS)[0])
    assert said.count("1 of 1,507 records left out") == 7
    assert all(
        text in said
        for text in ("far from all others (row 2)", "effort is not above zero (row 5)", "(row 8)")
    )
    assert (
        "caught nothing, and a lognormal model leaves these out" in made(logbook("tweedie"), "lognormal")[1]
    )


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from(METHODS), st.sampled_from([0.001, 7, 1000]))
def test_neither_the_order_nor_the_units_matter(seed, method, factor):
    records = logbook(method, seed, 600)
    other = records.sample(frac=1, random_state=seed).assign(catch=lambda one: one["catch"] * factor)
    found = [made(one, method, factors="vessel")[0].to_numpy() for one in (records, other)]
    assert found[1] == pytest.approx(found[0], rel=1e-3)


@pytest.mark.parametrize(
    "saved",
    [
        {"sep": ";", "decimal": ",", "encoding": "cp1252"},
        {"sep": "\t", "encoding": "utf-16"},
        {"quoting": 1},
        {"sep": " "},
        None,
    ],
)
def test_a_file_as_a_spreadsheet_saved_it(saved, tmp_path):
    records, path = (
        logbook().replace("boat 3", "Bøen"),
        tmp_path / ("records.csv" if saved else "records.xlsx"),
    )
    dated = records.assign(year=[f"{year}-03-04" for year in records["year"]])
    dated.to_csv(path, index=False, **saved) if saved else dated.to_excel(path, index=False, startrow=2)
    pd.testing.assert_frame_equal(
        *(pandalus.make_index(one, "lognormal", **TERMS) for one in (records, path))
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2001,a,1,5,3\n", "row 3: the row has more values"),
        ('2001,a,1,"1,500"\n', "row 3, column catch: '1,500' could be 1500 or 1.500"),
        ('2001,"a,1,5\n' + "2002,a,1,5\n" * 5, "row 3: a quote is not closed"),
        ("", "needs catches in two years"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(rows, message, tmp_path):
    (tmp_path / "log.csv").write_text("year,vessel,effort,catch\n2001,a,1,4\n" + rows)
    with pytest.raises(PandalusError, match=message):
        pandalus.make_index(tmp_path / "log.csv", "lognormal")


@pytest.mark.parametrize(
    ("method", "keys", "message"),
    [
        ("gamma", {}, "key method"),
        ("stratified", {}, "needs each stratum's area"),
        ("lognormal", {"factor": "vessel"}, "Did you mean 'factors'"),
        ("lognormal", {"factors": "vesel"}, "Did you mean 'vessel'"),
        ("lognormal", {"factors": "year"}, "in the model already"),
        ("lognormal", {"power": 1.5}, "only for the method tweedie"),
        ("lognormal", {"covariates": "vessel"}, "column vessel: no record can be used"),
    ],
)
def test_a_mistake_in_the_call(method, keys, message):
    with pytest.raises(PandalusError, match=message):
        pandalus.make_index(logbook(), method, **keys)


def test_a_haul_in_several_rows_is_one_haul():
    hauls = survey().rename_axis("haul").reset_index()
    whole = made(hauls, "stratified", strata=AREAS)[0]
    sexes = pd.concat(hauls.assign(sex=sex, catch=hauls["catch"] / 2) for sex in "FM")
    assert "Name that column as haul" in made(sexes, "stratified", strata=AREAS)[1]
    cod = sexes[sexes["catch"] > 0].assign(species="cod")
    rows = pd.concat([cod, hauls.assign(species="dab", sex="U", catch=3)]).sample(frac=1, random_state=1)
    found, said = made(rows, "stratified", strata=AREAS, haul="haul", where={"species": "cod"})
    pd.testing.assert_frame_equal(found, whole, rtol=1e-6)
    assert not said
    assert "hauls that caught nothing" in made(rows, "stratified", strata=AREAS, where={"species": "cod"})[1]
    for haul in ([], "haul"):
        with pytest.raises(PandalusError, match="several species"):
            made(rows, "stratified", strata=AREAS, haul=haul)
    with pytest.raises(PandalusError, match="has another value here"):
        made(hauls.assign(haul=hauls["haul"] // 2), "stratified", strata=AREAS, haul="haul")


@pytest.mark.parametrize("form", ["{year}-{month:02}", "{month}/{year}", "{year}{month:02}15"])
def test_short_dates(form):
    records = logbook()
    dates = [form.format(year=year, month=1 + at % 12) for at, year in enumerate(records["year"])]
    assert made(records.assign(year=dates), "lognormal")[0].equals(made(records, "lognormal")[0])


def test_slips_in_single_records_are_named():
    records = logbook()
    records.loc[3, "catch"], records.loc[5, "depth"], records.loc[7, "year"] = 9_999_999, -9999, 2104
    index, said = made(records, "lognormal", **TERMS)
    assert index["year"].tolist() == list(TRUTH)
    assert all(words in said for words in ("row 5 of", "not a number (row 7)", "all others (row 9)"))
