"""The retrospective analysis: each shortened fit beside the full one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pandalus.advice.stock import Stock, Year
from pandalus.check import hindcast
from pandalus.check.verdict import judge
from pandalus.config.advice_settings import CatchOption, Outlook, ReferencePoints
from pandalus.config.fit_settings import OnFailure
from pandalus.fit.posterior import Posterior
from pandalus.tables import Tables

RATIOS = ("b_ratio", "f_ratio")
_FIT_COLUMNS = [
    "last_year",
    "attempts",
    "r_hat",
    "ess_bulk",
    "ess_tail",
    "divergent_share",
    "passed",
    "misses",
]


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
    return [
        (
            stock.last_year,
            one.year,
            np.median(one.start),
            np.median(stock.f_ratio(one)),
            one.year > stock.last_year,
        )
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


def retrospective_tables(
    posterior: Posterior,
    peels: Mapping[str, Posterior],
    reference: ReferencePoints,
    mohn_peels: int,
    on_failure: OnFailure,
) -> Tables:
    data = posterior.data
    rows, fits, predictions = _rows(*_through_all_years(posterior, posterior, reference)), [], []
    for last_year, peel in peels.items():
        fits.append(
            {"last_year": int(last_year)} | judge(peel, on_failure, f"The retrospective fit to {last_year}")
        )
        stock, years = _through_all_years(peel, posterior, reference)
        rows += _rows(stock, years)
        states = {one.year: one.start for one in years} | {data.last_year + 1: years[-1].end}
        predictions += hindcast.predictions(data, stock, states.__getitem__)
    retrospective = pd.DataFrame(rows, columns=["last_year", "year", *RATIOS, "projected"])
    if data.assumed_catch:
        retrospective["catch_is_assumed"] = retrospective["year"] == retrospective["last_year"]
    order = [series.name for series in data.series]
    predictions.sort(key=lambda row: (order.index(row[0]), row[1]))
    predicted = pd.DataFrame(predictions, columns=hindcast.COLUMNS)
    return {
        "retrospective": retrospective,
        "retrospective_fits": pd.DataFrame(fits, columns=_FIT_COLUMNS),
        "mohn": mohn_table(retrospective, mohn_peels),
        "hindcast": predicted,
        "hindcast_skill": hindcast.skill(predicted),
    }
