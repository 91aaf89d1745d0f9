"""A distribution as the config states it: BUGS notation, a number, or named arguments."""

import math
from collections.abc import Sequence
from statistics import NormalDist, fmean
from typing import Annotated, Any, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    model_serializer,
    model_validator,
)

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.notation import parse_bugs
from pandalus.section import Section, mistake

Z95 = NormalDist().inv_cdf(0.975)
RESILIENCE = {"very_low": (0.015, 0.1), "low": (0.05, 0.5), "medium": (0.2, 0.8), "high": (0.6, 1.5)}
"""The usual range of r in each class (Froese et al. 2017), which is taken as a lognormal's 95% range."""
FMSY_PER_GROWTH, FMSY_TIMES_LONGEVITY = 0.8, 0.6 * 5.4
"""The first is a little under that of ICES's 29 life histories in `benchmarks/sea.py`. In the second, M is 5.4 over
the highest age (Hamel and Cope 2022), and Fmsy/M lies between the 0.87 of bony fish and the 0.41 of sharks (Zhou et al. 2012)."""
_LIFE_HISTORY_LOG_SD = 0.5
_FORMS = (
    ("bugs",),
    ("fixed",),
    ("mean", "sd"),
    ("median", "range95"),
    ("median", "log_sd"),
    ("from_catches", "log_sd"),
    ("log_uniform",),
    ("cv_range",),
    ("of_sd",),
    ("resilience",),
    ("growth_k",),
    ("longevity",),
    ("from_msy",),
    ("from_stock", "area_ratio"),
    ("from_assessment", "area_ratio"),
)


def _ascending(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if None not in pair and pair[0] >= pair[1]:
        raise ValueError("give the lower end first, and two different ends: [low, high].")
    return pair


Range = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_ascending)]
Bounds = Annotated[tuple[float | None, float | None], AfterValidator(_ascending)]


def resilience_class(given: object) -> str:
    if (name := "_".join(str(given).casefold().replace("-", " ").split())) not in RESILIENCE:
        raise ValueError(f"'{given}' is not a resilience class. Choose from: {', '.join(RESILIENCE)}.")
    return name


def _as_precision(sd: Distribution) -> Distribution:
    arguments = {
        "fixed": (sd.a and sd.a**-2, sd.b),
        "lognormal": (-2 * sd.a, sd.b / 4),
        "loguniform": (-2 * sd.b, -2 * sd.a),
    }
    if sd.family not in arguments:
        raise ValueError("a prior on an sd must be lognormal, log-uniform or a number.")
    lower, upper = (bound**-2 if bound else None for bound in (sd.upper, sd.lower))
    return Distribution(sd.family, *arguments[sd.family]).within(lower, upper)


class CatchLevels(NamedTuple):
    """What a catch history says of a stock. Peak and start are means of three years."""

    mean: float
    start: float
    """Over the peak, plus 0.01."""
    years: float
    """Their number over 40, held to the range of the stocks that the defaults were learned from."""

    @classmethod
    def of(cls, catches: Sequence[float]) -> "CatchLevels":
        threes = [fmean(catches[at : at + 3]) for at in range(max(len(catches) - 2, 1))]
        return cls(fmean(catches), threes[0] / max(threes) + 0.01, min(max(len(catches), 12), 70) / 40)


class FromCatches(Section):
    """A median: `factor` times each of the `CatchLevels` to its power."""

    factor: PositiveFloat
    mean: float = Field(0.0, ge=-3, le=3)
    start: float = Field(0.0, ge=-3, le=3)
    years: float = Field(0.0, ge=-3, le=3)

    def median(self, levels: CatchLevels) -> float:
        powers = (level ** getattr(self, name) for name, level in levels._asdict().items())
        return self.factor * math.prod(powers)


