"""NUTS whose steps shorten wherever the energy error calls for it (WALNUTS; Bou-Rabee et al., arXiv:2506.18746).

It is written here because walnutpie 0.0.3 has only a diagonal metric, and does not report steps that failed.
A point is one array with a row for its position, its whitened momentum, its gradient, and its density and energy.
"""

import ctypes
from math import exp, inf, log1p
from typing import NamedTuple, TypeAlias

import numba
import numpy as np
from numpy.typing import NDArray

Density: TypeAlias = "ctypes._CFunctionType"
LARGEST_ERROR = 1.0
MOST_HALVINGS = 10
MOST_DOUBLINGS = 8
SPARE_POINTS = 6
STATISTICS = np.dtype(
    [
        ("diverging", "?"),
        ("n_steps", "i8"),
        ("energy", "f8"),
        ("lp", "f8"),
        ("steps", "i8"),
        ("whole_steps", "i8"),
    ]
)
"""`n_steps` counts gradients, as ArviZ expects. Of the `steps` along the orbit, `whole_steps` needed no halving."""
POSITION, MOMENTUM, GRADIENT, SCALARS = range(4)
LOG_DENSITY, ENERGY = range(2)

inner = numba.njit(
    fastmath={"contract", "reassoc"}, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
)


class Target(NamedTuple):
    data: int
    root: NDArray
    """A lower triangular square root of the covariance that whitens the target."""
    scratch: NDArray


@inner
def copy(source: NDArray, target: NDArray) -> None:
    for row in range(4):
        for i in range(source.shape[1]):
            target[row, i] = source[row, i]


@inner
def evaluate(density: Density, target: Target, point: NDArray) -> bool:
    n, raw = point.shape[1], target.scratch
    if density(n, point.ctypes.data, raw.ctypes.data, point[SCALARS].ctypes.data, target.data):
        return False
    gradient = point[GRADIENT]
    for j in range(n):
        gradient[j] = 0.0
    for i in range(n):
        row, slope = target.root[i], raw[i]
        for j in range(i + 1):
            gradient[j] += row[j] * slope
    return True


@inner
def _set_energy(point: NDArray) -> None:
    energy = -point[SCALARS, LOG_DENSITY]
    for i in range(point.shape[1]):
        energy += point[MOMENTUM, i] ** 2 / 2
    point[SCALARS, ENERGY] = energy


@inner
def _is_followed(
    density: Density, target: Target, start: NDArray, end: NDArray, length: float, parts: int
) -> bool:
    """Moves from `start` to `end` in so many leapfrog steps, and says whether the energy was kept."""
    n, step, momentum = start.shape[1], length / parts, end[MOMENTUM]
    copy(start, end)
    for _ in range(parts):
        for i in range(n):
            momentum[i] += step / 2 * end[GRADIENT, i]
        for i in range(n):
            row, velocity = target.root[i], 0.0
            for j in range(i + 1):
                velocity += row[j] * momentum[j]
            end[POSITION, i] += step * velocity
        if not evaluate(density, target, end):
            return False
        for i in range(n):
            momentum[i] += step / 2 * end[GRADIENT, i]
    _set_energy(end)
    return abs(end[SCALARS, ENERGY] - start[SCALARS, ENERGY]) <= LARGEST_ERROR


@inner
def _step(
    density: Density, target: Target, point: NDArray, spare: NDArray, length: float, counts: NDArray
) -> bool:
    """False if no halving was fine enough, or if the way back would take another, which must end the orbit."""
    count, end = counts[0], spare[0]
    count.steps += 1
    for halvings in range(MOST_HALVINGS + 1):
        count.n_steps += 1 << halvings
        if _is_followed(density, target, point, end, length, 1 << halvings):
            count.whole_steps += halvings == 0
            for fewer in range(halvings - 1, -1, -1):
                count.n_steps += 1 << fewer
                if _is_followed(density, target, end, spare[1], -length, 1 << fewer):
                    return False
            copy(end, point)
            return True
    count.diverging = True
    return False


@inner
def _has_turned(one: NDArray, other: NDArray, summed_to: NDArray, summed_before: NDArray) -> bool:
    """`one` and `other` are the momenta at the ends of a stretch of the orbit."""
    along_one = along_other = 0.0
    for i in range(len(one)):
        span = summed_to[i] - summed_before[i] - (one[i] + other[i]) / 2
        along_one += span * one[i]
        along_other += span * other[i]
    return along_one <= 0 or along_other <= 0


@inner
def _log_sum(a: float, b: float) -> float:
    return max(a, b) + log1p(exp(-abs(a - b)))


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def transition(
    density: Density,
    target: Target,
    chosen: NDArray,
    length: float,
    rng: np.random.Generator,
    points: NDArray,
    room: NDArray,
    counts: NDArray,
) -> None:
    """Moves `chosen`, and fills the first of `counts`. `points` and `room` are space to work in."""
    n, ends, spare, candidate, total = chosen.shape[1], points[:2], points[2:4], points[4], points[5, 0]
    momenta, sums = room[0], room[1]
    for i in range(n):
        total[i] = chosen[MOMENTUM, i] = rng.standard_normal()
    _set_energy(chosen)
    copy(chosen, ends[0])
    copy(chosen, ends[1])
    weight = -chosen[SCALARS, ENERGY]
    for doublings in range(MOST_DOUBLINGS):
        side = int(rng.random() < 0.5)
        end, new_weight, is_valid = ends[side], -inf, True
        for at in range(1 << doublings):
            is_valid = _step(density, target, end, spare, length * (2 * side - 1), counts)
            for i in range(n):
                momenta[at, i] = end[MOMENTUM, i]
                sums[at + 1, i] = sums[at, i] + end[MOMENTUM, i]
            size = 2
            while is_valid and (at + 1) % size == 0:
                first = at + 1 - size
                is_valid = not _has_turned(momenta[first], momenta[at], sums[at + 1], sums[first])
                size *= 2
            if not is_valid:
                break
            new_weight = _log_sum(new_weight, -end[SCALARS, ENERGY])
            if rng.random() < exp(-end[SCALARS, ENERGY] - new_weight):
                copy(end, candidate)
        if not is_valid:
            break
        if rng.random() < exp(new_weight - weight):
            copy(candidate, chosen)
        weight = _log_sum(weight, new_weight)
        for i in range(n):
            total[i] += sums[1 << doublings, i]
        if _has_turned(ends[0, MOMENTUM], ends[1, MOMENTUM], total, sums[0]):
            break
    counts[0].energy, counts[0].lp = chosen[SCALARS, ENERGY], chosen[SCALARS, LOG_DENSITY]
