"""What was read and what the priors mean, before anything is fitted."""

from pathlib import Path

import pandas as pd

from pandalus.check.learning import natural_range
from pandalus.config.files import ASSESSMENTS
from pandalus.distributions.distribution import Distribution
from pandalus.files import read_json
from pandalus.ingest.assessment import Assessment
from pandalus.ingest.project import Project
from pandalus.priors.construct import build_priors
from pandalus.priors.record import distributions_in
from pandalus.report.figures.prior_predictive import save_prior_predictive
from pandalus.report.wording import number
from pandalus.simulate.prior_predictive import LARGEST_SD, is_vague_gamma, prior_predictive
from pandalus.source_file import read_text
from pandalus.start.first_config import REVIEW
from pandalus.start.mistakes import likely_mistakes
from pandalus.workflow.listing import Listing


def _columns(rows: list[list], header: list[str]) -> str:
    return pd.DataFrame(rows, columns=header).to_string(index=False)


def _data_lines(assessment: Assessment) -> str:
    data, first = assessment.data, assessment.first_table_year
    read = [("catch", list(range(first, data.last_year + 1)), data.catch[first - data.first_year :])]
    read += [(series.name, series.years, series.values) for series in data.series]
    read += [("predator", list(data.catch_years), data.predator)] if data.predator else []
    rows = [
        [name, years[0], years[-1], len(years), f"{min(values):g}", f"{max(values):g}"]
        for name, years, values in read
    ]
    table = _columns(rows, ["series", "from", "to", "values", "lowest", "highest"])
    return f"Read {assessment.config.data}. Catch and biomass are in {assessment.unit}.\n{table}"


def _priors(project: Project, assessment: Assessment) -> dict[str, Distribution]:
    """A K from a donor is known only once the workflow has built it."""
    recipes, built = assessment.recipes, f"results/{assessment.name}/priors.json"
    if project.donor(assessment.name) and Listing(project, assessment.name).is_current(built):
        return distributions_in(read_json(Path(built)))
    return build_priors({name: recipe for name, recipe in recipes.items() if not recipe.from_assessment})[0]


def preview(name: str) -> str:
    project = Project()
    assessment = project.assessment(name)
    priors, rows = _priors(project, assessment), []
    for key, prior in priors.items():
        shown, (low, median, high) = natural_range(key, prior)
        rows.append([key, prior.notation(), shown, number(median), f"{number(low)} to {number(high)}"])
    parts = [
        _data_lines(assessment),
        _columns(rows, ["prior", "distribution", "read as", "median", "95% range"]),
    ]
    warnings = likely_mistakes(assessment, priors)
    if "K" in priors:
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
        if surviving < 0.05:
            warnings.append(
                "The priors allow almost no stock that could have yielded these catches. Raise K, or MSY or r."
            )
    else:
        parts.append(
            f"The prior on K and the plot wait for its donor: snakemake --cores 8 results/{name}/priors.json"
        )
    lines = read_text(ASSESSMENTS / f"{name}.yaml").splitlines()
    if marked := [str(at) for at, line in enumerate(lines, 1) if f"# {REVIEW}:" in line]:
        warnings.append(f"These lines of the config are still marked {REVIEW}: {', '.join(marked)}.")
    return "\n\n".join([*parts, "\n".join(f"Warning: {warning}" for warning in warnings) or "No warnings."])
