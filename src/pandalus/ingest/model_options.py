"""The data behind changing productivity, changing catchability, effort and later depletion, checked against the table."""

from pandalus.config.schema import Config
from pandalus.config.series_settings import DEGREES_OF_FREEDOM
from pandalus.config.units import convert
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import TIMED, FitData, Series
from pandalus.ingest.table import Table

LONGEST_SPIN_UP = 100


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


def _require_within(
    data: FitData, seasonal: dict[int, list[float]], config: Config, document: Document
) -> None:
    """Refuses the continuous model's times and seasons where they do not fit the table."""
    model, first = config.model, data.first_year
    parts = seasonal.get(first, [data.reported_catch.get(first, 0)])
    times = [first + at / len(parts) for at, part in enumerate(parts) if part]
    times += [one.years[0] + (not one.is_effort) * one.date_of(one.years[0]) for one in data.series]
    latest = min(*times, first + 0.99)
    if model.start_time is not None and not first - LONGEST_SPIN_UP <= model.start_time <= latest + 1e-6:
        problem = (
            f"give a time from {first - LONGEST_SPIN_UP} to that of the first observation, {latest:.10g}."
        )
        raise document.error(("model", "start_time"), problem)
    start = first if model.start_time is None else model.start_time
    if model.f_sd_changes_at is not None and not start < model.f_sd_changes_at < data.last_year + 1:
        raise document.error(
            ("model", "f_sd_changes_at"), f"give a time after {start:.10g}, up to {data.last_year}."
        )
    if (model.season_knots or 1) > (model.steps or 1):
        raise document.error(("model", "season_knots"), "there are more knots than model.steps. Give fewer.")
    for year, factors in (config.catches.sd_multipliers or {}).items():
        count = len(seasonal.get(year, [0]))
        if isinstance(factors, list) and year in data.catch_years and len(factors) != count:
            problem = f"the table has {count} catch{'es' * (count > 1)} in {year}. Give one factor, or one for each."
            raise document.error(("catches", "sd_multipliers", year), problem)


def _timed_priors(data: FitData, config: Config, document: Document) -> list[tuple[str, float]]:
    start, found = config.model.start_time, []
    stated = [(state, time) for state in TIMED for time in sorted(getattr(config.priors, state) or ())]
    for state, time in stated:
        end = data.last_year + (bool(config.model.steps) or state == "b_ratio")
        first, key = data.first_year if start is None else start, ("priors", state, f"{time:.10g}")
        if config.years.last is not None and time > end:
            continue
        if not first <= time <= end or (time % 1 and not config.model.steps):
            raise document.error(
                key, f"give a {'time' if config.model.steps else 'year'} from {first:.10g} to {end}."
            )
        if state == "f_ratio" and not config.model.steps and not data.reported_catch.get(int(time)):
            raise document.error(key, "no catch is reported for this year. Choose one that has a catch.")
        found.append((state, time))
    return found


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
    _require_within(data, seasonal, config, document)
    return {
        **config.model.model_dump(include={"season_knots", "spline_order", "start_time", "f_sd_changes_at"}),
        "steps": config.model.steps,
        "stochastic_msy": config.model.stochastic_msy,
        "targets_first_season": config.model.target_f == "start"
        and (config.model.season_knots or table.seasons) > 1,
        "seasons": table.seasons,
        "seasonal_catch": seasonal or None,
        "catch_multipliers": config.catches.sd_multipliers or {},
        "zeros_are_unknown": config.catches.zeros == "unknown",
        "catches_span_gaps": config.catches.span_gaps,
        "catch_freedom": DEGREES_OF_FREEDOM if config.catches.errors == "student_t" else None,
        "catch_is_mixture": config.catches.errors == "mixture",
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
        "timed_priors": _timed_priors(data, config, document),
        "depensation_below": config.model.depensation_below,
        "extend": config.model.extend,
    }
    if config.model.steps:
        options |= _continuous(data, table, config, document)
    return data.model_copy(update=options)
