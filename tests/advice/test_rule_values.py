"""Each setting of each harvest rule, against a figure worked out by hand. MSY is 20 and Bmsy 100, unless stated."""

import math

import numpy as np
import pandas as pd
import pytest
from fits import by_hand, even, over_years
from scipy import stats

from pandalus.advice.harvest_rules import rule_named
from pandalus.advice.knowledge import Knowledge
from pandalus.advice.options import option_tables
from pandalus.advice.pool import Pool
from pandalus.advice.rules import advice_tables
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, Outlook
from pandalus.errors import PandalusError
from pandalus.user_functions import providing

EVEN, ALONE = even(), {"run": EnsembleMember()}
MEDIAN_ERROR = 0.5 / 100
"""Of 10,000 independent draws that are even on 0 to 1."""


def advised(posterior, members=ALONE, given=None, **settings):
    table = advice_tables({"run": posterior}, members, Advice(**settings), **given or {})["advice"]
    return table.query("chosen").iloc[0]


@pytest.mark.parametrize("level", [0.1, 0.35, 0.5, 0.65])
def test_f_percentile_lowers_f_by_the_spread_of_the_present_f(level):
    """The present F/Fmsy is even on 0.5 to 1.5, and the advice takes its median over its upper point."""
    msy = 10 / (0.5 + EVEN)
    row = advised(by_hand([1, 1, 1], msy=msy), basis="msy_rule", percentile=0.5, f_percentile=level)
    assert list(row[["f_ratio", "catch"]]) == pytest.approx([1 / (1.5 - level), 10 / (1.5 - level)], rel=1e-3)


def test_f_percentile_changes_nothing_after_a_year_without_fishing():
    row = advised(by_hand([1, 1, 1], catch=(10, 0)), basis="msy_rule", f_percentile=0.2)
    assert row["catch"] == pytest.approx(20)


def test_b_percentile_sets_the_biomass_that_the_rule_goes_by():
    row = advised(by_hand([1, 1, 0.3 + 0.4 * EVEN]), basis="msy_rule", b_percentile=0.25, percentile=0.5)
    assert list(row[["b_ratio", "f_ratio", "catch"]]) == pytest.approx([0.4, 0.8, 0.8 * 10], rel=1e-3)


@pytest.mark.parametrize(
    ("p", "settings", "zone", "f_ratio"),
    [
        (0.2, {}, "below_blim", 0),
        (0.2, {"zero_below_blim": False}, "below_btrigger", 0.4),
        (0.3, {}, "below_btrigger", 0.6),
        (0.5, {"f_target": 0.7}, "above_btrigger", 0.7),
        (0.4, {"f_target": 0.7}, "below_btrigger", 0.56),
        (0.35, {"closes_below": 0.4}, "below_blim", 0),
        (0.2, {"closes_below": 0}, "below_btrigger", 0.4),
        (0.6, {"full_above": 0.8}, "below_btrigger", 0.75),
        (0.6, {"basis": "ramp", "closes_below": 0.6, "full_above": 0.6}, "healthy", 1),
        (0.59, {"basis": "ramp", "closes_below": 0.6, "full_above": 0.6}, "critical", 0),
    ],
)
def test_the_control_points(p, settings, zone, f_ratio):
    row = advised(by_hand([1, 1, p]), **{"basis": "msy_rule"} | settings)
    assert (row["basis"], row["years"]) == (zone, 1)
    assert list(row[["f_ratio", "catch"]]) == pytest.approx([f_ratio, 20 * p * f_ratio])


@pytest.mark.parametrize(("middle", "slope"), [(1.0, 20), (0.4, 2 * 40 * 0.4)])
def test_the_error_of_the_catch_follows_from_that_of_the_biomass(middle, slope):
    """The catch is 20 P above Btrigger, and 40 P² below it."""
    row = advised(by_hand([1, 1, middle + 0.1 * (EVEN - 0.5)]), basis="msy_rule", percentile=0.5)
    assert row["mcse"] == pytest.approx(slope * 0.1 * MEDIAN_ERROR, rel=0.15)


