"""Each rule's measures, with Monte Carlo errors.

Years of one replicate are not independent, so errors come from whole replicates.
"""

import math
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from pandalus.advice.pool import Estimate
from pandalus.files import Files
from pandalus.mcmc.summary import describe
from pandalus.tables import Record, Tables, read_csv

CONFIDENCE = 0.95
LOW_CATCH = 0.1
SHOWN_PATHS = 3
_RESAMPLES = 400
_MOST_REPLICATES = 10_000
Paths = Mapping[str, NDArray]
"""Each column of the blocks, with a row for each replicate and a column for each year."""


def _mean(by_replicate: NDArray) -> Estimate:
    return float(by_replicate.mean()), float(by_replicate.std(ddof=1) / math.sqrt(len(by_replicate)))


def _risk(events: NDArray) -> Estimate:
    """Over replicates, or over their years too. A risk that none shows is still only known to one of them."""
    value, error = _mean(events.reshape(len(events), -1).mean(axis=1))
    return value, error or 1 / len(events)


def _resampled(statistic: Callable[[NDArray], float], values: NDArray) -> Estimate:
    rng = np.random.default_rng(0)
    again = [statistic(values[rng.integers(len(values), size=len(values))]) for _ in range(_RESAMPLES)]
    return float(statistic(values)), float(np.std(again, ddof=1))


def _measures(paths: Paths) -> dict[str, Estimate]:
    catch, below, before = paths["catch"], paths["below_blim"], paths["catch_before"]
    changes = abs(catch - before).sum(axis=1) / np.maximum((catch + before).sum(axis=1) / 2, 1e-300)
    found = {
        "risk_below_blim": _risk(below[:, below.mean(axis=0).argmax()]),
        "mean_risk_below_blim": _risk(below),
        "risk_above_flim": _risk(paths["above_flim"]),
        "time_in_green": _risk(paths["green"]),
        "mean_catch": _mean(catch.mean(axis=1)),
        "low_catch": _resampled(lambda some: float(np.quantile(some, LOW_CATCH)), catch),
        "catch_change": _mean(changes),
        "time_closed": _risk(paths["advice"] == 0),
        "final_b_ratio": _resampled(lambda some: float(np.median(some)), paths["b_ratio"][:, -1]),
    }
    if refits := paths["refit"].sum():
        found["bad_refits"] = _mean(paths["bad_refit"].sum(axis=1) * len(catch) / refits)
    return found


def _upper(events: float, replicates: int) -> float:
    """Clopper and Pearson's one-sided limit."""
    if events >= replicates:
        return 1.0
    return float(special.betaincinv(events + 1, replicates - events, CONFIDENCE))


def risk_verdict(worst: int, replicates: int, years: int, limit: float) -> Record:
    """`worst` counts the replicates below Blim in the worst year.

    Every year must be shown to keep the limit, which needs no allowance for their number. To show that one breaks it does.
    """
    lower = (
        float(special.betaincinv(worst, replicates - worst + 1, (1 - CONFIDENCE) / years)) if worst else 0.0
    )
    upper, risk = _upper(worst, replicates), worst / replicates
    verdict = (
        "precautionary" if upper <= limit else "not precautionary" if lower > limit else "too few replicates"
    )
    enough = (
        n for n in range(replicates // 10 * 10 + 10, _MOST_REPLICATES + 1, 10) if _upper(risk * n, n) <= limit
    )
    needed = next(enough, math.nan) if verdict == "too few replicates" and risk < limit else math.nan
    return {
        "risk": risk,
        "lower": lower,
        "upper": upper,
        "verdict": verdict,
        "replicates": replicates,
        "needed": needed,
    }


def _measured(name: str, estimate: Estimate) -> Record:
    return {"measure": name, "value": estimate[0], "mcse": estimate[1]}


def _yearly(paths: Paths) -> Iterator[Record]:
    for step, year in enumerate(paths["year"][0]):
        for name, column in (("risk_below_blim", "below_blim"), ("risk_above_flim", "above_flim")):
            yield {"year": year} | _measured(name, _risk(paths[column][:, step]))


def _fans(paths: Paths) -> Iterator[Record]:
    for name in ("b_ratio", "f_ratio", "catch", "assessment_error"):
        for year, values in zip(paths["year"][0], paths[name].T, strict=True):
            if np.isfinite(values).sum() > 1:
                single = {
                    f"replicate_{number}": value for number, value in enumerate(values[:SHOWN_PATHS], 1)
                }
                yield {"quantity": name, "year": year} | describe(values[np.isfinite(values)]) | single


def _paths(blocks: Iterator[pd.DataFrame]) -> Paths:
    rows = pd.concat(blocks).sort_values(["replicate", "year"])
    return {name: column.to_numpy().reshape(rows["replicate"].nunique(), -1) for name, column in rows.items()}


def summarised(
    read: Callable[[str], pd.DataFrame], owners: Mapping[str, tuple[str, str]], risk_limit: float
) -> Tables:
    """One rule's replicates are held at a time."""
    tables: dict[str, list[Record]] = {
        name: [] for name in ("performance", "precaution", "yearly_risk", "fans")
    }
    mean_catches: dict[str, dict[str, NDArray]] = {}
    for model, rule in dict.fromkeys(owners.values()):
        paths = _paths(read(block) for block, owner in owners.items() if owner == (model, rule))
        keys, below = {"operating_model": model, "rule": rule}, paths["below_blim"].sum(axis=0)
        tables["performance"] += (keys | _measured(*one) for one in _measures(paths).items())
        counts = {"refits": paths["refit"].sum(), "bad_refits": paths["bad_refit"].sum()}
        verdict = risk_verdict(below.max(), len(paths["year"]), len(below), risk_limit)
        tables["precaution"].append(
            keys | {"worst_year": paths["year"][0, below.argmax()]} | verdict | counts
        )
        tables["yearly_risk"] += (keys | row for row in _yearly(paths))
        tables["fans"] += (keys | row for row in _fans(paths))
        mean_catches.setdefault(model, {})[rule] = paths["catch"].mean(axis=1)
    for model, own in mean_catches.items():
        highest = max(own.values(), key=np.mean)
        for rule, catches in own.items():
            keys = {"operating_model": model, "rule": rule}
            tables["performance"].append(keys | _measured("catch_given_up", _mean(highest - catches)))
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}


def performance_tables(blocks: Files, owners: dict[str, tuple[str, str]], risk_limit: float) -> Tables:
    return summarised(lambda block: read_csv(blocks[block]), owners, risk_limit)
