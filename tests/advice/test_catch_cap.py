"""The cap on an advice whose scale nothing sets, against figures worked out by hand."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from fits import even, over_years
from projects import CONFIG, table_text

from pandalus.advice.knowledge import Knowledge
from pandalus.advice.pool import Pool
from pandalus.advice.rules import advice_tables
from pandalus.assessments.assessment import load_assessment
from pandalus.cli.main import main
from pandalus.config.advice_settings import Advice, EnsembleMember
from pandalus.config.schema import Config
from pandalus.data.labels import Labels
from pandalus.errors import SettingWarning
from pandalus.language.numbers import number
from pandalus.library.given import results_for
from pandalus.report.findings.advice import AdviceFindings
from pandalus.report.rows import rows_of
from pandalus.user_functions import providing

ALONE, TABLE = {"run": EnsembleMember()}, pd.read_csv(io.StringIO(table_text())).drop(columns="unused")
WIDE = 1 + 199 * even()
"""MSY. Its 5% point is 10.95, and its 35% point 70.65."""


def stock(catch=(20.0,) * 12, now=1.0, msy=WIDE):
    """At Bmsy in every year, and then at `now`."""
    return {"run": over_years([1] * len(catch) + [now], catch, [1] * len(catch), msy=msy, capacity=2000)}


def table(fits, stated=False, **settings):
    advice = Advice(**{"basis": "standard", "catch_cap": 1.2} | settings)
    found = advice_tables(fits, ALONE, advice, priors_set_scale=stated)["advice"]
    again = Knowledge.of(Pool.of(fits, ALONE), advice.last_advice).advice(advice)
    assert again == pytest.approx(found.query("chosen")["catch"].item())  # as a closed loop gets it
    return found.set_index("rule")


@pytest.mark.parametrize(
    ("catch", "now", "cap"),
    [
        ([20] * 12, 1, 24),
        ([20] * 12, 0.7, 16.8),
        ([20] * 12, 1.5, 24),
        ([40] * 10 + [20] * 10, 1.5, 36),
        ([40] * 10 + [20] * 10, 2.5, 48),
        ([10, 20, 30], 1, 24),
        ([0] * 5 + [10] * 5 + [30] * 5, 1, 24),
    ],
)
def test_it_is_the_recent_catch_at_todays_biomass_and_no_more_than_was_ever_kept_up(catch, now, cap):
    found = table(stock(catch, now))
    assert found.loc["catch_cap", ["catch", "chosen", "basis"]].tolist() == [
        pytest.approx(cap),
        True,
        "past_catches",
    ]
    assert found.loc["msy_rule", "catch"] == pytest.approx(70.65 * now, rel=0.001)


def test_a_closed_fishery_reopens_at_a_low_risk():
    row = table(stock([30] * 5 + [0] * 10)).loc["catch_cap"]
    assert (row["catch"], row["basis"]) == (pytest.approx(10.95, rel=0.002), "low_risk")


def test_it_gives_way_by_degrees_as_the_data_set_the_scale():
    def advised(span):
        msy = 100 * span ** ((even() - 0.35) / 0.9)  # its 35% point stays at 100
        return table(stock(msy=msy)).query("chosen")["catch"].item()

    catches = [advised(span) for span in np.linspace(1.9, 3.1, 13)]
    assert catches[:4] == pytest.approx([100] * 4, rel=0.001)
    assert catches[-1] == pytest.approx(100 * 3.1 ** (-0.3 / 0.9), rel=0.001)
    assert -8 < min(np.diff(catches)) <= max(np.diff(catches)) < 0.01
    assert "catch_cap" not in table(stock(msy=90 + 20 * even()))


def test_it_never_raises_an_advice_or_opens_a_fishery():
    assert table(stock([100] * 12)).query("chosen").index.item() == "msy_rule"
    assert table(stock(now=0.2)).query("chosen")["catch"].item() == 0


@pytest.mark.parametrize(
    "settings",
    [{"framework": "ices"}, {"framework": "us", "p_star": 0.35}, {"catch_cap": None}, {"basis": "own.rule"}],
)
def test_a_bodys_or_a_users_rule_is_only_set_beside_it(settings):
    with providing({"own.rule": lambda known: 70.65}):
        row = table(stock(), **settings).query("chosen").iloc[0]
    assert (row["catch"], row["catch_cap"]) == pytest.approx((70.65, 24), rel=0.001)


def test_the_limit_on_the_change_comes_after_it():
    found = table(stock(), change_limit=0.25, last_advice=40)
    assert found["catch"][["catch_cap", "change_limit"]].tolist() == pytest.approx([24, 30])
    assert found.query("chosen").index.item() == "change_limit"


def test_a_config_that_states_its_scale_keeps_its_table():
    assert "catch_cap" not in table(stock(), stated=True, catch_cap=None)


@pytest.mark.parametrize(
    ("settings", "is_capped"),
    [
        ({}, True),
        ({"priors": {"Fmsy": {"growth_k": 0.2}}}, True),
        ({"priors": {"K": {"median": 1000, "log_sd": 2}}}, True),
        ({"indices": {"survey": {"q": "dunif(0, 1)"}}}, True),
        ({"priors": {"K": {"median": 1000, "log_sd": 0.5}}}, False),
        ({"priors": {"K": {"from_msy": {"median": 90, "log_sd": 0.5}}}}, False),
        ({"priors": {"MSY": "dunif(50, 150)"}}, False),
        ({"indices": {"survey": {"log_q": "dnorm(-0.7, 10)"}}}, False),
    ],
)
def test_a_users_prior_on_the_scale_lifts_it_and_says_so(settings, is_capped):
    with warnings.catch_warnings(record=True, action="always", category=SettingWarning) as told:
        own = results_for(TABLE, None, settings | {"advice": {"catch_cap": 1.5}}).assessment
        assert [("catch_cap" in str(one.message)) for one in told] == [True] * (not is_capped)
        told.clear()
        usual = results_for(TABLE, None, settings).assessment
    assert (own.config.advice.catch_cap, usual.config.advice.catch_cap) == (
        (1.5, 1.2) if is_capped else (None, None)
    )
    assert told == []


def findings(fits=None, **settings):
    advice = Advice(**{"basis": "standard", "catch_cap": 1.2} | settings)
    t = rows_of(advice_tables(fits or stock(), ALONE, advice, priors_set_scale=False))
    config = Config.model_validate(CONFIG).model_copy(update={"advice": advice})
    return AdviceFindings(t, config, Labels(unit="t", series={}), 20)


def test_the_report_gives_the_figure_without_it_and_warns_of_any_advice_above_it():
    capped, overruled = findings(), findings(change_limit=0.25, last_advice=40)
    assert "1.2 times" in capped.held_back[0] and "would be 70.7 t" in capped.held_back[0]
    assert "5% risk" in findings(stock([30] * 5 + [0] * 10)).held_back[0]
    assert "would be 24.0 t" in overruled.held_back[0]
    assert f"would allow {number(capped.constant['catch'])} t" in capped.why_this_rule
    warned = [
        one.beyond_cap.endswith("would give 24.0 t.")
        for one in (capped, overruled, findings(framework="ices"))
    ]
    assert warned == [False, True, True]


def test_a_scenario_is_told_when_its_cap_does_nothing(small):
    scenarios = {"a": {"catch_cap": None}, "b": {"framework": "dfo", "catch_cap": 2}, "c": {"catch_cap": 2}}
    assert main(["new", "base", "--data", CONFIG["data"]]) == 0
    small.configure("child", {"extends": "base", "advice": {"scenarios": scenarios}})
    first, second = load_assessment("child").setting_warnings
    assert (
        "a.catch_cap: this does nothing as null" in first
        and "b.catch_cap: this does nothing under a" in second
    )
