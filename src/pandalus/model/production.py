"""The stock's dynamics, written once for the PyMC model, the projections and the checks.

`xp` is the array library: NumPy, or `pytensor.tensor` inside the model. P is biomass over Bmsy.
"""

import math
from collections.abc import Mapping
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from pandalus.data.fit_data import AssumedCatch

Numbers: TypeAlias = Any
"""A float, an array or a tensor."""

# Closer to Fox (m = 1) than this, the closed forms lose their digits and a series takes over.
NEAR_FOX = 1e-4
_LEAST_SHARE = 0.05
SOFT_BOUND_PRECISION = 1000.0
"""Of the normal penalty on log B/K beyond a soft bound, as JABBA has it."""


def _relative_exp(x: Numbers, xp: ModuleType) -> Numbers:
    """(exp(x) - 1) / x, smooth through zero."""
    small = xp.abs(x) < NEAR_FOX
    safe = xp.where(small, 1.0, x)
    return xp.where(small, 1 + x / 2 + x**2 / 6 + x**3 / 24, xp.expm1(safe) / safe)


def bmsy_over_k(m: Numbers, xp: ModuleType = np) -> Numbers:
    """m^(-1/(m-1)): 1/2 for Schaefer, 1/e for Fox."""
    if isinstance(m, float):  # a sampler asks at every draw
        return math.exp(-math.log(m) / (m - 1) if m != 1 else -1)
    return xp.exp(-1 / _relative_exp(xp.log(m), xp))


def shape_for(ratio: float) -> float:
    """The m at which Bmsy/K equals `ratio`."""
    low, high = -30.0, 30.0
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if bmsy_over_k(np.exp(middle)) < ratio else (low, middle)
    return float(np.exp(low))


def complete(values: Mapping[str, Numbers], xp: ModuleType = np) -> dict[str, Numbers]:
    """`values` are named as priors are, and hold the shape and two of K, MSY and a rate, which is r or Fmsy.

    Returns them with m, Bmsy_over_K, K, Bmsy, MSY, Fmsy and r, and with P0 if they hold the first biomass.
    """
    m = values["m"] if "m" in values else shape_for(values["Bmsy_over_K"])
    ratio = bmsy_over_k(m, xp)
    if "K" in values and "MSY" in values:
        fmsy = values["MSY"] / (values["K"] * ratio)
    else:
        fmsy = values["Fmsy"] if "Fmsy" in values else values["r"] / m
    bmsy = values["K"] * ratio if "K" in values else values["MSY"] / fmsy
    derived = {"MSY": fmsy * bmsy, "K": bmsy / ratio, "r": m * fmsy, "Bmsy": bmsy, "Fmsy": fmsy}
    first = {"P0": values["B0_over_K"] / ratio} if "B0_over_K" in values else {}
    return {**derived, "m": m, "Bmsy_over_K": ratio, **first, **values}


def stochastic_shares(
    m: Numbers, fmsy: Numbers, variance: Numbers, xp: ModuleType = np
) -> dict[str, Numbers]:
    """What the process variance leaves of each reference point (Bordet and Rivest 2014, as SPiCT has it)."""
    scale = variance / (fmsy * (2 - fmsy) ** 2)
    lost = {"Bmsy": 1 + fmsy * (m - 2) / 2, "Fmsy": (m - 1) * (1 - fmsy), "MSY": m / 2 * (2 - fmsy)}
    return {name: xp.maximum(1 - share * scale, _LEAST_SHARE) for name, share in lost.items()}


def productivity(
    p: Numbers, m: Numbers, xp: ModuleType = np, depensation_below: float | None = None
) -> Numbers:
    """Surplus production over MSY."""
    if depensation_below:
        return productivity(p, m, xp) * xp.minimum(p * bmsy_over_k(m, xp) / np.float64(depensation_below), 1)
    if isinstance(m, float) and m == 2:
        return p * (2 - p)
    log_p = xp.log(p)
    return p * (1 - log_p * _relative_exp((m - 1) * log_p, xp))


def growth_over_r(share: Numbers, m: Numbers) -> Numbers:
    """The growth of each unit of biomass, at this share of K."""
    if isinstance(m, float) and m == 2:
        return 1 - share
    bend = m - 1 + 1e-100  # which gives Fox's limit at m = 1
    return -np.expm1(np.minimum(bend * np.log(share), 30)) / bend


def consumption(p: Numbers, predator: Numbers, omax: Numbers, p50: Numbers) -> Numbers:
    """Biomass eaten in a year: a Holling type III response."""
    return predator * omax * p**2 / (p**2 + p50**2)


def after_one_year(
    p: Numbers,
    removals: Numbers,
    msy: Numbers,
    bmsy: Numbers,
    m: Numbers,
    xp: ModuleType = np,
    depensation_below: float | None = None,
) -> Numbers:
    """Next year's P before process error. It can be negative, so callers apply the floor."""
    return p + (msy * productivity(p, m, xp, depensation_below) - removals) / bmsy


def state_ratio(state: str, p: Numbers, catch: Numbers, msy: Numbers) -> Numbers:
    """A year's `b_ratio` or `f_ratio`, in the yearly model."""
    return p if state == "b_ratio" else catch / (msy * p)


def catch_at_rate(
    rate: AssumedCatch, msy: Numbers, p: Numbers, catch_before: Numbers, p_before: Numbers
) -> Numbers:
    """The catch of a year that is fished at a multiple of Fmsy, or of the F of the year before."""
    if rate.f_msy is not None:
        return np.float64(rate.f_msy) * msy * p
    return np.float64(rate.f_current) * catch_before * p / p_before
