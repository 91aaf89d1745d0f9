"""The reference points and the course of pooled runs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pandalus.advice.history import points_of
from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import EnsembleMember
from pandalus.fit.posterior import Posterior
from pandalus.tables import Tables


def _parameters(pool: Pool) -> pd.DataFrame:
    each = [points_of(stock) | {"K": (1.0, stock.posterior["K"])} for stock in pool.stocks]
    return pd.DataFrame(
        {"parameter": name, "ratio": pool.median([own[name][0] for own in each])}
        | pool.described([own[name][0] * own[name][1] for own in each])
        | {"runs_differ": len({float(np.median(own[name][0])) for own in each}) > 1}
        for name in each[0]
    )


def _trajectories(pool: Pool) -> pd.DataFrame:
    """Over the years that all runs have. Biomass is at the start of each, as in one run's table."""
    years = range(max(stock.posterior.data.first_year for stock in pool.stocks), pool.stocks[0].last_year + 1)
    mortality = f"{pool.rate.lower()}_ratio"
    rows = [
        {"quantity": "b_ratio", "year": year}
        | pool.described([stock.posterior.p(year) for stock in pool.stocks])
        for year in (*years, years.stop)
    ]
    rows += [
        {"quantity": mortality, "year": year} | pool.described(pool.mortality(pool.past(year)))
        for year in years
    ]
    return pd.DataFrame(rows)


def pooled_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    ranking: pd.DataFrame | None = None,
) -> Tables:
    pool = Pool.of(posteriors, members, ranking)
    return {"pooled_parameters": _parameters(pool), "pooled_trajectories": _trajectories(pool)}
