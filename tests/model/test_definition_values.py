"""The priors of the PyMC model and the production equation, against SciPy and closed forms."""

import math

import numpy as np
import pymc as pm
import pytensor
import pytest
from problems import problem
from scipy import stats

from pandalus.distributions.notation import parse_bugs
from pandalus.model import production
from pandalus.model.definition import build_model
from pandalus.model.paths import follow_catches

UNCOMPILED = pytensor.compile.Mode(linker="py", optimizer=None)


@pytest.mark.parametrize(
    ("prior", "law", "low", "high"),
    [
        ("dlnorm(6, 4)", stats.lognorm(0.5, scale=math.exp(6)), 0, math.inf),
        ("dlnorm(6, 4) T(, 900)", stats.lognorm(0.5, scale=math.exp(6)), 0, 900),
        ("dgamma(4, 0.01) T(200, )", stats.gamma(4, scale=100), 200, math.inf),
        ("dnorm(400, 0.00001)", stats.norm(400, 1e5**0.5), 0, math.inf),
        ("dunif(200, 900)", stats.uniform(200, 700), 200, 900),
    ],
)
def test_a_prior_has_its_density_within_its_bounds_and_none_beyond(prior, law, low, high):
    case, values = problem({"K": parse_bugs(prior)}), np.array([0.5, 150, 400, 1000])
    found = pm.logp(build_model(case.data, case.priors)["K"], values).eval(mode=UNCOMPILED)
    inside = law.logpdf(values) - math.log(law.cdf(high) - law.cdf(low))
    assert found == pytest.approx(np.where((low < values) & (values < high), inside, -np.inf))


@pytest.mark.parametrize("m", [0.6, 1.00005, 1.5, 2.0, 3.0])
def test_the_production_curve_is_pella_and_tomlinsons(m):
    p = np.array([0.2, 1, 1.7])
    assert production.bmsy_over_k(m) == pytest.approx(m ** (1 / (1 - m)), rel=1e-9)
    assert production.productivity(p, m) == pytest.approx((m * p - p**m) / (m - 1), rel=1e-9)


@pytest.mark.parametrize(
    "stated",
    [
        {"m": 1.5, "K": 900, "MSY": 80, "P0": 1.8},
        {"Bmsy_over_K": 4 / 9, "K": 900, "r": 0.3, "B0_over_K": 0.8},
        {"m": 1.5, "MSY": 80, "Fmsy": 0.2, "P0": 1.8},
    ],
)
def test_any_set_of_parameters_gives_the_others(stated):
    expected = {"m": 1.5, "K": 900, "Bmsy": 400, "MSY": 80, "r": 0.3, "P0": 1.8, "Bmsy_over_K": 4 / 9}
    assert {name: production.complete(stated)[name] for name in expected} == pytest.approx(expected)


def test_a_course_under_given_catches_predators_and_errors():
    data = problem().data.model_copy(update={"catch": [10, 500], "predator": [4, 0], "floor": 0.01})
    stock = {"MSY": 20, "Bmsy": 100, "m": 2.0, "P0": 0.5, "Omax": 3, "P50": 1}
    found = follow_catches(data, stock, np.log([1.1, 2]), np.array([0.8, 1]))
    assert found == pytest.approx([0.5, 1.1 * (0.5 + (12 - 10 - 2.4) / 100), 0.02])


@pytest.mark.parametrize(("share", "factor"), [(0.1, 0.4), (0.25, 1), (0.6, 1)])
def test_depensation_lowers_production_as_jabbas_hockey_stick(share, factor):
    r, capacity, catch = 0.4, 1000, 10
    following = production.after_one_year(2 * share, catch, r * capacity / 4, capacity / 2, 2.0, np, 0.25)
    assert following / 2 == pytest.approx(share + r * share * (1 - share) * factor - catch / capacity)
