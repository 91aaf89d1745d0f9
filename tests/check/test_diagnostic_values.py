"""The diagnostics' tables against closed forms. MSY is 20, Bmsy 100, q 0.5 and the index's sd 0.2, unless stated."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from fits import MET, by_hand, even, over_years, with_data
from scipy import stats

from pandalus.advice.rules import advice_tables
from pandalus.check.hindcast import prediction_scores
from pandalus.check.influence import influence_tables
from pandalus.check.model_check import model_check_tables
from pandalus.check.one_step import one_step_residuals, one_step_tests
from pandalus.check.parameters import parameter_tables
from pandalus.check.prior_posterior import conflict_p, prior_posterior_tables, share_at_bound
from pandalus.check.retrospective import retrospective_tables
from pandalus.check.runs import p_range, runs_test
from pandalus.check.scale import scale_profile
from pandalus.check.sensitivity import sensitivity_tables
from pandalus.check.verdict import GateMissed, gate_record, judge
from pandalus.config.advice_settings import Advice, EnsembleMember, ReferencePoints
from pandalus.distributions.notation import parse_bugs

EVEN, MEMBER = even(), EnsembleMember()
NORMAL = stats.norm.ppf(EVEN)


def under(posterior, **priors):
    return replace(posterior, priors={name: parse_bugs(text) for name, text in priors.items()})


def with_index(posterior, **changes):
    return with_data(posterior, series=[posterior.data.series[0].model_copy(update=changes)])


@pytest.mark.parametrize("freedom", [None, 4])
def test_each_observations_row(freedom):
    posterior = with_index(by_hand([[0.9, 1.1, 1.2, 1.3], 1, 1], sigma=0.1), freedom=freedom)
    tables, law = model_check_tables(posterior), stats.t(freedom) if freedom else stats.norm()
    fitted, fit = 50 * np.array([0.9, 1.1, 1.2, 1.3]), tables["fit"]
    scores = np.log(50 / fitted) / 0.2
    p, density = law.cdf(scores).mean(), law.pdf(scores) / 0.2 / 50
    expected = {
        "p": p, "p_extreme": p, "p_fitted": 0.25, "log_residual": 0.2 * scores.mean(), "sd": 0.2,
        "log_cpo": math.log(stats.hmean(density)), "weight": np.mean(5 / (4 + scores**2)) if freedom else 1,
    }  # fmt: skip
    assert fit.iloc[0][list(expected)].to_dict() == pytest.approx(expected)
    totals = tables["model_check"].set_index("quantity")["value"]
    assert (totals["ncl"], totals["deviance"]) == pytest.approx(
        (-fit["log_cpo"].sum(), fit["deviance"].sum())
    )
    assert math.isnan(totals["lag1"])


def test_the_residuals_by_series_and_the_bands_across_a_gap():
    logs = np.array([0.1, 0.2, 0.3, 0.1, -0.2, -0.1, -0.3, -0.004])
    years = [2001, 2002, 2003, 2004, 2006, 2007, 2008, 2009]
    tables = model_check_tables(over_years([1] * 10, [10] * 9, 50 * np.exp(logs), years, sigma=0.1))
    row = tables["residuals"].iloc[0]
    assert list(row[["n", "sd", "rmse", "runs"]]) == pytest.approx([8, 0.2, np.mean(logs**2) ** 0.5, 2])
    assert list(row[["p_value", "p_adjusted", "p_lowest", "p_highest"]]) == pytest.approx(
        [2 / 70] * 3 + [8 / 56]
    )
    assert tables["fit_bands"][["year", "median"]].to_numpy() == pytest.approx(np.c_[2001:2010, [50] * 9])
    assert list(tables["process_errors"]["year"]) == list(range(2002, 2011))


def test_residuals_of_one_sign_have_the_chance_of_fair_coins():
    assert runs_test([1, 2, 3, 4]) == (1, 1 / 8)
    assert p_range(np.array([1, 1, 0.5, 1]), np.array([0.1, 0.1, 0.6, 0.1])) == (1 / 8, 1)


@pytest.mark.parametrize("rho", [0, 0.5])
def test_the_serial_correlation_is_that_of_the_errors_that_an_index_informs(rho):
    errors, p = np.array([0.3, 0.1, 0.2, -0.1, -0.2, 0.05, 0.4]), [1.0]
    for error in errors:
        p.append((p[-1] + 0.2 * p[-1] * (2 - p[-1]) - 0.1) * math.exp(error))
    posterior = over_years(p, [10] * 7, [50] * 6, range(2002, 2008), sigma=0.2, **{"rho": rho} if rho else {})
    found, own = model_check_tables(posterior)["model_check"].set_index("quantity")["value"], errors[1:-1]
    left = own[1:] - rho * own[:-1] if rho else own
    whole, rest = (one[1:] @ one[:-1] / (one @ one) for one in (own, left))
    assert list(found[["lag1", "lag1_left", "lag1_left_upper", "lag1_left_positive"]]) == pytest.approx(
        [whole, rest, rest, float(rest > 0)]
    )


def test_the_share_of_draws_that_rest_on_the_floor():
    found = model_check_tables(by_hand([1, [0.05, 1, 1, 1], 1], sigma=0.1))["model_check"].set_index(
        "quantity"
    )["value"]
    assert found["floor_share"] == 0.25


@pytest.mark.parametrize("kind", ["biomass", "effort"])
def test_one_step_residuals_are_the_kalman_filters_at_equilibrium(kind):
    """Under a catch of 15 the stock rests at P = 1.5, where a deviation shrinks to 0.8 of itself in a year."""
    logs, sign = np.array([0.1, -0.3, 0.2, 0.25]), 1 if kind == "biomass" else -1
    values = (75 if sign > 0 else 15 / 75) * np.exp(logs)
    posterior = with_index(over_years([1.5] * 5, [15] * 4, values, sigma=0.3), measures=kind)
    mean, variance, expected = 0, 0, []
    for log in logs:
        expected.append((log - mean) / (variance + 0.04) ** 0.5)
        gain = variance / (variance + 0.04)
        mean, variance = 0.8 * (mean + gain * (log - mean)), 0.64 * variance * (1 - gain) + 0.09
    assert list(one_step_residuals(posterior)["residual"]) == pytest.approx(expected, abs=1e-4)


def test_one_step_residuals_of_consumption_follow_its_slope_in_biomass():
    """At P = P50, log consumption moves as log P does."""
    posterior = over_years(
        [1, 1, 1], [14, 14], [6 * math.exp(0.5)], [2002], sigma=0.3, predator=[4, 4], Omax=3, P50=1
    )
    found = one_step_residuals(with_index(posterior, q=None))["residual"].item()
    assert found == pytest.approx(0.5 / math.hypot(0.3, 0.2), abs=1e-4)


def test_a_heavy_tailed_value_moves_the_filter_as_its_exact_posterior_does():
    posterior = over_years([1.5] * 4, [15] * 3, 75 * np.exp([0.9, 0.1]), [2002, 2003], sigma=0.3)
    state = np.linspace(-3, 3, 2001)
    prior, error = stats.norm.pdf(state, 0, 0.3), stats.t(4, scale=0.2)
    after = prior * error.pdf(0.9 - state)
    mean = np.average(state, weights=after)
    ahead = stats.norm.pdf(
        state, 0.8 * mean, (0.64 * np.average((state - mean) ** 2, weights=after) + 0.09) ** 0.5
    )
    below = [np.average(error.cdf(log - state), weights=own) for log, own in ((0.9, prior), (0.1, ahead))]
    found = one_step_residuals(with_index(posterior, freedom=4))["residual"]
    assert list(found) == pytest.approx(stats.norm.ppf(below), abs=0.005)


@pytest.mark.parametrize(("n", "lags"), [(8, 1), (15, 1), (16, 2), (50, 4)])
def test_ljung_box_and_the_largest_residual(n, lags):
    residuals = np.random.default_rng(n).normal(size=n)
    table = pd.DataFrame({"series": "a", "year": range(n), "residual": residuals})
    found, centred = (
        one_step_tests(table).set_index("test")[["estimate", "p_value"]],
        residuals - residuals.mean(),
    )
    correlations = np.correlate(centred, centred, "full")[n : n + lags] / (centred @ centred)
    statistic = n * (n + 2) * sum(r**2 / (n - lag) for lag, r in enumerate(correlations, 1))
    assert list(found.loc["autocorrelation"]) == pytest.approx(
        [correlations[0], stats.chi2(lags).sf(statistic)]
    )
    largest = max(residuals, key=abs)
    assert list(found.loc["outlier"]) == pytest.approx([largest, 1 - stats.chi2(1).cdf(largest**2) ** n])
    assert one_step_tests(table[:7]).empty


def test_a_prior_beside_its_posterior():
    posterior = by_hand([1, 1, 1], capacity=np.exp(5.5 + 0.25 * NORMAL), sigma=np.exp(-2 + 0.1 * NORMAL))
    tables = prior_posterior_tables(under(posterior, K="dlnorm(5, 4)", process_precision="dlnorm(4, 1)"))
    capacity, process = (row for _, row in tables["priors"].iterrows())
    points, z = ["q025", "median", "q975"], stats.norm.ppf([0.025, 0.5, 0.975])
    for row, prior, after in ((capacity, 5 + z / 2, 5.5 + z / 4), (process, -2 + z / 2, -2 + z / 10)):
        found = row[[*points, *(f"posterior_{name}" for name in points)]]
        assert list(found) == pytest.approx(np.exp([*prior, *after]), rel=1e-3)
    assert (capacity["conflict_p"], capacity["at_bound"]) == pytest.approx(
        (2 * stats.norm.sf(1), 0), abs=1e-3
    )
    for name, prior, after in (("K", (5, 0.5), (5.5, 0.25)), ("sigma_process", (-2, 0.5), (-2, 0.1))):
        own = tables["prior_posterior"].set_index("parameter").loc[name]
        for column, (mean, sd) in (("prior", prior), ("posterior", after)):
            exact = stats.lognorm(sd, scale=math.exp(mean)).pdf(own["value"])
            assert own[column].to_numpy() == pytest.approx(exact, abs=0.01 * exact.max())


def test_a_conflict_with_a_prior_that_peaks_at_zero():
    prior = parse_bugs("dnorm(0, 25)").as_correlation()
    assert conflict_p(prior, np.array([-0.3])) == pytest.approx(2 * stats.norm.sf(1.5))


def test_the_share_at_a_bound_is_that_within_a_quarter_of_an_sd():
    posterior = under(by_hand([1, 1, 1], capacity=100 * 9**EVEN, sigma=0.1), K="dunif(100, 5000)")
    assert prior_posterior_tables(posterior)["priors"]["at_bound"].item() == pytest.approx(
        0.25 / 12**0.5, abs=1e-3
    )


def test_a_correlation_presses_on_a_stated_bound_and_not_on_minus_one():
    prior = parse_bugs("dnorm(0, 4) T(, 0.5)").as_correlation()
    assert share_at_bound(prior, 0.5 - EVEN / 2) == pytest.approx(0.25 / 12**0.5, abs=1e-3)
    assert share_at_bound(prior, EVEN / 2 - 1) == 0


def test_the_profile_of_the_scale_is_the_posterior_over_the_prior():
    """The prior is N(5, 1/4) and the likelihood N(6, 1/12), on the log scale."""
    table = scale_profile(under(by_hand([1, 1, 1], capacity=np.exp(5.75 + NORMAL / 4)), K="dlnorm(5, 4)"))
    assert table["log_likelihood"].to_numpy() == pytest.approx(
        -6 * (np.log(table["value"]) - 6) ** 2, abs=0.15
    )
    assert (table["is_open"].iloc[0], table["bound"].isna().all()) == (False, True)


def test_a_flat_likelihood_is_open_up_to_the_bound_of_a_flat_prior():
    capacity = 1000 * stats.triang(0.999, 0.2, 0.8).ppf(EVEN**0.5)
    table = scale_profile(under(by_hand([1, 1, 1], capacity=capacity), K="dunif(1, 1000)"))
    assert list(table["is_open"]) == [False] * (len(table) - 1) + [True]
    assert list(table["bound"].dropna()) == [1000]


def test_the_priors_pull_on_the_status_and_the_advice():
    """Log MSY has the prior N(3, 1/25) and the likelihood N(3.2, 1/75), and the advice is its 35% point."""
    posterior = under(by_hand([1, 0.8, 1], msy=np.exp(3.15 + NORMAL / 10)), MSY="dlnorm(3, 25)")
    settings = Advice(basis="msy_rule")
    advice = advice_tables({"a": posterior}, {"a": MEMBER}, settings)["advice"]
    tables = influence_tables(posterior, MEMBER, settings, "start", advice)
    found, powers = tables["power_scaling"].set_index("quantity"), np.array([0.8, 1, 1.25])
    precision, columns = 75 + 25 * powers, ["weaker", "value", "stronger"]
    centre = (75 * 3.2 + 25 * 3 * powers) / precision
    assert list(found.loc["b_ratio", ["sensitivity", *columns]]) == [0, 0.8, 0.8, 0.8]
    assert list(found.loc["f_ratio", columns]) == pytest.approx(12.5 / np.exp(centre), rel=5e-4)
    assert list(found.loc["advice", columns]) == pytest.approx(
        np.exp(stats.norm.ppf(0.35, centre, precision**-0.5)), 5e-4
    )
    assert list(tables["loo"]["elpd"]) == pytest.approx(
        -np.log(0.2 * np.array([50, 40]) * (2 * math.pi) ** 0.5)
    )
    held = Advice(change_limit=0.1)
    advice = advice_tables({"a": posterior}, {"a": MEMBER}, held)["advice"]
    row = influence_tables(posterior, MEMBER, held, "start", advice)["power_scaling"].iloc[-1]
    assert list(row[["sensitivity", *columns]]) == pytest.approx([0, 11, 11, 11])


@pytest.mark.parametrize(("sd_after", "sd_of_revision"), [(0.12, 0.16), (0.2, 0.1)])
def test_a_revision_is_judged_by_the_variance_that_later_data_took(sd_after, sd_of_revision):
    peel = over_years([1, np.exp(0.1 + 0.2 * NORMAL), 1], [10, 10], [50, 50], msy=20 * math.exp(0.15))
    full = over_years([1, np.exp(sd_after * NORMAL), 1, 1], [10, 10, 10], [50, 50, 50])
    tables = retrospective_tables(full, {"2002": peel}, ReferencePoints(), 1, "stop")
    assert list(tables["mohn"]["p_value"]) == pytest.approx(
        2 * stats.norm.sf(np.array([0.1, 0.25]) / sd_of_revision), 2e-3
    )
    assert list(tables["mohn"]["values_removed"]) == [1, 1]
    assert tables["retrospective_fits"].values.tolist() == [[2002, 1, 1, 9000, 8000, 2e-4, True, ""]]
    assert tables["retrospective"].query("projected")[["last_year", "year"]].values.tolist() == [[2002, 2003]]


def test_a_hindcast_has_the_predictive_interval_and_score():
    peel = over_years([1, 1, np.exp(0.15 * NORMAL)], [10, 10], [50, 45])
    full = over_years([1] * 4, [10] * 3, [50, 45, 60])
    row = retrospective_tables(full, {"2002": peel}, ReferencePoints(), 1, None)["hindcast"].iloc[0]
    law = stats.lognorm(0.25, scale=50)
    assert list(row[["observed", "naive", "predicted"]]) == pytest.approx([60, 45, 50])
    assert list(row[["q025", "q25", "q75", "q975"]]) == pytest.approx(
        law.ppf([0.025, 0.25, 0.75, 0.975]), rel=0.03
    )
    score, each = (
        prediction_scores(full.data, {"2002": peel}).iloc[0],
        stats.lognorm.pdf(60, 0.2, scale=50 * np.exp(0.15 * NORMAL)),
    )
    assert list(score[["year", "values", "score", "passed"]]) == [
        2003,
        1,
        pytest.approx(law.logpdf(60), 1e-4),
        True,
    ]
    assert score["mcse"] == pytest.approx(stats.variation(each) / 100, rel=0.15)


def test_the_naive_forecast_of_effort_is_this_catch_at_last_years_cpue():
    peel = with_index(over_years([1, 1, 0.8], [10, 10], [0.2, 0.25]), is_effort=True)
    full = with_index(over_years([1] * 4, [10, 10, 30], [0.2, 0.25, 0.6]), is_effort=True)
    row = retrospective_tables(full, {"2002": peel}, ReferencePoints(), 1, None)["hindcast"].iloc[0]
    assert list(row[["naive", "predicted"]]) == pytest.approx([30 / (10 / 0.25), 30 / 40])


def test_each_refit_has_its_status_and_advice():
    fits = {
        "Main": over_years([1, 0.8, 1.2], [10, 10], [50, 40]),
        "Low": over_years([1, 0.5, 0.4], [10, 10], [50, 40], msy=10),
    }
    tables = sensitivity_tables(fits, MEMBER, Advice(basis="ramp"), "end", "stop")
    found = tables["sensitivity"][["MSY", "K", "b_ratio", "f_ratio", "advice", "msy_rule"]].to_numpy()
    assert found == pytest.approx(np.array([[20, 200, 1.2, 0.625, 24, 24], [10, 200, 0.4, 2, 2, 3.2]]))
    assert tables["sensitivity_paths"].iloc[-1].tolist() == ["Low", 2002, 0.5, pytest.approx(2)]


def test_the_parameters_that_vary_are_correlated():
    posterior = by_hand([1, 1 + EVEN, 2 - EVEN], msy=10 + EVEN)
    posterior.record["mixing"] = {}
    tables = parameter_tables(posterior, ReferencePoints(fmsy="instantaneous"))
    assert tables["correlations"].values.tolist() == [
        [a, b, pytest.approx(r)]
        for a, b, r in (("MSY", "r", 1), ("MSY", "P[2003]", -1), ("r", "P[2003]", -1))
    ]
    assert tables["parameters"].set_index("parameter")["median"]["Fmsy"] == pytest.approx(
        -math.log(1 - 0.105)
    )


def missed(slowest="K", p=(1, 1, 1), r_hat=1.0, **data):
    posterior = with_data(by_hand(p, msy=np.repeat([10, 20, 20, 30], 2500)), **data)
    mixing = {"MSY": {"r_hat": r_hat, "ess_bulk": 900}, slowest: {"r_hat": 1.0, "ess_bulk": 50}}
    posterior.record = MET | {"engine": "kernel", "misses": ["Too few."], "mixing": mixing, "gate": {}}
    return posterior


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ({}, "The data barely set the stock's size and productivity, so K wanders"),
        ({"slowest": "rho"}, "The data cannot tell changes in the stock from noise"),
        ({"slowest": "sigma_productivity"}, "The data say little about how productivity changed"),
        ({"slowest": "q_drift[a]"}, "The data cannot tell a change in catchability"),
        ({"slowest": "P50"}, "The data say little about what the predator eats"),
        ({"r_hat": 1.5}, "The chains found different stocks: MSY is 10 in one and 30 in another"),
        ({"p": [1, [0.01] + [1] * 49, 1]}, "The removals of 2002 take the whole stock in 2% of the draws"),
        ({"p": [1, [1.49] + [1] * 49, 1], "p_cap": 1.5}, "The biomass presses against its cap of 1.5"),
        ({"p": [1, [1.4, 0.01, 1.49] + [1] * 497, 1], "p_cap": 1.5}, "The data barely set"),
    ],
)
def test_a_miss_is_given_its_likely_cause(how, cause):
    record = gate_record(missed(**how), "warn")
    assert not record["passed"] and record["misses"].startswith(f"Too few. {cause}")
    with pytest.raises(GateMissed, match=r"after 1 attempt\. Too few"):
        judge(missed(**how), "stop")
