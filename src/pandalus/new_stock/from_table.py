"""Starting a stock from its tables."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path

from pandalus.config.assumption import WHAT_TO_STATE
from pandalus.config.schema import MOST_INDICES
from pandalus.config.table_settings import Years
from pandalus.config.units import convert, recognise
from pandalus.config.yaml_file import quoted
from pandalus.errors import InputError, PandalusError, suggest
from pandalus.ingest.grid import fold, without_unit
from pandalus.ingest.table import Table
from pandalus.new_stock import sorting
from pandalus.new_stock.default_priors import species_note
from pandalus.new_stock.error_columns import Errors, errors_of
from pandalus.new_stock.first_config import (
    IMPORTED,
    FirstConfig,
    FirstIndex,
    data_notes,
    depletion_prior,
    require_free,
    write_first_config,
)
from pandalus.new_stock.roles import Column, Role
from pandalus.new_stock.sorting import Choice
from pandalus.new_stock.sources import Source, find_sources
from pandalus.source_file import LARGEST_RECORDS, read_bytes

_READ: tuple[Role, ...] = ("catch", "total", "discards", "index", "error", "unclear")
_RESERVED = ("year", "catch", "catch_basis")


@dataclass(frozen=True)
class Request:
    """What the user said of the tables."""

    files: list[Path]
    layout: dict[str, object] = field(default_factory=dict)
    sheets: list[str] = field(default_factory=list)
    catch: list[str] = field(default_factory=list)
    indices: list[str] = field(default_factory=list)
    unit: str | None = None
    resilience: str | None = None
    species: str | None = None
    years: Years = field(default_factory=Years)
    biomass_unit: str | None = None
    not_indices: list[str] = field(default_factory=list)
    effort: list[str] = field(default_factory=list)
    needs_own_capacity: bool = False
    made: dict[str, FirstIndex] = field(default_factory=dict)
    """Indices from records."""
    depletion: tuple[float, float] | None = None
    has_assumption: bool = False
    """Whether the config will state a prior that lets it do without an index."""
    takes_indices: bool = True
    """False if no column is wanted as one."""


@contextmanager
def in_terms_of_flags(copies: dict[Path, Path]) -> Iterator[None]:
    """There is no config yet, so a message must name the user's own file, and the flag that mends it."""
    try:
        yield
    except InputError as error:
        text = str(error)
        for original, copy in copies.items():
            text = re.sub(rf"^{re.escape(str(copy))}[,:] ", lambda _, name=original: f"{name}: ", text)  # type: ignore[misc]
        text = re.sub(r"(?:table\.)?where: \{(.*?): (.*)\}", r'--where "\1=\2"', text)
        text = re.sub(r"\btable\.(missing|decimal|sheet)\b", r"--\1", text).replace("units.catch", "--unit")
        text = text.replace("whole catch.", "whole catch, or give hauls or logbooks with --records.")
        text = text.replace(", or widen `years` in the config", "")
        error.args = (text.replace("drop it from the config", "leave it out with --index"),)
        raise


def _spelt(names: Sequence[str], kinds: dict[str, Role], file: Path) -> list[str]:
    known = {fold(name): name for name in kinds}
    for name in names:
        if not {fold(name), fold(without_unit(name))} & known.keys():
            raise InputError(
                file, "", f"there is no column of numbers called '{name}'. {suggest(name, kinds)}"
            )
    return [known.get(fold(name)) or known[fold(without_unit(name))] for name in names]


def _kinds(sources: list[Source]) -> dict[str, Role]:
    kinds: dict[str, Role] = {}
    for source in sources:
        for name, kind in source.kinds.items():
            if kind in _READ and fold(name) in map(fold, kinds):
                raise InputError(
                    source.path, f"column {name}", "another table has a column of this name too. Rename one."
                )
            kinds[name] = kind
    return kinds


def _read(sources: list[Source], names: list[str], catches: list[str]) -> Table:
    own = [(source, [name for name in source.kinds if name in names]) for source in sources]
    return reduce(Table.joined, (source.read(wanted, catches) for source, wanted in own if wanted))


