"""Filling the gaps in a partial config with what `pandalus new` would write."""

from contextlib import suppress
from dataclasses import replace
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from pandalus.config.layers import laid
from pandalus.config.schema import Units
from pandalus.config.table_settings import TableSettings, Years
from pandalus.config.yaml_file import Document, parse_yaml, states_an_assumption
from pandalus.errors import DataWarning, warn_of
from pandalus.new_stock.first_config import RIVALS, config_text
from pandalus.new_stock.from_records import made_first_index
from pandalus.new_stock.from_table import Request, first_config


def _block(document: Document, key: str) -> dict[str, Any]:
    if not isinstance(block := document.content.get(key) or {}, dict):
        raise document.error((key,), "this must be a block of keys and values.")
    return block


def _part(document: Document, key: str, kind: Any) -> Any:
    return replace(document, content=_block(document, key), within=(key,)).validated(kind)


def _give_way(drafted: dict[str, Any], stated: dict[str, Any]) -> None:
    for key in list(drafted):
        if any(stated.get(rival) is not None for rival in (key, *RIVALS.get(key, ()))):
            del drafted[key]


def completed(stated: Document, table: Path) -> Document:
    content = stated.content
    if isinstance(listed := content.get("indices"), str | list):
        content["indices"] = {str(name): {} for name in ([listed] if isinstance(listed, str) else listed)}
    indices = {name: own or {} for name, own in _block(stated, "indices").items()}
    if not all(isinstance(own, dict) for own in indices.values()):
        raise stated.error(("indices",), "give the columns' names, or a block of keys for each.")
    has_assumption, is_emptied = states_an_assumption(content), content.pop("indices", None) == {}
    content |= {"indices": indices} if indices or is_emptied else {}
    priors, model, years = _block(stated, "priors"), _block(stated, "model"), _part(stated, "years", Years)
    made = {
        name: made_first_index(name, own["records"], stated.block("indices", name, "records"), years)
        for name, own in indices.items()
        if own.get("records")
    }
    layout = _part(stated, "table", TableSettings).model_dump(exclude_unset=True)
    units, others = _part(stated, "units", Units), list[str]()
    for keys in (
        ("predation", "predator"),
        ("predation", "consumption", "column"),
        ("model", "productivity", "covariate"),
    ):
        with suppress(KeyError, TypeError):
            others.append(str(reduce(getitem, keys, content)))
    columns = {name: str(own.get("column") or name) for name, own in indices.items() if name not in made}
    request = Request(
        [table],
        {key: value for key, value in layout.items() if key not in ("sheet", "catch")},
        [layout["sheet"]] if layout.get("sheet") else [],
        layout.get("catch", []),
        list(columns.values()),
        units.catch,
        species=content.get("species"),
        years=years,
        biomass_unit=units.biomass,
        not_indices=[*others, *["consumption"] * ("predation" in content)],
        effort=[column for name, column in columns.items() if indices[name].get("kind") == "effort"],
        needs_own_capacity=bool(priors.get("MSY")),
        made=made,
        has_assumption=has_assumption,
        takes_indices=not (made or (is_emptied and has_assumption)),
    )
    first, notes, _ = first_config(request, {table: table})
    warn_of((note for note in notes if note.startswith("Question") and "left out" in note), DataWarning)
    if model.get("steps"):
        first.settings["model"] = {"steps": model["steps"]}
    draft = parse_yaml(config_text("stock", first), stated.file)
    draft.places = {key: (f"{file} default", line) for key, (file, line) in draft.places.items()}
    draft.marked = {(f"{file} default", line) for file, line in draft.marked}
    if indices:
        drafted = dict(zip([*columns, *made], draft.content["indices"].items(), strict=False))
        for name, (then, _) in drafted.items():
            draft.places |= {
                ("indices", name, *key[2:]): at
                for key, at in draft.places.items()
                if key[:2] == ("indices", then)
            }
        draft.content["indices"] = {name: drafted[name][1] for name in indices if name in drafted}
        for name, own in draft.content["indices"].items():
            _give_way(own, indices[name])
    shape = {"Bmsy_over_K": True} if model.get("production") in ("fox", "schaefer") else {}
    _give_way(draft.content["priors"], priors | shape)
    return laid(draft, stated)
