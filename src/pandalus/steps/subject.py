"""What a job is about, and so the words that the table of steps is written in."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from pandalus.assessments.assessment import Assessment, Refit
from pandalus.assessments.comparison import AdviceBasis, ComparedRuns
from pandalus.assessments.evaluation import Block, EvaluatedRules
from pandalus.assessments.overview import ListedStocks
from pandalus.assessments.project import Project
from pandalus.bundled import TEMPLATES
from pandalus.config.grid_settings import Grid
from pandalus.config.schema import Config
from pandalus.errors import NotAskedFor
from pandalus.fingerprints import reporting_tools
from pandalus.ingest.input_files import InputFile
from pandalus.language.catalogue import Language
from pandalus.machine import font_state
from pandalus.provenance.git import GitState, git_state
from pandalus.steps.step import GATE, POSTERIOR, File, FileSet, tables

Found = TypeVar("Found")


def by_stem(files: Iterable[str]) -> FileSet:
    return FileSet({Path(file).stem: file for file in files})


def of_each(runs: Iterable[str], file: str) -> FileSet:
    return FileSet({run: f"results/{run}/{file}" for run in runs})


def tables_of_each(runs: Iterable[str], names: str) -> FileSet:
    """Keyed `<assessment>/<table>`."""
    return FileSet({f"{run}/{name}": tables(name, run)[0] for run in runs for name in names.split()})


def users_files(*files: InputFile | str | None) -> list[str]:
    """Snakemake would take braces for a wildcard, so such a name is left out."""
    names = [one if isinstance(one, str) else one.file for one in files if one]
    return [Path(name).as_posix() for name in names if "{" not in name]


@dataclass(frozen=True)
class Subject:
    """One name of a project, with the other wildcards of the file that was asked for."""

    project: Project
    wildcards: Mapping[str, str]
    exhibits_of: Callable[[str], dict[str, str]]
    """A name's tables and figures, with what each holds. A project's own rules add to these."""
    runners: tuple[str, ...] = ()
    """The packages that run the jobs, for the provenance."""

    def __getitem__(self, wildcard: str) -> str:
        return self.wildcards[wildcard]

    @property
    def name(self) -> str:
        return self["name"]

    @property
    def assessment(self) -> Assessment:
        return self.project.assessment(self.name)

    @property
    def config(self) -> Config:
        return self.assessment.config

    @property
    def basis(self) -> AdviceBasis:
        """For a step that serves one assessment and a weighted comparison alike."""
        return self.project.advice_basis(self.name)

    @property
    def lead(self) -> Config:
        """The config that the advice follows."""
        return self.basis.lead.config

    @property
    def comparison(self) -> ComparedRuns:
        return self.project.comparison(self.name)

    @property
    def evaluation(self) -> EvaluatedRules:
        return self.project.evaluation(self.name)

    @property
    def overview(self) -> ListedStocks:
        return self.project.overview(self.name)

    @property
    def language(self) -> Language:
        return self.project.language(self.name)

    @property
    def refit(self) -> Refit:
        return self.among(self.assessment.refits, "refit")

    @property
    def block(self) -> Block:
        return self.among(self.evaluation.blocks, "block")

    def among(self, known: Mapping[str, Found], wildcard: str) -> Found:
        if self[wildcard] not in known:
            raise NotAskedFor.of(self.name, self[wildcard])
        return known[self[wildcard]]

    def only_with(self, stated: object, key: str) -> "Subject":
        """Keeps a step to the configs that state this key."""
        if not stated:
            raise NotAskedFor.without(self.name, key)
        return self

    def only_under(self, *frameworks: str) -> "Subject":
        key = f"advice.framework to {' or '.join(frameworks)}"
        return self.only_with(self.lead.advice.framework in frameworks, key)

    def file(self, inner: str, of: str | None = None) -> File:
        return File(f"results/{of or self.name}/{inner}")

    def table(self, name: str, of: str | None = None) -> File:
        return self.file(f"tables/{name}.csv", of)

    def tables(self, names: str, of_lead: str = "") -> FileSet:
        """Its own, and any of the assessment that the advice follows."""
        led = tables(of_lead, self.basis.lead.name) if of_lead else []
        return by_stem([*tables(names, self.name), *led])

    def every(self, suffix: str) -> FileSet:
        """All its tables, or all its figures."""
        return by_stem(file for file in self.exhibits_of(self.name) if file.endswith(suffix))

    @property
    def posterior(self) -> File:
        return self.file(POSTERIOR)

    @property
    def peels(self) -> FileSet:
        years = self.assessment.peels
        return FileSet({year: self.file(f"retrospective/{year}/posterior.nc") for year in years})

    @property
    def ranking(self) -> dict[str, Any]:
        """The table that gives the runs' weights, if one does."""
        comparison = self.basis.comparison
        if not (comparison and (comparison.grid or comparison.weights_from)):
            return {}
        return {"ranking": self.table("run_weights" if comparison.grid else "ranking")}

    @property
    def grid(self) -> Grid:
        if not (grid := self.comparison.config.grid):
            raise NotAskedFor.without(self.name, "grid")
        return grid

    @property
    def listed_runs(self) -> ComparedRuns:
        """Keeps a step to the comparisons that are no grid, and so have few runs."""
        return self.only_with(not self.comparison.config.grid, "runs").comparison

    @property
    def checklists(self) -> FileSet:
        """Those that the verdict rests on."""
        if (comparison := self.basis.comparison) and comparison.grid:
            return FileSet({self.name: self.table("grid_checklist")})
        return of_each(self.basis.members, "tables/checklist.csv")

    @property
    def framework_table(self) -> str:
        framework = self.lead.advice.framework
        return "kobe_matrix" if framework == "tuna" else "scenarios" if framework else ""

    @property
    def imported_table(self) -> str:
        """Its name, if one assessment gives the advice and holds another tool's answer."""
        return (
            "imported"
            if self.lead.imported and self.lead.imported.answer and not self.basis.comparison
            else ""
        )

    @property
    def beside_the_advice(self) -> str:
        """The tables that even the shortest document sets beside one assessment's advice."""
        return self.imported_table + " sensitivity" * bool(self.lead.assumption and not self.basis.comparison)

    # ---- Arguments that several steps share

    @property
    def pool(self) -> dict[str, Any]:
        """The fits that the advice rests on."""
        members = self.basis.members
        return {"members": members, "posteriors": of_each(members, POSTERIOR), **self.ranking}

    @property
    def advised_pool(self) -> dict[str, Any]:
        rule = {"rule_settings": self.lead.advice, "own_functions": self.lead.own_rules}
        return self.pool | rule | {"advice": self.table("advice")}

    @property
    def advice_again(self) -> dict[str, Any]:
        """For a check that works out the advice from other draws."""
        return {
            "advised": self.table("advice"),
            "member": self.assessment.member,
            "advice": self.config.advice,
            "biomass_at": self.config.status.biomass_at,
            "own_functions": self.config.own_rules,
        }

    @property
    def labelled(self) -> dict[str, Any]:
        return {"labels": self.basis.lead_labels, "report_language": self.language}

    @property
    def trail(self) -> dict[str, Any]:
        """What each provenance records."""
        return {
            "name": self.name,
            "exhibits": self.exhibits_of(self.name),
            "git": git_state(self.project.root) if self.project.has_folder else GitState(),
            "tools": reporting_tools(*self.runners),
        }

    @property
    def templates(self) -> FileSet:
        """The project's own. Those of the package count as code."""
        found = sorted((self.project.root / TEMPLATES).glob("[!.]*")) if self.project.has_folder else []
        return FileSet({file.name: (TEMPLATES / file.name).as_posix() for file in found if file.is_file()})

    @property
    def layout(self) -> dict[str, Any]:
        """What each document is laid out with. `fonts` shows when the machine's have changed."""
        return {
            "name": self.name,
            "form": self.wildcards.get("form", "pdf"),
            "templates": self.templates,
            "fonts": font_state(),
            "report_language": self.language,
        }

    def audited(self, runs: Iterable[str]) -> dict[str, Any]:
        """The same, for a document that rests on these fits and carries its provenance."""
        return self.layout | {"provenance": self.file("provenance.json"), "gates": of_each(runs, GATE)}
