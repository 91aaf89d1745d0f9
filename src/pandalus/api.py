"""The workflow's steps, run in memory for a notebook. It reuses files that are up to date, and writes none."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import pandas as pd
import yaml
from matplotlib.figure import Figure
from pydantic_core import to_jsonable_python

from pandalus.config.advice_settings import CatchOption, Projections
from pandalus.config.files import EVALUATIONS, with_bases
from pandalus.config.schema import Config
from pandalus.config.yaml_file import Document, parse_yaml
from pandalus.errors import PandalusError, suggest
from pandalus.fit.inference_data import open_in_arviz, save_for_arviz
from pandalus.fit.posterior import Posterior
from pandalus.ingest.evaluation import EvaluatedRules
from pandalus.ingest.project import Project
from pandalus.machine import real_cores
from pandalus.model.arviz_import import import_arviz
from pandalus.priors.record import PriorsRecord, distributions_in
from pandalus.report.figures.evaluation import evaluation_figures
from pandalus.simulate.closed_loop.performance import summarised
from pandalus.workflow import actions
from pandalus.workflow.listing import Listing
from pandalus.workflow.step import Step

if TYPE_CHECKING:
    import pymc

    from pandalus.fit.inference_data import InferenceData


Found = TypeVar("Found")


@contextmanager
def _importing_from(root: Path) -> Iterator[None]:
    """Where a project has its own functions."""
    sys.path.append(str(root))
    try:
        yield
    finally:
        sys.path.remove(str(root))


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
        with _importing_from(self._project.root):
            return actions.perform(step, self.get, self._project.root, real_cores(), lambda _: None)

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
        import_arviz()
        from pandalus.model.definition import build_model

        priors = distributions_in(cast(PriorsRecord, self._results.own("priors.json")))
        return build_model(self._assessment.data, priors)

    def fit(self) -> Fit:
        return Fit(self._results)


class EvaluationResults:
    """The tables and figures of a closed-loop evaluation."""

    def __init__(self, evaluated: EvaluatedRules, blocks: Mapping[str, pd.DataFrame]) -> None:
        self._evaluated, self._tables = (
            evaluated,
            summarised(blocks.__getitem__, evaluated.owners, evaluated.config.risk_limit),
        )
        self.replicates = pd.concat(
            blocks[block].assign(operating_model=model, rule=rule)
            for block, (model, rule) in evaluated.owners.items()
        ).reset_index(drop=True)
        """Every year of every replicate."""

    def table(self, name: str = "performance") -> pd.DataFrame:
        return _named(self._tables, name).copy()

    def plot(self, name: str = "trade_off") -> Figure:
        own = self._evaluated
        drawn = evaluation_figures(
            self._tables, own.rule_labels, own.model_labels, own.units, own.config.risk_limit
        )
        return _named({key: one for key, one in drawn.items() if isinstance(one, Figure)}, name)


def _named(known: Mapping[str, Found], name: str) -> Found:
    if name not in known:
        raise PandalusError(f"An evaluation has no '{name}'. {suggest(name, known)}")
    return known[name]


def evaluate(name: str | None = None, root: str | Path = ".", **settings: Any) -> EvaluationResults:
    """Run `config/evaluations/<name>.yaml`, with `settings` laid over it, or those alone. A rule may be a function."""
    project, path = Project(Path(root)), Path(root, EVALUATIONS, f"{name}.yaml")
    rules = settings.get("rules", {})
    functions = {key: rule for key, rule in rules.items() if callable(rule)}
    settings["rules"] = {
        key: {"function": "given.here"} if key in functions else rule for key, rule in rules.items()
    }
    document = parse_yaml(yaml.safe_dump(to_jsonable_python(settings), sort_keys=False), "evaluate()")
    evaluated = project.evaluation_in(document.over(with_bases(path)) if name else document, path)
    from pandalus.simulate.closed_loop.replicates import block_table  # which loads the kernel

    fits = {run: Study(project, run).fit() for run in evaluated.assessments}
    with _importing_from(project.root):
        blocks = {
            key: block_table(
                fits[block.assessment].posterior, fits[block.assessment].table("advice"), block.loop, block.replicates,
                lambda _: None, function=functions.get(block.rule),
            )
            for key, block in evaluated.blocks.items()
        }  # fmt: skip
    return EvaluationResults(evaluated, blocks)


def load(name: str, root: str | Path = ".", **settings: object) -> Study:
    """Read `config/assessments/<name>.yaml` in the project `root`. `settings` are laid over it."""
    return Study(Project(Path(root), settings), name)
