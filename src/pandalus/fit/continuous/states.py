"""The states given the parameters: their density, their mode, and the normal distribution around it.

The states are log B and log F of each substep in turn, so their Hessian is a band. `band[i, d]` is its element (i, i - d).
"""

from math import exp, expm1, inf, log, log1p, sqrt
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

INDEX, CATCH, EFFORT, BIOMASS_PRIOR, FISHING_PRIOR = range(5)
_compiled = numba.njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})
_SETTLED = 1e-11


class Given(NamedTuple):
    r: float
    log_k: float
    m: float
    process_sd: float
    f_sd: float
    dt: float
    season: NDArray
    """The logarithm of each substep's factor on F, which is minus infinity where there is no fishing."""
    terms: NDArray
    """A row for each observation, or prior on a state: its kind, first substep and number of substeps."""
    targets: NDArray
    """What each says of the logarithm of its states."""
    sds: NDArray
    freedoms: NDArray
    """Zero for a normal, and below zero for the mixture."""
    first_step: int = 0
    later_f_step: int = 1 << 30
    later_f_sd: float = 1.0
    outlier_odds: float = 0.0
    outlier_excess: float = 0.0


@_compiled
def _dynamics(given: Given, u: NDArray, gradient: NDArray, band: NDArray, exact: bool) -> float:
    dt, bend, total = given.dt, given.m - 1, 0.0
    by_b, by_first_f, by_later_f = (
        1 / (given.process_sd**2 * dt),
        given.f_sd**-2 / dt,
        given.later_f_sd**-2 / dt,
    )
    for at in range(0, len(u) - 2, 2):
        by_f = by_first_f if at // 2 + 1 < given.later_f_step else by_later_f
        rate = given.r * dt * (at // 2 >= given.first_step)
        depletion, taken = u[at] - given.log_k, exp(u[at + 1] + given.season[at // 2]) * dt
        crowding = expm1(bend * depletion)
        growth = -rate * (crowding / bend if abs(bend) > 1e-9 else depletion)
        error, step = u[at + 2] - u[at] - growth + taken + given.process_sd**2 * dt / 2, u[at + 3] - u[at + 1]
        total += (by_b * error**2 + by_f * step**2) / 2
        if len(gradient):
            slope, pull = rate * (1 + crowding) - 1, by_b * error
            gradient[at] += pull * slope
            gradient[at + 1] += pull * taken - by_f * step
            gradient[at + 2] += pull
            gradient[at + 3] += by_f * step
            band[at, 0] += by_b * slope**2 + exact * pull * (slope + 1) * bend
            band[at + 1, 0] += by_b * taken**2 + exact * pull * taken + by_f
            band[at + 1, 1] += by_b * slope * taken
            band[at + 2, 0] += by_b
            band[at + 2, 1] += by_b * taken
            band[at + 2, 2] += by_b * slope
            band[at + 3, 0] += by_f
            band[at + 3, 2] -= by_f
    count = len(u) // 2 - 1
    earlier = min(max(given.later_f_step - 1, 0), count)
    return total - (count * log(by_b) + earlier * log(by_first_f) + (count - earlier) * log(by_later_f)) / 2


@_compiled
def _misfit(given: Given, squared: float, freedom: float) -> tuple[float, float, float]:
    """The cost of a score with this square; its slope over the score; and its curvature."""
    if freedom > 0:
        weight = (freedom + 1) / (freedom + squared)
        return (
            (freedom + 1) * log1p(squared / freedom) / 2,
            weight,
            weight * (freedom - squared) / (freedom + squared),
        )
    if not freedom:
        return squared / 2, 1.0, 1.0
    factor, odds = 1 + given.outlier_excess, given.outlier_odds
    gap = 1 - factor**-2
    usual, wide = exp(-squared * gap / 2), odds / factor
    share = usual / (usual + wide)
    weight = 1 - gap + gap * share
    total = squared * (1 - gap) / 2 - log(usual + wide) + log1p(odds)
    return total, weight, weight - share * (1 - share) * squared * gap**2


@_compiled
def _observations(given: Given, u: NDArray, gradient: NDArray, band: NDArray, exact: bool) -> float:
    total, shares = 0.0, np.empty(band.shape[1])
    for row in range(len(given.terms)):
        kind, first, count = given.terms[row]
        has_b, has_f = kind != EFFORT and kind != FISHING_PRIOR, kind != INDEX and kind != BIOMASS_PRIOR
        is_sum, whole = kind in (CATCH, EFFORT), 0.0
        for i in range(count):
            step = first + i
            shares[i] = exp(
                has_b * u[2 * step] + has_f * u[2 * step + 1] + (given.season[step] if is_sum else 0.0)
            )
            whole += shares[i]
        error, sd = log(whole * (given.dt if is_sum else 1.0)) - given.targets[row], given.sds[row]
        misfit, weight, bend = _misfit(given, (error / sd) ** 2, given.freedoms[row])
        total += log(sd) + misfit
        if not len(gradient):
            continue
        pull = weight * error / sd**2
        curve = bend / sd**2 - pull if exact else weight / sd**2
        for i in range(count):
            for a in range(2 * (first + i) + (not has_b), 2 * (first + i) + 1 + has_f):
                gradient[a] += pull * shares[i] / whole
                for j in range(i + 1):
                    second = shares[i] / whole * (curve * shares[j] / whole + (exact and i == j) * pull)
                    for b in range(2 * (first + j) + (not has_b), min(2 * (first + j) + has_f, a) + 1):
                        band[a, a - b] += second
    return total


@_compiled
def cost(given: Given, u: NDArray, band: NDArray) -> float:
    """Minus the log density of the states and the data."""
    return _dynamics(given, u, u[:0], band, True) + _observations(given, u, u[:0], band, True)


@_compiled
def _factorised(given: Given, u: NDArray, gradient: NDArray, band: NDArray, exact: bool) -> bool:
    """Leaves the Hessian's Cholesky factor in `band`. False if it is not positive definite."""
    gradient[:], band[:] = 0, 0
    _dynamics(given, u, gradient, band, exact)
    _observations(given, u, gradient, band, exact)
    for i in range(len(u)):
        reach = min(i, band.shape[1] - 1)
        while reach and band[i, reach] == 0:
            reach -= 1
        for d in range(reach, -1, -1):
            left = band[i, d]
            for e in range(d + 1, reach + 1):
                left -= band[i, e] * band[i - d, e - d]
            if not d and not left > 0:
                return False
            band[i, d] = left / band[i - d, 0] if d else sqrt(left)
    return True


@_compiled
def coloured(band: NDArray, z: NDArray) -> NDArray:
    """Standard normals, made into deviations whose precision is the Hessian."""
    x = z.copy()
    for i in range(len(x) - 1, -1, -1):
        x[i] /= band[i, 0]
        for d in range(1, min(i, band.shape[1] - 1) + 1):
            x[i - d] -= band[i, d] * x[i]
    return x


@_compiled
def whitened(band: NDArray, slopes: NDArray) -> NDArray:
    """Its squares add up to the variance of the states' sum with these weights."""
    x = slopes.copy()
    for i in range(len(x)):
        for d in range(1, min(i, band.shape[1] - 1) + 1):
            x[i] -= band[i, d] * x[i - d]
        x[i] /= band[i, 0]
    return x


@_compiled
def settle(given: Given, u: NDArray, band: NDArray) -> tuple[float, float]:
    """Moves `u` to the mode by Newton's method. Returns the cost there and half the Hessian's log determinant."""
    gradient, now = np.empty(len(u)), cost(given, u, band)
    for _ in range(60):
        is_exact = _factorised(given, u, gradient, band, True)
        if not (now < inf and (is_exact or _factorised(given, u, gradient, band, False))):
            break
        scaled = whitened(band, gradient)
        gain = (scaled**2).sum()
        if gain < _SETTLED**1.5:
            return (now, np.log(band[:, 0]).sum()) if is_exact else (inf, 0.0)
        step = coloured(band, scaled)
        length = min(1.0, 2 / np.abs(step).max())
        then = cost(given, u - length * step, band)
        while not then <= now + _SETTLED * (1 + abs(now)) and length > 1e-6:
            length /= 3
            then = cost(given, u - length * step, band)
        u -= length * step
        now = then
    return inf, 0.0
