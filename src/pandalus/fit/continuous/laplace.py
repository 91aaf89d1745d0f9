"""The mode with the states integrated out, and the normal distribution around it. This is SPiCT's estimator."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.continuous.modes import chosen_mode, descent
from pandalus.fit.continuous.problem import ContinuousProblem
from pandalus.fit.continuous.search import root_of, second_differences

_FLATTEST, _LOOSEST_SD, _NEAR_ZERO = 1e-2, 5, 0.01
_SETTING_THE_SCALE = ("K", "MSY", "r", "Fmsy")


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
    edges: list[str] = field(default_factory=list)
    """The parameters that the data and the priors leave unset, or take to an end of their range."""
    held: list[int] = field(default_factory=list)
    """Those of them that are errors. No normal distribution suits these, so the draws leave them at the mode."""
    rival: dict[str, float] | None = None
    """The answer at another mode, if there is one to tell of."""

    @property
    def drawn_root(self) -> NDArray:
        """Of the others' covariance, given those that are held."""
        basis = np.linalg.qr(self.root[self.held].T, mode="complete")[0]
        return self.root @ basis[:, len(self.held) :] * ~np.isin(range(len(self.theta)), self.held)[:, None]

    def states_at(self, theta: NDArray) -> NDArray:
        """Roughly their mode there."""
        return self.states + np.clip((theta - self.theta) @ self.slopes, -8, 8)


def _curvature(
    model: ContinuousProblem, theta: NDArray, u: NDArray, root: NDArray
) -> tuple[NDArray, NDArray, NDArray]:
    """The gradient, the Hessian, and the slopes of the states."""
    band, moves = model.new_band(), 0.02 * (root / np.maximum(np.linalg.norm(root, axis=0), 1)).T
    ends = np.tile(u, (2, len(theta), 1))
    for at, move in enumerate(moves):
        model.marginal_cost(theta + move, ends[0, at], band)
        model.marginal_cost(theta - move, ends[1, at], band)
    slopes = np.linalg.solve(moves, (ends[0] - ends[1]) / 2)
    found = second_differences(lambda move: model.marginal_cost(theta + move, u + move @ slopes, band), moves)
    return *found, slopes


def _is_on_a_bound(model: ContinuousProblem, name: str, log: float) -> bool:
    if not (prior := model.priors.get(name)) or prior.is_fixed:
        return False
    low, high = prior.support
    return not 1.01 * low < math.exp(log) < high / 1.01


def _edges(model: ContinuousProblem, theta: NDArray, root: NDArray) -> tuple[list[str], list[int]]:
    edges, held = [], []
    for at, (name, log, sd) in enumerate(zip(model.free, theta, np.linalg.norm(root, axis=1), strict=True)):
        is_sd = "precision" in name
        is_loose = sd / (1 + is_sd) > _LOOSEST_SD or _is_on_a_bound(model, name, log)
        if is_loose and (is_sd or name.startswith("outlier")):
            held.append(at)
        if is_loose or (is_sd and math.exp(-log / 2) < _NEAR_ZERO):
            edges.append(name)
    return edges, held


def find_mode(model: ContinuousProblem, rng: np.random.Generator) -> Mode:
    with np.errstate(all="ignore"):
        ((_, theta, root, _), u), starts, rival = chosen_mode(model, rng)
        for _ in range(4):
            _, theta, root, _ = descent(model, theta, u, root, 1e-6)
            gradient, hessian, slopes = _curvature(model, theta, u, root)
            root = root_of(hessian, _FLATTEST / 10)
            if (shortfall := np.linalg.norm(gradient @ root_of(hessian, _FLATTEST))) < 0.01:
                break
    (reached, tried), misses, (edges, held) = starts, [], _edges(model, theta, root)
    if reached < 2:
        misses.append(f"The best mode was reached from {reached} of {tried} starts, and must be from two.")
    curvatures, directions = np.linalg.eigh(np.nan_to_num(hessian, nan=0, posinf=0, neginf=0))
    if curvatures[0] < -_FLATTEST:
        loosest = model.free[abs(directions[:, 0]).argmax()]
        misses.append(f"The Hessian is not proper: the data and the priors do not set {loosest}.")
    elif not shortfall < 0.1:
        misses.append("The search stopped short of a mode.")
    for name, log in model.logs(theta).items():
        if name in _SETTING_THE_SCALE and _is_on_a_bound(model, name, log) and model.priors[name].law.is_flat:
            misses.append(f"The mode lies on a bound of {name}.")
    model.marginal_cost(theta, u, band := model.new_band())
    return Mode(
        theta, u, band, root_of(hessian, _FLATTEST), np.nan_to_num(slopes), starts, misses, edges, held, rival
    )


def scale_profile(model: ContinuousProblem, mode: NDArray, root: NDArray) -> list[tuple[float, float]]:
    """K, and the log likelihood when all else is fitted again. It holds every prior but that on K."""
    if "K" not in model.free:
        return []
    at, others = model.free.index("K"), {name: prior for name, prior in model.priors.items() if name != "K"}
    coarse = replace(model, priors=others).on_fewer_steps(2)
    ridge, found = (root @ root.T)[at], {}
    with np.errstate(all="ignore"):
        for factors in ((1, 1.5, 3, 10), (0.67, 0.4)):
            theta, u = mode, coarse.start(None)[1]
            for factor in factors:
                shift = mode[at] + math.log(factor) - theta[at]
                moved = theta + np.clip(ridge / ridge[at], -1, 1) * shift
                cost, theta, *_ = descent(coarse, moved, u, held=at)
                found[math.exp(theta[at])] = -cost
    return sorted((capacity, own - max(found.values())) for capacity, own in found.items() if own > -math.inf)
