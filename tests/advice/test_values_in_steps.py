"""Status and advice from the model in steps, against the logistic equation's solution in continuous time."""

import math

import numpy as np
import pytest
from fits import by_hand, even, with_data
from scipy import integrate, stats

from pandalus.advice.options import option_tables
from pandalus.advice.rules import advice_tables
from pandalus.advice.status import status_tables
from pandalus.advice.yields import yield_tables
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember

ALONE = {"run": EnsembleMember()}


def in_steps(p=1.0, f_end=0.1, sigma_f=0.0, targets_first_season=False, **more):
    """r is 0.4, K 200 and Fmsy 0.2, unless MSY is stated."""
    posterior = by_hand([1, 1, p], F_end=f_end, sigma_f=sigma_f, **more)
    posterior.draws["F"] = np.resize([0.05, 0.3], (*posterior.shape, 2))
    return with_data(posterior, steps=48, targets_first_season=targets_first_season)


def year_at(p, f=0.0, catch=0.0, sigma=0.0):
    """P at the year's end, and the mean biomass."""

    def change(_, state):
        return [state[0] * (0.4 * (1 - state[0] / 200) - f - sigma**2 / 2) - catch, state[0]]

    end, mean = integrate.solve_ivp(change, (0, 1), [100 * p, 0], rtol=1e-8).y[:, -1]
    return end / 100, mean


def catch_at(p, f):
    return f * year_at(p, f)[1]


def advised(posterior, **settings):
    advice = Advice(**{"basis": "msy_rule", "horizon": 1} | settings)
    return advice_tables({"run": posterior}, ALONE, advice)["advice"].query("chosen")["catch"].item()


def ahead(posterior, **option):
    table = option_tables({"run": posterior}, ALONE, [CatchOption(**option)], 1, [1], "end")["projections"]
    return table.set_index("quantity")["value"].to_dict() | {"catch": table["catch"][0]}


@pytest.mark.parametrize(("p", "target", "f"), [(1, 1, 0.2), (1.5, 0.7, 0.14), (0.4, 1, 0.16)])
def test_the_msy_rule_fishes_at_its_target_f(p, target, f):
    assert advised(in_steps(p), f_target=target) == pytest.approx(catch_at(p, f), rel=0.005)


def test_a_manager_multiplies_an_uncertain_f_by_one_number():
    """The median F becomes Fmsy, and half a year's walk adds to its spread."""
    posterior = in_steps(f_end=0.1 * np.exp(0.3 * stats.norm.ppf(even())), sigma_f=0.4 * 2**0.5)
    f = 0.2 * math.exp(0.5 * stats.norm.ppf(0.2))
    assert advised(posterior, percentile=0.2) == pytest.approx(catch_at(1, f), rel=0.03)


def test_the_target_may_be_that_of_the_first_season():
    posterior = in_steps(targets_first_season=True, first_season=0.8)
    assert advised(posterior) == pytest.approx(catch_at(1, 0.2 / 0.8), rel=0.005)


def test_the_present_f_is_that_at_the_end_of_the_data():
    found = ahead(in_steps(1.3), f_current=1.5)
    assert (found["catch"], found["f_ratio"]) == pytest.approx((catch_at(1.3, 0.15), 0.75), rel=0.005)


def test_a_catch_is_taken_through_the_year():
    """To within the error of four Euler steps."""
    found, (end, mean) = ahead(in_steps(0.6), catch=25), year_at(0.6, catch=25)
    assert (found["b_ratio"], found["f_ratio"]) == pytest.approx((end, 25 / mean / 0.2), rel=0.01)


def test_the_process_variance_lowers_the_median_growth():
    assert ahead(in_steps(sigma=0.4), catch=0)["b_ratio"] == pytest.approx(
        year_at(1, sigma=0.4)[0], rel=0.025
    )


def test_the_limits_rest_on_each_draws_own_fmsy():
    """At Bmsy, each draw's Fmsy takes its MSY."""
    posterior = in_steps(msy=10 + 20 * even())
    found = yield_tables(posterior, EnsembleMember(), [0.1], 1, 0.8)["yield_at_risk"]["catch"].item()
    assert (found, advised(posterior, basis="p_star", p_star=0.3)) == pytest.approx((12, 16), rel=0.002)
    assert ahead(posterior, catch=14)["risk_above_fmsy"] == pytest.approx(0.2, abs=0.002)


def test_the_past_f_is_the_fitted_state():
    status = status_tables({"run": in_steps()}, ALONE, "end")["status"].query("quantity == 'f_ratio'")
    assert list(status["value"]) == pytest.approx([0.25, 1.5])
