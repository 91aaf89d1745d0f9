"""A new rule or kind of observation is one object, which all else finds."""

import io
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from projects import CONFIG, table_text

import pandalus
from pandalus import observation_kinds
from pandalus.advice import harvest_rules
from pandalus.config import advice_settings
from pandalus.config.advice_settings import Advice
from pandalus.errors import PandalusError

TABLE = pd.read_csv(io.StringIO(table_text()))
SETTINGS = {key: value for key, value in CONFIG.items() if key != "data"}


@dataclass(frozen=True)
class HalfTheLast(harvest_rules.HarvestRule):
    title = "halving rule"
    advice: advice_settings.Advice

    def advise(self, known):
        return harvest_rules.for_one_year(known.last_advice / 2)


class Squared(observation_kinds.ObservationKind):
    noun, biomass_power, equation = "squared biomass", 2, r"2 \ln(q B)"

    def log_expected(self, year, xp):
        return 2 * year.log_index()

    def as_index(self, value, catch):
        return value**0.5


def test_a_new_rule_reaches_the_advice_the_projections_and_the_refits(monkeypatch):
    monkeypatch.setitem(harvest_rules.RULES, "half", HalfTheLast)
    monkeypatch.setattr(advice_settings, "BASES", [*advice_settings.BASES, "half"])
    advice = {"basis": "half", "last_advice": 80}
    fit = pandalus.assess(TABLE, **SETTINGS, advice=advice, diagnostics={"leave_one_out": True})
    assert fit.table("advice").query("chosen")["catch"].item() == 40
    assert fit.project([{"rule": "half"}], years=3)["catch"].unique().tolist() == [40, 20, 10]
    assert fit.table("sensitivity")["advice"].tolist() == [40] * 3


@pytest.mark.slow
def test_a_new_kind_and_a_family_without_a_gradient_reach_the_report(monkeypatch, tmp_path):
    monkeypatch.setitem(observation_kinds.KINDS, "squared", Squared())
    plain = SETTINGS | {"sampling": {"draws": 2000}, "retrospective": {"years": 0}}
    priors = {key: value for key, value in CONFIG["priors"].items() if key != "P0"}
    cpue = {"kind": "squared", "log_q": "dunif(-10, 1)", "precision": "dgamma(4, 0.45)"}
    # The same model, since a square doubles the error's sd, and this beta is uniform.
    usual = pandalus.assess(TABLE, **plain | {"priors": priors | {"B0_over_K": "dunif(0, 1)"}})
    other = plain | {
        "priors": priors | {"B0_over_K": "dbeta(1, 1)"},
        "indices": CONFIG["indices"] | {"cpue": cpue},
    }
    fit = pandalus.assess(TABLE.assign(cpue=TABLE["cpue"] ** 2), **other)
    for name in ("MSY", "K", "B0_over_K"):
        assert np.median(fit.posterior[name]) == pytest.approx(np.median(usual.posterior[name]), rel=0.03)
    assert "measures squared biomass" in fit.report(tmp_path / "a.html").read_text(encoding="utf-8")


def test_one_functions_settings_do_not_reach_another():
    own = Advice(basis="rules.first", settings={"share": 0.2})
    assert own.with_basis("rules.second").settings is None
    assert own.with_basis("rules.first").settings == own.with_basis("ramp").settings == {"share": 0.2}


@pytest.mark.parametrize("rules", [None, [abs]])
def test_rules_without_names_get_a_clear_error(small, rules):
    with pytest.raises(PandalusError, match="rules"):
        pandalus.evaluate(operating_models=["small"], rules=rules)


def test_a_mistake_in_a_keyword_names_the_call(small):
    with pytest.raises(PandalusError, match=r"^load\(\), key sampling.seed"):
        pandalus.load("small", sampling={"seed": -1})
