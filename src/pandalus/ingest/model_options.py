"""The data behind changing productivity, changing catchability, effort and later depletion, checked against the table."""

from pandalus.config.schema import Config
from pandalus.config.series_settings import DEGREES_OF_FREEDOM
from pandalus.config.units import convert
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import FitData, Series
from pandalus.ingest.table import Table


def _with_catches(series: Series, data: FitData, table: Table, config: Config) -> Series:
    settings = config.indices[series.name]
    column = settings.column or series.name
    whole = dict(zip(data.catch_years, data.catch, strict=True))
    taken, noun = table.columns[settings.fleet] if settings.fleet else whole, series.kind.noun
    for year in series.years:
        if data.catch_basis(year) == "assumed":
            problem = f"{noun} tells nothing until its catch is in. Leave it blank until then."
            raise table.error(year, column, problem)
        if not taken.get(year):
            problem = f"there was {noun}, but {settings.fleet or 'the catch'} is zero or blank."
            raise table.error(year, column, f"{problem} Give the catch, or leave the {noun} blank.")
    own = [convert(taken[year], config.units.catch, config.unit) for year in series.years]
    return series.model_copy(
        update={"is_effort": settings.kind == "effort", "fleet_catch": own if settings.fleet else None}
    )


def _with_changes(series: Series, data: FitData, table: Table, config: Config, document: Document) -> Series:
    if not (settings := config.indices.get(series.name)):
        return series
    breaks = [year for year in settings.q_breaks or () if config.years.holds(year)]
    for start, end in zip([series.years[0], *breaks], [*breaks, data.last_year + 1], strict=True):
        if not any(start <= year < end for year in series.years):
            problem = f"{series.name} has values from {series.years[0]} to {series.years[-1]}, and needs some"
            key = ("indices", series.name, "q_breaks")
            raise document.error(key, f"{problem} before and after each break. Correct the years.")
    series = series.model_copy(
        update={"drifts": bool(settings.q_drift), "breaks": breaks, "measures": settings.kind}
    )
    return _with_catches(series, data, table, config) if settings.needs_catch else series


def _covariate(table: Table, years: range, column: str) -> list[float]:
    values = table.columns[column]
    for year in years:
        if year not in values:
            problem = "the covariate needs a value in every year. Give it, or narrow `years` in the config."
            raise table.error(year, column, problem)
    if len({values[year] for year in years}) == 1:
        raise table.error(None, column, "the covariate is the same in every year. Name one that varies.")
    return [values[year] for year in years]


def _continuous(data: FitData, table: Table, config: Config, document: Document) -> dict[str, object]:
    if (config.model.steps or 1) % table.seasons:
        problem = f"the table has {table.seasons} seasons a year. Give a multiple of that."
        raise document.error(("model", "steps"), problem)
    if data.assumed_rate and data.assumed_rate.f_current != 1:
        problem = "in this model F walks on until the catch is in. Give {f_current: 1}, or a catch."
        raise document.error(("projections", "interim"), problem)
    parts = [table.parts.get(fleet, {}) for fleet in config.table.catch]
    seasonal = {}
    for year in (year for year in parts[0] if all(year in one for one in parts)):
        by_season = zip(*(one[year] for one in parts), strict=True)
        seasonal[year] = [convert(sum(own), config.units.catch, config.unit) for own in by_season]
    return {
        "steps": config.model.steps,
        "stochastic_msy": config.model.stochastic_msy,
        "targets_first_season": config.model.target_f == "start" and table.seasons > 1,
        "seasons": table.seasons,
        "seasonal_catch": seasonal or None,
        "catch_multipliers": config.catches.sd_multipliers or {},
        "zeros_are_unknown": config.catches.zeros == "unknown",
        "catch_freedom": config.catches.errors and DEGREES_OF_FREEDOM,
    }


def with_options(data: FitData, years: range, table: Table, config: Config, document: Document) -> FitData:
    """`years` are the table's. A change after `years.last` has not yet come, and is left out."""
    changes, last = config.model.productivity, config.years.last
    regimes = [year for year in (changes and changes.regimes) or () if last is None or year <= last]
    if outside := [year for year in regimes if not years[0] < year <= years[-1]]:
        problem = (
            f"{outside[0]} starts no new regime. Name each by its first year, from {years[1]} to {years[-1]}."
        )
        raise document.error(("model", "productivity", "regimes"), problem)
    depleted = sorted(year for year in config.priors.depletion or () if last is None or year <= last + 1)
    for year in depleted:
        if not data.first_year < year <= data.last_year + 1:
            problem = f"give a year from {data.first_year + 1} to {data.last_year + 1}."
            raise document.error(
                ("priors", "depletion", year), f"{problem} The first year's prior is B0_over_K."
            )
    options: dict[str, object] = {
        "series": [_with_changes(one, data, table, config, document) for one in data.series],
        "regimes": regimes,
        "covariate": _covariate(table, years, config.covariate) if config.covariate else None,
        "productivity_walks": bool(changes and changes.random_walk),
        "depletion_years": depleted,
        "extend": config.model.extend,
    }
    if config.model.steps:
        options |= _continuous(data, table, config, document)
    return data.model_copy(update=options)
