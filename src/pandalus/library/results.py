"""An assessment's results, each made in memory when it is first asked for."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic_core import to_jsonable_python
from threadpoolctl import ThreadpoolController

from pandalus.assessments.project import Project
from pandalus.files import digest, file_digest, read_json
from pandalus.fingerprints import Code, code_behind
from pandalus.machine import real_cores
from pandalus.provenance.receipt import read_receipt
from pandalus.source_file import holding
from pandalus.steps import actions
from pandalus.steps.job import Job
from pandalus.steps.plan import Plan
from pandalus.steps.step import GATE, files_in
from pandalus.tables import csv_text, read_csv
from pandalus.user_functions import Function, importing_from, providing

_threads = cache(ThreadpoolController)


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
        plan: Plan | None = None,
        held: Mapping[Path, bytes] | None = None,
        functions: Mapping[str, Function] | None = None,
    ) -> None:
        """`held` and `functions` are files and functions that were given to Python. With files held, no stored fit is used."""
        self.project, self.name, self.assessment = project, name, project.assessment(name)
        self.plan, self.held, self.functions = plan or Plan(project, name), held or {}, functions or {}
        self._made: dict[str, Any] = {}

    def maker(self, file: str) -> Job | None:
        """None for a file that only the disk has, which a project's own rule may read."""
        with self.surroundings():
            return self.plan.maker(file)

    @contextmanager
    def surroundings(self) -> Iterator[None]:
        with holding(self.held), providing(self.functions):
            yield

    def run(
        self, job: Job, progress: Callable[[str], None] = lambda _: None, path: actions.Locator | None = None
    ) -> dict[str, Any]:
        """The content of each of its outputs."""
        for file in (file for file, maker in job.inputs.items() if maker and file.endswith(GATE)):
            self.get(file)  # raises if it was missed
        # Sums would otherwise depend on the number of cores, in their last digits.
        with self.surroundings(), importing_from(self.project.root), _threads().limit(limits=1):
            made = actions.perform(job, self.get, self.project.root, real_cores(), progress, path)
        return {file: _as_stored(file, content) for file, content in made.items()}

    def code_of(self, job: Job) -> Code:
        on_disk = [name for name in job.own_functions if name not in self.functions]
        return code_behind(job.function, [*files_in(job.needs), *job.outputs], on_disk, self.project.root)

    def _has_stored(self, job: Job) -> bool:
        """Whether the workflow has left this very fit. All else is quicker to make than to check."""
        root, file = self.project.root, job.outputs[0]
        if not file.endswith(".nc") or self.held or self.functions or not (root / file).is_file():
            return False
        receipt = read_receipt(root / job.receipt)
        return bool(
            receipt
            and receipt["settings_sha256"] == digest(to_jsonable_python(job.settings))
            and receipt["code"] == self.code_of(job)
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
            if (job := self.maker(file)) and not self._has_stored(job):
                self._made |= self.run(job)
            else:
                self._made[file] = actions.load(str(self.project.root / file))
        found = self._made[file]
        return found.copy() if isinstance(found, pd.DataFrame) else found

    def own(self, inner: str) -> Any:
        return self.get(f"results/{self.name}/{inner}")

    def exhibit(self, folder: str, name: str) -> str:
        with self.surroundings():
            return self.plan.exhibit(folder, name)

    def exhibits(self, folder: str) -> dict[str, str]:
        with self.surroundings():
            return self.plan.exhibits(folder)

    def table(self, name: str) -> pd.DataFrame:
        return self.get(self.exhibit("tables", name))

    def contents(self, job: Job) -> dict[str, Any]:
        """Figures are drawn anew each time, since whoever gets one may change it."""
        if any(file.endswith(".svg") for file in job.outputs):
            return self.run(job)
        return {file: self.get(file) for file in job.outputs}

    def figure(self, name: str) -> Any:
        job = self.maker(file := self.exhibit("figures", name))
        return job and self.contents(job)[file]
