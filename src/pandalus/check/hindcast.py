"""Predicting each index one year beyond a retrospective fit."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.stock import Stock
from pandalus.fit.observations import observation
from pandalus.ingest.fit_data import FitData

COLUMNS = ["series", "year", "observed", "naive", "predicted", "q025", "q25", "q75", "q975"]


def predictions(data: FitData, peel: Stock, p: Callable[[int], NDArray]) -> list[list[Any]]:
    """For each index that the peel has seen, and that has a value in the year after it."""
    year, rng, rows = peel.last_year + 1, peel.rng("hindcast"), []
    for series in data.indices:
        if year in series.years[1:]:
            one = observation(peel.posterior, series, year, p)
            replicates = np.exp(one.log_fitted + one.sd * rng.standard_normal(peel.posterior.shape))
            naive = series.values[series.years.index(year) - 1]
            interval = np.quantile(replicates, [0.025, 0.25, 0.75, 0.975])
            rows.append([series.name, year, one.value, naive, math.exp(np.median(one.log_fitted)), *interval])
    return rows


def skill(hindcast: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for series, own in hindcast.groupby("series", sort=False):
        observed = own["observed"]
        error, naive_error = (
            np.log(own[column] / observed).abs().mean() for column in ("predicted", "naive")
        )
        covered = (
            observed.between(own[low], own[high]).mean() for low, high in (("q25", "q75"), ("q025", "q975"))
        )
        rows.append((series, len(own), error / naive_error if naive_error else math.nan, *covered))
    return pd.DataFrame(rows, columns=["series", "n", "mase", "coverage_50", "coverage_95"])
