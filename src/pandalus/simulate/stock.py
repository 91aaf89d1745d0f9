"""Drawing a stock and its data from the model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import quantile
from pandalus.ingest.fit_data import FitData, Series
from pandalus.model import production
from pandalus.model.paths import follow_catches, next_state  # noqa: F401  earlier releases had it here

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


def simulate_stock(
    parameters: dict[str, float],
    effort: list[float],
    rng: np.random.Generator,
    productivity: list[float] | None = None,
) -> Simulated:
    """`parameters` are named as priors are, with one `q[name]` and `precision[name]` for each index.

    A year's catch is its `effort` times the first index as observed. The catch then depends on the data
    alone and tells nothing more about the stock, which is what the fit assumes. `productivity` is a factor
    on each year's MSY.
    """
    stock, floor = production.complete(parameters), FitData.model_fields["floor"].default
    names = [name[2:-1] for name in parameters if name.startswith("q[")]
    states, catches = [stock["P0"]], []
    values: dict[str, list[float]] = {name: [] for name in names}
    for share, error, factor in zip(
        effort, process_errors(stock, len(effort), rng), productivity or [1.0] * len(effort), strict=True
    ):
        for name in names:
            noise = rng.lognormal(0, parameters[f"precision[{name}]"] ** -0.5)
            values[name].append(parameters[f"q[{name}]"] * stock["Bmsy"] * states[-1] * noise)
        catches.append(share * values[names[0]][-1])
        states.append(
            next_state(stock | {"MSY": factor * stock["MSY"]}, states[-1], catches[-1], floor, error)
        )
    years = list(range(FIRST_YEAR, FIRST_YEAR + len(effort)))
    plain = {"years": years, "known_variance": [0.0] * len(years), "multipliers": [1.0] * len(years)}
    series = [
        Series(name=name, values=values[name], q=f"q[{name}]", precision=f"precision[{name}]", **plain)
        for name in names
    ]
    data = FitData(first_year=FIRST_YEAR, catch=catches, series=series, process_error_from=FIRST_YEAR + 1)
    return Simulated(
        data, stock | {"b_ratio": states[-1], "f_ratio": catches[-1] / states[-2] / stock["MSY"]}, states
    )
