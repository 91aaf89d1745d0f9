"""Reads Snakemake's rules as jobs: ours, and those that a project has added."""

import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import PurePosixPath

from pydantic_core import to_jsonable_python
from snakemake.exceptions import InputFunctionException
from snakemake.io import flag, get_flag_value, is_flagged
from snakemake.rules import Rule
from snakemake.workflow import Workflow

from pandalus.errors import NotAskedFor, PandalusError
from pandalus.files import digest
from pandalus.fingerprints import code_behind
from pandalus.steps.job import Job, Maker, Need
from pandalus.steps.step import files_in

JOB_COMMAND = "python -m pandalus.workflow.job "
KEY_FLAG = "pandalus_key"
OWN_FUNCTIONS = "own_functions"
"""A param that is no argument. It names the user's functions that the step calls, whose code then counts as its own."""
FROM_TABLE = "from_table"
"""A param that holds all the settings of a step of the table."""
_LOG = re.compile(r"results/([^/]+)/logs/(.+)\.log")


@contextmanager
def as_message() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        ours = next(
            (one for one in (error, error.__context__) if isinstance(one, PandalusError | OSError)), None
        )
        if not ours:
            raise
        print(f"Error: {ours}", file=sys.stderr, flush=True)
        os._exit(1)  # Snakemake would wrap any exception, SystemExit too, in a traceback


def calling(function: str) -> str:
    """The command that calls `package.module.function`. The digest shows Snakemake when its code has changed."""
    with as_message():
        return f"{JOB_COMMAND}{function} --threads {{threads}} --log {{log:q}} --code {digest(code_behind(function))[:12]}"


def keyed(files: Mapping[str, str]) -> list[str]:
    """Inputs that reach the function under these keys."""
    return [flag(str(file), KEY_FLAG, key) for key, file in files.items()]


def _need(files: str | list[str]) -> Need:
    """A list of files reaches the function as a mapping, by each file's stem unless it was given a key."""
    if isinstance(files, str):
        return str(files)
    return {get_flag_value(file, KEY_FLAG) or PurePosixPath(file).stem: str(file) for file in files}


class RuleReader:
    def __init__(self, workflow: Workflow) -> None:
        self._workflow = workflow
        self._read: dict[tuple[str, ...], Job | None] = {}
        self._makers: dict[str, Job | None] = {}
        self._exhibits: dict[str, dict[str, str]] = {}

    @cached_property
    def rules(self) -> list[Rule]:
        return [rule for rule in self._workflow.rules if (rule.shellcmd or "").startswith(JOB_COMMAND)]

    @cached_property
    def _endings(self) -> list[tuple[Rule, tuple[str, ...]]]:
        """Trying each rule's patterns on each file would be most of the time that finding the jobs takes."""
        return [(rule, tuple(str(file).rpartition("}")[2] for file in rule.output)) for rule in self.rules]

    def maker(self, file: str) -> Job | None:
        """None for a file that no rule makes by `calling` a function."""
        if file not in self._makers:
            likely = (rule for rule, endings in self._endings if file.endswith(endings))
            rule = next((rule for rule in likely if rule.is_producer(file)), None)
            self._makers[file] = rule and self.of(rule, rule.get_wildcards(file))
        return self._makers[file]

    def of(self, rule: Rule, wildcards: Mapping[str, str]) -> Job:
        known = (rule.name, *(wildcards[name] for name in sorted(wildcards)))
        if known in self._read:
            if job := self._read[known]:
                return job
            raise PandalusError(
                f"The rule {rule.name} depends on its own output. Feed it from an earlier file."
            )
        self._read[known] = None
        try:
            job = self._read[known] = self._expanded(rule, dict(wildcards))
        except InputFunctionException as error:
            raise (error.__context__ if isinstance(error.__context__, PandalusError) else error) from None
        finally:
            if not self._read[known]:
                del self._read[known]
        return job

    def _expanded(self, rule: Rule, wildcards: dict[str, str]) -> Job:
        files, outputs = rule.expand_input(wildcards)[0], rule.expand_output(wildcards)[0]
        params = dict(rule.expand_params(wildcards, files, outputs, None)[0].items())
        settings = params.pop(FROM_TABLE, {}) | to_jsonable_python(params)
        if not (place := _LOG.fullmatch(str(rule.expand_log(wildcards)))):
            example = f"results/{{name}}/logs/{rule.name}.log"
            raise PandalusError(f'Give the rule {rule.name} one log, such as "{example}".')
        needs = {name: _need(files[name]) for name in files.keys()}  # noqa: SIM118
        # An ancient file's bytes do not count: what was read from it is among the params.
        makers = {str(file): self.maker(str(file)) for file in files if not is_flagged(file, "ancient")}
        inputs = {
            file: Maker(key=job.key, receipt=job.receipt) if job else None for file, job in makers.items()
        }
        function, made = rule.shellcmd.removeprefix(JOB_COMMAND).split()[0], list(map(str, outputs))
        code = code_behind(function, [*files_in(needs), *made], own := settings.pop(OWN_FUNCTIONS, []))
        key = digest([function, code, settings, needs, inputs, made])
        return Job(place[1], place[2], function, code, settings, needs, inputs, made, key, own)

    def possible_exhibits(self, name: str) -> dict[str, str]:
        """Each table and figure that a rule can make under this name, with what it holds."""
        return {
            path: (file.flags["report"].labels or {}).get("description", "")
            for rule in self.rules
            for file in rule.output
            if rule.wildcard_names == {"name"}
            and is_flagged(file, "report")
            and file.match(path := str(file.apply_wildcards({"name": name})))
        }

    def exhibits(self, name: str) -> dict[str, str]:
        """Those that its config asks for."""
        if name not in self._exhibits:
            found = {}
            for file, description in self.possible_exhibits(name).items():
                with suppress(NotAskedFor):
                    self.maker(file)
                    found[file] = description
            self._exhibits[name] = found
        return self._exhibits[name]
