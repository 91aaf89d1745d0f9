"""The model's options as a config asks for them."""

import numpy as np
import pandas as pd
import pytest
from projects import REPORT, merged, pdf_text, table_text

from pandalus.assessments.project import Project
from pandalus.compare.ranking import ranking_tables
from pandalus.errors import InputError
from pandalus.tables import read_csv


def index(**keys):
    return {"indices": {"cpue": keys}}


def productivity(**keys):
    return {"model": {"productivity": keys}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (productivity(regimes=[1991]), "from 1992 to 2008"),
        (productivity(regimes=[2000, 2000]), "given twice"),
        (productivity(regimes=[2000], random_walk=True), "not both"),
        (productivity(random_walk=0.1), "If you meant an sd"),
        (productivity(covariate="unused"), "column unused: the covariate is the same in every year"),
        (productivity(covariate="warmth"), "warmth"),
        (index(degrees_of_freedom=5), "errors: student_t"),
        (index(q_drift=2), "between -1 and 1"),
        (index(q_drift={"median": 0.02, "log_sd": 1}), "dunif, dnorm"),
        (index(q_breaks=[2009]), "before and after each break"),
        (index(log_q=None, same_q_as="survey", q_drift=0.02), "shared cannot change"),
        (index(kind="effort", fleet="trawl"), "not in table.catch"),
        ({"priors": {"depletion": {2000: "dunif(0.2, 0.6)"}}}, "range95"),
        ({"priors": {"depletion": {2000: {"median": 40, "log_sd": 0.2}}}}, "0.4 for 40%"),
        ({"priors": {"depletion": {1991: {"median": 0.4, "log_sd": 0.2}}}}, "B0_over_K"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_its_mend(small, changes, message):
    small.configure(**changes)
    with pytest.raises(InputError, match=message):
        Project().assessment("small")


def test_effort_needs_its_catch_and_a_closed_year_is_no_observation(small):
    small.configure(**index(kind="effort"))
    rows = table_text().splitlines()
    small.write("data/raw/small.csv", "\n".join([*rows, "2009,0,200,0,7", "2010,5,200,0.3,7"]))
    assert Project().assessment("small").data.series[1].years[-2:] == [2008, 2010]
    for last, message in (
        ("2009,0,200,0.3,7", "there was effort"),
        ("2009,,200,0.3,7", "until its catch is in"),
    ):
        small.write("data/raw/small.csv", "\n".join([*rows, last]))
        with pytest.raises(InputError, match=message):
            Project().assessment("small")


def test_runs_are_ranked_on_the_years_that_all_predicted():
    def scores(values, passed=True):
        return pd.DataFrame(
            {"year": range(2001, 2001 + len(values)), "score": values, "mcse": 0.0, "passed": passed}
        )

    found = ranking_tables(
        {"a": scores([-1, -2, -3, -1, 50]), "b": scores([-2, -2, -6, -1, -9, 3], [True] * 4 + [False, True])},
        {"a": "A", "b": "B"},
        True,
    )["ranking"]
    assert found[["rank", "years", "score", "difference"]].values.tolist() == [[1, 4, -7, 0], [2, 4, -11, -4]]
    assert found["difference_se"][1] == pytest.approx(2 * np.std([1, 0, 3, 0], ddof=1))
    # Resampling the years pulls the weight from the plain softmax's towards a half.
    assert 0.85 < found["weight"][0] < 1 / (1 + np.exp(-4))
    assert found["weight"].sum() == pytest.approx(1)


def test_runs_on_different_data_give_no_weights(small):
    small.configure("alone", {"extends": "small", "indices": {"cpue": None}})
    small.write("config/comparisons/both.yaml", "runs: {small: A, alone: B}\nweights_from: prediction\n")
    with pytest.raises(InputError, match=r"line 2.* A and B differ in their observed series"):
        Project().comparison("both")


@pytest.mark.slow
def test_the_options_together_reach_the_reports_and_the_audit(small, pandalus):
    rows = [row.split(",") for row in table_text().splitlines()]
    for number, row in enumerate(rows[1:]):
        row[3:] = f"{float(row[1]) / float(row[3]):.5g}", f"{np.sin(number):.2f}"
    rows[9][2] = str(6 * float(rows[9][2]))
    small.write("data/raw/small.csv", "\n".join(map(",".join, rows)))
    every = merged(
        productivity(covariate="unused", label="Warmth") | {"retrospective": {"years": 3}},
        {
            "indices": {
                "survey": {"errors": "student_t"},
                "cpue": {"kind": "effort", "q_drift": {"mean": 0, "sd": 0.02}, "q_breaks": [2007]},
            },
            "priors": {"depletion": {2000: {"median": 0.6, "log_sd": 0.3}}},
            "reference_points": {"productivity": "long_term"},
        },
    )
    small.configure(**every)
    small.configure(
        "walk", {"extends": "small", **productivity(covariate=None, label=None, random_walk=True)}
    )
    small.write(
        "config/comparisons/both.yaml",
        "runs: {small: A, walk: B}\nweights_from: prediction\nleast_squares: small\n",
    )
    assert "MSY_factor[covariate]" in pandalus("check", "small")
    small.snakemake(REPORT, "reports/both.pdf")
    text = pdf_text(small / REPORT)
    for said in (
        "use the long-term productivity",
        "usual weight: survey in 1999",
        "It follows Warmth",
        "From 2007, the catchability",
    ):
        assert said in text
    assert "predicted the indices best a year ahead" in pdf_text(small / "reports/both.pdf")
    weights = read_csv(small / "results/both/tables/ranking.csv")["weight"]
    *own, pooled = (
        read_csv(small / f"results/{name}/tables/status.csv")
        .query("quantity == 'risk_below_bmsy'")["value"]
        .iloc[-1]
        for name in ("small", "walk", "both")
    )
    assert pooled == pytest.approx(weights @ own)
    assert "tables are identical" in pandalus("audit", "both", "--rerun")
