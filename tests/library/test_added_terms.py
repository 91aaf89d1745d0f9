"""A user's terms in the PyMC model, and a user's rule, through the whole workflow."""

import numpy as np
import pytest
from projects import REPORT, fits_among, pdf_text

import pandalus
from pandalus.cli.main import main
from pandalus.fit.posterior import load_posterior
from pandalus.tables import read_csv

TERMS = """import pymc as pm


def tagging(model):
    pm.LogNormal("tagging", pm.math.log(model["K"]), 0.25, observed=1500)
"""
RULE = "def steady(known, share):\n    return share * known.last_advice\n"
ADVICE = "results/small/tables/advice.csv"


@pytest.mark.slow
def test_added_terms_give_the_reweighted_posterior_and_go_through_everything(small, capsys):
    small.write("my_terms.py", TERMS)
    small.configure(sampling={"draws": 4000, "tune": 400})
    plain = pandalus.load("small").fit().posterior
    small.configure(model={"extend": "my_terms.tagging"})
    small.snakemake(REPORT)
    extended = load_posterior(small / "results/small/fit/posterior.nc")
    weights = np.exp(-0.5 * (np.log(plain["K"] / 1500) / 0.25) ** 2)
    for name in ("K", "MSY"):
        expected = np.average(np.log(plain[name]), weights=weights)
        assert np.log(extended[name]).mean() == pytest.approx(expected, abs=0.015)
    assert np.log(extended["K"]).mean() > np.log(plain["K"]).mean() + 0.08
    assert load_posterior(small / "results/small/retrospective/2007/posterior.nc").record["added_terms"]
    assert "my_terms.tagging" in pdf_text(small / REPORT)
    assert main(["audit", "small"]) == 0
    small.replace("my_terms.py", "1500", "1400")
    assert main(["audit", "small"]) == 1
    assert "rule fit:" in small.snakemake("--dry-run", ADVICE)


def test_a_users_rule_is_an_input_of_the_advice_alone(built, monkeypatch, capsys):
    monkeypatch.chdir(built.root)
    built.write("my_rules.py", RULE)
    built.configure(advice={"basis": "my_rules.steady", "settings": {"share": 0.5}, "last_advice": 80})
    assert not fits_among(built.steps_run(ADVICE))
    assert read_csv(built / ADVICE).query("chosen")["catch"].item() == 40
    built.replace("my_rules.py", "share * known", "share / 2 * known")
    assert built.steps_run(ADVICE) == {"advise"}
    assert read_csv(built / ADVICE).query("chosen")["catch"].item() == 20


@pytest.mark.slow
def test_an_audit_runs_only_code_that_the_auditor_has(built, monkeypatch, capsys):
    monkeypatch.chdir(built.root)
    built.write("my_rules.py", RULE)
    built.configure(advice={"basis": "my_rules.steady", "settings": {"share": 0.5}})
    built.snakemake(REPORT)
    assert main(["audit", REPORT, "--rerun"]) == 0
    (built / "my_rules.py").unlink()
    assert main(["audit", REPORT, "--rerun"]) == 1
    assert "an audit runs no code from a report" in capsys.readouterr().err
