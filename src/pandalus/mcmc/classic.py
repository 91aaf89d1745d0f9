"""The convergence tests that the assessment papers use, as R's coda defines them."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pandalus.mcmc.precision import autocovariance


class HeidelbergerWelch(NamedTuple):
    stationary: bool
    discarded: int
    p_value: float
    half_width: float
    precise: bool


class RafteryLewis(NamedTuple):
    burn_in: int
    needed: int
    independent: int

    @property
    def dependence(self) -> float:
        return self.needed / self.independent


def spectrum_at_zero(chain: NDArray) -> float:
    """From a Yule-Walker autoregression whose order AIC chooses."""
    count = len(chain)
    covariance = autocovariance(chain)
    if np.ptp(chain) == 0:
        return 0.0
    variance, weights = covariance[0], np.zeros(0)
    best = (count * math.log(variance), variance, weights)
    for order in range(1, min(count - 2, int(10 * math.log10(count))) + 1):
        partial = (covariance[order] - weights @ covariance[order - 1 : 0 : -1]) / variance
        weights = np.append(weights - partial * weights[::-1], partial)
        variance *= 1 - partial**2
        if (aic := count * math.log(variance) + 2 * order) < best[0]:
            best = (aic, variance, weights)
    _, variance, weights = best
    return float(variance * count / (count - len(weights) - 1) / (1 - weights.sum()) ** 2)


def gelman_rubin(chains: NDArray) -> tuple[float, float]:
    """Brooks and Gelman's corrected scale reduction factor, and its upper 97.5% limit."""
    m, n = chains.shape
    means, variances = chains.mean(axis=1), chains.var(axis=1, ddof=1)
    within, between = variances.mean(), n * means.var(ddof=1)
    within_variance = variances.var(ddof=1) / m
    cross = np.cov(variances, (means - means.mean()) ** 2)[0, 1] * n / m
    inflation = 1 + 1 / m
    pooled = ((n - 1) * within + inflation * between) / n
    pooled_variance = (
        (n - 1) ** 2 * within_variance
        + inflation**2 * 2 * between**2 / (m - 1)
        + 2 * (n - 1) * inflation * cross
    ) / n**2
    freedom = 2 * pooled**2 / pooled_variance
    correction = (freedom + 3) / (freedom + 1)
    random_part = inflation * between / (n * within)
    f_quantile = special.fdtri(m - 1, 2 * within**2 / within_variance, 0.975)
    point, upper = (math.sqrt(correction * ((n - 1) / n + f * random_part)) for f in (1, f_quantile))
    return point, upper


def geweke(chain: NDArray) -> float:
    """The z score of the first tenth's mean against the last half's."""
    span = len(chain) - 1
    early, late = chain[: math.ceil(1 + 0.1 * span)], chain[math.floor(len(chain) - 0.5 * span) - 1 :]
    error = math.sqrt(sum(spectrum_at_zero(part) / len(part) for part in (early, late)))
    return float((early.mean() - late.mean()) / error) if error else math.nan


def _cramer_von_mises_cdf(statistic: float) -> float:
    # The series needs more terms the larger the statistic, and beyond this the answer is 1 anyway.
    if statistic > 5:
        return 1.0
    k = np.arange(20)
    u = (4 * k + 1) ** 2 / (16 * statistic)
    weights = np.exp(special.gammaln(k + 0.5) - special.gammaln(k + 1)) * np.sqrt(4 * k + 1)
    return float((weights * np.exp(-u) * special.kv(0.25, u)).sum() / math.sqrt(math.pi**3 * statistic))


def heidelberger_welch(chain: NDArray, accuracy: float = 0.1, level: float = 0.05) -> HeidelbergerWelch:
    """Drops a tenth at a time, up to half, until the rest passes as stationary."""
    count = len(chain)
    spectrum = spectrum_at_zero(chain[math.ceil(count / 2) - 1 :])
    p_value = 0.0
    for tenths in range(5 if spectrum else 0):
        discarded = math.ceil(tenths * count / 10)
        kept = chain[discarded:]
        bridge = np.cumsum(kept - kept.mean())
        p_value = 1 - _cramer_von_mises_cdf(float(bridge @ bridge) / (len(kept) ** 2 * spectrum))
        if p_value > level:
            half_width = 1.96 * math.sqrt(spectrum_at_zero(kept) / len(kept))
            is_precise = half_width <= accuracy * abs(kept.mean())
            return HeidelbergerWelch(True, discarded, p_value, half_width, is_precise)
    return HeidelbergerWelch(False, count // 2, p_value, math.nan, False)


def _is_first_order(below: NDArray) -> bool:
    """Whether BIC prefers a first-order Markov chain to a second-order one."""
    counts = np.bincount(4 * below[:-2] + 2 * below[1:-1] + below[2:], minlength=8).reshape(2, 2, 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        expected = (
            counts.sum(2, keepdims=True) * counts.sum(0, keepdims=True) / counts.sum((0, 2), keepdims=True)
        )
        g_squared = 2 * np.nansum(counts * np.log(counts / expected))
    return bool(g_squared < 2 * math.log(len(below) - 2))


def raftery_lewis(chain: NDArray, quantile: float = 0.025, accuracy: float = 0.005) -> RafteryLewis | None:
    """The run that gives `quantile` to `accuracy` with 95% probability; None if the chain cannot tell."""
    z = float(special.ndtri(0.975))
    independent = math.ceil(quantile * (1 - quantile) * z**2 / accuracy**2)
    if len(chain) < independent:
        return None
    indicator = (chain <= np.quantile(chain, quantile)).astype(int)
    thin = next((k for k in range(1, len(chain) // 10) if _is_first_order(indicator[::k])), 1)
    below = indicator[::thin]
    moves = np.bincount(2 * below[:-1] + below[1:], minlength=4)
    if not (moves[1] and moves[2]):
        return None
    enter, leave = moves[1] / (moves[0] + moves[1]), moves[2] / (moves[2] + moves[3])
    memory = max(abs(1 - enter - leave), 1e-300)
    burn_in = math.ceil(math.log(0.001 * (enter + leave) / max(enter, leave)) / math.log(memory)) * thin
    kept = math.ceil((2 - enter - leave) * enter * leave * z**2 / ((enter + leave) ** 3 * accuracy**2)) * thin
    return RafteryLewis(burn_in, burn_in + kept, independent)
