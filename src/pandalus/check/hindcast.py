"""Predicting each index one year beyond a retrospective fit."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import CatchOption, Outlook
from pandalus.data.fit_data import FitData, Series
from pandalus.fit.observations import Observation, observation
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.precision import mean_error

States = Callable[[int], NDArray]
COLUMNS = ["series", "year", "observed", "naive", "predicted", "q025", "q25", "q75", "q975"]


def _log_rescaling(series: Series, peel: FitData) -> float:
    """From the peel's version of an index to the full one, which may have another scale."""
    version = next(one for one in peel.series if one.name == series.name)
    full = dict(zip(series.years, series.values, strict=True))
    return float(
        np.mean(
            np.log([full[year] / value for year, value in zip(version.years, version.values, strict=True)])
        )
    )


def _next_year(
    data: FitData, peel: Posterior, p: States | None = None
) -> Iterator[tuple[Series, Observation]]:
    """For each index that the peel has seen, and that has a value in the year after it."""
    year = peel.data.last_year + 1
    catch, seen = data.catch[year - data.first_year], peel.labels["index"]
    predators = (data.predator or [])[len(peel.data.catch) :]
    stock = Stock(peel, outlook=Outlook(predator_series=predators or None))
    fished = next(stock.project(CatchOption(catch=catch), 1))
    states = {year: fished.start, year + 1: fished.end}
    for series in data.indices:
        # Effort cannot be predicted without its catch.
        lacks_catch = series.follows_catch and year not in data.reported_catch
        if year in series.years and series.name in seen and not lacks_catch:
            one = observation(peel, series, year, p or states.__getitem__, catch)
            yield series, one._replace(log_fitted=one.log_fitted + _log_rescaling(series, peel.data))


def predictions(data: FitData, peel: Stock, p: States | None = None) -> list[list[Any]]:
    """`p` gives the states, in place of the peel's own projection."""
    rng, rows = peel.rng("hindcast"), []
    for series, one in _next_year(data, peel.posterior, p):
        at = series.years.index(one.year)
        naive = series.values[at - 1]
        if series.kind.needs_catch:  # what this catch would have given at last year's biomass
            change = data.as_index(series)[at - 1] / data.as_index(series)[at]
            naive = one.value * change ** (series.kind.biomass_power or 0)
        interval = np.quantile(one.replicates(rng), [0.025, 0.25, 0.75, 0.975])
        rows.append([series.name, one.year, one.value, naive, math.exp(np.median(one.log_fitted)), *interval])
    return rows


def prediction_scores(data: FitData, peels: Mapping[str, Posterior]) -> pd.DataFrame:
    """The joint log density of each year's indices, under the fit that ends a year before."""
    rows = []
    for peel in peels.values():
        if each := [one for _, one in _next_year(data, peel)]:
            joint = np.sum([one.log_likelihood for one in each], axis=0)
            density = np.exp(joint - joint.max())
            score, mcse = joint.max() + math.log(density.mean()), mean_error(density) / density.mean()
            rows.append((each[0].year, len(each), score, mcse, not peel.record["misses"]))
    return pd.DataFrame(sorted(rows), columns=["year", "values", "score", "mcse", "passed"])


def skill(hindcast: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for series, own in hindcast.groupby("series", sort=False):
        observed = own["observed"]
        error, naive_error = (np.log(own[name] / observed).abs().mean() for name in ("predicted", "naive"))
        covered = observed.between(own["q25"], own["q75"]), observed.between(own["q025"], own["q975"])
        mase = error / naive_error if naive_error else math.nan
        rows.append((series, len(own), mase, *map(np.mean, covered)))
    return pd.DataFrame(rows, columns=["series", "n", "mase", "coverage_50", "coverage_95"])
