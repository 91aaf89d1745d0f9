"""Fits the figures of the default priors to the world's assessments, and writes them into the package.

The three offsets are kept as they are. `benchmarks/defaults.py` says how they should move.
"""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from world import SERIES, STOCKS, huber

from pandalus.distributions.prior_spec import CatchLevels
from pandalus.files import write_json
from pandalus.model.production import shape_for
from pandalus.new_stock.default_priors import FIGURES, learned

CREDIT = (
    "Fitted to 258 stocks of the RAM Legacy Stock Assessment Database, version 4.495 (Ricard et al. 2012)."
)
WINDOWS = (15, 25, 40, 99)
"""Each stock also counts as if its table began later, since many users' tables are short."""
_UNFISHED = 0.06
_RATES = np.geomspace(0.005, 1.2, 45)
_CORRELATIONS = np.linspace(-0.4, 0.9, 14)


def spread(values: pd.Series) -> float:
    """The sd of a normal that has their 5% and 95% points."""
    return float(np.ptp(values.quantile([0.05, 0.95])) / 3.29)


def _dynamics(series: pd.DataFrame) -> tuple[np.ndarray, float, float]:
    """The log likelihood of each Fmsy, and the process error's log sd and correlation.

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
    return weights.sum(axis=0), (weights * stationary).sum(), weights.sum(axis=1) @ _CORRELATIONS


@cache
def _by_stock() -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Each stock's dynamics, its likelihood of each Fmsy, and its windows."""
    found = {name: _dynamics(SERIES[name]) for name in STOCKS.index}
    dynamics = pd.DataFrame({name: one[1:] for name, one in found.items()}, index=["process_sd", "rho"]).T
    windows = []
    for name, series in SERIES.items():
        implied = series["catch"] / series["official_b_ratio"] / series["official_f_ratio"]
        msy = np.log(implied.where((implied > 0) & (implied < np.inf)).dropna().iloc[-30:].median())
        for length in {min(length, len(series)) for length in WINDOWS}:
            own = series.iloc[-length:]
            levels = CatchLevels.of(own["catch"].tolist())
            first = own["official_b_ratio"].iloc[0]
            windows.append(
                {
                    "stock": name,
                    "MSY": msy - np.log(levels.mean),
                    "P0": np.log(first) if first > 0 else np.nan,
                }
                | {
                    "start": np.log(levels.start),
                    "years": np.log(levels.years),
                    "is_whole": length == len(series),
                }
            )
    return dynamics, pd.DataFrame({name: one[0] for name, one in found.items()}).T, pd.DataFrame(windows)


def _shifts(values: pd.Series, labels: pd.Series) -> pd.Series:
    """Each label's mean, shrunk by the variance between labels against that within them."""
    by_label = values.groupby(labels)
    count, means = by_label.count(), by_label.mean()
    within = ((values - by_label.transform("mean")) ** 2).sum() / max(len(values) - len(means), 1)
    between = max(((count * means**2).sum() - within * len(means)) / count.sum(), 0)
    return means * count * between / (count * between + within)


def with_taxa(values: pd.Series, sd: float | None = None) -> dict[str, Any]:
    """`values` are by stock. A rank is kept if it predicts the genera, or the species, that are left out."""
    centre, robust = float(values.median()), spread(values)
    left, taxa = (values - centre).clip(-2.5 * robust, 2.5 * robust), STOCKS.loc[values.index]
    found: dict[str, Any] = {"centre": centre, "sd": (sd := sd or robust)}
    for rank, unseen in (("group", "genus"), ("genus", "species")):
        missed = left.copy()
        for name in taxa[unseen].unique():
            is_out = taxa[unseen] == name
            missed[is_out] -= taxa[rank][is_out].map(_shifts(left[~is_out], taxa[rank][~is_out])).fillna(0)
        if (kept := (missed**2).sum() / (left**2).sum()) < 0.97:
            shifts, sd = _shifts(left, taxa[rank]), sd * kept**0.5
            found[rank], left = {"sd": sd, "shifts": shifts.to_dict()}, left - taxa[rank].map(shifts)
    return found


def _productivity(likelihoods: pd.DataFrame) -> dict[str, Any]:
    """A lognormal over the stocks, by expectation and maximisation."""
    logs, centre, sd = np.log(_RATES), np.log(0.15), 1.0
    for _ in range(50):
        weights = likelihoods * np.exp(-(((logs - centre) / sd) ** 2) / 2)
        weights = weights.div(weights.sum(axis=1), axis=0)
        centre = (weights @ logs).mean()
        sd = np.sqrt((weights @ (logs - centre) ** 2).mean())
    return with_taxa(weights @ logs, sd) | {"centre": centre}


def _from_catches(windows: pd.DataFrame, name: str) -> dict[str, Any]:
    own = windows.dropna(subset=name)
    design = np.column_stack([np.ones(len(own)), own["start"], own["years"]])
    _, *powers = slopes = huber(design, own[name].to_numpy())
    left = own[name] - design[:, 1:] @ slopes[1:]
    levels = {"mean": 1} if name == "MSY" else {}
    levels |= {key: round(power, 2) for key, power in zip(("start", "years"), powers, strict=True)}
    return with_taxa(left.groupby(own["stock"]).mean(), spread(left)) | {"powers": levels}


def learn(stocks: pd.Index) -> dict[str, Any]:
    dynamics, likelihoods, windows = _by_stock()
    windows = windows[windows["stock"].isin(stocks)]
    # A stock whose fishery begins with its table is then at K, so its first B/Bmsy gives the curve's shape.
    unfished = windows[
        windows["is_whole"] & (windows["start"] < np.log(_UNFISHED)) & (windows["P0"] > np.log(1.5))
    ]
    shapes = np.log(np.exp(-unfished["P0"]).map(shape_for))
    figures = {
        "Fmsy": _productivity(likelihoods.loc[stocks]),
        "m": {"centre": shapes.median(), "sd": np.ptp(shapes.quantile([0.25, 0.75])) / 1.349},
        **{name: with_taxa(dynamics.loc[stocks, name]) for name in dynamics},
    }
    figures |= {name: _from_catches(windows, name) for name in ("MSY", "P0")}
    figures["P0"]["highest"] = np.exp(windows["P0"].quantile(0.975))
    for name in ("MSY", "P0", "m"):
        figures[name]["offset"] = learned()[name]["offset"]
    return figures


def rounded(value: Any) -> Any:
    return (
        {key: rounded(one) for key, one in value.items()}
        if isinstance(value, dict)
        else round(float(value), 3)
    )


if __name__ == "__main__":
    write_json(FIGURES, {"source": CREDIT} | rounded(learn(STOCKS.index)))