class PriorSpec(Section):
    bugs: str | None = None
    fixed: float | None = None
    mean: float | None = None
    sd: PositiveFloat | None = None
    median: PositiveFloat | None = None
    range95: Range | None = None
    log_sd: PositiveFloat | None = None
    log_uniform: Range | None = None
    cv_range: Range | None = None
    resilience: Annotated[str, AfterValidator(resilience_class)] | None = None
    growth_k: float | None = Field(None, ge=0.01, le=3, description="Von Bertalanffy's k, for a year.")
    longevity: float | None = Field(None, ge=1, le=500, description="The highest age, in years.")
    of_sd: "Stated | None" = None
    from_catches: FromCatches | None = None
    from_msy: "Scale | None" = None
    from_stock: "Stated | None" = None
    from_assessment: str | None = None
    area_ratio: PositiveFloat | None = None
    bounds: Bounds | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        given = {key for key, value in self if value is not None} - {"bounds"}
        if given not in map(set, _FORMS):
            near = [form for form in _FORMS if given & set(form)] or _FORMS
            raise ValueError("give " + ", or ".join(" with ".join(form) for form in near) + ".")
        if self.median and self.range95 and not self.range95[0] < self.median < self.range95[1]:
            raise mistake("median", "the median must lie inside range95.")
        if self.cv_range and self.cv_range[1] > 3:
            raise mistake("cv_range", "give CVs as fractions: [0.1, 0.3] for 10% to 30%.")
        if self.cv_range and not 1.01 < self.cv_range[1] / self.cv_range[0] < 1000:
            raise mistake("cv_range", "the upper CV must be 1.01 to 1000 times the lower.")
        if self.from_msy and self.bounds:
            raise mistake("bounds", "put the bounds inside from_msy.")
        if self.bugs is not None:
            parse_bugs(self.bugs)
        return self

    @model_serializer
    def _as_written(self) -> object:
        given = {key: value for key, value in self if value is not None}
        return given.popitem()[1] if set(given) in ({"bugs"}, {"fixed"}) else given

    def as_text(self) -> str:
        given = self.model_dump(mode="json")
        return str(given).replace("'", "") if isinstance(given, dict | str) else f"{given:g}"

    @property
    def follows_catches(self) -> bool:
        return bool((self.from_msy or self).from_catches)

    @property
    def is_from_life_history(self) -> bool:
        return bool(self.resilience or self.growth_k or self.longevity)

    @property
    def implied_fmsy(self) -> float | None:
        """The median that growth or longevity gives."""
        if self.growth_k:
            return FMSY_PER_GROWTH * self.growth_k
        return self.longevity and -math.expm1(-FMSY_TIMES_LONGEVITY / self.longevity)

    def given(self, catches: Sequence[float]) -> "PriorSpec":
        """With the median that these catches give, if it follows from them."""
        if self.from_msy:
            return self.model_copy(update={"from_msy": self.from_msy.given(catches)})
        if not self.from_catches:
            return self
        median = float(f"{self.from_catches.median(CatchLevels.of(catches)):.4g}")
        return self.model_copy(update={"from_catches": FromCatches(factor=median)})

    def bounded(self, distribution: Distribution) -> Distribution:
        return distribution.within(*self.bounds) if self.bounds else distribution

    def stated(self) -> Distribution:
        if self.bugs is not None:
            return self.bounded(parse_bugs(self.bugs))
        if self.fixed is not None:
            return Distribution("fixed", self.fixed)
        if self.of_sd:
            return _as_precision(self.of_sd.stated())
        if self.mean is not None and self.sd:
            return self.bounded(Distribution("normal", self.mean, self.sd**-2))
        if self.log_uniform:
            low, high = self.log_uniform
            return self.bounded(Distribution("loguniform", math.log(low), math.log(high)))
        if self.resilience:
            low, high = RESILIENCE[self.resilience]
            return PriorSpec(median=math.sqrt(low * high), range95=(low, high), bounds=self.bounds).stated()
        if self.implied_fmsy:
            return PriorSpec(
                median=self.implied_fmsy, log_sd=_LIFE_HISTORY_LOG_SD, bounds=self.bounds
            ).stated()
        log_sd = math.log(self.range95[1] / self.range95[0]) / (2 * Z95) if self.range95 else self.log_sd
        if (median := self.from_catches.factor if self.from_catches else self.median) and log_sd:
            return self.bounded(Distribution("lognormal", math.log(median), log_sd**-2))
        raise ValueError(
            "cv_range is only for a precision, and area_ratio and from_msy only for K. Use another form."
        )


def _from_shorthand(given: object) -> object:
    if not isinstance(given, str | int | float):
        return given
    try:
        return {"fixed": float(given)}
    except ValueError:
        return {"bugs": given}


def require_positive(distribution: Distribution) -> None:
    low, high = distribution.support
    if high <= 0 or (distribution.family == "normal" and distribution.a < -5 / math.sqrt(distribution.b)):
        raise ValueError("this quantity is positive, so its prior must reach above zero.")
    if low >= high and not distribution.is_fixed:
        raise ValueError(
            "the bounds leave nothing of this distribution. Give the lower first, or widen them."
        )


