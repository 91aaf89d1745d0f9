"""Drawing a stock and its data from the model."""

from dataclasses import dataclass

import numpy as np

from pandalus import production
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.quantiles import quantile
from pandalus.ingest.fit_settings import FitData, Series

FIRST_YEAR = 1991


@dataclass(frozen=True)
class Simulated:
    data: FitData
    truth: dict[str, float]
    """The parameters, with B/Bmsy at the end of the last year and F/Fmsy during it."""
    states: list[float]


def draw_parameters(priors: dict[str, Distribution], rng: np.random.Generator) -> dict[str, float]:
    return {name: float(quantile(prior, rng.random())) for name, prior in priors.items()}


def simulate_stock(parameters: dict[str, float], effort: list[float], rng: np.random.Generator) -> Simulated:
    """`parameters` are named as priors are, with one `q[name]` and `precision[name]` for each index.

    A year's catch is its `effort` times the first index as observed. The catch then depends on the data
    alone and tells nothing more about the stock, which is what the fit assumes.
    """
    stock, floor = production.complete(parameters), FitData.model_fields["floor"].default
    names = [name[2:-1] for name in parameters if name.startswith("q[")]
    rho, sigma = parameters.get("rho", 0.0), parameters["process_precision"] ** -0.5
    states, catches, error = [stock["P0"]], [], rng.normal(0, sigma)
    values: dict[str, list[float]] = {name: [] for name in names}
    for share in effort:
        for name in names:
            noise = rng.lognormal(0, parameters[f"precision[{name}]"] ** -0.5)
            values[name].append(parameters[f"q[{name}]"] * stock["Bmsy"] * states[-1] * noise)
        catches.append(share * values[names[0]][-1])
        expected = production.after_one_year(states[-1], catches[-1], stock["MSY"], stock["Bmsy"], stock["m"])
        states.append(float(max(expected, floor) * np.exp(error)))
        error = rho * error + rng.normal(0, sigma * np.sqrt(1 - rho**2))
    years = list(range(FIRST_YEAR, FIRST_YEAR + len(effort)))
    plain = {"years": years, "known_variance": [0.0] * len(years), "multipliers": [1.0] * len(years)}
    series = [Series(name=name, values=values[name], q=f"q[{name}]", precision=f"precision[{name}]", **plain) for name in names]
    data = FitData(first_year=FIRST_YEAR, catch=catches, series=series, process_error_from=FIRST_YEAR + 1)
    return Simulated(data, stock | {"b_ratio": states[-1], "f_ratio": catches[-1] / states[-2] / stock["MSY"]}, states)
