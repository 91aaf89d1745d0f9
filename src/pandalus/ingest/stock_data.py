"""A stock's series, checked against each other and against the config."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from pandalus.config.schema import Config, Consumption, Index
from pandalus.config.units import convert, recognise
from pandalus.config.yaml_file import Document
from pandalus.errors import InputError
from pandalus.ingest.fit_data import FitData, Series
from pandalus.ingest.grid import fold
from pandalus.ingest.table import MOST_YEARS, Table, read_input_table

FEWEST_INDEX_YEARS = 3
_CODES_MEND = "If it stands for a missing value, leave it blank or list it in table.missing."


def _catch(table: Table, config: Config) -> list[float]:
    years = list(table.rows)
    for before, year in pairwise(years):
        if year != before + 1:
            problem = f"no catch is given for {before + 1}. Add its row, with 0 if nothing was caught."
            raise table.error(year, config.table.year, problem)
    for fleet in config.table.catch:
        shown = recognise(table.units[fleet])
        if shown and config.units.catch and shown != config.units.catch:
            problem = f"the table says {shown}, but units.catch is {config.units.catch}. Correct one of them."
            raise InputError(table.file, f"column {fleet}", problem)
        for year, value in table.columns[fleet].items():
            if value < 0:
                raise table.error(year, fleet, f"a catch cannot be negative ({value:g}). Correct it.")
    totals = []
    for year in years:
        given = [table.columns[fleet][year] for fleet in config.table.catch if year in table.columns[fleet]]
        if not given:
            mend = "Give it (0 if nothing was caught, or a forecast), or leave the year out with `years`."
            raise table.error(year, config.table.catch[0], f"the catch is missing. {mend}")
        totals.append(convert(float(f"{sum(given):.13g}"), config.units.catch, config.unit))
    if not any(totals):
        problem = "every catch is zero, so nothing sets the stock's scale. Give the catches."
        raise InputError(table.file, f"column {config.table.catch[0]}", problem)
    return totals


def _predator(table: Table, column: str) -> list[float]:
    for year in table.rows:
        if table.columns[column].get(year, -1) < 0:
            raise table.error(
                year, column, "the predator needs a value of zero or more in every year. Give it."
            )
    return [table.columns[column][year] for year in table.rows]


def _series(name: str, settings: Index | Consumption, table: Table, document: Document) -> Series:
    column = settings.column or name
    key = ("indices", name) if isinstance(settings, Index) else ("predation", "consumption")
    values = table.columns[column]
    if not values:
        raise InputError(
            table.file, f"column {column}", "it has no values. Fill it, or drop it from the config."
        )
    errors = table.columns[settings.se] if settings.se else dict.fromkeys(values, 0.0)
    shares = isinstance(settings, Index) and settings.same_precision_as
    estimated = bool(settings.precision or shares)
    for year, value in values.items():
        if value <= 0:
            raise table.error(
                year, column, f"{value:g} is not above zero, as an index must be. {_CODES_MEND}"
            )
        error = errors.get(year, -1)
        if not 0 <= error <= 5 or not (error or estimated or settings.fixed_sd):
            problem = "this observation needs a standard error on the log scale (like a CV, such as 0.2)."
            raise table.error(year, str(settings.se), problem)
    for year in settings.sd_multipliers:
        if year not in values and year in table.rows:
            raise document.error(
                (*key, "sd_multipliers", year), f"{column} has no value in {year}. Check it."
            )
    return Series(
        name=name,
        years=list(values),
        values=list(values.values()),
        known_variance=[errors[year] ** 2 + settings.fixed_sd**2 for year in values],
        multipliers=[settings.sd_multipliers.get(year, 1.0) for year in values],
        timing=settings.timing if isinstance(settings, Index) else 0.0,
        q=f"q[{settings.same_q_as or name}]" if isinstance(settings, Index) else None,
        precision=f"precision[{shares or name}]" if estimated else None,
    )


def _columns(config: Config, document: Document) -> list[str]:
    names = [*config.table.catch, *(series.column or name for name, series in config.observed.items())]
    if config.predation:
        names.append(config.predation.predator)
    folded = [fold(name) for name in (config.table.year, *names)]
    if twice := next((name for name in names if folded.count(fold(name)) > 1), None):
        raise document.error(("indices",), f"the column '{twice}' is used twice. Give each series its own.")
    errors = [series.se for series in config.observed.values() if series.se]
    return list(dict.fromkeys(names + errors))


@dataclass(frozen=True)
class StockData:
    fit: FitData
    first_table_year: int


def read_stock_data(root: Path, config: Config, document: Document) -> StockData:
    table = read_input_table(root / config.data, _columns(config, document), config.table, config.years)
    catch = _catch(table, config)
    first, last = min(table.rows), max(table.rows)
    series = [_series(name, settings, table, document) for name, settings in config.observed.items()]
    if len({year for one in series if one.q for year in one.years}) < FEWEST_INDEX_YEARS:
        raise InputError(
            table.file, "", f"a fit needs an index in {FEWEST_INDEX_YEARS} years or more. Add some."
        )
    for name, settings in config.observed.items():
        for year in settings.sd_multipliers:
            if year not in table.rows and config.years.holds(year):
                key = ("indices", name) if name in config.indices else ("predation", name)
                raise document.error(
                    (*key, "sd_multipliers", year), f"the table has no year {year}. Check it."
                )

    predator = _predator(table, config.predation.predator) if config.predation else None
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
        catch=[0.0] * (first - initial) + catch,
        predator=predator,
        series=series,
        process_error_from=error_from,
        catch_log_sd=config.model.catch_log_sd,
        floor=config.model.floor,
        p_cap=config.model.p_cap,
    )
    return StockData(fit, first)


def cut_at(data: FitData, last_year: int) -> FitData:
    """The data as they stood in `last_year`. A series that had not begun is left out."""
    kept_years = last_year - data.first_year + 1
    series = []
    for one in data.series:
        if count := sum(year <= last_year for year in one.years):
            by_year = ("years", "values", "known_variance", "multipliers")
            series.append(one.model_copy(update={key: getattr(one, key)[:count] for key in by_year}))
    predator = data.predator and data.predator[:kept_years]
    return data.model_copy(update={"catch": data.catch[:kept_years], "predator": predator, "series": series})
