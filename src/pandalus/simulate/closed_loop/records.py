"""The data as they grow in a simulated future, and the part of them that has come in by a given year."""

import statistics
from collections.abc import Mapping

from pandalus.assessments.evaluation import Schedule
from pandalus.data.fit_data import AssumedCatch, FitData, Series


class Records:
    def __init__(self, history: FitData, schedules: Mapping[str, Schedule]) -> None:
        self._history, self._schedules = history, schedules
        self._catch = dict(zip(history.catch_years, history.catch, strict=True))
        self._predator: dict[int, float] = {}
        self._values: dict[str, dict[int, float]] = {name: {} for name in schedules}
        last_reported = max(history.reported_catch, default=history.first_year)
        self.catch_sd = history.catch_sds[last_reported - history.first_year]
        """Later catches are reported as well as the last one was."""

    def is_due(self, series: Series, year: int) -> bool:
        schedule, since = self._schedules.get(series.name), year - series.years[-1]
        return bool(schedule and since > 0 and since % schedule.every == 0)

    def fleet_share(self, series: Series) -> float:
        """A fleet keeps its last share of the catch."""
        whole = self._history.catch[series.years[-1] - self._history.first_year]
        return series.fleet_catch[-1] / whole if series.fleet_catch else 1.0

    def add(self, year: int, catch: float, predator: float, values: Mapping[str, float | None]) -> None:
        if year > self._history.last_year or self._history.assumed_catch:
            self._catch[year], self._predator[year] = catch, predator
        for name, value in values.items():
            self._values[name] |= {year: value} if value else {}

    def _series(self, series: Series, last_year: int) -> Series:
        if not (schedule := self._schedules.get(series.name)):
            return series
        lag = max(schedule.lag, series.kind.needs_catch and bool(self._history.assumed_catch))
        new = {
            year: value
            for year, value in self._values[series.name].items()
            if year <= last_year - lag and (self._catch[year] or not series.kind.needs_catch)
        }
        grown = {
            "years": [*series.years, *new],
            "values": [*series.values, *new.values()],
            "known_variance": series.known_variance
            + [statistics.median(series.known_variance[-5:])] * len(new),
            "multipliers": series.multipliers + [1.0] * len(new),
            "fleet_catch": series.fleet_catch
            and series.fleet_catch + [self._catch[year] * self.fleet_share(series) for year in new],
        }
        return series.model_copy(update=grown)

    def known_to(self, last_year: int, expected_catch: float) -> FitData:
        """Shares nothing that can be changed. If the real assessment assumes its last catch, this takes `expected_catch`."""
        history = self._history
        years = range(history.last_year + 1, last_year + 1)
        if not years:
            return history.model_copy(deep=True)
        catch = [self._catch[year] for year in range(history.first_year, last_year + 1)]
        assumed = history.assumed_catch and (history.assumed_rate or AssumedCatch(catch=expected_catch))
        sds = history.catch_sd and history.catch_sd + [self.catch_sd] * len(years)
        if assumed:
            catch[-1] = expected_catch
            sds = sds and [*sds[: -len(years) - 1], *[self.catch_sd] * len(years), history.catch_log_sd]
        grown = {
            "catch": catch,
            "catch_sd": sds,
            "assumed_catch": assumed,
            "series": [self._series(one, last_year) for one in history.series],
            "predator": history.predator and history.predator + [self._predator[year] for year in years],
            "covariate": history.covariate and history.covariate + history.covariate[-1:] * len(years),
        }
        return history.model_copy(update=grown).model_copy(deep=True)
