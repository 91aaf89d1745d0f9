"""The model's options, on stocks with a known truth."""

import math

import numpy as np
import pytest
from fits import PRIORS, by_hand, quick_fit, simulated
from scipy import stats

from pandalus.advice.history import history_tables
from pandalus.advice.stock import Stock
from pandalus.check.model_check import model_check_tables
from pandalus.check.one_step import one_step_residuals
from pandalus.config.advice_settings import CatchOption, ReferencePoints
from pandalus.distributions.notation import parse_bugs
from pandalus.fit.observations import Observation
from pandalus.ingest.stock_data import cut_at
from pandalus.mcmc.precision import quantile_with_error

FORTY_YEARS = [*np.linspace(0.1, 0.4, 20), *np.linspace(0.4, 0.25, 20)]
FACTOR = parse_bugs("dlnorm(0, 1 / 0.49)")


def with_series(data, name, **changes):
    series = [one.model_copy(update=changes) if name in (one.name, "all") else one for one in data.series]
    return data.model_copy(update={"series": series})


def holds(draws, truth):
    low, high = np.quantile(draws, [0.005, 0.995])
    return low < truth < high


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_regime_fit_finds_that_productivity_halved(seed):
    stock = simulated(seed, FORTY_YEARS, {"regimes": [2011]}, **{"MSY_factor[2011]": 0.5})
    posterior = quick_fit(stock.data, PRIORS | {"MSY_factor[2011]": FACTOR})
    assert np.mean(posterior["MSY_factor"] < 1) > 0.95
    assert holds(posterior["MSY_factor"], 0.5)
    yearly = history_tables(posterior, ReferencePoints())["productivity"].set_index("year")["median"]
    assert yearly[1991] == yearly[2010] > yearly[2011] == yearly[2030]


def test_a_covariate_and_a_walk_are_recovered():
    options = {"covariate": np.sin(np.arange(40) / 3).tolist()}
    stock = simulated(1, FORTY_YEARS, options, **{"MSY_factor[covariate]": 1.6})
    factor = quick_fit(stock.data, PRIORS | {"MSY_factor[covariate]": FACTOR})["MSY_factor"]
    assert holds(factor, 1.6)
    assert np.mean(factor > 1) > 0.95
    stock = simulated(1, FORTY_YEARS, {"productivity_walks": True}, productivity_precision=50)
    posterior = quick_fit(stock.data, PRIORS | {"productivity_precision": parse_bugs("dgamma(3, 0.06)")})
    assert holds(posterior["MSY_prevailing"], stock.truth["MSY_prevailing"])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_heavy_tails_keep_a_wild_last_value_from_setting_the_biomass(seed):
    clean = simulated(seed, FORTY_YEARS).data
    *earlier, last = clean.series[0].values
    wild = with_series(clean, "survey", values=[*earlier, 8 * last])
    fits = {
        freedom: [quick_fit(with_series(data, "all", freedom=freedom)) for data in (clean, wild)]
        for freedom in (None, 4)
    }
    moved = {
        freedom: np.median(after.p(2031) * after["Bmsy"]) / np.median(before.p(2031) * before["Bmsy"]) - 1
        for freedom, (before, after) in fits.items()
    }
    assert abs(moved[4]) < 0.15
    assert abs(moved[4]) < abs(moved[None]) or abs(moved[None]) < 0.05
    fit = model_check_tables(fits[4][1])["fit"]
    assert fit.loc[fit["weight"].idxmin(), ["series", "year"]].tolist() == ["survey", 2030]


def test_a_heavy_tailed_value_has_scipys_density():
    one = Observation("a", 2000, 7.0, np.log([2.0, 6.0]), 0.3, 3.5)
    assert one.log_likelihood == pytest.approx(
        stats.t(3.5, one.log_fitted, 0.3).logpdf(math.log(7)) - math.log(7)
    )


def test_one_step_residuals_are_normal_under_heavy_tails():
    options = {name: {"freedom": 3} for name in ("survey", "cpue")}
    residuals = np.concatenate(
        [
            one_step_residuals(quick_fit(simulated(seed, FORTY_YEARS, options).data, draws=100))["residual"]
            for seed in range(4)
        ]
    )
    assert stats.kstest(residuals, "norm").pvalue > 0.01
    assert abs(stats.kurtosis(residuals)) < 1


