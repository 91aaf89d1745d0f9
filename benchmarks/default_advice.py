"""Chooses the default advice by closed loops. Every eighth of the world's stocks, as fitted at the defaults, is a truth.

Of the rules that close under 5% of years, it is the one with the most yield among those whose share of years below
Blim is within 5 points of the lowest.
"""

import time
from multiprocessing import Pool

import numpy as np
import pandas as pd
from measure import rerun_on_one_thread
from world import SERIES, STOCKS, assessed

from pandalus.assessments.evaluation import Loop, Schedule
from pandalus.config.evaluation_settings import Rule, Stress
from pandalus.fit.compiling import load_kernel
from pandalus.library import results
from pandalus.steps.step import POSTERIOR

RULES = {
    "The lower of the MSY rule and the risk limits": {"basis": "lower"},
    "The MSY rule": {"basis": "msy_rule"},
    "The same, rising by at most 20%": {"basis": "msy_rule", "change_limit": {"up": 0.2}},
    "The same at its 25% point": {"basis": "msy_rule", "percentile": 0.25},
    "The last catch, kept": {"catch": 0},
    "No catch": {"catch": 0},
}
YEARS, EVERY, REPLICATES = 12, 3, [1, 2]


def followed(name: str) -> pd.DataFrame:
    from pandalus.simulate.closed_loop.replicates import block_table

    results.real_cores, started = (lambda: 1), time.process_time()
    own = assessed(SERIES[name], STOCKS["species"][name], convergence={"on_failure": "warn"})
    posterior, seconds, blocks = own.own(POSTERIOR), time.process_time() - started, []
    for title, keys in RULES.items():
        keys = {"catch": posterior.data.catch[-1]} if "kept" in title else keys
        loop = Loop(
            stress=Stress(), schedules={"index": Schedule()}, member=own.assessment.member, years=YEARS, seed=1,
            rule=Rule(**keys, **{"every": EVERY} if "basis" in keys else {}), refit_draws=100,
        )  # fmt: skip
        seeded = loop.model_copy(update={"seed": STOCKS.index.get_loc(name)})
        blocks.append(
            block_table(posterior, own.table("advice"), seeded, REPLICATES, lambda _: None).assign(rule=title)
        )
    table = pd.concat(blocks).assign(stock=name, passed=not posterior.record["misses"], seconds=seconds)
    return table.assign(catch=table["catch"] / np.median(posterior["MSY"]), closed=table["advice"] == 0)


if __name__ == "__main__":
    rerun_on_one_thread()
    load_kernel()
    with Pool() as pool:
        every = pd.concat(pool.map(followed, STOCKS.index[4::8], 1))
    by_stock = (
        every.groupby(["rule", "stock"], sort=False)[["catch", "below_blim", "closed"]]
        .mean()
        .groupby("rule", sort=False)
    )
    print(pd.concat([by_stock.mean(), by_stock.sem().add_suffix("_se")], axis=1).round(3).to_string())
    fits = every.groupby("stock")[["passed", "seconds"]].first()
    print(
        f"{fits['passed'].sum()} of {len(fits)} met the gate, in a median of {fits['seconds'].median():.1f} CPU s."
    )
    print(f"The dearest took {fits['seconds'].max():.0f} s.")
