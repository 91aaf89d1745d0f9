"""The workflow's steps, run in memory for a notebook. It reuses files that are up to date, and writes none."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from pydantic_core import to_jsonable_python

from pandalus.errors import PandalusError, suggest
from pandalus.fit.posterior import Posterior, save_posterior
from pandalus.ingest.advice_settings import Projections
from pandalus.ingest.schema import Config
from pandalus.ingest.yaml_file import Document
from pandalus.workflow import actions
from pandalus.workflow.machine import real_cores
from pandalus.workflow.project import Project
from pandalus.workflow.step import Step, main_gate, main_posterior


class _Results:
    def __init__(self, project: Project, name: str) -> None:
        self.project, self.plan = project, project.plan(name)
        self._made: dict[str, Any] = {}

    def run(self, step: Step) -> dict[str, Any]:
        for file in step.after:
            self.get(file)
        settings = step.settings | {
            key: str(self.project.root / step.settings[key]) for key in ("pdf",) if key in step.settings
        }
        offers = {"threads": real_cores(), "progress": lambda _: None}
        return actions.perform(step.action, settings, step.needs, step.outputs, self.get, offers)

    def get(self, file: str) -> Any:
        if file not in self._made:
            step = self.project.maker(file)
            if not file.endswith(".svg") and self.project.is_current(step):
                self._made[file] = actions.load(str(self.project.root / file))
            else:
                self._made |= self.run(step)
        return self._made[file]

    def named(self, name: str, suffix: str) -> Any:
        files = self.plan.made(suffix)
        if name not in files:
            raise PandalusError(f"{self.plan.name} has no '{name}'. {suggest(name, files)}")
        return self.get(files[name])


class Fit:
    """A fit that has been through the convergence gate."""

    def __init__(self, results: _Results) -> None:
        self._results = results
        results.get(main_gate(results.plan.name))
        self.posterior: Posterior = results.get(main_posterior(results.plan.name))

    def table(self, name: str) -> pd.DataFrame:
        """Any table of the workflow. Those of the retrospective run its fits first."""
        return self._results.named(name, ".csv").copy()

    def plot(self, name: str = "trajectories") -> Figure:
        """Any figure of the workflow."""
        return self._results.named(name, ".svg")

    def project(self, catch_options: list[Any] | None = None, years: int | None = None) -> pd.DataFrame:
        """Risks and medians by year and option. Options are written as in the config."""
        step = self._results.plan.steps["project_options"]
        given = {
            "catch_options": list(step.settings["options"] if catch_options is None else catch_options),
            "years": step.settings["years"] if years is None else years,
            "table_years": [1],
        }
        asked = Document("project()", given).validated(Projections)
        changes = to_jsonable_python({"options": asked.catch_options, "years": asked.years})
        made = self._results.run(replace(step, settings=step.settings | changes))
        return made[self._results.plan.tables("projections")["projections"]]

    def save(self, path: str | Path) -> None:
        """As NetCDF, which ArviZ opens."""
        save_posterior(Path(path), self.posterior)


class Study:
    """An assessment's checked config and data."""

    def __init__(self, project: Project, name: str) -> None:
        self.config: Config = project.assessment(name).config
        self._results = _Results(project, name)

    @property
    def data(self) -> pd.DataFrame:
        return self._results.named("inputs", ".csv").copy()

    def fit(self) -> Fit:
        return Fit(self._results)


def load(name: str, root: str | Path = ".", **settings: Any) -> Study:
    """Read `config/assessments/<name>.yaml` in the project `root`. `settings` are laid over it."""
    return Study(Project(Path(root), settings), name)
