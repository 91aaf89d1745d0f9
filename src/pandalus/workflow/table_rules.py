"""Gives a rule its inputs, settings, function and log from the table of steps."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from pydantic import JsonValue
from pydantic_core import to_jsonable_python
from snakemake.io import ancient, unpack
from snakemake.ruleinfo import RuleInfo
from snakemake.workflow import Workflow

from pandalus.bundled import BUNDLE
from pandalus.errors import PandalusError
from pandalus.steps.step import Arguments, FileSet, ReadAlready
from pandalus.steps.subject import Subject
from pandalus.steps.table import STEPS
from pandalus.workflow.rule_reader import FROM_TABLE, OWN_FUNCTIONS, as_message, calling, keyed

ENVIRONMENT = BUNDLE / "environment.yml"
SHORT_JOB = {"mem_mb": 1000, "runtime": 15}
FIT_JOB = {"mem_mb": 1500, "runtime": 120}
Wildcards = Mapping[str, str]


class _Command(str):
    step: str


def step(name: str) -> str:
    """The command of a rule that takes all but its outputs from this row of the table."""
    command = _Command(calling(f"pandalus.{STEPS[name].function}"))
    command.step = name
    return command


class TableRules:
    """Completes each rule whose command is a `step` as Snakemake reads it, so that `use rule` inherits it whole."""

    def __init__(self, workflow: Workflow, subject: Callable[[Wildcards], Subject]) -> None:
        self._workflow, self._rule, workflow.rule = workflow, workflow.rule, self._completed_rule
        self._arguments = cache(lambda name, wildcards: STEPS[name].arguments(subject(dict(wildcards))))

    def arguments(self, name: str, wildcards: Wildcards) -> Arguments:
        return self._arguments(name, tuple(wildcards.items()))

    def waits_for(self, name: str, wildcards: Wildcards) -> list[str]:
        files = self.arguments(name, wildcards).waits_for
        return [ancient(str(file)) if isinstance(file, ReadAlready) else str(file) for file in files]

    def needs(self, name: str, wildcards: Wildcards) -> dict[str, str | list[str]]:
        needs = self.arguments(name, wildcards).needs
        return {key: keyed(one) if isinstance(one, FileSet) else str(one) for key, one in needs.items()}

    def settings(self, name: str, wildcards: Wildcards) -> dict[str, JsonValue]:
        given = self.arguments(name, wildcards)
        return to_jsonable_python(given.settings | {OWN_FUNCTIONS: given.own_functions})

    def _completed_rule(self, *args: Any, **kwargs: Any) -> Callable[[RuleInfo], object]:
        def register(rule: RuleInfo) -> object:
            if isinstance(rule.shellcmd, _Command) and not rule.log:
                with as_message():
                    self._complete(rule, rule.shellcmd.step)
            return self._rule(*args, **kwargs)(rule)

        return register

    def _complete(self, rule: RuleInfo, name: str) -> None:
        workflow, row = self._workflow, STEPS[name]
        if set(map(str, rule.output.paths)) != set(row.makes):
            raise PandalusError(f"The rule of the step {name} must make {', '.join(row.makes)}. Correct it.")
        owner = "{name}" if "{name}" in row.makes[0] else re.split("[/.]", row.makes[0])[1]
        for directive in (
            workflow.input(lambda of: self.waits_for(name, of), unpack(lambda of: self.needs(name, of))),
            workflow.params(**{FROM_TABLE: lambda of: self.settings(name, of)}),
            workflow.log(f"results/{owner}/logs/{row.id or name}.log"),
            workflow.conda(ENVIRONMENT),
            workflow.resources(**SHORT_JOB | (rule.resources[1] if rule.resources else {})),
        ):
            directive(rule)
