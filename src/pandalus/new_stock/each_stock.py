"""Starting an assessment for each stock in a long table, and their overview."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import yaml

from pandalus.config.files import ASSESSMENTS, OVERVIEWS
from pandalus.config.schema import Overview
from pandalus.config.yaml_file import read_yaml
from pandalus.distributions.prior_spec import resilience_class
from pandalus.errors import InputError, PandalusError
from pandalus.files import write_text
from pandalus.ingest.cells import position
from pandalus.ingest.grid import cell_at, fold
from pandalus.ingest.numbers import parse_year
from pandalus.new_stock.first_config import require_free
from pandalus.new_stock.from_table import Request, start_stock
from pandalus.new_stock.sources import dated_grids

MOST_STOCKS = 500


def _stocks(request: Request, column: str) -> dict[str, tuple[str | None, str | None]]:
    """Each stock as the table first spells it, with its resilience and its species. Each of these may name a column."""
    file, where = request.files[0], {"where": {column: ""}}
    dated = dated_grids(file, request.layout | where, request.sheets, request.catch)
    grid, year = next((one for one in dated if one[0].positions(column)), dated[0])
    at, year_at = position(file, grid, column), position(file, grid, year)
    classes = grid.positions(request.resilience) if request.resilience else []
    if request.resilience and not classes:
        try:
            resilience_class(request.resilience)
        except ValueError as error:
            raise PandalusError(f"--resilience: {error} Or name a column of them.") from None
    species = grid.positions(request.species) if request.species else []
    found: dict[str, tuple[str, tuple[str | None, str | None]]] = {}
    for _, cells in grid.rows:
        if (stock := cell_at(cells, at)) and parse_year(cell_at(cells, year_at)) is not None:
            label, (resilience, latin) = found.get(fold(stock), (stock, (None, None)))
            resilience = resilience or (cell_at(cells, classes[0]) if classes else request.resilience)
            latin = latin or (cell_at(cells, species[0]) if species else request.species)
            found[fold(stock)] = (label, (resilience, latin))
    if not 1 <= len(found) <= MOST_STOCKS:
        problem = f"it names {len(found)} stocks, and may name 1 to {MOST_STOCKS}."
        raise InputError(file, f"column {column}", f"{problem} Give --each the column of stocks.")
    return dict(found.values())


def _free_name(overview: str, stock: str, taken: list[str]) -> str:
    slug = re.sub(r"[^\w\-]+", "_", stock).strip("_")[:50] or "stock"
    name = f"{overview}_{slug}"
    folded = set(map(str.casefold, taken))
    while name.casefold() in folded or name.endswith("_advice") or (ASSESSMENTS / f"{name}.yaml").exists():
        name += "_"
    return name


def start_each_stock(
    name: str, request: Request, column: str, progress: Callable[[int, int], None] = lambda *_: None
) -> tuple[Path, list[str]]:
    """Run again, it keeps the stocks that it has, and starts those that are new or were left out."""
    path = OVERVIEWS / f"{name}.yaml"
    if not path.exists():
        require_free(name)
    document = read_yaml(path) if path.exists() else None
    content: dict[str, object] = document.content if document else {"format": 1}
    started = dict(document.validated(Overview).stocks) if document else {}
    left_out: dict[str, str] = {}
    stock_notes: list[tuple[str, str]] = []
    stocks = _stocks(request, column)
    for done, (stock, (resilience, species)) in enumerate(stocks.items(), 1):
        progress(done, len(stocks))
        if fold(stock) in map(fold, started.values()):
            continue
        where = {**request.layout.get("where", {}), column: stock}  # type: ignore[dict-item]
        own = replace(
            request, layout=request.layout | {"where": where}, resilience=resilience, species=species
        )
        member = _free_name(name, stock, list(started))
        try:
            _, notes = start_stock(
                member, own, name, convergence={"on_failure": "warn"}, report={"stock": stock}
            )
        except PandalusError as error:
            left_out[stock] = str(error)
            continue
        started[member] = stock
        stock_notes += [(stock, note) for note in notes]
    if not started:
        raise PandalusError(f"No stock could be started. For the first: {next(iter(left_out.values()))}")
    content = content | {"stocks": started, "left_out": left_out}
    write_text(path, yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=200))
    said = Counter(note for _, note in stock_notes)
    most = max(said.values(), default=0)
    common = [note for note, count in said.items() if count == most > 1]
    stock_notes = [one for one in stock_notes if not one[1].startswith("the priors are those of")]
    notes = [f"{len(started)} assessments are in {ASSESSMENTS}, each named {name}_ and its stock.", *common]
    notes += [f"{stock}: {note}" for stock, note in stock_notes if note not in common]
    notes += [
        f"{stock} was left out. {problem} Then run this command again." for stock, problem in left_out.items()
    ]
    return path, notes
