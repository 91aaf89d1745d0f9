"""Drawing a stock and its data from the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import FitData, Series
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import quantile
from pandalus.fit.observations import standard_errors
from pandalus.model import production, time_varying
from pandalus.model.paths import next_state

FIRST_YEAR = 1991


@dataclass(frozen=True)
class Simulated:
    data: FitData
    truth: dict[str, float]
    """The parameters, with B/Bmsy at the end of the last year and F/Fmsy during it."""
    states: list[float]


def draw_parameters(priors: dict[str, Distribution], rng: np.random.Generator) -> dict[str, float]:
    return {name: float(quantile(prior, rng.random())) for name, prior in priors.items()}


def process_errors(stock: dict[str, float], years: int, rng: np.random.Generator) -> NDArray:
    rho, errors = stock.get("rho", 0.0), rng.normal(0, stock["process_precision"] ** -0.5, years)
    for step in range(1, years):
        errors[step] = rho * errors[step - 1] + np.sqrt(1 - rho**2) * errors[step]
    return errors


def yearly_productivity(data: FitData, stock: dict[str, float], rng: np.random.Generator) -> NDArray:
    """The factor on each year's MSY."""
    if not data.productivity_changes:
        return np.ones(len(data.catch))
    steps = rng.standard_normal(len(data.catch) - 1) if data.productivity_walks else None
    return np.exp(time_varying.log_productivity(data, stock, steps))


def _design(parameters: dict[str, float], years: list[int], options: Mapping[str, Any]) -> FitData:
    """The data as they will be, but for their values."""
    count = len(years)
    plain = {"years": years, "values": [], "known_variance": [0.0] * count, "multipliers": [1.0] * count}
    series = [
        Series(name=name, q=f"q[{name}]", precision=f"precision[{name}]", **plain, **options.get(name, {}))
        for name in (name[2:-1] for name in parameters if name.startswith("q["))
    ]
    model = {key: value for key, value in options.items() if key in FitData.model_fields}
    return FitData(
        first_year=years[0], catch=[0.0] * count, series=series, process_error_from=years[1], **model
    )


def simulate_stock(
    parameters: dict[str, float],
    effort: list[float],
    rng: np.random.Generator,
    productivity: list[float] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Simulated:
    """`parameters` are named as priors are, with one `q[name]` and `precision[name]` for each index.

    A year's catch is its `effort` times the first index as observed. The catch then depends on the data
    alone and tells nothing more about the stock, which is what the fit assumes. `productivity` is a factor
    on each year's MSY. `options` are fields of `FitData`, and under an index's name those of its `Series`.
    """
    stock = production.complete(parameters)
    data = _design(parameters, list(range(FIRST_YEAR, FIRST_YEAR + len(effort))), options or {})
    errors = process_errors(stock, len(effort), rng)
    msy = stock["MSY"] * yearly_productivity(data, stock, rng) * (productivity or 1.0)
    states, taken = [stock["P0"]], []
    for step, year in enumerate(data.catch_years):
        for one in data.series:
            noise = stock[str(one.precision)] ** -0.5 * standard_errors(one.freedom, rng, ())
            change = math.exp(noise + time_varying.log_q_change(one, year, stock))
            one.values.append(stock[str(one.q)] * stock["Bmsy"] * states[-1] * change)
        data.catch[step] = effort[step] * data.series[0].values[-1]
        taken.append(data.catch[step] * (rng.lognormal(0, data.catch_log_sd) if data.catch_log_sd else 1))
        for one in (one for one in data.series if one.is_effort):
            one.values[-1] = taken[-1] / one.values[-1]
        states.append(
            next_state(
                stock | {"MSY": msy[step]},
                states[-1],
                taken[-1],
                data.floor,
                errors[step],
                data.depensation_below,
            )
        )
    last = {"b_ratio": states[-1], "f_ratio": taken[-1] / states[-2] / msy[-1], "MSY_prevailing": msy[-1]}
    return Simulated(data, stock | last, states)
