"""The sampler, the gate and the stored posterior."""

import math

import arviz
import h5netcdf
import numpy as np
import pytest
from fits import EASY, PRIORS, quick_fit, simulated
from problems import OPTIONS, fixed
from scipy import stats

from pandalus.config.fit_settings import Gate, Sampling
from pandalus.distributions.notation import parse_bugs
from pandalus.errors import InputError
from pandalus.fit.posterior import load_posterior, save_posterior
from pandalus.fit.problem import Problem
from pandalus.fit.run import fit_problem
from pandalus.mcmc.precision import quantile_with_error
from pandalus.priors.construct import scaled

STOCK = simulated()


def assert_same_medians(ours, theirs, factors=None):
    for name in ("MSY", "K", "P[2021]", "sigma_process"):
        (a, a_error), (b, b_error) = (quantile_with_error(fit.parameters()[name]) for fit in (ours, theirs))
        factor = (factors or {}).get(name, 1)
        assert abs(a - b / factor) < 4 * math.hypot(a_error, b_error / factor), name


@pytest.mark.parametrize("engine", ["kernel", "nutpie"])
def test_the_draws_depend_on_the_seed_and_not_on_the_threads(engine):
    problem = Problem(STOCK.data, PRIORS)
    one, four, other = (
        fit_problem(problem, Sampling(seed=s, draws=200, tune=200, engine=engine), EASY, n)
        for s, n in ((1, 1), (1, 4), (2, 1))
    )
    assert np.array_equal(one["P"], four["P"])
    assert not np.array_equal(one["P"], other["P"])


def test_a_conjugate_case_gives_its_closed_form():
    """With the stock's course fixed, a precision's posterior is a gamma."""
    known = {name: fixed(STOCK.truth[name]) for name in PRIORS} | {"process_precision": fixed(1e9)}
    steady = simulated(process_precision=1e9)
    posterior = quick_fit(
        steady.data, known | {"precision[cpue]": parse_bugs("dgamma(4, 0.1125)")}, draws=1500
    )
    residuals = np.log(steady.data.series[1].values) - np.log(0.002 * 500 * np.array(steady.states[:-1]))
    exact = stats.gamma(4 + len(residuals) / 2, scale=1 / (0.1125 + (residuals**2).sum() / 2))
    for level in (0.05, 0.5, 0.95):
        found, error = quantile_with_error(posterior["sigma"][..., 1] ** -2, level)
        assert abs(found - exact.ppf(level)) < 4 * error


@pytest.mark.slow
def test_the_pymc_engine_gives_the_same_posterior():
    assert_same_medians(quick_fit(STOCK.data), quick_fit(STOCK.data, engine="pymc"))


def test_tonnes_give_the_same_posterior_as_kilotonnes():
    in_tonnes = STOCK.data.model_copy(update={"catch": [1000 * catch for catch in STOCK.data.catch]})
    factors = {"MSY": 1000, "K": 1000, "q[survey]": 0.001, "q[cpue]": 0.001}
    priors = PRIORS | {name: scaled(PRIORS[name], factor) for name, factor in factors.items()}
    assert_same_medians(quick_fit(STOCK.data), quick_fit(in_tonnes, priors), factors)


def test_a_missed_gate_is_sampled_harder_a_bounded_number_of_times():
    problem, sampling = Problem(STOCK.data, PRIORS), Sampling(draws=100, tune=200)
    attempts = fit_problem(
        problem, sampling, Gate(ess=800, tail_ess=100, r_hat=1.05, divergences=0.05)
    ).record["attempts"]
    assert [one["passed"] for one in attempts] == [False] * (len(attempts) - 1) + [True]
    assert attempts[-1]["draws"] > 100
    hopeless = fit_problem(problem, sampling, Gate(ess=10**6, attempts=2)).record
    assert len(hopeless["attempts"]) == 2
    assert any("must be at least 1,000,000" in miss for miss in hopeless["misses"])


def test_no_state_passes_the_cap():
    case = OPTIONS["cap"]
    assert 1.55 < quick_fit(case.data, case.priors)["P"].max() <= 1.6


def test_a_stored_posterior_opens_whole_here_and_in_arviz(tmp_path):
    posterior, path = quick_fit(STOCK.data), tmp_path / "posterior.nc"
    save_posterior(path, posterior)
    again = load_posterior(path)
    assert (again.data, again.priors, again.record) == (posterior.data, posterior.priors, posterior.record)
    assert all(np.array_equal(again[name], draws) for name, draws in posterior.draws.items())
    assert np.array_equal(arviz.from_netcdf(path).posterior["P"].sel(year=2000), posterior.p(2000))
    save_posterior(newer := tmp_path / "newer.nc", posterior)
    with h5netcdf.File(newer, "a") as file:
        file.attrs["pandalus_format"] = 2
    with pytest.raises(InputError, match="Upgrade pandalus"):
        load_posterior(newer)
