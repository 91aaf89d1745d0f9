"""Each check fires on data simulated with its fault, and stays quiet on clean data."""

import numpy as np
import pandas as pd
import pytest
from fits import simulated
from projects import QUICK, Folder

import pandalus
from pandalus.simulate.calibration import EFFORT

SEEDS = (1, 2, 3)
YEARS = np.arange(30)
SETTINGS = QUICK | {
    "sampling": {"draws": 500, "tune": 250},
    "retrospective": {"years": 5},
    "priors": {
        "MSY": "dunif(1, 1000)",
        "K": {"log_uniform": [100, 20000]},
        "process_precision": "dgamma(2, 0.005)",
    },
}


def times(factors, *columns):
    return {"factors": dict.fromkeys(columns or ("survey", "cpue"), factors)}


FAULTS = {
    "convergence": {"settings": {"convergence": {"ess": 10**6, "attempts": 1, "on_failure": "warn"}}},
    "retrospective_convergence": {
        "settings": {"convergence": {"retrospective_ess": 10**6, "attempts": 1, "on_failure": "warn"}}
    },
    "residual_runs one_step_trend": times(1.04**YEARS, "cpue"),
    "one_step_autocorrelation": times(1.6 ** np.sin(YEARS / 2), "cpue"),
    "one_step_bias": {"settings": {"indices": {"survey": {"log_q": -0.7}, "cpue": {"log_q": -6.5}}}},
    "one_step_normality one_step_outlier": times(np.where(YEARS == 12, 5, 1), "cpue"),
    "prior_conflict": {"settings": {"indices": {"cpue": {"precision": {"cv_range": [0.02, 0.05]}}}}},
    "scale_from_priors": {"effort": [0.002] * 30, "settings": {"priors": {"K": "dlnorm(7, 4)"}}},
    "pareto_k": times(np.where(YEARS == 12, 30, 1), "cpue"),
    "mohn_rho_b_ratio hindcast_mase": times(0.7 ** np.maximum(YEARS - 23, 0))
    | {"settings": {"priors": {"process_precision": 2500}}},
    "mohn_rho_f_ratio": times(0.7 ** np.maximum(YEARS - 23, 0))
    | {"settings": {"priors": {"process_precision": 2500, "MSY": 90}}},
    "hindcast_coverage": times(np.where(YEARS > 24, 4.0 ** (-1) ** YEARS, 1)),
    "interval_width_f_ratio f_ratio_tail": {"effort": [0.002] * 30},
    "prior_dependence": {"settings": {"priors": {"MSY": "dlnorm(log(160), 100)"}}},
    "posterior_at_bound": {"settings": {"priors": {"MSY": "dunif(1, 60)"}}},
    "process_over_observation_error": {"truth": {"process_precision": 9}},
    "process_serial_correlation": {
        "truth": {"process_precision": 25, "rho": 0.9, "precision[survey]": 400, "precision[cpue]": 400}
    },
    "interval_width_b_ratio": times(np.where(YEARS < 18, 1, np.nan))
    | {"settings": {"priors": {"process_precision": 4}}},
    "biomass_floor": times(np.where(YEARS < 18, 1, np.nan))
    | {"settings": {"priors": {"MSY": 60, "K": 1000}}},
    "catchability": times(4, "survey"),
}


def checklist(root, seed, effort=EFFORT, truth=None, factors=None, settings=None):
    data = simulated(seed, effort, **{"process_precision": 400} | (truth or {})).data
    columns = {
        series.name: np.array(series.values) * (factors or {}).get(series.name, 1) for series in data.series
    }
    folder = Folder.small(
        root, **SETTINGS | {"priors": SETTINGS["priors"] | (settings or {}).get("priors", {})}
    )
    folder.write(
        "data/raw/small.csv",
        pd.DataFrame({"year": data.catch_years, "catch": data.catch} | columns).to_csv(index=False),
    )
    return pandalus.load("small", root, **settings or {}).fit().table("checklist").set_index("check")


@pytest.mark.slow
def test_clean_data_fail_no_check_and_mostly_raise_no_warning(tmp_path):
    """A test at the 5% level must sometimes warn, so each check is asked to pass on most clean stocks."""
    found = [checklist(tmp_path / str(seed), seed).query("kind != 'information'") for seed in SEEDS]
    verdicts = pd.concat([one["verdict"] for one in found], axis=1)
    assert not (verdicts == "fail").any(axis=None), verdicts.to_string()
    assert ((verdicts == "pass").sum(axis=1) >= 2).all(), verdicts.to_string()


@pytest.mark.slow
@pytest.mark.parametrize("checks", FAULTS)
def test_a_check_fires_on_its_fault(checks, tmp_path):
    for _, line in checklist(tmp_path, SEEDS[0], **FAULTS[checks]).loc[checks.split()].iterrows():
        assert line["verdict"] in (("note",) if line["kind"] == "information" else ("warn", "fail")), line
        assert np.isfinite(line["value"])


def test_too_little_to_go_on_is_not_tested(tmp_path):
    no_recent_index = checklist(tmp_path / "a", 1, **times(np.where(YEARS < 24, 1, np.nan)))["verdict"]
    one_point = checklist(tmp_path / "b", 1, settings={"retrospective": {"years": 1}})["verdict"]
    assert {*no_recent_index[["mohn_rho_b_ratio", "mohn_rho_f_ratio"]], one_point["hindcast_mase"]} == {
        "not tested"
    }


@pytest.mark.slow
def test_a_verdict_that_turns_on_the_seed_says_that_it_is_borderline(tmp_path):
    settings = [
        {"sampling": {"seed": seed, "draws": 2500}, "priors": {"MSY": "dlnorm(4.5, 6)"}}
        for seed in range(1, 5)
    ]
    lines = pd.concat(checklist(tmp_path / str(at), 2, settings=one) for at, one in enumerate(settings))
    for check, own in lines.groupby("check"):
        assert own["verdict"].nunique() == 1 or own["borderline"].all(), (check, own.to_string())
    assert np.ptp(np.log(lines.loc["prior_dependence", "value"])) < 0.3


@pytest.mark.slow
def test_a_flat_likelihood_is_said_to_rest_on_the_bound():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"year": range(2000, 2020), "catch": 50.0, "survey": rng.lognormal(0, 0.15, 20)})
    priors = {"K": {"log_uniform": [300, 10_000]}, "r": {"median": 0.4, "log_sd": 0.3}, "m": 2, "rho": None}
    lines = pandalus.assess(table, priors=priors, retrospective={"years": 0}, **QUICK).table("checklist")
    assert "so the advice rests on that bound" in lines.set_index("check")["sentence"]["scale_profile"]
