"""Risks and medians over one fitted stock, or over several with weights."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pandalus.advice.stock import Stock, Values, Year
from pandalus.config.advice_settings import CatchOption, EnsembleMember, TimeOfYear
from pandalus.config.grid_settings import MOST_LISTED_RUNS
from pandalus.fit.posterior import Posterior
from pandalus.mcmc.precision import mean_error, quantile_with_error, risk_with_error
from pandalus.mcmc.summary import LEVELS
from pandalus.model import production
from pandalus.tables import Record

Measured = TypeVar("Measured")
Estimate = tuple[float, float]
"""A value and its Monte Carlo error."""
_MOST_DRAWS, _FEWEST_OF_A_RUN = 100_000, 1000
"""Of a grid, whose draws would else fill a job's memory."""


def _lighter(posterior: Posterior, most: int) -> Posterior:
    if not most:
        return posterior
    draws = {name: one.copy(order="K") for name, one in posterior.thinned(most).draws.items()}
    return replace(posterior, draws=draws, statistics={})


@dataclass(frozen=True)
class Pool:
    stocks: list[Stock]
    weights: list[float]

    @classmethod
    def of(
        cls,
        posteriors: Mapping[str, Posterior],
        members: Mapping[str, EnsembleMember],
        ranking: pd.DataFrame | None = None,
    ) -> "Pool":
        """A `ranking`'s weights take the place of the members' own. A run with none is left out."""
        weights = [member.weight for member in members.values()]
        if ranking is not None:
            weights = ranking.set_index("assessment").loc[list(members), "weight"].tolist()
        kept = {run: weight for run, weight in zip(members, weights, strict=True) if weight}
        most = max(_MOST_DRAWS // len(kept), _FEWEST_OF_A_RUN) if len(members) > MOST_LISTED_RUNS else 0
        stocks = [
            Stock(_lighter(posteriors[run], most), members[run].reference, members[run].outlook)
            for run in kept
        ]
        return cls(stocks, [weight / sum(kept.values()) for weight in kept.values()])

    def _combined(self, estimates: Sequence[Estimate]) -> Estimate:
        values, errors = np.array(estimates).T * self.weights
        return float(values.sum()), math.hypot(*errors)

    def risk(self, events: Sequence[NDArray]) -> Estimate:
        return self._combined([risk_with_error(one) for one in events])

    def share(self, events: Sequence[NDArray]) -> float:
        """The risk without its error."""
        weighted = zip(self.weights, events, strict=True)
        return sum(weight * np.count_nonzero(one) / one.size for weight, one in weighted)

    def shifted_share(self, events: Sequence[NDArray], errors: int) -> float:
        """Were it so many Monte Carlo errors higher."""
        value, mcse = self.risk(events) if errors else (self.share(events), 0.0)
        return value + errors * mcse

    def mean(self, draws: Sequence[NDArray]) -> Estimate:
        return self._combined([(one.mean(), mean_error(one)) for one in draws])

    def _as_draws(self, values: Sequence[Values]) -> list[NDArray]:
        paired = zip(values, self.stocks, strict=True)
        return [np.broadcast_to(one, stock.posterior.shape) for one, stock in paired]

    def quantile_function(self, values: Sequence[Values]) -> Callable[[float], float]:
        """That of the runs' mixture."""
        draws = self._as_draws(values)
        flat, sizes = np.concatenate([one.ravel() for one in draws]), [one.size for one in draws]
        each = np.divide(self.weights, sizes)
        if not np.ptp(each):  # sorting alone is several times as quick
            flat.sort()
            return lambda share: float(flat[min(max(math.ceil(share * flat.size) - 1, 0), flat.size - 1)])
        order = np.argsort(flat)
        shares = np.cumsum(np.repeat(each, sizes)[order])
        return lambda share: float(flat[order[min(int(np.searchsorted(shares, share)), flat.size - 1)]])

    def quantile(self, values: Sequence[Values], level: float = 0.5) -> Estimate:
        if len(values) == 1:
            (own,) = values
            return quantile_with_error(own, level) if isinstance(own, np.ndarray) else (own, 0)
        at = self.quantile_function(values)
        spread = self.mean([one <= at(level) for one in self._as_draws(values)])[1]
        return at(level), (at(level + spread) - at(level - spread)) / 2

    def median(self, values: Sequence[Values]) -> float:
        """Without its error."""
        return self.quantile(values)[0] if len(values) == 1 else self.quantile_function(values)(0.5)

    def described(self, values: Sequence[Values]) -> dict[str, float]:
        """The quantiles that the tables give."""
        at = self.quantile_function(values)
        return {name: at(level) for name, level in LEVELS.items()}

    def each(self, measure: Callable[[Stock, Year], Measured], years: Sequence[Year]) -> list[Measured]:
        return [measure(stock, year) for stock, year in zip(self.stocks, years, strict=True)]

    def events(self, years: Sequence[Year], moment: TimeOfYear = "end") -> list[dict[str, NDArray]]:
        return self.each(lambda stock, year: stock.events(year, moment), years)

    def mortality(self, years: Sequence[Year]) -> list[NDArray]:
        """Over that at MSY."""
        return self.each(Stock.mortality_ratio, years)

    def past(self, year: int) -> list[Year]:
        return [stock.past(year) for stock in self.stocks]

    def project(self, option: CatchOption, years: int) -> Iterator[Sequence[Year]]:
        return zip(*(stock.project(option, years) for stock in self.stocks), strict=True)

    def coming(self, option: CatchOption) -> Sequence[Year]:
        """The advice year."""
        return next(self.project(option, 1))

    def after(self, catch: float) -> "Pool":
        return Pool([stock.after(catch) for stock in self.stocks], self.weights)

    def mortality_at(self, catch: float) -> float:
        """The median, over that at MSY, in the advice year."""
        return self.median(self.mortality(self.coming(CatchOption(catch=catch))))

    def as_catches(self, option: CatchOption, years: int) -> CatchOption:
        """No manager can fish each draw at its own F. So each year's median catch at that F is taken in every draw."""
        if option.f_msy is None and option.f_current is None:
            return option
        pool, catches = self, list[float]()
        for _ in range(years):
            catches.append(pool.median([one.catch for one in pool.coming(option)]))
            pool = pool.after(catches[-1])
        return CatchOption(series=catches)

    @property
    def rate(self) -> str:
        """What mortality is called. With predation in any of the stocks it is the total."""
        return "Z" if any(stock.has_predation for stock in self.stocks) else "F"

    @property
    def last_catch(self) -> float:
        """As it was reported, if it was in full."""

        def of(posterior: Posterior, year: int) -> Values:
            is_whole = year in posterior.data.reported_catch and year not in posterior.data.partly_known
            return posterior.data.catch[-1] if is_whole else posterior.catch(year)

        return self.median([of(stock.posterior, stock.last_year) for stock in self.stocks])

    @property
    def msy(self) -> float:
        return self.median([stock.msy for stock in self.stocks])

    def risks(self, years: Sequence[Year], moment: TimeOfYear) -> dict[str, Estimate]:
        events = self.events(years, moment)
        return {name: self.risk([one[name] for one in events]) for name in events[0]}

    def _productivity(self, p: float) -> float:
        posteriors = (stock.posterior for stock in self.stocks)
        return self.median(
            [production.productivity(p, one.m, np, one.data.depensation_below) for one in posteriors]
        )

    def quantities(self, years: Sequence[Year], moment: TimeOfYear) -> dict[str, Estimate]:
        """The risks and medians of one year's row in a status or options table."""
        found = self.risks(years, moment)
        p, error = found["b_ratio"] = self.quantile([year.p(moment) for year in years])
        found["f_ratio"] = self.quantile(self.each(Stock.f_ratio, years))
        if self.rate == "Z":
            found["z_ratio"] = self.quantile(self.mortality(years))
        productivity = float(self._productivity(p))
        return found | {"productivity": (productivity, abs(self._productivity(p + error) - productivity))}


def as_rows(quantities: dict[str, Estimate], **keys: object) -> list[Record]:
    return [
        keys | {"quantity": name, "value": value, "mcse": mcse} for name, (value, mcse) in quantities.items()
    ]