@pytest.mark.parametrize(
    ("settings", "catch", "basis"),
    [
        ({"basis": "constant_catch", "risk_limits": {"risk_above_fmsy": 0.5}}, 20, "risk_above_fmsy"),
        ({"basis": "kobe", "chance": 0.5}, 20, "green"),
        ({"basis": "p_star", "p_star": 0.5}, 20, "posterior"),
        ({"basis": "p_star", "p_star": 0.3, "sigma": 0.5}, 20 * math.exp(0.5 * stats.norm.ppf(0.3)), "sigma"),
    ],
)
def test_a_rule_that_takes_a_quantile_has_its_error(settings, catch, basis):
    """At P = 2, the catch at Fmsy is even on 15 to 25."""
    row = advised(by_hand([1, 1, 2], msy=7.5 + 5 * EVEN), horizon=1, **settings)
    assert (row["catch"], row["basis"], row["years"]) == (pytest.approx(catch, rel=1e-3), basis, 1)
    assert row["mcse"] == pytest.approx(catch / 2 * MEDIAN_ERROR, rel=0.15)
    if settings["basis"] != "constant_catch":
        assert list(row[["b_ratio", "f_ratio"]]) == pytest.approx([2, catch / 20], rel=1e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {"basis": "msy_rule", "f_target": 0.8},
        {"basis": "constant_catch", "horizon": 3},
        {"basis": "constant_catch", "horizon": 2, "risk_limits": {"risk_below_btrigger": 0.2}},
        {"basis": "p_star", "p_star": 0.3, "f_target": 0.9},
        {"basis": "p_star", "p_star": 0.3, "sigma": 0.5},
    ],
)
def test_a_rules_figure_for_each_draw_has_its_catch_as_a_quantile(settings):
    pool = Pool.of({"run": by_hand([1, 1, 0.6 + even(2)], msy=10 + 20 * EVEN, sigma=0.1)}, ALONE)
    rule = rule_named(settings["basis"], Advice(**settings))
    found = rule.advise(Knowledge.of(pool))
    assert np.quantile(*rule.by_draw(pool.stocks[0], found)) == pytest.approx(found["catch"], rel=2e-3)


@pytest.mark.parametrize(("by_year", "years"), [(None, 4), (2005, 3), (2003, 1), (1990, 1)])
def test_the_kobe_rules_horizon(by_year, years):
    row = advised(by_hand([1, 1, 1]), basis="kobe", chance=0.6, horizon=4, by_year=by_year)
    assert (row["years"], row["catch"]) == (years, pytest.approx(20, rel=1e-4))


def test_no_catch_makes_a_collapsed_stock_green_in_a_year():
    row = advised(by_hand([1, 1, 0.4]), basis="kobe", chance=0.6, horizon=1)
    assert (row["catch"], row["basis"]) == (0, "unreachable")


@pytest.mark.parametrize(("sigma", "grown"), [(0.5, 0.5 * 1.1), (1.9, 2), (2.5, 2.5)])
def test_p_stars_sigma_grows_with_each_interim_year_up_to_two(sigma, grown):
    members = {"run": EnsembleMember(outlook=Outlook(interim=20, interim_years=2))}
    row = advised(by_hand([1, 1, 1]), members, basis="p_star", p_star=0.4, sigma=sigma, sigma_growth=0.1)
    assert (row["year"], row["catch"]) == (2005, pytest.approx(20 * math.exp(grown * stats.norm.ppf(0.4))))


@pytest.mark.parametrize(
    ("last", "catch", "basis"), [(10, 11, "rise"), (40, 28, "fall"), (19, 20, "above_btrigger")]
)
def test_the_limit_on_the_change(last, catch, basis):
    row = advised(
        by_hand([1, 1, 1]), basis="msy_rule", change_limit={"up": 0.1, "down": 0.3}, last_advice=last
    )
    assert list(row[["catch", "basis", "mcse", "years"]]) == [pytest.approx(catch), basis, 0, 1]
    assert list(row[["last_advice", "last_advice_year", "last_catch"]]) == [last, 2002, 10]


@pytest.mark.parametrize("columns", [{"chosen": [False, True]}, {}])
def test_the_last_advice_comes_from_the_previous_table_in_our_unit(columns):
    before = pd.DataFrame(
        {"rule": ["msy_rule", "constant_catch"], "year": 2001, "catch": [9000, 8000]} | columns
    )
    row = advised(by_hand([1, 1, 1]), given={"previous": before, "units": ("t", "kt")}, change_limit=0.5)
    assert list(row[["last_advice", "last_advice_year", "catch"]]) == pytest.approx([8, 2001, 12])


def test_a_users_rule_gets_its_error_from_the_chains():
    posterior = by_hand([1, 1, 1], msy=np.repeat([10, 20, 30, 60], 2500))
    with providing({"given.half": lambda known, share: share * float(known.posterior["MSY"].mean())}):
        row = advised(posterior, basis="given.half", settings={"share": 0.5})
    assert list(row[["catch", "mcse", "years"]]) == pytest.approx([15, stats.sem([5, 10, 15, 30]), 1])


