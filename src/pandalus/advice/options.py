"""Projections under each catch option."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from pandalus.advice.outlook import advised_course, risk_curve
from pandalus.advice.pool import Pool, as_rows
from pandalus.config.advice_settings import CatchOption, EnsembleMember, TimeOfYear
from pandalus.fit.posterior import Posterior
from pandalus.tables import Record, Tables

RULE_NAMES = {
    "msy_rule": "MSY rule",
    "constant_catch": "constant catch",
    "change_limit": "limit on the change",
}
_USUAL = {
    "no_catch": ("No catch", CatchOption(catch=0)),
    "present_f": ("Present F", CatchOption(f_current=1)),
    "fmsy": ("{}msy", CatchOption(f_msy=1)),
}


def option_rows(pool: Pool, option: CatchOption, years: int, moment: TimeOfYear) -> list[Record]:
    """Where an option sets F, `catch` is the median of the catches that follow from it."""
    rows = []
    for same_year in pool.project(option, years):
        catch = pool.quantile([one.catch for one in same_year])[0]
        rows += as_rows(
            pool.quantities(same_year, moment), year=same_year[0].year, option=option.label, catch=catch
        )
    return rows


def _beside_the_advice(
    options: list[CatchOption], advice: pd.DataFrame, rate: str
) -> Iterator[tuple[str, str, CatchOption]]:
    """Each option's label and role."""
    for row in (
        advice.dropna(subset="catch").sort_values("chosen", ascending=False, kind="stable").itertuples()
    ):
        name = RULE_NAMES[row.rule]
        yield (
            f"Advice: {name}" if row.chosen else name[0].upper() + name[1:],
            "advice" if row.chosen else row.rule,
            CatchOption(catch=row.catch),
        )
    yield from ((label.format(rate), role, option) for role, (label, option) in _USUAL.items())
    usual = [option for _, option in _USUAL.values()]
    yield from ((option.label, "other", option) for option in options if option not in usual)


def _advice_options(pool: Pool, options: list[CatchOption], advice: pd.DataFrame) -> pd.DataFrame:
    rows, before = [], {name: advice[name].iloc[0] for name in ("last_catch", "last_advice")}
    for label, role, option in _beside_the_advice(
        options, advice, "Z" if pool.stocks[0].has_predation else "F"
    ):
        years = next(pool.project(option, 1))
        catch, found = pool.quantile([one.catch for one in years])[0], pool.quantities(years, "end")
        rows.append(
            {"option": label, "role": role, "year": years[0].year, "catch": catch}
            | {f"change_from_{name}": catch / then - 1 if then else math.nan for name, then in before.items()}
            | {"biomass_change": pool.quantile([one.end / one.start for one in years])[0] - 1}
            | {name: value for name, (value, _) in found.items()}
            | {"risk_mcse": max(mcse for name, (_, mcse) in found.items() if name.startswith("risk"))}
        )
    return pd.DataFrame(rows)


def option_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    options: list[CatchOption],
    years: int,
    table_years: list[int],
    biomass_at: TimeOfYear,
    advice: pd.DataFrame | None = None,
    ranking: pd.DataFrame | None = None,
) -> Tables:
    pool = Pool.of(posteriors, members, ranking)
    rows = pd.DataFrame([row for option in options for row in option_rows(pool, option, years, biomass_at)])
    projections = rows.sort_values("year", kind="stable", ignore_index=True)
    tabled = projections["year"].isin([pool.stocks[0].advice_year + ahead - 1 for ahead in table_years])
    tables = {"projections": projections, "catch_options": projections[tabled].reset_index(drop=True)}
    if advice is None:
        return tables
    return tables | {
        "advice_options": _advice_options(pool, options, advice),
        "risk_curve": risk_curve(pool, advice),
        "advised_course": advised_course(pool, advice, years),
    }
