"""Priors and observations as variables of a PyMC model."""

import re
from typing import Any, TypeAlias
from urllib.parse import quote

import numpy as np
import pymc as pm
import pytensor.tensor as pt

from pandalus.data.fit_data import OBSERVED, OUTLIERS, FitData
from pandalus.distributions.distribution import Distribution
from pandalus.model import production

Tensor: TypeAlias = Any


def variable_name(name: str) -> str:
    """PyMC keeps `/` and `::` for itself, and an index's name may hold them."""
    return re.sub("[%/:]", lambda mark: quote(mark[0], safe=""), name)


def _distribution(stated: Distribution) -> Tensor:
    """Of the logarithm, if it is log-uniform."""
    # PyTensor would store a plain float in single precision where it can.
    a, b, low, high = np.array([stated.a, stated.b, *stated.support], dtype="float64")
    if stated.law.is_flat:
        a, b = np.log([low, high]) if stated.law.on_log_scale else (low, high)
        return stated.law.in_pymc(a, b, pm)
    whole = stated.law.in_pymc(a, b, pm)
    lower = low if low > 0 or stated.law.of_exp else None
    upper = high if high < stated.ends[1] else None
    return whole if lower is None and upper is None else pm.Truncated.dist(whole, lower, upper)


def log_density_of_logarithm(stated: Distribution, value: Tensor) -> Tensor:
    return pm.logp(_distribution(stated), value) + pt.log(value)


def _ratio_through_shape(stated: Distribution) -> Tensor:
    """m has no closed form in Bmsy/K, so m is the variable, with the density that the prior on the ratio gives it."""
    low, high = np.array([production.shape_for(end) for end in stated.support])
    m = pm.Deterministic("m", pt.constant(low)) if stated.is_fixed else pm.Uniform("m", low, high)
    ratio = pm.Deterministic("Bmsy_over_K", production.bmsy_over_k(m, pt))
    if not stated.is_fixed:
        on_its_scale = pt.log(ratio) if stated.family == "loguniform" else ratio
        log_slope = pt.log(pt.grad(on_its_scale, m) * (high - low))
        pm.Potential("Bmsy_over_K_prior", pm.logp(_distribution(stated), on_its_scale) + log_slope)
    return ratio


def prior(name: str, stated: Distribution) -> Tensor:
    """A fixed value is a Deterministic, and so is a log-uniform one, whose variable is `log_<name>`."""
    model, name = pm.modelcontext(None), variable_name(name)
    if name == "Bmsy_over_K":
        return _ratio_through_shape(stated)
    if stated.is_fixed:
        return pm.Deterministic(name, pt.constant(np.float64(stated.a)))
    if stated.family == "loguniform":
        return pm.Deterministic(name, pt.exp(model.register_rv(_distribution(stated), f"log_{name}")))
    return model.register_rv(_distribution(stated), name)


def sd_of(name: str, precision: Tensor) -> Tensor:
    return pm.Deterministic(variable_name(name), precision**-0.5)


def completed(parameters: dict[str, Tensor]) -> dict[str, Tensor]:
    """With the quantities that follow from them, which become Deterministics."""
    stock = production.complete(parameters | {"m": pm.modelcontext(None)["m"]}, pt)
    derived = (name for name in ("K", "Bmsy", "MSY", "P0", "r", "Fmsy") if name not in parameters)
    return stock | {name: pm.Deterministic(name, stock[name]) for name in derived}


def _log_density_with_tails(value: Tensor, mu: Tensor, sigma: Tensor, freedom: Tensor) -> Tensor:
    """Zero degrees of freedom stand for the normal."""
    heavy = pm.logp(pm.StudentT.dist(nu=pt.maximum(freedom, 1), mu=mu, sigma=sigma), pt.log(value))
    return pt.switch(freedom > 0, heavy, pm.logp(pm.Normal.dist(mu, sigma), pt.log(value))) - pt.log(value)


def _draw_with_tails(
    mu: np.ndarray, sigma: np.ndarray, freedom: np.ndarray, rng: np.random.Generator, size: tuple[int, ...]
) -> np.ndarray:
    heavy = rng.standard_t(np.maximum(freedom, 1), size)
    return np.exp(mu + sigma * np.where(freedom > 0, heavy, rng.standard_normal(heavy.shape)))


def _log_density_in_mixture(
    value: Tensor, mu: Tensor, sigma: Tensor, freedom: Tensor, odds: Tensor, excess: Tensor
) -> Tensor:
    usual, wide = (_log_density_with_tails(value, mu, own, freedom) for own in (sigma, sigma * (1 + excess)))
    return pt.switch(freedom < 0, pt.logaddexp(usual, wide + pt.log(odds)) - pt.log1p(odds), usual)


def _draw_in_mixture(*given: np.ndarray, rng: np.random.Generator, size: tuple[int, ...]) -> np.ndarray:
    mu, sigma, freedom, odds, excess = given
    is_wide = (freedom < 0) & (rng.random(size or mu.shape) < odds / (1 + odds))
    return _draw_with_tails(mu, sigma * (1 + excess * is_wide), freedom, rng, size)


def observed(
    name: str, mu: Tensor, sigma: Tensor, freedom: np.ndarray, values: np.ndarray, dims: str | None = None
) -> None:
    """Values that are lognormal, or have heavier tails. A negative `freedom` stands for the mixture."""
    if (freedom < 0).any():
        outliers = (pm.modelcontext(None)[one] for one in OUTLIERS)
        mixture = {"logp": _log_density_in_mixture, "random": _draw_in_mixture}
        pm.CustomDist(name, mu, sigma, freedom, *outliers, **mixture, observed=values, dims=dims)
    elif freedom.any():
        tails = {"logp": _log_density_with_tails, "random": _draw_with_tails}
        pm.CustomDist(name, mu, sigma, freedom, **tails, observed=values, dims=dims)
    else:
        pm.LogNormal(name, mu, sigma, observed=values, dims=dims)


def observed_series(data: FitData, mu: list[Tensor], sigma: list[Tensor]) -> None:
    """From each series' log medians and sds."""
    if not data.series:
        return
    values = np.concatenate([series.values for series in data.series])
    freedom = np.array(
        [series.freedom or -float(series.is_mixture) for series in data.series for _ in series.years]
    )
    observed(OBSERVED, pt.concatenate(mu), pt.concatenate(sigma), freedom, values, "observation")
