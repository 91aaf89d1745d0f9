"""ICES's rules for category 3 stocks, which need an index and no model."""

from abc import abstractmethod
from dataclasses import dataclass
from statistics import fmean
from typing import ClassVar

from pandalus.advice.harvest_rule import Advised, HarvestRule, Known
from pandalus.config.advice_settings import Advice, Empirical
from pandalus.data.fit_data import FitData
from pandalus.errors import PandalusError, suggest
from pandalus.ingest.lengths import RECENT_YEARS

_TRIGGER_OVER_LOWEST = 1.4
_LEAST_CHANGE, _MOST_CHANGE = 0.7, 1.2
_KEY = "Key advice.empirical"


def index_for(settings: Empirical, data: FitData) -> dict[int, float]:
    running = [one for one in data.indices if one.years[-1] >= data.last_year - 1]
    chosen = [one for one in data.indices if one.name == settings.index] if settings.index else running
    if len(chosen) != 1:
        name = settings.index or ""
        problem = f"there is no index '{name}'." if name else "name the one index that the rule follows."
        raise PandalusError(f"{_KEY}.index: {problem} {suggest(name, (one.name for one in data.indices))}")
    return dict(zip(chosen[0].years, data.as_index(chosen[0]), strict=True))


def frozen(advice: Advice, data: FitData, trigger: float | None = None) -> Advice:
    """With the trigger as it was when first used: the stated one, or `trigger`, or that of these data."""
    if advice.needs_fit or advice.empirical.trigger:
        return advice
    trigger = trigger or _TRIGGER_OVER_LOWEST * min(index_for(advice.empirical, data).values())
    return advice.model_copy(update={"empirical": advice.empirical.model_copy(update={"trigger": trigger})})


def trend_years(index: dict[int, float]) -> tuple[list[int], list[int]]:
    """The last two, and the three before. A missing year is not replaced by an earlier one."""
    last = max(index)
    return [year for year in (last - 1, last) if year in index], [
        year for year in range(last - 4, last - 1) if year in index
    ]


def _last_length(settings: Empirical, last_year: int) -> float:
    recent = range(last_year, last_year - RECENT_YEARS, -1)
    for length in filter(None, map((settings.mean_length or {}).get, recent)):
        return length
    problem = (
        f"rfb needs a mean length from {recent[-1]} to {last_year}. Add one, or use rb, which needs none."
    )
    raise PandalusError(f"{_KEY}.{'lengths' if settings.lengths else 'mean_length'}: {problem}")


@dataclass(frozen=True)
class _Empirical(HarvestRule):
    name: ClassVar[str]
    advice: Advice

    @abstractmethod
    def _factors(self, known: Known, index: dict[int, float]) -> tuple[float, dict[str, float]]:
        """The catch that is scaled, and the factors on it but for the safeguard, b."""

    def _trend(self, known: Known, index: dict[int, float]) -> float:
        last = max(index)
        recent, before = ([index[year] for year in years] for years in trend_years(index))
        lack = "a last advice above zero, as advice.last_advice"
        if not before or min(index) > last - 4:
            lack = f"five years of its index, with a value from {last - 4} to {last - 2}"
        elif known.last_advice:
            return fmean(recent) / fmean(before)
        raise PandalusError(f"{_KEY}: the {self.title} needs {lack}. Add that, or choose another rule.")

    def advise(self, known: Known) -> Advised:
        settings = frozen(self.advice.with_basis(self.name), known.fit_data).empirical
        index = index_for(settings, known.fit_data)
        catch, factors = self._factors(known, index)
        factors["b"] = min(1, index[max(index)] / (settings.trigger or 1))
        for factor in factors.values():
            catch *= factor
        before, kept = known.last_advice, catch
        if factors["b"] == 1 and before:
            kept = min(max(catch, _LEAST_CHANGE * before), _MOST_CHANGE * before)
        parts = factors | {"trigger": settings.trigger or 0, "before_clause": catch}
        basis = "rule" if kept == catch else "stability_clause"
        return {"catch": kept, "mcse": 0.0, "years": self.lasts, "basis": basis, "parts": parts}


@dataclass(frozen=True)
class RbRule(_Empirical):
    name, title, lasts = "rb", "rb rule", 2

    def _factors(self, known: Known, index: dict[int, float]) -> tuple[float, dict[str, float]]:
        multiplier = self.advice.empirical.multiplier or 0.5
        return known.last_advice, {"r": self._trend(known, index), "m": multiplier}


@dataclass(frozen=True)
class RfbRule(_Empirical):
    name, title, lasts = "rfb", "rfb rule", 2

    def _factors(self, known: Known, index: dict[int, float]) -> tuple[float, dict[str, float]]:
        own = self.advice.empirical
        length = known.mean_length or _last_length(own, known.fit_data.last_year)
        multiplier = own.multiplier or (0.95 if (own.growth_k or 0) < 0.2 else 0.9)
        factors = {"r": self._trend(known, index), "f": length / own.target_length, "m": multiplier}
        return known.last_advice, factors


@dataclass(frozen=True)
class ChrRule(_Empirical):
    name, title = "chr", "chr rule"

    def _factors(self, known: Known, index: dict[int, float]) -> tuple[float, dict[str, float]]:
        own, catches = self.advice.empirical, known.fit_data.reported_catch
        light = [year for year, length in (own.mean_length or {}).items() if length > own.target_length]
        rates = [catches[year] / index[year] for year in light if year in index and year in catches]
        if not (own.harvest_rate or rates):
            problem = f"no year with a catch and an index has a mean length above the target, {own.target_length:g}."
            raise PandalusError(
                f"{_KEY}.{'lengths' if own.lengths else 'mean_length'}: {problem} Add such years, or state harvest_rate."
            )
        factors = {"harvest_rate": own.harvest_rate or fmean(rates), "m": own.multiplier or 0.5}
        return index[max(index)], factors
