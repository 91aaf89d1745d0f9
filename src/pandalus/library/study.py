"""What a user holds in Python: a study, and its fit."""

import base64
import io
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from pandalus.assessments.project import Project
from pandalus.config.advice_settings import CatchOption
from pandalus.config.layers import as_document
from pandalus.config.schema import Config
from pandalus.files import writing
from pandalus.fit.posterior import Posterior
from pandalus.library.given import plain_settings
from pandalus.library.results import Results
from pandalus.priors.record import distributions_in
from pandalus.steps.step import GATE, POSTERIOR, PRIORS
from pandalus.user_functions import importing_from, providing

if TYPE_CHECKING:
    import pymc
    from matplotlib.figure import Figure

    from pandalus.fit.inference_data import InferenceData


class Fit:
    """A fit that has been through the convergence gate. All else is worked out when it is first asked for.

    Attributes:
        posterior: The draws, by name, each shaped (chain, draw).
        config: Every setting, with the defaults filled in.
        tables: The names that `table` takes.
        figures: The names that `plot` takes.
    """

    def __init__(self, results: Results) -> None:
        self._results = results
        self.config: Config = results.assessment.config
        if self.config.advice.needs_fit:
            results.own(GATE)
        self.tables, self.figures = (sorted(results.exhibits(folder)) for folder in ("tables", "figures"))

    @cached_property
    def posterior(self) -> Posterior:
        self._results.own(GATE)
        return self._results.own(POSTERIOR)

    def table(self, name: str) -> pd.DataFrame:
        """A table, as the workflow would write it. The retrospective's and the checklist run their fits first.

        Args:
            name: One of `tables`.

        Examples:
            >>> fit.table("advice").query("chosen")["year"].item()
            2010
        """
        return self._results.table(name)

    def columns(self, name: str) -> dict[str, list[object]]:
        """A table as plain lists, which R's `as.data.frame` takes under any version of reticulate and pandas.

        Args:
            name: One of `tables`.

        Examples:
            >>> fit.columns("advice")["rule"][0]
            'msy_rule'
        """
        table = self.table(name)
        blanks = dict.fromkeys(table.select_dtypes(exclude=["number", "bool"]), "")
        return table.fillna(blanks).to_dict("list")

    def plot(self, name: str = "trajectories") -> "Figure":
        """A figure, for Matplotlib.

        Args:
            name: One of `figures`.

        Examples:
            >>> fit.plot("kobe").savefig("kobe.png")
        """
        return self._results.figure(name)

    def project(
        self,
        catch_options: Sequence[float | Mapping[str, object] | CatchOption] | None = None,
        years: int | None = None,
    ) -> pd.DataFrame:
        """Risks and medians by year and option.

        Args:
            catch_options: Written as in the config. Default: the config's.
            years: How far ahead. Default: the config's.

        Examples:
            >>> fit.project([40, {"f_msy": 0.5}], years=3)["option"].unique().tolist()
            ['40', '0.5 × Fmsy']
        """
        own, asked = self._results.assessment, {"catch_options": catch_options, "years": years}
        given, functions = plain_settings({key: one for key, one in asked.items() if one is not None})
        if not isinstance(given.get("catch_options", []), list):  # R has no list of one
            given["catch_options"] = [given["catch_options"]]
        changed = own.with_settings(as_document({"projections": given | {"table_years": [1]}}, "project()"))
        job = self._results.maker(file := self._results.exhibit("tables", "projections"))
        assert job
        options = changed.catch_options
        settings = job.settings | {"options": options, "years": changed.config.projections.years}
        follows_rule = any(one.rule for one in options)
        needs = job.needs if follows_rule else {"posteriors": job.needs["posteriors"]}
        with providing(functions):
            return self._results.run(replace(job, settings=settings, needs=needs, outputs=[file]))[file]

    def report(self, path: str | Path) -> Path:
        """Writes the report, with its data, settings and provenance attached, and returns its path.

        Args:
            path: Ends in `.pdf`, `.docx` or `.html`. One that ends in `_advice.pdf` gets the advice sheet,
                and one in `.xml` the upload to ICES's Standard Graphs.

        Examples:
            >>> fit.report("shrimp.html").name
            'shrimp.html'
        """
        from pandalus.library.reporting import write_report

        write_report(self._results, path := Path(path).expanduser())
        return path

    def summary(self) -> str:
        """The status, the advice and the verdict, as a run ends with them. The verdict takes the retrospective fits.

        Examples:
            >>> "Status:" in fit.summary()
            True
        """
        return self._results.own("summary.txt")

    def __repr__(self) -> str:
        data = self._results.assessment.data
        return f"<Fit of {self._results.name}, {data.first_year}–{data.last_year}. See .summary(), .table() and .plot()>"

    def _repr_html_(self) -> str:
        lines = (line.partition(":") for line in self.summary().splitlines())
        text = "".join(f"<p><b>{escape(head)}{colon}</b>{escape(rest)}</p>" for head, colon, rest in lines)
        self.plot("summary").savefig(picture := io.BytesIO(), format="png", dpi=130)
        source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
        return f'<div>{text}<img alt="Catch, biomass and mortality by year" src="{source}"></div>'

    @cached_property
    def idata(self) -> "InferenceData":
        """ArviZ's object, with the log likelihood, the observed data and the posterior predictions."""
        from pandalus.fit.inference_data import open_in_arviz

        return open_in_arviz(self.posterior)

    def save(self, path: str | Path) -> None:
        """Writes the draws as NetCDF, which `arviz.from_netcdf` opens as `idata`.

        Args:
            path: The file.

        Examples:
            >>> fit.save("posterior.nc")
        """
        from pandalus.fit.inference_data import save_for_arviz

        posterior = self.posterior
        with writing(file := Path(path).expanduser()):
            save_for_arviz(file, posterior)


class Study:
    """An assessment's checked config and data, as `load` gives them."""

    def __init__(self, project: Project, name: str, results: Results | None = None) -> None:
        self._results = results or Results(project, name)
        self.config: Config = self._results.assessment.config

    @property
    def data(self) -> pd.DataFrame:
        """The catches and indices, as they were read."""
        return self._results.table("inputs")

    def model(self) -> "pymc.Model":
        """A new PyMC model of this assessment, to look at, add to and sample."""
        from pandalus.model.arviz_import import import_arviz

        import_arviz()
        from pandalus.model.definition import build_model

        priors = distributions_in(self._results.own(PRIORS))
        with self._results.surroundings(), importing_from(self._results.project.root):
            return build_model(self._results.assessment.data, priors)

    def fit(self) -> Fit:
        """The workflow's fit if it is up to date, and otherwise a new one."""
        return Fit(self._results)
