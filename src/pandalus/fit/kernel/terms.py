"""The terms of the log density, named as in `model/definition.py` and without their constants.

Each adds its value to the density, and its derivatives to what it was computed from.
"""

from math import exp, inf, log, log1p

from pandalus.fit.kernel.records import (
    BETA,
    DEPLETION,
    F_RATIO,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    OMAX,
    P50,
    PROCESS,
    RHO,
    SHAPE,
    UNIFORM,
    Record,
    Work,
    compiled,
)
from pandalus.fit.kernel.trends import steady_value, steady_value_back
from pandalus.model.production import SOFT_BOUND_PRECISION


@compiled
def _of_logarithm(slot: Record, log_value: float, value: float) -> tuple[float, float]:
    """The density of the parameter's logarithm, and its derivative."""
    if slot.family == NORMAL:
        return log_value - slot.b * (value - slot.a) ** 2 / 2, 1 - slot.b * (value - slot.a) * value
    if slot.family == LOGNORMAL:
        return -slot.b * (log_value - slot.a) ** 2 / 2, -slot.b * (log_value - slot.a)
    if slot.family == GAMMA:
        return slot.a * log_value - slot.b * value, slot.a - slot.b * value
    if slot.family == BETA:
        rest = max(1 - value, 1e-15)
        return slot.a * log_value + (slot.b - 1) * log(rest), slot.a - (slot.b - 1) * value / rest
    return (log_value, 1.0) if slot.family == UNIFORM else (0.0, 0.0)


@compiled
def prior(w: Work, i: int) -> None:
    stock, slot, scalar = w.stock, w.slots[i], w.scalars[i]
    scalar.value = exp(scalar.log)
    if i == SHAPE and w.model.shape_is_ratio and slot.position >= 0:
        density, ratio_grad = _of_logarithm(slot, -stock.ratio, exp(-stock.ratio))
        stock.density += density + log(-stock.ratio_slope)
        scalar.grad = stock.ratio_bend / stock.ratio_slope - ratio_grad * stock.ratio_slope
    elif slot.position >= 0:
        density, scalar.grad = _of_logarithm(slot, scalar.log, scalar.value)
        stock.density += density


@compiled
def depletions(w: Work) -> None:
    """And the other priors on a year's state, or on the mean of several."""
    for i, slot in enumerate(w.slots):
        if slot.state:
            state, scalar = w.states[slot.state_step], w.scalars[i]
            scalar.log = -w.stock.ratio * (slot.state == DEPLETION)
            for t in range(slot.state_step, slot.state_step + slot.state_count):
                scalar.log += w.states[t].log / slot.state_count
            if slot.state == F_RATIO:
                scalar.log = log(state.catch * w.stock.per_bmsy / state.fmsy) - state.log
            density, grad = _of_logarithm(slot, scalar.log, exp(scalar.log))
            w.stock.density += density
            for t in range(slot.state_step, slot.state_step + slot.state_count):
                w.states[t].grad += -grad if slot.state == F_RATIO else grad / slot.state_count
            if slot.state == DEPLETION:
                w.scalars[SHAPE].grad -= grad * w.stock.ratio_slope
            elif slot.state == F_RATIO:
                state.catch_grad += grad
                state.productivity_grad -= grad
                w.stock.bmsy_grad -= grad
                w.stock.fmsy_grad -= grad


@compiled
def soft_bounds(w: Work) -> None:
    if w.model.log_highest < inf:
        for state in w.states:
            share = state.log - w.stock.ratio
            beyond = share - min(max(share, w.model.log_lowest), w.model.log_highest)
            w.stock.density -= SOFT_BOUND_PRECISION * beyond**2 / 2
            state.grad -= SOFT_BOUND_PRECISION * beyond
            w.scalars[SHAPE].grad += SOFT_BOUND_PRECISION * beyond * w.stock.ratio_slope


