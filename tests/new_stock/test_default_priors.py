"""What `new` assumes, and how little it then claims."""

import io

import numpy as np
import pandas as pd
import pytest
from fits import by_hand
from projects import CONFIG, QUICK, pdf_text, table_text

import pandalus
from pandalus.advice.status import status_tables
from pandalus.assessments.assessment import load_assessment
from pandalus.cli.main import main
from pandalus.config.advice_settings import EnsembleMember
from pandalus.fit.prior_draws import prior_draws
from pandalus.fit.problem import Problem
from pandalus.library.given import results_for
from pandalus.priors.construct import build_priors
from pandalus.tables import read_csv

TABLE = pd.read_csv(io.StringIO(table_text())).drop(columns="unused")
STATED = {key: value for key, value in CONFIG.items() if key != "data"}


def read(table=TABLE, **settings):
    return results_for(table, None, settings).assessment


def dynamics(specs):
    return {name: prior for name, prior in build_priors(specs)[0].items() if "[" not in name}


def test_no_prior_on_the_stock_comes_from_an_index():
    assert dynamics(read(TABLE.assign(survey=TABLE["survey"][::-1].values)).prior_specs) == dynamics(
        read().prior_specs
    )


def test_a_peels_priors_are_those_of_its_own_years():
    whole, shorter = read(), read(TABLE[TABLE["year"] <= 2004])
    assert (
        dynamics(whole.peel_prior_specs["2004"])
        == dynamics(shorter.prior_specs)
        != dynamics(whole.prior_specs)
    )


def test_a_species_narrows_them_and_an_unknown_one_gets_a_note(small, capsys):
    for name, species in (("a", "sebastes NORVEGICUS"), ("b", "Engraulis encrasicolus"), ("c", "Cod")):
        assert main(["new", name, "--data", CONFIG["data"], "--species", species]) == 0
    assert capsys.readouterr().out.count("is not one that we know") == 1
    steady, wild, unknown = (load_assessment(name).prior_specs["process_precision"] for name in "abc")
    assert steady.cv_range[1] < wild.cv_range[1] and unknown == read().prior_specs["process_precision"]


@pytest.mark.parametrize(
    "curve", [{"model": {"production": "fox"}}, {"priors": {"m": "dlnorm(0, 4)"}}, {"priors": {"m": 2}}, {}]
)
def test_a_resilience_class_means_one_fmsy_under_every_curve(curve):
    priors = {"r": {"resilience": "medium"}, "K": 1e6, "P0": 1, "process_precision": 1e4} | curve.get(
        "priors", {}
    )
    own = read(**STATED | curve | {"priors": priors})
    drawn = prior_draws(Problem(own.data, build_priors(own.prior_specs)[0]), 1)
    assert np.quantile(drawn["Fmsy"], [0.025, 0.5, 0.975]) == pytest.approx([0.1, 0.2, 0.4], rel=0.06)


def test_the_priors_alone_keep_only_the_stocks_that_could_yield_the_catches():
    priors = {"MSY": 1e-6, "K": "dunif(1, 4000)", "P0": 2, "process_precision": 1e12}
    own = read(**STATED | {"priors": priors})
    drawn = prior_draws(Problem(own.data, build_priors(own.prior_specs)[0]), 1)
    assert np.quantile(drawn["K"], [0, 0.5]) == pytest.approx(
        [mined := TABLE["catch"].sum(), (mined + 4000) / 2], rel=0.03
    )


@pytest.mark.parametrize(
    ("median", "reviewed", "unreviewed"),
    [(3, "above", "above"), (1.15, "above", "unknown"), (1, "unknown", "unknown"), (0.3, "below", "below")],
)
def test_status_has_three_answers(median, reviewed, unreviewed):
    fit = {"run": by_hand([1, 1, np.random.default_rng(1).lognormal(np.log(median), 0.1, 10_000)])}
    for priors, answer in (("reviewed", reviewed), ("unreviewed", unreviewed)):
        row = status_tables(fit, {"run": EnsembleMember()}, "end", priors=priors)["status_range"].iloc[0]
        assert (row["answer"], row["median"]) == (answer, pytest.approx(median, rel=0.01))
        assert row["q05"] < row["posterior_q05"] < row["posterior_q95"] < row["q95"]


