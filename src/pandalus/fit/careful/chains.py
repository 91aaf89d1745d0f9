"""Several chains: tuned together, and then lengthened as often as need be."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.careful import walnuts
from pandalus.fit.careful.chain import run_chain
from pandalus.fit.careful.exchange import NO_EXCHANGE, Exchange

WHOLE_STEPS = 0.8
"""The share of steps that should need no halving."""
_BATCH = 20


def _power(matrix: NDArray, power: float) -> NDArray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**power @ vectors.T


def _covariance(positions: NDArray, gradients: NDArray) -> NDArray:
    """The geometric mean of the positions' covariance and the gradients' inverse covariance, as nutpie takes it."""
    prior = np.eye(positions.shape[1]) * positions.shape[1] / len(positions) / 10
    spread, stiffness = (np.cov(one.T) + prior for one in (positions, gradients))
    half, back = _power(stiffness, 0.5), _power(stiffness, -0.5)
    return back @ _power(half @ spread @ half, 0.5) @ back


class Chains:
    """Each chain has its own random stream, so the draws do not depend on `threads`."""

    def __init__(
        self, density_address: int, data: int, starts: Sequence[NDArray], seed: int, threads: int
    ) -> None:
        self._density, self._data, self._threads = walnuts.DENSITY(density_address), data, threads
        self._positions = np.array(starts)
        self._rngs = np.random.default_rng(seed).spawn(len(starts))
        self._exchange = NO_EXCHANGE
        self._root, self._length = 0.1 * np.eye(len(starts[0])), 0.5

    def _run(self, transitions: int, thin: int = 1) -> tuple[NDArray, NDArray]:
        chains, n = self._positions.shape
        statistics = np.zeros((chains, transitions), walnuts.STATISTICS)
        kept = np.empty((chains, transitions // thin, 2, n))

        def run(chain: int) -> None:
            target = walnuts.Target(self._data, self._root, np.empty(n))
            position, rng = self._positions[chain], self._rngs[chain]
            run_chain(
                self._density,
                target,
                self._exchange,
                self._length,
                position,
                rng,
                statistics[chain],
                kept[chain],
            )

        with ThreadPoolExecutor(self._threads) as pool:
            list(pool.map(run, range(chains)))
        return kept, statistics

    def _settle(self, transitions: int) -> NDArray:
        """Tunes the step's length, and returns the positions and gradients that were seen."""
        seen = []
        for batch in range(1, math.ceil(transitions / _BATCH) + 1):
            kept, statistics = self._run(_BATCH)
            whole = np.mean(statistics["whole_steps"] / statistics["steps"])
            self._length *= math.exp(1.5 * (whole - WHOLE_STEPS) / math.sqrt(batch))
            seen.append(kept.reshape(-1, *kept.shape[2:]))
        return np.concatenate(seen)

    def tune(
        self, transitions: int, exchange_for: Callable[[NDArray], Exchange] = lambda _: NO_EXCHANGE
    ) -> None:
        self._settle(transitions // 10)
        for share in (0.05, 0.1, 0.2, 0.4):
            positions, gradients = self._settle(math.ceil(share * transitions)).transpose(1, 0, 2)
            whitened = np.linalg.solve(self._root, positions.T).T
            self._root = self._root @ np.linalg.cholesky(_covariance(whitened, gradients))
            self._exchange = exchange_for(positions)
        self._settle(math.ceil(0.15 * transitions))

    def sample(self, draws: int, thin: int) -> tuple[NDArray, NDArray]:
        """The positions that were kept, shaped (chain, draw, dimension), and the statistics of every transition."""
        kept, statistics = self._run(draws * thin, thin)
        return kept[:, :, 0], statistics
