"""Judges the defaults on the world's and Europe's assessed stocks, and on simulated ones. It takes about 20 CPU minutes.

With --short the chains are short, and the gate is not asked.
"""

import sys
import time
from multiprocessing import Pool
from typing import Any

import numpy as np
import pandas as pd
from measure import rerun_on_one_thread
from panel import official_f_ratios
from world import OFFICIAL, PEERS, SERIES, SHORT, STOCKS, assessed, scores

from pandalus.advice.stock import Stock
from pandalus.fit.compiling import load_kernel
from pandalus.new_stock.taxa import plausible_fmsy
from pandalus.steps.step import POSTERIOR

RATIOS = ("b_ratio", "f_ratio")
FISHING = {
    "0.18 Fmsy": [0.18, 0.18], "0.3 Fmsy": [0.3, 0.3], "0.65 Fmsy": [0.65, 0.65], "Fmsy": [1, 1], "1.5 Fmsy": [1.5, 1.5],
    "Collapsing": [0.1, 1.3, 2.4, 2.4], "Recovering": [0.3, 1.9, 1.7, 0.4],
}  # fmt: skip
EACH = 10


def simulated(fishing: list[float], seed: list[int]) -> tuple[pd.DataFrame, list[float]]:
    """Thirty years of Schaefer's curve, with an r near 0.36. Half of the steady fisheries begin at their equilibrium."""
    rng = np.random.default_rng(seed)
    fmsy, f = (
        rng.lognormal(np.log(0.18), 0.4),
        np.interp(np.linspace(0, len(fishing) - 1, 30), range(len(fishing)), fishing),
    )
    b, f = [2 - f[0] if seed[-1] % 2 else 1.8], f * rng.lognormal(0, 0.1, 30)
    for taken in f[:-1]:
        b.append(max(b[-1] * (1 + fmsy * (2 - b[-1] - taken)), 0.01) * rng.lognormal(0, 0.1))
    table = pd.DataFrame(
        {"catch": 1000 * f * b, "index": b * rng.lognormal(0, 0.2, 30)}, index=range(1991, 2021)
    )
    return table, np.log([b[-1], f[-1]]).tolist()


def fitted(table: pd.DataFrame, species: str | None) -> dict[str, Any]:
    own = assessed(
        table, species, **SHORT if "--short" in sys.argv else {"convergence": {"on_failure": "warn"}}
    )
    started = time.process_time()
    stock, seconds = Stock(own.own(POSTERIOR)), time.process_time() - started
    last, advice = stock.past(stock.last_year), own.table("advice").query("chosen").iloc[0]
    draws = dict(zip(RATIOS, (last.start, stock.f_ratio(last)), strict=True))
    return {name: np.log(np.quantile(one, [0.05, 0.5, 0.95]) + 1e-9) for name, one in draws.items()} | {
        "passed": not stock.posterior.record["misses"],
        "seconds": seconds,
        "change": advice["catch"] / max(advice["last_catch"], 1e-9),
        "is_capped": advice["rule"] == "catch_cap",
        "is_too_slow": np.median(stock.fmsy) < plausible_fmsy(species)[0],
    }


def row(title: str, bounds: Any, truth: pd.DataFrame) -> None:
    cells = (
        scores(np.stack(bounds[name]), truth[name].to_numpy()) if name in truth else "| | |"
        for name in RATIOS
    )
    print("|", " | ".join([title, *cells]), "|")


def real_panel(title: str, found: pd.DataFrame, truth: pd.DataFrame) -> None:
    guess = {name: [OFFICIAL[name].quantile([0.05, 0.5, 0.95])] * len(truth) for name in RATIOS}
    row(f"{title}: one guess for all", guess, truth)
    row(f"{title}: the posterior", found, truth)
    official, change = np.exp(truth["f_ratio"]), found["change"].to_numpy()
    print(
        f"Over 1.7 Fmsy: the advice {np.mean(official * change > 1.7):.1%}, the last catch {np.mean(official > 1.7):.1%}."
    )
    print(f"Capped: {found['is_capped'].mean():.0%}. Fmsy questioned: {found['is_too_slow'].mean():.0%}.")
    if "b_ratio" in truth:
        is_low = np.exp(truth["b_ratio"]).to_numpy() < 0.5
        print(f"No catch for {np.sum(change[~is_low] == 0)} of {np.sum(~is_low)} above 0.5 Bmsy.")
        print(
            f"A rise for {np.sum(change[is_low] > 1)} of {is_low.sum()} under it, by at most {change[is_low].max():.1f} times."
        )


def main() -> None:
    european = pd.read_csv(PEERS / "stocks/series.csv").set_index("year").groupby("stock")
    species = pd.read_csv(PEERS / "stocks/stocks.csv", index_col="stock")["species"]
    official = official_f_ratios()
    made = [simulated(fishing, [at, n]) for at, fishing in enumerate(FISHING.values()) for n in range(EACH)]
    jobs = [(SERIES[name], STOCKS["species"][name]) for name in STOCKS.index]
    jobs += [(european.get_group(name), species[name]) for name in official.index]
    jobs += [(table, None) for table, _ in made]
    load_kernel()
    with Pool() as pool:
        every = pd.DataFrame(pool.starmap(fitted, jobs, 1))
    world, europe, known = np.split(np.arange(len(every)), np.cumsum([len(STOCKS), len(official)]))
    real_panel("The world", every.iloc[world], OFFICIAL)
    real_panel("Europe", every.iloc[europe], np.log(official).to_frame("f_ratio"))
    truth = pd.DataFrame([one for _, one in made], columns=RATIOS, index=known)
    row("Simulated", every.iloc[known], truth)
    print(f"Fmsy questioned: {every['is_too_slow'].iloc[known].mean():.0%}.")
    for name, rows in zip(FISHING, known.reshape(-1, EACH), strict=True):
        row(name, every.iloc[rows], truth.loc[rows])
    seconds = every["seconds"].iloc[: known[0]]
    print(f"{every['passed'].sum()} of {len(every)} met the gate.")
    print(f"A real stock's fit took {seconds.median():.1f} CPU s in the median.")
    print("The dearest took", *seconds.nlargest(8).round())


if __name__ == "__main__":
    rerun_on_one_thread()
    main()
