"""Priors against SciPy's distributions and the papers' own figures."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter
from scipy import stats

from pandalus.check.prior_posterior import natural_range
from pandalus.distributions.notation import parse_bugs
from pandalus.distributions.prior_spec import AnyPriorSpec, Capacity, GrowthRate, Precision, RateAtMsy
from pandalus.distributions.quantiles import cdf, quantile
from pandalus.model.production import bmsy_over_k, productivity, shape_for
from pandalus.priors.construct import build_priors, priors_record, scaled

LEVELS = [0.025, 0.5, 0.975]
NOTATIONS = {
    "dnorm(1.5, 15)": stats.truncnorm(-1.5 * 15**0.5, np.inf, 1.5, 15**-0.5),
    "dnorm(0.4, 100) I(0.4,)": stats.halfnorm(0.4, 0.1),
    "dlnorm(log(90), 1/4)": stats.lognorm(2, scale=90),
    "dgamma(4, 0.1125)": stats.gamma(4, scale=1 / 0.1125),
    "dunif(1, 1000) T(, 501)": stats.uniform(1, 500),
}


def built(spec, name="K"):
    return next(iter(build_priors({name: TypeAdapter(AnyPriorSpec).validate_python(spec)})[0].values()))


@pytest.mark.parametrize("text", NOTATIONS)
def test_bugs_notation_means_what_it_does_in_bugs(text):
    prior = parse_bugs(text)
    np.testing.assert_allclose(quantile(prior, LEVELS), NOTATIONS[text].ppf(LEVELS))
    np.testing.assert_allclose(cdf(prior, NOTATIONS[text].ppf(LEVELS)), LEVELS)
    np.testing.assert_allclose(
        quantile(parse_bugs(prior.notation()), LEVELS), quantile(prior, LEVELS), rtol=1e-4
    )


@pytest.mark.parametrize(
    ("ends", "written"),
    [
        ((100, 15000), "log(100), log(15000)"),
        ((1, 2_500_000), "0, log(2500000)"),
        ((math.exp(-10), math.e), "-10, 1"),
    ],
)
def test_a_log_uniform_prior_is_written_with_its_round_numbers(ends, written):
    assert built({"log_uniform": ends}).notation() == f"exp(dunif({written}))"


def test_notation_cannot_run_code():
    with pytest.raises(ValueError, match="not a number"):
        parse_bugs("dnorm(__import__('os').getpid(), 1)")


def test_median_and_range_give_the_barents_prior():
    prior = built({"median": 2500, "range95": [800, 8000]})
    assert (prior.a, prior.b) == pytest.approx((7.82, 3), rel=0.04)


@given(st.floats(0.01, 0.5), st.floats(1.1, 5))
def test_a_range_of_cvs_is_met_exactly(low, factor):
    _, (least, _, most) = natural_range("precision[a]", built({"cv_range": [low, low * factor]}))
    assert (least, most) == pytest.approx((low, low * factor))


@given(st.sampled_from(list(NOTATIONS)), st.floats(0.01, 100))
def test_scaling_by_area_scales_every_quantile(text, ratio):
    np.testing.assert_allclose(
        quantile(scaled(parse_bugs(text), ratio), LEVELS), ratio * NOTATIONS[text].ppf(LEVELS)
    )


def test_a_donor_posterior_is_converted_and_scaled():
    donor = {"K": np.random.default_rng(1).lognormal(math.log(3000), 0.5, 100_000)}
    spec = TypeAdapter(AnyPriorSpec).validate_python({"from_assessment": "donor", "area_ratio": 0.04})
    prior = priors_record({"K": spec}, donor, donor_unit_factor=1000)["priors"]["K"]
    assert (math.exp(prior["a"]), prior["b"]) == pytest.approx((120_000, 4), rel=0.02)


@given(st.floats(0.2, 8))
def test_production_peaks_at_bmsy_and_ends_at_k(m):
    assert productivity(1.0, m) == pytest.approx(1)
    assert max(productivity(0.99, m), productivity(1.01, m)) < 1
    assert productivity(1 / bmsy_over_k(m), m) == pytest.approx(0, abs=1e-9)
    assert shape_for(bmsy_over_k(m)) == pytest.approx(m)


@pytest.mark.parametrize("m", [1.0, 1 + 1e-9, 1 - 1e-6])
def test_fox_is_the_limit(m):
    assert (bmsy_over_k(m), productivity(0.3, m)) == pytest.approx(
        (1 / math.e, 0.3 * (1 - math.log(0.3))), rel=1e-5
    )


@pytest.mark.parametrize(
    ("stated", "median"), [({"growth_k": 0.25}, 0.2), ({"longevity": 32.4}, 1 - math.exp(-0.1))]
)
def test_growth_or_longevity_gives_a_prior_on_fmsy_alone(stated, median):
    prior = build_priors({"Fmsy": TypeAdapter(RateAtMsy).validate_python(stated)})[0]["Fmsy"]
    assert (prior.family, math.exp(prior.a), prior.b) == ("lognormal", pytest.approx(median), 4)
    for kind in (GrowthRate, Capacity, Precision):
        with pytest.raises(ValueError, match="on Fmsy"):
            TypeAdapter(kind).validate_python(stated)
