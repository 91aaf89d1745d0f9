"""The objects that PyMC and ArviZ users get. `.ci/installs` runs these on the later generation of both, too."""

import arviz as az
import matplotlib
import numpy as np
import pymc as pm
import pytest

import pandalus


@pytest.mark.parametrize("source", ["idata", "file"])
def test_loo_and_the_predictive_plot(small, source):
    matplotlib.use("agg")
    fit = pandalus.load("small").fit()
    fit.save("fit.nc")
    idata = fit.idata if source == "idata" else az.from_netcdf("fit.nc")
    loo, ours = az.loo(idata, pointwise=True), fit.table("loo")
    is_earlier = az.__version__.startswith("0.")
    assert np.asarray(loo.loo_i if is_earlier else loo.elpd_i) == pytest.approx(
        ours["elpd"].to_numpy(), abs=0.1
    )
    observed, predicted = (
        idata[group]["observed"].values for group in ("observed_data", "posterior_predictive")
    )
    assert (predicted < observed).mean((0, 1)) == pytest.approx(fit.table("fit")["p"].to_numpy(), abs=0.06)
    assert (
        az.plot_ppc(idata, num_pp_samples=5) if is_earlier else az.plot_ppc_dist(idata, num_samples=5)
    ) is not None


@pytest.mark.slow
def test_a_term_added_to_the_model_moves_the_posterior_as_reweighting_does(small):
    study = pandalus.load("small", sampling={"draws": 5000})
    log_k = np.log(study.fit().posterior["K"])
    centre, sd = log_k.mean() + 1.5 * log_k.std(), log_k.std()
    expected = np.average(log_k, weights=np.exp(-(((log_k - centre) / sd) ** 2) / 2))
    with study.model() as model:
        pm.Normal("habitat", pm.math.log(model["K"]), sd, observed=centre)
        idata = pm.sample(
            600, tune=600, chains=2, cores=1, target_accept=0.9, random_seed=1, progressbar=False
        )
    assert np.log(idata["posterior"]["K"].values).mean() == pytest.approx(expected, abs=0.3 * sd)
    assert expected - log_k.mean() > 0.6 * sd