def test_the_dependence_on_priors_follows_the_advice():
    for basis in ("constant_catch", "msy_rule"):
        fit = pandalus.assess(TABLE, **STATED, advice={"basis": basis})
        advised = fit.table("advice").query("chosen")["catch"].item()
        assert fit.table("power_scaling").query("quantity == 'advice'")["value"].tolist()[0] == pytest.approx(
            advised, rel=0.01
        )


@pytest.mark.slow
def test_the_advice_is_provisional_until_every_mark_is_gone(small, capsys):
    assert main(["new", "base", "--data", CONFIG["data"], "--unit", "kt"]) == 0
    small.configure("child", {"extends": "base", "retrospective": {"years": 1, "draws": 150}, **QUICK})
    assert main(["check", "child"]) == 0 and "will be provisional" in capsys.readouterr().out
    output = small.snakemake("reports/child_advice.pdf")
    assert "Advice: provisionally" in output and "would likely find" not in output
    assert "The advice is provisionally" in pdf_text(small / "reports/child_advice.pdf")
    assert read_csv(small / "results/child/tables/advice.csv")["provisional"].all()
    base = small / "config/assessments/base.yaml"
    base.write_text(base.read_text().replace("# REVIEW", "#"))
    assert small.steps_run("results/child/tables/advice.csv") == {"advise"}
    assert not read_csv(small / "results/child/tables/advice.csv")["provisional"].any()


@pytest.mark.parametrize(
    ("priors", "keeps_level"),
    [
        ({"Fmsy": {"longevity": 20}, "P0": 2}, True),
        ({"K": {"median": 900, "log_sd": 0.3}}, False),
        ({"depletion": {2005: {"median": 0.5, "log_sd": 0.2}}}, False),
    ],
)
def test_the_default_on_the_level_gives_way_to_knowledge_of_it(small, priors, keeps_level):
    assert main(["new", "base", "--data", CONFIG["data"]]) == 0
    small.configure("child", {"extends": "base", "priors": priors})
    for own in (load_assessment("child"), read(priors=priors)):
        assert ("mean_b_ratio" in own.prior_specs, own.setting_warnings) == (keeps_level, [])
    base = small / "config/assessments/base.yaml"
    base.write_text(base.read_text().replace("# REVIEW", "#"))
    assert "mean_b_ratio" in load_assessment("child").prior_specs


def test_a_prior_on_the_level_multiplies_the_posterior_by_its_density():
    """A narrow one is held against weights on the draws of a fit without it."""
    settings = STATED | {"sampling": {"draws": 4000, "tune": 400}}
    free = pandalus.assess(TABLE, **settings).posterior
    logs = np.log(free["P"][..., :-1]).mean(axis=-1)
    centre, sd = logs.mean() - logs.std(), logs.std()
    stated = {"mean_b_ratio": {"median": np.exp(centre), "log_sd": sd}}
    held = pandalus.assess(TABLE, **settings | {"priors": STATED["priors"] | stated}).posterior
    assert np.log(held["mean_b_ratio"]) == pytest.approx(np.log(held["P"][..., :-1]).mean(axis=-1))
    expected = np.average(logs, weights=np.exp(-(((logs - centre) / sd) ** 2) / 2))
    assert np.log(held["mean_b_ratio"]).mean() == pytest.approx(expected, abs=0.15 * sd)
    assert expected < logs.mean() - 0.3 * sd


def test_the_model_in_steps_has_defaults_of_its_own():
    yearly, in_steps = read().prior_specs, read(model={"steps": 2}).prior_specs
    assert {"rho", "mean_b_ratio"} == yearly.keys() - in_steps.keys()
    assert (yearly["m"].median, in_steps["m"].median) == (1, 1.6)
