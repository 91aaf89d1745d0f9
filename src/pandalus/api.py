"""The ways in from Python or R."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pandalus.assessments.project import Project
from pandalus.config.files import EVALUATIONS, with_bases
from pandalus.config.layers import as_document, laid
from pandalus.errors import PandalusError, warn_of
from pandalus.library.evaluation import EvaluationResults, run_evaluation
from pandalus.library.given import plain_settings, results_for
from pandalus.library.index import index_from
from pandalus.library.results import Results
from pandalus.library.study import Fit, Study
from pandalus.new_stock.bridge import write_bridges_for
from pandalus.user_functions import providing

__all__ = ["EvaluationResults", "Fit", "Study", "assess", "evaluate", "load", "make_index"]
_OWN_RULE = re.compile(r"(?m)^\s*(rule (?!all:)|use rule|checkpoint |include: (?!RULES))")


def assess(table: Any = None, /, name: str | None = None, **settings: Any) -> Fit:
    """Fits a stock. It needs no project.

    Args:
        table: A DataFrame with a row for each year, or the path of a CSV file or a workbook.
        name: What reports and messages call the stock.
        **settings: The keys of a config, such as `species`, `priors` and `advice`. What they leave out is
            as `pandalus new` would write it. `indices` may be a list of columns. `model.extend` and
            `advice.basis` may be functions. After a table, the keyword `table` is the config's key of that name.

    Raises:
        PandalusError: For a mistake in the table or the settings, or a fit that misses the convergence gate.

    Examples:
        >>> fit = pandalus.assess(table, species="Pandalus borealis", units={"catch": "t"})
        >>> "advice" in fit.tables
        True
    """
    if table is None:  # it was given by a keyword
        table = settings.pop("data" if "data" in settings else "table", None)
    if table is None:
        raise PandalusError(
            "assess() needs a table. Give a DataFrame or a file's path as its first argument."
        )
    return Fit(results_for(table, name, settings))


def make_index(records: Any, method: str, **columns: Any) -> pd.DataFrame:
    """Makes an index from a survey's hauls or from logbooks.

    Args:
        records: A DataFrame with a row for each haul or trip, or the path of a CSV file or a workbook.
        method: `stratified`, `lognormal`, `delta_lognormal` or `tweedie`.
        **columns: The keys of an index's `records`: `year`, `catch` and `effort`; for a survey `stratum`, and
            `strata`, which is a mapping or a table of areas; and for a catch rate `factors` and `covariates`.

    Returns:
        The `year`, the `index`, the standard error of its logarithm, `se`, and the number of `records`.

    Warns:
        DataWarning: For rows that were left out, which are numbered with the header as row 1.

    Examples:
        >>> hauls = {"year": [2020] * 4, "stratum": list("aabb"), "catch": [1, 3, 8, 12], "effort": [0.5] * 4}
        >>> pandalus.make_index(hauls, "stratified", strata={"a": 100, "b": 10})["index"].item()
        600.0
    """
    return index_from(records, method, columns)


def load(name: str, root: str | Path = ".", **settings: object) -> Study:
    """Reads an assessment of a project.

    Args:
        name: That of its config, `config/assessments/<name>.yaml`.
        root: The project's folder.
        **settings: Keys that are laid over the config.

    Examples:
        >>> pandalus.load("sfa6_2011", sampling={"seed": 2}).config.sampling.seed
        2
    """
    overrides, functions = plain_settings(settings)
    write_bridges_for([name], Path(root))
    project, snakefile, listing = Project(Path(root), overrides, "load()"), Path(root, "Snakefile"), None
    warn_of(project.assessment(name).setting_warnings)
    if snakefile.is_file() and _OWN_RULE.search(snakefile.read_text("utf-8", "replace")):
        from pandalus.workflow.listing import Listing  # only Snakemake can read a project's own rules

        listing = Listing(project, name)
    return Study(project, name, Results(project, name, listing, functions=functions))


def evaluate(name: str | None = None, root: str | Path = ".", **settings: Any) -> EvaluationResults:
    """Tests harvest rules in closed loop.

    Args:
        name: That of a config, `config/evaluations/<name>.yaml`. Without one, the settings are the whole config.
        root: The project's folder.
        **settings: Keys that are laid over the config. A rule may be a function.

    Examples:
        >>> rules = {"fixed": {"catch": 30}, "half": lambda known: known.last_advice / 2}
        >>> done = pandalus.evaluate(operating_models=["sfa6_2011"], rules=rules, years=5, replicates=4)
        >>> done.table("precaution")["rule"].tolist()
        ['fixed', 'half']
    """
    if isinstance(rules := settings.get("rules"), Mapping):
        settings["rules"] = {key: {"function": one} if callable(one) else one for key, one in rules.items()}
    given, functions = plain_settings(settings)
    document, path = as_document(given, "evaluate()"), Path(root, EVALUATIONS, f"{name}.yaml")
    evaluated = Project(Path(root)).evaluation_in(
        laid(with_bases(path), document) if name else document, path
    )
    warn_of(evaluated.setting_warnings)
    with providing(functions):
        return run_evaluation(evaluated, {run: load(run, root).fit() for run in evaluated.assessments})
