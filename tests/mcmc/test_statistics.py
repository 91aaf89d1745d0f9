"""Chain statistics against ArviZ, R's coda and closed forms."""

import shutil
import subprocess

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy.signal import lfilter

from pandalus.mcmc import classic
from pandalus.mcmc.precision import mixing, quantile_with_error, risk_with_error
from pandalus.mcmc.summary import LEVELS, describe


def autoregressive(rho, seed, shape=(4, 5000)):
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], np.random.default_rng(seed).standard_normal(shape))


CHAINS = {
    "independent": 10 + autoregressive(0, 1),
    "sticky and skewed": np.exp(autoregressive(0.9, 2)),
    "antithetic": 5 + autoregressive(-0.4, 3),
    "apart": 3 + autoregressive(0.5, 4) + np.array([[0], [0], [0], [1]]),
    "settling": 3 + autoregressive(0.3, 5) + 2 * np.exp(-np.arange(5000) / 400),
}
CODA = """
library(coda); x <- as.matrix(read.table(commandArgs(TRUE)[1])); one <- mcmc(x[, 1])
all <- mcmc.list(lapply(1:ncol(x), function(i) mcmc(x[, i])))
psrf <- gelman.diag(all, autoburnin = FALSE)$psrf
cat(format(c(psrf, geweke.diag(one)$z, heidel.diag(one), raftery.diag(one)$resmatrix), digits = 12))
"""


@pytest.mark.parametrize("name", CHAINS)
def test_mixing_equals_arviz(name):
    chains = CHAINS[name]
    tail = array_stats.ess(chains, method="tail", prob=(0.05, 0.95))
    assert mixing(chains)[1:] == pytest.approx(
        np.array([array_stats.ess(chains, method="bulk"), tail]), rel=2e-3
    )
    assert mixing(chains).r_hat == pytest.approx(array_stats.rhat(chains), abs=1e-6)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R with coda")
@pytest.mark.parametrize("name", CHAINS)
def test_classic_tests_equal_coda(name, tmp_path):
    chains = CHAINS[name]
    np.savetxt(tmp_path / "chains.txt", chains.T)
    printed = subprocess.run(
        ["Rscript", "-e", CODA, tmp_path / "chains.txt"], capture_output=True, text=True, check=True
    ).stdout
    factor, upper, z, stationary, start, p, precise, _, half_width, burn_in, needed, least, _ = np.genfromtxt(
        printed.split()
    )
    assert (*classic.gelman_rubin(chains), classic.geweke(chains[0])) == pytest.approx(
        (factor, upper, z), rel=1e-6
    )
    assert classic.raftery_lewis(chains[0]) == (burn_in, needed, least)
    ours = classic.heidelberger_welch(chains[0])
    assert (ours.stationary, ours.discarded + 1, ours.precise) == (stationary, start, precise)
    assert (ours.p_value, ours.half_width) == pytest.approx((p, half_width), rel=1e-3)


def test_monte_carlo_errors_match_the_spread_between_runs():
    runs = [autoregressive(0.8, seed) for seed in range(200)]
    for estimate in (
        lambda chains: risk_with_error(chains > 1.5),
        lambda chains: quantile_with_error(chains, 0.35),
    ):
        values, errors = np.array([estimate(chains) for chains in runs]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.15)


def test_the_summary_equals_numpy():
    chains = CHAINS["sticky and skewed"]
    assert list(describe(chains).values()) == pytest.approx(
        [chains.mean(), chains.std(ddof=1), *np.quantile(chains, list(LEVELS.values()))]
    )
