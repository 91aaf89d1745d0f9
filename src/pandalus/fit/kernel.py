"""The log density and gradient of `coordinates.build_sampling_model`, written out for numba.

The data and every model option arrive at run time, so one compilation serves all fits. numba's
cache watches this file alone, so the file imports nothing from the package.
"""

from math import exp, expm1, inf, log, log1p
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic

RATE, CAPACITY, INITIAL, PROCESS, SHAPE, OMAX, P50, RHO = range(8)
NORMAL, LOGNORMAL, GAMMA, UNIFORM, LOGUNIFORM = range(5)


def _record(integers: str, reals: str) -> np.dtype:
    return np.dtype([(name, "i8") for name in integers.split()] + [(name, "f8") for name in reals.split()])


HEADER = _record(
    "slots_at years_at observations_at n_slots n_states n_observations n_scalars first_random first_level "
    "rate_is_msy initial_is_ratio shape_is_ratio guards_first_year",
    "floor log_cap cap_softness catch_log_sd rate_knee level_knee",
)
SLOT = _record("family position n_observed", "a b lower upper softness")
YEAR = _record("", "catch predator level_share")
OBSERVATION = _record("step q precision", "timing log_value known_variance weight")
# `grad` is the density's derivative by `log`. `slope` and `bend` are those of `log` and of the
# log Jacobian by the unbounded coordinate. `by_x` is the derivative of `expected` by log x.
_SCALAR = _record("", "log value grad slope bend")
_STATE = _record("", "log grad slope bend error error_grad hunger eaten by_p by_fmsy by_m by_eaten by_catch")

_compiled = numba.njit(error_model="numpy", fastmath={"contract", "arcp"})


@intrinsic
def _pointer(_context: Any, address: Any) -> Any:
    def convert(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(types.voidptr))

    return types.voidptr(address), convert


@_compiled
def _softplus(x: float) -> tuple[float, float]:
    if x < -36:
        return 0.0, 0.0
    if x > 36:
        return x, 1.0
    grown = exp(x)
    return log1p(grown), grown / (1 + grown)


@_compiled
def _soft_clip(target: Any, free: float, lower: float, upper: float, softness: float) -> float:
    """Sets the target's log, slope and bend, and returns the log Jacobian."""
    under, under_slope = _softplus((lower - free) / softness)
    over, over_slope = _softplus((free - upper) / softness)
    target.log = free + softness * (under - over)
    target.slope = 1 - under_slope - over_slope
    target.bend = (under_slope - over_slope) / softness
    return -under - over


@_compiled
def _above_knee(free: float, knee: float) -> tuple[float, float, float]:
    """log(knee softplus(free)), its derivative, and the derivative of that one's logarithm."""
    size, rise = _softplus(free)
    return log(knee * size), rise / size, 1 - rise - rise / size


@_compiled
def _prior(slot: Any, log_value: float, value: float) -> tuple[float, float]:
    """The density of the parameter's logarithm, and its derivative."""
    if slot.family == NORMAL:
        return log_value - slot.b * (value - slot.a) ** 2 / 2, 1 - slot.b * (value - slot.a) * value
    if slot.family == LOGNORMAL:
        return -slot.b * (log_value - slot.a) ** 2 / 2, -slot.b * (log_value - slot.a)
    if slot.family == GAMMA:
        return slot.a * log_value - slot.b * value, slot.a - slot.b * value
    return (log_value, 1.0) if slot.family == UNIFORM else (0.0, 0.0)


@_compiled
def _log_k_over_bmsy(log_m: float) -> tuple[float, float, float]:
    """With its first two derivatives by log m."""
    if abs(log_m) < 1e-3:
        return 1 - log_m / 2 + log_m**2 / 12, -0.5 + log_m / 6, 1 / 6 - log_m**2 / 60
    ratio = log_m / expm1(log_m)
    first = ratio * (1 - ratio - log_m) / log_m
    return ratio, first, -(first * (2 * ratio + log_m) + ratio) / log_m


