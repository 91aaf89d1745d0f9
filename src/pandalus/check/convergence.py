"""Convergence statistics, traces and autocorrelations, chain by chain."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.check.parameters import main_parameters
from pandalus.fit.posterior import Posterior
from pandalus.mcmc import classic
from pandalus.mcmc.precision import autocovariance
from pandalus.tables import Record, Tables

LAGS = 50
TRACE_POINTS = 150


def _classic_tests(chains: NDArray) -> Record:
    """Each test runs on each chain. The table gives the worst chain, or how many passed."""
    factor, upper = classic.gelman_rubin(chains)
    stationarity = [classic.heidelberger_welch(chain) for chain in chains]
    lengths = [length for chain in chains if (length := classic.raftery_lewis(chain))]
    return {
        "gelman_rubin": factor,
        "gelman_rubin_upper": upper,
        "geweke_z": max(map(classic.geweke, chains), key=abs),
        "chains": len(chains),
        "stationary_chains": sum(one.stationary for one in stationarity),
        "half_width_chains": sum(one.precise for one in stationarity),
        "raftery_lewis_draws": max((length.needed for length in lengths), default=math.nan),
        "raftery_lewis_dependence": max((length.dependence for length in lengths), default=math.nan),
    }


def convergence_tables(posterior: Posterior) -> Tables:
    named = main_parameters(posterior)
    last_state = f"P[{posterior.data.last_year + 1}]"
    traced = [name for name in ("K", "MSY", last_state, "sigma_process") if name in named]
    kept = np.unique(np.linspace(0, posterior.shape[1] - 1, TRACE_POINTS, dtype=int))
    traces, correlations = [], []
    for name in traced:
        covariance = autocovariance(named[name])[:, : LAGS + 1].mean(axis=0)
        correlations += [(name, lag, value) for lag, value in enumerate(covariance / covariance[0])]
        traces += [
            (name, number, at + 1, chain[at]) for number, chain in enumerate(named[name], 1) for at in kept
        ]
    mixing, attempts = posterior.record["mixing"], posterior.record["attempts"]
    with np.errstate(all="ignore"):  # a stuck chain has no variance, and its statistics are left blank
        tests = [
            {"parameter": name} | mixing[name] | _classic_tests(chains) for name, chains in named.items()
        ]
    return {
        "convergence": pd.DataFrame(tests),
        "sampling": pd.DataFrame(
            {"attempt": number, **one, "sampler": one.get("sampler", "nuts")}
            for number, one in enumerate(attempts, 1)
        ),
        "traces": pd.DataFrame(traces, columns=["parameter", "chain", "draw", "value"]),
        "autocorrelation": pd.DataFrame(correlations, columns=["parameter", "lag", "value"]),
    }
