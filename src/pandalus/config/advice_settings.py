"""Settings that turn a posterior into status and advice. None of them changes a fit."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from pandalus.config.fit_settings import Share
from pandalus.distributions.prior_spec import Amount, PriorSpec, Stated
from pandalus.errors import suggest
from pandalus.section import Section, mistake
from pandalus.user_functions import FUNCTION_NAME

TimeOfYear = Literal["start", "end"]
Risk = Literal[
    "risk_below_blim",
    "risk_below_btrigger",
    "risk_below_bmsy",
    "risk_above_fmsy",
    "risk_above_flim",
    "risk_catch_above_msy",
]
Horizon = Annotated[int, Field(ge=1, le=100)]


BASES = ["lower", "msy_rule", "constant_catch"]
"""`lower`, and the names of the rules in `advice/harvest_rules.py`."""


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


class Outlook(Section):
    """What every projection assumes, whichever option it follows."""

    interim: Option | None = Field(None, description="Fishing in the year between the data and the advice.")
    start_month: int = Field(1, ge=1, le=12, description="The month in which the management year starts.")
    predator: Amount | None = Field(None, description="A number or a distribution. Default: the last value.")
    predator_series: list[NonNegativeFloat] | None = Field(None, min_length=1)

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


class Projections(Outlook):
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


class Advice(Section):
    basis: Basis = Field("lower", description=f"The rule: {', '.join(BASES)}, or module.function.")
    settings: dict[str, float] | None = Field(None, description="Keyword arguments of that function.")
    change_limit: (
        Annotated[ChangeLimit, BeforeValidator(_both_ways, json_schema_input_type=ChangeLimit | float)] | None
    ) = Field(None, description="The largest change from the last advice, as a share.")
    last_advice: NonNegativeFloat | None = Field(
        None, description="Default: that of the previous assessment."
    )
    f_target: PositiveFloat = Field(1.0, description="The MSY rule's F above Btrigger, over Fmsy.")
    percentile: Share = Field(0.35, description="The point of the catch distribution that is advised.")
    zero_below_blim: bool = True
    risk_limits: dict[Risk, Share] = Field({"risk_below_blim": 0.05, "risk_above_flim": 0.05}, min_length=1)
    horizon: Horizon = Field(3, description="Years over which a constant catch must keep the limits.")
