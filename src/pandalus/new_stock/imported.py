"""Starting a stock from JABBA's, SPiCT's or ASPIC's files."""

from pathlib import Path

import pandas as pd

from pandalus.errors import InputError, PandalusError
from pandalus.ingest.grid import fold
from pandalus.new_stock import sorting
from pandalus.new_stock.aspic import read_aspic
from pandalus.new_stock.first_config import (
    IMPORTED,
    FirstConfig,
    FirstIndex,
    data_notes,
    require_free,
    write_first_config,
)
from pandalus.new_stock.foreign import Column, ForeignStock
from pandalus.new_stock.jabba import read_jabba
from pandalus.new_stock.spict import read_spict
from pandalus.tables import csv_text


def _read(files: list[Path], chosen: str | None) -> ForeignStock:
    if len(files) > 3 or (len(files) == 1 and files[0].suffix.lower() in (".csv", ".xlsx", ".xls", ".ods")):
        raise PandalusError(
            "Give one ASPIC .inp file, one SPiCT .rds or .RData file, or JABBA's catch, cpue and (if there is one) "
            "se files, in that order. For a single table, use `pandalus new`."
        )
    if len(files) > 1:
        return read_jabba(*files)
    return (
        read_spict(files[0], chosen)
        if files[0].suffix.lower() in (".rds", ".rdata", ".rda")
        else read_aspic(files[0])
    )


def start_from_files(
    name: str,
    files: list[Path],
    unit: str | None,
    chosen: str | None = None,
    resilience: str | None = None,
    species: str | None = None,
) -> tuple[Path, list[str]]:
    """Returns the config's path, and notes for the user. `chosen` names one of an R file's objects."""
    require_free(name)
    stock = _read(files, chosen)
    if not stock.indices:
        raise InputError(
            files[-1], "", "there is no index of biomass, and a fit needs one. Add a survey or a CPUE."
        )
    columns: dict[str, Column] = {}

    def add(wanted: str, values: Column) -> str:
        while fold(wanted) in map(fold, ("year", *columns, *["catch"] * bool(columns))):
            wanted += " index"
        columns[wanted] = values
        return wanted

    fleets = [
        add("catch" if len(stock.fleets) == 1 else f"catch {fleet}", values)
        for fleet, values in stock.fleets.items()
    ]
    indices = {}
    for wanted, index in stock.indices.items():
        column = add(wanted, index.values)
        errors = {"se": add(f"{column} se", index.errors)} if index.errors else {}
        indices[column] = FirstIndex(list(index.values.values()), index.settings | errors)
    if stock.catch_errors:
        stock.settings["catches"] = {"se": add("catch se", stock.catch_errors)}
    table = pd.DataFrame(columns)
    table = table.reindex(range(table.index.min(), table.index.max() + 1)).rename_axis("year")
    settings = {"table": {"catch": fleets} if len(fleets) > 1 else {}} | stock.settings
    largest = float(table[fleets].sum(axis=1).max())
    first = FirstConfig(
        IMPORTED / f"{name}.csv",
        stock.source,
        largest if largest > 0 else 1,
        indices,
        unit,
        settings,
        stock.priors,
        resilience,
        species,
    )
    config = write_first_config(name, first, csv_text(table.reset_index()).encode())
    taken = f"the catch is {' + '.join(stock.fleets)}, and these were taken as biomass indices: {', '.join(stock.indices)}."
    asked = sorting.questions(
        sorting.summed(columns, fleets), {name: one.values for name, one in stock.indices.items()}
    )
    return config, [f"the table is {first.data}.", taken, *stock.notes, *asked, *data_notes(name)]
