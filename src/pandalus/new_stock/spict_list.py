"""SPiCT's input list, read as its `check.inp` reads it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pandalus.new_stock.r_file import RList

MOST_STEPS = 64


def each(given: object) -> RList:
    """SPiCT takes one vector, or a list of them."""
    return given if isinstance(given, RList) else RList([] if given is None else [("", given)])


def is_vector(given: object) -> bool:
    return isinstance(given, np.ndarray | list) and not isinstance(given, RList)


def first(inputs: RList, key: str, default: Any = None) -> Any:
    given = inputs.get(key)
    return given[0] if is_vector(given) and len(given) else default


def numbers(inputs: RList, key: str) -> np.ndarray:
    """Empty if it holds none."""
    return np.asarray(given) if isinstance(given := inputs.get(key), np.ndarray) else np.zeros(0)


def number(inputs: RList, key: str, default: float) -> float:
    return float(own[0]) if len(own := numbers(inputs, key)) and np.isfinite(own[0]) else default


def steps_of(inputs: RList) -> float:
    dt = number(inputs, "dteuler", 1 / 16)
    return 1 / min(dt, 1) if dt > 0 else 16


@dataclass(frozen=True)
class Grid:
    """SPiCT's times run in even steps from its first. Ours are the same steps, counted from the start of a fishing year."""

    first: float
    steps: int
    year_starts: float
    """As a share of the calendar year."""

    def _ours(self, step: Any) -> Any:
        """SPiCT puts a catch's start into the step that holds it, so that step begins our year."""
        year = math.floor(self.first)
        return (
            year
            + (step - math.floor((year + self.year_starts - self.first) * self.steps + 1e-6)) / self.steps
        )

    def of_step(self, step: float) -> float:
        return round(self._ours(step), 6)

    def nearest(self, times: Any) -> Any:
        """The earlier step wins a tie."""
        return self._ours(np.maximum(np.ceil((times - self.first) * self.steps - 0.5 - 1e-9), 0))

    def at_or_after(self, time: float) -> float:
        return self.of_step(math.ceil((time - self.first) * self.steps - 1e-9))

    def slipped(self, starts: np.ndarray, last_length: float, has_seasons: bool) -> int:
        """The periods that lose or gain a step in SPiCT, as they can where a step is no power of a half."""
        lengths = np.append(np.diff(starts), last_length)
        times = self.first + np.arange((starts.max() + 2 - self.first) * self.steps) * (1 / self.steps)
        firsts, counts = (
            np.searchsorted(times, starts, "right") - 1,
            np.searchsorted(times, starts + lengths) - np.searchsorted(times, starts),
        )
        due = np.floor((starts - self.first) * self.steps + 1e-6)
        in_year = 1 / (1 / self.steps) * (times[firsts] % 1)
        is_out_of_season = has_seasons & (np.floor(in_year) != np.floor(in_year + 1e-6))
        return int(
            np.count_nonzero((firsts != due) | (counts != np.round(lengths * self.steps)) | is_out_of_season)
        )

    def holds(self, time: float) -> bool:
        return time >= self.first and abs(math.remainder((time - self.first) * self.steps, 1)) < 1e-9
