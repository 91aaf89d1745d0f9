"""One-step-ahead residuals against closed forms, and their tests against SciPy's."""

import numpy as np
import pandas as pd
import pytest
from problems import series
from scipy import stats

from pandalus.check.one_step import one_step_residuals, one_step_tests
from pandalus.check.prior_posterior import conflict_p, scale_from_priors
from pandalus.config.calibration_settings import FAULTS
from pandalus.data.fit_data import FitData
from pandalus.distributions.notation import parse_bugs
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.summary import mode
from pandalus.simulate import error_rates

RNG, SHAPE = np.random.default_rng(1), (4, 50)


@pytest.mark.parametrize(("rho", "timing"), [(0, 0), (0.6, 0), (0, 0.7), (-0.4, 0.3)])
def test_a_random_walks_residuals_are_those_of_its_cholesky_factor(rho, timing):
    """With no catch and no production, log P is a sum of the process errors, and all the logs are jointly normal."""
    a, b = series("a", [2001, 2002, 2004, 2005, 2007]), series("b", range(2002, 2008), timing=timing)
    data = FitData(first_year=2000, catch=[0] * 8, series=[a, b], process_error_from=2001)
    same = {"MSY": 0, "K": 2, "Bmsy": 1, "P0": 2, "sigma_process": 0.2, "rho": rho}
    draws = {name: np.full(SHAPE, float(value)) for name, value in same.items()}
    draws |= {"q": np.full((*SHAPE, 2), [1.5, 1.2]), "sigma": np.full((*SHAPE, 2), [0.1, 0.3])}
    draws["P"] = np.concatenate([draws["P0"][..., None], RNG.uniform(0.5, 3, (*SHAPE, 8))], axis=-1)
    found = one_step_residuals(Posterior(data, {}, draws)).sort_values("year", kind="stable")

    rows = [
        (one, at, one.years.index(year))
        for name, year in found[["series", "year"]].values
        for at, one in enumerate((a, b))
        if one.name == name
    ]
    loadings = np.array(
        [np.clip(one.years[i] - 2000 + one.timing - np.arange(8), 0, 1) for one, _, i in rows]
    )
    errors = 0.04 * float(rho) ** abs(np.subtract.outer(range(8), range(8)))
    covariance = loadings @ errors @ loadings.T + np.diag([(0.01, 0.09)[at] for _, at, _ in rows])
    centred = [np.log(one.values[i] / 2 / (1.5, 1.2)[at]) for one, at, i in rows]
    assert found["residual"].to_numpy() == pytest.approx(
        np.linalg.solve(np.linalg.cholesky(covariance), centred), abs=1e-4
    )


def test_the_tests_agree_with_scipy_and_hold_their_size():
    years = np.arange(2000, 2030)
    table = pd.DataFrame(
        {
            "series": np.repeat(range(400), 30),
            "year": np.tile(years, 400),
            "residual": RNG.normal(size=12_000),
        }
    )
    found, first = one_step_tests(table), table["residual"][:30]
    assert found["p_value"][:2].tolist() == pytest.approx(
        [stats.ttest_1samp(first, 0).pvalue, stats.linregress(years, first).pvalue]
    )
    assert (found["p_value"] < 0.1).groupby(found["test"]).mean().to_numpy() == pytest.approx(0.1, abs=0.045)


def test_the_priors_share_in_the_scale_is_their_share_of_the_precision():
    capacity = RNG.lognormal(5, (4 + 12) ** -0.5, (4, 5000))
    draws = {
        "K": capacity,
        "Bmsy": capacity / 2,
        "P": np.ones((4, 5000, 2)),
        "P0": capacity**0,
        "sigma_process": capacity**0,
    }
    data = FitData(first_year=2000, catch=[1], series=[], process_error_from=2001)
    assert scale_from_priors(Posterior(data, {"K": parse_bugs("dlnorm(5, 4)")}, draws)) == pytest.approx(
        0.25, abs=0.015
    )


def test_a_conflict_is_a_posterior_far_down_the_priors_slope():
    assert conflict_p(parse_bugs("dlnorm(0, 4)"), np.exp([0.98])) == pytest.approx(0.05, abs=1e-3)
    assert conflict_p(parse_bugs("dgamma(0.001, 0.001)"), np.array([30.0])) > 0.5


def test_the_mode_is_on_the_natural_scale():
    assert mode(RNG.lognormal(5, 0.8, 40_000)) == pytest.approx(np.exp(5 - 0.64), rel=0.08)
    assert mode(RNG.normal(-0.2, 0.1, 40_000)) == pytest.approx(-0.2, abs=0.01)


def test_the_error_rates_count_each_stock_once():
    assert tuple(error_rates.FAULTS) == FAULTS
    batches = {fault: error_rates.verdict_table(fault, [1], 1, lambda _: None) for fault in FAULTS[:2]}
    rates = error_rates.error_rate_tables(batches)["error_rates"].query(
        "years == 'all' and indices == 'all' and check == 'all'"
    )
    assert rates[["fault", "stocks", "failed"]].values.tolist() == [
        ["none", 1, 0],
        ["creep_in_one_index", 1, 1],
    ]
