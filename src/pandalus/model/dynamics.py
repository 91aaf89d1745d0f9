"""What a fitted model says of one year's fishing. The yearly and the continuous model answer the same questions.

Every array has a value for each draw. P is biomass over Bmsy, and F is in the model's own measure, as its Fmsy is.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from pandalus.data.fit_data import FitData
from pandalus.model import production

Values = NDArray | float


@dataclass(frozen=True)
class Dynamics(ABC):
    data: FitData
    draws: Mapping[str, NDArray]
    f_is_state: ClassVar[bool]
    """Whether F is an instantaneous rate from which the catch follows. If not, it is the share that the catch takes."""

    @abstractmethod
    def next_state(self, p: NDArray, f: Values, msy: NDArray) -> NDArray:
        """P after a year at this F and this productivity, before the floor and the process error."""

    @abstractmethod
    def catch_at(self, p: NDArray, f: Values) -> NDArray:
        """The catch of a year that starts at `p`."""

    @abstractmethod
    def f_of(self, p: NDArray, catch: Values) -> NDArray:
        """The inverse of `catch_at`."""

    @abstractmethod
    def fitted_f(self, year: int, p: NDArray, catch: Values) -> NDArray:
        """F in one of the fit's own years, which had this start and this catch."""

    def log_fitted(self, series: str, year: int) -> NDArray | None:
        """What the fit expects of an observation. None if that follows from P at the start of each year."""
        return None

    def present_f(self, last: NDArray, year: int, rng: np.random.Generator) -> NDArray:
        """F in a coming year, if fishing goes on as in the fit's last year, whose F was `last`."""
        return last

    def aimed_f(self, target: NDArray, year: int, rng: np.random.Generator) -> NDArray:
        """F in a coming year, if a manager aims at `target`."""
        return target


class Yearly(Dynamics):
    f_is_state = False

    def next_state(self, p: NDArray, f: Values, msy: NDArray) -> NDArray:
        return production.after_one_year(
            p,
            self.catch_at(p, f),
            msy,
            self.draws["Bmsy"],
            self.draws.get("m", 2.0),
            np,
            self.data.depensation_below,
        )

    def catch_at(self, p: NDArray, f: Values) -> NDArray:
        return f * (p * self.draws["Bmsy"])

    def f_of(self, p: NDArray, catch: Values) -> NDArray:
        return catch / (p * self.draws["Bmsy"])

    def fitted_f(self, year: int, p: NDArray, catch: Values) -> NDArray:
        return self.f_of(p, catch)


class Continuous(Dynamics):
    f_is_state = True

    def _through_year(self, p: NDArray, f: Values, at: Any = ...) -> tuple[NDArray, NDArray]:
        """P at the end and the catch, under a steady F, by the fit's own substeps. `at` picks some of the draws."""
        r, capacity, bmsy, sd = (self.draws[name][at] for name in ("r", "K", "Bmsy", "sigma_process"))
        m, substeps = self.draws["m"][at] if "m" in self.draws else 2.0, self.data.steps or 1
        share, least = p * bmsy / capacity, self.data.floor * bmsy / capacity / 2
        growth, loss, total = r / substeps, (f + sd**2 / 2) / substeps, 0.0
        for _ in range(substeps):
            total = total + share
            change = np.minimum(growth * production.growth_over_r(share, m) - loss, 1)
            share = np.maximum(share * np.exp(change), least)
        return share * capacity / bmsy, f * total * capacity / substeps

    def next_state(self, p: NDArray, f: Values, msy: NDArray) -> NDArray:
        return self._through_year(p, f)[0]

    def catch_at(self, p: NDArray, f: Values) -> NDArray:
        return self._through_year(p, f)[1]

    def f_of(self, p: NDArray, catch: Values) -> NDArray:
        """By the secant method on the log scale. A draw leaves the search once it is settled."""
        p, catch, f = np.broadcast_arrays(p, catch, catch / (p * self.draws["Bmsy"]))
        f, is_open = f.copy(), f > 0
        before, move = np.zeros(f.shape), np.zeros(f.shape)
        for tried in range(60):
            at = ... if is_open.all() else np.nonzero(is_open)
            miss = np.log(self._through_year(p[at], f[at], at)[1] / catch[at])
            slope = np.clip((miss - before[at]) / (move[at] + 1e-100), 0.02, 2) if tried else 1.0
            before[at], move[at] = miss, np.clip(-miss / slope, -1, 1)
            is_open[at] = abs(miss) > (1e-8 if tried else 0)  # the first slope is only a guess
            f[at] *= np.exp(move[at])
            if not is_open.any():
                break
        return f

    def fitted_f(self, year: int, p: NDArray, catch: Values) -> NDArray:
        return self.draws["F"][..., year - self.data.first_year]

    def log_fitted(self, series: str, year: int) -> NDArray | None:
        if year > self.data.last_year:
            return None
        return self.draws["log_fitted"][..., self.data.observation_labels.index(f"{series} {year}")]

    def _walked_f(self, year: int, rng: np.random.Generator) -> NDArray:
        spread = (
            self.draws.get("sigma_later_f", self.draws["sigma_f"]) * (year - self.data.last_year - 0.5) ** 0.5
        )
        return self.draws["F_end"] * np.exp(spread * rng.standard_normal(spread.shape))

    def present_f(self, last: NDArray, year: int, rng: np.random.Generator) -> NDArray:
        return self._walked_f(year, rng)

    def aimed_f(self, target: NDArray, year: int, rng: np.random.Generator) -> NDArray:
        """F walks on, and a manager can only multiply it by one number, as in SPiCT. A closed fishery starts anew."""
        if not (f := self._walked_f(year, rng)).any():
            return target
        present = np.median(f) * np.median(self.draws.get("first_season", 1.0))
        return f * np.median(target) / present


def dynamics_of(data: FitData, draws: Mapping[str, NDArray]) -> Dynamics:
    """Of the model that `data` are for, with the parameters of these draws."""
    return (Continuous if data.steps else Yearly)(data, draws)