@_compiled
def _productivity(log_p: float, p: float, m: float, needs_by_m: bool) -> tuple[float, float, float]:
    """Production over MSY, and its derivatives by log P and log m."""
    if m == 2 and not needs_by_m:
        return p * (2 - p), 2 * p * (1 - p), 0.0
    x = (m - 1) * log_p
    if abs(x) < 1e-4:
        relative, relative_slope = 1 + x / 2 + x * x / 6, 0.5 + x / 3 + x * x / 8
    else:
        relative = expm1(x) / x
        relative_slope = (1 + relative * (x - 1)) / x
    production = p * (1 - log_p * relative)
    return production, production - p * (1 + x * relative), -p * log_p**2 * relative_slope * m


@_compiled
def _observe(observations: Any, scalars: Any, states: Any, log_bmsy: float) -> tuple[float, float]:
    """The log likelihood, and its derivative by log Bmsy. Adds the other derivatives in place."""
    density = by_bmsy = 0.0
    for one in observations:
        state = states[one.step]
        if one.q < 0:
            residual = one.log_value - log(state.eaten)
        else:
            residual = one.log_value - scalars[one.q].log - log_bmsy - state.log
            if one.timing:
                residual -= one.timing * (states[one.step + 1].log - state.log)
        if one.precision < 0:
            pull = one.weight * residual / one.known_variance
        else:
            precision = scalars[one.precision]
            share = 1 / (1 + one.known_variance * precision.value)
            pull = one.weight * residual * precision.value * share
            density += (precision.log + (log(share) if one.known_variance else 0.0)) / 2
            precision.grad += share * (1 - pull * residual) / 2
        density -= pull * residual / 2
        if one.q < 0:
            scalars[OMAX].grad += pull
            scalars[P50].grad -= 2 * pull * state.hunger
            state.grad += 2 * pull * state.hunger
        else:
            scalars[one.q].grad += pull
            by_bmsy += pull
            state.grad += pull * (1 - one.timing)
            if one.timing:
                states[one.step + 1].grad += pull * one.timing
    return density, by_bmsy


@_compiled
def _process(states: Any, first: int, precision: Any, shifted_rho: Any) -> float:
    """The density of the process errors, a stationary AR(1). Adds the derivatives in place."""
    rho, later = shifted_rho.value - 1, len(states) - first - 1
    unexplained = 1 - rho * rho
    tau = precision.value / unexplained
    opening = precision.value * states[first].error ** 2
    states[first].error_grad = -precision.value * states[first].error
    squares = by_rho = 0.0
    for t in range(first + 1, len(states)):
        innovation = states[t].error - rho * states[t - 1].error
        squares += tau * innovation**2
        states[t].error_grad = -tau * innovation
        states[t - 1].error_grad += rho * tau * innovation
        by_rho += tau * innovation * states[t - 1].error
    precision.grad += (later + 1 - opening - squares) / 2
    shifted_rho.grad += (by_rho + rho * (later - squares) / unexplained) * shifted_rho.value
    return ((later + 1) * precision.log - later * log(unexplained) - opening - squares) / 2


