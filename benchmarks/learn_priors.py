"""Fits the default priors on the process error to the world's assessments, and writes them into the package."""

from typing import Any

import numpy as np
import pandas as pd
from world import SERIES, STOCKS

from pandalus.files import write_json
from pandalus.new_stock.default_priors import FIGURES

CREDIT = (
    "Fitted to 258 stocks of the RAM Legacy Stock Assessment Database, version 4.495 (Ricard et al. 2012)."
)
_RATES = np.geomspace(0.005, 1.2, 45)
_CORRELATIONS = np.linspace(-0.4, 0.9, 14)


def spread(values: pd.Series) -> float:
    """The sd of a normal that has their 5% and 95% points."""
    return float(np.ptp(values.quantile([0.05, 0.95])) / 3.29)


def _dynamics(series: pd.DataFrame) -> tuple[float, float]:
    """The process error's log sd and correlation, over every Fmsy.

    Fmsy is the share of the stock that fishing at Fmsy removes in a year. So it is the slope of the change in the official
    biomass on the official F/Fmsy, beside a growth that falls with biomass, and with errors that persist.
    """
    known = (
        series[["official_b_ratio", "official_f_ratio"]].where(lambda table: table > 0).dropna().iloc[-45:]
    )
    b, f = known.to_numpy().T
    growth, by_rate = np.column_stack([np.ones(len(b) - 1), np.log(b[:-1])]), []
    for rho in _CORRELATIONS:

        def whitened(values: np.ndarray, rho: float = rho) -> np.ndarray:
            return np.concatenate([values[:1] * np.sqrt(1 - rho**2), values[1:] - rho * values[:-1]])

        changes = whitened(np.log(b[1:] / b[:-1])[:, None] + f[:-1, None] * _RATES)
        left = changes - whitened(growth) @ np.linalg.lstsq(whitened(growth), changes, rcond=None)[0]
        by_rate.append((left**2).mean(axis=0))
    variances, n = np.array(by_rate), len(b) - 3
    logs = -n / 2 * np.log(variances) + np.log(1 - _CORRELATIONS**2)[:, None] / 2
    weights = np.exp(logs - logs.max()) / np.exp(logs - logs.max()).sum()
    stationary = np.log(variances / (1 - _CORRELATIONS**2)[:, None]) / 2
    return (weights * stationary).sum(), weights.sum(axis=1) @ _CORRELATIONS


def _shifts(values: pd.Series, labels: pd.Series) -> pd.Series:
    """Each label's mean, shrunk by the variance between labels against that within them."""
    by_label = values.groupby(labels)
    count, means = by_label.count(), by_label.mean()
    within = ((values - by_label.transform("mean")) ** 2).sum() / max(len(values) - len(means), 1)
    between = max(((count * means**2).sum() - within * len(means)) / count.sum(), 0)
    return means * count * between / (count * between + within)


def with_taxa(values: pd.Series) -> dict[str, Any]:
    """`values` are by stock. A rank is kept if it predicts the genera, or the species, that are left out."""
    centre, robust = float(values.median()), spread(values)
    left, taxa = (values - centre).clip(-2.5 * robust, 2.5 * robust), STOCKS.loc[values.index]
    found: dict[str, Any] = {"centre": centre, "sd": (sd := robust)}
    for rank, unseen in (("group", "genus"), ("genus", "species")):
        missed = left.copy()
        for name in taxa[unseen].unique():
            is_out = taxa[unseen] == name
            missed[is_out] -= taxa[rank][is_out].map(_shifts(left[~is_out], taxa[rank][~is_out])).fillna(0)
        if (kept := (missed**2).sum() / (left**2).sum()) < 0.97:
            shifts, sd = _shifts(left, taxa[rank]), sd * kept**0.5
            found[rank], left = {"sd": sd, "shifts": shifts.to_dict()}, left - taxa[rank].map(shifts)
    return found


def learn() -> dict[str, Any]:
    dynamics = pd.DataFrame({name: _dynamics(SERIES[name]) for name in STOCKS.index}, ["process_sd", "rho"]).T
    return {name: with_taxa(dynamics[name]) for name in dynamics}


def rounded(value: Any) -> Any:
    return (
        {key: rounded(one) for key, one in value.items()}
        if isinstance(value, dict)
        else round(float(value), 3)
    )


if __name__ == "__main__":
    write_json(FIGURES, {"source": CREDIT} | rounded(learn()))
