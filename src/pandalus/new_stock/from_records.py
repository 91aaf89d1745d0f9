"""Starting a stock whose index is still to be made: what each column of its hauls or logbooks is."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from pandalus.config.record_settings import Records
from pandalus.config.table_settings import ManyRows, Years
from pandalus.config.units import recognise
from pandalus.config.yaml_file import Document, quoted
from pandalus.errors import InputError, PandalusError, suggest
from pandalus.ingest.grid import fold, stream_grid
from pandalus.ingest.many_rows import Columns, read_columns
from pandalus.new_stock.first_config import FirstIndex, require_free
from pandalus.new_stock.from_table import Request, in_terms_of_flags, places_of, start_stock
from pandalus.new_stock.roles import CATCH_NAMES, YEAR_NAMES, role_by_name, words_of
from pandalus.new_stock.sources import dated_grids
from pandalus.records.hauls import by_haul, repeated_haul
from pandalus.records.made_index import STORE, MadeIndex
from pandalus.records.strata import areas_in
from pandalus.source_file import LARGEST_RECORDS

_MOST_LOOKED_AT = 60
_FEW_ZEROS = 0.01
KEYS = ("year", "catch", "effort", "stratum", "haul", "factors", "covariates")
# For each, the likeliest names first.
_YEAR = (f"^({'|'.join(YEAR_NAMES[:3] + YEAR_NAMES[6:])})$", "year|yr", "date|fecha|dato|datum")
_CATCH = (
    f"^({'|'.join(CATCH_NAMES)})$",
    f"{'|'.join(CATCH_NAMES)}|landed|capture|prises?",
    "weight|wt|wgt|kg|biomass|peso|poids",
    "[clns]pue",
)
_SWEPT = "swept"
_EFFORT = (
    "^effort$",
    "effort|esfuerzo|innsats",
    _SWEPT,
    "hours|hrs|duration|minutes|hooks|days|pots|traps|distance|dur[ée]e|heures|horas|duraci[oó]n",
)
_STRATUM = ("strat(um|a|e)?|estrato",)
_FACTORS = (
    r"vessel\w*|boat|ship|skipper|captain|barco|navire|month|mes|mois|quarter|season|zone|zona|area|region|rectangle|rect|"
    r"block|strat(um|a)|gear|metier|port|fleet|day ?night|target"
)
_COVARIATES = r"depth|profundidad|profondeur|lat|latitude|lon|long|longitude|temp|temperature|sst"
_OF_A_VESSEL = r"length|power|kw|hp|tonnage|gt|grt"


@dataclass(frozen=True)
class RecordsRequest:
    """What the user said of the records."""

    files: list[Path]
    strata: Path | None = None
    method: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)


def _is(name: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", words_of(name)))


def _the_one(
    path: Path, key: str, names: list[str], patterns: tuple[str, ...], is_needed: bool = False
) -> str | None:
    found = next(filter(None, ([name for name in names if _is(name, pattern)] for pattern in patterns)), [])
    if len(found) > 1 or (is_needed and not found):
        problem = (
            f"each of {', '.join(found)} could be the {key}"
            if found
            else f"none of the columns ({', '.join(names[:30])}) is plainly the {key}"
        )
        raise InputError(path, "", f'{problem}. Name it, as in --columns "{key}={(found or ["COLUMN"])[0]}".')
    return found[0] if found else None


def _header(path: Path, layout: Mapping[str, Any]) -> list[str]:
    grid, _ = stream_grid(path, [*YEAR_NAMES, *CATCH_NAMES], None, layout.get("encoding"), LARGEST_RECORDS)
    return [name for name in grid.header if name and len(grid.positions(name)) == 1]


def _has_years(path: Path, layout: Mapping[str, Any]) -> bool:
    return any(_is(name, "|".join(_YEAR)) for name in _header(path, layout))


def _is_numeric(columns: Columns, name: str) -> bool:
    return bool(np.isfinite(columns.numbers(name)).mean() > 0.5)


def _terms(columns: Columns, names: list[str]) -> tuple[dict[str, list[str]], list[str]]:
    """The factors and the covariates, and the columns that were not taken for either."""
    terms: dict[str, list[str]] = {"factors": [], "covariates": []}
    others = []
    for name in names:
        labels, codes = columns.labels(name)
        counts = np.bincount(codes, minlength=len(labels))
        is_filled = sum(count for label, count in zip(labels, counts, strict=True) if label) > 0.95 * len(
            codes
        )
        if (levels := np.count_nonzero(counts)) < 2:
            continue
        if is_filled and _is(name, _COVARIATES) and levels > 12 and _is_numeric(columns, name):
            terms["covariates"].append(name)
        elif (
            is_filled
            and _is(name, f"{_FACTORS}|{_COVARIATES}")
            and not _is(name, _OF_A_VESSEL)
            and levels < min(len(codes) / 5, 2000)
        ):
            terms["factors"].append(name)
        else:
            others.append(name)
    return terms, others


def _stated(given: RecordsRequest) -> dict[str, Any]:
    for key in (key for key in given.columns if key not in KEYS):
        raise PandalusError(f"--columns: '{key}' is not a key of the records. {suggest(key, KEYS)}")
    lists = {
        key: list(filter(None, map(str.strip, given.columns[key].split(","))))
        for key in KEYS[-3:]
        if key in given.columns
    }
    return {**given.columns, **lists}


def _recognised(
    path: Path, given: RecordsRequest, layout: dict[str, Any]
) -> tuple[dict[str, Any], list[str], list[str]]:
    """The keys of `records`, notes for the user, and the columns that may be further terms."""
    names, keys = _header(path, layout), _stated(given)
    keys["year"] = keys.get("year") or _the_one(path, "year", names, _YEAR, is_needed=True)
    layout = layout | {
        "where": {
            name: one for name, one in layout.get("where", {}).items() if fold(name) in map(fold, names)
        }
        or None
    }
    every = read_columns(path, ManyRows(file="", year=keys["year"], **layout), [], names[:_MOST_LOOKED_AT])
    columns = every.chosen()
    names = [
        name
        for name in names[:_MOST_LOOKED_AT]
        if fold(name) not in map(fold, (keys["year"], *(layout["where"] or ())))
    ]
    columns.require_one_species(keys.get("factors", ()))
    amounts = [name for name in names if role_by_name(name) not in ("error", "quota", "discards")]
    rates = [name for name in amounts if _is(name, "[clns]pue|per|rate") and _is_numeric(columns, name)]
    amounts = [
        name
        for name in amounts
        if name not in rates and _is(name, "|".join((*_CATCH, *_EFFORT))) and _is_numeric(columns, name)
    ]
    keys["catch"] = (
        keys.get("catch")
        or _the_one(path, "catch", amounts, _CATCH)
        or _the_one(path, "catch", rates or names, _CATCH, is_needed=True)
    )
    if "effort" not in keys and keys["catch"] not in rates:
        efforts = [name for name in amounts if name != keys["catch"]]
        keys["effort"] = _the_one(path, "effort", efforts, ((_SWEPT,) if given.strata else ()) + _EFFORT)
    catches = (
        read_columns(path, columns.layout, [keys["catch"]]).chosen()
        if keys["catch"] not in columns.coded
        else columns
    )
    catch, effort = (
        catches.numbers(keys["catch"]),
        [one for one in [keys.get("effort")] if one in every.coded],
    )
    if not keys.get("haul") and keys["catch"] in every.coded and (haul := repeated_haul(every, effort)):
        with suppress(InputError):  # it does not name one haul after all
            catch, keys["haul"] = by_haul(every, [haul], keys["catch"], effort)[1], [haul]
    zeros = float(np.mean(catch == 0))
    keys["method"] = given.method or (
        "stratified" if given.strata else "delta_lognormal" if zeros > _FEW_ZEROS else "lognormal"
    )
    notes, others = [], list[str]()
    if not zeros and (given.strata or layout["where"]):
        notes.append(
            f"Question: does {path.name} have a row for each haul that caught none? "
            "It has no zero, and without those rows the index is too high."
        )
    if keys["method"] == "stratified":
        if not given.strata:
            raise PandalusError(
                "--method stratified needs each stratum's area. Give a table of them with --strata."
            )
        keys["stratum"] = keys.get("stratum") or _the_one(
            path, "stratum", names, (*_STRATUM, "zone|area$|region"), is_needed=True
        )
        areas_in(given.strata, keys["stratum"])
        unused = [name for name in names if name not in np.hstack([keys.get(key) or [] for key in KEYS])]
        notes += [
            f"these columns of {path.name} were not used: {', '.join(unused)}. --where picks rows by them."
        ] * bool(unused)
        notes.append(
            f"the strata's areas must be in the unit of {keys.get('effort') or 'one haul'}, or the index is only relative."
        )
    else:
        taken = {fold(str(one)) for key in KEYS for one in np.atleast_1d(keys.get(key) or [])}
        terms, others = _terms(
            columns, [name for name in names if fold(name) not in taken and name not in (*rates, *amounts)]
        )
        keys = terms | keys
        if not given.strata and any(_is(name, _STRATUM[0]) for name in names):
            notes.append(
                f"Question: is {path.name} a stratified survey? If so, run this again with its areas in --strata."
            )
    ordered = {key: keys.get(key) for key in ("method", *KEYS)} | layout
    return {key: one for key, one in ordered.items() if one}, notes, others


def made_first_index(
    name: str, keys: dict[str, Any], document: Document, years: Years, store: Path | None = None
) -> FirstIndex:
    """`document` is for the place of a mistake in `keys`."""
    settings = replace(document, content=keys).validated(Records)
    return FirstIndex(MadeIndex(name, settings, Path(), years, store).whole.index, {"records": keys})


def _biomass_unit(keys: dict[str, Any], strata: Path) -> str | None:
    """The catch's, if the names show that the swept areas and the strata's are in one unit."""
    swept, areas = (
        set(re.findall(r"km2|km²|nm2|nm²|m2|m²", text.casefold()))
        for text in (keys.get("effort", ""), " ".join(_header(strata, {})))
    )
    return recognise(re.findall(r"[^\W_]+|$", keys["catch"])[-2]) if swept and swept == areas else None


def _sorted_files(request: Request, given: RecordsRequest) -> tuple[Request, RecordsRequest]:
    """The files may all have been given to --data, or the strata to --records."""
    files, data = list(given.files), list(request.files)
    if not files:
        dated = sorted(
            (file for file in data if _has_years(file, request.layout)), key=lambda file: file.stat().st_size
        )
        files = [*dated[-1:], *(file for file in data if file not in dated)]
        data = [file for file in data if file not in files]
    undated = [file for file in files if files[1:] and not _has_years(file, request.layout)]
    strata = given.strata or next(iter(undated[:1] if len(undated) < len(files) else []), None)
    if not data:
        problem = "records give an index, but seldom hold the whole catch of a stock."
        raise PandalusError(f"--data: {problem} Add a table with a row for each year and its total catch.")
    return replace(request, files=data), replace(
        given, files=[file for file in files if file != strata], strata=strata
    )


def start_with_records(name: str, request: Request, given: RecordsRequest) -> tuple[Path, list[str]]:
    """Returns the config's path, and notes for the user. The strata go with the first file of records."""
    require_free(name)
    request, given = _sorted_files(request, given)
    layout: dict[str, Any] = {key: value for key, value in request.layout.items() if key != "year"}
    places = places_of(f"{name}_records", given.files) | places_of(
        f"{name}_strata", [given.strata] if given.strata else []
    )
    made, notes, applied = dict[str, FirstIndex](), list[str](), set[str]()
    for number, path in enumerate(given.files):
        own = given if not number else replace(given, strata=None, method=None, columns={})
        with in_terms_of_flags({}):
            keys, remarks, others = _recognised(path, own, layout)
            label = "survey" if keys["method"] == "stratified" else "cpue"
            label += f"_{number + 1}" * (label in made)
            files = {
                "file": path,
                **({"strata": own.strata} if own.strata and keys["method"] == "stratified" else {}),
            }
            try:
                index = made_first_index(
                    label,
                    keys | {key: str(one) for key, one in files.items()},
                    Document("--records"),
                    Years(),
                    STORE,
                )
            except InputError as error:
                hint = ' Choose the terms with --columns, as in "factors=month,area".' * (
                    "term out" in str(error)
                )
                raise PandalusError(f"{error}{hint}") from None
        index.settings["records"] = {key: places[one].as_posix() for key, one in files.items()} | keys
        index.settings |= (
            {"unit": unit} if "strata" in files and (unit := _biomass_unit(keys, files["strata"])) else {}
        )
        index.comments += [
            f"{quoted(one)} is not known as a term, and was left out. It may join factors or covariates."
            for one in others
        ]
        made[label], applied = index, applied | set(keys.get("where", ()))
        taken = "; ".join(f"{key} {', '.join(np.atleast_1d(keys[key]))}" for key in KEYS if key in keys)
        notes += [
            f"{label} is made from {path.name} by the method {keys['method']}, with: {taken}.",
            *remarks,
        ]
        notes += [f"these columns of {path.name} were left out: {', '.join(others)}."] * bool(others)
    table_layout = dict(request.layout)
    if applied:
        grids = dated_grids(
            request.files[0],
            {key: one for key, one in request.layout.items() if key != "where"},
            request.sheets,
            request.catch,
        )
        where = {
            key: one
            for key, one in layout["where"].items()
            if key not in applied or any(grid.positions(key) for grid, _ in grids)
        }
        table_layout = {key: one for key, one in (table_layout | {"where": where}).items() if one}
    config, more = start_stock(name, replace(request, layout=table_layout, made=made), also_copied=places)
    private = "no report carries the records. If they are confidential, keep them out of any copy of the project too."
    return config, [*notes, *more, private]
