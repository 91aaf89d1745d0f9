"""Status, projections and advice on posteriors whose answers can be worked out by hand."""

import math

import numpy as np
import pytest
from fits import by_hand
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from pandalus.advice.harvest_rules import constant_catch, msy_rule
from pandalus.advice.options import option_tables
from pandalus.advice.pool import Pool
from pandalus.advice.rules import advice_tables
from pandalus.advice.status import status_tables
from pandalus.advice.stock import Stock
from pandalus.advice.yields import rebuilding_years, yield_tables
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, Outlook, ReferencePoints
from pandalus.model.production import productivity

EVEN = np.random.default_rng(1).permutation((np.arange(10_000) + 0.5) / 10_000)


def alone(posterior, **settings):
    return {"run": posterior}, {"run": EnsembleMember(**settings)}


def values(table, **keys):
    for key, value in keys.items():
        table = table[table[key] == value]
    return table.set_index("quantity")["value"]


def test_status_takes_biomass_at_the_moment_asked_and_f_during_the_year():
    posterior = by_hand([1.0, 0.8, 2 * EVEN], catch=(10, 24))
    end, start = (
        values(status_tables(*alone(posterior), moment)["status"], year=2002) for moment in ("end", "start")
    )
    assert (start["b_ratio"], start["productivity"], start["f_ratio"]) == pytest.approx(
        (0.8, 0.96, 24 / 80 / 0.2)
    )
    assert list(end[["risk_below_blim", "risk_below_btrigger", "risk_below_bmsy"]]) == pytest.approx(
        [0.15, 0.25, 0.5]
    )
    assert list(end[["risk_above_fmsy", "risk_above_flim", "risk_catch_above_msy"]]) == [1, 0, 1]
    assert list(status_tables(*alone(posterior), "end")["kobe"]["value"]) == [0, 0.5, 0, 0.5]


def test_a_limit_may_be_a_distribution_and_fmsy_instantaneous():
    reference = ReferencePoints(blim="dunif(0.2, 0.6)", fmsy="instantaneous")
    status = values(
        status_tables(*alone(by_hand([1, 1, 0.3]), reference=reference), "end")["status"], year=2002
    )
    assert status["risk_below_blim"] == pytest.approx(0.75, abs=0.02)
    assert status["f_ratio"] == pytest.approx(math.log(0.9) / math.log(0.8))


def test_predation_counts_in_z_and_follows_the_scenario():
    posterior = by_hand([1, 1, 1], predator=[4, 4], Omax=3, P50=1)
    status = values(status_tables(*alone(posterior), "end")["status"], year=2002)
    assert (status["f_ratio"], status["z_ratio"]) == pytest.approx((0.5, 0.16 / 0.2))
    for outlook, eaten in (
        (Outlook(), 6),
        (Outlook(predator=0), 0),
        (Outlook(predator_series=[2, 9]), 3),
        (Outlook(predator="dunif(0, 4)"), 3),
    ):
        stock = Stock(posterior, outlook=outlook)
        year = next(stock.project(CatchOption(f_msy=1), 1))
        assert np.mean(year.eaten) == pytest.approx(eaten, abs=0.06)
        np.testing.assert_allclose(stock.mortality_ratio(year), 1)


def test_each_kind_of_option_after_an_interim_year():
    options = [
        CatchOption(catch=5),
        CatchOption(series=[1, 2]),
        CatchOption(f_msy=0.5),
        CatchOption(f_current=2),
    ]
    run = alone(by_hand([1, 2, 1]), outlook=Outlook(interim=30))
    table = option_tables(*run, options, 3, [1], "end")["projections"].query("quantity == 'b_ratio'")
    first = table[table["year"] == 2004]
    assert table["year"].min() == 2004
    assert list(first["catch"]) == pytest.approx([5, 1, 0.1 * 90, 0.1 * 90])
    assert list(first["value"]) == pytest.approx(list(0.9 + (20 * 0.9 * 1.1 - first["catch"]) / 100))
    assert list(table.query("option == '1 / 2'")["catch"]) == [1, 2, 2]


