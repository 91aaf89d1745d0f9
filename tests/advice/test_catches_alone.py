"""A fit with no index: what it needs, what it gives, and what its documents say."""

import re
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from projects import QUICK, merged, pdf_text

import pandalus as library
from pandalus.assessments.assessment import load_assessment
from pandalus.errors import DataWarning, PandalusError
from pandalus.fit.prior_draws import prior_draws
from pandalus.fit.problem import Problem

TABLE = pd.DataFrame(
    {"year": range(2001, 2021), "catch": np.interp(range(20), [0, 7, 19], [40, 120, 30]).round()}
)
CEILING = 1.2 * TABLE["catch"].tail(10).mean()
SHORT = merged(QUICK, {"convergence": {"on_failure": "warn"}, "retrospective": {"draws": 300}})
KNOWN = {
    "K": {"median": 1500, "log_sd": 0.3},
    "r": {"median": 0.4, "log_sd": 0.2},
    "B0_over_K": 0.9,
    "m": 2,
    "rho": 0,
}


def alone(median=0.6, priors=None, **settings):
    depletion = {"depletion": {2021: {"median": median, "log_sd": 0.2}}}
    return library.assess(TABLE, priors=depletion | (priors or {}), **merged(SHORT, settings))


def advised(fit):
    return fit.table("advice").query("chosen").iloc[0]


def test_the_posterior_is_the_priors_stocks_weighed_by_the_assumption():
    posterior = alone(priors=KNOWN, sampling={"draws": 2000}).posterior
    weighed = prior_draws(Problem(posterior.data, posterior.priors), 1)
    for draws in (lambda one: one["MSY"], lambda one: one.p(2021), lambda one: one.p(2010)):
        assert np.quantile(draws(posterior), [0.25, 0.5, 0.75]) == pytest.approx(
            np.quantile(draws(weighed), [0.25, 0.5, 0.75]), rel=0.06
        )


@pytest.mark.parametrize(
    "advice",
    [
        {},
        {"catch_cap": 10},
        {"framework": "ices"},
        {"framework": "tuna", "chance": 0.5},
        {"basis": lambda known: 1e4},
        {"last_advice": 900, "change_limit": 0.1},
    ],
)
def test_no_advice_passes_the_ceiling(advice):
    found = advised(alone(0.8, KNOWN, advice=advice))
    assert (found["rule"], found["catch"]) == ("catch_ceiling", pytest.approx(CEILING))


def test_the_documents_say_what_the_status_is_and_how_the_advice_moves(tmp_path):
    fit = alone(0.5, advice={"catch_cap": None})
    lower, higher = fit.table("sensitivity")["advice"][1:]
    assert lower < advised(fit)["catch"] <= higher == pytest.approx(CEILING)
    assert not any(
        re.match("residual|mohn|one_step|hindcast|pareto", check) for check in fit.table("checklist")["check"]
    )
    page, sheet = (
        fit.report(tmp_path / "a.html").read_text("utf-8"),
        ZipFile(fit.report(tmp_path / "a_advice.docx")),
    )
    for text in (fit.summary(), page.partition("<h1")[2], sheet.read("word/document.xml").decode()):
        text = " ".join(re.sub("<[^>]*>", "", text).split())
        assert text.index("the analyst") < min(
            text.index("Under the assumption"), text.index("provisionally")
        )
        assert f"and {CEILING:.1f} catch units at 0.75" in text


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": {"steps": 4}}, "key model.steps: this needs an index"),
        ({"advice": {"basis": "rb"}}, "key advice.basis: this needs an index"),
        ({"years": {"last": 2015}}, "key priors.depletion: catches alone cannot tell"),
    ],
)
def test_what_cannot_do_without_an_index(settings, message):
    with pytest.raises(PandalusError, match=message):
        alone(**settings)


def test_without_the_prior_the_user_is_told_what_to_state(pandalus, small):
    with pytest.raises(PandalusError, match=r"catches alone cannot tell.*priors\.depletion"):
        library.assess(TABLE)
    TABLE.to_csv("catch.csv", index=False)
    assert "--depletion 0.2 0.6" in pandalus("new", "mine", "--data", "catch.csv", status=1)
    pandalus("new", "mine", "--data", "catch.csv", "--depletion", "0.2", "0.8")
    assert (
        load_assessment("mine").config.assumption.year,
        load_assessment("mine").config.assumption.points,
    ) == (2021, pytest.approx([0.4, 0.2, 0.8]))
    assert "No index was fitted" in pandalus("check", "mine")


def test_a_base_gives_up_its_indices_only_for_an_assumption(small):
    small.configure("mine", {"extends": "small", "indices": {}})
    assert (
        len((kept := load_assessment("mine")).data.series),
        "does nothing" in kept.setting_warnings[0],
    ) == (2, True)
    priors = {"depletion": {2005: {"median": 0.5, "log_sd": 0.2}}}
    small.configure("mine", priors=priors)
    assert load_assessment("mine").data.series == []
    table = TABLE.assign(survey=range(40, 0, -2))
    assert [
        list(library.assess(table, priors=priors, **SHORT, **keys).config.indices)
        for keys in ({}, {"indices": {}})
    ] == [["survey"], []]


def test_jabbas_run_without_an_index_is_imported(pandalus, peers):
    assert "every setting was carried over" in pandalus(
        "import", "mine", peers / "r_objects/jabba_catch_only.rds"
    )
    found = load_assessment("mine")
    assert (found.data.series, found.config.assumption.name) == ([], "b_ratio[2010]")


def test_an_old_assumption_is_warned_of_and_the_fit_can_be_saved(tmp_path):
    with pytest.warns(DataWarning, match="its present status is a guess"):
        fit = library.assess(TABLE, priors={"depletion": {2005: {"median": 0.8, "log_sd": 0.2}}}, **SHORT)
    fit.save(tmp_path / "fit.nc")
    assert fit.idata.posterior["K"].size == fit.posterior["K"].size


@pytest.mark.slow
def test_a_pool_names_each_runs_assumption(small):
    for name, median in (("low", 0.2), ("high", 0.7)):
        priors = {"depletion": {2009: {"median": median, "log_sd": 0.2}}}
        small.configure(
            name, {"extends": "small", "indices": {}, "priors": priors, "convergence": {"on_failure": "warn"}}
        )
    small.write(
        "config/comparisons/all.yaml",
        "runs: {small: Fitted, low: Low, high: High}\nweights: {small: 1, low: 1, high: 1}",
    )
    small.snakemake(*(files := ["reports/all.pdf", "reports/all_advice.pdf"]))
    for file in files:
        assert re.search(
            r"Low: No index was fitted.*was 0\.20.*High: No index.*was 0\.70", pdf_text(small / file)
        )
