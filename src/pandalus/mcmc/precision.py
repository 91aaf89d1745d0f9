"""Rank-normalised R-hat and effective sample sizes (Vehtari et al. 2021), and Monte Carlo errors.

Every fit needs these for its gate, and importing ArviZ takes longer than a retrospective fit does.
The tests hold them equal to ArviZ's.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

BATCHES_PER_CHAIN = 25
_FEW_LAGS = 64


class Mixing(NamedTuple):
    r_hat: float
    ess_bulk: float
    ess_tail: float


def _split(chains: NDArray) -> NDArray:
    half = chains.shape[1] // 2
    return np.concatenate([chains[:, :half], chains[:, -half:]])


@lru_cache(maxsize=4)
def _normal_scores(count: int) -> NDArray:
    """The score of each rank from 1 to `count` in half steps, as ties give."""
    levels = (np.arange(2, count + 2) / 2 - 0.375) / (count + 0.25)
    lower = np.array(list(map(NormalDist().inv_cdf, levels.tolist())))
    return np.concatenate([lower, -lower[-2::-1]])


def _rank_normalised(chains: NDArray) -> NDArray:
    flat = chains.ravel()
    order = np.argsort(flat)
    edges = np.flatnonzero(np.diff(flat[order], prepend=-np.inf, append=np.inf))
    scores = np.empty(flat.size)
    scores[order] = np.repeat(_normal_scores(flat.size)[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return scores.reshape(chains.shape)


def autocovariance(chains: NDArray, averaged: bool = False) -> NDArray:
    count = chains.shape[-1]
    size = min(base << int(np.ceil(np.log2(max(2 * count / base, 1)))) for base in (1, 3, 5))
    spectrum = np.fft.rfft(chains - chains.mean(axis=-1, keepdims=True), size)
    power = spectrum.real**2 + spectrum.imag**2
    return np.fft.irfft(power.mean(axis=0) if averaged else power, size)[..., :count] / count


def _r_hat(chains: NDArray) -> float:
    count = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean()
    return (
        float(np.sqrt((count - 1) / count + chains.mean(axis=1).var(ddof=1) / within)) if within else np.inf
    )


def _early_autocovariance(chains: NDArray) -> Iterator[float]:
    """Chains that mix well need so few lags that sums beat the FFT."""
    centred = chains - chains.mean(axis=1, keepdims=True)
    padded = np.concatenate([centred, np.zeros((len(chains), _FEW_LAGS))], axis=1).ravel()
    return (float(padded[lag:] @ padded[: padded.size - lag]) / chains.size for lag in range(_FEW_LAGS))


def _ess(chains: NDArray) -> float:
    """By Geyer's initial monotone sequence."""
    count = chains.shape[1]
    if np.ptp(chains) == 0:
        return float(chains.size)
    between = chains.mean(axis=1).var(ddof=1)

    def correlations(covariance: NDArray) -> tuple[NDArray, NDArray]:
        rho = 1 - (covariance[0] * count / (count - 1) - covariance) / (covariance[0] + between)
        rho[0] = 1
        return rho, rho[: min(len(rho), count - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)

    lags, early = _early_autocovariance(chains), list[float]()
    while count > 2 * _FEW_LAGS > 2 * len(early):
        early += islice(lags, _FEW_LAGS // 4)
        if ((found := correlations(np.array(early)))[1] <= 0).any():
            break
    else:
        found = correlations(autocovariance(chains, averaged=True))
    rho, pairs = found
    end = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
    time = -1 + 2 * np.minimum.accumulate(pairs[:end]).sum() + max(rho[2 * end], 0)
    return float(chains.size / max(time, 1 / np.log10(chains.size)))


def mixing(chains: NDArray) -> Mixing:
    halves, (low, high) = _split(chains), np.quantile(np.sort(chains, axis=None), [0.05, 0.95])
    scores = _rank_normalised(halves)
    folded = _rank_normalised(np.abs(halves - np.median(np.sort(halves, axis=None))))
    tails = [_ess((halves <= edge).astype(float)) for edge in (low, high)]
    return Mixing(max(_r_hat(scores), _r_hat(folded)), _ess(scores), min(tails))


def mean_error(chains: NDArray) -> float:
    """The Monte Carlo standard error of the mean, from the means of long batches."""
    length = chains.shape[1] // BATCHES_PER_CHAIN
    batches = chains[:, : length * BATCHES_PER_CHAIN].reshape(-1, length).mean(axis=1)
    return float(batches.std(ddof=1) / np.sqrt(len(batches)))


def risk_with_error(events: NDArray) -> tuple[float, float]:
    """A risk that no draw shows is still only known to one draw, so its error is never zero."""
    return np.count_nonzero(events) / events.size, max(mean_error(events), 1 / events.size)


def quantile_with_error(chains: NDArray, level: float = 0.5) -> tuple[float, float]:
    ordered = np.sort(chains, axis=None)

    def at(share: float) -> float:
        position = min(max(share, 0), 1) * (ordered.size - 1)
        below = int(position)
        above = min(below + 1, ordered.size - 1)
        return float(ordered[below] + (position - below) * (ordered[above] - ordered[below]))

    spread = mean_error(chains <= at(level))
    return at(level), (at(level + spread) - at(level - spread)) / 2
