"""One-step-ahead residuals of the continuous model, for the catches too, at one value of the parameters.

Each value is predicted from the states' mode under the earlier values alone, and from the normal distribution around it.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pandalus.fit.continuous import states
from pandalus.fit.continuous.problem import ContinuousProblem
from pandalus.fit.continuous.states import Given
from pandalus.model.substeps import Measured

CATCH = "catch"


def _seen_at(one: Measured) -> float:
    """A total is known at the end of its period: the catch first, then effort, and then any survey of that moment."""
    if one.series and not one.series.is_effort:
        return one.first
    return one.first + one.length - (0.1 if one.series else 0.2)


def _prediction(given: Given, row: int, u: NDArray, band: NDArray) -> tuple[float, float]:
    """How far a value lies above what the states predict, and the variance of that prediction."""
    kind, first, count = given.terms[row]
    steps, slopes = np.arange(first, first + count), np.zeros((len(u) // 2, 2))
    uses = np.array([kind != states.EFFORT, kind != states.INDEX], float)
    logs = u.reshape(-1, 2)[steps] @ uses + uses[1] * np.where(
        uses[1], given.season[steps] + math.log(given.dt), 0
    )
    slopes[steps] = special.softmax(logs)[:, None] * uses
    return given.targets[row] - special.logsumexp(logs), (states.whitened(band, slopes.ravel()) ** 2).sum()


def _error_variances(given: Given, row: int) -> tuple[NDArray, NDArray]:
    """Of the normals that make up a value's error, with their shares."""
    if (freedom := given.freedoms[row]) > 0:
        precisions = special.gammaincinv(freedom / 2, (np.arange(400) + 0.5) / 400) / (freedom / 2)
        return given.sds[row] ** 2 / precisions, np.ones(400)
    is_mixture = freedom < 0
    return (given.sds[row] * np.array([1, 1 + given.outlier_excess])) ** 2, np.array(
        [1, given.outlier_odds * is_mixture]
    )


def residuals(model: ContinuousProblem, theta: NDArray) -> Iterator[tuple[str, int, float, float]]:
    """Each series' name, year, time and residual. As in SPiCT, the first year's values only set the states."""
    given, band, rows = model.given(model.logs(theta)), model.new_band(), model.measured
    whole = model.start(None)[1]
    whole += np.resize(np.array([1, -1]) * (given.log_k + math.log(0.5) - whole[0]), len(whole))
    states.settle(given, whole, band)
    order = sorted(range(len(rows)), key=lambda row: _seen_at(rows[row]))
    begins = min(one.first for one in rows)
    for at, row in enumerate(order):
        if (one := rows[row]).first < begins + model.steps:
            continue
        end = max(rows[other].first + rows[other].length for other in order[: at + 1])
        kept = [
            *order[:at],
            *(prior for prior in range(len(rows), len(given.terms)) if given.terms[prior, 1] < end),
        ]
        earlier = given._replace(
            **{key: getattr(given, key)[kept] for key in ("terms", "targets", "sds", "freedoms")}
        )
        if states.settle(earlier, u := whole[: 2 * end].copy(), band[: 2 * end])[0] == math.inf:
            continue
        surprise, variance = _prediction(given, row, u, band)
        errors, shares = _error_variances(given, row)
        tail = np.average(special.ndtr(-abs(surprise) / np.sqrt(variance + errors)), weights=shares)
        time = model.data.first_year + (one.first - model.catch_steps.start) / model.steps
        year = (
            one.series.years[[other for other in rows if other.series is one.series].index(one)]
            if one.series
            else math.floor(time)
        )
        yield (
            one.series.name if one.series else CATCH,
            year,
            time,
            math.copysign(min(-special.ndtri(tail), 30), surprise),
        )
