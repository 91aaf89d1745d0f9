"""A user's folder: its assessments and comparisons, each read once, and how they name each other."""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path

import yaml

from pandalus.assessments.assessment import Assessment, load_assessment
from pandalus.assessments.comparison import AdviceBasis, ComparedRuns, Run, require_poolable
from pandalus.assessments.evaluation import EvaluatedRules
from pandalus.assessments.grid import grid_run, require_separate_axes, with_empty_levels
from pandalus.assessments.overview import ListedStock, ListedStocks
from pandalus.config.calibration_settings import Calibration
from pandalus.config.evaluation_settings import Evaluation
from pandalus.config.files import (
    ASSESSMENTS,
    CALIBRATION,
    COMPARISONS,
    EVALUATIONS,
    OVERVIEWS,
    REPRODUCTION,
    names_in,
    require_usable_name,
    with_bases,
)
from pandalus.config.grid_settings import run_label, run_name
from pandalus.config.layers import as_document
from pandalus.config.schema import Comparison, Overview
from pandalus.config.units import convert
from pandalus.config.yaml_file import Document, KeyPath, parse_yaml
from pandalus.errors import InputError, NotAskedFor, PandalusError, suggest
from pandalus.ingest.language_file import LANGUAGE_KEY, read_language
from pandalus.language.catalogue import Language
from pandalus.source_file import recording

_DONOR_KEY = ("priors", "K", "from_assessment")


