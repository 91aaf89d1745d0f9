"""The risks at any catch, and the stock's course if the advised one is kept."""

import numpy as np
import pandas as pd

from pandalus.advice.pool import Pool
from pandalus.config.advice_settings import CatchOption
from pandalus.mcmc.summary import LEVELS, describe
from pandalus.tables import Record

_STEPS = 32
RISKS = ("risk_below_blim", "risk_below_btrigger", "risk_above_fmsy", "risk_above_flim")


def round_steps(highest: float, fewest: int = 0) -> list[float]:
    power = 10.0 ** np.floor(np.log10(highest / _STEPS))
    step = power * next(size for size in (1, 2, 2.5, 5, 10) if size * power * _STEPS * 1.5 >= highest)
    return [float(f"{step * count:.6g}") for count in range(max(int(np.ceil(highest / step)) + 1, fewest))]


def _at_catch(pool: Pool, catch: float, horizon: int) -> Record:
    years = list(pool.project(CatchOption(catch=catch), horizon))
    events = [pool.events(same_year) for same_year in years]
    risks = {name: [pool.share([one[name] for one in year]) for year in events] for name in RISKS}
    return {
        "catch": catch,
        "b_ratio": pool.median([one.end for one in years[0]]),
        "mortality_ratio": pool.median(pool.mortality(years[0])),
        **{name: own[0] for name, own in risks.items()},
        **{f"worst_{name}": max(own) for name, own in risks.items()},
    }


def risk_curve(pool: Pool, advice: pd.DataFrame) -> pd.DataFrame:
    """In the advice year, and in the worst year of the constant catch's horizon."""
    advised, horizon = advice.loc[advice["chosen"], "catch"].item(), int(advice["years"].max())
    highest = max(1.3 * advice["catch"].max(), 2 * advised, 1.5 * advice["last_catch"].iloc[0], pool.msy / 2)
    catches = sorted({*round_steps(highest), advised})
    table = pd.DataFrame(_at_catch(pool, catch, horizon) for catch in catches)
    return table.assign(is_advice=table["catch"] == advised, year=pool.stocks[0].advice_year, horizon=horizon)


def advised_course(pool: Pool, advice: pd.DataFrame, years: int) -> pd.DataFrame:
    """Biomass is at the start of each year, as in the trajectories."""

    def row(quantity: str, year: int, draws: list[np.ndarray]) -> Record:
        found = describe(draws[0]) if len(draws) == 1 else pool.described(draws)
        return {"quantity": quantity, "year": year} | {name: found[name] for name in LEVELS}

    rows = [row("b_ratio", pool.stocks[0].advice_year, [stock.opening for stock in pool.stocks])]
    for same_year in pool.project(CatchOption(catch=advice.loc[advice["chosen"], "catch"].item()), years):
        year = same_year[0].year
        rows.append(row("b_ratio", year + 1, [one.end for one in same_year]))
        rows.append(row("mortality_ratio", year, pool.mortality(same_year)))
    return pd.DataFrame(rows).sort_values(["quantity", "year"], ignore_index=True)
