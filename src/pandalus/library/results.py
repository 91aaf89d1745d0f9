"""An assessment's results, each made in memory when it is first asked for."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import pandas as pd
from pydantic_core import to_jsonable_python
from threadpoolctl import ThreadpoolController

from pandalus.files import digest, file_digest, read_json
from pandalus.fingerprints import Code, code_behind
from pandalus.ingest.project import Project
from pandalus.library import actions
from pandalus.library.plan import GATE, Plan
from pandalus.library.step import Step
from pandalus.machine import real_cores
from pandalus.provenance.receipt import read_receipt
from pandalus.source_file import holding
from pandalus.tables import csv_text, read_csv
from pandalus.user_functions import Function, importing_from, providing

_threads = cache(ThreadpoolController)


class Steps(Protocol):
    @property
    def makers(self) -> Mapping[str, object]: ...
    def maker(self, file: str) -> Step: ...
    def exhibits(self, folder: str) -> dict[str, str]: ...
    def exhibit(self, folder: str, name: str) -> str: ...


def _as_stored(file: str, content: Any) -> Any:
    """As the workflow would read it back, so that later steps get the very same numbers."""
    if file.endswith(".csv"):
        return read_csv(csv_text(content).encode())
    return json.loads(json.dumps(content)) if file.endswith(".json") else content


class Results:
    def __init__(
        self,
        project: Project,
        name: str,
        steps: Steps | None = None,
        held: Mapping[Path, bytes] | None = None,
        functions: Mapping[str, Function] | None = None,
    ) -> None:
        """`held` and `functions` are files and functions that were given to Python. With files held, no stored fit is used."""
        self.project, self.name, self.assessment = project, name, project.assessment(name)
        self._steps, self._held, self.functions = steps, held or {}, functions or {}
        self._plans: dict[str, Plan] = {}
        self._made: dict[str, Any] = {}

    @property
    def is_in_a_project(self) -> bool:
        return not self._held

    def steps_of(self, name: str) -> Steps:
        if not self._steps and name not in self._plans:
            self._plans[name] = Plan(self.project, name)
        return self._steps or self._plans[name]

    def maker(self, file: str) -> Step | None:
        """None for a file that only the disk has, which a project's own rule may read."""
        with self.surroundings():
            steps = self.steps_of(file.split("/")[1] if file.startswith("results/") else self.name)
            return steps.maker(file) if file in steps.makers else None

    @contextmanager
    def surroundings(self) -> Iterator[None]:
        with holding(self._held), providing(self.functions):
            yield

    def run(self, step: Step) -> dict[str, Any]:
        for file in (file for file, maker in step.inputs.items() if maker and file.endswith(GATE)):
            self.get(file)  # raises if it was missed
        quiet: Callable[[str], None] = lambda _: None  # noqa: E731
        # Sums would otherwise depend on the number of cores, in their last digits.
        with self.surroundings(), importing_from(self.project.root), _threads().limit(limits=1):
            made = actions.perform(step, self.get, self.project.root, real_cores(), quiet)
        return {file: _as_stored(file, content) for file, content in made.items()}

    def code_of(self, step: Step) -> Code:
        config = self.project.assessment(step.name).config
        own = (
            config.model_functions
            if step.outputs[0].endswith(".nc")
            else config.own_rules * bool({"advice", "rule_settings"} & step.settings.keys())
        )
        on_disk = [name for name in own if name not in self.functions]
        return (
            step.code
            if step.key
            else code_behind(step.function, [*step.inputs, *step.outputs], on_disk, self.project.root)
        )

    def _has_stored(self, step: Step) -> bool:
        """Whether the workflow has left this very fit. All else is quicker to make than to check."""
        root, file = self.project.root, step.outputs[0]
        if not (
            file.endswith(".nc") and self.is_in_a_project and not self.functions and (root / file).is_file()
        ):
            return False
        receipt = read_receipt(root / step.receipt)
        return bool(
            receipt
            and receipt["settings_sha256"] == digest(to_jsonable_python(step.settings))
            and receipt["code"] == self.code_of(step)
            and receipt["outputs"].get(file) == file_digest(root / file)
            and all(
                read.endswith(".json")
                and (root / read).is_file()
                and file_digest(root / read) == then["sha256"]
                and read_json(root / read) == self.get(read)
                for read, then in receipt["inputs"].items()
            )
        )

    def get(self, file: str) -> Any:
        if file not in self._made:
            if (step := self.maker(file)) and not self._has_stored(step):
                self._made |= self.run(step)
            else:
                self._made[file] = actions.load(str(self.project.root / file))
        found = self._made[file]
        return found.copy() if isinstance(found, pd.DataFrame) else found

    def own(self, inner: str) -> Any:
        file = f"results/{self.name}/{inner}"
        with self.surroundings():
            self.steps_of(self.name).maker(file)  # says why, if it cannot be made
        return self.get(file)

    def exhibit(self, folder: str, name: str) -> str:
        with self.surroundings():
            return self.steps_of(self.name).exhibit(folder, name)

    def exhibits(self, folder: str) -> dict[str, str]:
        with self.surroundings():
            return self.steps_of(self.name).exhibits(folder)

    def table(self, name: str) -> pd.DataFrame:
        return self.get(self.exhibit("tables", name))

    def drawn(self, names: list[str]) -> dict[str, Any]:
        """Anew each time, since whoever gets a figure may change it."""
        made: dict[str, Any] = {}
        for file in (files := [self.exhibit("figures", name) for name in names]):
            if file not in made and (step := self.maker(file)):
                made |= self.run(step)
        return {name: made[file] for name, file in zip(names, files, strict=True)}
