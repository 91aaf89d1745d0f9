"""A stock with ages, which no production model describes exactly, and a fishery's history on it.

The biology is that of ICES's workshop WKLIFE (Fischer, De Oliveira and Kell 2020), with natural mortality from
Gislason et al. (2010).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize_scalar

UNFISHED_SSB = 1000.0
HISTORIES = {"light": (0.4, 0.4), "steady": (1.0, 1.0), "rising": (0.2, 2.0)}
"""F/Fmsy in the first and the last year."""
PAST_YEARS, FIRST_YEAR = 40, 1981
_HIGHEST_F = 4.0
_BEFORE_THE_TABLE = 25


@dataclass(frozen=True)
class Species:
    linf: float
    k: float
    t0: float
    a: float
    b: float
    a50: float
    steepness: float = 0.75

    @property
    def longevity(self) -> float:
        """The age at 95% of `linf`."""
        return self.t0 - math.log(0.05) / self.k

    @cached_property
    def ages(self) -> NDArray:
        return np.arange(1, math.ceil(self.longevity) + 1)

    def _length(self, within_year: float) -> NDArray:
        return self.linf * -np.expm1(-self.k * (self.ages + within_year - self.t0))

    @cached_property
    def weight(self) -> NDArray:
        return self.a * self._length(0) ** self.b

    @cached_property
    def catch_weight(self) -> NDArray:
        return self.a * self._length(0.5) ** self.b

    @cached_property
    def natural_mortality(self) -> NDArray:
        return math.exp(0.55) * self._length(0.5) ** -1.61 * self.linf**1.44 * self.k

    @cached_property
    def spawning_weight(self) -> NDArray:
        return self.weight / (1 + 19.0 ** (self.a50 - self.ages))

    @cached_property
    def selectivity(self) -> NDArray:
        return 2.0 ** -((np.minimum(self.ages - self.a50, 0) / 2) ** 2)

    def survival(self, f: float) -> NDArray:
        return np.exp(-self.natural_mortality - f * self.selectivity)

    def catch(self, numbers: NDArray, f: float) -> float:
        fishing = f * self.selectivity
        caught = numbers * fishing / (fishing + self.natural_mortality) * (1 - self.survival(f))
        return float(caught @ self.catch_weight)

    def _per_recruit(self, f: float) -> NDArray:
        survival = self.survival(f)
        numbers = np.cumprod([1, *survival[:-1]])
        numbers[-1] /= 1 - survival[-1]
        return numbers

    @cached_property
    def _beverton_holt(self) -> tuple[float, float]:
        """The most recruits, and the spawning stock that gives half of them."""
        unfished, h = UNFISHED_SSB / (self._per_recruit(0) @ self.spawning_weight), self.steepness
        return 4 * h * unfished / (5 * h - 1), UNFISHED_SSB * (1 - h) / (5 * h - 1)

    def recruits(self, ssb: float) -> float:
        most, half = self._beverton_holt
        return most * ssb / (half + ssb)

    def equilibrium(self, f: float) -> NDArray:
        (most, half), each = self._beverton_holt, self._per_recruit(f)
        return each * max(most - half / (each @ self.spawning_weight), 0)

    @cached_property
    def fmsy(self) -> float:
        def lost(f: float) -> float:
            return -self.catch(self.equilibrium(f), f)

        best = min(np.geomspace(0.01, _HIGHEST_F, 40), key=lost)
        return minimize_scalar(lost, bounds=(best / 1.2, best * 1.2)).x

    @cached_property
    def msy(self) -> float:
        return self.catch(self.equilibrium(self.fmsy), self.fmsy)

    @cached_property
    def ssb_msy(self) -> float:
        return float(self.equilibrium(self.fmsy) @ self.spawning_weight)


class Sea:
    """One stock after `PAST_YEARS` of recorded fishing, and some before that.

    A seed gives the same recruits and errors under any later catches.
    """

    def __init__(
        self,
        species: Species,
        history: str,
        seed: list[int],
        index_years: int = PAST_YEARS,
        noise: float = 0.6,
        index_error: float = 0.2,
    ) -> None:
        self.species, self._noise, self._index_error = species, noise, index_error
        self._rng, self._rows = np.random.default_rng(seed), list[dict[str, float]]()
        self.numbers = species.equilibrium(0)
        past = np.linspace(*HISTORIES[history], PAST_YEARS)
        for ratio in [past[0]] * _BEFORE_THE_TABLE + list(past):
            self._fish(ratio * species.fmsy * self._rng.lognormal(0, 0.1))
        del self._rows[:_BEFORE_THE_TABLE]
        for row in self._rows[: PAST_YEARS - index_years]:
            row["index"] = math.nan

    def _fish(self, f: float) -> None:
        species, numbers = self.species, self.numbers
        ssb, error = numbers @ species.spawning_weight, self._rng.lognormal(0, self._index_error)
        index = numbers @ (species.weight * species.selectivity) * error
        truth = {"b_ratio": ssb / species.ssb_msy, "f_ratio": f / species.fmsy}
        self._rows.append({"catch": species.catch(numbers, f), "index": index} | truth)
        left, luck = numbers * species.survival(f), self._rng.lognormal(-(self._noise**2) / 2, self._noise)
        self.numbers = np.array([species.recruits(ssb) * luck, *left[:-1]])
        self.numbers[-1] += left[-1]

    def take(self, catch: float) -> None:
        """One more year. A catch that the stock cannot give is cut to what the highest F takes."""

        def excess(f: float) -> float:
            return self.species.catch(self.numbers, f) - catch

        self._fish(brentq(excess, 0, _HIGHEST_F) if excess(_HIGHEST_F) > 0 else _HIGHEST_F)

    @property
    def record(self) -> pd.DataFrame:
        """By year: the catch and the index, and the true ratios of the spawning stock and of F."""
        return pd.DataFrame(self._rows, range(FIRST_YEAR, FIRST_YEAR + len(self._rows))).rename_axis("year")
