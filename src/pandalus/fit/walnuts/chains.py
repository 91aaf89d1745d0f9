"""Several chains: tuned together, and then lengthened as often as need be."""

import copy
import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.density import DENSITY
from pandalus.fit.walnuts import orbit
from pandalus.fit.walnuts.chain import run_chain
from pandalus.fit.walnuts.exchange import NO_EXCHANGE, Exchange

WHOLE_STEPS = 0.93
"""The share of steps that should need no halving."""
_BATCH = 20
_MANY_GRADIENTS = 150
_LEAN = 0.9
"""Towards the positions' covariance. At nutpie's 0.5, the long tail of low r is crossed more slowly."""


def _power(matrix: NDArray, power: float) -> NDArray:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * values**power @ vectors.T


def _covariance(positions: NDArray, gradients: NDArray, lean: float) -> NDArray:
    """A geometric mean of the positions' covariance and the gradients' inverse covariance."""
    prior = np.eye(positions.shape[1]) * positions.shape[1] / len(positions) / 10
    spread, stiffness = (np.cov(one.T) + prior for one in (positions, gradients))
    half, back = _power(stiffness, 0.5), _power(stiffness, -0.5)
    return back @ _power(half @ spread @ half, lean) @ back


def _root_of_metric(positions: NDArray, gradients: NDArray, lean: float) -> NDArray:
    try:
        with np.errstate(invalid="raise", divide="raise"):
            return np.linalg.cholesky(_covariance(positions, gradients, lean))
    except (FloatingPointError, np.linalg.LinAlgError):
        # The scales lie too far apart for eigenvalues. With each axis rescaled, the next window can do the rest.
        return np.diag(((positions.var(axis=0) + 1e-3) / (gradients.var(axis=0) + 1e-3)) ** 0.25)


class Chains:
    """Each chain has its own random stream, so the draws do not depend on `threads`."""

    def __init__(
        self,
        density_address: int,
        data: int,
        starts: Sequence[NDArray],
        seed: int,
        threads: int,
        whole_steps: float = WHOLE_STEPS,
    ) -> None:
        self._density, self._data, self._threads = DENSITY(density_address), data, threads
        self._positions = np.array(starts)
        self._rngs = np.random.default_rng(seed).spawn(len(starts))
        self._exchange, self._whole_steps = NO_EXCHANGE, whole_steps
        self.is_struggling = False
        """Whether the last draws of the tuning were far dearer than usual."""
        self._root, self._length = 0.1 * np.eye(len(starts[0])), 0.5

    def _run(self, transitions: int, thin: int = 1, with_gradients: bool = True) -> tuple[NDArray, NDArray]:
        chains, n = self._positions.shape
        statistics = np.zeros((chains, transitions), orbit.STATISTICS)
        kept = np.empty((chains, transitions // thin, 1 + with_gradients, n))

        def run(chain: int) -> None:
            target = orbit.Target(self._data, self._root, np.empty(n))
            own = self._positions[chain], self._rngs[chain], statistics[chain], kept[chain]
            run_chain(self._density, target, self._exchange, self._length, *own)

        with ThreadPoolExecutor(self._threads) as pool:
            list((pool.map if self._threads > 1 else map)(run, range(chains)))
        return kept, statistics

    def _settle(self, transitions: int) -> NDArray:
        """Tunes the step's length, and returns the positions and gradients that were seen."""
        seen = []
        for batch in range(1, math.ceil(transitions / _BATCH) + 1):
            kept, statistics = self._run(_BATCH)
            whole = np.mean(statistics["whole_steps"] / statistics["steps"])
            # On the log scale of the share that was halved, so that a high aim is reached as fast as a low one.
            self._length *= ((1.01 - self._whole_steps) / (1.01 - whole)) ** (0.25 / math.sqrt(batch))
            if statistics["diverging"].mean() > 0.5:
                self._length /= 30
            self.is_struggling = statistics["n_steps"].mean() > _MANY_GRADIENTS
            seen.append(kept.reshape(-1, *kept.shape[2:]))
        return np.concatenate(seen)

    def learn_from(self, seen: NDArray, lean: float = _LEAN) -> NDArray:
        """Fits the metric to these positions and gradients, and returns the positions."""
        positions, gradients = seen.reshape(-1, *seen.shape[-2:]).transpose(1, 0, 2)
        whitened = np.linalg.solve(self._root, positions.T).T
        self._root = self._root @ _root_of_metric(whitened, gradients, lean)
        return positions

    def carried_over(self, data: int, sources: NDArray, seed: int) -> "Chains":
        """On a target with more dimensions. Each takes after the old one that `sources` names, or is a standard normal at -1."""
        grown, is_copy = copy.copy(self), np.diff(sources, prepend=-1) == 0
        grown._data, grown._exchange = data, NO_EXCHANGE
        grown._rngs = np.random.default_rng(seed).spawn(len(self._rngs))
        grown._positions = np.ascontiguousarray(self._positions[:, sources] * (sources >= 0))
        root = self._root[sources] * (sources >= 0)[:, None]
        added = np.cumsum(is_copy & (sources >= 0)) * is_copy
        added = np.minimum.outer(added * (sources >= 0), added * (sources >= 0))
        if added.any():  # a new state lies as far from the last as that one did from the one before
            last = sources[added.diagonal().argmax()]
            added = added * ((self._root[last] - self._root[last - 1]) ** 2).sum()
        grown._root = np.linalg.cholesky(root @ root.T + added + np.diag(sources < 0))
        return grown

    def retune(self, exchange_for: Callable[[NDArray], Exchange]) -> None:
        """After `carried_over`."""
        self._exchange = exchange_for(self._settle(2 * _BATCH)[:, 0])

    def tune(
        self, transitions: int, exchange_for: Callable[[NDArray], Exchange] = lambda _: NO_EXCHANGE
    ) -> None:
        self._settle(transitions // 10)
        for share in (0.05, 0.1, 0.2, 0.4):
            # The chains may still be on their way in at first, and then their positions say little.
            seen = self._settle(math.ceil(share * transitions))
            self._exchange = exchange_for(self.learn_from(seen, _LEAN if share > 0.1 else 0.5))
        self._settle(math.ceil(0.15 * transitions))

    def sample(self, draws: int, thin: int) -> tuple[NDArray, NDArray]:
        """The positions that were kept, shaped (chain, draw, dimension), and the statistics of every transition."""
        kept, statistics = self._run(draws * thin, thin, with_gradients=False)
        return kept[:, :, 0], statistics

    def sample_to_learn(self, draws: int) -> tuple[NDArray, NDArray]:
        """The same, with each position's gradient beside it, for `learn_from`."""
        return self._run(draws)
