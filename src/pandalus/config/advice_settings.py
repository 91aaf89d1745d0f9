"""Settings that turn a posterior into status and advice. None of them changes a fit."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from pandalus.config.fit_settings import Share
from pandalus.config.frameworks import CATEGORY_3, FRAMEWORKS, FrameworkName, under_framework
from pandalus.config.table_settings import ManyRows
from pandalus.distributions.prior_spec import Amount, PriorSpec, Stated
from pandalus.errors import suggest
from pandalus.section import Section, mistake
from pandalus.user_functions import FUNCTION_NAME

Year = Annotated[int, Field(ge=0, le=9999)]
Label = Annotated[str, Field(min_length=1, max_length=60)]
TimeOfYear = Literal["start", "end"]
Risk = Literal[
    "risk_below_blim",
    "risk_below_btrigger",
    "risk_below_bmsy",
    "risk_above_fmsy",
    "risk_above_flim",
    "risk_catch_above_msy",
]
_AT_AN_F = ("f_target", "percentile", "b_percentile", "f_percentile", "closes_below", "full_above")
_BY_AN_INDEX = ("empirical.index", "empirical.trigger", "empirical.multiplier")
LENGTH_KEYS = ("empirical.mean_length", "empirical.lc", "empirical.linf", "empirical.lengths")
READ_BY = {
    "msy_rule": (*_AT_AN_F, "zero_below_blim"),
    "constant_catch": ("risk_limits", "horizon"),
    "ramp": (*_AT_AN_F, "leaf"),
    "kobe": ("chance", "by_year", "horizon"),
    "p_star": ("p_star", "f_target", "sigma", "sigma_growth", "assessment_year"),
    "rb": _BY_AN_INDEX,
    "rfb": (*_BY_AN_INDEX, *LENGTH_KEYS, "empirical.growth_k"),
    "chr": (*_BY_AN_INDEX, *LENGTH_KEYS, "empirical.growth_k", "empirical.harvest_rate"),
}
"""The rules in `advice/harvest_rules.py`, each with the keys of `advice` that it reads."""
BASES = ["lower", "standard", *READ_BY]
USUAL_CATCH_CAP = 1.2
"""What `new` writes, and beyond which a report warns of an advice that no cap holds."""
FURTHEST = 100
"""The most years ahead that a stock is projected."""
Horizon = Annotated[int, Field(ge=1, le=FURTHEST)]


def _rule_or_function(name: str) -> str:
    if name not in BASES and not re.fullmatch(FUNCTION_NAME, name):
        raise ValueError(
            f"'{name}' is not a rule. {suggest(name, BASES)} A rule of your own is module.function."
        )
    return name


Basis = Annotated[str, AfterValidator(_rule_or_function)]


class ReferencePoints(Section):
    blim: Stated = Field(PriorSpec(fixed=0.3), description="A fraction of Bmsy, or a distribution of one.")
    btrigger: Stated = PriorSpec(fixed=0.5)
    flim: Stated = Field(PriorSpec(fixed=1.7), description="A multiple of Fmsy, or a distribution of one.")
    fmsy: Literal["ratio", "instantaneous"] = Field("ratio", description="MSY/Bmsy, or -log(1 - MSY/Bmsy).")
    productivity: Literal["prevailing", "long_term"] | None = Field(
        None, description="Which MSY counts, if it changes. Default: prevailing."
    )

    mixed_mortality: bool = Field(
        False, description="Set shares against rates, as the papers that we reproduce do."
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.blim.fixed and self.blim.fixed >= 1:
            raise mistake("blim", "Blim is a fraction of Bmsy, such as 0.3, and must be below 1.")
        if self.blim.fixed and self.btrigger.fixed and self.blim.fixed > self.btrigger.fixed:
            raise mistake("blim", "Blim must not be above Btrigger. Lower it, or raise btrigger.")
        return self


class Status(Section):
    biomass_at: TimeOfYear = Field("end", description="Which biomass a year's status row gives.")


class CatchOption(Section):
    catch: NonNegativeFloat | None = None
    series: list[NonNegativeFloat] | None = Field(None, min_length=1, description="The last value goes on.")
    f_msy: NonNegativeFloat | None = Field(None, description="Fish at this multiple of Fmsy.")
    f_current: NonNegativeFloat | None = Field(
        None, description="Fish at this multiple of the last year's F."
    )

    rule: Basis | None = Field(None, description="Take each year's catch from this harvest rule.")

    @model_validator(mode="after")
    def _one_rule(self) -> Self:
        if sum(value is not None for _, value in self) != 1:
            raise ValueError("give a number, or one of catch, series, f_msy, f_current and rule.")
        return self

    @property
    def label(self) -> str:
        if self.rule:
            return self.rule
        if self.series:
            return " / ".join(f"{catch:.10g}" for catch in self.series)
        if self.f_msy is not None:
            return f"{self.f_msy:g} × Fmsy"
        return f"{self.catch:.10g}" if self.f_current is None else f"{self.f_current:g} × current F"


def _constant_catch(given: object) -> object:
    return {"catch": given} if isinstance(given, str | int | float) else given


Option = Annotated[CatchOption, BeforeValidator(_constant_catch, json_schema_input_type=CatchOption | float)]


def _none_as_word(given: object) -> object:
    return None if given == "none" else given


Interim = Annotated[
    Option | None, BeforeValidator(_none_as_word, json_schema_input_type=Option | Literal["none"] | None)
]


class Outlook(Section):
    """What every projection assumes, whichever option it follows."""

    interim: Interim = Field(
        None, description="Fishing in the year between the data and the advice, or `none`."
    )
    interim_years: int | None = Field(
        None, ge=1, le=5, description="How many. Default: one, or one for each catch of a series."
    )
    interim_is_observed: bool = Field(
        False,
        description="A stated interim catch also tells of the stock, as in SPiCT. Needs the engine laplace.",
    )
    start_month: int = Field(1, ge=1, le=12, description="The month in which the management year starts.")
    predator: Amount | None = Field(None, description="A number or a distribution. Default: the last value.")
    predator_series: list[NonNegativeFloat] | None = Field(None, min_length=1)

    @property
    def interim_count(self) -> int:
        return max(self.interim_years or 1, len(self.interim.series or ())) if self.interim else 0

    def after_one_year(self) -> Self:
        """What is left once the first interim year has passed."""
        if not self.interim or self.interim_count == 1:
            return self.model_copy(update={"interim": None, "interim_years": None})
        series = self.interim.series
        interim = CatchOption(series=series[1:] or series) if series else self.interim
        return self.model_copy(update={"interim": interim, "interim_years": self.interim_count - 1})

    @model_validator(mode="after")
    def _one_scenario(self) -> Self:
        if self.interim and self.interim.rule:
            raise mistake("interim", "no rule has set the interim year's catch. Give a catch or an F.")
        if self.predator and self.predator_series:
            raise mistake("predator_series", "give predator or predator_series, not both.")
        return self


class EnsembleMember(Section):
    """How one fit counts towards an advice."""

    weight: float = 1.0
    reference: ReferencePoints = ReferencePoints()
    outlook: Outlook = Outlook()


class Rebuilding(Section):
    to: Literal["blim", "btrigger", "bmsy"] = "bmsy"
    by_year: Year | None = Field(None, description="At its end. Default: the last projected year.")
    chance: Share = 0.5


class Projections(Outlook):
    rebuild: Rebuilding = Rebuilding()
    catch_options: list[Option] | None = Field(None, min_length=1, max_length=12)
    years: Horizon = 10
    table_years: list[Horizon] = Field([1, 2], min_length=1, description="Years ahead in the options table.")
    biomass_at: TimeOfYear = "end"
    yield_risks: list[Share] = Field([0.05, 0.1, 0.25, 0.35, 0.5], min_length=1, max_length=10)
    yield_years: Horizon = 5
    rebuilding_interval: Share = Field(0.8, description="The central share of r that rebuilding covers.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if max(self.table_years) > self.years:
            raise mistake("table_years", f"these count years ahead, up to projections.years ({self.years}).")
        labels = [option.label for option in self.catch_options or ()]
        if len(set(labels)) < len(labels):
            raise mistake("catch_options", "an option is given twice. Keep one.")
        return self

    @property
    def outlook(self) -> Outlook:
        return Outlook(**{key: getattr(self, key) for key in Outlook.model_fields})


class ChangeLimit(Section):
    down: Share | None = None
    up: PositiveFloat | None = Field(None, le=5)


def _both_ways(given: object) -> object:
    return {"down": given, "up": given} if isinstance(given, str | int | float) else given


class Lengths(ManyRows):
    length: str = "length"
    numbers: str = "numbers"
    class_width: PositiveFloat | None = Field(None, description="Rounds each length down to such a class.")


def _as_file(given: object) -> object:
    return {"file": given} if isinstance(given, str) else given


class Empirical(Section):
    """What ICES's rules for category 3 stocks need."""

    index: str | None = Field(None, description="Default: the only index of biomass that is still running.")
    trigger: PositiveFloat | None = Field(
        None, description="Default: the previous assessment's, or 1.4 times the lowest value."
    )
    growth_k: PositiveFloat | None = Field(
        None, description="Von Bertalanffy's k, which sets rfb's multiplier."
    )
    multiplier: Annotated[float, Field(gt=0, le=1)] | None = None
    mean_length: dict[Year, PositiveFloat] | None = Field(
        None, min_length=1, description="Of the catch above lc, by year."
    )
    lc: PositiveFloat | None = Field(None, description="The length at first capture.")
    linf: PositiveFloat | None = None
    harvest_rate: PositiveFloat | None = Field(None, description="chr's target for the catch over the index.")
    lengths: Annotated[Lengths, BeforeValidator(_as_file, json_schema_input_type=Lengths | str)] | None = (
        Field(None, description="A table of year, length and numbers, from which lc and mean_length follow.")
    )

    @property
    def target_length(self) -> float:
        return 0.75 * (self.lc or 0) + 0.25 * (self.linf or 0)

    def lacks_for(self, rule: str) -> str | None:
        """What to add, or why the rule does not apply."""
        has_lengths = (self.lengths or (self.mean_length and self.lc)) and self.linf
        lengths = (
            "linf with a table of lengths, as in {linf: 585, lengths: data/raw/lengths.csv}, "
            "or with mean_length (by year) and lc, as in {linf: 585, mean_length: {2021: 319}, lc: 264}"
        )
        if rule == "rfb" and not has_lengths:
            return f"rfb needs a length indicator. Add {lengths}, or use rb, which needs none."
        if rule == "rfb" and not (self.multiplier or self.growth_k):
            return "rfb's multiplier follows from the stock's growth. Add growth_k, or state the multiplier."
        if rule == "rfb" and not self.multiplier and (self.growth_k or 0) >= 0.32:
            return "rfb is for a growth_k under 0.32. Use chr, or state the multiplier."
        if rule == "chr" and not 0.32 <= (self.growth_k or 0.4) <= 0.45:
            return "chr is for a growth_k from 0.32 to 0.45. For slower growth use rfb."
        if rule == "chr" and not (self.harvest_rate or has_lengths):
            return f"chr needs a target. Add harvest_rate, or {lengths}."
        return None


