"""An assessment's config: every key, its type and its default."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from pandalus.config.advice_settings import Advice, Projections, ReferencePoints, Status
from pandalus.config.assumption import WHAT_TO_STATE, Assumption
from pandalus.config.fit_settings import Gate, OnFailure, Sampling
from pandalus.config.frameworks import CATEGORY_3, under_framework
from pandalus.config.grid_settings import MOST_LISTED_RUNS, Grid
from pandalus.config.import_settings import Imported
from pandalus.config.productivity_settings import Productivity
from pandalus.config.record_settings import Records
from pandalus.config.report_settings import Published, Report
from pandalus.config.series_settings import CONSUMPTION, Consumption, Index, Predation
from pandalus.config.table_settings import Catches, MoreData, TableSettings, Time, Year, Years
from pandalus.config.units import Unit
from pandalus.config.yaml_file import ASSUMED_STATES
from pandalus.distributions.prior_spec import (
    AnyPriorSpec,
    Capacity,
    Correlation,
    Depletion,
    GrowthRate,
    OfAState,
    Precision,
    PriorSpec,
    Range,
    RateAtMsy,
    Scale,
    Stated,
)
from pandalus.errors import suggest
from pandalus.section import Section, exactly_one, mistake
from pandalus.user_functions import FUNCTION_NAME

CONFIG_FORMAT = 1
MOST_INDICES = 100
Options = dict[tuple[str, ...], object]
"""By each one's key, a value that is true if the option is used."""


def _options(block: Section, keys: str, *path: str) -> Options:
    return {(*path, key): getattr(block, key) for key in keys.split()}


class Versioned(Section):
    format: int = Field(CONFIG_FORMAT, ge=1, description="The config format. Default: 1.")

    @model_validator(mode="before")
    @classmethod
    def _readable(cls, given: object) -> object:
        stated = str(given.get("format", "")) if isinstance(given, dict) else ""
        if stated.isdecimal() and int(stated) > CONFIG_FORMAT:
            raise mistake("format", f"this release reads up to format {CONFIG_FORMAT}. Upgrade pandalus.")
        return given


class Units(Section):
    catch: Unit | None = Field(None, description="The unit of the table's catch.")
    biomass: Unit | None = Field(
        None, description="The unit of priors, options and results. Default: catch's."
    )

    @model_validator(mode="after")
    def _catch_is_known(self) -> Self:
        if self.biomass and not self.catch:
            raise mistake("catch", "say which unit the table's catch is in: kg, t or kt.")
        return self


class Model(Section):
    production: Literal["schaefer", "fox", "pella_tomlinson"] | None = None
    initial_year: Year | None = Field(
        None, description="The year of P0. Years before the table have no catch."
    )
    process_error_from: Year | None = Field(None, description="The first year whose P has process error.")
    catch_log_sd: float = Field(0.0, ge=0, le=1, description="Lognormal error in the catches.")
    steps: int | None = Field(None, ge=1, le=64, description="In each year. F is then a state, as in SPiCT.")
    stochastic_msy: bool = Field(
        False, description="Lower Bmsy, Fmsy and MSY for the process variance. Needs steps."
    )
    target_f: Literal["mean", "start"] = Field(
        "mean",
        description="What a rule sets where F has seasons: the year's mean, or as in SPiCT its first moment.",
    )
    start_time: Time | None = Field(
        None,
        description="When the first biomass has its prior. An earlier one spins the model up. Needs steps.",
    )
    season_knots: int | None = Field(
        None,
        ge=1,
        le=12,
        description="Of the seasonal pattern in F; 1 is none. Default: the table's seasons.",
    )
    spline_order: int | None = Field(
        None, ge=1, le=4, description="Of that pattern. Default: 3, or 2 under 4 knots."
    )
    f_sd_changes_at: Time | None = Field(
        None, description="From then on F walks with another sd. Needs steps."
    )
    depensation_below: float | None = Field(
        None,
        gt=0,
        lt=1,
        description="The B/K under which production falls with the biomass, as JABBA's Plim.",
    )
    floor: float = Field(0.001, gt=0, le=0.1)
    p_cap: float | None = Field(None, gt=1)
    soft_bounds: Range | None = Field(None, description="A penalty on B/K outside this range, as in JABBA.")
    productivity: Productivity | None = None
    extend: str | None = Field(
        None, pattern=FUNCTION_NAME, description="module.function, which adds terms to the PyMC model."
    )


