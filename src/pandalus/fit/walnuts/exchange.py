"""A Metropolis move that trades process variance for observation variance, and takes the states along.

A noisy index barely tells the two apart, and with the states held, either can change only a little. In a linear stand-in
for the model, the states fall into independent modes whose mean and sd follow from the two variances. The move keeps
each mode's standard score. The true density decides, so a poor stand-in costs only speed.
"""

from math import exp, log, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.fit.problem import Problem
from pandalus.fit.walnuts.orbit import inner

STEP_SD = 1.5
"""In the logarithm of the ratio of the variances."""
_PERSISTENCE = 0.8
_WORST_FIT = 2.5
"""A mode whose scores have a larger mean square follows the other parameters, and is left alone."""


class Exchange(NamedTuple):
    process_at: int
    precisions_at: NDArray
    catchabilities_at: NDArray
    typical_log_precision: float
    to_modes: NDArray
    from_modes: NDArray
    weights: NDArray
    """The observations' precision on each mode, at the typical precision. The process's is its own."""
    observed: NDArray
    """What the observations say of each mode, times that weight."""
    expected: NDArray


_NONE = np.zeros(0, int)
NO_EXCHANGE = Exchange(0, _NONE, _NONE, 0.0, np.zeros((0, 0)), np.zeros((0, 0)), *np.zeros((3, 0)))


def _positions(problem: Problem, prefix: str) -> NDArray:
    return np.array(
        [slot.position for slot in problem.slots if slot.position >= 0 and slot.name.startswith(prefix)], int
    )


def _observation_terms(problem: Problem, draws: NDArray) -> tuple[NDArray, NDArray]:
    """The indices' precision matrix for the states, whatever each q, and that times their logarithms."""
    matrix, vector = np.zeros((problem.n_states, problem.n_states)), np.zeros(problem.n_states)
    logs = np.array(
        [draws[:, slot.position].mean() if slot.position >= 0 else slot.lower for slot in problem.slots]
    )
    for q in set(problem.observations["q"]) - {-1}:
        own = problem.observations[problem.observations["q"] == q]
        estimated = np.where(own["precision"] < 0, 0, np.exp(-logs[own["precision"]]))
        weights = own["weight"] / (own["known_variance"] + estimated)
        centred = np.diag(weights) - np.outer(weights, weights) / weights.sum()
        design = np.eye(problem.n_states)[own["step"]]
        matrix += design.T @ centred @ design
        vector += design.T @ centred @ own["log_value"]
    return matrix[problem.first_random :, problem.first_random :], vector[problem.first_random :]


def exchange_for(problem: Problem, draws: NDArray) -> Exchange:
    """The stand-in is fitted to `draws` from the tuning."""
    n, process_at = problem.n_states - problem.first_random, problem.roles.process_precision.position
    if process_at < 0 or n < 2:
        return NO_EXCHANGE
    precisions_at = _positions(problem, "precision[")
    log_precision = draws[:, precisions_at].sum(axis=1) / max(len(precisions_at), 1)
    # Shapes that leave the states' level as it is, scaled so that their process errors are independent.
    shapes = np.linalg.eigh(np.eye(n) - 1 / n)[1][:, 1:]
    errors = (np.eye(n) - _PERSISTENCE * np.eye(n, k=-1)) @ shapes
    shapes = shapes @ np.linalg.inv(np.linalg.cholesky(errors.T @ errors)).T
    matrix, vector = _observation_terms(problem, draws)
    weights, turn = np.linalg.eigh(shapes.T @ matrix @ shapes)
    modes, weights = shapes @ turn, np.maximum(weights, 0)
    states = np.eye(draws.shape[1])[problem.n_scalars : problem.n_scalars + n]
    to_modes, observed = np.linalg.pinv(modes) @ states, modes.T @ vector

    process, factor = np.exp(draws[:, [process_at]]), np.exp(log_precision - log_precision.mean())[:, None]
    precision = process + factor * weights
    unexplained, share = draws @ to_modes.T - factor * observed / precision, process / precision
    expected = (process * unexplained).sum(axis=0) / (process * share).sum(axis=0)
    fits = (precision * (unexplained - share * expected) ** 2).mean(axis=0) < _WORST_FIT
    return Exchange(
        process_at,
        precisions_at,
        _positions(problem, "q["),
        float(log_precision.mean()),
        np.ascontiguousarray(to_modes[fits]),
        np.ascontiguousarray((modes.T @ states)[fits]),
        weights[fits],
        observed[fits],
        expected[fits],
    )


@inner
def propose(exchange: Exchange, step: float, start: NDArray, end: NDArray) -> float:
    """Fills `end`, and returns the log Jacobian. The opposite step leads back."""
    for i in range(len(start)):
        end[i] = start[i]
    log_process, log_precision, shift = start[exchange.process_at], 0.0, 0.0
    for at in exchange.precisions_at:
        log_precision += start[at] / len(exchange.precisions_at)
    if len(exchange.precisions_at):  # the sum of the two variances stays
        process_share = 1 / (1 + exp(log_process - log_precision))
        shift = log(process_share * exp(-step) + 1 - process_share)
    end[exchange.process_at] += step + shift
    for at in exchange.precisions_at:
        end[at] += shift
    for at in exchange.catchabilities_at:
        end[at] *= exp(-shift / 2)
    log_jacobian = -shift / 2 * len(exchange.catchabilities_at)
    process, factor = exp(log_process), exp(log_precision - exchange.typical_log_precision)
    new_process, new_factor = process * exp(step + shift), factor * exp(shift)
    for mode, weight in enumerate(exchange.weights):
        value, expected, observed = 0.0, exchange.expected[mode], exchange.observed[mode]
        for i in range(len(start)):
            value += exchange.to_modes[mode, i] * start[i]
        precision, new_precision = process + factor * weight, new_process + new_factor * weight
        deviation = value - (process * expected + factor * observed) / precision
        scale = sqrt(precision / new_precision)
        change = (new_process * expected + new_factor * observed) / new_precision + deviation * scale - value
        for i in range(len(start)):
            end[i] += change * exchange.from_modes[mode, i]
        log_jacobian += log(scale)
    return log_jacobian
