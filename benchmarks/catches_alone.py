"""Fits the world's stocks to their catches alone, with a depletion that is right, and with one that is wrong by half."""

import time
from multiprocessing import Pool
from typing import Any

import numpy as np
import pandas as pd
from defaults import RATIOS, row
from measure import rerun_on_one_thread
from world import OFFICIAL, SERIES, STOCKS

from pandalus.advice.stock import Stock
from pandalus.fit.compiling import load_kernel
from pandalus.library import results
from pandalus.library.given import results_for
from pandalus.steps.step import POSTERIOR

BMSY_OVER_K = 0.37
"""The official figures are over Bmsy. This is where the default curve puts that."""
CASES = {"Right": 1, "Half of the truth": 0.5, "Half as much again": 1.5}
_SHORT = {"sampling": {"draws": 1000, "tune": 400}, "convergence": {"attempts": 1, "on_failure": "warn"}}
"""For the wrong depletions, to save half an hour."""


def fitted(name: str, factor: float) -> dict[str, Any]:
    results.real_cores = lambda: 1
    table, believed = SERIES[name][["catch"]], min(factor * BMSY_OVER_K * STOCKS["official_b_ratio"][name], 1)
    priors = {"depletion": {SERIES[name].index.max(): {"median": believed, "log_sd": 0.25}}}
    settings = {"species": STOCKS["species"][name], "priors": priors, "convergence": {"on_failure": "warn"}}
    own, started = results_for(table, None, settings | ({} if factor == 1 else _SHORT)), time.process_time()
    stock, advice = Stock(own.own(POSTERIOR)), own.table("advice").query("chosen").iloc[0]
    last = stock.past(stock.last_year)
    draws = dict(zip(RATIOS, (last.start, stock.f_ratio(last)), strict=True))
    return {ratio: np.log(np.quantile(one, [0.05, 0.5, 0.95]) + 1e-9) for ratio, one in draws.items()} | {
        "passed": not stock.posterior.record["misses"],
        "seconds": time.process_time() - started,
        "change": advice["catch"] / max(advice["last_catch"], 1e-9),
        "at_ceiling": advice["rule"] == "catch_ceiling",
        "over_mean": advice["catch"] / table["catch"].tail(10).mean(),
    }


def main() -> None:
    row(
        "One guess for all",
        {name: [OFFICIAL[name].quantile([0.05, 0.5, 0.95])] * len(STOCKS) for name in RATIOS},
        OFFICIAL,
    )
    official = np.exp(OFFICIAL["f_ratio"]).to_numpy()
    print(
        f"Keeping the last catch: over 1.7 Fmsy for {np.mean(official > 1.7):.1%}, and {np.median(official):.2f} in the median."
    )
    load_kernel()
    with Pool() as pool:
        for title, factor in CASES.items():
            found = pd.DataFrame(pool.starmap(fitted, [(name, factor) for name in STOCKS.index], 1))
            row(title, found, OFFICIAL)
            implied = official * found["change"]
            print(
                f"Implied F: over 1.7 Fmsy for {np.mean(implied > 1.7):.1%}, and {implied.median():.2f} in the median. "
                f"At the ceiling: {found['at_ceiling'].mean():.0%}. Most over the mean catch: {found['over_mean'].max():.2f}.",
                f"{found['passed'].sum()} met the gate, in {found['seconds'].median():.1f} CPU s."
                * (factor == 1),
                flush=True,
            )


if __name__ == "__main__":
    rerun_on_one_thread()
    main()
