"""Starting a stock from JABBA's, SPiCT's or ASPIC's files."""

import re
from pathlib import Path

import pandas as pd

from pandalus.config.assumption import WHAT_TO_STATE
from pandalus.config.files import ASSESSMENTS
from pandalus.config.yaml_file import ASSUMED_STATES
from pandalus.errors import InputError, PandalusError
from pandalus.ingest.grid import fold
from pandalus.new_stock import sorting
from pandalus.new_stock.aspic import read_aspic
from pandalus.new_stock.first_config import (
    IMPORTED,
    FirstConfig,
    FirstIndex,
    data_notes,
    depletion_prior,
    require_free,
    write_first_config,
)
from pandalus.new_stock.foreign import Column, ForeignStock
from pandalus.new_stock.jabba import read_jabba
from pandalus.new_stock.r_import import read_r_object
from pandalus.tables import csv_text


def _read(files: list[Path], chosen: str | None) -> ForeignStock:
    if len(files) > 3 or (len(files) == 1 and files[0].suffix.lower() in (".csv", ".xlsx", ".xls", ".ods")):
        raise PandalusError(
            "Give one ASPIC .inp file, one .rds or .RData file from SPiCT or JABBA, or JABBA's catch, cpue and (if there is one) "
            "se files, in that order. For a single table, use `pandalus new`."
        )
    if len(files) > 1:
        return read_jabba(*files)
    is_from_r = files[0].suffix.lower() in (".rds", ".rdata", ".rda")
    return read_r_object(files[0], chosen) if is_from_r else read_aspic(files[0])


def _by_season(table: pd.DataFrame, stock: ForeignStock) -> pd.DataFrame:
    """A year's other values stay in its own row, whose season is blank."""
    if not stock.seasonal_catch:
        return table.reset_index()
    is_seasonal = table.index.isin(list(stock.seasonal_catch))
    years = table.assign(catch=table["catch"].mask(is_seasonal), season=pd.NA)
    seasons = [(year, at, one) for year, own in stock.seasonal_catch.items() for at, one in enumerate(own, 1)]
    both = pd.concat([years.reset_index(), pd.DataFrame(seasons, columns=["year", "season", "catch"])])
    return both[["year", "season", *table.columns]].sort_values("year", kind="stable")


def start_from_files(
    name: str,
    files: list[Path],
    unit: str | None,
    chosen: str | None = None,
    resilience: str | None = None,
    species: str | None = None,
    depletion: tuple[float, float] | None = None,
) -> tuple[Path, list[str]]:
    """Returns the config's path, and notes for the user. `chosen` names one of an R file's objects."""
    require_free(name)
    stock = _read(files, chosen)
    stock.priors |= depletion_prior(
        depletion, max((year for own in stock.fleets.values() for year in own), default=0)
    )
    if not (stock.indices or stock.priors.keys() & set(ASSUMED_STATES)):
        mend = "State its likely range, as in --depletion 0.2 0.6, or add a survey or a CPUE."
        raise InputError(files[-1], "", f"there is no index of biomass, and {WHAT_TO_STATE}. {mend}")
    columns: dict[str, Column] = {}

    def add(wanted: str, values: Column) -> str:
        while fold(wanted) in map(fold, ("year", "season", *columns, *["catch"] * bool(columns))):
            wanted += " index"
        columns[wanted] = values
        return wanted

    fleets = [
        add("catch" if len(stock.fleets) == 1 else f"catch {fleet}", values)
        for fleet, values in stock.fleets.items()
    ]
    indices, renamed = {}, dict[str, str]()
    for wanted, index in stock.indices.items():
        column = add(wanted, index.values)
        errors = {"se": add(f"{column} se", index.errors)} if index.errors else {}
        errors |= {"dates": add(f"{column} date", index.dates)} if index.dates else {}
        renamed[wanted] = column
        shared = {
            key: renamed[str(owner)] for key, owner in index.settings.items() if key.startswith("same_")
        }
        indices[column] = FirstIndex(list(index.values.values()), index.settings | errors | shared)
    if stock.catch_errors:
        stock.block("catches")["se"] = add("catch se", stock.catch_errors)
    table = pd.DataFrame(columns)
    table = table.reindex(range(table.index.min(), table.index.max() + 1)).rename_axis("year")
    settings = {"table": {"catch": fleets} if len(fleets) > 1 else {}} | stock.settings
    if stock.seasonal_catch:
        settings["table"] = {"season": "season"}
    if stock.tool:
        kept = {"tool": stock.tool, "not_carried": stock.lost, "answer": stock.answer}
        settings["imported"] = {key: value for key, value in kept.items() if value}
    largest = float(table[fleets].sum(axis=1).max())
    first = FirstConfig(
        IMPORTED / f"{name}.csv",
        stock.source,
        largest if largest > 0 else 1,
        indices,
        unit or stock.unit,
        settings,
        stock.priors | {"rho": (None, "")},  # none of these tools has it
        resilience,
        species,
    )
    try:
        config = write_first_config(name, first, csv_text(_by_season(table, stock)).encode())
    except InputError as error:  # the files that it names have been removed again
        found = str(error).removeprefix(f"{first.data}").removeprefix(f"{ASSESSMENTS / name}.yaml")
        found = re.sub(r"^[,:] (row \d+ \((year \d+)\)|line \d+, )?", r"\2", found)
        raise InputError(files[0], "", f"this cannot be imported as it stands: {found}") from None
    named = ", ".join(stock.indices) or "none"
    taken = f"the catch is {' + '.join(stock.fleets)}, and these were taken as biomass indices: {named}."
    values = {name: one.values for name, one in stock.indices.items()}
    asked = sorting.questions(sorting.summed(columns, fleets), values)
    notes = [f"the table is {first.data}.", taken, *stock.notes, *asked, *data_notes(name)]
    if stock.tool:
        notes += ["every setting was carried over."] * (not stock.lost)
        notes.append(
            f"reports/{name}_bridge.pdf goes from {stock.tool}'s answer to the full posterior, one change at a time."
        )
    return config, notes
