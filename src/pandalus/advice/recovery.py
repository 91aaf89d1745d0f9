"""When a stock may be above each reference point, and the largest catch that rebuilds it in time."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from pandalus.advice.options import as_catches, last_advice_in
from pandalus.advice.pool import Pool
from pandalus.advice.risk_limits import largest_catch
from pandalus.advice.stock import Year
from pandalus.config.advice_settings import Advice, CatchOption, EnsembleMember, Rebuilding
from pandalus.fit.posterior import Posterior
from pandalus.tables import Record, Tables

POINTS = ("blim", "btrigger", "bmsy")
LONGEST = 50
"""The most years ahead in which a year of rebuilding is looked for."""
_MOST_DRAWS = 16_000


def _above(pool: Pool, years: Sequence[Year], point: str) -> float:
    return pool.share(pool.each(lambda stock, year: year.end >= getattr(stock, point, 1), years))


def _course(pool: Pool, option: CatchOption, years: int) -> list[Record]:
    rows = list[Record]()
    for own in pool.project(option, years):
        chances = {f"above_{point}": _above(pool, own, point) for point in POINTS}
        rows.append({"year": own[0].year, "catch": own[0].catch, **chances})
    return rows


def _years_reached(
    course: list[Record], further: Pool, option: CatchOption, chance: float
) -> dict[str, float]:
    table = pd.DataFrame(course)
    reached = {point: table["year"].where(table[f"above_{point}"] >= chance).min() for point in POINTS}
    for own in further.project(option, LONGEST):
        if not (waiting := [point for point, year in reached.items() if math.isnan(year)]):
            break
        if own[0].year > table["year"].max():
            reached |= {point: own[0].year for point in waiting if _above(further, own, point) >= chance}
    return reached


def recovery_tables(
    posteriors: Mapping[str, Posterior],
    members: dict[str, EnsembleMember],
    options: list[CatchOption],
    years: int,
    rebuild: Rebuilding,
    rule_settings: Advice,
    advice: pd.DataFrame,
    ranking: pd.DataFrame | None = None,
) -> Tables:
    """Biomass is at the year's end. Past the projected years an option's last catch goes on."""
    pool = Pool.of(posteriors, members, ranking)
    further = Pool.of({run: posteriors[run].thinned(_MOST_DRAWS) for run in members}, members, ranking)
    first, advised = pool.stocks[0].advice_year, advice[advice["chosen"]]["catch"].item()
    labelled = {"No catch": CatchOption(catch=0)}
    if advised:
        labelled["Advice"] = CatchOption(catch=advised)
    others = [one for one in options if one.catch != 0]
    labelled |= as_catches(pool, others, years, rule_settings, last_advice_in(advice))
    courses, reached = list[Record](), list[Record]()
    for label, stated in labelled.items():
        option = pool.as_catches(stated, years)
        course = _course(pool, option, years)
        courses += ({"option": label} | row for row in course)
        when = _years_reached(course, further, option, rebuild.chance)
        reached.append({"option": label, "catch": course[0]["catch"], **when, "chance": rebuild.chance})
    by_year = max(rebuild.by_year or first + years - 1, first)

    def is_too_much(catch: float) -> bool:
        *_, last = pool.project(CatchOption(catch=catch), by_year - first + 1)
        return _above(pool, last, rebuild.to) < rebuild.chance

    catch, beyond = largest_catch(pool, is_too_much)
    goal = {"point": rebuild.to, "year": by_year, "chance": rebuild.chance}
    return {
        "recovery": pd.DataFrame(courses),
        "recovery_years": pd.DataFrame(reached).astype(dict.fromkeys(POINTS, "Int64")),
        "rebuilding_catch": pd.DataFrame([goal | {"catch": catch if beyond else math.nan}]),
    }