def _sorted(sources: list[Source], request: Request) -> tuple[Table, Choice, Choice, Errors]:
    file, spared = request.files[0], set(map(fold, request.not_indices))
    kinds = {name: kind for name, kind in _kinds(sources).items() if fold(name) not in spared}
    fleets, chosen = _spelt(request.catch, kinds, file), _spelt(request.indices, kinds, file)
    removals = fleets or [
        name for name, kind in kinds.items() if kind in ("catch", "total", "discards") and name not in chosen
    ]
    if not any(kinds[name] != "discards" for name in removals) and not fleets:
        mend = "Name it, or each fleet's, with --catch. If it is in another file, add that to --data."
        raise InputError(file, "", f"none of the columns ({', '.join(kinds)}) is plainly the catch. {mend}")
    candidates = chosen or [name for name, kind in kinds.items() if kind in _READ and request.takes_indices]
    table = _read(sources, [*removals, *candidates], removals)
    columns = {
        name: table.columns.get(name, {}) for name in kinds if name in (*removals, *candidates) or not chosen
    }
    try:
        own = {name: columns[name] for name in removals}
        catch = sorting.without_totals(own, fleets) if fleets else sorting.choose_catch(own, kinds)
    except PandalusError as error:
        raise InputError(file, "", str(error)) from None
    if chosen or not request.takes_indices:
        indices = Choice([name for name in chosen if kinds[name] != "error"])
    else:
        indices = sorting.choose_indices(columns, kinds, catch)
    owners = [*indices.taken, *catch.taken[: len(catch.taken) == 1]]
    count, may_have_none = len(indices.taken), request.made or request.depletion or request.has_assumption
    problem = f"the table has {count or 'no'} columns that look like a survey, a CPUE or another index."
    if count > MOST_INDICES:
        raise InputError(file, "", f"{problem} A fit takes up to {MOST_INDICES}. Name them with --index.")
    if not (count or may_have_none):
        mends = (
            "Name one with --index, add its file to --data, or give hauls or logbooks with --records.",
            f"If there is none: {WHAT_TO_STATE}. "
            "State its likely range, as in --depletion 0.2 0.6, or as priors.depletion in Python.",
        )
        raise InputError(file, "", " ".join([problem, *indices.notes[:20], *mends]))
    return table, catch, indices, errors_of(columns, kinds, owners, indices.taken)


def places_of(name: str, files: list[Path]) -> dict[Path, Path]:
    """Where the config will find each file: where it is, or else as a copy in the project."""
    here = Path.cwd().resolve()
    return {
        file: file.resolve().relative_to(here)
        if file.resolve().is_relative_to(here)
        else IMPORTED / f"{name}{f'_{number}' if number > 1 else ''}{file.suffix}"
        for number, file in enumerate(files, 1)
    }


def _index_name(column: str) -> str:
    name = "".join(filter(str.isprintable, column))[:60]
    return f"index {name}" if name.isdecimal() else f"{name} index" if name.casefold() in _RESERVED else name


def _first_index(
    column: str, values: Column, table: Table, errors: Errors, dates: dict[str, str]
) -> FirstIndex:
    own = {
        "column": column * (_index_name(column) != column),
        "unit": table.units.get(column, "").strip("()[] "),
        "se": errors.columns.get(column),
        "se_unit": errors.units.get(column),
        "dates": dates.get(column),
    }
    index = FirstIndex(list(values.values()), {key: value for key, value in own.items() if value})
    if column in errors.doubtful and column not in errors.columns:
        name, why = errors.doubtful[column]
        index.comments += [f"se: {quoted(name)}  # left out: {why}", "se_unit: index  # or percent, or log"]
    return index