def test_one_years_risk_is_the_lognormal_one_and_rises_smoothly_with_catch():
    catches = np.arange(40, 42, 0.1)
    table = option_tables(
        *alone(by_hand([1, 1, 0.8], sigma=0.3)), [CatchOption(catch=c) for c in catches], 1, [1], "end"
    )
    risks = table["catch_options"].query("quantity == 'risk_below_btrigger'")
    exact = stats.norm.cdf(np.log(0.5 / (0.8 + (19.2 - catches) / 100)) / 0.3)
    assert (abs(risks["value"] - exact) < 4 * risks["mcse"]).all()
    assert risks["value"].is_monotonic_increasing


def test_the_last_process_error_is_carried_into_projections():
    posterior = by_hand([1, 1, 1.1 * math.exp(-0.4)], sigma=0.2, rho=0.5)
    year = next(Stock(posterior).project(CatchOption(catch=0), 1))
    errors = np.log(year.end / posterior.after_one_year(year.start, 0))
    assert (errors.mean(), errors.std()) == pytest.approx((-0.2, 0.2 * math.sqrt(0.75)), abs=0.006)


def test_yield_at_risk_has_that_risk_of_exceeding_fmsy():
    table = yield_tables(by_hand([1, 1, 0.5 + EVEN]), EnsembleMember(), [0.05, 0.35], 1, 0.8)["yield_at_risk"]
    assert list(table["catch"]) == pytest.approx([20 * 0.55, 20 * 0.85], rel=1e-3)


@given(st.sampled_from([0.5, 1.0, 1.2, 2.0, 3.5]), st.floats(0.05, 0.9))
def test_rebuilding_time_is_the_integral_of_the_production_curve(m, start):
    exact = integrate.quad(lambda p: 1 / (0.3 / m * productivity(p, m)), start, 1)[0]
    assert rebuilding_years(np.array([0.3]), m, start)[0] == pytest.approx(exact)


@pytest.mark.parametrize(("p", "f_ratio"), [(1.2, 1), (0.4, 0.8), (0.29, 0)])
def test_the_msy_rule(p, f_ratio):
    rule = msy_rule(Pool.of(*alone(by_hand([1, 1, p], msy=10 + 20 * EVEN))), Advice())
    assert (rule["f_ratio"], rule["catch"]) == pytest.approx((f_ratio, f_ratio * p * 17), rel=1e-3)


def test_the_largest_constant_catch_just_keeps_its_limit():
    pool = Pool.of(*alone(by_hand([1, 1, 0.8], sigma=0.3)))
    found = constant_catch(
        pool, Advice(risk_limits={"risk_below_btrigger": 0.1, "risk_above_flim": 0.9}, horizon=1)
    )
    exact = 100 * (0.992 - 0.5 * math.exp(-0.3 * stats.norm.ppf(0.1)))
    assert found["basis"] == "risk_below_btrigger"
    assert abs(found["catch"] - exact) < 4 * found["mcse"] < 3
    collapsed = constant_catch(Pool.of(*alone(by_hand([1, 1, 0.1], sigma=0.1))), Advice())
    assert (collapsed["catch"], collapsed["basis"]) == (0, "unreachable")


def test_pooled_advice_is_that_of_the_weighted_mixture():
    runs = {"low": by_hand([1, 1, 0.6], msy=10 + 10 * EVEN), "high": by_hand([1, 1, 1.2], msy=10 + 10 * EVEN)}
    members = {"low": EnsembleMember(weight=1), "high": EnsembleMember(weight=3)}
    assert values(status_tables(runs, members, "end")["status"], year=2002)["risk_below_bmsy"] == 0.25
    # The low run's catches, 6 to 12, fill the first 25%; the high run's are even on 12 to 24.
    assert advice_tables(runs, members, Advice())["advice"]["catch"][0] == pytest.approx(
        12 + 12 * 0.1 / 0.75, rel=1e-3
    )
