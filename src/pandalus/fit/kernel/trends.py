"""Changing productivity and catchability, as `model/time_varying.py` has them, and effort."""

from math import exp, log

from pandalus.fit.kernel.records import Record, Work, compiled


@compiled
def _first_step(w: Work) -> int:
    """Where the step into year t is, less t."""
    return len(w.z) - w.model.n_catch_errors - (w.model.n_states - 1)


@compiled
def productivity(w: Work) -> None:
    """The log factor on each year's MSY."""
    if w.model.walk >= 0:
        sd, at = exp(-w.scalars[w.model.walk].log / 2), _first_step(w)
        for t in range(1, w.model.n_states - 1):
            w.states[t].productivity = w.states[t - 1].productivity + sd * w.z[at + t]
            w.stock.density -= w.z[at + t] ** 2 / 2
    elif w.model.productivity_changes:
        for t, year in enumerate(w.years):
            if year.factor >= 0:
                w.states[t].productivity = year.power * w.scalars[year.factor].log


@compiled
def productivity_back(w: Work) -> None:
    if w.model.walk >= 0:
        precision, at, later = w.scalars[w.model.walk], _first_step(w), 0.0
        sd = exp(-precision.log / 2)
        for t in range(w.model.n_states - 2, 0, -1):
            later += w.states[t].productivity_grad
            w.gradient[at + t] = later * sd - w.z[at + t]
            precision.grad -= w.states[t].productivity_grad * w.states[t].productivity / 2
    elif w.model.productivity_changes:
        for t, year in enumerate(w.years):
            if year.factor >= 0:
                w.scalars[year.factor].grad += year.power * w.states[t].productivity_grad


@compiled
def steady_value(w: Work, one: Record) -> float:
    """The observation's logarithm as an index with the first year's catchability. A drift's slot holds 1 + rate."""
    value = one.log_value
    if one.drift >= 0:
        value -= one.elapsed * w.scalars[one.drift].log
    if one.factor >= 0:
        value -= w.scalars[one.factor].log
    if one.follows_catch:
        value += log(w.states[one.step].catch / w.years[one.step].catch)
    return value


@compiled
def steady_value_back(w: Work, one: Record, grad: float) -> None:
    if one.drift >= 0:
        w.scalars[one.drift].grad -= one.elapsed * grad
    if one.factor >= 0:
        w.scalars[one.factor].grad -= grad
    if one.follows_catch:
        w.states[one.step].catch_grad += grad
