"""Hauls and logbooks of a stock whose true course is known."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit


def _tweedie(mean: NDArray, dispersion: float, rng: np.random.Generator, power: float = 1.5) -> NDArray:
    shoals = rng.poisson(mean ** (2 - power) / (dispersion * (2 - power)))
    return rng.gamma(shoals * (2 - power) / (power - 1), dispersion * (power - 1) * mean ** (power - 1))


def simulated_logbook(
    abundance: Mapping[int, float], count: int, vessels: int, errors: str, rng: np.random.Generator
) -> pd.DataFrame:
    """Each boat fishes for a third of the years, and the later ones are better by 4% for each year. The fleet also moves deeper.

    `errors` names the method that is right for it. The expected catch rate of any one boat and place follows `abundance`.
    """
    years, levels = np.array(list(abundance)), np.array(list(abundance.values()))
    stay, vessel = len(years) / 3, rng.integers(vessels, size=count)
    middle = (vessel + 0.5) / vessels * len(years)
    at = np.floor(middle + rng.uniform(-stay / 2, stay / 2, count)).astype(int)
    at = np.where(at < 0, -1 - at, np.where(at >= len(years), 2 * len(years) - 1 - at, at))
    month, depth = rng.integers(1, 13, count), rng.normal(150 + 60 * at / len(years), 40).round()
    hours = rng.uniform(2, 6, count).round(1)
    skill = 0.04 * middle + rng.normal(0, 0.2, vessels)[vessel]
    rate = levels[at] / levels.mean() * np.exp(skill + 0.3 * np.sin(month / 2) - ((depth - 220) / 150) ** 2)
    if errors == "tweedie":
        catch = 20 * _tweedie(rate * hours, 3, rng)
    else:
        chance = (
            expit(0.5 + np.log(levels[at] / levels.mean())) if errors == "delta_lognormal" else np.ones(count)
        )
        catch = 20 * (rng.random(count) < chance) * hours * rate / chance * rng.lognormal(0, 0.8, count)
    columns = {"year": years[at], "vessel": [f"boat {one}" for one in vessel], "month": month, "depth": depth}
    return pd.DataFrame(columns | {"effort": hours, "catch": catch.round(2)}).sort_values(
        "year", kind="stable", ignore_index=True
    )


def simulated_survey(
    biomass: Mapping[int, float], areas: Mapping[str, float], hauls: int, rng: np.random.Generator
) -> pd.DataFrame:
    """Each stratum has this many hauls a year, and twice the density of the one before. The net catches all in its path."""
    relative = 2.0 ** np.arange(len(areas))
    densities = np.outer(list(biomass.values()), relative / (relative @ list(areas.values())))
    cells = (
        pd.MultiIndex.from_product([biomass, areas], names=["year", "stratum"])
        .repeat(hauls)
        .to_frame(index=False)
    )
    swept = rng.uniform(0.015, 0.025, len(cells)).round(4)
    mean = densities.ravel().repeat(hauls) * swept
    return cells.assign(effort=swept, catch=(mean.mean() * _tweedie(mean / mean.mean(), 1.2, rng)).round(2))
