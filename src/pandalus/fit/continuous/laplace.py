"""The mode with the states integrated out, and the normal distribution around it. This is SPiCT's estimator."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from pandalus.fit.continuous.problem import ContinuousProblem

_FIRST_STARTS, _MOST_STARTS, _SAME_COST = 3, 10, 0.05
_SMALL, _WIDER, _FLATTEST = 1e-5, 2e-3, 1e-2
_FAILED = 1e10


@dataclass(frozen=True)
class Mode:
    theta: NDArray
    states: NDArray
    band: NDArray
    """The Cholesky factor of the states' precision there."""
    root: NDArray
    """Of the parameters' covariance."""
    slopes: NDArray
    """How the states' mode follows each parameter."""
    starts: tuple[int, int]
    """How many reached this mode, and how many were tried."""
    misses: list[str]

    def states_at(self, theta: NDArray) -> NDArray:
        """Roughly their mode there."""
        return self.states + np.clip((theta - self.theta) @ self.slopes, -8, 8)


def descend(
    model: ContinuousProblem, theta: NDArray, u: NDArray, held: int | None = None
) -> tuple[float, NDArray]:
    """From `theta` to the nearest mode, whose states end in `u`. The parameter at `held` stays."""
    band, moves = model.new_band(), np.eye(len(theta))[np.arange(len(theta)) != held]

    def cost_and_gradient(offset: NDArray) -> tuple[float, NDArray]:
        at = theta + offset @ moves
        if (now := model.marginal_cost(at, u, band)) == math.inf:
            return _FAILED, np.zeros(len(offset))
        beside = np.array([model.marginal_cost(at + _SMALL * move, u.copy(), band) for move in moves])
        return now, np.nan_to_num((beside - now) / _SMALL, posinf=0)

    options = {"ftol": 1e-9, "maxcor": 30, "maxiter": 300}
    start = np.zeros(len(moves))
    found = optimize.minimize(cost_and_gradient, start, jac=True, method="L-BFGS-B", options=options)
    best = theta + found.x @ moves
    return model.marginal_cost(best, u, band), best


def _from_several_starts(
    model: ContinuousProblem, rng: np.random.Generator
) -> tuple[NDArray, NDArray, tuple[int, int]]:
    """They are compared on a coarser grid, where each costs a tenth as much."""
    coarse = replace(model, steps=min(model.steps, math.lcm(model.seasons, 4)))
    found, reached = list[tuple[float, NDArray, NDArray]](), 0
    while len(found) < _FIRST_STARTS or (reached < 2 and len(found) < _MOST_STARTS):
        theta, u = coarse.start(rng if found else None)
        found.append((*descend(coarse, theta, u), u))
        lowest, theta, u = min(found, key=lambda one: one[0])
        reached = sum(one[0] < lowest + _SAME_COST for one in found)
    if coarse.steps != model.steps:
        times = np.arange(model.n_steps + 1) * coarse.steps / model.steps
        known = np.arange(coarse.n_steps + 1)
        u = np.column_stack([np.interp(times, known, own) for own in u.reshape(-1, 2).T]).ravel()
        theta = descend(model, theta, u)[1]
    return theta, u, (reached, len(found))


def _curvature(model: ContinuousProblem, theta: NDArray, u: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The gradient, the Hessian, and the slopes of the states."""
    band, moves, size = model.new_band(), _WIDER * np.eye(len(theta)), len(theta)
    now, ahead, behind = model.marginal_cost(theta, u, band), np.tile(u, (size, 1)), np.tile(u, (size, 1))
    up = np.array([model.marginal_cost(theta + moves[i], ahead[i], band) for i in range(size)])
    down = np.array([model.marginal_cost(theta - moves[i], behind[i], band) for i in range(size)])
    hessian = np.diag(up + down - 2 * now)
    for i, j in zip(*np.triu_indices(size, 1), strict=True):
        both = sum(
            model.marginal_cost(theta + sign * (moves[i] + moves[j]), ends[i] + ends[j] - u, band)
            for sign, ends in ((1, ahead), (-1, behind))
        )
        hessian[i, j] = hessian[j, i] = (both - 2 * now - hessian[i, i] - hessian[j, j]) / 2
    return (up - down) / (2 * _WIDER), hessian / _WIDER**2, (ahead - behind) / (2 * _WIDER)


def find_mode(model: ContinuousProblem, rng: np.random.Generator) -> Mode:
    with np.errstate(all="ignore"):
        theta, u, starts = _from_several_starts(model, rng)
        gradient, hessian, slopes = (
            np.nan_to_num(one, nan=0, posinf=0, neginf=0) for one in _curvature(model, theta, u)
        )
    curvatures, directions = np.linalg.eigh(hessian)
    root, misses = directions / np.sqrt(np.maximum(curvatures, _FLATTEST)), []
    reached, tried = starts
    if reached < 2:
        misses.append(f"The best mode was reached from {reached} of {tried} starts, and must be from two.")
    if curvatures[0] < _FLATTEST:
        loosest = model.free[abs(directions[:, 0]).argmax()]
        misses.append(f"The Hessian is not proper: the data and the priors do not set {loosest}.")
    elif np.linalg.norm(gradient @ root) > 0.1:
        misses.append("The search stopped short of a mode.")
    for name, log in model.logs(theta).items():
        prior = model.priors.get(name)
        if name in ("K", "MSY", "r", "Fmsy") and prior and prior.law.is_flat and not prior.is_fixed:
            low, high = prior.support
            if not 1.01 * low < math.exp(log) < high / 1.01:
                misses.append(f"The mode lies on a bound of {name}.")
    model.marginal_cost(theta, u, band := model.new_band())
    return Mode(theta, u, band, root, slopes, starts, misses)


def scale_profile(model: ContinuousProblem, mode: NDArray, root: NDArray) -> list[tuple[float, float]]:
    """K, and the log likelihood when all else is fitted again. It holds every prior but that on K."""
    if "K" not in model.free:
        return []
    at, others = model.free.index("K"), {name: prior for name, prior in model.priors.items() if name != "K"}
    coarse = replace(model, priors=others, steps=min(model.steps, math.lcm(model.seasons, 2)))
    ridge, found = (root @ root.T)[at], {}
    with np.errstate(all="ignore"):
        for factors in ((1, 1.5, 3, 10), (0.67, 0.4)):
            theta, u = mode, coarse.start(None)[1]
            for factor in factors:
                shift = mode[at] + math.log(factor) - theta[at]
                moved = theta + np.clip(ridge / ridge[at], -1, 1) * shift
                cost, theta = descend(coarse, moved, u, at)
                found[math.exp(theta[at])] = -cost
    return sorted((capacity, own - max(found.values())) for capacity, own in found.items() if own > -math.inf)
