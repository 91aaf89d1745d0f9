"""Where the stock stands at the end of the data."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandalus.advice.pool import Pool, as_rows
from pandalus.advice.stock import Stock
from pandalus.config.advice_settings import EnsembleMember, TimeOfYear
from pandalus.earlier.status_range import PriorKnowledge, status_range
from pandalus.fit.posterior import Posterior
from pandalus.tables import Tables

KOBE_POINTS = 400
QUADRANTS = {
    "healthy": (False, False),
    "overfishing": (False, True),
    "overfished": (True, False),
    "overfished_and_overfishing": (True, True),
}


def _status(pool: Pool, last_year: int, moment: TimeOfYear) -> pd.DataFrame:
    rows = []
    for year in (last_year - 1, last_year):
        years = pool.past(year)
        means = {
            "b_ratio_mean": pool.mean([one.p(moment) for one in years]),
            "f_ratio_mean": pool.mean(pool.each(Stock.f_ratio, years)),
        }
        rows += as_rows(pool.quantities(years, moment) | means, year=year)
    return pd.DataFrame(rows)


def _kobe(pool: Pool, last_year: int, moment: TimeOfYear) -> Tables:
    years = pool.past(last_year)
    sides = [(one["risk_below_bmsy"], one["risk_above_fmsy"]) for one in pool.events(years, moment)]
    shares = {
        name: pool.risk([(below == low) & (above == high) for below, above in sides])
        for name, (low, high) in QUADRANTS.items()
    }
    points = []
    for stock, year, weight in zip(pool.stocks, years, pool.weights, strict=True):
        picked = np.linspace(0, year.start.size - 1, round(KOBE_POINTS * weight), dtype=int)
        draws = {"b_ratio": year.p(moment), "mortality_ratio": stock.mortality_ratio(year)}
        points.append(pd.DataFrame({name: values.ravel()[picked] for name, values in draws.items()}))
    first_year = max(stock.posterior.data.first_year for stock in pool.stocks)
    path = [
        {
            "year": year,
            "b_ratio": pool.median([one.p(moment) for one in pool.past(year)]),
            "mortality_ratio": pool.median(pool.mortality(pool.past(year))),
        }
        for year in range(first_year, last_year + 1)
    ]
    return {
        "kobe": pd.DataFrame(as_rows(shares, year=last_year)),
        "kobe_draws": pd.concat(points, ignore_index=True),
        "kobe_path": pd.DataFrame(path),
    }


def status_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    biomass_at: TimeOfYear,
    ranking: pd.DataFrame | None = None,
    priors: PriorKnowledge = "reviewed",
) -> Tables:
    pool = Pool.of(posteriors, members, ranking)
    last_year = pool.stocks[0].last_year
    tables = {"status": _status(pool, last_year, biomass_at), **_kobe(pool, last_year, biomass_at)}
    tables["status_range"] = status_range(pool, biomass_at, priors)
    if pool.stocks[0].posterior.data.assumed_catch:
        for table in tables.values():
            table["catch_is_assumed"] = table.get("year", last_year) == last_year
    return tables
