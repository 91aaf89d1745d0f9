"""From the sampler's vector to the parameters and states, as `fit/coordinates.py` has it.

Each step adds its log Jacobian to the density, and its `_back` carries the derivatives the other way.
"""

from math import exp, inf, log, log1p

from pandalus.fit.kernel.dynamics import productivity
from pandalus.fit.kernel.records import OMAX, P50, RATE, SHAPE, Record, Work, compiled
from pandalus.fit.kernel.trends import steady_value, steady_value_back


@compiled
def _softplus(x: float) -> tuple[float, float]:
    if x < -36:
        return 0.0, 0.0
    if x > 36:
        return x, 1.0
    grown = exp(x)
    return log1p(grown), grown / (1 + grown)


@compiled
def _soft_clip(target: Record, free: float, lower: float, upper: float, softness: float) -> float:
    """Sets the target's log, slope and bend, and returns the log Jacobian."""
    under, under_slope = _softplus((lower - free) / softness)
    over, over_slope = _softplus((free - upper) / softness)
    target.log = free + softness * (under - over)
    target.slope = 1 - under_slope - over_slope
    target.bend = (under_slope - over_slope) / softness
    return -under - over


@compiled
def _soft_clip_back(target: Record) -> float:
    return target.grad * target.slope + target.bend


@compiled
def _above_knee(free: float, knee: float) -> tuple[float, float, float]:
    """log(knee softplus(free)), its derivative, and the derivative of that one's logarithm."""
    size, rise = _softplus(free)
    return log(knee * size), rise / size, 1 - rise - rise / size


@compiled
def _place(w: Work, i: int, free: float) -> None:
    slot = w.slots[i]
    w.stock.density += _soft_clip(w.scalars[i], free, slot.lower, slot.upper, slot.softness)


@compiled
def plain_parameters(w: Work) -> None:
    """All but the rate and the catchabilities, which are placed relative to others."""
    for i, slot in enumerate(w.slots):
        if slot.position < 0:
            w.scalars[i].log = slot.lower
        elif i != RATE and not slot.n_observed:
            _place(w, i, w.z[slot.position])


@compiled
def plain_parameters_back(w: Work) -> None:
    for i, slot in enumerate(w.slots):
        if slot.position >= 0 and i != RATE and not slot.n_observed:
            w.gradient[slot.position] = _soft_clip_back(w.scalars[i])


@compiled
def rate(w: Work) -> None:
    """MSY or r, by way of Fmsy."""
    stock, position = w.stock, w.slots[RATE].position
    if position >= 0:
        log_fmsy, stock.rate_slope, stock.rate_bend = _above_knee(w.z[position], w.model.rate_knee)
        stock.density += log(stock.rate_slope)
        _place(w, RATE, log_fmsy + stock.log_per_fmsy)


@compiled
def rate_back(w: Work) -> None:
    stock, position = w.stock, w.slots[RATE].position
    if position >= 0:
        free_grad = _soft_clip_back(w.scalars[RATE])
        w.gradient[position] = free_grad * stock.rate_slope + stock.rate_bend
        stock.per_fmsy_grad += free_grad


@compiled
def _first_year(w: Work) -> tuple[float, tuple[float, float, float], float, float]:
    """P0, its production, what the fishery leaves of the two, and the most that predators could eat over that."""
    stock, year, p0 = w.stock, w.years[0], exp(w.stock.log_p0)
    surplus = productivity(stock.log_p0, p0, stock.m, w.slots[SHAPE].position >= 0)
    left = p0 + stock.fmsy * surplus[0] - year.catch * stock.per_bmsy
    appetite = year.predator * stock.omax * stock.per_bmsy / left if w.model.guards_first_year else 0.0
    return p0, surplus, left, appetite


@compiled
def lifted_p50(w: Work) -> None:
    """P50 above the value at which predators would take the whole first year."""
    stock, (p0, _, _, appetite) = w.stock, _first_year(w)
    if appetite > 1:
        stock.p50_excess = stock.p50_squared
        stock.p50_squared += p0 * p0 * (appetite - 1)
        stock.density += log(stock.p50_excess / stock.p50_squared)
        w.scalars[P50].log = log(stock.p50_squared) / 2


