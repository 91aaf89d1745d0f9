"""The words that a project's own rules are written in. docs/workflow.md lists them."""

import os
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from pydantic import JsonValue
from pydantic_core import to_jsonable_python
from snakemake.io import report
from snakemake.iocontainers import Wildcards
from snakemake.workflow import Workflow

from pandalus.assessments.project import Project
from pandalus.config.files import CALIBRATION, NAME_PATTERN, REPRODUCTION
from pandalus.errors import NotAskedFor
from pandalus.machine import real_cores
from pandalus.new_stock.bridge import write_bridges_for
from pandalus.steps.subject import Subject
from pandalus.workflow.guarantees import Guarantees
from pandalus.workflow.rule_reader import RuleReader, as_message
from pandalus.workflow.table_rules import TableRules

Lookup = Callable[[Wildcards], JsonValue]


def _exhibit(folder: str, file: str, description: str, of: str) -> str:
    labels = {"name": Path(file).stem, "description": description}
    return report(f"results/{of}/{folder}/{file}", category=of, subcategory=folder, labels=labels)


def table(name: str, description: str, of: str = "{name}") -> str:
    return _exhibit("tables", f"{name}.csv", description, of)


def figure(name: str, description: str, of: str = "{name}") -> str:
    return _exhibit("figures", f"{name}.svg", description, of)


def tables(*names: str, of: str = "{name}") -> list[str]:
    return [f"results/{of}/tables/{name}.csv" for name in names]


def _lookup(subject: Callable[[str], object], path: str) -> Lookup:
    """`path` is dotted, and may hold wildcards. The value is plain data, which Snakemake can compare."""

    def value(wildcards: Wildcards) -> JsonValue:
        found = subject(wildcards.name)
        for part in path.format_map(dict(wildcards.items())).split("."):
            if isinstance(found, Mapping) and part not in found:
                raise NotAskedFor.of(wildcards.name, part)
            found = found[part] if isinstance(found, Mapping) else getattr(found, part)
        return to_jsonable_python(found)

    return value


def _any_of(names: list[str]) -> str:
    return "|".join(map(re.escape, names)) or "(?!)"


def _with_nulls(given: Any) -> Any:
    """Snakemake reads the `null` of `--config` as a word."""
    if isinstance(given, Mapping):
        return {key: _with_nulls(one) for key, one in given.items()}
    return None if given in ("null", "~") else given


class Helpers:
    def __init__(self, workflow: Workflow) -> None:
        with as_message():
            # Snakemake names its targets only once the rules are read, and these must know the configs by then.
            for note in write_bridges_for(
                word for word in sys.argv[1:] if "reports" in word or "results" in word
            ):
                print(f"Note: {note}", file=sys.stderr)
            self.project = Project(Path(), _with_nulls(workflow.config))
        self.steps, self.table_rules = RuleReader(workflow), TableRules(workflow, self.subject)
        self._guarantees = Guarantees(workflow, self.steps, self.project)
        given = workflow.resource_settings
        # Snakemake takes `--cores 8` at its word, and would crowd a smaller machine.
        if given.nodes is None and (given.cores or 0) > real_cores():
            workflow.register_resource("_cores", real_cores())
        # Jobs call `python`, which must be this one even if its environment was not activated.
        os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])

    def subject(self, wildcards: Mapping[str, str]) -> Subject:
        return Subject(self.project, dict(wildcards.items()), self.steps.exhibits, runners=("snakemake",))

    def setting(self, key: str) -> Lookup:
        """A key of the assessment's config."""
        return self.derived(f"config.{key}")

    def derived(self, path: str) -> Lookup:
        """What follows from the config and the table: an attribute of the `Assessment`."""
        return _lookup(self.project.assessment, path)

    def pooled(self, path: str) -> Lookup:
        """An attribute of the `AdviceBasis`, for a rule that serves an assessment and a weighted comparison alike."""
        return _lookup(self.project.advice_basis, path)

    def compared(self, path: str) -> Lookup:
        """An attribute of the `ComparedRuns`."""
        return _lookup(self.project.comparison, path)

    def evaluated(self, path: str) -> Lookup:
        """An attribute of the `EvaluatedRules`."""
        return _lookup(self.project.evaluation, path)

    def composed(self, path: str) -> Lookup:
        """An attribute of a comparison's or an evaluation's `Composite`."""
        return _lookup(self.project.composite, path)

    def listed(self, path: str) -> Lookup:
        """An attribute of an overview's `ListedStocks`."""
        return _lookup(self.project.overview, path)

    def language(self, wildcards: Wildcards) -> JsonValue:
        return to_jsonable_python(self.project.language(wildcards.name))

    def only_with(self, key: str) -> Callable[[Wildcards], list[str]]:
        """An input of no files. It keeps the rule to the assessments whose config has this key."""

        def no_files(wildcards: Wildcards) -> list[str]:
            if not self.setting(key)(wildcards):
                raise NotAskedFor.without(wildcards.name, key)
            return []

        return no_files

    def fit_threads(self, wildcards: Wildcards) -> int:
        """A grid's many short fits go side by side."""
        return 4 if wildcards.name in self.project.assessment_names else 1

    def all_reports(self, _wildcards: Wildcards) -> list[str]:
        return self.project.all_reports()

    def name_pattern(self, *without: str) -> str:
        excluded = "|".join(map(re.escape, (REPRODUCTION, CALIBRATION, *without)))
        return rf"(?!(?:{excluded})(?:/|\.(?:pdf|html|docx|xlsx)$|$)){NAME_PATTERN}(?<!_advice)"

    @property
    def assessments(self) -> str:
        return self.name_pattern(
            *self.project.comparison_names, *self.project.overview_names, *self.project.evaluation_names
        )

    @property
    def comparisons(self) -> str:
        return _any_of(self.project.comparison_names)

    @property
    def overviews(self) -> str:
        return _any_of(self.project.overview_names)

    @property
    def composites(self) -> str:
        return _any_of([*self.project.comparison_names, *self.project.evaluation_names])

    @property
    def evaluations(self) -> str:
        return _any_of(self.project.evaluation_names)
