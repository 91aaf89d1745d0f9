"""`status_range.csv`, the status that a full assessment would likely find. Users' scripts read it, and no document does.

Its figures were fitted to the world's assessed stocks under the default priors of an earlier release, and stay as they are.
"""

import math
from functools import cache
from pathlib import Path
from statistics import NormalDist
from typing import Any, Literal

import numpy as np
import pandas as pd

from pandalus.advice.pool import Pool
from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import TimeOfYear
from pandalus.files import read_json

FIGURES = Path(__file__).with_name("model_error.json")
PROBABLY = 0.8
"""The chance from which a status is called probable."""
PriorKnowledge = Literal["defaults", "unreviewed", "reviewed"]
_Z90 = NormalDist().inv_cdf(0.95)
_LEVELS = (0.05, 0.5, 0.95)


@cache
def model_error() -> dict[str, Any]:
    return read_json(FIGURES)


def signs(stock: Stock) -> dict[str, float]:
    """What the regression goes by, as logarithms."""
    posterior, data = stock.posterior, stock.posterior.data
    seen = range(max((data.index_years or data.catch_years)[0], data.last_year - 29), data.last_year + 1)
    path = np.log([np.median(posterior.p(year)) for year in seen])
    catches = np.array(data.catch)
    peak = np.convolve(catches, np.ones(3) / 3, "valid").max()
    taken = max(float(np.median(posterior.catch(data.last_year))), 1e-4 * peak)
    return {
        "b_ratio": path[-1],
        "f_ratio": math.log(taken / np.median(stock.msy * posterior.p(data.last_year))),
        "biomass_over_peak": path[-1] - path.max(),
        "biomass_over_mean": path[-1] - path.mean(),
        "recent_catch_over_peak": math.log(catches[-5:].mean() / peak + 0.01),
        "mean_catch_over_peak": math.log(catches.mean() / peak),
    }


def regressed(known: dict[str, float], figures: dict[str, Any]) -> np.ndarray:
    """The logarithms of the 5%, 50% and 95% points.

    Beyond the range of the world's stocks, the posterior's own figure carries on and the other signs stop.
    """
    ranges = figures["range"]
    held = {name: min(max(value, ranges[name][0]), ranges[name][1]) for name, value in known.items()}
    beyond = known[figures["quantity"]] - held[figures["quantity"]]
    return beyond + sum(figures["slopes"][name] * held[name] for name in held) + np.array(figures["points"])


def _widened(points: np.ndarray, extra_sd: float) -> np.ndarray:
    return points[1] + np.sign(points - points[1]) * np.hypot(points - points[1], _Z90 * extra_sd)


def _chance_above_one(points: np.ndarray) -> float:
    low, median, high = points
    spread = median - low if median > 0 else high - median
    return NormalDist().cdf(_Z90 * median / spread) if high > low else 0.0


def answer(chance_above: float) -> str:
    return "above" if chance_above >= PROBABLY else "below" if chance_above <= 1 - PROBABLY else "unknown"


def status_range(pool: Pool, moment: TimeOfYear, priors: PriorKnowledge) -> pd.DataFrame:
    """`chance_above` is that of a ratio over 1. It is the posterior's own once the priors are the scientist's."""
    lead, rows = pool.stocks[0], []
    years = pool.past(lead.last_year)
    draws = {"b_ratio": [one.p(moment) for one in years], "f_ratio": pool.mortality(years)}
    known = signs(lead) if priors == "defaults" else {}
    method = "regression" if known else "widened"
    for quantity, own in draws.items():
        figures, posterior = model_error()[quantity], [pool.quantile(own, level)[0] for level in _LEVELS]
        points, chance = np.array(posterior), pool.share([one > 1 for one in own])
        if points[0] > 0:
            logs = np.log(points)
            if known:  # the official biomass is of the year's start, so the way to its end is added
                logs = regressed(known, figures) + (logs[1] - known[quantity]) * (quantity == "b_ratio")
            else:
                logs = _widened(logs, figures["extra_sd"])
            points, chance = np.exp(logs), chance if priors == "reviewed" else _chance_above_one(logs)
        rows.append(
            {"quantity": quantity, "year": lead.last_year}
            | dict(zip(("q05", "median", "q95"), points, strict=True))
            | {
                "method": method,
                "words_rest_on": "posterior",
                "chance_above": chance,
                "answer": answer(chance),
            }
            | dict(zip(("posterior_q05", "posterior_median", "posterior_q95"), posterior, strict=True))
        )
    return pd.DataFrame(rows)