@compiled
def lifted_p50_back(w: Work) -> None:
    stock, scalars = w.stock, w.scalars
    p0, (surplus, surplus_by_p, surplus_by_m), left, appetite = _first_year(w)
    if appetite > 1:
        squared_grad = (scalars[P50].grad - 2) / (2 * stock.p50_squared)
        scalars[P50].grad = 2 * squared_grad * stock.p50_excess + 2
        appetite_grad = squared_grad * p0 * p0 * appetite
        left_grad = -appetite_grad / left
        lift = stock.p50_squared - stock.p50_excess
        stock.p0_grad += 2 * squared_grad * lift + left_grad * (p0 + stock.fmsy * surplus_by_p)
        stock.fmsy_grad += left_grad * stock.fmsy * surplus
        stock.bmsy_grad += left_grad * w.years[0].catch * stock.per_bmsy - appetite_grad
        scalars[OMAX].grad += appetite_grad
        scalars[SHAPE].grad += left_grad * stock.fmsy * surplus_by_m


@compiled
def random_states(w: Work) -> None:
    """log P in the years with process error: their common level above a knee, and each under the cap."""
    model, stock, at = w.model, w.stock, w.model.n_scalars - w.model.first_random
    level_years, mean = model.n_states - model.first_level, 0.0
    for t in range(model.first_level, model.n_states):
        mean += w.z[at + t] / level_years
    level, stock.level_slope, stock.level_bend = _above_knee(mean / model.level_knee, model.level_knee)
    stock.density += log(stock.level_slope)
    for t in range(model.first_random, model.n_states):
        free = w.z[at + t] + (level - mean) * w.years[t].level_share
        stock.density += _soft_clip(w.states[t], free, -inf, model.log_cap, model.cap_softness)


@compiled
def random_states_back(w: Work) -> None:
    model, stock, at = w.model, w.stock, w.model.n_scalars - w.model.first_random
    level_years, level_grad = model.n_states - model.first_level, 0.0
    for t in range(model.n_states - 1, model.first_random - 1, -1):
        w.gradient[at + t] = _soft_clip_back(w.states[t])
        level_grad += w.gradient[at + t] * w.years[t].level_share
    mean_grad = (level_grad * stock.level_slope + stock.level_bend) / model.level_knee - level_grad
    for t in range(model.first_level, model.n_states):
        w.gradient[at + t] += mean_grad / level_years


@compiled
def implied_catchabilities(w: Work) -> None:
    """The log q that each index and the states imply."""
    for one in w.observations:
        if one.q >= 0 and w.slots[one.q].position >= 0:
            at_time = w.states[one.step].log
            if one.timing:
                at_time += one.timing * (w.states[one.step + 1].log - at_time)
            implied = steady_value(w, one) - at_time - w.stock.log_bmsy
            w.scalars[one.q].log += implied / w.slots[one.q].n_observed


@compiled
def implied_catchabilities_back(w: Work) -> None:
    for one in w.observations:
        if one.q >= 0 and w.slots[one.q].position >= 0:
            share = w.gradient[w.slots[one.q].position] / w.slots[one.q].n_observed
            steady_value_back(w, one, share)
            w.stock.bmsy_grad -= share
            w.states[one.step].grad -= share * (1 - one.timing)
            if one.timing:
                w.states[one.step + 1].grad -= share * one.timing


@compiled
def catchability(w: Work, i: int) -> None:
    """If the slot is a q: its offset from the implied value."""
    if w.slots[i].n_observed and w.slots[i].position >= 0:
        _place(w, i, w.scalars[i].log + w.z[w.slots[i].position])


@compiled
def catchability_back(w: Work, i: int) -> None:
    if w.slots[i].n_observed and w.slots[i].position >= 0:
        w.gradient[w.slots[i].position] = _soft_clip_back(w.scalars[i])
