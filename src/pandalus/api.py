"""The workflow's steps, run in memory for a notebook. It reuses files that are up to date, and writes none."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, cast

import pandas as pd
from matplotlib.figure import Figure
from pydantic_core import to_jsonable_python

from pandalus.config.advice_settings import CatchOption, Projections
from pandalus.config.schema import Config
from pandalus.config.yaml_file import Document
from pandalus.fit.inference_data import open_in_arviz, save_for_arviz
from pandalus.fit.posterior import Posterior
from pandalus.ingest.project import Project
from pandalus.machine import real_cores
from pandalus.priors.record import PriorsRecord, distributions_in
from pandalus.workflow import actions
from pandalus.workflow.listing import Listing
from pandalus.workflow.step import Step

if TYPE_CHECKING:
    import pymc

    from pandalus.fit.inference_data import InferenceData


class _Results:
    def __init__(self, project: Project, name: str) -> None:
        self._project, self._name = project, name
        self._made: dict[str, object] = {}

    @cached_property
    def listing(self) -> Listing:
        return Listing(self._project, self._name)

    def run(self, step: Step) -> dict[str, object]:
        for file, maker in step.inputs.items():
            if maker and file.endswith("/gate.json"):
                self.get(file)  # raises if it was missed
        sys.path.append(str(self._project.root))  # where a project's own rule has its function
        try:
            return actions.perform(step, self.get, self._project.root, real_cores(), lambda _: None)
        finally:
            sys.path.remove(str(self._project.root))

    def get(self, file: str) -> object:
        if file not in self._made:
            step = self.listing.makers.get(file)
            if step and (file.endswith(".svg") or not self.listing.is_current(file)):
                self._made |= self.run(step)
            else:
                self._made[file] = actions.load(str(self._project.root / file))
        return self._made[file]

    def own(self, file: str) -> object:
        self.listing.maker(path := f"results/{self._name}/{file}")  # says why, if it cannot be made
        return self.get(path)

    def table(self, name: str) -> pd.DataFrame:
        return cast(pd.DataFrame, self.get(self.listing.exhibit("tables", name))).copy()


class Fit:
    """A fit that has been through the convergence gate."""

    def __init__(self, results: _Results) -> None:
        self._results = results
        results.own("fit/gate.json")
        self.posterior = cast(Posterior, results.own("fit/posterior.nc"))

    def table(self, name: str) -> pd.DataFrame:
        """Any table of the workflow. Those of the retrospective run its fits first."""
        return self._results.table(name)

    def plot(self, name: str = "trajectories") -> Figure:
        """Any figure of the workflow."""
        return cast(Figure, self._results.get(self._results.listing.exhibit("figures", name)))

    def project(
        self,
        catch_options: Sequence[float | Mapping[str, object] | CatchOption] | None = None,
        years: int | None = None,
    ) -> pd.DataFrame:
        """Risks and medians by year and option. Options are written as in the config."""
        file = self._results.listing.exhibit("tables", "projections")
        step = self._results.listing.makers[file]
        given = {
            "catch_options": step.settings["options"] if catch_options is None else list(catch_options),
            "years": step.settings["years"] if years is None else years,
            "table_years": [1],
        }
        asked = Document("project()", given).validated(Projections)
        changes = to_jsonable_python({"options": asked.catch_options, "years": asked.years})
        alone = replace(
            step,
            settings=step.settings | changes,
            needs={"posteriors": step.needs["posteriors"]},
            outputs=[file],
        )
        return cast(pd.DataFrame, self._results.run(alone)[file])

    @cached_property
    def idata(self) -> "InferenceData":
        """ArviZ's object, with the log likelihood, the observed data and the posterior predictions."""
        return open_in_arviz(self.posterior)

    def save(self, path: str | Path) -> None:
        """As NetCDF, which `arviz.from_netcdf` opens as `idata`."""
        save_for_arviz(Path(path), self.posterior)


class Study:
    """An assessment's checked config and data."""

    def __init__(self, project: Project, name: str) -> None:
        self._assessment = project.assessment(name)
        self.config: Config = self._assessment.config
        self._results = _Results(project, name)

    @property
    def data(self) -> pd.DataFrame:
        return self._results.table("inputs")

    def model(self) -> "pymc.Model":
        """A new PyMC model of this assessment, to look at, add to and sample."""
        from pandalus.model.definition import build_model

        priors = distributions_in(cast(PriorsRecord, self._results.own("priors.json")))
        return build_model(self._assessment.data, priors)

    def fit(self) -> Fit:
        return Fit(self._results)


def load(name: str, root: str | Path = ".", **settings: object) -> Study:
    """Read `config/assessments/<name>.yaml` in the project `root`. `settings` are laid over it."""
    return Study(Project(Path(root), settings), name)
