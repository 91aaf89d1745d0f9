"""One assessment: its checked config and data, and the fits that follow from them."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from pathlib import Path

from pandalus.assessments.idle_settings import idle_settings, idle_versions
from pandalus.assessments.index_versions import IndexVersions, made_indices
from pandalus.assessments.named_priors import prior_keys, prior_specs, refit_label, sets_scale
from pandalus.assessments.report_warnings import report_warnings
from pandalus.config.advice_settings import USUAL_CATCH_CAP, CatchOption, EnsembleMember, ReferencePoints
from pandalus.config.files import ASSESSMENTS, DEFAULTS, require_usable_name, text_file_of
from pandalus.config.fit_settings import Gate, Sampling
from pandalus.config.idle_advice import as_warnings, overruled
from pandalus.config.layers import laid, layered_config, require_within_reach
from pandalus.config.scenario_settings import Scenario, idle_in, scenario_in
from pandalus.config.schema import Config
from pandalus.config.sheet_layouts import body_layout
from pandalus.config.units import UNSTATED
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import FitData
from pandalus.data.labels import Labels, catch_notes, spaced
from pandalus.distributions.prior_spec import PriorSpec
from pandalus.errors import InputError, suggest
from pandalus.ingest.author_text import AuthorText, read_author_text
from pandalus.ingest.input_files import InputFile, attached_files, language_files
from pandalus.ingest.language_file import LANGUAGE_KEY, read_language
from pandalus.ingest.lengths import LengthIndicator, length_indicator
from pandalus.ingest.published import PaperConvention, PrintedTable, read_printed
from pandalus.ingest.stock_data import cut_at, read_stock_data
from pandalus.language.catalogue import Language
from pandalus.language.sentences import Said
from pandalus.records.made_index import STORE, Account

MOST_GRID_FITS = 64


def _nested(key: tuple[str, ...], value: object) -> dict[str, object]:
    return {key[0]: _nested(key[1:], value) if key[1:] else value}


def _given(specs: dict[str, PriorSpec], data: FitData) -> dict[str, PriorSpec]:
    reported = list(data.reported_catch.values())
    return {name: spec.given(reported if any(reported) else data.catch) for name, spec in specs.items()}


@dataclass(frozen=True)
class Refit:
    """A fit with an index left out, or with other priors."""

    label: str
    data: FitData
    prior_specs: dict[str, PriorSpec] | None = None


MOST_DRAWN = 500_000_000


@dataclass(frozen=True)
class Assessment:
    """A checked config with its data. All that a step is given of an assessment is an attribute of this."""

    name: str
    root: Path
    config: Config
    document: Document
    data: FitData
    first_table_year: int
    warnings: list[str] = field(default_factory=list)
    has_config_file: bool = True
    reading_notes: list[str] = field(default_factory=list)
    """The cells that were not read as they stand, and the rows and columns that were left out."""
    versions: IndexVersions = field(default_factory=IndexVersions)

    @property
    def unit(self) -> str:
        return self.config.unit or UNSTATED

    @property
    def setting_warnings(self) -> list[str]:
        """One for each setting that does nothing. They are for the user, and stand in no report."""
        idle = list(idle_settings(self.config, self.data, bool(self.peel_years)))
        idle += idle_versions(self.config, self.peel_years)
        cap = (self.document.content.get("advice") or {}).get("catch_cap")
        if cap and float(cap) != USUAL_CATCH_CAP and self.priors_set_scale:
            idle.append(
                (
                    ("advice", "catch_cap"),
                    "while your prior on K, MSY or a catchability sets the stock's scale",
                )
            )
        return [
            *self.document.warnings,
            *as_warnings(self.document, idle),
            *overruled(self.document, self.config.advice),
            *(
                warning
                for label, keys in self._scenario_keys
                for warning in idle_in(keys, self.scenarios[label])
            ),
        ]

    @property
    def _scenario_keys(self) -> list[tuple[str, Document]]:
        return [
            (label, self.document.block("advice", "scenarios", label))
            for label in self.config.advice.scenarios or ()
        ]

    @cached_property
    def scenarios(self) -> dict[str, Scenario]:
        advice, reference = self.config.advice, self.config.reference_points
        return {
            label: scenario_in(keys, advice, reference, self.advice_year)
            for label, keys in self._scenario_keys
        }

    @property
    def advice_year(self) -> int:
        return self.data.last_year + 1 + self.member.outlook.interim_count

    def with_settings(self, more: Document) -> "Assessment":
        """With further settings on top, which must change nothing that is read from the table."""
        document = replace(laid(self.document, more), file=more.file)
        return _checked(replace(self, config=document.validated(Config), document=document))

    @property
    def labels(self) -> Labels:
        observed, predation = self.config.observed, self.config.predation
        changes = self.config.model.productivity
        units = {name: index.unit or "" for name, index in self.config.indices.items()}
        notes = list(catch_notes(self.data, self.unit, bool(self.config.projections.interim)))
        productivity = self.config.reference_points.productivity or "prevailing"
        return Labels(
            phrases={text: text.phrase for text in (*notes, *self.warnings) if isinstance(text, Said)},
            unit=self.unit,
            biomass_at=self.config.status.biomass_at,
            series={name: series.label or spaced(name) for name, series in observed.items()},
            units={name: units.get(name, self.unit) for name in observed},
            predator=predation and (predation.label or spaced(predation.predator)),
            assumed_year=self.data.last_year if self.data.assumed_catch else None,
            catch_notes=notes,
            warnings=self.warnings,
            unreviewed=self.unreviewed,
            effort=[series.name for series in self.data.series if series.is_effort],
            other_kinds={one.name: one.kind.noun for one in self.data.series if one.kind.equation},
            productivity=productivity if self.data.productivity_changes else None,
            covariate=changes and (changes.label or spaced(changes.covariate or "") or None),
        )

    @property
    def unreviewed(self) -> list[str]:
        """The priors whose line, in whichever config states them, still has its mark."""
        return self.config.unreviewed or []

    @property
    def prior_specs(self) -> dict[str, PriorSpec]:
        return _given(prior_specs(self.config), self.data)

    @property
    def has_default_priors(self) -> bool:
        """Whether the stock's scale and first biomass are still those that its catches suggest."""
        capacity, first = self.config.priors.K, self.config.priors.P0
        return bool(capacity.from_msy and capacity.follows_catches and first and first.follows_catches)

    @property
    def priors_set_scale(self) -> bool:
        return any(sets_scale(name, spec) for name, spec in prior_specs(self.config).items())

    @property
    def text_file(self) -> Path | None:
        if not (self.has_config_file or self.config.report.text):
            return None
        return text_file_of(self.root / ASSESSMENTS / f"{self.name}.yaml", self.config.report.text)

    @cached_property
    def text(self) -> AuthorText:
        return read_author_text(self.text_file, self.root)

    @cached_property
    def language(self) -> Language:
        code = self.config.report.language
        return self.in_its_terms(read_language(code, self.root, partial(self.document.error, LANGUAGE_KEY)))

    def in_its_terms(self, language: Language) -> Language:
        return language.model_copy(update={"point_names": body_layout(self.config.advice).names})

    @cached_property
    def printed(self) -> list[PrintedTable]:
        paper = self.config.published
        return [read_printed(self.root, table) for table in paper.tables] if paper else []

    @cached_property
    def previous_pdf(self) -> InputFile | None:
        previous = self.config.previous
        if not (previous and previous.lower().endswith(".pdf")):
            return None
        if (self.root / previous).resolve().parent == (self.root / "reports").resolve():
            problem = "reports/ is overwritten by builds. Copy the PDF to another folder, or give the assessment's name."
            raise self.document.error(("previous",), problem)
        return InputFile.read(self.root, "previous", previous)

    @cached_property
    def input_files(self) -> list[InputFile]:
        return [
            *attached_files(self.root, self.config, self.text),
            *language_files(self.root, self.language.file),
            *filter(None, [self.previous_pdf]),
        ]

    @property
    def member(self) -> EnsembleMember:
        outlook = self.config.projections.outlook
        if self.data.assumed_catch:  # the interim year is then the last of the fit
            outlook = outlook.after_one_year()
        return EnsembleMember(reference=self.config.reference_points, outlook=outlook)

    @property
    def fmsy_only(self) -> ReferencePoints:
        """For a step that uses no limit, and so need not rerun when one changes."""
        stated = self.config.reference_points
        return ReferencePoints(
            fmsy=stated.fmsy, productivity=stated.productivity, mixed_mortality=stated.mixed_mortality
        )

    @property
    def as_the_paper(self) -> PaperConvention | None:
        """Where a paper's mortality is not ours: it sets a share against a rate, or a rate against a share."""
        if not (self.has_predation or self.has_instantaneous_fmsy):
            return None
        reference = self.config.reference_points.model_copy(update={"mixed_mortality": True})
        projections = self.config.projections.model_copy(update={"catch_options": self.catch_options})
        member = self.member.model_copy(update={"reference": reference})
        return PaperConvention(member=member, status=self.config.status, projections=projections)

    @property
    def curve(self) -> str:
        m = self.prior_specs.get("m")
        return {2.0: "schaefer", 1.0: "fox"}.get((m and m.fixed) or 0, "pella_tomlinson")

    @property
    def has_predation(self) -> bool:
        return bool(self.config.predation)

    @property
    def is_autoregressive(self) -> bool:
        return bool(self.config.priors.rho)

    @property
    def has_instantaneous_fmsy(self) -> bool:
        return self.config.reference_points.fmsy == "instantaneous" and not self.data.steps

    @property
    def model_options(self) -> list[str]:
        """Those that change the printed equations."""
        changes, series = self.config.model.productivity, self.data.series
        used = {
            "student_t": any(one.freedom for one in series),
            "normal": not all(one.freedom for one in series),
            "drift": any(one.drifts for one in series),
            "break": any(one.breaks for one in series),
            "steps": bool(self.data.steps),
            "effort": any(one.is_effort for one in series),
            "long_term": self.labels.productivity == "long_term",
        }
        used |= {one.kind_name: True for one in series if one.kind.equation}
        used |= {changes.kind: self.data.productivity_changes} if changes else {}
        return [option for option, is_used in used.items() if is_used]

    @property
    def features(self) -> list[str]:
        """`model_options`, and what else decides which remedies the model can still take."""
        used = {
            "laplace": self.config.sampling.engine == "laplace",
            "rho": self.is_autoregressive,
            "productivity": self.data.productivity_changes,
            "one_index": len(self.data.indices) == 1,
            "life_history": bool(self.life_history_prior),
        }
        return [*self.model_options, *(feature for feature, is_used in used.items() if is_used)]

    @property
    def life_history_prior(self) -> PriorSpec | None:
        """That on r or Fmsy, if it follows from the species' growth, longevity or resilience."""
        stated = self.config.priors.r or self.config.priors.Fmsy
        return stated if stated and stated.is_from_life_history else None

    @property
    def gate(self) -> Gate:
        return Gate(**self.config.convergence.model_dump(include=set(Gate.model_fields)))

    @property
    def side_gate(self) -> Gate:
        """For retrospective and sensitivity fits."""
        settings = self.config.convergence
        lighter = {"ess": settings.retrospective_ess, "tail_ess": settings.retrospective_tail_ess}
        return self.gate.model_copy(update=lighter)

    @property
    def side_sampling(self) -> Sampling:
        """Their chains are short, so that longer tuning would not repay itself."""
        main = self.config.sampling
        tune = max(main.tune // 2, min(main.tune, 300))
        return main.model_copy(update={"draws": self.config.retrospective.draws, "tune": tune})

    @property
    def peel_years(self) -> list[int]:
        """The last years of the retrospective fits, newest first, as far back as the data allow."""
        settings, last = self.config.retrospective, self.data.last_year
        return [
            cut
            for cut in range(last - 1, last - settings.years - 1, -1)
            if cut > self.data.process_error_from
            and any((peel := cut_at(self.data, cut)).catch)
            and len({year for series in peel.indices for year in series.years}) >= settings.min_index_years
        ]

    @cached_property
    def peels(self) -> dict[str, FitData]:
        return {
            str(year): self.versions.applied(cut_at(self.data, year), self.config) for year in self.peel_years
        }

    @property
    def record_accounts(self) -> dict[str, Account]:
        return self.versions.accounts([cut_at(self.data, year) for year in self.peel_years])

    @cached_property
    def peel_prior_specs(self) -> dict[str, dict[str, PriorSpec]]:
        """Empty unless a prior follows the catches. Each peel then has its own, which knows nothing of later years."""
        stated = prior_specs(self.config)
        follows = any(spec.follows_catches for spec in stated.values())
        return {year: _given(stated, data) for year, data in self.peels.items() if follows}

    def peel_priors_file(self, year: str) -> str:
        return f"retrospective/{year}/priors.json" if year in self.peel_prior_specs else "priors.json"

    @cached_property
    def refits(self) -> dict[str, Refit]:
        """By the name of each one's folder."""
        refits = {}
        for number, index in enumerate(self.data.indices if self.config.diagnostics.leave_one_out else [], 1):
            others = [one for one in self.data.series if one is not index]
            rest = self.data.model_copy(update={"series": others})
            if rest.indices:
                refits[f"without_index_{number}"] = Refit(f"Without {index.name}", rest)
        mixes = {f"priors_{number}": mix for number, mix in enumerate(self.prior_grid(), 1)}
        if assumed := self.config.assumption:
            changes = [
                {assumed.name: spec} for spec in assumed.others if {assumed.name: spec} not in mixes.values()
            ]
            mixes |= {f"assumption_{number}": mix for number, mix in enumerate(changes, 1)}
        for folder, mix in mixes.items():
            refits[folder] = Refit(refit_label(mix), self.data, self.prior_specs | _given(mix, self.data))
        return refits

    @property
    def catch_options(self) -> list[CatchOption]:
        """The config's, or else a spread around the last catch that was not zero."""
        recent = next(filter(None, reversed([*self.data.catch, *self.data.reported_catch.values()])))
        spread = [CatchOption(catch=float(f"{recent * factor:.2g}")) for factor in (0, 0.5, 1, 1.5, 2)]
        return self.config.projections.catch_options or spread

    def prior_grid(self) -> list[dict[str, PriorSpec]]:
        """Each mix of the alternative priors, checked as the config's own are."""
        grid = self.config.diagnostics.prior_grid

        def error(problem: str, *below: str | int) -> InputError:
            return self.document.error(("diagnostics", "prior_grid", *below), problem)

        if math.prod(map(len, grid.values())) > MOST_GRID_FITS:
            raise error(f"keep to {MOST_GRID_FITS} mixes or fewer.")
        for name, alternatives in grid.items():
            if name not in self.prior_specs:
                raise error(f"there is no prior '{name}'. {suggest(name, self.prior_specs)}", name)
            key = prior_keys(self.config)[name]
            for position, spec in enumerate(alternatives):
                if spec.from_assessment:
                    raise error("state the donor's K here, with from_stock.", name, position)
                trial = laid(self.document, Document("", _nested(key, spec.model_dump(mode="json"))))
                try:
                    trial.validated(Config)
                except InputError as failure:
                    raise error(str(failure).split(": ", 1)[1], name, position) from None
        return [dict(zip(grid, mix, strict=True)) for mix in product(*grid.values())] if grid else []


def load_assessment(
    name: str, root: Path = Path(), overrides: dict[str, object] | None = None, given_by: str = "--config"
) -> Assessment:
    """Read and check `config/assessments/<name>.yaml` and its table. Raises InputError."""
    path = root / ASSESSMENTS / f"{name}.yaml"
    require_usable_name(name, path)
    return assessment_in(layered_config(path, root / DEFAULTS, overrides, given_by), name, root, root / STORE)


def _with_lengths(document: Document, lengths: LengthIndicator) -> Document:
    """What follows from a table of lengths stands as if the config had stated it."""
    found = {"lc": lengths.lc, "mean_length": {str(year): mean for year, mean in lengths.mean_length.items()}}
    return laid(document, Document(document.file, {"advice": {"empirical": found}}))


def assessment_in(
    document: Document, name: str, root: Path = Path(), store: Path | None = None
) -> Assessment:
    """Checks these settings, and reads the tables that they name. Indices made from records are kept in `store`."""
    config = document.validated(Config)
    marked = (name for name, key in prior_keys(config).items() if document.places.get(key) in document.marked)
    unreviewed = list(dict.fromkeys([*(config.unreviewed or ()), *marked]))
    # As a key, so that the config which a report carries says it too.
    config = config.model_copy(update={"unreviewed": unreviewed or None})
    made = made_indices(config, document, root, store)
    stock = read_stock_data(root, config, document, [index.as_table() for index in made.values()])
    warnings, notes = report_warnings(config, stock), list(stock.notes)
    if config.advice.empirical.lengths:
        window = config.years.model_copy(update={"last": stock.fit.last_year})
        lengths = length_indicator(root, config.advice.empirical, window)
        document, warnings, notes = (
            _with_lengths(document, lengths),
            warnings + lengths.warnings,
            notes + lengths.notes,
        )
        config = config.model_copy(update={"advice": document.validated(Config).advice})
    read = stock.fit, stock.first_table_year, warnings
    versions = IndexVersions(made, stock.versions)
    return _checked(Assessment(name, root, config, document, *read, reading_notes=notes, versions=versions))


def _checked(assessment: Assessment) -> Assessment:
    """For what the config alone does not show."""
    config, document = assessment.config, assessment.document
    if config.advice.catch_cap and assessment.priors_set_scale:
        uncapped = config.advice.model_copy(update={"catch_cap": None})
        assessment = replace(assessment, config=config.model_copy(update={"advice": uncapped}))
    if "kobe" in (config.advice.with_basis(rule).basis for rule in config.rules):
        require_within_reach(config.advice.by_year, assessment.advice_year, document, "advice", "by_year")
    rebuilt = config.projections.rebuild.by_year
    require_within_reach(rebuilt, assessment.advice_year, document, "projections", "rebuild", "by_year")
    values = config.sampling.chains * config.sampling.draws * (len(assessment.data.catch) + 20)
    if values > MOST_DRAWN:
        problem = f"these draws and chains would hold {values:,} numbers, and the limit is {MOST_DRAWN:,}. Lower either."
        raise document.error(("sampling", "draws"), problem)
    assessment.prior_grid()
    _ = assessment.scenarios
    cap = config.model.p_cap
    if config.priors.P0 and cap and assessment.prior_specs["P0"].stated().support[0] >= cap:
        raise document.error(("model", "p_cap"), "the cap must be above the lowest P0. Raise it.")
    return assessment
