"""Projections under each catch option."""

from collections.abc import Mapping

import pandas as pd

from pandalus.advice.pool import Pool, as_rows
from pandalus.config.advice_settings import CatchOption, Member, Moment
from pandalus.fit.posterior import Posterior
from pandalus.tables import Record, Tables


def option_rows(pool: Pool, option: CatchOption, years: int, moment: Moment) -> list[Record]:
    """Where an option sets F, `catch` is the median of the catches that follow from it."""
    rows = []
    for same_year in pool.project(option, years):
        catch = pool.quantile([one.catch for one in same_year])[0]
        rows += as_rows(
            pool.quantities(same_year, moment), year=same_year[0].year, option=option.label, catch=catch
        )
    return rows


def option_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, Member],
    options: list[CatchOption],
    years: int,
    table_years: list[int],
    biomass_at: Moment,
) -> Tables:
    pool = Pool.of(posteriors, members)
    rows = pd.DataFrame([row for option in options for row in option_rows(pool, option, years, biomass_at)])
    projections = rows.sort_values("year", kind="stable", ignore_index=True)
    tabled = projections["year"].isin([pool.stocks[0].advice_year + ahead - 1 for ahead in table_years])
    return {"projections": projections, "catch_options": projections[tabled].reset_index(drop=True)}
