"""Why a fit missed the gate, in the terms of the stock, and what to try."""

from collections.abc import Iterator

import numpy as np

from pandalus.fit.gate import APART
from pandalus.fit.posterior import Posterior

_NOTABLE = 0.01
"""The share of draws that must lie at an edge for it to be named."""


def _disagreement(posterior: Posterior, name: str) -> str:
    by_chain = np.median(posterior.parameters()[name], axis=1)
    return (
        f"The chains found different stocks: {name} is {by_chain.min():.3g} in one and {by_chain.max():.3g} in another. "
        "The data allow more than one story. Rule one out with a narrower prior on K, r or the first biomass, "
        "or see whether the indices conflict by fitting each alone."
    )


def _edges(posterior: Posterior) -> Iterator[str]:
    data = posterior.data
    floored = {year: np.mean(posterior.expected(year) <= data.floor) for year in data.state_years[1:]}
    if floored[year := max(floored, key=floored.__getitem__)] > _NOTABLE:
        yield (
            f"The removals of {year - 1} take the whole stock in {floored[year]:.0%} of the draws. "
            "Check that year's catch and its unit, and whether the prior on K allows a stock large enough."
        )
    if data.p_cap and np.mean(posterior["P"].max(axis=-1) > 0.98 * data.p_cap) > _NOTABLE:
        yield f"The biomass presses against its cap of {data.p_cap:g} Bmsy. Raise model.p_cap, or remove it."


def _slowest(name: str) -> str:
    if name.startswith(("sigma[", "sigma_process")) or name == "rho":
        return (
            "The data cannot tell changes in the stock from noise in the indices. Give the indices' standard errors, "
            "or narrow the cv_range of priors.process_precision or of an index's precision."
        )
    if name.startswith(("MSY_", "yearly_MSY", "sigma_productivity")):
        return (
            "The data say little about how productivity changed. Narrow the prior under model.productivity."
        )
    if name.startswith(("q_drift", "q_factor")):
        return (
            "The data cannot tell a change in catchability from one in the stock. Narrow q_drift or q_factor."
        )
    if name in ("Omax", "P50"):
        return "The data say little about what the predator eats. Narrow the priors on Omax and P50."
    return (
        f"The data barely set the stock's size and productivity, so {name} wanders. Narrow the prior on K or r "
        "(priors.r takes a resilience class), or give a survey's catchability."
    )


def likely_causes(posterior: Posterior) -> str:
    if posterior.record["engine"] == "laplace":
        return "Give a prior on r or on the first biomass, fix the curve's shape, or narrow the priors on the errors."
    mixing = posterior.record["mixing"]
    furthest = max(mixing, key=lambda name: mixing[name]["r_hat"])
    causes = list(_edges(posterior))
    if mixing[furthest]["r_hat"] > APART:
        causes.append(_disagreement(posterior, furthest))
    return " ".join(causes) or _slowest(min(mixing, key=lambda name: mixing[name]["ess_bulk"]))
