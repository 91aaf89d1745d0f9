"""Swept-area biomass from a stratified random survey, with its design variance."""

import numpy as np
from numpy.typing import NDArray

from pandalus.data.years import spans
from pandalus.errors import InputError
from pandalus.records.estimate import Estimate, phrase, rounded
from pandalus.records.sample import Sample

MOST_FILLED = 0.5
"""A year is left out if its unsampled strata usually hold more of the biomass than this."""
_UNKNOWN_CV = 1.0


def _ratio(top: NDArray, bottom: NDArray, otherwise: NDArray | float = 0.0) -> NDArray:
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def _typical(squared_cv: NDArray, is_known: NDArray) -> NDArray:
    """Each stratum's mean over the years; failing that, the mean of all strata."""
    known = np.where(is_known, squared_cv, 0)
    overall = known.sum() / is_known.sum() if is_known.any() else _UNKNOWN_CV**2
    return _ratio(known.sum(axis=0), is_known.sum(axis=0), overall)


def _usual_shares(biomass: NDArray, is_sampled: NDArray) -> tuple[NDArray, NDArray]:
    """Each year's level and each stratum's share, such that their products match the sampled totals both ways."""
    shares = np.ones(biomass.shape[1])
    for _ in range(500):
        levels = _ratio(biomass.sum(axis=1), is_sampled @ shares)
        shares = _ratio(biomass.sum(axis=0), levels @ is_sampled)
    return levels * shares.sum(), shares / shares.sum()


def stratified(sample: Sample) -> Estimate:
    ((names, stratum),), (years, year) = sample.factors.values(), np.unique(sample.year, return_inverse=True)
    areas, cell = np.array([sample.areas[name] for name in names]), year * len(names) + stratum

    def summed(values: NDArray | None) -> NDArray:
        return np.bincount(cell, values, len(years) * len(names)).reshape(len(years), -1)

    hauls = summed(None)
    density = _ratio(summed(sample.rate), hauls)
    scatter = _ratio(summed((sample.rate - density.ravel()[cell]) ** 2), hauls - 1)
    biomass, is_sampled, is_spread = areas * density, hauls > 0, (hauls > 1) & (density > 0)
    if not is_spread.any():
        problem = "no stratum has two hauls and a catch in any year, so the survey has no variance."
        raise InputError(sample.path, "", f"{problem} Join neighbouring strata.")
    levels, shares = _usual_shares(biomass, is_sampled)
    expected = np.outer(levels, shares)
    # One haul may be empty by chance, so its stratum counts as no less than its usual share.
    borrowed = np.maximum(biomass, expected) ** 2 * _typical(_ratio(scatter, density**2), is_spread)
    variance = np.where(hauls == 1, borrowed, areas**2 * _ratio(scatter, hauls))
    is_telling = (
        is_sampled & (expected > 0) & (is_sampled.sum(axis=0) > 2) & (is_sampled.sum(axis=1) > 1)[:, None]
    )
    filled_share = ~is_sampled @ shares
    # A stratum's own biomass is part of what it is set against, which hides that much of its error.
    misfit = _typical((_ratio(biomass, expected) - 1) ** 2, is_telling) / np.maximum(1 - shares, 0.1) ** 2
    total = np.where(is_sampled, biomass, expected).sum(axis=1)
    total_variance = np.where(
        is_sampled, _ratio(variance, (1 - filled_share[:, None]) ** 2), misfit * expected**2
    ).sum(axis=1)
    is_covered = filled_share <= MOST_FILLED
    kept = is_covered & (total > 0)

    def in_years(key: str, holds: NDArray) -> list[dict[str, object]]:
        own = years[holds].tolist()
        return [phrase(key, years=spans(own))] * bool(own)

    never = [name for name, area in sample.areas.items() if area and name not in names]
    return Estimate(
        years=years[kept].tolist(),
        index=rounded(total[kept]),
        se=rounded(np.sqrt(np.log1p(total_variance[kept] / total[kept] ** 2))),
        records=hauls.sum(axis=1)[kept].tolist(),
        raw=rounded((areas.sum() * summed(sample.rate).sum(axis=1) / hauls.sum(axis=1))[kept]),
        remarks=in_years("one_haul", kept & (hauls == 1).any(axis=1)),
        warnings=[
            *in_years("filled", kept & ~is_sampled.all(axis=1)),
            *in_years("uncovered", ~is_covered),
            *in_years("nothing_caught", is_covered & (total == 0)),
            *[phrase("never_sampled", count=len(never), strata=never)] * bool(never),
        ],
    )
