"""A closed-loop evaluation: its config checked against its assessments, and the blocks of replicates that follow."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pandalus.assessments.composite import Composite
from pandalus.config.advice_settings import Advice, EnsembleMember, ReferencePoints
from pandalus.config.evaluation_settings import Evaluation, OperatingModel, Rule, Stress
from pandalus.config.idle_advice import as_warnings, idle_advice, lost_to
from pandalus.config.layers import points_under, require_within_reach
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import FitData, Series
from pandalus.data.labels import spaced
from pandalus.errors import suggest
from pandalus.files import digest
from pandalus.section import Section

_BLOCK = {"assessment": 10, "function": 10, "fixed": 100, "index": 100}
"""Replicates in one job, by the kind of rule."""
_RUNS_IN_SMALL_BLOCKS = 10_000
"""Beyond this the blocks grow, since planning many thousands of jobs takes minutes."""


class Schedule(Section):
    """How a series goes on."""

    every: int = 1
    lag: int = 0
    """By how many years it trails the catch."""


def schedule_of(series: Series, data: FitData) -> Schedule | None:
    """As in its last years. None if it has ended."""
    gaps = {later - year for year, later in zip(series.years[-3:], series.years[-3:][1:], strict=False)}
    every = gaps.pop() if len(gaps) == 1 and len(series.years) > 2 else 1
    silence = data.last_year - series.years[-1]
    return Schedule(every=every, lag=int(silence == every)) if silence <= every else None


class Loop(Section):
    """All that one rule under one operating model depends on, besides the assessment's fit."""

    stress: Stress
    schedules: dict[str, Schedule]
    member: EnsembleMember
    rule: Rule
    points: ReferencePoints | None = None
    """Those that the rule goes by."""
    advice: Advice | None = None
    """The assessment's, which a user's function may ask for."""
    years: int
    seed: int
    refit_draws: int


class Block(Section):
    operating_model: str
    rule: str
    assessment: str
    loop: Loop
    replicates: list[int]


def _folder(name: str) -> str:
    return name if re.fullmatch("[a-z0-9_]{1,40}", name) else digest(name)[:12]


