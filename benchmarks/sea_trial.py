"""Follows each way to advise on the stocks of `sea.py`, in closed loop. It takes about 40 CPU minutes.

    PEER_DATA=/path/to/peers python benchmarks/sea_trial.py [WORD...]     # only the ways whose titles hold a word

SPiCT is run if R has it. A third of the life histories had no part in choosing the defaults.
"""

import math
import subprocess
import sys
from collections.abc import Callable
from functools import cache, partial
from itertools import product
from multiprocessing import Pool as Processes
from pathlib import Path
from typing import Any

import pandas as pd
from measure import rerun_on_one_thread
from sea import HISTORIES, Sea, Species
from world import PEERS, assessed

from pandalus.advice.pool import Pool
from pandalus.advice.rules import advised_catch
from pandalus.advice.stock import Stock
from pandalus.fit.compiling import load_kernel
from pandalus.steps.step import POSTERIOR

PUBLISHED = pd.read_csv(PEERS / "life_histories/stocks.csv", index_col="stock").sort_values(
    "k", kind="stable"
)
SPECIES = {name: Species(*row[["linf", "k", "t0", "a", "b", "a50"]]) for name, row in PUBLISHED.iterrows()}
KEPT_OUT = PUBLISHED.index[1::3]
INDEX_YEARS = (40, 25)
ADVICES, EVERY, SCORED = 5, 3, 9
_SHORT = {"sampling": {"draws": 150, "tune": 200}, "convergence": {"attempts": 1, "on_failure": "warn"}}
Way = Callable[[Sea], float]


def last_catch(sea: Sea) -> float:
    return sea.record["catch"].iloc[-1]


def ours(sea: Sea, knows_growth: bool = False, priors: dict[str, None] | None = None, **advice: Any) -> float:
    growth = {"Fmsy": {"growth_k": sea.species.k}} if knows_growth else {}
    own = assessed(sea.record, None, priors=growth | (priors or {}), advice=advice, **_SHORT)
    return advised_catch(Pool([Stock(own.own(POSTERIOR))], [1.0]), own.assessment.config.advice, None)


def by_rb(sea: Sea) -> float:
    trigger = 1.4 * sea.record["index"].iloc[: max(INDEX_YEARS)].min()
    advice = {"basis": "rb", "last_advice": last_catch(sea), "empirical": {"trigger": trigger}}
    return assessed(sea.record, None, advice=advice).table("advice")["catch"].item()


@cache
def _spict() -> subprocess.Popen[str]:
    script = Path(__file__).with_name("spict_advice.R")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(["Rscript", script], text=True, **pipes)


def by_spict(sea: Sea) -> float:
    """NaN where it fails, or aborts R."""
    print(
        *sea.record["catch"],
        *sea.record["index"].astype(object).fillna("NA"),
        file=_spict().stdin,
        flush=True,
    )
    for line in _spict().stdout:
        if line.startswith("advice "):
            return float(line.split()[1].replace("NA", "nan"))
    _spict.cache_clear()
    return math.nan


WAYS: dict[str, Way] = {
    "Perfect knowledge": lambda sea: sea.species.catch(sea.numbers, sea.species.fmsy),
    "The last catch, kept": last_catch,
    "ICES's rb rule": by_rb,
    "Ours at the defaults": ours,
    "Ours, given the growth": partial(ours, knows_growth=True),
    "The same, with no cap and no prior on the mean B/Bmsy": partial(
        ours, knows_growth=True, priors={"mean_b_ratio": None}, catch_cap=None
    ),
    "SPiCT under ICES's rule": by_spict,
}


def followed(way: str, name: str, history: str, index_years: int) -> dict[str, Any]:
    """A way that gives no advice keeps the last catch."""
    seed = [2027, PUBLISHED.index.get_loc(name), list(HISTORIES).index(history), index_years]
    sea, failures = Sea(SPECIES[name], history, seed, index_years), 0
    for _ in range(ADVICES):
        if not math.isfinite(catch := WAYS[way](sea)):
            catch, failures = last_catch(sea), failures + 1
        for _ in range(EVERY):
            sea.take(catch)
    scored = sea.record.iloc[-SCORED:]
    return {
        "stock": name,
        "history": history,
        "catch_over_msy": scored["catch"].mean() / sea.species.msy,
        "under_blim": (scored["b_ratio"] < 0.3).mean(),
        "failed": failures / ADVICES,
    }


def main(words: list[str]) -> None:
    off = pd.Series({name: one.msy for name, one in SPECIES.items()}) / PUBLISHED["msy"] - 1
    print(
        f"MSY is within 10% of the published for {(off.abs() < 0.1).sum()} of {len(off)}, and at most {off.abs().max():.0%} off."
    )
    has_spict = not subprocess.run("Rscript -e 'library(spict)'", shell=True, capture_output=True).returncode
    load_kernel()
    for way in WAYS:
        if (words and not any(word in way for word in words)) or ("SPiCT" in way and not has_spict):
            continue
        with Processes() as processes:
            runs = pd.DataFrame(
                processes.starmap(followed, product([way], SPECIES, HISTORIES, INDEX_YEARS), 1)
            )
        scores, is_out = runs.select_dtypes("number"), runs["stock"].isin(KEPT_OUT)
        table = {"all": scores.mean(), "its error": scores.sem(), "kept out": scores[is_out].mean()}
        table |= {history: own.mean() for history, own in scores.groupby(runs["history"])}
        print(f"\n{way}\n{pd.DataFrame(table).round(3).to_string()}", flush=True)


if __name__ == "__main__":
    rerun_on_one_thread()
    main(sys.argv[1:])
