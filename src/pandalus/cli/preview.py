"""What was read and what the priors mean, before anything is fitted."""

from itertools import groupby
from operator import itemgetter
from pathlib import Path

from pandalus.assessments.assessment import Assessment
from pandalus.assessments.project import Project
from pandalus.distributions.distribution import Distribution
from pandalus.files import read_json
from pandalus.fit.prior_draws import LARGEST_SD, is_vague_gamma
from pandalus.new_stock.as_read import as_columns, data_lines, errors_in_force
from pandalus.new_stock.first_config import REVIEW
from pandalus.new_stock.mistakes import likely_mistakes
from pandalus.priors.construct import build_priors
from pandalus.priors.natural import natural_range
from pandalus.priors.record import distributions_in
from pandalus.report.figures.prior_predictive import save_prior_predictive
from pandalus.report.wording import number
from pandalus.simulate.prior_predictive import prior_predictive
from pandalus.user_functions import find, importing_from, naming_the_line
from pandalus.workflow.listing import Listing


def _priors(project: Project, assessment: Assessment) -> dict[str, Distribution]:
    """A K from a donor is known only once the workflow has built it."""
    specs, built = assessment.prior_specs, f"results/{assessment.name}/priors.json"
    if project.donor(assessment.name) and Listing(project, assessment.name).is_current(built):
        return distributions_in(read_json(Path(built)))
    return build_priors({name: spec for name, spec in specs.items() if not spec.from_assessment})[0]


def _each_stock(project: Project, name: str) -> str:
    overview = project.overview(name)
    lines = [
        f"{len(overview.assessed)} of {len(overview.stocks)} stocks can be fitted. Check each by its own name."
    ]
    for run, stock in overview.stocks.items():
        if stock.problem:
            found = [stock.problem]
        else:
            found = _warnings(project.assessment(run), _priors(project, project.assessment(run)))
        lines += [f"Warning, {run}: {warning}" for warning in found]
    return "\n".join(lines)


def _warnings(assessment: Assessment, priors: dict[str, Distribution]) -> list[str]:
    return [*assessment.setting_warnings, *assessment.warnings, *likely_mistakes(assessment, priors)]


def preview(name: str) -> str:
    project = Project()
    if name in project.overview_names:
        return _each_stock(project, name)
    if name in (*project.comparison_names, *project.evaluation_names):
        project.composite(name)
        return "\n".join(f"Warning: {warning}" for warning in project.setting_warnings) or "No warnings."
    assessment = project.assessment(name)
    for function in assessment.config.user_functions:
        with importing_from(project.root), naming_the_line(f"looking for {function} failed"):
            find(function)
    priors, rows = _priors(project, assessment), []
    for key, prior in priors.items():
        shown, (low, median, high) = natural_range(key, prior)
        rows.append([key, prior.notation(), shown, number(median), f"{number(low)} to {number(high)}"])
    parts = [
        data_lines(assessment),
        as_columns(rows, ["prior", "distribution", "read as", "median", "95% range"]),
    ]
    parts += filter(None, [errors_in_force(assessment.data, priors)])
    warnings = _warnings(assessment, priors)
    if assessment.data.steps:
        parts.append(
            "In this model the catches follow from F, so there is no plot of the stocks that the priors allow."
        )
    elif "K" in priors or assessment.config.priors.K.from_msy:
        tables, plot = prior_predictive(assessment.data, priors), Path(f"results/{name}/prior_predictive.png")
        save_prior_predictive(plot, tables, assessment.data, assessment.labels)
        surviving = tables["survival"]["share"].iloc[-1]
        parts.append(
            f"{surviving:.0%} of the stocks that the priors allow could have yielded these catches. See {plot}."
        )
        if is_vague_gamma(priors["process_precision"]):
            parts[-1] += (
                f" The prior on the process error is vague, so its sd was kept under {LARGEST_SD} for this."
            )
        if surviving < 0.05 and not assessment.config.priors.K.follows_catches:
            warnings.append(
                "The priors allow almost no stock that could have yielded these catches. Raise K, or MSY or r."
            )
    else:
        parts.append(
            f"The prior on K and the plot wait for its donor: snakemake --cores 8 results/{name}/priors.json"
        )
    for file, own in groupby(assessment.document.marked_in_force, key=itemgetter(0)):
        numbers = ", ".join(str(line) for _, line in own)
        warnings.append(f"These lines of {file} are still marked {REVIEW}: {numbers}.")
    if assessment.unreviewed:
        names = ", ".join(assessment.unreviewed)
        warnings.append(f"The advice will be provisional until these priors are reviewed: {names}.")
    return "\n\n".join([*parts, "\n".join(f"Warning: {warning}" for warning in warnings) or "No warnings."])
