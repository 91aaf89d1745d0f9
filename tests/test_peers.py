"""Other tools' real files and published results. docs/other-tools.md explains the settings."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pandalus
from pandalus.assessments.assessment import load_assessment
from pandalus.bundled import BUNDLE
from pandalus.new_stock.imported import start_from_files


def test_albacore_gives_the_means_of_meyer_and_millar(peers, small):
    priors = {
        "K": "dlnorm(5.042905, 3.7603664) T(10, 1000)",
        "r": "dlnorm(-1.38, 3.845) T(0.01, 1.2)",
        "B0_over_K": 1,
        "process_precision": "dgamma(3.785518, 0.010223)",
    }
    index = {"q": {"log_uniform": [0.01, 2]}, "precision": "dgamma(1.708603, 0.008613854)"}
    settings = {
        "table": {"year": "time"},
        "model": {"process_error_from": 1967},
        "priors": priors,
        "indices": {"CPUE": index},
    }
    small.configure("albacore", {"data": str(peers / "albacore/pol_albacore.txt")} | settings)
    posterior = pandalus.load("albacore").fit().posterior
    ours = {name: posterior[name].mean() for name in ("K", "r", "q", "MSY")}
    ours["B1990"] = (posterior.expected(1990) * posterior["Bmsy"]).mean()
    assert ours == pytest.approx(
        {"K": 279.8, "r": 0.293, "q": 0.2389, "MSY": 19.26, "B1990": 83.97}, rel=0.05
    )


def test_swordfish_gives_jabbas_medians(peers, small):
    folder = peers / "jabba_swordfish"
    start_from_files("imported", [folder / f"{kind}SWO_SA.csv" for kind in ("Catch", "cpue", "se")], "t")
    names = [series.name for series in load_assessment("imported").data.series if series.name != "BRA_LL1"]
    first_index_year = min(
        series.years[0] for series in load_assessment("imported").data.series if series.name in names
    )
    index = {"q": "dunif(0, 100)", "fixed_sd": 0.2, "precision": "dgamma(0.001, 0.001)"}
    priors = {
        "K": {"median": 200_000, "log_sd": 0.8326},
        "r": {"median": 0.42, "log_sd": 0.37},
        "B0_over_K": {"median": 1, "log_sd": 0.246, "bounds": [None, 1]},
        "Bmsy_over_K": 0.4,
        "process_precision": "dgamma(4, 0.01)",
    }
    settings = {
        "priors": priors,
        "indices": dict.fromkeys(names, index) | {"BRA_LL1": None},
        "status": {"biomass_at": "start"},
    }
    small.configure(
        "swordfish",
        {
            "extends": "imported",
            "model": {"process_error_from": first_index_year, "p_cap": 2.5, "catch_log_sd": 0},
        }
        | settings,
    )
    fit = pandalus.load("swordfish").fit()
    status = fit.table("status").query("year == 2015").set_index("quantity")["value"]
    ours = [np.median(fit.posterior["MSY"]), status["b_ratio"], status["f_ratio"]]
    theirs = pd.read_csv(folder / "Results_SWO_SA_Scenario3.csv", index_col=0).iloc[:, 0]
    assert ours == pytest.approx(list(theirs[["MSY", "B_Bmsy.cur", "H_Hmsy.cur"]]), rel=0.1)


def test_aspics_swordfish_imports_and_fits(peers, small):
    start_from_files("swon", [Path(peers / "aspic/swon.inp")], "t")
    fit = pandalus.load("swon", sampling={"draws": 1500}, convergence={"ess": 400, "tail_ess": 200}).fit()
    catches = fit.posterior.data.catch
    assert fit.posterior.m == 2  # its run is logistic
    assert np.mean(catches) / 2 < np.median(fit.posterior["MSY"]) < max(catches)


def test_the_sea_with_ages_gives_the_published_msys(peers):
    species = runpy.run_path(str(BUNDLE / "benchmarks/sea.py"))["Species"]
    stocks = pd.read_csv(peers / "life_histories/stocks.csv")
    ours = [species(*row).msy for row in stocks[["linf", "k", "t0", "a", "b", "a50"]].to_numpy()]
    off = abs(ours / stocks["msy"] - 1)
    assert off.median() < 0.1 and off.max() < 0.5