def test_a_drift_and_a_break_in_catchability_are_recovered():
    truth = {"q_drift[cpue]": 0.03, "q_factor[cpue 2010]": 0.5}
    stock = simulated(1, FORTY_YEARS, {"cpue": {"drifts": True, "breaks": [2010]}}, **truth)
    priors = {"q_drift[cpue]": parse_bugs("dnorm(0, 400)").as_correlation(), "q_factor[cpue 2010]": FACTOR}
    found = quick_fit(stock.data, PRIORS | priors).parameters()
    assert all(holds(found[name], value) for name, value in truth.items())
    assert not holds(found["q_drift[cpue]"], 0)
    assert not holds(found["q_factor[cpue 2010]"], 1)


def test_effort_beside_an_exact_catch_is_its_cpue():
    data = simulated().data
    effort = with_series(
        data, "cpue", is_effort=True, values=np.divide(data.catch, data.series[1].values).tolist()
    )
    ours, theirs = quick_fit(effort), quick_fit(data)
    for name in ("MSY", "P[2021]", "q[cpue]", "sigma[cpue]"):
        (a, a_error), (b, b_error) = (quantile_with_error(fit.parameters()[name]) for fit in (ours, theirs))
        assert abs(a - b) < 4 * math.hypot(a_error, b_error), name
    mirrored = [
        one_step_residuals(fit).query("series == 'cpue'")["residual"].to_numpy() for fit in (ours, theirs)
    ]
    assert mirrored[0] == pytest.approx(-mirrored[1], abs=0.15)


def test_effort_tells_what_an_unknown_catch_was():
    data = simulated(options={"cpue": {"is_effort": True}}).data
    true, guessed = data.catch[10], [*data.catch[:10], data.catch[10] / 2.5, *data.catch[11:]]
    hidden = {"catch": guessed, "catch_sd": [0.0] * 10 + [1.0] + [0.0] * 19, "unknown_catch": {2001: 0.0}}
    found = quick_fit(data.model_copy(update=hidden)).catch(2001)
    assert holds(found, true)
    assert np.log(found).std() < 0.25


def test_a_prior_on_a_later_depletion_reweights_the_posterior():
    data = simulated().data
    logs = np.log(quick_fit(data, draws=4000).p(2010) / 2)
    centre, sd = logs.mean() + logs.std(), logs.std()
    priors = PRIORS | {"depletion[2010]": parse_bugs(f"dlnorm({centre}, {sd**-2})")}
    found = quick_fit(data.model_copy(update={"depletion_years": [2010]}), priors, draws=2000)
    assert found["depletion"][..., 0] == pytest.approx(found.p(2010) / 2)
    expected = np.average(logs, weights=stats.norm(centre, sd).pdf(logs))
    assert np.log(found["depletion"]).mean() == pytest.approx(expected, abs=0.06 * sd)


@pytest.mark.parametrize(("which", "msy", "first_f"), [(None, 10, 10 / 30), ("long_term", 20, 10 / 20)])
def test_status_and_projections_use_the_chosen_productivity(which, msy, first_f):
    posterior = by_hand([1.0, 1.0, 1.0], msy=30.0, MSY_long_term=20.0)
    posterior.data = posterior.data.model_copy(update={"regimes": [2002]})
    posterior.draws["yearly_MSY"] = np.resize([30.0, 10.0], (*posterior.shape, 2))
    stock = Stock(posterior, ReferencePoints(productivity=which))
    assert stock.f_ratio(stock.past(2001)) == pytest.approx(first_f)
    assert stock.f_ratio(stock.past(2002)) == pytest.approx(10 / msy)
    *_, last = stock.project(CatchOption(f_msy=1), 5)
    assert (last.catch[0, 0], last.end[0, 0]) == pytest.approx((msy, 1))


def test_a_shortened_fit_does_not_depend_on_later_years():
    values = np.arange(30.0).tolist()
    data = simulated().data.model_copy(update={"covariate": values, "depletion_years": [2000, 2015]})
    other = data.model_copy(update={"covariate": [*values[:20], *[99.0] * 10]})
    assert cut_at(data, 2010) == cut_at(other, 2010)
    assert cut_at(data, 2010).depletion_years == [2000]
    assert np.std([power for _, power in cut_at(data, 2010).productivity_terms]) == pytest.approx(1)
