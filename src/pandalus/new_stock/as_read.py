"""The data and their errors as a fit will see them, for `pandalus check`."""

import numpy as np
import pandas as pd

from pandalus.assessments.assessment import Assessment
from pandalus.data.fit_data import FitData
from pandalus.data.years import spans
from pandalus.distributions.distribution import Distribution
from pandalus.distributions.prior_spec import Z95
from pandalus.distributions.quantiles import quantile
from pandalus.report.wording import number


def as_columns(rows: list[list], header: list[str]) -> str:
    return pd.DataFrame(rows, columns=header).to_string(index=False)


def data_lines(assessment: Assessment) -> str:
    data = assessment.data
    catch = {
        year: value for year, value in data.reported_catch.items() if year >= assessment.first_table_year
    }
    read = [("catch", list(catch), list(catch.values()))] if catch else []
    read += [(series.name, series.years, series.values) for series in data.series]
    read += [("predator", list(data.catch_years), data.predator)] if data.predator else []
    if data.covariate:
        read.append(("covariate", list(data.catch_years[-len(data.covariate) :]), data.covariate))
    rows = [
        [name, years[0], years[-1], len(years), f"{min(values):g}", f"{max(values):g}"]
        for name, years, values in read
    ]
    table = as_columns(rows, ["series", "from", "to", "values", "lowest", "highest"])
    files = " and ".join(assessment.config.data_files)
    lines = [f"Read {files}. Catch and biomass are in {assessment.unit}.", table]
    lines += [*assessment.reading_notes, *assessment.labels.catch_notes]
    if data.assumed_catch:
        lines.append(f"The advice is for {data.last_year + 1}. projections.interim sets the assumed catch.")
    if data.unknown_catch:
        lines += ["catches.unknown sets that prior, which is now:", _unknown_catches(data)]
    return "\n".join(lines)


def _unknown_catches(data: FitData) -> str:
    rows = []
    for year, known in (data.unknown_catch or {}).items():
        median, sd = (each[year - data.first_year] for each in (data.catch, data.catch_sds))
        low, high = known + (median - known) * np.exp([-Z95 * sd, Z95 * sd])
        rows.append([year, number(median), f"{number(low)} to {number(high)}"])
    return as_columns(rows, ["year", "median catch", "95% range"])


def errors_in_force(data: FitData, priors: dict[str, Distribution]) -> str:
    """Nothing, if each series' error is simply its prior's."""
    rows = []
    for series in data.series:
        if not any(series.known_variance) and set(series.multipliers) == {1}:
            continue
        variances = np.zeros(3)
        if series.precision:
            with np.errstate(divide="ignore"):
                variances = 1 / quantile(priors[series.precision], [0.975, 0.5, 0.025])
        sds = np.sqrt(np.add.outer(series.known_variance, variances)) * np.array(series.multipliers)[:, None]
        by_median = {
            median: [year for year, sd in zip(series.years, sds, strict=True) if sd[1] == median]
            for median in sds[:, 1]
        }
        medians = sorted(by_median)
        for median in medians if len(medians) <= 3 else (medians[0], medians[-1]):
            low, _, high = sds[series.years.index(by_median[median][0])]
            years = "all" if len(medians) == 1 else ", ".join(spans(by_median[median]))[:40]
            extreme = "" if len(medians) <= 3 else " (lowest)" if median == medians[0] else " (highest)"
            rows.append([series.name, years + extreme, number(median), f"{number(low)} to {number(high)}"])
    heading = "The observation error in force, with standard errors, fixed parts and multipliers:"
    return f"{heading}\n{as_columns(rows, ['series', 'years', 'median sd', '95% range'])}" if rows else ""
