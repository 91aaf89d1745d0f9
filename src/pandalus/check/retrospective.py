"""The retrospective analysis: each shortened fit beside the full one."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.stock import Stock, Year
from pandalus.check import hindcast
from pandalus.check.gate_record import Judgement
from pandalus.check.verdict import judge
from pandalus.config.advice_settings import CatchOption, Outlook, ReferencePoints
from pandalus.config.fit_settings import OnFailure
from pandalus.fit.posterior import Posterior
from pandalus.tables import Tables

RATIOS = ("b_ratio", "f_ratio")
_LEAST_LEARNT = 0.25
"""The variance of a revision is known only on average, so it is taken as at least this share of the peel's."""
_FIT_COLUMNS = ["last_year", *Judgement.__annotations__]


def _through_all_years(
    fit: Posterior, full: Posterior, reference: ReferencePoints
) -> tuple[Stock, list[Year]]:
    """The fit's own years, then the later ones projected with the catches that were really taken."""
    data, seen = full.data, len(fit.data.catch)
    taken = [
        catch if year in data.reported_catch else float(np.median(full.catch(year)))
        for year, catch in zip(data.catch_years[seen:], data.catch[seen:], strict=True)
    ]
    stock = Stock(fit, reference, Outlook(predator_series=(data.predator or [])[seen:] or None))
    years = [stock.past(year) for year in fit.data.catch_years]
    if taken:
        years += stock.project(CatchOption(series=taken), len(taken))
    return stock, years


def _rows(stock: Stock, years: list[Year]) -> list[tuple[Any, ...]]:
    last = stock.last_year
    return [
        (last, one.year, np.median(one.start), np.median(stock.f_ratio(one)), one.year > last)
        for one in years
    ]


def mohn_table(retrospective: pd.DataFrame, peels: int) -> pd.DataFrame:
    """(peel - full) / full in each peel's last year, for B at the start of that year and F during it."""
    last_year = retrospective["last_year"].max()
    full = retrospective[retrospective["last_year"] == last_year].set_index("year")
    ends = retrospective[retrospective["year"] == retrospective["last_year"]].set_index("year")
    rows = []
    for ratio in RATIOS:
        # A year without catch has no relative error in F.
        years = [y for y in range(last_year - peels, last_year) if y in ends.index and full.loc[y, ratio] > 0]
        errors = ends.loc[years, ratio] / full.loc[years, ratio] - 1
        rows.append((ratio, errors.mean(), len(years)))
    return pd.DataFrame(rows, columns=["quantity", "rho", "peels"])


class _Revision(NamedTuple):
    """Of log B/Bmsy and log F/Fmsy in a peel's last year, with the catch left out, since it cancels."""

    change: NDArray
    sd: NDArray
    values_removed: int


def _revision(peel: Stock, full: Stock) -> _Revision:
    """If the model is right, later data move an estimate by as much variance as they take from its posterior."""
    year = peel.last_year
    then, now = (
        np.log([p := fit.posterior.p(year), 1 / (p * fit.msy_in(year))]).reshape(2, -1)
        for fit in (peel, full)
    )
    variance = np.maximum(then.var(axis=1) - now.var(axis=1), _LEAST_LEARNT * then.var(axis=1))
    kept, every = (sum(len(one.years) for one in fit.posterior.data.indices) for fit in (peel, full))
    return _Revision(then.mean(axis=1) - now.mean(axis=1), np.sqrt(variance), every - kept)


def _significance(revisions: list[_Revision]) -> dict[str, object]:
    """Each peel's revision holds the later peels' too, so their sds are added as if they moved together."""
    change, sd = sum((np.array([one.change, one.sd]) for one in revisions), np.zeros((2, 2)))
    p_values = [
        math.erfc(abs(one) / spread / math.sqrt(2)) if spread else math.nan
        for one, spread in zip(change, sd, strict=True)
    ]
    return {"p_value": p_values, "values_removed": max((one.values_removed for one in revisions), default=0)}


def retrospective_tables(
    posterior: Posterior,
    peels: Mapping[str, Posterior],
    reference: ReferencePoints,
    mohn_peels: int,
    on_failure: OnFailure | None,
) -> Tables:
    """With no `on_failure`, the peels are not judged by the gate."""
    data = posterior.data
    full, years = _through_all_years(posterior, posterior, reference)
    rows, fits, predictions = _rows(full, years), [], []
    revisions = []
    for last_year, peel in peels.items():
        if on_failure:
            judgement = judge(peel, on_failure, f"The retrospective fit to {last_year}")
            fits.append({"last_year": int(last_year)} | judgement)
        stock, years = _through_all_years(peel, posterior, reference)
        rows += _rows(stock, years)
        if peel.data.last_year >= data.last_year - mohn_peels:
            revisions.append(_revision(stock, full))
        predictions += hindcast.predictions(data, stock)
    retrospective = pd.DataFrame(rows, columns=["last_year", "year", *RATIOS, "projected"])
    if data.assumed_catch:
        retrospective["catch_is_assumed"] = retrospective["year"] == retrospective["last_year"]
    order = [series.name for series in data.series]
    predictions.sort(key=lambda row: (order.index(row[0]), row[1]))
    predicted = pd.DataFrame(predictions, columns=hindcast.COLUMNS)
    return {
        "retrospective": retrospective,
        "retrospective_fits": pd.DataFrame(fits, columns=_FIT_COLUMNS),
        "mohn": mohn_table(retrospective, mohn_peels).assign(**_significance(revisions)),
        "hindcast": predicted,
        "hindcast_skill": hindcast.skill(predicted),
    }
