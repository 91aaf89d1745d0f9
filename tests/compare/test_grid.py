"""Grids of runs: what is run, what it counts for, and what the pool says."""

import numpy as np
import pandas as pd
import pytest
import yaml
from projects import pdf_text

from pandalus.assessments.project import Project
from pandalus.compare.grid import weight_tables
from pandalus.config.grid_settings import FailedRuns
from pandalus.errors import PandalusError
from pandalus.fit.posterior import load_posterior
from pandalus.tables import read_csv

VARY = {
    "shape": {"Schaefer": None, "Fox": {"priors": {"m": 1}}},
    "MSY": {
        "0.10": {"priors": {"MSY": "dlnorm(log(70), 30)"}},
        "0.1": {"priors": {"MSY": "dlnorm(log(130), 30)"}},
    },
}


def write(folder, **keys):
    grid = {"base": "small", "settings": {"retrospective": {"years": 0}}, "vary": VARY} | keys
    folder.write("config/comparisons/g.yaml", yaml.safe_dump({"grid": grid}, sort_keys=False))


def test_every_mix_is_a_run_with_a_seed_of_its_own(small):
    write(small, weights={"shape": {"Fox": 3}}, drop=[{"shape": "Schaefer", "MSY": "0.1"}])
    compared = Project().comparison("g")
    runs = compared.assessments.values()
    assert list(compared.config.weights.values()) == [1, 3, 3]
    assert [one.curve for one in runs] == ["schaefer", "fox", "fox"]
    assert len({one.config.sampling.seed for one in runs}) == 3
    assert Project().assessment(list(compared.assessments)[1]).curve == "fox"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"base": "smal"}, "key grid.base: .*Did you mean 'small'"),
        ({"weights": {"shape": {"fox": 2}}}, "shape has no level 'fox'"),
        ({"vary": VARY | {"b": {"x": {"priors": {"Bmsy_over_K": 0.4}}}}}, "the axis shape sets this too"),
        (
            {"vary": VARY | {"b": {"x": {"model": {"flor": 0.1}}}}},
            r"g.yaml, line \d+, key model.flor.*the run with shape",
        ),
        ({"vary": {axis: dict.fromkeys("abcdef") for axis in "xyz"}}, "this has 216"),
        ({"vary": VARY | {"b": {"x": None, "y": {"years": {"last": 2006}}}}}, "differ in their last year"),
        ({"settings": {"advice": {"basis": "rb"}}}, "nothing to pool"),
    ],
)
def test_mistakes(small, keys, message):
    write(small, **keys)
    with pytest.raises(PandalusError, match=message):
        Project().comparison("g")


@pytest.mark.parametrize(
    ("failed", "weights", "verdicts"),
    [
        ({}, [0.5, 0.5, 0], ["pass", "fail"]),
        ({"checks": 0.25}, [0.8, 0.2, 0], ["pass", "pass"]),
        ({"gate": 0.5, "checks": 0}, [2 / 3, 0, 1 / 3], ["fail", "pass"]),
    ],
)
def test_failed_runs_are_weighed_as_stated(failed, weights, verdicts):
    own = {"a": ["pass", "pass"], "b": ["pass", "fail"], "c": ["fail", "pass"]}
    checklists = {
        run: pd.DataFrame({"check": ["convergence", "runs"], "verdict": one}) for run, one in own.items()
    }
    gates = {run: {"passed": run != "c"} for run in own}
    found = weight_tables(
        gates, checklists, {run: run for run in own}, dict.fromkeys(own, 1), FailedRuns(**failed)
    )
    assert found["run_weights"]["weight"].tolist() == pytest.approx(weights)
    assert found["grid_checklist"]["verdict"].tolist() == verdicts


@pytest.mark.slow
def test_the_pool_is_the_mixture_and_a_new_level_fits_only_its_runs(small, pandalus):
    write(small, vary={"MSY": VARY["MSY"]}, weights={"MSY": {"0.1": 3}}, failed={"gate": 1})
    small.snakemake(sheet := "reports/g_advice.pdf")
    runs, pooled, axes = (
        read_csv(small / f"results/g/tables/{name}.csv")
        for name in ("grid_runs", "pooled_parameters", "grid_axes")
    )
    fits = {run: small / f"results/{run}/fit/posterior.nc" for run in runs["assessment"]}
    low, high = (load_posterior(file)["MSY"] for file in fits.values())
    for column, level in {"q05": 0.05, "median": 0.5, "q95": 0.95}.items():
        point = pooled.set_index("parameter")[column]["MSY"]
        assert 0.25 * np.mean(low <= point) + 0.75 * np.mean(high <= point) == pytest.approx(level, abs=0.005)
    assert axes["axis_level"][1:].tolist() == ["0.10", "0.1"]
    assert axes["advice"][1:].tolist() == pytest.approx(runs["advice"].tolist(), rel=1e-3)
    assert "turns most on the axis “MSY”" in pdf_text(small / sheet)
    made = [file.stat().st_mtime_ns for file in fits.values()]
    write(small, vary={"MSY": {"base": None} | VARY["MSY"]}, failed={"gate": 1})
    small.snakemake(sheet, "reports/g.pdf")
    assert [file.stat().st_mtime_ns for file in fits.values()] == made
    assert "a grid of 3 runs" in pdf_text(small / "reports/g.pdf")
    assert "the chain is whole" in pandalus("audit", "g")