@pytest.mark.parametrize("catch", [-0.5, math.inf, math.nan, True, "7"])
def test_a_users_rule_must_give_a_catch(catch):
    with providing({"given.odd": lambda known: catch}), pytest.raises(PandalusError, match="zero or more"):
        advised(by_hand([1, 1, 1]), basis="given.odd")


def surveyed(values):
    return over_years([1] * (len(values) + 1), [10, 20, 30, 40, 50, 60][: len(values)], values)


LENGTHS = {"mean_length": {2005: 30, 2006: 44}, "lc": 30, "linf": 70}  # the target length is 40


@pytest.mark.parametrize(
    ("basis", "values", "keys", "catch", "years"),
    [
        ("rb", [1, 2, 3, 4, 5, 7], {}, 60 * 2 * 0.5, 2),
        ("rb", [1, 2, 3, 4, 5, 7], {"multiplier": 0.55}, 60 * 2 * 0.55, 2),
        ("rb", [1, 2, 3, 4, 5, 7], {"multiplier": 0.9}, 60 * 1.2, 2),
        ("rb", [9, 9, 9, 9, 5, 6], {}, 60 * 5.5 / 9 * 0.5 * 6 / (1.4 * 5), 2),
        ("rfb", [1, 4, 4, 4, 4, 4], LENGTHS | {"growth_k": 0.19}, 60 * 1.1 * 0.95, 2),
        ("rfb", [1, 4, 4, 4, 4, 4], LENGTHS | {"growth_k": 0.2}, 60 * 1.1 * 0.9, 2),
        ("chr", [1, 4, 4, 4, 4, 5], {"harvest_rate": 26}, 5 * 26 * 0.5, 1),
        ("chr", [1, 4, 4, 4, 4, 5], LENGTHS | {"multiplier": 0.8}, 5 * 12 * 0.8, 1),
    ],
)
def test_the_rules_for_an_index_alone(basis, values, keys, catch, years):
    row = advised(surveyed(values), basis=basis, empirical=keys)
    assert list(row[["catch", "years", "year", "last_catch", "mcse"]]) == pytest.approx(
        [catch, years, 2007, 60, 0]
    )
    assert row["basis"] == ("stability_clause" if catch == 72 else "rule")
    assert row["trigger"] == pytest.approx(1.4 * min(values))


@pytest.mark.parametrize(
    ("values", "settings", "message"),
    [
        ([1, 2, 3, 4], {}, "five years"),
        ([1, 2, 3, 4, 5], {"last_advice": 0}, "a last advice above zero"),
        ([1, 2, 3, 4, 5], {"empirical": {"index": "b"}}, "there is no index 'b'"),
    ],
)
def test_an_index_rule_says_what_it_lacks(values, settings, message):
    with pytest.raises(PandalusError, match=message):
        advised(surveyed(values), basis="rb", **settings)


def test_an_index_is_running_if_it_has_one_of_the_last_two_years():
    def ending(year):
        return over_years([1] * 8, [10] * 7, [1, 1, 1, 2, 2], range(year - 4, year + 1))

    assert advised(ending(2006), basis="rb")["catch"] == pytest.approx(10)
    with pytest.raises(PandalusError, match="name the one index"):
        advised(ending(2005), basis="rb")


def test_a_rule_as_an_option_is_applied_each_year_within_its_limit():
    settings, runs = Advice(change_limit=0.25, last_advice=8), {"run": by_hand([1, 1, 1])}
    advice = advice_tables(runs, ALONE, settings)["advice"]
    table = option_tables(runs, ALONE, [CatchOption(rule="msy_rule")], 3, [1], "end", advice, None, settings)
    found = table["projections"].query("quantity == 'b_ratio'")
    assert list(found["catch"]) == pytest.approx([10, 12.5, 15.625])
    assert set(found["option"]) == {"Yearly by the MSY rule"}


def test_a_rule_for_two_years_keeps_its_catch_in_the_second():
    runs, settings = {"run": surveyed([1, 2, 3, 4, 5, 7])}, Advice(empirical={"multiplier": 0.55})
    table = option_tables(runs, ALONE, [CatchOption(rule="rb")], 3, [1], "end", rule_settings=settings)
    assert list(table["projections"].query("quantity == 'b_ratio'")["catch"]) == pytest.approx([66, 66, 72.6])


def test_a_limit_on_the_rise_alone_sets_no_least_catch():
    row = advised(by_hand([1, 1, 1], msy=0.02), basis="msy_rule", change_limit={"up": 0.1}, last_advice=5)
    assert row["catch"] == pytest.approx(0.02)


def test_a_users_rule_may_close_the_fishery():
    with providing({"given.closed": lambda known: 0}):
        assert advised(by_hand([1, 1, 1]), basis="given.closed")["catch"] == 0
