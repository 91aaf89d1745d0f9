"""A fitted stock measured against its reference points, in one year or along a projected path."""

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pandalus.advice.delta_method import DeltaMethod
from pandalus.config.advice_settings import CatchOption, Outlook, ReferencePoints, TimeOfYear
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.distributions.quantiles import draw
from pandalus.fit.posterior import Posterior
from pandalus.model.dynamics import Values

# Each use of random numbers has its own stream, so that no setting changes another's draws.
_USES = "blim btrigger flim process predator hindcast months productivity indices reports implementation lengths fishing"
STREAMS = {name: i for i, name in enumerate(_USES.split(), 1)}
# Fishing at exactly Fmsy must not count as above it through rounding.
_ROUNDING = 1 + 1e-9


class OwnFmsy(CatchOption):
    """Each draw fishes at its own Fmsy, even where F is a state: a limit, and no manager's choice."""


class Year(NamedTuple):
    year: int
    start: NDArray
    end: NDArray
    catch: Values
    eaten: Values
    f: NDArray = np.array(np.nan)
    """In the model's own measure."""

    def p(self, moment: TimeOfYear) -> NDArray:
        return self.start if moment == "start" else self.end


class Stock:
    """One posterior with its reference points. `past` gives a fitted `Year`, and `project` those to come."""

    def __init__(
        self, posterior: Posterior, reference: ReferencePoints | None = None, outlook: Outlook | None = None
    ) -> None:
        self.posterior, self.outlook = posterior, outlook or Outlook()
        self._dynamics, reference = posterior.dynamics, reference or ReferencePoints()
        self._set_limits(reference)
        self._is_instantaneous = reference.fmsy != "ratio" and not self._dynamics.f_is_state
        self._is_mixed = reference.mixed_mortality
        self._is_long_term = reference.productivity == "long_term" and posterior.data.productivity_changes
        self.has_predation = bool(posterior.data.predator)
        self.last_year = posterior.data.last_year
        self.msy, self.fmsy = self.msy_in(self.last_year), self.fmsy_in(self.last_year)
        """Those that the advice rests on."""
        self._walked = {self.last_year: self.msy}
        self.advice_year = self.last_year + 1 + self.outlook.interim_count
        self.passed: dict[int, NDArray] = {}
        """P at the start of the advice years that `after` has gone through."""
        self._errors = [posterior.process_error(self.last_year + 1)]
        self._shocks: dict[int, NDArray] = {}
        self._delta = DeltaMethod(posterior, self.outlook, self.rng) if DeltaMethod.suits(posterior) else None

    def _set_limits(self, reference: ReferencePoints) -> None:
        self.reference, self.blim = reference, self._drawn(reference.blim, "blim")
        self.btrigger = self._drawn(reference.btrigger, "btrigger")
        self.flim = self._drawn(reference.flim, "flim")

    def with_limits(self, reference: ReferencePoints) -> "Stock":
        (other := copy.copy(self))._set_limits(reference)
        return other

    def rng(self, stream: str, year: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.posterior.record.get("seed", 0), STREAMS[stream], year, 1])

    def _drawn(self, spec: PriorSpec, stream: str, year: int = 0) -> Values:
        distribution = spec.stated()
        if distribution.is_fixed:
            return distribution.a
        return draw(distribution, self.rng(stream, year), self.posterior.shape)

    def _instantaneous(self, share_taken: Values) -> NDArray:
        return -np.log(np.maximum(1 - share_taken, self.posterior.data.floor))

    def msy_in(self, year: int) -> NDArray:
        """The MSY that a year is measured against."""
        return self.posterior["MSY_long_term"] if self._is_long_term else self.posterior.msy(year)

    def share_at_msy(self, year: int) -> NDArray:
        """MSY/Bmsy."""
        if self.posterior.data.productivity_changes:
            return self.msy_in(year) / self.posterior["Bmsy"]
        return self.posterior["Fmsy"]

    def as_fmsy(self, share: NDArray) -> NDArray:
        return self._instantaneous(share) if self._is_instantaneous else share

    def fmsy_in(self, year: int) -> NDArray:
        return self.as_fmsy(self.share_at_msy(year))

    def past(self, year: int) -> Year:
        posterior, start = self.posterior, self.posterior.p(year)
        catch, eaten = posterior.catch(year), posterior.eaten(start, posterior.predator(year))
        f = self._dynamics.fitted_f(year, start, catch)
        return Year(year, start, posterior.p(year + 1), catch, eaten, f)

    def f_ratio(self, year: Year) -> NDArray:
        """A share over a share, or a rate over a rate. Only a paper's convention mixes them."""
        is_mixed = self._is_mixed and year.year <= self.last_year
        return (year.f if is_mixed else self.as_fmsy(year.f)) / self.fmsy_in(year.year)

    def mortality_ratio(self, year: Year) -> NDArray:
        """F/Fmsy, or with predation Z/Zmsy."""
        if not self.has_predation:
            return self.f_ratio(year)
        taken = year.f + self._dynamics.f_of(year.start, year.eaten)
        if self._is_mixed:
            return self._instantaneous(taken) / self.share_at_msy(year.year)
        return self.as_fmsy(taken) / self.fmsy_in(year.year)

    def _f_at(self, ratio: float, p: NDArray, eaten: Values) -> NDArray:
        """The F that gives this `mortality_ratio`; none where predators alone pass it."""
        mixes = self._is_mixed and self.has_predation
        mortality = ratio * (self.share_at_msy(self.last_year) if mixes else self.fmsy)
        share = -np.expm1(-mortality) if mixes or self._is_instantaneous else mortality
        return np.maximum(share - self._dynamics.f_of(p, eaten), 0) if self.has_predation else share

    def catch_at(self, ratio: float, p: NDArray, eaten: Values) -> NDArray:
        return self._dynamics.catch_at(p, self._f_at(ratio, p, eaten))

    def events(self, year: Year, moment: TimeOfYear) -> dict[str, NDArray]:
        """For each risk, the draws in which it comes true."""
        p, mortality = year.p(moment), self.mortality_ratio(year)
        return {
            "risk_below_blim": p < self.blim,
            "risk_below_btrigger": p < self.btrigger,
            "risk_below_bmsy": p < 1,
            "risk_above_fmsy": mortality > _ROUNDING,
            "risk_above_flim": mortality > self.flim * _ROUNDING,
            "risk_catch_above_msy": year.catch > self.msy_in(year.year) * _ROUNDING,
        }

    def is_green(self, year: Year) -> NDArray:
        """Kobe's quadrant: mortality within that at MSY during the year, and biomass at Bmsy or more at its end."""
        return (year.end >= 1) & (self.mortality_ratio(year) <= _ROUNDING)

    def _shock(self, year: int) -> NDArray:
        """The process error during `year`, as a factor. It is the same under every option."""
        while year not in self._shocks:
            following = self.last_year + 1 + len(self._shocks)
            normal = self.rng("process", following).standard_normal(self.posterior.shape)
            # In place, for `after`'s copies.
            self._errors[0] = self.posterior.next_error(self._errors[0], normal)
            self._shocks[following] = np.exp(self._errors[0])
        return self._shocks[year]

    def _future_msy(self, year: int) -> NDArray:
        """A random walk goes on from the prevailing productivity. Any other stays."""
        if self._is_long_term or not self.posterior.data.productivity_walks:
            return self.msy
        for following in range(max(self._walked) + 1, year + 1):
            normal = self.rng("productivity", following).standard_normal(self.posterior.shape)
            factor = np.exp(self.posterior["sigma_productivity"] * normal)
            self._walked[following] = self._walked[following - 1] * factor
        return self._walked[year]

    def predator(self, year: int) -> Values:
        if series := self.outlook.predator_series:
            return series[min(year - self.last_year, len(series)) - 1]
        if self.outlook.predator:
            return self._drawn(self.outlook.predator, "predator", year)
        return self.posterior.predator(self.last_year)

    def fish(self, year: int, p: NDArray, option: CatchOption, step: int = 0) -> Year:
        """`year` from a start at `p`, under `option`, of whose series `step` years have passed."""
        dynamics, eaten = self._dynamics, self.posterior.eaten(p, self.predator(year))
        if (
            self._delta
            and not isinstance(option, OwnFmsy)
            and (option.f_msy, option.f_current) != (None, None)
        ):
            return self._around_the_mode(year, p, option, self._delta.period_of(year))
        if option.f_msy is not None:
            f = self._f_at(option.f_msy, p, eaten)
            f = f if isinstance(option, OwnFmsy) else dynamics.aimed_f(f, year, self.rng("fishing"))
        elif option.f_current is not None:
            f = option.f_current * dynamics.present_f(self.past(self.last_year).f, year, self.rng("fishing"))
        else:
            catches = option.series or [option.catch or 0.0]
            return self.take(year, p, catches[min(step, len(catches) - 1)], eaten)
        return self._fished(year, p, dynamics.catch_at(p, f), eaten, f)

    def _around_the_mode(self, year: int, p: NDArray, option: CatchOption, period: int) -> Year:
        assert self._delta
        if option.f_msy is not None:
            f = self._delta.aimed_f(option.f_msy * self.fmsy, period)
        else:
            f = (option.f_current or 0) * self._delta.unchanged_f(period)
        end, catch = self._delta.fished(p, f, period)
        return Year(year, p, end, catch, 0.0, f)

    def present_mortality(self) -> NDArray:
        """Over that at MSY, as the advice year finds it if nothing changes."""
        p = self.opening
        if self._delta:
            return self._delta.unchanged_f(self._delta.period_of(self.advice_year), at_start=True) / self.fmsy
        return self.mortality_ratio(self.fish(self.advice_year, p, CatchOption(f_current=1)))

    def take(self, year: int, p: NDArray, catch: Values, eaten: Values | None = None) -> Year:
        eaten = self.posterior.eaten(p, self.predator(year)) if eaten is None else eaten
        return self._fished(year, p, catch, eaten, self._dynamics.f_of(p, catch))

    def _fished(self, year: int, p: NDArray, catch: Values, eaten: Values, f: NDArray) -> Year:
        mortality = f + self._dynamics.f_of(p, eaten) if self.has_predation else f
        end = self._dynamics.next_state(p, mortality, self._future_msy(year))
        return Year(year, p, np.maximum(end, self.posterior.data.floor) * self._shock(year), catch, eaten, f)

    def _after_months(self, p: NDArray, months: int) -> NDArray:
        """Until the management year starts, fishing goes on as in the year before."""
        posterior, share = self.posterior, months / 12
        going_on = self.outlook.interim or CatchOption(f_current=1)
        if self._delta and going_on.catch is None and not going_on.series:
            return self._around_the_mode(self.advice_year, p, going_on, self.outlook.interim_count).end
        if self.outlook.interim:
            present = self.fish(self.advice_year, p, self.outlook.interim, self.outlook.interim_count).catch
        else:
            present = posterior.catch(self.last_year)
        removals = present + posterior.eaten(p, self.predator(self.advice_year))
        change = posterior.after_one_year(p, removals, self._future_msy(self.advice_year)) - p
        error = posterior["sigma_process"] * share**0.5 * self.rng("months").standard_normal(posterior.shape)
        return np.maximum(p + share * change, posterior.data.floor) * np.exp(error)

    @cached_property
    def interim(self) -> list[Year]:
        """The years between the data and the advice."""
        p, years = self.posterior.p(self.last_year + 1), []
        for ahead in range(self.outlook.interim_count):
            interim = self.outlook.interim or CatchOption(f_current=1)
            year = self.fish(self.last_year + 1 + ahead, p, interim, ahead)
            if self._delta and (interim.catch or interim.series) and year.f.all():
                if self.outlook.interim_is_observed:
                    end, f = self._delta.given_catch(p, float(year.catch), ahead)
                    year = year._replace(end=end, f=f)
                self._delta.known_f = ahead, year.f
            years.append(year)
            p = year.end
        return years

    @cached_property
    def opening(self) -> NDArray:
        """P at the start of the advice year."""
        p = self.interim[-1].end if self.interim else self.posterior.p(self.last_year + 1)
        return self._after_months(p, self.outlook.start_month - 1) if self.outlook.start_month > 1 else p

    def after(self, catch: float) -> "Stock":
        """A year later, with this catch taken."""
        later = copy.copy(self)
        later.opening = self.fish(self.advice_year, self.opening, CatchOption(catch=catch)).end
        later.advice_year, later.passed = self.advice_year + 1, self.passed | {self.advice_year: self.opening}
        return later

    def project(self, option: CatchOption, years: int) -> Iterator[Year]:
        """`years` years from the advice year on."""
        p = self.opening
        for ahead in range(years):
            year = self.fish(self.advice_year + ahead, p, option, ahead)
            yield year
            p = year.end
