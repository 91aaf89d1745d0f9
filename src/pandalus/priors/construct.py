"""Building each prior from what the config states, with a sentence that says how."""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.prior_spec import RESILIENCE, AnyPriorSpec, PriorSpec
from pandalus.distributions.quantiles import cdf
from pandalus.errors import PandalusError
from pandalus.priors.record import PRIORS_FORMAT, PriorsRecord, stored


class Draws(Protocol):
    def __getitem__(self, name: str, /) -> NDArray: ...


def precision_from_cv_range(low: float, high: float) -> Distribution:
    """The gamma under which the log-scale sd has exactly this 95% range."""
    from scipy.optimize import brentq

    def excess_width(log_shape: float) -> float:
        lower, upper = special.gammaincinv(math.exp(log_shape), [0.025, 0.975])
        return math.log(upper / lower) - 2 * math.log(high / low)

    shape = math.exp(brentq(excess_width, math.log(0.05), math.log(1e7)))
    return Distribution("gamma", shape, float(special.gammaincinv(shape, 0.975)) * low**2)


def scaled(distribution: Distribution, factor: float) -> Distribution:
    """The distribution of `factor` times the quantity."""
    a, b = distribution.law.scaled(distribution.a, distribution.b, factor)
    lower, upper = (bound and bound * factor for bound in (distribution.lower, distribution.upper))
    return replace(distribution, a=a, b=b, lower=lower, upper=upper)


def lognormal_like(draws: NDArray) -> Distribution:
    logs = np.log(draws)
    if np.ptp(logs) == 0:
        return Distribution("fixed", float(draws.flat[0]))
    return Distribution("lognormal", float(logs.mean()), float(1 / logs.var()))


def _construct(spec: PriorSpec, donor_capacity: Distribution | None) -> tuple[Distribution, str]:
    if spec.cv_range:
        low, high = spec.cv_range
        how = f"A CV of {low:.0%} to {high:.0%} (95% range)."
        return spec.bounded(precision_from_cv_range(low, high)), how
    if spec.area_ratio:
        if spec.from_stock:
            donor, origin = spec.from_stock.stated(), "Another stock's K"
        elif donor_capacity is None:
            raise PandalusError(
                f"The prior on K needs the posterior of {spec.from_assessment}. Fit that first."
            )
        else:
            donor = donor_capacity
            origin = f"A lognormal fitted to the posterior of K in {spec.from_assessment}"
        how = f"{origin}, {donor.notation()}, times an area ratio of {spec.area_ratio:g}."
        return spec.bounded(scaled(donor, spec.area_ratio)), how
    how = ""
    if spec.resilience:
        low, high = RESILIENCE[spec.resilience]
        kind = spec.resilience.replace("_", " ")
        how = f"The usual range for a species of {kind} resilience, {low:g} to {high:g} (Froese et al. 2017)."
    elif spec.implied_fmsy:
        trait = (
            f"growth at a k of {spec.growth_k:g}"
            if spec.growth_k
            else f"longevity of {spec.longevity:g} years"
        )
        how = f"The species' {trait}, which gives a median of {spec.implied_fmsy:.3g}."
    elif spec.from_catches:
        how = f"The catch history, which gives a median of {spec.from_catches.factor:g}, with a log-scale sd of {spec.log_sd:g}."
    elif spec.range95:
        low, high = spec.range95
        how = f"A median of {spec.median:g} and a 95% range of {low:g} to {high:g}."
    elif spec.log_sd:
        how = f"A median of {spec.median:g} and a log-scale sd of {spec.log_sd:g}."
    elif spec.sd:
        how = f"A mean of {spec.mean:g} and an sd of {spec.sd:g}."
    return spec.stated(), how


def build_priors(
    specs: dict[str, PriorSpec], donor_capacity: Distribution | None = None
) -> tuple[dict[str, Distribution], dict[str, str]]:
    """The distributions by parameter, and how each was made. A prior on log q becomes one on q."""
    priors, constructions = {}, {}
    for name, spec in specs.items():
        prior, how = _construct(spec.from_msy or spec, donor_capacity)
        if spec.from_msy:
            rate = "r" if "r" in specs else "Fmsy"
            name, how = "MSY", f"{how or 'The stated distribution.'} K follows from MSY and {rate}."
        if spec.resilience and name == "Fmsy":
            prior, how = scaled(prior, 0.5), f"{how} That is Schaefer's r, and Fmsy is half of it."
        if name.startswith("log_q["):
            name, prior = name.removeprefix("log_"), prior.exponentiated()
        elif name == "rho" or name.startswith("q_drift["):
            prior = prior.as_correlation()
        low, high = prior.support
        with np.errstate(all="ignore"):
            if not prior.is_fixed and not (low < high and cdf(prior, high) == 1):
                raise PandalusError(
                    f"The bounds leave nothing of the prior {name}, {prior.notation()}. Widen them."
                )
        priors[name], constructions[name] = prior, how
    return priors, constructions


def priors_record(
    specs: dict[str, AnyPriorSpec], donor: Draws | None = None, donor_unit_factor: float = 1.0
) -> PriorsRecord:
    """`donor` is the posterior whose K is scaled, if there is one."""
    donor_capacity = lognormal_like(donor["K"] * donor_unit_factor) if donor else None
    priors, constructions = build_priors(specs, donor_capacity)
    return {
        "format": PRIORS_FORMAT,
        "priors": {name: stored(prior) for name, prior in priors.items()},
        "constructions": constructions,
        "donor_capacity": stored(donor_capacity) if donor_capacity else None,
    }
