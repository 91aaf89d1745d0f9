"""Starting a stock from JABBA's or ASPIC's files."""

from pathlib import Path

import pandas as pd

from pandalus.errors import PandalusError
from pandalus.ingest.grid import fold
from pandalus.start.aspic import read_aspic
from pandalus.start.first_config import IMPORTED, FirstConfig, FirstIndex, require_free, write_first_config
from pandalus.start.foreign import Column
from pandalus.start.jabba import read_jabba
from pandalus.tables import csv_text


def start_from_files(name: str, files: list[Path], unit: str | None) -> tuple[Path, list[str]]:
    """Returns the config's path, and what could not be carried over."""
    require_free(name)
    if len(files) > 3 or (len(files) == 1 and files[0].suffix.lower() == ".csv"):
        raise PandalusError(
            "Give one ASPIC .inp file, or JABBA's catch, cpue and (if there is one) se files, in that order."
        )
    stock = read_aspic(files[0]) if len(files) == 1 else read_jabba(*files)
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
    table = pd.DataFrame(columns).sort_index().rename_axis("year")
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
    )
    config = write_first_config(name, first, csv_text(table.reset_index()).encode())
    return config, [f"the table is {first.data}.", *stock.notes]
