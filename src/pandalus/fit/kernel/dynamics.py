"""The stock's dynamics, as `model/production.py` has them. Each `_back` carries the derivatives the other way."""

from math import exp, expm1, log

from pandalus.fit.kernel.records import CAPACITY, INITIAL, OMAX, P50, RATE, SHAPE, Work, compiled


@compiled
def productivity(log_p: float, p: float, m: float, needs_by_m: bool) -> tuple[float, float, float]:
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


@compiled
def _log_k_over_bmsy(log_m: float) -> tuple[float, float, float]:
    """With its first two derivatives by log m."""
    if abs(log_m) < 1e-3:
        return 1 - log_m / 2 + log_m**2 / 12, -0.5 + log_m / 6, 1 / 6 - log_m**2 / 60
    ratio = log_m / expm1(log_m)
    first = ratio * (1 - ratio - log_m) / log_m
    return ratio, first, -(first * (2 * ratio + log_m) + ratio) / log_m


@compiled
def size_and_shape(w: Work) -> None:
    """m, Bmsy and P0, from whichever parameters have the priors. `per_fmsy` is the rate's slot over Fmsy."""
    stock, log_m = w.stock, w.scalars[SHAPE].log
    stock.m = 2.0 if log_m == log(2.0) else exp(log_m)
    stock.ratio, stock.ratio_slope, stock.ratio_bend = _log_k_over_bmsy(log_m)
    stock.log_bmsy = w.scalars[CAPACITY].log - stock.ratio
    stock.per_bmsy = exp(-stock.log_bmsy)
    stock.log_per_fmsy = stock.log_bmsy if w.model.rate_is_msy else log_m * w.model.rate_is_r
    stock.log_p0 = w.scalars[INITIAL].log + (stock.ratio if w.model.initial_is_ratio else 0.0)


@compiled
def size_and_shape_back(w: Work) -> None:
    stock, scalars = w.stock, w.scalars
    scalars[INITIAL].grad += stock.p0_grad
    if w.model.rate_is_msy:
        stock.bmsy_grad += stock.per_fmsy_grad
    elif w.model.rate_is_r:
        scalars[SHAPE].grad += stock.per_fmsy_grad
    scalars[CAPACITY].grad += stock.bmsy_grad
    ratio_grad = (stock.p0_grad if w.model.initial_is_ratio else 0.0) - stock.bmsy_grad
    scalars[SHAPE].grad += ratio_grad * stock.ratio_slope


@compiled
def rates(w: Work) -> None:
    """Fmsy, the predator's response, and Bmsy if it follows from MSY."""
    w.stock.fmsy = exp(w.scalars[RATE].log - w.stock.log_per_fmsy)
    if w.model.capacity_is_msy:
        w.stock.log_bmsy = w.scalars[CAPACITY].log - log(w.stock.fmsy)
        w.stock.per_bmsy = exp(-w.stock.log_bmsy)
    w.stock.omax, w.stock.p50_squared = exp(w.scalars[OMAX].log), exp(2 * w.scalars[P50].log)


@compiled
def rates_back(w: Work) -> None:
    if w.model.capacity_is_msy:
        w.scalars[CAPACITY].grad += w.stock.bmsy_grad
        w.stock.fmsy_grad -= w.stock.bmsy_grad
        w.stock.bmsy_grad = 0.0
    w.scalars[RATE].grad += w.stock.fmsy_grad
    w.stock.per_fmsy_grad = -w.stock.fmsy_grad


@compiled
def _assumed_catch(w: Work, t: int, p: float) -> None:
    before = w.states[t - 1]
    per_p = w.states[t].fmsy / w.stock.per_bmsy if w.model.assumes_f_msy else before.catch * exp(-before.log)
    w.states[t].catch = w.model.assumed_rate * per_p * p


@compiled
def _assumed_catch_back(w: Work, t: int) -> None:
    catch_grad = w.states[t].catch_grad
    w.states[t].grad += catch_grad
    if w.model.assumes_f_msy:
        w.stock.fmsy_grad += catch_grad
        w.states[t].productivity_grad += catch_grad
        w.stock.bmsy_grad += catch_grad
    else:
        w.states[t - 1].catch_grad += catch_grad
        w.states[t - 1].grad -= catch_grad


@compiled
def yearly_steps(w: Work) -> bool:
    """Each state's process error, or the state itself where it has none. False if such a state passes the cap."""
    model, stock, last = w.model, w.stock, len(w.states) - 1
    per_bmsy, p50_squared, expected = stock.per_bmsy, stock.p50_squared, stock.log_p0
    for t in range(last + 1):
        state, predator = w.states[t], w.years[t].predator
        if t >= model.first_random:
            state.error = state.log - expected
        elif expected > model.log_cap + 1e-12:
            return False
        else:
            state.log = expected
        p = exp(state.log)
        if predator:
            state.hunger = p50_squared / (p * p + p50_squared)
            state.eaten = predator * stock.omax * p * p / (p * p + p50_squared)
        if t == last:
            break
        fmsy = state.fmsy = stock.fmsy * exp(state.productivity) if model.productivity_changes else stock.fmsy
        if t == model.assumed_step:
            _assumed_catch(w, t, p)
        shape_is_free = w.slots[SHAPE].position >= 0
        surplus, surplus_by_p, surplus_by_m = productivity(state.log, p, stock.m, shape_is_free)
        under = state.log - stock.ratio - model.log_depensation
        if under < 0:
            surplus *= exp(under)
            surplus_by_p = surplus_by_p * exp(under) + surplus
            surplus_by_m = surplus_by_m * exp(under) - surplus * stock.ratio_slope
        following = p + fmsy * surplus - (state.catch + state.eaten) * per_bmsy
        expected = log(max(following, model.floor))
        if following > model.floor:
            state.by_eaten = -state.eaten * per_bmsy / following
            state.by_catch = -state.catch * per_bmsy / following
            state.by_p = (p + fmsy * surplus_by_p) / following + 2 * state.hunger * state.by_eaten
            state.by_fmsy = fmsy * surplus / following
            state.by_m = fmsy * surplus_by_m / following
    return True


@compiled
def yearly_steps_back(w: Work) -> None:
    stock, scalars, expected_grad = w.stock, w.scalars, 0.0
    for t in range(len(w.states) - 1, -1, -1):
        state = w.states[t]
        state.grad += expected_grad * state.by_p
        state.catch_grad += expected_grad * state.by_catch
        if t == w.model.assumed_step:
            _assumed_catch_back(w, t)
        stock.fmsy_grad += expected_grad * state.by_fmsy
        if w.model.productivity_changes:
            state.productivity_grad += expected_grad * state.by_fmsy
        stock.bmsy_grad -= expected_grad * (state.by_catch + state.by_eaten)
        scalars[SHAPE].grad += expected_grad * state.by_m
        scalars[OMAX].grad += expected_grad * state.by_eaten
        scalars[P50].grad -= 2 * expected_grad * state.by_eaten * state.hunger
        expected_grad = state.grad
        if t >= w.model.first_random:
            state.grad += state.error_grad
            expected_grad = -state.error_grad
    stock.p0_grad = expected_grad
