"""A stock's series, checked against each other and against the config."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

from pandalus.config.schema import Config
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import AssumedCatch, FitData, Series
from pandalus.errors import InputError
from pandalus.ingest.catches import read_catches, unexplained_blanks
from pandalus.ingest.cells import unread_columns
from pandalus.ingest.grid import fold
from pandalus.ingest.model_options import with_options
from pandalus.ingest.series import LARGEST_ERROR as LARGEST_ERROR
from pandalus.ingest.series import error_warnings, series_from, versions_of
from pandalus.ingest.slips import likely_slips
from pandalus.ingest.table import MOST_YEARS, Table, read_input_table

FEWEST_INDEX_YEARS = 3


def _predator(table: Table, years: range, column: str) -> list[float]:
    for year in years:
        if table.columns[column].get(year, -1) < 0:
            raise table.error(
                year, column, "the predator needs a value of zero or more in every year. Give it."
            )
    return [table.columns[column][year] for year in years]


def _columns(config: Config, document: Document) -> list[str]:
    names = [*config.table.catch, *(series.column or name for name, series in config.observed.items())]
    if config.predation:
        names.append(config.predation.predator)
    folded = [fold(name) for name in (config.table.year, *names)]
    if twice := next((name for name in names if folded.count(fold(name)) > 1), None):
        raise document.error(("indices",), f"the column '{twice}' is used twice. Give each series its own.")
    errors = [series.se for series in config.observed.values() if series.se]
    errors += [index.dates for index in config.indices.values() if index.dates]
    versions = (one for index in config.indices.values() for one in (index.peels or {}).values())
    errors += [name for one in versions for name in (one.column, one.se) if name]
    names = [name for name in names if name not in config.records]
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
    beside = (
        one
        for one in config.more_data or ()
        if (one.file or config.data, one.sheet) == (config.data, config.table.sheet)
    )
    return unread_columns(
        root / config.data, names, config.table, [name for one in beside for name in (one.year, *one.columns)]
    )


@dataclass(frozen=True)
class StockData:
    fit: FitData
    first_table_year: int
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    versions: dict[str, dict[int, Series]] = field(default_factory=dict)
    """By index, and by each retrospective fit's last year."""


def read_stock_data(root: Path, config: Config, document: Document, made: Iterable[Table] = ()) -> StockData:
    """`made` are the indices that were made from records."""
    table = reduce(Table.joined, made, _read_tables(root, config, document))
    series = [
        series_from(name, settings, table, document, config.table.catch)
        for name, settings in config.observed.items()
    ]
    dated = {year for one in series for year in one.years}
    dated |= {year for fleet in config.table.catch for year in table.columns[fleet]}
    first, last = min(dated), max(dated)
    years = range(first, last + 1)
    catches = read_catches(table, years, config, document)
    if config.indices and len({year for one in series if one.q for year in one.years}) < FEWEST_INDEX_YEARS:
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
    warnings += (text for one in series for text in error_warnings(one, config.observed[one.name], table))
    versions = {
        one.name: versions_of(one, config.indices[one.name], table, document, config.table.catch)
        for one in fit.indices
    }
    return StockData(fit, first, warnings, [*table.notes, *_unread(root, config, document)], versions)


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
