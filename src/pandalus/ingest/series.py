"""One observed series from its columns: its values, their errors and dates, and its versions for the retrospective."""

from collections.abc import Iterator
from statistics import fmean

from pandalus.config.series_settings import Consumption, Index
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import Series
from pandalus.data.years import spans
from pandalus.ingest.table import Table
from pandalus.language.sentences import said

LARGEST_ERROR, _DOUBTFUL_ERROR = 10, 2.5
_CODES_MEND = "If it stands for a missing value, leave it blank or list it in table.missing."


def made_errors(name: str) -> str:
    """The column of the errors of an index that is made from records."""
    return f"{name} (made se)"


def _dates(settings: Index, column: str, years: list[int], table: Table) -> list[float] | None:
    """From its own column, or else from the seasons or the times of its rows."""
    if not settings.dates:
        is_stated = settings.timing or column not in table.dates or settings.needs_catch
        return None if is_stated else [table.dates[column][year] for year in years]
    given = {year: table.columns[settings.dates].get(year, -1) for year in years}
    dates = [round(date - year, 6) if date >= max(year, 2) else date for year, date in given.items()]
    for year in (year for year, date in zip(years, dates, strict=True) if not 0 <= date < 2):
        problem = "each value needs its time within the year, such as 0.25 for the first of April. Give it."
        raise table.error(year, settings.dates, problem)
    return dates


def _errors(
    name: str, settings: Index | Consumption, values: dict[int, float], table: Table
) -> dict[int, float]:
    """On the log scale, where a CV stands for itself. One that is missing is taken as the largest of the others."""
    index = settings if isinstance(settings, Index) else None
    if not (column := made_errors(name) if index and index.records else settings.se):
        return dict.fromkeys(values, 0.0)
    unit = index and index.se_unit
    known = {
        year: error / (value if unit == "index" else 100 if unit == "percent" else 1)
        for year, value in values.items()
        if (error := table.columns[column].get(year)) is not None
    }
    has_more = settings.precision or settings.fixed_sd or (index and index.same_precision_as)
    for year in known or values:
        if not 0 <= known.get(year, -1) <= LARGEST_ERROR or not (known[year] or has_more):
            problem = "this observation needs a standard error on the log scale (like a CV, such as 0.2)."
            if index and not unit and known.get(year, 0) > LARGEST_ERROR:
                problem += (
                    " If the column is in per cent or in the index's unit, set se_unit to percent or index."
                )
            raise table.error(year, column, problem)
    return dict.fromkeys(values, max(known.values())) | known


def series_from(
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
    for year, value in values.items():
        if value <= 0:
            raise table.error(
                year, column, f"{value:g} is not above zero, as an index must be. {_CODES_MEND}"
            )
    for year in settings.sd_multipliers:
        if year not in values and year in table.rows:
            raise document.error(
                (*key, "sd_multipliers", year), f"{column} has no value in {year}. Check it."
            )
    errors, shares = (
        _errors(name, settings, values, table),
        isinstance(settings, Index) and settings.same_precision_as,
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
        precision=f"precision[{shares or name}]" if settings.precision or shares else None,
        freedom=settings.freedom,
        is_mixture=settings.errors == "mixture",
    )


def versions_of(
    whole: Series, settings: Index, table: Table, document: Document, catches: list[str]
) -> dict[int, Series]:
    """By each retrospective fit's last year."""
    found = {}
    for last, version in (settings.peels or {}).items():
        if last not in table.rows and not table.columns[version.column]:
            continue  # outside `years`
        own: dict[str, object] = {
            "column": version.column,
            "se": version.se or settings.se,
            "sd_multipliers": {},
            "dates": None,
        }
        found[last] = series_from(whole.name, settings.model_copy(update=own), table, document, catches)
        for year in (year for year in found[last].years if year > last or year not in whole.years):
            lacking = f"a fit to {last} cannot have" if year > last else f"{whole.name} itself has not"
            raise table.error(
                year, version.column, f"{lacking} a value in this year. Remove it, or check `peels`."
            )
    return found


def error_warnings(series: Series, settings: Index | Consumption, table: Table) -> Iterator[str]:
    if large := [own**0.5 for own in series.known_variance if own > _DOUBTFUL_ERROR**2]:
        yield said(
            "warning.large_errors", series=series.name, count=len(large), low=min(large), high=max(large)
        )
    if settings.se and (lacking := [year for year in series.years if year not in table.columns[settings.se]]):
        yield said("warning.filled_errors", series=series.name, years=spans(lacking))