Timed = Annotated[dict[Time, OfAState], Field(max_length=10)]


class Priors(Section):
    MSY: Scale | None = None
    r: GrowthRate | None = None
    Fmsy: RateAtMsy | None = Field(None, description="MSY/Bmsy, which means the same under every curve.")
    K: Capacity
    P0: Scale | None = Field(None, description="B/Bmsy in the first year.")
    B0_over_K: Scale | None = Field(None, description="B/K in the first year.")
    process_precision: Precision
    f_precision: Precision | None = Field(
        None, description="Of the yearly steps of log F. Needs model.steps."
    )
    catch_precision: Precision | None = Field(None, description="Of the catch's error. Needs model.steps.")
    alpha: Stated | None = Field(None, description="Each index's sd over the process's. Needs model.steps.")
    beta: Stated | None = Field(None, description="The catch's sd over that of F. Needs model.steps.")
    rho: Correlation | None = Field(None, description="Lag-1 correlation of the process errors.")
    m: Stated | None = None
    Bmsy_over_K: Stated | None = None
    depletion: dict[Year, Depletion] | None = Field(
        None, max_length=10, description="B/K at the start of later years."
    )
    b_ratio: Timed | None = Field(None, description="B/Bmsy at the start of chosen years.")
    f_ratio: Timed | None = Field(None, description="F/Fmsy in chosen years.")
    mean_b_ratio: OfAState | None = Field(
        None, description="The geometric mean of B/Bmsy, from the first year with an index to the last."
    )
    biomass: Timed | None = Field(None, description="B at chosen times. Needs model.steps.")
    fishing_mortality: Timed | None = Field(None, description="F at chosen times. Needs model.steps.")
    first_f: OfAState | None = Field(None, description="F at the start. Needs model.steps.")
    outlier_odds: Stated | None = Field(
        None, description="In a mixture, the odds that a value is an outlier."
    )
    outlier_excess: Stated | None = Field(None, description="An outlier's sd over the usual one, less 1.")
    further: dict[Literal["MSY", "r", "Bmsy_over_K", "log_m"], OfAState] | None = Field(
        None, description="A second prior on each, which counts as an observation. Needs model.steps."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        exactly_one(self, "MSY", "r", "Fmsy")
        exactly_one(self, "P0", "B0_over_K")
        if self.K.from_msy and self.MSY:
            problem = "from_msy needs a prior on r or Fmsy, and none on MSY. Give one, or state K itself."
            raise mistake("K", problem)
        low, high = self.Bmsy_over_K.stated().support if self.Bmsy_over_K else (0.5, 0.5)
        if low < 0.01 or high > 0.99:
            raise mistake("Bmsy_over_K", "bound it within 0.01 to 0.99, as in dunif(0.37, 0.63).")
        return self


class Convergence(Gate):
    retrospective_ess: int = Field(1000, ge=1)
    retrospective_tail_ess: int = Field(400, ge=1)
    on_failure: OnFailure = "stop"


class Retrospective(Section):
    years: int = Field(10, ge=0, le=30, description="The most years left out.")
    min_index_years: int = Field(
        10, ge=3, description="Years with an index that a shortened table must keep."
    )
    draws: int = Field(1000, ge=100, le=1_000_000)


class Diagnostics(Section):
    mohn_peels: int = Field(5, ge=1)
    short_lived: bool = Field(False, description="Use the wider range for Mohn's rho.")
    leave_one_out: bool = Field(False, description="Report refits that each leave out an index.")
    prior_grid: dict[str, list[AnyPriorSpec]] = Field(
        {}, description="Alternative priors, tried in all mixes."
    )


class Config(Versioned):
    extends: str | None = Field(None, description="A base config, relative to this one.")
    data: str = Field(description="The input table, relative to the project.")
    source: str | None = Field(None, description="Where the data came from.")
    species: str | None = Field(None, max_length=200, description="Its Latin name.")
    table: TableSettings = TableSettings()
    more_data: list[MoreData] | None = Field(None, max_length=20, description="Further files or sheets.")
    catches: Catches = Catches()
    years: Years = Years()
    units: Units = Units()
    model: Model = Model()
    priors: Priors
    unreviewed: list[str] | None = Field(None, description="Priors to take as marked REVIEW.")
    indices: dict[str, Index] = Field(
        max_length=MOST_INDICES, description="With none, `{}`, the fit is to catches alone."
    )
    predation: Predation | None = None
    sampling: Sampling = Sampling()
    convergence: Convergence = Convergence()
    retrospective: Retrospective = Retrospective()
    diagnostics: Diagnostics = Diagnostics()
    reference_points: ReferencePoints = ReferencePoints()
    status: Status = Status()
    projections: Projections = Projections()
    advice: Advice = Advice()
    previous: str | None = Field(None, description="The previous assessment: its name, or its PDF.")
    published: Published | None = None
    imported: Imported | None = None
    report: Report = Report()

    @model_validator(mode="before")
    @classmethod
    def _under_its_framework(cls, given: object) -> object:
        return under_framework(given, "reference_points", "projections")

    @model_validator(mode="after")
    def _options_suit_the_model(self) -> Self:
        model, interim = self.model, self.projections.interim
        for key, is_used in (self._yearly_options() if model.steps else self._options_in_steps()).items():
            if is_used and model.steps:
                raise mistake(key, "this is only for the yearly model. Remove it, or model.steps.")
            if is_used:
                raise mistake(key, "this needs steps within the year. Set model.steps, such as to 16.")
        if model.extend and self.sampling.engine == "laplace":
            problem = "Laplace's approximation takes no added terms. Set sampling.engine to kernel."
            raise mistake(("model", "extend"), problem)
        if self.projections.interim_years and not interim:
            problem = "say what is fished in the interim years, such as {f_current: 1}."
            raise mistake(("projections", "interim"), problem)
        return self

    def _options_in_steps(self) -> Options:
        return {
            ("sampling", "engine"): self.sampling.engine == "laplace",
            ("model", "stochastic_msy"): self.model.stochastic_msy,
            ("model", "target_f"): self.model.target_f == "start",
            **_options(self.model, "start_time season_knots spline_order f_sd_changes_at", "model"),
            **{("indices", name, "errors"): one.errors == "mixture" for name, one in self.indices.items()},
            ("predation", "consumption", "errors"): getattr(self.observed.get(CONSUMPTION), "errors", "")
            == "mixture",
            **_options(self.priors, "biomass fishing_mortality first_f further", "priors"),
            **_options(self.catches, "errors sd_multipliers zeros span_gaps", "catches"),
            **_options(self.priors, "f_precision catch_precision alpha beta", "priors"),
        }

    def _yearly_options(self) -> Options:
        found: Options = {
            ("predation",): self.predation,
            **_options(self.priors, "rho mean_b_ratio", "priors"),
        }
        found |= _options(self.model, "productivity p_cap soft_bounds depensation_below", "model")
        found |= _options(self.model, "initial_year process_error_from", "model")
        for name, index in self.indices.items():
            found |= _options(index, "q_drift q_breaks fleet", "indices", name)
        for name, index in self.indices.items():
            found["indices", name, "kind"] = index.kind not in (None, "biomass", "effort")
        return found

    @model_validator(mode="after")
    def _can_do_without_indices(self) -> Self:
        if self.indices:
            return self
        if not self.assumption:
            example = f"{{{self.years.last or 2020}: {{median: 0.4, range95: [0.25, 0.64]}}}}"
            raise mistake(
                ("priors", "depletion"), f"{WHAT_TO_STATE}. State it, as in {example}, or add an index."
            )
        needing_one: Options = {
            ("model", "steps"): self.model.steps,
            ("predation",): self.predation,
            ("priors", "mean_b_ratio"): self.priors.mean_b_ratio,
            ("advice", "basis"): set(self.rules) & set(CATEGORY_3),
        }
        for key in (key for key, is_used in needing_one.items() if is_used):
            raise mistake(key, "this needs an index, and the config has none. Remove it, or add one.")
        return self

    @model_validator(mode="after")
    def _rules_can_apply(self) -> Self:
        for rule in self.rules:
            self.advice.require_what_it_needs(self.advice.with_basis(rule).basis, "advice")
        return self

    @model_validator(mode="after")
    def _shape_is_clear(self) -> Self:
        shapes = [key for key in ("m", "Bmsy_over_K") if getattr(self.priors, key)]
        if len(shapes) > 1:
            raise mistake(("priors", "m"), "give m or Bmsy_over_K, not both.")
        if self.model.production and bool(shapes) != (self.model.production == "pella_tomlinson"):
            problem = "priors.m or priors.Bmsy_over_K goes with pella_tomlinson."
            raise mistake(("model", "production"), problem)
        if not self.predation and (self.projections.predator or self.projections.predator_series):
            problem = "a predator scenario needs a `predation` block. Add it, or remove this."
            raise mistake("projections", problem)
        return self

    @model_validator(mode="after")
    def _indices_agree(self) -> Self:
        reserved = ["year", "catch", "catch_basis"]
        reserved += ["predator", CONSUMPTION] if self.predation else []
        reserved += ["covariate"] if self.covariate else []
        for name, index in self.indices.items():
            if name.casefold() in reserved or not name.strip() or not name.isprintable() or len(name) > 60:
                raise mistake(("indices", name), "choose another name, and give the column under `column`.")
            for key, own in (("same_q_as", ("q", "log_q")), ("same_precision_as", ("precision",))):
                owners = [other for other, it in self.indices.items() if any(getattr(it, k) for k in own)]
                if (owner := getattr(index, key)) and owner not in owners:
                    problem = f"no index '{owner}' has a {own[0]} prior of its own. {suggest(owner, owners)}"
                    raise mistake(("indices", name, key), problem)
            is_shared = index.same_q_as or any(other.same_q_as == name for other in self.indices.values())
            if is_shared and (index.q_drift or index.q_breaks):
                problem = "a catchability that is shared cannot change. Give each index its own log_q."
                raise mistake(("indices", name, "q_drift" if index.q_drift else "q_breaks"), problem)
            kinds = {one.kind or "biomass" for one in (index, self.indices[index.same_q_as or name])}
            if len(kinds) > 1:
                named = " and ".join(sorted(kinds, reverse=True)).replace("biomass", "an index of biomass")
                problem = f"{named} cannot share a catchability. Give each its own log_q."
                raise mistake(("indices", name, "same_q_as"), problem)
            if index.fleet and index.fleet not in self.table.catch:
                problem = f"this is not in table.catch. {suggest(index.fleet, self.table.catch)}"
                raise mistake(("indices", name, "fleet"), problem)
        return self

    @property
    def observed(self) -> dict[str, Index | Consumption]:
        consumption = self.predation and self.predation.consumption
        return {**self.indices, **({CONSUMPTION: consumption} if consumption else {})}

    @property
    def assumption(self) -> Assumption | None:
        """The latest prior on a state, if there is no index."""
        stated = [
            Assumption(state, int(year), spec)
            for state in ASSUMED_STATES
            for year, spec in (getattr(self.priors, state) or {}).items()
            if self.years.holds(int(year) - (state != "f_ratio"))
        ]
        return None if self.indices else max(stated, key=lambda one: one.year, default=None)

    @property
    def other_priors(self) -> dict[str, list[PriorSpec]]:
        """Every prior that a refit has in place of the config's own."""
        grid, assumed = self.diagnostics.prior_grid, self.assumption
        return grid | ({assumed.name: [*grid.get(assumed.name, ()), *assumed.others]} if assumed else {})

    @property
    def observes_interim_catch(self) -> bool:
        interim, is_asked = self.projections.interim, self.projections.interim_is_observed
        return bool(
            is_asked and self.sampling.engine == "laplace" and interim and (interim.catch or interim.series)
        )

    @property
    def has_mixture(self) -> bool:
        return "mixture" in (self.catches.errors, *(one.errors for one in self.indices.values()))

    @property
    def rules(self) -> list[str]:
        """The harvest rules that the advice and the projections follow."""
        named = [self.advice.basis, *(option.rule for option in self.projections.catch_options or ())]
        return list(filter(None, dict.fromkeys(named)))

    @property
    def own_rules(self) -> list[str]:
        of_scenarios = (str(keys.get("basis")) for keys in (self.advice.scenarios or {}).values())
        return [name for name in dict.fromkeys([*self.rules, *of_scenarios]) if "." in name]

    @property
    def model_functions(self) -> list[str]:
        return [self.model.extend] if self.model.extend else []

    @property
    def user_functions(self) -> list[str]:
        return [*self.model_functions, *self.own_rules]

    @property
    def covariate(self) -> str | None:
        return self.model.productivity.covariate if self.model.productivity else None

    @property
    def data_files(self) -> list[str]:
        """Those that a report carries, and so none of records."""
        further = (
            one.file for one in (*(self.more_data or ()), self.advice.empirical.lengths) if one and one.file
        )
        return list(dict.fromkeys([self.data, *further]))

    @property
    def records(self) -> dict[str, Records]:
        return {name: index.records for name, index in self.indices.items() if index.records}

    @property
    def record_files(self) -> list[str]:
        return list(dict.fromkeys(file for one in self.records.values() for file in one.files))

    def with_data_files(self, names: list[str]) -> Self:
        """With `data_files` under other names."""
        renamed = dict(zip(self.data_files, names, strict=True))
        more = [
            one.model_copy(update={"file": one.file and renamed[one.file]}) for one in self.more_data or ()
        ]
        changed: dict[str, object] = {"data": renamed[self.data], "more_data": more or None}
        if lengths := (empirical := self.advice.empirical).lengths:
            empirical = empirical.model_copy(
                update={"lengths": lengths.model_copy(update={"file": renamed[lengths.file]})}
            )
            changed["advice"] = self.advice.model_copy(update={"empirical": empirical})
        return self.model_copy(update=changed)

    @property
    def unit(self) -> Unit | None:
        return self.units.biomass or self.units.catch


class Comparison(Versioned):
    runs: dict[str, str] = Field({}, description="A label for each assessment's name.")
    grid: Grid | None = Field(None, description="In place of `runs`: every mix of some levels, pooled.")
    weights: dict[str, PositiveFloat] = Field({}, description="Pools the runs' advice with these weights.")
    weights_from: Literal["prediction"] | None = Field(
        None, description="Pools it with weights from how well each run predicted the indices."
    )
    in_sequence: bool = Field(False, description="Each run is the one before it with one change.")
    reasons: dict[str, str] = Field({}, description="For runs in sequence, why each change moves the answer.")
    least_squares: str | None = Field(None, description="A run to refit with observation error only.")
    report: Report = Report()

    @model_validator(mode="after")
    def _has_runs_or_a_grid(self) -> Self:
        if not self.grid:
            if not 2 <= len(self.runs) <= MOST_LISTED_RUNS:
                raise mistake("runs", f"list 2 to {MOST_LISTED_RUNS} assessments, or make more with a grid.")
            return self
        # A report's own config lists a grid's runs and their weights.
        is_spelt_out = len(self.runs) == len(self.weights) == len(self.grid.mixes)
        for key in (
            "weights_from",
            "in_sequence",
            "reasons",
            "least_squares",
            *("runs", "weights") * (not is_spelt_out),
        ):
            if getattr(self, key):
                raise mistake(
                    key, "this does not go with a grid, which has its own runs and weights. Remove it."
                )
        return self

    @model_validator(mode="after")
    def _names_are_runs(self) -> Self:
        for key, names in (
            ("weights", list(self.weights)),
            ("reasons", list(self.reasons)),
            ("least_squares", [self.least_squares]),
        ):
            for name in names:
                if name and name not in self.runs:
                    raise mistake(key, f"'{name}' is not one of the runs. {suggest(name, self.runs)}")
        if self.weights and self.weights.keys() != self.runs.keys():
            raise mistake("weights", "give every run a weight.")
        if self.weights and self.weights_from:
            raise mistake("weights_from", "give weights or weights_from, not both.")
        if len(set(self.runs.values())) < len(self.runs):
            raise mistake("runs", "give each run a label of its own.")
        return self

    @property
    def is_pooled(self) -> bool:
        return bool(self.weights or self.weights_from)


class Overview(Versioned):
    stocks: dict[str, str] = Field(min_length=1, description="A label for each assessment's name.")
    left_out: dict[str, str] = Field({}, description="Why each of these stocks has no assessment.")
    report: Report = Report()
