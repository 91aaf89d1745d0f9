"""Judges the default priors on genera that they have not seen, and measures the model's own error.

With --write, that error goes into the package. With --short the chains are short, and the gate is not asked.
"""

import sys
import time
from multiprocessing import Pool
from typing import Any

import numpy as np
import pandas as pd
from learn_priors import CREDIT, learn, rounded
from measure import rerun_on_one_thread
from panel import official_f_ratios
from world import FOLD, FOLDS, OFFICIAL, PEERS, SERIES, SHORT, STOCKS, assessed, huber, scores

from pandalus.advice import status_range
from pandalus.advice.stock import Stock
from pandalus.files import write_json
from pandalus.library import results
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


def fitted(table: pd.DataFrame, species: str | None, figures: dict[str, Any]) -> dict[str, Any]:
    results.real_cores = lambda: 1
    started = time.process_time()
    own = assessed(
        table, species, figures, **SHORT if "--short" in sys.argv else {"convergence": {"on_failure": "warn"}}
    )
    stock, seconds = Stock(own.own(POSTERIOR)), time.process_time() - started
    last, advice = stock.past(stock.last_year), own.table("advice").query("chosen")
    draws = dict(zip(RATIOS, (last.start, stock.f_ratio(last)), strict=True))
    return {name: np.log(np.quantile(one, [0.05, 0.5, 0.95]) + 1e-9) for name, one in draws.items()} | {
        "signs": status_range.signs(stock),
        "passed": not stock.posterior.record["misses"],
        "seconds": seconds,
        "change": advice["catch"].item() / max(advice["last_catch"].item(), 1e-9),
    }


def regression(found: pd.DataFrame, quantity: str) -> dict[str, Any]:
    signs, official = pd.DataFrame(found["signs"].tolist(), found.index), OFFICIAL.loc[found.index, quantity]
    held = signs.clip(signs.quantile(0.01), signs.quantile(0.99), axis=1)
    official = official - (signs - held)[quantity]
    slopes = huber(np.column_stack([np.ones(len(held)), held]), official.to_numpy())[1:]
    low, median, high = np.stack(found[quantity]).T
    extra = next(
        sd for sd in np.arange(0, 2, 0.01)
        if np.mean((official - median).between(-np.hypot(median - low, 1.645 * sd), np.hypot(high - median, 1.645 * sd))) >= 0.9
    )  # fmt: skip
    return {
        "quantity": quantity,
        "slopes": rounded(dict(zip(held, slopes, strict=True))),
        "range": {name: [round(held[name].min(), 3), round(held[name].max(), 3)] for name in held},
        "points": (official - held @ slopes).quantile([0.05, 0.5, 0.95]).round(3).tolist(),
        "extra_sd": round(float(extra), 2),
    }


def row(title: str, bounds: dict[str, Any], truth: pd.DataFrame) -> None:
    cells = (
        scores(np.stack(bounds[name]), truth[name].to_numpy()) if name in truth else "| | |"
        for name in RATIOS
    )
    print("|", " | ".join([title, *cells]), "|")


def main() -> None:
    figures, everything = [learn(STOCKS.index[fold != FOLD]) for fold in range(FOLDS)], learn(STOCKS.index)
    european = pd.read_csv(PEERS / "stocks/series.csv").set_index("year").groupby("stock")
    species, official = (
        pd.read_csv(PEERS / "stocks/stocks.csv", index_col="stock")["species"],
        official_f_ratios(),
    )
    made = [
        (name, *simulated(fishing, [at, n]))
        for at, (name, fishing) in enumerate(FISHING.items())
        for n in range(EACH)
    ]
    jobs = [(SERIES[name], STOCKS["species"][name], figures[FOLD[name]]) for name in STOCKS.index]
    jobs += [(european.get_group(name), species[name], everything) for name in official.index]
    jobs += [(table, None, everything) for _, table, _ in made]
    fitted(*jobs[-1])  # compiles
    with Pool() as pool:
        every = pd.DataFrame(pool.starmap(fitted, jobs, 1))
    world, europe, known = np.split(np.arange(len(every)), np.cumsum([len(STOCKS), len(official)]))
    found = every.iloc[world].set_axis(STOCKS.index)
    by_fold = {name: [regression(found[fold != FOLD], name) for fold in range(FOLDS)] for name in RATIOS}
    error = {name: regression(found, name) for name in RATIOS}
    guesses = {
        name: [OFFICIAL[name][fold != FOLD].quantile([0.05, 0.5, 0.95]) for fold in range(FOLDS)]
        for name in RATIOS
    }
    row("One guess for all", {name: [guesses[name][fold] for fold in FOLD] for name in RATIOS}, OFFICIAL)
    row("The posterior", found, OFFICIAL)
    ranges = {
        name: [
            status_range.regressed(signs, by_fold[name][fold])
            for signs, fold in zip(found["signs"], FOLD, strict=True)
        ]
        for name in RATIOS
    }
    row("The status range", ranges, OFFICIAL)
    is_sane = (OFFICIAL["b_ratio"] > np.log(0.001)).to_numpy()
    for title, own in (
        ("One guess", {name: [guesses[name][fold] for fold in FOLD] for name in RATIOS}),
        ("The range", ranges),
    ):
        row(
            f"{title}, without the stock at 0.000002 Bmsy",
            {name: np.array(own[name])[is_sane] for name in own},
            OFFICIAL[is_sane],
        )
    truth = np.log(official).to_frame("f_ratio")
    row(
        "Europe: one guess",
        {"f_ratio": [OFFICIAL["f_ratio"].quantile([0.05, 0.5, 0.95])] * len(truth)},
        truth,
    )
    row("Europe: the posterior", every.iloc[europe], truth)
    row(
        "Europe: the range",
        {"f_ratio": [status_range.regressed(one, error["f_ratio"]) for one in every.iloc[europe]["signs"]]},
        truth,
    )
    truth = pd.DataFrame([one[2] for one in made], columns=RATIOS, index=known)
    row("Simulated", every.iloc[known], truth)
    for name, rows in zip(FISHING, known.reshape(-1, EACH), strict=True):
        row(name, every.iloc[rows], truth.loc[rows])
    b, change = STOCKS["official_b_ratio"], found["change"]
    print(
        f"{every['passed'].sum()} of {len(every)} met the gate. The median fit took {found['seconds'].median():.1f} CPU s."
    )
    print(f"No catch for {(change[b > 0.5] == 0).sum()} of {(b > 0.5).sum()} above 0.5 Bmsy.")
    print(f"A cut for {(change[b < 0.3] < 1).sum()} of {(b < 0.3).sum()} under 0.3 Bmsy.")
    print(
        "The offsets of MSY and P0 should fall while the posterior's B/Bmsy is too high, or its F/Fmsy too low."
    )
    if "--write" in sys.argv:
        write_json(status_range.FIGURES, {"source": CREDIT} | error)


if __name__ == "__main__":
    rerun_on_one_thread()
    main()
