"""A stock's series, checked against each other and against the config."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from statistics import fmean

from pandalus.config.schema import Config, Consumption, Index
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import AssumedCatch, FitData, Series
from pandalus.errors import InputError
from pandalus.ingest.catches import read_catches, unexplained_blanks
from pandalus.ingest.cells import unread_columns
from pandalus.ingest.grid import fold
from pandalus.ingest.model_options import with_options
from pandalus.ingest.slips import likely_slips
from pandalus.ingest.table import MOST_YEARS, Table, read_input_table
from pandalus.language.sentences import said

FEWEST_INDEX_YEARS = 3
LARGEST_ERROR, _DOUBTFUL_ERROR = 10, 2.5
_CODES_MEND = "If it stands for a missing value, leave it blank or list it in table.missing."


def _predator(table: Table, years: range, column: str) -> list[float]:
    for year in years:
        if table.columns[column].get(year, -1) < 0:
            raise table.error(
                year, column, "the predator needs a value of zero or more in every year. Give it."
            )
    return [table.columns[column][year] for year in years]


def _dates(settings: Index, column: str, years: list[int], table: Table) -> list[float] | None:
    """From its own column, or else from the seasons of its rows."""
    if not settings.dates:
        is_stated = settings.timing or column not in table.dates or settings.needs_catch
        return None if is_stated else [table.dates[column][year] for year in years]
    for year in years:
        if not 0 <= table.columns[settings.dates].get(year, -1) < 2:
            problem = (
                "each value needs its time within the year, such as 0.25 for the first of April. Give it."
            )
            raise table.error(year, settings.dates, problem)
    return [table.columns[settings.dates][year] for year in years]


def _series(
    name: str, settings: Index | Consumption, table: Table, document: Document, catches: list[str]
) -> Series:
    column = settings.column or name
    key = ("indices", name) if isinstance(settings, Index) else ("predation", "consumption")
    values = table.columns[column]
    if isinstance(settings, Index) and settings.needs_catch:
        fleets = [settings.fleet] if settings.fleet else catches
        values = {  # a year without fishing is no observation
            year: value
            for year, value in values.items()
            if value or any(table.columns[fleet].get(year) for fleet in fleets)
        }
    if not values:
        raise table.error(None, column, "it has no values. Fill it, or drop it from the config.")
    errors = table.columns[settings.se] if settings.se else dict.fromkeys(values, 0.0)
    shares = isinstance(settings, Index) and settings.same_precision_as
    estimated = bool(settings.precision or shares)
    for year, value in values.items():
        if value <= 0:
            raise table.error(
                year, column, f"{value:g} is not above zero, as an index must be. {_CODES_MEND}"
            )
        error = errors.get(year, -1)
        if not 0 <= error <= LARGEST_ERROR or not (error or estimated or settings.fixed_sd):
            problem = "this observation needs a standard error on the log scale (like a CV, such as 0.2)."
            raise table.error(year, str(settings.se), problem)
    for year in settings.sd_multipliers:
        if year not in values and year in table.rows:
            raise document.error(
                (*key, "sd_multipliers", year), f"{column} has no value in {year}. Check it."
            )
    dates = _dates(settings, column, list(values), table) if isinstance(settings, Index) else None
    return Series(
        dates=dates,
        name=name,
        years=list(values),
        values=list(values.values()),
        known_variance=[errors[year] ** 2 + settings.fixed_sd**2 for year in values],
        multipliers=[settings.sd_multipliers.get(year, 1.0) for year in values],
        timing=min(fmean(dates), 1) if dates else getattr(settings, "timing", 0.0),
        q=f"q[{settings.same_q_as or name}]" if isinstance(settings, Index) else None,
        precision=f"precision[{shares or name}]" if estimated else None,
        freedom=settings.freedom,
        is_mixture=settings.errors == "mixture",
    )


def _columns(config: Config, document: Document) -> list[str]:
    names = [*config.table.catch, *(series.column or name for name, series in config.observed.items())]
    if config.predation:
        names.append(config.predation.predator)
    folded = [fold(name) for name in (config.table.year, *names)]
    if twice := next((name for name in names if folded.count(fold(name)) > 1), None):
        raise document.error(("indices",), f"the column '{twice}' is used twice. Give each series its own.")
    errors = [series.se for series in config.observed.values() if series.se]
    errors += [index.dates for index in config.indices.values() if index.dates]
    return list(dict.fromkeys([*names, *errors, *filter(None, [config.catches.se, config.covariate])]))


def _read_tables(root: Path, config: Config, document: Document) -> Table:
    names, others = _columns(config, document), []
    for number, more in enumerate(config.more_data or ()):
        if own := [name for name in names if fold(name) in map(fold, more.columns)]:
            path = root / (more.file or config.data)
            others.append(read_input_table(path, own, more, config.years, config.table.catch))
            names = [name for name in names if name not in own]
        if not names:
            problem = "this leaves no column to read from `data`. Name that file there."
            raise document.error(("more_data", number, "columns"), problem)
    main = read_input_table(root / config.data, names, config.table, config.years)
    return reduce(Table.joined, others, main)


def _unread(root: Path, config: Config, document: Document) -> list[str]:
    elsewhere = {fold(name) for more in config.more_data or () for name in more.columns}
    names = [name for name in _columns(config, document) if fold(name) not in elsewhere]
    return unread_columns(root / config.data, names, config.table)


@dataclass(frozen=True)
class StockData:
    fit: FitData
    first_table_year: int
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _large_errors(series: list[Series]) -> Iterator[str]:
    for one in series:
        if large := [own**0.5 for own in one.known_variance if own > _DOUBTFUL_ERROR**2]:
            yield said(
                "warning.large_errors", series=one.name, count=len(large), low=min(large), high=max(large)
            )


def read_stock_data(root: Path, config: Config, document: Document) -> StockData:
    table = _read_tables(root, config, document)
    series = [
        _series(name, settings, table, document, config.table.catch)
        for name, settings in config.observed.items()
    ]
    dated = {year for one in series for year in one.years}
    dated |= {year for fleet in config.table.catch for year in table.columns[fleet]}
    first, last = min(dated), max(dated)
    years = range(first, last + 1)
    catches = read_catches(table, years, config, document)
    if len({year for one in series if one.q for year in one.years}) < FEWEST_INDEX_YEARS:
        raise InputError(
            table.file, "", f"a fit needs an index in {FEWEST_INDEX_YEARS} years or more. Add some."
        )
    for name, settings in config.observed.items():
        for year in settings.sd_multipliers:
            if year not in years and config.years.holds(year):
                key = ("indices", name) if name in config.indices else ("predation", name)
                raise document.error(
                    (*key, "sd_multipliers", year), f"the table has no year {year}. Check it."
                )

    predator = _predator(table, years, config.predation.predator) if config.predation else None
    for year in next((one.years for one in series if not one.q), []):
        if predator and config.predation and predator[year - first] == 0:
            problem = "consumption was measured in a year without predators. Correct one of the two."
            raise table.error(year, config.predation.predator, problem)

    initial = first if config.model.initial_year is None else config.model.initial_year
    if not last - MOST_YEARS <= initial <= first or (predator and initial != first):
        problem = f"give a year up to the table's first, {first} (with predation, that very year)."
        raise document.error(("model", "initial_year"), f"{problem} To drop years, set years.first.")
    error_from = initial + 1 if config.model.process_error_from is None else config.model.process_error_from
    if not initial <= error_from < last:
        raise document.error(("model", "process_error_from"), f"give a year from {initial} to {last - 1}.")
    fit = FitData(
        first_year=initial,
        catch=[0.0] * (first - initial) + catches.catch,
        catch_sd=catches.catch_sd and [0.0] * (first - initial) + catches.catch_sd,
        unknown_catch=catches.unknown_catch,
        assumed_catch=catches.assumed_catch,
        predator=predator,
        series=series,
        process_error_from=error_from,
        catch_log_sd=config.model.catch_log_sd,
        floor=config.model.floor,
        p_cap=config.model.p_cap,
        soft_bounds=config.model.soft_bounds,
    )
    fit = with_options(fit, years, table, config, document)
    indices = [one.column or name for name, one in config.indices.items()]
    warnings = [*table.warnings, *unexplained_blanks(table, years, config)]
    warnings += likely_slips(table, config.table.catch, indices, fit.partly_known)
    warnings += _large_errors(series)
    return StockData(fit, first, warnings, [*table.notes, *_unread(root, config, document)])


def cut_at(data: FitData, last_year: int) -> FitData:
    """The data as they stood in `last_year`. A series that had not begun is left out.

    If this year's catch is not in yet, neither was that year's, nor the value of any index that now lags a year.
    """
    kept_years = last_year - data.first_year + 1
    series = []
    for one in data.series:
        is_late = one.kind.needs_catch or one.years[-1] == data.last_year - 1
        lags = data.assumed_catch is not None and is_late
        if count := sum(year <= last_year - lags for year in one.years):
            series.append(one.up_to(count))
    catch, sds = data.catch[:kept_years], data.catch_sd and data.catch_sd[:kept_years]
    assumed = data.assumed_catch and (data.assumed_rate or AssumedCatch(catch=catch[-2]))
    if assumed:
        catch[-1], sds = catch[-2], sds and [*sds[:-1], data.catch_log_sd]
    last_caught = last_year - bool(assumed)
    unknown = {year: known for year, known in (data.unknown_catch or {}).items() if year <= last_caught}
    seasonal = {year: own for year, own in (data.seasonal_catch or {}).items() if year <= last_caught}
    cut = {
        "catch": catch,
        "catch_sd": sds if sds and set(sds) != {data.catch_log_sd} else None,
        "unknown_catch": unknown or None,
        "assumed_catch": assumed,
        "predator": data.predator and data.predator[:kept_years],
        "series": series,
        "seasonal_catch": seasonal or None,
        "catch_multipliers": {year: own for year, own in data.catch_multipliers.items() if year <= last_year},
        "covariate": data.covariate and data.covariate[: len(data.covariate) - (data.last_year - last_year)],
        "depletion_years": [year for year in data.depletion_years if year <= last_year],
        "timed_priors": [one for one in data.timed_priors if one[1] < last_year + 1],
        "f_sd_changes_at": data.f_sd_changes_at if (data.f_sd_changes_at or 0) < last_year + 1 else None,
    }
    return data.model_copy(update=cut)