@dataclass(frozen=True)
class EvaluatedRules(Composite):
    kind = "evaluation"
    config: Evaluation

    def _laid_over(self, model: OperatingModel, name: str) -> Rule:
        config, written = self.assessments[model.assessment].config, self.document.block("rules", name)
        return self.config.rules[name].over(config.advice, config.reference_points, written)

    def rule_under(self, model: OperatingModel, name: str) -> Rule:
        """With every setting that it is run with."""
        assessed, rule = self.assessments[model.assessment], self._laid_over(model, name)
        if rule.basis != "kobe" or not rule.by_year:
            return rule
        require_within_reach(rule.by_year, assessed.advice_year, self.document, "rules", name, "by_year")
        # The goal lies as far ahead of each simulated advice as it does of the real one.
        return rule.model_copy(update={"by_year": None, "horizon": rule.by_year - assessed.advice_year + 1})

    def points_under(self, model: OperatingModel, name: str) -> ReferencePoints:
        """Those that the rule goes by. The true stock is measured against the assessment's."""
        config, stated = self.assessments[model.assessment].config, self.config.rules[name]
        keys = replace(self.document.block("rules", name), content=stated.model_dump(exclude_none=True))
        return points_under(keys, config.advice, config.reference_points)

    @property
    def setting_warnings(self) -> list[str]:
        found, models = list[str](), self.config.operating_models
        for name, rule in self.config.rules.items():
            idle = [dict(idle_advice(self._laid_over(model, name))) for model in models]
            own = [key for key in idle[0] if key[0] in rule.model_fields_set and rule.kind == "assessment"]
            in_all = ((key, idle[0][key]) for key in own if all(key in one for one in idle))
            written = self.document.block("rules", name)
            inherited = "as null, since a rule takes what it leaves out from the assessment"
            nulls = (((key,), inherited) for key, value in written.content.items() if value is None)
            found += as_warnings(written, [*in_all, *nulls])
            for one in self.assessments.values():
                found += lost_to(f"the rule {name}", written.content, one.document, one.config.advice)
        for at, model in enumerate(models):
            needs = {"creeping": ("creep",), "unreported": ("overcatch", "implementation_sd")}
            for key, others in needs.items():
                if getattr(model, key) and not any(getattr(model, other) for other in others):
                    place = ("operating_models", str(at), key)
                    found += as_warnings(self.document, [(place, f"without {others[0]}")])
        return found

    def schedules(self, model: OperatingModel) -> dict[str, Schedule]:
        data = self.assessments[model.assessment].data
        found = {one.name: schedule_of(one, data) for one in data.series}
        if model.indices:
            return {name: found[name] or Schedule(lag=bool(data.assumed_catch)) for name in model.indices}
        return {name: schedule for name, schedule in found.items() if schedule}

    @property
    def continued(self) -> dict[str, dict[str, Schedule]]:
        """By operating model."""
        return {model.label: self.schedules(model) for model in self.config.operating_models}

    @cached_property
    def blocks(self) -> dict[str, Block]:
        """By a name that other rules, models and replicates leave as it is."""
        config, found = self.config, {}
        for model in config.operating_models:
            assessed = self.assessments[model.assessment]
            for name, rule in config.rules.items():
                loop = Loop(
                    stress=model.stress,
                    schedules=self.schedules(model),
                    member=assessed.member,
                    rule=self.rule_under(model, name),
                    points=self.points_under(model, name),
                    advice=assessed.config.advice if rule.function else None,
                    **config.model_dump(include={"years", "seed", "refit_draws"}),
                )
                size = _BLOCK[rule.kind] * math.ceil(config.runs / _RUNS_IN_SMALL_BLOCKS)
                for number, first in enumerate(range(0, config.replicates, size), 1):
                    found[f"{_folder(model.label)}-{_folder(name)}-{number}"] = Block(
                        operating_model=model.label,
                        rule=name,
                        assessment=model.assessment,
                        loop=loop,
                        replicates=list(range(first + 1, min(first + size, config.replicates) + 1)),
                    )
        return found

    @property
    def owners(self) -> dict[str, tuple[str, str]]:
        """Each block's operating model and rule."""
        return {key: (block.operating_model, block.rule) for key, block in self.blocks.items()}

    @property
    def model_labels(self) -> dict[str, str]:
        """For the report. A model without a name goes by its stock's, if that tells it from the others."""
        models = self.config.operating_models
        worded = [
            model.name or self.assessments[model.assessment].config.report.stock or model.label
            for model in models
        ]
        return {
            model.label: spaced(word if worded.count(word) == 1 else model.label)
            for model, word in zip(models, worded, strict=True)
        }

    @property
    def rule_labels(self) -> dict[str, str]:
        return {name: spaced(label) for name, label in self.config.rule_labels.items()}

    @property
    def units(self) -> dict[str, str]:
        return {
            model.label: self.assessments[model.assessment].unit for model in self.config.operating_models
        }

    @property
    def wording(self) -> dict[str, Any]:
        return {"rules": self.rule_labels, "models": self.model_labels, "units": self.units}

    @property
    def assessments_functions(self) -> list[str]:
        return [name for one in self.assessments.values() for name in one.config.user_functions]

    def require_runnable(self, document: Document) -> None:
        for at, model in enumerate(self.config.operating_models):
            data, place = self.assessments[model.assessment].data, ("operating_models", at)
            if data.steps:
                problem = "a model in steps within the year cannot yet be run in closed loop. Name one without model.steps."
                raise document.error(place, problem)
            if not data.indices and any(rule.kind != "fixed" for rule in self.config.rules.values()):
                problem = f"{model.assessment} has no index, so a rule would have nothing to go on."
                raise document.error(place, f"{problem} Test only fixed catches, or name another assessment.")
            names = [series.name for series in data.series]
            for key in ("indices", "creeping"):
                for name in (name for name in getattr(model, key) or () if name not in names):
                    problem = f"{model.assessment} has no index '{name}'. {suggest(name, names)}"
                    raise document.error((*place, key), problem)
            going = [series for series in data.indices if series.name in self.schedules(model)]
            for name, rule in self.config.rules.items():
                self.rule_under(model, name), self.points_under(model, name)
                if rule.kind != "fixed" and not going:
                    problem = (
                        f"every index of {model.assessment} has ended, so a rule would have nothing to go on."
                    )
                    raise document.error(place, f"{problem} Name those that go on, under `indices`.")
                lengths = {series.name: len(series.years) for series in going}
                if rule.index and rule.index not in lengths:
                    problem = (
                        f"no index '{rule.index}' goes on in {model.label}. {suggest(rule.index, lengths)}"
                    )
                    raise document.error(("rules", name, "index"), problem)
                if rule.index and lengths[rule.index] < rule.recent + rule.earlier:
                    problem = f"{rule.index} has only {lengths[rule.index]} values. Lower recent or earlier."
                    raise document.error(("rules", name, "index"), problem)