def first_config(
    request: Request, places: dict[Path, Path], **settings: object
) -> tuple[FirstConfig, list[str], list[Path]]:
    """Also notes for the user, and the files that were used. `settings` are further keys of the config."""
    sources = []
    for file in request.files:
        sources += find_sources(file, request.layout, request.sheets, request.catch)
    table, catch, indices, errors = _sorted(sources, request)
    dates = {
        owner: column for one in sources for owner, column in one.dates.items() if owner in indices.taken
    }
    used = [*catch.taken, *indices.taken, *errors.columns.values()]
    needed = [one for one in sources if set(used) & set(one.kinds)]
    main, *more = sorted(needed, key=lambda one: catch.taken[0] not in one.kinds)
    fleets = {} if [fold(one) for one in catch.taken] == ["catch"] else {"catch": catch.taken}
    settings = {
        "table": main.layout.model_dump(exclude_defaults=True) | fleets,
        "more_data": [
            {
                "file": places[one.path].as_posix(),
                "columns": [
                    name for name in (*one.kinds, *one.dates.values()) if name in (*used, *dates.values())
                ],
            }
            | one.layout.model_dump(exclude_defaults=True)
            for one in more
        ],
        "catches": {"se": errors.columns[catch.taken[0]]} if catch.taken[0] in errors.columns else {},
        "model": {"steps": math.lcm(table.seasons, 4)} if table.parts else {},
    } | settings
    unit = request.unit or recognise(table.units[catch.taken[0]])
    factor = convert(1.0, unit, request.biomass_unit or unit)
    columns = {
        name: {year: value for year, value in column.items() if request.years.holds(year)}
        for name, column in table.columns.items()
    }
    total = {year: factor * value for year, value in sorting.summed(columns, catch.taken).items()}
    first_indices = {}
    for column in indices.taken:
        if fold(column) in map(fold, request.effort):
            columns[column] = {year: total.get(year, 0) / one for year, one in columns[column].items() if one}
        first_indices[_index_name(column)] = _first_index(column, columns[column], table, errors, dates)
    doubtful = {}
    for column in [name for name in indices.doubtful if name in main.kinds][:MOST_INDICES]:
        with suppress(InputError):  # one that cannot be read cannot be fitted either
            index = _first_index(column, main.read([column], []).columns[column], table, errors, dates)
            if main.kinds[column] == "effort":
                index = FirstIndex(
                    [max(total.values()) / one for one in index.values if one],
                    index.settings | {"kind": "effort"},
                )
            doubtful[_index_name(column)] = index, indices.doubtful[column]
    if both := next((name for name in first_indices if fold(name) in map(fold, request.made)), None):
        raise InputError(
            main.path,
            f"column {both}",
            "the index from the records has this name too. Rename the column, or leave it out with --index.",
        )
    first = FirstConfig(
        places[main.path],
        " and ".join(file.name for file in request.files),
        max([*total.values(), 0]) or 1,
        first_indices | request.made,
        unit,
        settings,
        depletion_prior(request.depletion, max(total, default=0)),
        doubtful=doubtful,
        resilience=request.resilience,
        species=request.species,
        needs_own_capacity=request.needs_own_capacity,
    )
    notes = [
        *(note for one in sources for note in one.notes),
        f"the years are in {main.layout.year}, and the catch is {' + '.join(catch.taken)}.",
        *catch.notes,
        *[
            f"these columns were taken as biomass indices: {', '.join(indices.taken)}. Remove any that is not one."
        ]
        * bool(indices.taken),
        *errors.notes,
        *indices.notes,
        *sorting.questions(total, {one: columns[one] for one in indices.taken}),
    ]
    notes += [species_note(request.species)] if request.species else []
    return first, notes, [one.path for one in (main, *more)]


def start_stock(
    name: str,
    request: Request,
    copied_as: str | None = None,
    also_copied: dict[Path, Path] | None = None,
    **settings: object,
) -> tuple[Path, list[str]]:
    """Returns the config's path, and notes for the user. `settings` are further keys of the config."""
    require_free(name)
    places = places_of(copied_as or name, request.files)
    with in_terms_of_flags(places | (also_copied or {})):
        first, notes, files = first_config(request, places, **settings)
        wanted = {file: places[file] for file in files} | (also_copied or {})
        copies = {place: file for file, place in wanted.items() if place.resolve() != file.resolve()}
        contents = {copy: read_bytes(file, LARGEST_RECORDS) for copy, file in copies.items()}
        config = write_first_config(name, first, None, contents)
    return config, [*notes, *data_notes(name), *(f"the table was copied to {copy}." for copy in copies)]