@compiled
def catches(w: Work) -> None:
    """Each year's catch, with its error if it has one."""
    at = len(w.z) - w.model.n_catch_errors
    for t in range(w.model.n_states - 1):
        year = w.years[t]
        w.states[t].catch = year.catch
        if year.catch_sd:
            factor = exp(year.catch_sd * w.z[at])
            w.states[t].catch = year.known_catch + (year.catch - year.known_catch) * factor
            w.stock.density -= w.z[at] ** 2 / 2
            at += 1


@compiled
def catches_back(w: Work) -> None:
    at = len(w.z) - w.model.n_catch_errors
    for t in range(w.model.n_states - 1):
        year, state = w.years[t], w.states[t]
        if year.catch_sd:
            uncertain_share = 1 - year.known_catch / state.catch if year.known_catch else 1.0
            w.gradient[at] = state.catch_grad * uncertain_share * year.catch_sd - w.z[at]
            at += 1


@compiled
def process_errors(w: Work) -> float:
    """A stationary AR(1). The slot of rho holds rho + 1."""
    states, first, precision, shifted_rho = w.states, w.model.first_random, w.scalars[PROCESS], w.scalars[RHO]
    rho, later = shifted_rho.value - 1, len(states) - first - 1
    unexplained = 1 - rho * rho
    tau = precision.value / unexplained
    opening = precision.value * states[first].error ** 2
    states[first].error_grad = -precision.value * states[first].error
    squares = rho_grad = 0.0
    for t in range(first + 1, len(states)):
        innovation = states[t].error - rho * states[t - 1].error
        squares += tau * innovation**2
        states[t].error_grad = -tau * innovation
        states[t - 1].error_grad += rho * tau * innovation
        rho_grad += tau * innovation * states[t - 1].error
    precision.grad += (later + 1 - opening - squares) / 2
    shifted_rho.grad += (rho_grad + rho * (later - squares) / unexplained) * shifted_rho.value
    return ((later + 1) * precision.log - later * log(unexplained) - opening - squares) / 2


@compiled
def _heavy_tailed(w: Work, one: Record, residual: float) -> tuple[float, float]:
    """The density of Student's t, and its derivative by the fitted value."""
    estimated = 0.0 if one.precision < 0 else 1 / w.scalars[one.precision].value
    variance = one.known_variance + estimated
    squared = one.weight * residual**2 / variance
    pull = one.weight * residual / variance * (one.freedom + 1) / (one.freedom + squared)
    if one.precision >= 0:
        w.scalars[one.precision].grad += estimated / variance * (1 - pull * residual) / 2
    return -(log(variance) + (one.freedom + 1) * log1p(squared / one.freedom)) / 2, pull


@compiled
def observations(w: Work) -> float:
    """The indices and any measured consumption, which has no q."""
    scalars, states, log_bmsy, density = w.scalars, w.states, w.stock.log_bmsy, 0.0
    for one in w.observations:
        state = states[one.step]
        if one.q < 0:
            residual = one.log_value - log(state.eaten)
        else:
            residual = steady_value(w, one) - scalars[one.q].log - log_bmsy - state.log
            if one.timing:
                residual -= one.timing * (states[one.step + 1].log - state.log)
        if one.freedom:
            term, pull = _heavy_tailed(w, one, residual)
            density += term
        elif one.precision < 0:
            pull = one.weight * residual / one.known_variance
        else:
            precision = scalars[one.precision]
            share = 1 / (1 + one.known_variance * precision.value)
            pull = one.weight * residual * precision.value * share
            density += (precision.log + (log(share) if one.known_variance else 0.0)) / 2
            precision.grad += share * (1 - pull * residual) / 2
        if not one.freedom:
            density -= pull * residual / 2
        if one.q < 0:
            scalars[OMAX].grad += pull
            scalars[P50].grad -= 2 * pull * state.hunger
            state.grad += 2 * pull * state.hunger
        else:
            scalars[one.q].grad += pull
            steady_value_back(w, one, -pull)
            w.stock.bmsy_grad += pull
            state.grad += pull * (1 - one.timing)
            if one.timing:
                states[one.step + 1].grad += pull * one.timing
    return density
