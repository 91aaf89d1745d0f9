"""The full posterior of the continuous model, by Metropolis-Hastings on the parameters and the states together.

The states are proposed from Laplace's approximation at the proposed parameters, and the true density decides. So the
draws are exact, and a poor approximation costs only speed.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, special

from pandalus.fit.continuous import states
from pandalus.fit.continuous.laplace import Mode
from pandalus.fit.continuous.problem import ContinuousProblem
from pandalus.fit.density import Density

_FREEDOM, _CENTRES, _LOCAL_SHARE, _WALKING = 5, 60, 0.7, 0.3
_KEPT = 0.7
"""The correlation of the states' scores from one proposal to the next."""


class Point(NamedTuple):
    theta: NDArray
    scores: NDArray
    states: NDArray
    log_weight: float


class Proposal:
    """A wide Student's t, mixed with narrower normals around some earlier draws."""

    def __init__(self, mean: NDArray, root: NDArray, centres: NDArray | None = None) -> None:
        self.mean, self.root, self._whiten = mean, root, np.linalg.inv(root).T
        offsets = (mean[None] if centres is None else centres) - mean
        self._centres = 0.75 * offsets @ self._whiten
        self._width = 1.0 if centres is None else 0.75

    @classmethod
    def after(cls, draws: NDArray, earlier: "Proposal") -> "Proposal":
        covariance = np.atleast_2d(np.cov(draws.T)) + 1e-3 * earlier.root @ earlier.root.T
        centres = draws[:: max(len(draws) // _CENTRES, 1)]
        return cls(draws.mean(axis=0), np.linalg.cholesky(covariance), centres)

    def draw(self, rng: np.random.Generator) -> NDArray:
        z = rng.standard_normal(len(self.mean))
        if rng.random() < _LOCAL_SHARE:
            return self.mean + self.root @ (self._centres[rng.integers(len(self._centres))] + self._width * z)
        return self.mean + self.root @ z * math.sqrt(_FREEDOM / rng.chisquare(_FREEDOM))

    def log_density(self, theta: NDArray) -> float:
        z, size = (theta - self.mean) @ self._whiten, len(theta)
        squares = ((self._centres - z) ** 2).sum(axis=1)
        local = np.exp(-squares / (2 * self._width**2)).mean() / self._width**size
        scale = special.poch(_FREEDOM / 2, size / 2) * (2 / _FREEDOM) ** (size / 2)
        wide = (1 + z @ z / _FREEDOM) ** (-(_FREEDOM + size) / 2)
        return math.log(_LOCAL_SHARE * local + (1 - _LOCAL_SHARE) * scale * wide)


def _added_variables(added: Density, size: int) -> tuple[NDArray, NDArray]:
    """The start of an extension's own variables, which follow the first `size`, and a first guess at their sds."""
    start = added.start(0)
    ahead = (
        added.density_and_gradient(start + 1e-4 * (np.arange(len(start)) == at))[1][at]
        for at in range(size, len(start))
    )
    curvatures = (added.density_and_gradient(start)[1][size:] - list(ahead)) / 1e-4
    return start[size:], np.where(curvatures > 0, curvatures, 1.0) ** -0.5


class MetropolisChains:
    """`added` is the density of an extension's terms. Its variables then end each `theta`."""

    def __init__(
        self,
        model: ContinuousProblem,
        mode: Mode,
        count: int,
        tune: int,
        rng: np.random.Generator,
        added: Density | None = None,
    ) -> None:
        self._model, self._mode, self._rng, self._band = model, mode, rng, model.new_band()
        self._added, centre, root = added, mode.theta, mode.root
        if added:
            start, sds = _added_variables(added, len(model.position(mode.theta, mode.states)))
            centre, root = np.append(centre, start), linalg.block_diag(root, np.diag(sds))
        self._proposal, self._ends = Proposal(centre, root), list[Point]()
        for _ in range(count):
            moves = (0.97**tried * root @ rng.standard_normal(len(centre)) for tried in range(200))
            tries = (self._point(centre + move, self._noise()) for move in moves)
            fallback = self._point(centre, self._noise())
            self._ends.append(next((one for one in tries if one.log_weight > -math.inf), fallback))
        for _ in range(8 if added else 3):  # the mode knows nothing of added terms
            draws = np.array([one.theta for chain in self.sample(tune // 2) for one in chain])
            self._proposal = Proposal.after(draws, self._proposal)

    def _noise(self) -> NDArray:
        return self._rng.standard_normal(len(self._mode.states))

    def position(self, theta: NDArray, u: NDArray) -> NDArray:
        """As the added terms take it."""
        own, added = np.split(theta, [len(self._mode.theta)])
        return np.append(self._model.position(own, u), added)

    def _point(self, theta: NDArray, scores: NDArray) -> Point:
        model, mode, refused = self._model, self._mode, Point(theta, scores, self._mode.states, -math.inf)
        if not model.is_within_reach(own := theta[: len(mode.theta)]):
            return refused
        if (total := model.log_prior(logs := model.logs(own), math.inf)) == -math.inf:
            return refused
        given, u = model.given(logs), mode.states_at(own)
        at_mode, half_log_determinant = states.settle(given, u, self._band)
        if at_mode == math.inf:
            return refused
        u += states.coloured(self._band, scores)
        total += model.exact_state_priors(logs, u)
        if self._added:
            total += self._added.density_and_gradient(self.position(theta, u))[0]
        total += scores @ scores / 2 - states.cost(given, u, self._band) - half_log_determinant
        return Point(theta, scores, u, total) if total > -math.inf else refused

    def _next(self, now: Point) -> Point:
        rng, proposal, size = self._rng, self._proposal, len(now.theta)
        if walks := rng.random() < _WALKING:
            theta = now.theta + proposal.root @ rng.standard_normal(size) * 2 / math.sqrt(size)
        else:
            theta = proposal.draw(rng)
        kept = 0.97 if walks else _KEPT
        then = self._point(theta, kept * now.scores + math.sqrt(1 - kept**2) * self._noise())
        odds = then.log_weight - now.log_weight
        if not walks:
            odds += proposal.log_density(now.theta) - proposal.log_density(theta)
        return then if math.log(rng.random()) < odds else now

    def sample(self, draws: int, thin: int = 1) -> list[list[Point]]:
        chains = []
        with np.errstate(all="ignore"):
            for at, now in enumerate(self._ends):
                chain = []
                for step in range(1, draws + 1):
                    now = self._next(now)
                    if not step % thin:
                        chain.append(now._replace(scores=now.scores[:0]))
                self._ends[at] = now
                chains.append(chain)
        return chains
