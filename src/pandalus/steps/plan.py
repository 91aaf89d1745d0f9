"""The jobs of an assessment, found in the table of steps without Snakemake."""

from functools import cached_property
from pathlib import PurePosixPath

from pandalus.assessments.project import Project
from pandalus.data.labels import spaced
from pandalus.errors import NotAskedFor, PandalusError, suggest
from pandalus.fingerprints import Code
from pandalus.steps.job import Job, Maker
from pandalus.steps.step import files_in
from pandalus.steps.subject import Subject
from pandalus.steps.table import STEPS


class Plan:
    def __init__(self, project: Project, name: str) -> None:
        self.name, self._project = name, project
        self.makers: dict[str, Job] = {}
        self.faults: list[str] = []
        """Why jobs are missing, such as a previous report that is not there. The others can still run."""

    def from_table(self, file: str) -> Job | None:
        """Its settings are still objects, and its code and key are left blank until a report needs them."""
        found = ((name, step, one) for name, step in STEPS.items() if (one := step.wildcards_in(file)))
        for name, step, wildcards in found:
            given = step.arguments(Subject(self._project, wildcards, lambda _: self.described))
            read = [one for one in (*given.waits_for, *files_in(given.needs)) if one.startswith("results/")]
            return Job(
                wildcards["name"],
                (step.id or name).format_map(wildcards),
                f"pandalus.{step.function}",
                Code(modules={}, packages={}),
                given.settings,
                {**given.needs},
                dict.fromkeys(read, Maker(key="", receipt="")),
                step.outputs(wildcards),
                key="",
                own_functions=given.own_functions,
            )
        return None

    def maker(self, file: str) -> Job | None:
        """None for a file that no step makes. Raises NotAskedFor if the config does not lead to it."""
        if file not in self.makers and (job := self.from_table(file)):
            self.makers |= dict.fromkeys(job.outputs, job)
        return self.makers.get(file)

    def _is_asked_for(self, file: str) -> bool:
        """A mistake behind a file shows only when that file is wanted."""
        try:
            return not (job := self.maker(file)) or all(map(self._is_asked_for, job.inputs))
        except PandalusError as error:
            return not isinstance(error, NotAskedFor)

    @cached_property
    def _exhibits(self) -> list[str]:
        files = (file.replace("{name}", self.name) for step in STEPS.values() for file in step.makes)
        own = (
            file
            for file in files
            if PurePosixPath(file).parent.name in ("tables", "figures") and "{" not in file
        )
        return list(filter(self._is_asked_for, own))

    @property
    def described(self) -> dict[str, str]:
        files = self.exhibits("tables"), self.exhibits("figures")
        return {file: spaced(name) for folder in files for name, file in folder.items()}

    def exhibits(self, folder: str) -> dict[str, str]:
        """The files in `tables` or in `figures`, by name."""
        own = f"results/{self.name}/{folder}/"
        return {PurePosixPath(file).stem: file for file in self._exhibits if file.startswith(own)}

    def exhibit(self, folder: str, name: str) -> str:
        if name not in (files := self.exhibits(folder)):
            raise PandalusError(
                next(iter(self.faults), f"{self.name} has no '{name}'. {suggest(name, files)}")
            )
        return files[name]
