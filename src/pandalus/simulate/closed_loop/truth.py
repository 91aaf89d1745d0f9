"""One posterior draw as the true stock: fished year by year, and observed."""

import math
import statistics
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pandalus.advice.stock import Stock, Values, Year
from pandalus.assessments.evaluation import Loop
from pandalus.config.advice_settings import CatchOption
from pandalus.data.fit_data import Series
from pandalus.fit.observations import log_fitted, standard_errors
from pandalus.fit.posterior import Posterior
from pandalus.simulate.closed_loop.records import Records

_LENGTH_SD = 0.03


def _number(value: Values) -> float:
    return float(np.ravel(value)[0])


def _one_draw(posterior: Posterior, loop: Loop, replicate: int) -> Posterior:
    """It depends on nothing but the seed and the replicate's number, and nor do the errors that it will meet."""
    rng = np.random.default_rng([loop.seed, replicate])
    chain, at = rng.integers(posterior.shape)
    draws = {name: own[chain : chain + 1, at : at + 1].copy() for name, own in posterior.draws.items()}
    draws |= {} if loop.stress.rho is None else {"rho": np.full((1, 1), loop.stress.rho)}
    return replace(posterior, draws=draws, statistics={}, record={"seed": int(rng.integers(2**63))})


class TrueStock(Stock):
    """Its reference points follow its productivity, whatever the assessment believes."""

    def __init__(self, posterior: Posterior, loop: Loop, replicate: int) -> None:
        super().__init__(_one_draw(posterior, loop, replicate), loop.member.reference, loop.member.outlook)
        self._loop, self._p = loop, self.posterior.p(self.last_year + 1)
        self.records = Records(self.posterior.data, loop.schedules)
        last = self.past(self.last_year)  # for whatever of that year is still to come in
        self._record(last, catch := _number(last.catch), catch)

    def _future_msy(self, year: int) -> NDArray:
        return super()._future_msy(year) * self._loop.stress.productivity

    def msy_in(self, year: int) -> NDArray:
        return self._future_msy(year) if year > self.last_year else super().msy_in(year)

    def share_at_msy(self, year: int) -> NDArray:
        return self.msy_in(year) / self.posterior["Bmsy"]

    def _observed(self, series: Series, year: Year, catch: float) -> float | None:
        """None where the catch or the consumption that it measures is zero."""
        posterior, stress = self.posterior, self._loop.stress
        states = {year.year: year.start, year.year + 1: year.end}
        taken = catch * self.records.fleet_share(series)
        if series.kind.needs_catch and not taken:
            return None
        with np.errstate(divide="ignore"):
            log = _number(log_fitted(posterior, series, year.year, states.__getitem__, taken, year.eaten))
        power = series.kind.biomass_power or 1
        if series.q and (stress.creeping is None or series.name in stress.creeping):
            log += power * (year.year - self.last_year) * math.log1p(stress.creep)
        labels = posterior.labels["series"]
        estimated = posterior["sigma"][0, 0, labels.index(series.name)] if series.precision else 0.0
        sd = math.sqrt(statistics.median(series.known_variance[-5:]) + estimated**2)
        stream = 1000 * year.year + posterior.data.series.index(series)
        error = sd * standard_errors(series.freedom, self.rng("indices", stream), ())
        return math.exp(log + power * min(max(error, -30), 30)) or None

    def _record(self, year: Year, taken: float, reported: float) -> None:
        due = (one for one in self.posterior.data.series if self.records.is_due(one, year.year))
        values = {one.name: self._observed(one, year, taken) for one in due}
        if sd := self.records.catch_sd:
            reported *= self.rng("reports", year.year).lognormal(0, sd)
        predator = _number(self.predator(year.year) if year.year > self.last_year else 0)
        self.records.add(year.year, reported, predator, values)

    def _take(self, year: int, option: CatchOption, declared: float | None = None) -> tuple[Year, float]:
        """The year as it was fished, and its catch. A stock cannot yield more than it has."""
        fished, posterior = self.fish(year, self._p, option), self.posterior
        left = posterior.after_one_year(self._p, fished.eaten, self._future_msy(year)) - posterior.data.floor
        taken = min(_number(fished.catch), max((left * posterior["Bmsy"]).item(), 0.0))
        self._record(fished, taken, taken if declared is None else min(declared, taken))
        self._p = fished.end
        return fished, taken

    def mean_length(self, year: int, f_ratio: float) -> float | None:
        """Beverton and Holt's equilibrium, with what the rfb rule itself assumes: M/k is 1.5, and Fmsy is M."""
        own, z_over_k = self._loop.rule.empirical, 1.5 * (1 + f_ratio)
        if not (own.lc and own.linf):
            return None
        mean = (own.linf + z_over_k * own.lc) / (1 + z_over_k)
        return mean * self.rng("lengths", year).lognormal(0, _LENGTH_SD)

    def pass_interim_year(self) -> float:
        """Returns the catch of the year before the first advice."""
        catch, interim = _number(self.posterior.catch(self.last_year)), self.outlook.interim
        for step in range(self.outlook.interim_count):
            assert interim
            series = interim.series
            own = CatchOption(catch=series[min(step, len(series) - 1)]) if series else interim
            catch = self._take(self.last_year + 1 + step, own)[1]
        return catch

    def follow(self, year: int, advice: float) -> tuple[Year, float]:
        stress = self._loop.stress
        error = self.rng("implementation", year).lognormal(0, stress.implementation_sd)
        option = CatchOption(catch=advice * (1 + stress.overcatch) * error)
        return self._take(year, option, advice if stress.unreported else None)
