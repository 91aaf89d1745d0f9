"""The search for the lowest point of a cost whose slopes are known only by differences.

Differences are taken along the columns of a `root`, whose square is a guess at the inverse Hessian. So a parameter that
a prior holds to a thousandth, and one that hardly matters, are both measured over a small part of their own sd.
SciPy's methods take one step for all, and stall where the two meet.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Cost = Callable[[NDArray, bool], float]
"""Of a point, and of whether the search moves there. It is infinite where there is no stock."""
_NUDGE, _LONGEST_STEP, _MOST_STEPS, _LEVEL = 1e-4, 1.0, 200, 0.05


class Descent(NamedTuple):
    cost: float
    place: NDArray
    root: NDArray
    is_level: bool
    """False if it stuck on a slope."""


def _slopes(cost: Cost, x: NDArray, now: float, root: NDArray) -> NDArray:
    ahead = np.array([cost(x + _NUDGE * move, False) for move in root.T]) - now
    for at in np.flatnonzero(~np.isfinite(ahead)):
        ahead[at] = now - cost(x - _NUDGE * root[:, at], False)
    return np.linalg.solve(root.T, np.nan_to_num(ahead / _NUDGE, nan=0, posinf=0, neginf=0))


def _updated(root: NDArray, step: NDArray, change: NDArray) -> NDArray:
    """By the formula of Broyden, Fletcher, Goldfarb and Shanno."""
    if (along := step @ change) <= 0:
        return root * 1.2
    factor = root - np.outer(step, change @ root) / along
    directions, sds, _ = np.linalg.svd(
        np.column_stack([factor, step / math.sqrt(along)]), full_matrices=False
    )
    return directions * np.clip(sds, 1e-7, 30)


def lowest(cost: Cost, x: NDArray, root: NDArray, enough: float) -> Descent:
    """Goes down to the nearest minimum, until under `enough` is left to gain."""
    if (now := cost(x, True)) == math.inf or not len(x):
        return Descent(now, x, root, now < math.inf)
    slopes, settled = _slopes(cost, x, now, root), 0
    for _ in range(_MOST_STEPS):
        step = -root @ (slopes @ root)
        if (settled := (settled + 1) * (-slopes @ step < enough)) > 1:
            break
        step *= min(1, _LONGEST_STEP / max(abs(step).max(), 1e-300))
        for _ in range(12):
            if cost(x + step, False) <= now + 1e-3 * slopes @ step:
                break
            step /= 3
        else:
            break
        x, before, now = x + step, slopes, cost(x + step, True)
        slopes = _slopes(cost, x, now, root)
        root = _updated(root, step, slopes - before)
    return Descent(now, x, root, bool(np.linalg.norm(slopes @ root) < _LEVEL))


def second_differences(cost: Callable[[NDArray], float], moves: NDArray) -> tuple[NDArray, NDArray]:
    """The gradient and the Hessian at zero, from the cost along the rows of `moves` and their sums."""
    now, (up, down) = (
        cost(0 * moves[0]),
        (np.array([cost(sign * move) for move in moves]) for sign in (1, -1)),
    )
    bends = np.diag(up + down - 2 * now)
    for i, j in zip(*np.triu_indices(len(moves), 1), strict=True):
        both = cost(moves[i] + moves[j]) + cost(-moves[i] - moves[j])
        bends[i, j] = bends[j, i] = (both - 2 * now - bends[i, i] - bends[j, j]) / 2
    back = np.linalg.inv(moves)
    return back @ (up - down) / 2, back @ bends @ back.T


def root_of(hessian: NDArray, flattest: float) -> NDArray:
    curvatures, directions = np.linalg.eigh(np.nan_to_num(hessian, nan=0, posinf=0, neginf=0))
    return directions / np.sqrt(np.maximum(curvatures, flattest))