class Advice(Section):
    is_whole: ClassVar[bool] = True
    framework: FrameworkName | None = Field(
        None, description="The management body whose rule and tables to follow."
    )
    basis: Basis = Field("lower", description=f"The rule: {', '.join(BASES)}, or module.function.")
    settings: dict[str, float] | None = Field(None, description="Keyword arguments of that function.")
    change_limit: (
        Annotated[ChangeLimit, BeforeValidator(_both_ways, json_schema_input_type=ChangeLimit | float)] | None
    ) = Field(None, description="The largest change from the last advice, as a share.")
    catch_cap: Annotated[float, Field(ge=0.5, le=10)] | None = Field(
        None,
        description="The most, over the recent catch at today's biomass, while nothing sets the stock's scale.",
    )
    last_advice: NonNegativeFloat | None = Field(
        None, description="Default: that of the previous assessment."
    )
    f_target: PositiveFloat = Field(1.0, description="The MSY rule's F above Btrigger, over Fmsy.")
    percentile: Share = Field(0.35, description="The point of the catch distribution that is advised.")
    b_percentile: Share = Field(0.5, description="The point of B/Bmsy that the rule goes by.")
    f_percentile: Share = Field(0.5, description="Under 0.5, F is lowered for the uncertainty of F/Fmsy.")
    zero_below_blim: bool = True
    risk_limits: dict[Risk, Share] = Field({"risk_below_blim": 0.05, "risk_above_flim": 0.05}, min_length=1)
    horizon: Horizon = Field(3, description="Years over which a constant catch must keep the limits.")
    closes_below: NonNegativeFloat | None = Field(
        None, description="The rule's own Blim. Default: the reference point."
    )
    full_above: PositiveFloat | None = Field(
        None, description="The rule's own Btrigger. Default: the reference point."
    )
    leaf: Literal["lower", "midrib", "upper"] = Field(
        "midrib", description="The line of the ramp. The midrib is straight."
    )
    chance: Share | None = Field(None, description="For kobe: the chance of the green quadrant to reach.")
    by_year: Year | None = Field(
        None, description="For kobe: the year in which. Default: the last of the horizon."
    )
    p_star: Annotated[float, Field(gt=0, le=0.5)] | None = Field(
        None, description="The accepted chance of overfishing."
    )
    sigma: PositiveFloat | None = Field(
        None, description="The log sd of the OFL. Default: the posterior's own spread."
    )
    sigma_growth: float = Field(
        0.075, ge=0, le=1, description="Its rise in each year after the first, as a share."
    )
    assessment_year: Year | None = Field(
        None, description="From which sigma grows. Default: the year after the last catch that is in."
    )
    empirical: Empirical = Empirical()
    scenarios: dict[Label, dict[str, Any]] | None = Field(
        None,
        max_length=20,
        description="Each label's keys of `advice`, to lay over these; or its catch or F.",
    )

    @model_validator(mode="before")
    @classmethod
    def _under_its_framework(cls, given: object) -> object:
        if not cls.is_whole:
            return given
        if isinstance(given, dict) and given.get("basis") == "standard":
            usual = {} if given.get("framework") else {"basis": "msy_rule"}
            given = {key: value for key, value in given.items() if key != "basis"} | usual
        return under_framework({"advice": given}, "advice")["advice"]

    @model_validator(mode="after")
    def _can_apply(self) -> Self:
        if self.is_whole:
            self.require_what_it_needs(self.basis)
        if self.closes_below and self.full_above and self.closes_below > self.full_above:
            raise mistake("closes_below", "this must not be above full_above. Lower it.")
        return self

    def require_what_it_needs(self, rule: str, *below: str) -> None:
        if rule == "kobe" and not self.chance:
            problem = "the commissions differ in the chance of the green quadrant that they ask for."
            raise mistake(
                (*below, "chance"), f"{problem} State it and its year, as in {{chance: 0.6, by_year: 2035}}."
            )
        if rule == "p_star" and not self.p_star:
            raise mistake((*below, "p_star"), "each council sets its own P*. State it, as in {p_star: 0.45}.")
        if lack := self.empirical.lacks_for(rule):
            raise mistake((*below, "empirical"), lack)

    @property
    def warnings(self) -> list[str]:
        high = [key for key in ("percentile", "b_percentile", "f_percentile") if getattr(self, key) > 0.5]
        return [
            f"The rule's {key.replace('_', ' ')} is above the median, so more uncertainty gives more catch."
            for key in high
        ]

    def with_basis(self, rule: str) -> Self:
        standard = FRAMEWORKS[self.framework].basis if self.framework else "msy_rule"
        is_other_function = "." in rule and "." in self.basis and rule != self.basis
        changes = {"basis": standard if rule == "standard" else rule}
        return self.model_copy(update=changes | {"settings": None} if is_other_function else changes)

    @property
    def cap_applies(self) -> bool:
        """No rule under a body's framework is altered, and nor is a user's own."""
        return bool(self.catch_cap and self.needs_fit and not self.framework and "." not in self.basis)

    @property
    def needs_fit(self) -> bool:
        return self.basis not in CATEGORY_3