@_compiled
def _evaluate(model: Any, z: Any, gradient: Any, values: Any) -> float:
    """Fills `gradient` and returns the log density up to a constant; or, given room, fills `values` only."""
    slots = numba.carray(_pointer(model.slots_at), model.n_slots, SLOT)
    years = numba.carray(_pointer(model.years_at), model.n_states, YEAR)
    observations = numba.carray(_pointer(model.observations_at), model.n_observations, OBSERVATION)
    scalars, states = np.zeros(model.n_slots, _SCALAR), np.zeros(model.n_states, _STATE)
    first, last = model.first_random, model.n_states - 1
    state_at = model.n_scalars - first
    catch_at = state_at + model.n_states
    density = 0.0

    # Forwards: from the sampler's coordinates to the parameters, and on to the states.
    for i in range(model.n_slots):
        slot = slots[i]
        if slot.position < 0:
            scalars[i].log = slot.lower
        elif i != RATE and not slot.n_observed:
            density += _soft_clip(scalars[i], z[slot.position], slot.lower, slot.upper, slot.softness)
    log_m = scalars[SHAPE].log
    m = 2.0 if log_m == log(2.0) else exp(log_m)
    ratio, ratio_slope, ratio_bend = _log_k_over_bmsy(log_m)
    log_bmsy = scalars[CAPACITY].log - ratio
    log_per_fmsy = log_bmsy if model.rate_is_msy else log_m
    rate, rate_slope, rate_bend = slots[RATE], 0.0, 0.0
    if rate.position >= 0:
        log_free, rate_slope, rate_bend = _above_knee(z[rate.position], model.rate_knee)
        density += log(rate_slope)
        density += _soft_clip(scalars[RATE], log_free + log_per_fmsy, rate.lower, rate.upper, rate.softness)
    fmsy, per_bmsy, omax = exp(scalars[RATE].log - log_per_fmsy), exp(-log_bmsy), exp(scalars[OMAX].log)
    log_p0 = scalars[INITIAL].log + (ratio if model.initial_is_ratio else 0.0)
    estimates_m = slots[SHAPE].position >= 0

    p50_squared = excess = exp(2 * scalars[P50].log)
    p0 = exp(log_p0)
    surplus0, surplus0_by_p, surplus0_by_m = _productivity(log_p0, p0, m, estimates_m)
    left = p0 + fmsy * surplus0 - years[0].catch * per_bmsy
    appetite = years[0].predator * omax * per_bmsy / left if model.guards_first_year else 0.0
    if appetite > 1:
        p50_squared += p0 * p0 * (appetite - 1)
        density += log(excess / p50_squared)
        scalars[P50].log = log(p50_squared) / 2

    level_years, mean = last + 1 - model.first_level, 0.0
    for t in range(model.first_level, last + 1):
        mean += z[state_at + t] / level_years
    level, level_slope, level_bend = _above_knee(mean / model.level_knee, model.level_knee)
    density += log(level_slope)

    expected = log_p0
    for t in range(last + 1):
        state, year = states[t], years[t]
        if t >= first:
            free = z[state_at + t] + (level - mean) * year.level_share
            density += _soft_clip(state, free, -inf, model.log_cap, model.cap_softness)
            state.error = state.log - expected
        elif expected > model.log_cap + 1e-12:
            return -inf
        else:
            state.log = expected
        p = exp(state.log)
        if year.predator:
            state.hunger = p50_squared / (p * p + p50_squared)
            state.eaten = year.predator * omax * p * p / (p * p + p50_squared)
        if t == last:
            break
        catch = year.catch
        if model.catch_log_sd:
            catch *= exp(model.catch_log_sd * z[catch_at + t])
            density -= z[catch_at + t] ** 2 / 2
        surplus, surplus_by_p, surplus_by_m = _productivity(state.log, p, m, estimates_m)
        following = p + fmsy * surplus - (catch + state.eaten) * per_bmsy
        expected = log(max(following, model.floor))
        if following > model.floor:
            state.by_eaten = -state.eaten * per_bmsy / following
            state.by_catch = -catch * per_bmsy / following
            state.by_p = (p + fmsy * surplus_by_p) / following + 2 * state.hunger * state.by_eaten
            state.by_fmsy = fmsy * surplus / following
            state.by_m = fmsy * surplus_by_m / following

    for one in observations:
        if one.q >= 0 and slots[one.q].position >= 0:
            at_time = states[one.step].log
            if one.timing:
                at_time += one.timing * (states[one.step + 1].log - at_time)
            scalars[one.q].log += (one.log_value - at_time - log_bmsy) / slots[one.q].n_observed
    for i in range(model.n_slots):
        slot, scalar = slots[i], scalars[i]
        if slot.n_observed and slot.position >= 0:
            density += _soft_clip(
                scalar, scalar.log + z[slot.position], slot.lower, slot.upper, slot.softness
            )
        scalar.value = exp(scalar.log)
        if i == SHAPE and model.shape_is_ratio and estimates_m:
            prior, by_log_ratio = _prior(slot, -ratio, exp(-ratio))
            density += prior + log(-ratio_slope)
            scalar.grad = ratio_bend / ratio_slope - by_log_ratio * ratio_slope
        elif slot.position >= 0:
            prior, scalar.grad = _prior(slot, scalar.log, scalar.value)
            density += prior

    if len(values):
        for i in range(model.n_slots):
            values[i] = scalars[i].log
        for t in range(last + 1):
            values[model.n_slots + t] = states[t].log
        for t in range(last if model.catch_log_sd else 0):
            values[model.n_slots + last + 1 + t] = z[catch_at + t]
        return 0.0

    likelihood, by_bmsy = _observe(observations, scalars, states, log_bmsy)
    density += likelihood + _process(states, first, scalars[PROCESS], scalars[RHO])

    # Backwards: the same steps in reverse, carrying each derivative to what it was made from.
    for one in observations:
        if one.q >= 0 and slots[one.q].position >= 0:
            q = scalars[one.q]
            share = (q.grad * q.slope + q.bend) / slots[one.q].n_observed
            by_bmsy -= share
            states[one.step].grad -= share * (1 - one.timing)
            if one.timing:
                states[one.step + 1].grad -= share * one.timing

    by_expected = by_fmsy = by_level = 0.0
    for t in range(last, -1, -1):
        state = states[t]
        by_log = state.grad + by_expected * state.by_p
        by_fmsy += by_expected * state.by_fmsy
        by_bmsy -= by_expected * (state.by_catch + state.by_eaten)
        scalars[SHAPE].grad += by_expected * state.by_m
        scalars[OMAX].grad += by_expected * state.by_eaten
        scalars[P50].grad -= 2 * by_expected * state.by_eaten * state.hunger
        if model.catch_log_sd and t < last:
            gradient[catch_at + t] = by_expected * state.by_catch * model.catch_log_sd - z[catch_at + t]
        by_expected = by_log
        if t >= first:
            gradient[state_at + t] = (by_log + state.error_grad) * state.slope + state.bend
            by_level += gradient[state_at + t] * years[t].level_share
            by_expected = -state.error_grad
    by_mean = (by_level * level_slope + level_bend) / model.level_knee - by_level
    for t in range(model.first_level, last + 1):
        gradient[state_at + t] += by_mean / level_years

    by_p0 = by_expected
    if appetite > 1:
        by_squared = (scalars[P50].grad - 2) / (2 * p50_squared)
        scalars[P50].grad = 2 * by_squared * excess + 2
        by_appetite = by_squared * p0 * p0 * appetite
        by_left = -by_appetite / left
        by_p0 += 2 * by_squared * (p50_squared - excess) + by_left * (p0 + fmsy * surplus0_by_p)
        by_fmsy += by_left * fmsy * surplus0
        by_bmsy += by_left * years[0].catch * per_bmsy - by_appetite
        scalars[OMAX].grad += by_appetite
        scalars[SHAPE].grad += by_left * fmsy * surplus0_by_m

    scalars[INITIAL].grad += by_p0
    by_per_fmsy = -by_fmsy
    if rate.position >= 0:
        by_free = (scalars[RATE].grad + by_fmsy) * scalars[RATE].slope + scalars[RATE].bend
        gradient[rate.position] = by_free * rate_slope + rate_bend
        by_per_fmsy += by_free
    if model.rate_is_msy:
        by_bmsy += by_per_fmsy
    else:
        scalars[SHAPE].grad += by_per_fmsy
    scalars[CAPACITY].grad += by_bmsy
    scalars[SHAPE].grad += ((by_p0 if model.initial_is_ratio else 0.0) - by_bmsy) * ratio_slope
    for i in range(1, model.n_slots):
        if slots[i].position >= 0:
            gradient[slots[i].position] = scalars[i].grad * scalars[i].slope + scalars[i].bend
    return density


_REALS = types.CPointer(types.float64)
_RECOVERABLE = 4  # nutpie counts a positive code as a divergence, and goes on


@numba.cfunc(types.int32(types.uint64, _REALS, _REALS, _REALS, types.voidptr), cache=True)
def log_density(n_dim: int, z: Any, gradient: Any, density: Any, header: Any) -> int:
    slopes = numba.carray(gradient, n_dim)
    total = _evaluate(numba.carray(header, 1, HEADER)[0], numba.carray(z, n_dim), slopes, numba.carray(z, 0))
    density[0] = total
    for slope in slopes:
        total += slope
    return 0 if abs(total) < inf else _RECOVERABLE


@numba.cfunc(types.int32(types.uint64, types.uint64, _REALS, _REALS, types.voidptr), cache=True)
def expand(n_dim: int, n_values: int, z: Any, values: Any, header: Any) -> int:
    model = numba.carray(header, 1, HEADER)[0]
    _evaluate(model, numba.carray(z, n_dim), np.empty(n_dim), numba.carray(values, n_values))
    return 0
