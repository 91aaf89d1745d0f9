"""Projections under each catch option."""

import math
from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from pandalus.advice.choice import LIMITS
from pandalus.advice.harvest_rules import title_of
from pandalus.advice.knowledge import AdviceBlock, catches_under
from pandalus.advice.outlook import advised_course, risk_curve
from pandalus.advice.pool import Pool, as_rows
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, TimeOfYear
from pandalus.fit.posterior import Posterior
from pandalus.tables import Record, Tables

_USUAL = {
    "no_catch": ("No catch", CatchOption(catch=0)),
    "present_f": ("Present F", CatchOption(f_current=1)),
    "fmsy": ("{}msy", CatchOption(f_msy=1)),
}


def option_rows(pool: Pool, option: CatchOption, years: int, moment: TimeOfYear) -> list[Record]:
    rows = []
    for same_year in pool.project(pool.as_catches(option, years), years):
        catch, found = pool.median([one.catch for one in same_year]), pool.quantities(same_year, moment)
        rows += as_rows(found, year=same_year[0].year, option=option.label, catch=catch)
    return rows


def _beside_the_advice(
    options: dict[str, CatchOption], advice: pd.DataFrame, rate: str
) -> Iterator[tuple[str, str, CatchOption]]:
    """Each option's label and role."""
    is_by_a_body = advice["rule"].isin(["ramp", "kobe", "p_star"]).any()
    chosen_first = advice.dropna(subset="catch").sort_values("chosen", ascending=False, kind="stable")
    for row in chosen_first.itertuples():
        if row.rule in ("msy_rule", "constant_catch") and not row.chosen and is_by_a_body:
            continue
        name = LIMITS.get(row.rule) or title_of(row.rule)
        label = f"Advice: {name}" if row.chosen else name[0].upper() + name[1:]
        yield label, "advice" if row.chosen else row.rule, CatchOption(catch=row.catch)
    yield from ((label.format(rate), role, option) for role, (label, option) in _USUAL.items())
    usual = [option for _, option in _USUAL.values()]
    yield from ((label, "other", option) for label, option in options.items() if option not in usual)


def one_year_table(
    pool: Pool, options: Iterable[tuple[str, str, CatchOption]], advice: pd.DataFrame
) -> pd.DataFrame:
    """Of options with their labels and roles, in the advice year."""
    rows, before = [], {name: advice[name].iloc[0] for name in ("last_catch", "last_advice")}
    for label, role, option in options:
        years = pool.coming(pool.as_catches(option, 1))
        catch, found = pool.median([one.catch for one in years]), pool.quantities(years, "end")
        rows.append(
            {"option": label, "role": role, "year": years[0].year, "catch": catch}
            | {f"change_from_{name}": catch / then - 1 if then else math.nan for name, then in before.items()}
            | {"biomass_change": pool.median([one.end / one.start for one in years]) - 1}
            | {name: value for name, (value, _) in found.items()}
            | {"risk_mcse": max(mcse for name, (_, mcse) in found.items() if name.startswith("risk"))}
        )
    return pd.DataFrame(rows)


def advice_outcomes(pool: Pool, advice: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        row | {"option": rule.rule}
        for rule in advice.dropna(subset="catch").itertuples()
        for row in option_rows(pool, CatchOption(catch=rule.catch), rule.years, "end")
    )


def last_advice_in(advice: pd.DataFrame | None) -> float | None:
    return None if advice is None or math.isnan(last := advice["last_advice"].iloc[0]) else float(last)


def as_catches(
    pool: Pool, options: list[CatchOption], years: int, settings: Advice, last_advice: float | None
) -> dict[str, CatchOption]:
    """By label. An option that follows a rule becomes the catches that the rule sets."""
    found = {}
    for option in options:
        if not option.rule:
            found[option.label] = option
            continue
        rule = AdviceBlock(settings.with_basis(option.rule))
        title = "lower rule" if option.rule == "lower" else title_of(rule.advice.basis)
        found[f"Yearly by the {title}"] = CatchOption(series=catches_under(rule, pool, last_advice, years))
    return found


def projection_table(
    pool: Pool, options: Mapping[str, CatchOption], years: int, biomass_at: TimeOfYear
) -> pd.DataFrame:
    rows = [
        row | {"option": label}
        for label, option in options.items()
        for row in option_rows(pool, option, years, biomass_at)
    ]
    return pd.DataFrame(rows).sort_values("year", kind="stable", ignore_index=True)


def option_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    options: list[CatchOption],
    years: int,
    table_years: list[int],
    biomass_at: TimeOfYear,
    advice: pd.DataFrame | None = None,
    ranking: pd.DataFrame | None = None,
    rule_settings: Advice | None = None,
) -> Tables:
    """`rule_settings` is the `advice` block, for the options that follow a rule."""
    pool = Pool.of(posteriors, members, ranking)
    labelled = as_catches(pool, options, years, rule_settings or Advice(), last_advice_in(advice))
    projections = projection_table(pool, labelled, years, biomass_at)
    tabled = projections["year"].isin([pool.stocks[0].advice_year + ahead - 1 for ahead in table_years])
    tables = {"projections": projections, "catch_options": projections[tabled].reset_index(drop=True)}
    if advice is None:
        return tables
    return tables | {
        "advice_options": one_year_table(pool, _beside_the_advice(labelled, advice, pool.rate), advice),
        "advice_outcomes": advice_outcomes(pool, advice),
        "risk_curve": risk_curve(pool, advice),
        "advised_course": advised_course(pool, advice, years),
    }
