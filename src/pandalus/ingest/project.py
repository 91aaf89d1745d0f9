"""A user's folder: its assessments and comparisons, each read once, and how they name each other."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

import yaml

from pandalus.config.calibration_settings import Calibration
from pandalus.config.files import (
    ASSESSMENTS,
    CALIBRATION,
    COMPARISONS,
    REPRODUCTION,
    names_in,
    require_usable_name,
    with_bases,
)
from pandalus.config.schema import Comparison
from pandalus.config.units import convert
from pandalus.config.yaml_file import Document, KeyPath, parse_yaml
from pandalus.errors import InputError, NotAskedFor, suggest
from pandalus.ingest.assessment import Assessment, load_assessment
from pandalus.ingest.comparison import AdviceBasis, ComparedRuns, Run, require_poolable

_DONOR_KEY = ("priors", "K", "from_assessment")


class Project:
    def __init__(self, root: Path = Path(), overrides: Mapping[str, object] | None = None) -> None:
        self.root, self.overrides = root, dict(overrides or {})
        self._calibration = self.overrides.pop(CALIBRATION, {})
        self.assessment_names = names_in(root / ASSESSMENTS)
        self.comparison_names = names_in(root / COMPARISONS)
        self._assessments: dict[str, Assessment] = {}
        self._comparisons: dict[str, ComparedRuns] = {}
        if both := sorted(set(self.assessment_names) & set(self.comparison_names)):
            raise InputError(
                root / COMPARISONS / f"{both[0]}.yaml", "", "an assessment has this name too. Rename one."
            )

    def assessment(self, name: str) -> Assessment:
        if name in self.comparison_names:
            raise NotAskedFor(
                f"{name} is a comparison, and only an assessment has this file. Name one of its runs."
            )
        if name not in self._assessments:
            self._assessments[name] = load_assessment(name, self.root, self.overrides)
        return self._assessments[name]

    def comparison(self, name: str) -> ComparedRuns:
        if name in self.assessment_names:
            raise NotAskedFor(
                f"{name} is an assessment, and only a comparison has this file. Add one in {COMPARISONS}."
            )
        if name not in self._comparisons:
            path = self.root / COMPARISONS / f"{name}.yaml"
            require_usable_name(name, path)
            document = with_bases(path)
            config = document.validated(Comparison)
            runs = {run: self._find(run, document, ("runs", run)) for run in config.runs}
            if config.weights:
                require_poolable(list(runs.values()), document)
            self._comparisons[name] = ComparedRuns(path, self.root, config, runs)
        return self._comparisons[name]

    def advice_basis(self, name: str) -> AdviceBasis:
        if name not in self.comparison_names:
            return AdviceBasis([self.assessment(name)])
        compared = self.comparison(name)
        if not compared.config.weights:
            raise NotAskedFor.without(name, "weights")
        return AdviceBasis(list(compared.assessments.values()), compared.config)

    @cached_property
    def calibration(self) -> Calibration:
        return parse_yaml(yaml.safe_dump(self._calibration), "--config calibration").validated(Calibration)

    @cached_property
    def published(self) -> dict[str, Run]:
        return {
            one.name: Run.of(one)
            for one in map(self.assessment, self.assessment_names)
            if one.config.published
        }

    def all_reports(self) -> list[str]:
        pooled = [name for name in self.comparison_names if self.comparison(name).config.weights]
        names = [*self.assessment_names, *self.comparison_names, *[REPRODUCTION] * bool(self.published)]
        names += [f"{name}_advice" for name in (*self.assessment_names, *pooled)]
        return [f"reports/{name}.pdf" for name in names]

    def _find(self, name: str, document: Document, key: KeyPath) -> Assessment:
        if name not in self.assessment_names:
            raise document.error(
                key, f"there is no assessment '{name}'. {suggest(name, self.assessment_names)}"
            )
        return self.assessment(name)

    def _named_by(self, asking: Assessment, key: KeyPath, name: str) -> Assessment:
        if name == asking.name:
            raise asking.document.error(
                key, "an assessment cannot name itself. Name another, or set this to null."
            )
        return self._find(name, asking.document, key)

    def previous(self, name: str) -> Assessment | None:
        """None if the previous assessment is a PDF, or if there is none."""
        asking = self.assessment(name)
        if not asking.config.previous or asking.previous_pdf:
            return None
        return self._named_by(asking, ("previous",), asking.config.previous)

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
            raise asking.document.error(
                _DONOR_KEY, f"state units.catch both here and in {donor.name}, so that K can be converted."
            )
        return convert(1.0, donor.config.unit, asking.config.unit) if donor else 1.0