def _not_of_r(spec: PriorSpec, may_follow_catches: bool = False) -> Distribution:
    if spec.resilience:
        raise ValueError("resilience gives a prior only on r. Use another form.")
    if spec.implied_fmsy:
        raise ValueError("growth_k and longevity give a prior only on Fmsy. Use another form.")
    if spec.of_sd:
        raise ValueError("of_sd gives a prior only on a precision. Use another form.")
    if spec.from_catches and not may_follow_catches:
        raise ValueError("from_catches gives a prior only on MSY, K or the first biomass. Use another form.")
    return spec.stated()


def _growth_rate(spec: PriorSpec) -> PriorSpec:
    if spec.implied_fmsy:
        raise ValueError("growth_k and longevity give a prior on Fmsy. Write Fmsy in place of r.")
    require_positive(spec.stated())
    return spec


def _stated(spec: PriorSpec) -> PriorSpec:
    require_positive(_not_of_r(spec))
    return spec


def _rate_at_msy(spec: PriorSpec) -> PriorSpec:
    require_positive(spec.stated() if spec.implied_fmsy else _not_of_r(spec))
    return spec


def _scale(spec: PriorSpec) -> PriorSpec:
    require_positive(_not_of_r(spec, may_follow_catches=True))
    return spec


def _on_log_scale(spec: PriorSpec) -> PriorSpec:
    require_positive(_not_of_r(spec).exponentiated())
    return spec


def _correlation(spec: PriorSpec) -> PriorSpec:
    _not_of_r(spec).as_correlation()
    return spec


def _yearly_rate(spec: PriorSpec) -> PriorSpec:
    stated = _not_of_r(spec).as_correlation("a yearly rate, such as 0.02 for 2%,")
    if abs(sum(stated.support) / 2 if stated.law.is_flat else stated.a) > 0.5:
        raise ValueError("give the rate as a fraction: 0.02 for 2% a year.")
    return spec


def _without_walls(spec: PriorSpec, what: str = "this quantity") -> PriorSpec:
    if _stated(spec).stated().support != (0, math.inf):
        problem = f"{what} cannot be fixed or bounded, since the sampler cannot follow a wall."
        raise ValueError(f"{problem} Give a range, as in {{median: 0.35, range95: [0.2, 0.6]}}.")
    return spec


def _depletion(spec: PriorSpec) -> PriorSpec:
    if (_without_walls(spec, "a later biomass").stated().peak or 0) > 2:
        raise ValueError("give biomass over K as a fraction: 0.4 for 40%.")
    return spec


def _amount(spec: PriorSpec) -> PriorSpec:
    return spec if spec.fixed == 0 else _stated(spec)


def _precision(spec: PriorSpec) -> PriorSpec:
    if spec.of_sd:
        require_positive(spec.stated())
    return spec if spec.cv_range or spec.of_sd else _stated(spec)


def _capacity(spec: PriorSpec) -> PriorSpec:
    if spec.from_stock:
        donor = spec.from_stock.stated()
        donor.law.scaled(donor.a, donor.b, 1.0)  # raises if its family cannot be
    return spec if spec.area_ratio or spec.from_msy else _scale(spec)


AnyPriorSpec = Annotated[
    PriorSpec, BeforeValidator(_from_shorthand, json_schema_input_type=PriorSpec | str | float)
]
Stated = Annotated[AnyPriorSpec, AfterValidator(_stated)]
Scale = Annotated[AnyPriorSpec, AfterValidator(_scale)]
GrowthRate = Annotated[AnyPriorSpec, AfterValidator(_growth_rate)]
RateAtMsy = Annotated[AnyPriorSpec, AfterValidator(_rate_at_msy)]
OnLogScale = Annotated[AnyPriorSpec, AfterValidator(_on_log_scale)]
Precision = Annotated[AnyPriorSpec, AfterValidator(_precision)]
Capacity = Annotated[AnyPriorSpec, AfterValidator(_capacity)]
Correlation = Annotated[AnyPriorSpec, AfterValidator(_correlation)]
YearlyRate = Annotated[AnyPriorSpec, AfterValidator(_yearly_rate)]
OfAState = Annotated[AnyPriorSpec, AfterValidator(lambda spec: _without_walls(spec))]
Depletion = Annotated[AnyPriorSpec, AfterValidator(_depletion)]
Amount = Annotated[AnyPriorSpec, AfterValidator(_amount)]