class Project:
    """Reads each config when it is first asked for, and raises InputError for a mistake in it.

    Args:
        root: The folder that holds `config/`.
        overrides: Keys that are laid over every assessment's config, as by `snakemake --config`.
        given_by: What a message calls them.
    """

    def __init__(
        self, root: Path = Path(), overrides: Mapping[str, object] | None = None, given_by: str = "--config"
    ) -> None:
        self.root, self.overrides, self._given_by = root, dict(overrides or {}), given_by
        self.has_folder = True
        """False for a stock that was given to Python, which takes no templates and no commit from the folder."""
        self._calibration = self.overrides.pop(CALIBRATION, {})
        self.assessment_names = names_in(root / ASSESSMENTS)
        self.comparison_names = names_in(root / COMPARISONS)
        self._assessments: dict[str, Assessment] = {}
        self._read: dict[str, dict[str, str]] = {}
        self._comparisons: dict[str, ComparedRuns] = {}
        self._overviews: dict[str, ListedStocks] = {}
        self.overview_names = names_in(root / OVERVIEWS)
        self.evaluation_names = names_in(root / EVALUATIONS)
        self._evaluations: dict[str, EvaluatedRules] = {}
        self._kinds = dict.fromkeys(self.assessment_names, "an assessment")
        for kind, folder, names in (
            ("a comparison", COMPARISONS, self.comparison_names),
            ("an overview", OVERVIEWS, self.overview_names),
            ("an evaluation", EVALUATIONS, self.evaluation_names),
        ):
            for name in names:
                if self._kinds.setdefault(name, kind) != kind:
                    problem = f"{self._kinds[name]} has this name too. Rename one."
                    raise InputError(root / folder / f"{name}.yaml", "", problem)

    def _require_kind(self, name: str, kind: str, mend: str) -> None:
        if self._kinds.get(name, kind) != kind:
            raise NotAskedFor(f"{name} is {self._kinds[name]}, and only {kind} has this file. {mend}")

    def assessment(self, name: str) -> Assessment:
        self._require_kind(name, "an assessment", "Name one of its runs.")
        if name not in (*self._assessments, *self.assessment_names):
            self._read_grid_of(name)
        if name not in self._assessments:
            with recording() as self._read[name]:
                self._assessments[name] = load_assessment(name, self.root, self.overrides, self._given_by)
        return self._assessments[name]

    def _read_grid_of(self, run: str) -> None:
        for name in (name for name in self.comparison_names if run.startswith(f"{name}.")):
            self.comparison(name)

    def _with_grid_runs(self, name: str, config: Comparison, document: Document) -> Comparison:
        assert config.grid
        base, overrides = (
            self._find(config.grid.base, document, ("grid", "base")),
            as_document(self.overrides, self._given_by),
        )
        require_separate_axes(config.grid, document)
        mixes = {run_name(name, mix): mix for mix in config.grid.mixes}
        for run, mix in mixes.items():
            if run in self._kinds:
                raise document.error(
                    ("grid",), f"one of its runs would be called {run}, as a config is. Rename that."
                )
            with recording() as read:
                self._assessments[run] = grid_run(run, base, document, mix, overrides)
            self._read[run] = self._read[base.name] | read
        if not all(self._assessments[run].config.advice.needs_fit for run in mixes):
            problem = "the rules rb, rfb and chr use no fit, so there is nothing to pool. Choose another advice.basis."
            raise document.error(("grid",), problem)
        runs = {run: run_label(mix) for run, mix in mixes.items()}
        return config.model_copy(
            update={"runs": runs, "weights": {run: config.grid.weight_of(mixes[run]) for run in runs}}
        )

    def add(self, assessment: Assessment) -> None:
        """One that has no config on disk."""
        self._assessments[assessment.name], self._kinds[assessment.name] = assessment, "an assessment"
        self.has_folder, self.comparison_names, self.overview_names, self.evaluation_names = False, [], [], []

    @property
    def setting_warnings(self) -> list[str]:
        """Of every config that has been read."""
        own = {name: one for name, one in self._assessments.items() if name in self._kinds}
        read = (own | self._comparisons | self._evaluations).values()
        return list(dict.fromkeys(warning for one in read for warning in one.setting_warnings))

    def files_behind(self, name: str) -> dict[str, str]:
        """The digests of an assessment's configs and tables, as they were read."""
        return self._read.get(name, {})

    def comparison(self, name: str) -> ComparedRuns:
        self._require_kind(name, "a comparison", f"Add one in {COMPARISONS}.")
        if name not in self._comparisons:
            path = self.root / COMPARISONS / f"{name}.yaml"
            require_usable_name(name, path)
            document = with_empty_levels(with_bases(path))
            config = document.validated(Comparison)
            if config.grid and not config.runs:
                config = self._with_grid_runs(name, config, document)
            runs = {run: self._find(run, document, ("runs", run)) for run in config.runs}
            if config.is_pooled:
                key = "grid" if config.grid else "weights" if config.weights else "weights_from"
                require_poolable(list(runs.values()), document, key)
            compared = ComparedRuns(path, self.root, config, runs, document)
            if config.weights_from and compared.why_not_ranked:
                problem = f"{compared.why_not_ranked}, so the runs cannot be ranked. Mend that, or state the weights."
                raise document.error(("weights_from",), problem)
            self._comparisons[name] = compared
        return self._comparisons[name]

    def evaluation(self, name: str) -> EvaluatedRules:
        self._require_kind(name, "an evaluation", f"Add one in {EVALUATIONS}.")
        if name not in self._evaluations:
            require_usable_name(name, path := self.root / EVALUATIONS / f"{name}.yaml")
            self._evaluations[name] = self.evaluation_in(with_bases(path), path)
        return self._evaluations[name]

    def evaluation_in(self, document: Document, path: Path) -> EvaluatedRules:
        config = document.validated(Evaluation)
        assessments = {
            model.assessment: self._find(model.assessment, document, ("operating_models", str(at)))
            for at, model in enumerate(config.operating_models)
        }
        evaluated = EvaluatedRules(path, self.root, config, assessments, document)
        evaluated.require_runnable(document)
        return evaluated

    def composite(self, name: str) -> ComparedRuns | EvaluatedRules:
        """What rests on several assessments."""
        return self.evaluation(name) if name in self.evaluation_names else self.comparison(name)

    def _overview_config(self, name: str) -> tuple[Overview, Document]:
        require_usable_name(name, path := self.root / OVERVIEWS / f"{name}.yaml")
        document = with_bases(path)
        return document.validated(Overview), document

    def _listed(self, run: str, label: str, document: Document) -> ListedStock:
        try:
            found = self._find(run, document, ("stocks", run))
            self.donor_unit_factor(run)
        except PandalusError as error:
            return ListedStock(label=label, problem=str(error))
        return ListedStock(label=label, labels=found.labels)

    def overview(self, name: str) -> ListedStocks:
        self._require_kind(name, "an overview", "`pandalus new --each` makes one.")
        if name not in self._overviews:
            config, document = self._overview_config(name)
            stocks = {run: self._listed(run, label, document) for run, label in config.stocks.items()}
            for label, why in config.left_out.items():
                stocks[f"({label})"] = ListedStock(label=label, problem=why)
            self._overviews[name] = ListedStocks(config=config, stocks=stocks)
        return self._overviews[name]

    def language(self, name: str) -> Language:
        """Of the report of that name, whatever its kind."""
        if name in self.overview_names:
            config, document = self._overview_config(name)
            stated = (self.assessment(run).config.report.language for run in self.overview(name).assessed)
            code = config.report.language or next(stated, None)
            return read_language(code, self.root, partial(document.error, LANGUAGE_KEY))
        is_composite = name in self.comparison_names or name in self.evaluation_names
        return (self.composite(name) if is_composite else self.assessment(name)).language

    @cached_property
    def standing_alone(self) -> list[str]:
        """The assessments that no overview lists. The reports of the others are built only when asked for."""
        listed = {run for name in self.overview_names for run in self._overview_config(name)[0].stocks}
        return [name for name in self.assessment_names if name not in listed]

    def advice_basis(self, name: str) -> AdviceBasis:
        if name not in self.comparison_names:
            return AdviceBasis([self.assessment(name)])
        compared = self.comparison(name)
        if not compared.config.is_pooled:
            raise NotAskedFor.without(name, "weights")
        return AdviceBasis(list(compared.assessments.values()), compared.config)

    @cached_property
    def calibration(self) -> Calibration:
        return parse_yaml(yaml.safe_dump(self._calibration), "--config calibration").validated(Calibration)

    @cached_property
    def published(self) -> dict[str, Run]:
        return {
            one.name: Run.of(one) for one in map(self.assessment, self.standing_alone) if one.config.published
        }

    def all_reports(self) -> list[str]:
        pooled = [name for name in self.comparison_names if self.comparison(name).config.is_pooled]
        names = [*self.standing_alone, *self.comparison_names, *self.overview_names]
        if self.published:
            names.append(REPRODUCTION)
        names += [f"{name}_advice" for name in (*self.standing_alone, *pooled)]
        return [f"reports/{name}.pdf" for name in names]

    def _find(self, name: str, document: Document, key: KeyPath) -> Assessment:
        if name not in (*self.assessment_names, *self._assessments):
            problem = f"there is no assessment '{name}'. {suggest(name, self.assessment_names)}"
            raise document.error(key, problem)
        return self.assessment(name)

    def _named_by(self, asking: Assessment, key: KeyPath, name: str) -> Assessment:
        if name == asking.name:
            problem = "an assessment cannot name itself. Name another, or set this to null."
            raise asking.document.error(key, problem)
        return self._find(name, asking.document, key)

    def previous(self, name: str) -> Assessment | None:
        """None if the previous assessment is a PDF, or if there is none."""
        asking = self.assessment(name)
        if not asking.config.previous or asking.previous_pdf:
            return None
        return self._named_by(asking, ("previous",), asking.config.previous)

    def has_own_previous(self, assessment: Assessment) -> bool:
        """One that can be read, since a newer assessment does not need it."""
        seen, earlier = [assessment.name], None
        try:
            while (earlier := self.previous(seen[-1])) and earlier.name not in seen:
                seen.append(earlier.name)
        except PandalusError:
            return False
        return bool(assessment.config.previous) and not earlier

    def advised_before(self, name: str) -> Assessment | None:
        """The assessment that gave the last advice, unless the config states it or a PDF holds it."""
        chain = [self.advice_basis(name).lead]
        while chain[-1].config.advice.last_advice is None and (earlier := self.previous(chain[-1].name)):
            if any(one is earlier for one in chain):
                problem = "these assessments follow each other in a circle. Remove this line."
                raise chain[-1].document.error(("previous",), problem)
            chain.append(earlier)
        return chain[1] if chain[1:] else None

    def donor(self, name: str) -> Assessment | None:
        """The assessment whose posterior of K gives this one's prior."""
        chain = [self.assessment(name)]
        while donor := chain[-1].config.priors.K.from_assessment:
            found = self._named_by(chain[-1], _DONOR_KEY, donor)
            if any(one is found for one in chain):
                problem = f"{donor} depends on itself through priors.K.from_assessment. Break the circle."
                raise chain[-1].document.error(_DONOR_KEY, problem)
            chain.append(found)
        return chain[1] if len(chain) > 1 else None

    def donor_unit_factor(self, name: str) -> float:
        asking, donor = self.assessment(name), self.donor(name)
        if donor and bool(donor.config.unit) != bool(asking.config.unit):
            problem = f"state units.catch both here and in {donor.name}, so that K can be converted."
            raise asking.document.error(_DONOR_KEY, problem)
        return convert(1.0, donor.config.unit, asking.config.unit) if donor else 1.0
