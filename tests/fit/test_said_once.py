"""What both models share: the priors' Jacobians, the conversion between r, K and MSY, and the fit's own code."""

import importlib
import json
import math

import numpy as np
import pytest
from scipy import stats

from pandalus.data.fit_data import FitData, Series
from pandalus.distributions.distribution import Distribution
from pandalus.earlier.names import RENAMED
from pandalus.fingerprints import code_behind
from pandalus.fit.prior_draws import prior_draws
from pandalus.fit.problem import Problem
from pandalus.model.production import complete
from pandalus.simulate.prior_predictive import prior_predictive


@pytest.mark.parametrize(
    ("prior", "law"),
    [
        (Distribution("normal", 0.4, 25), stats.norm(0.4, 0.2)),
        (Distribution("lognormal", -1, 4), stats.lognorm(0.5, scale=math.exp(-1))),
        (Distribution("gamma", 3, 5), stats.gamma(3, scale=0.2)),
        (Distribution("beta", 2, 4), stats.beta(2, 4)),
        (Distribution("uniform", 0, 1), stats.uniform()),
        (Distribution("loguniform", -5, 0), stats.loguniform(math.exp(-5), 1)),
    ],
)
def test_a_family_gives_the_density_of_the_logarithm(prior, law):
    x = np.array([0.05, 0.3, 0.9])
    assert np.ptp(prior.law.log_density_of_log(x, prior.a, prior.b, np) - law.logpdf(x) - np.log(x)) < 1e-9


@pytest.mark.parametrize("stated", [("K", "r"), ("K", "Fmsy"), ("K", "MSY"), ("MSY", "r"), ("MSY", "Fmsy")])
@pytest.mark.parametrize("m", [0.6, 2.0, 3.0])
def test_any_two_give_the_peak_of_the_production_curve(stated, m):
    biomass = np.linspace(1, 1000, 200_000)
    surplus = 0.4 / (m - 1) * biomass * (1 - (biomass / 1000) ** (m - 1))
    msy, bmsy = surplus.max(), biomass[surplus.argmax()]
    stock = {"K": 1000, "r": 0.4, "MSY": msy, "Bmsy": bmsy, "Fmsy": msy / bmsy, "P0": 800 / bmsy}
    found = complete({name: stock[name] for name in stated} | {"m": m, "B0_over_K": 0.8})
    assert {name: found[name] for name in stock} == pytest.approx(stock, rel=1e-4)


@pytest.mark.parametrize(
    ("depletion", "law"),
    [
        (Distribution("beta", 2, 3), stats.beta(2, 3)),
        (Distribution("uniform", 0.2, 0.6), stats.uniform(0.2, 0.4)),
    ],
)
def test_both_simulations_of_the_priors_follow_a_later_depletion(depletion, law):
    """A stock that neither grows nor is fished, and starts flat on the log scale, ends with that prior."""
    index = Series(
        name="a", years=[2000], values=[1], known_variance=[1], multipliers=[1], q="q[a]", precision=None
    )
    data = FitData(
        first_year=2000, catch=[0, 0], series=[index], process_error_from=2001, depletion_years=[2002]
    )
    fixed = {"K": 1000, "r": 1e-9, "m": 2, "process_precision": 1e12, "q[a]": 1}
    priors = {name: Distribution("fixed", one) for name, one in fixed.items()}
    priors |= {"B0_over_K": Distribution("loguniform", -5, 0.3), "depletion[2002]": depletion}
    expected, bands = 2 * law.ppf([0.25, 0.5, 0.75]), prior_predictive(data, priors)["bands"]
    assert bands[["q25", "median", "q75"]].iloc[-1].tolist() == pytest.approx(expected, abs=0.05)
    drawn = prior_draws(Problem(data, priors), 1).p(2002)
    assert np.quantile(drawn, [0.25, 0.5, 0.75]) == pytest.approx(expected, abs=0.05)


def test_a_fit_does_not_depend_on_the_advice():
    modules = code_behind("pandalus.fit.run.fit", ["posterior.nc"])["modules"]
    assert {"fit/run.py", "fit/continuous/states.py", "model/definition.py"} <= set(modules)
    of_advice = ("advice/", "config/advice_settings.py", "config/frameworks.py")
    assert not [module for module in modules if module.startswith(of_advice)]


def test_an_assumed_catch_opens_as_it_was_first_stored():
    assumed = {"catch": None, "series": None, "f_msy": 0.0, "f_current": None, "rule": None}
    stored = {"first_year": 2000, "catch": [1, 1], "series": [], "process_error_from": 2001}
    data = FitData.model_validate_json(json.dumps(stored | {"assumed_catch": assumed}))
    assert data.assumed_rate.label == "0 × Fmsy"


@pytest.mark.parametrize(
    "name", [*RENAMED, "fit.step.fit", "fit.stepped.model.SteppedModel", "fit.stepped.states.settle"]
)
def test_an_earlier_name_still_imports(name):
    module, _, attribute = name.rpartition(".")
    assert getattr(importlib.import_module(f"pandalus.{module}"), attribute)
