"""Do the intervals of the model in steps hold the truth? On simulated stocks with quarterly catches, under both estimators.

python benchmarks/seasonal.py STOCKS YEARS [ENGINE]
"""

import sys
import time

import numpy as np
import pandas as pd

import pandalus

SEASONS = np.array([0.5, 0.7, 1.6, 1.2])
LOG_SDS = {"K": (1000, 0.5), "r": (0.5, 0.3), "B0_over_K": (0.7, 0.2)}
SDS = {"process_precision": 0.1, "f_precision": 0.15, "catch_precision": 0.1, "precision": 0.2}


def simulate(years: int, rng: np.random.Generator) -> tuple[pd.DataFrame, dict[str, float]]:
    """Drawn from the priors that the fit is given, but for the first F and the seasons, on which it has none."""
    k, r, first = (median * rng.lognormal(0, sd) for median, sd in LOG_SDS.values())
    process, walk, catch_sd, index_sd = (one * rng.lognormal(0, 0.3) for one in SDS.values())
    biomass, f, rows, fished = first * k, 0.2 * rng.lognormal(0, 0.5), [], []
    for step in range(4 * years):
        fished.append(f * SEASONS[step % 4])
        index = 0.01 * biomass * rng.lognormal(0, index_sd) if step % 4 == 2 else np.nan
        rows.append(
            (2000 + step // 4, step % 4 + 1, fished[-1] * biomass / 4 * rng.lognormal(0, catch_sd), index)
        )
        biomass *= rng.lognormal((r * (1 - biomass / k) - fished[-1] - process**2 / 2) / 4, process / 2)
        f *= rng.lognormal(0, walk / 2)
    truth = {"B/Bmsy": 2 * biomass / k, "F/Fmsy": 2 * np.mean(fished[-4:]) / r, "MSY": r * k / 4}
    return pd.DataFrame(rows, columns=["year", "quarter", "catch", "survey"]), truth


def judged(table: pd.DataFrame, truth: dict[str, float], engine: str) -> dict[str, float]:
    errors = {name: {"of_sd": {"median": sd, "log_sd": 0.3}} for name, sd in SDS.items()}
    indices, began = {"survey": {"precision": errors.pop("precision")}}, time.process_time()
    posterior = pandalus.assess(
        table,
        units={"catch": "t"},
        priors={name: {"median": median, "log_sd": sd} for name, (median, sd) in LOG_SDS.items()}
        | errors
        | {"m": 2},
        indices=indices,
        sampling={"engine": engine, "draws": 500},
        convergence={"ess": 400, "tail_ess": 200, "r_hat": 1.02, "attempts": 1, "on_failure": "warn"},
    ).posterior
    draws = (posterior["P"][..., -1], posterior["F"][..., -1] / posterior["Fmsy"], posterior["MSY"])
    found = {"converged": float(not posterior.record["misses"]), "seconds": time.process_time() - began}
    for (name, true), own in zip(truth.items(), draws, strict=True):
        low, median, high = np.quantile(own, [0.05, 0.5, 0.95])
        found |= {f"{name} held": float(low < true < high), f"{name} log ratio": np.log(median / true)}
    return found


if __name__ == "__main__":
    stocks = [simulate(int(sys.argv[2]), np.random.default_rng([1, at])) for at in range(int(sys.argv[1]))]
    for engine in sys.argv[3:] or ("laplace", "kernel"):
        print(
            engine, pd.DataFrame(judged(*one, engine) for one in stocks).mean().round(3).to_dict(), flush=True
        )
