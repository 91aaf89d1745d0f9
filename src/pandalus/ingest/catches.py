"""Each year's catch: as reported, unknown and given a prior, or assumed because the year is not over."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from pandalus.config.advice_settings import CatchOption
from pandalus.config.schema import Config
from pandalus.config.units import convert, recognise
from pandalus.config.yaml_file import Document, quoted
from pandalus.data.years import runs, spans
from pandalus.errors import suggest
from pandalus.ingest.table import Table
from pandalus.language.sentences import said

BETWEEN_SD, BEYOND_SD = 0.5, 1.0
"""The log-scale sd of an unknown catch between two known ones, and before the first or after the last."""
_LONGEST_SILENCE = 10


class CatchRecord(NamedTuple):
    """The fields of `FitData`, from the table's first year."""

    catch: list[float]
    catch_sd: list[float] | None
    unknown_catch: dict[int, float] | None
    assumed_catch: CatchOption | None


def _check(table: Table, years: range, config: Config, document: Document) -> None:
    for fleet in config.table.catch:
        shown = recognise(table.units[fleet])
        if shown and config.units.catch and shown != config.units.catch:
            problem = f"the table says {shown}, but units.catch is {config.units.catch}. Correct one of them."
            raise table.error(None, fleet, problem)
        for year, value in table.columns[fleet].items():
            if value < 0:
                mend = "Correct it. If it stands for an unknown catch, list it in table.missing."
                raise table.error(year, fleet, f"a catch cannot be negative ({value:g}). {mend}")
    if not any(value for fleet in config.table.catch for value in table.columns[fleet].values()):
        problem = "every catch is zero or missing, so nothing sets the stock's scale. Give the catches."
        raise table.error(None, config.table.catch[0], problem)
    for fleet in config.catches.blanks or ():
        if fleet not in config.table.catch:
            problem = f"this is not in table.catch. {suggest(fleet, config.table.catch)}"
            raise document.error(("catches", "blanks", fleet), problem)
    # Where one table has a row for each year, a missing row is more likely a slip than an unknown catch.
    listed = {year for _, rows in table.places.values() for year in rows}
    for run in runs(year for year in years if year not in listed):
        if len(run) > _LONGEST_SILENCE or not (config.table.series or config.more_data):
            mend = "Correct the year, or add each missing row, with 0 if nothing was caught and NA if that is unknown."
            raise table.error(
                run[-1] + 1, config.table.year, f"no catch is given for {spans(run)[0]}. {mend}"
            )


def _lacking(table: Table, config: Config, year: int) -> list[str]:
    """The fleets whose catch is unknown."""
    fleets, settings = config.table.catch, config.catches
    blank = [fleet for fleet in fleets if year not in table.columns[fleet]]
    if blank != fleets:
        return [fleet for fleet in blank if settings.blank(fleet, year) == "unknown"]
    # A rule for a fleet's blanks must not turn this year's catch, which is not in yet, into none.
    return [fleet for fleet in fleets if settings.blank_in(fleet, year) != "zero"]


def _likely(known: dict[int, float], year: int) -> tuple[float, float]:
    before = max((y for y in known if y < year), default=None)
    after = min((y for y in known if y > year), default=None)
    least = min((catch for catch in known.values() if catch), default=0.0)
    if before is None or after is None:
        return known.get(after or before or 0) or least, BEYOND_SD
    between = known[before] + (known[after] - known[before]) * (year - before) / (after - before)
    return between or least, BETWEEN_SD


def _errors(table: Table, config: Config) -> dict[int, float]:
    errors = table.columns[config.catches.se] if config.catches.se else {}
    for year, error in errors.items():
        if not 0 <= error <= 3:
            problem = "a catch's standard error is on the log scale, like a CV. Give one such as 0.1."
            raise table.error(year, str(config.catches.se), problem)
    return errors


def _assumption(config: Config, document: Document, last_reported: float) -> CatchOption:
    interim = config.projections.interim or CatchOption(catch=last_reported)
    if interim.f_msy is not None and config.predation:
        problem = "with predation, the catch of the table's last year cannot follow from f_msy. Give a catch, or f_current."
        raise document.error(("projections", "interim"), problem)
    return CatchOption(catch=interim.series[0]) if interim.series else interim


def read_catches(table: Table, years: range, config: Config, document: Document) -> CatchRecord:
    _check(table, years, config, document)
    fleets, errors = config.table.catch, _errors(table, config)

    def total(year: int, among: list[str]) -> float:
        given = sum(table.columns[fleet].get(year, 0.0) for fleet in among)
        return convert(float(f"{given:.13g}"), config.units.catch, config.unit)

    catch, unknown, assumed = {year: total(year, fleets) for year in years}, {}, None
    lacking = {year: blank for year in years if (blank := _lacking(table, config, year))}
    is_open = lacking.get(years[-1]) == fleets
    for year, blank in lacking.items():
        if year == years[-1] and is_open:
            assumed = _assumption(config, document, catch[year - 1])
            catch[year] = catch[year - 1] if assumed.catch is None else assumed.catch
            errors = errors | {year: 0.0}
            continue
        known = {y: total(y, blank) for y in years if not set(blank) & set(lacking.get(y, ()))}
        median, log_sd = config.catches.prior(year).filled(*_likely(known, year))
        if not median:
            problem = "the catch is unknown, and no other year hints at it. Set catches.unknown.median."
            raise table.error(year, blank[0], problem)
        unknown[year], catch[year], errors = catch[year], catch[year] + median, errors | {year: log_sd}
    usual = config.model.catch_log_sd
    sds = [math.hypot(errors.get(year, 0.0), 0.0 if year in unknown else usual) for year in years]
    return CatchRecord(list(catch.values()), sds if any(errors.values()) else None, unknown or None, assumed)


def unexplained_blanks(table: Table, years: range, config: Config) -> Iterator[str]:
    """A warning for each stretch of a fleet's blanks that counts as zero, beside a year in which it fished."""
    for fleet in config.table.catch:
        column = table.columns[fleet]
        blanks = [year for year in years if year not in column]
        for run in runs(blanks):
            unexplained = (year for year in run if not config.catches.blank(fleet, year))
            silent = [year for year in unexplained if fleet not in _lacking(table, config, year)]
            fished = [year for year in (run[0] - 1, run[-1] + 1) if column.get(year)]
            if silent and fished:
                stated = ", ".join(f"{span}: unknown" for span in spans(silent, "-"))
                found = {"fleet": fleet, "years": spans(silent), "fished": fished[0]}
                mend = (
                    "Fill it in, or say in the config whether it is zero or unknown: "
                    f"catches: {{blanks: {{{quoted(fleet)}: {{{stated}}}}}}}"
                )
                yield said("warning.blank_fleet", f"{said('warning.blank_fleet', **found)} {mend}", **found)
