"""An assessment from what was given to Python: a table, and the keys of a config."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from pandalus.assessments.assessment import assessment_in
from pandalus.assessments.project import Project
from pandalus.config.files import require_usable_name, with_bases
from pandalus.config.layers import as_document, laid
from pandalus.config.schema import Config
from pandalus.errors import DataWarning, InputError, PandalusError, warn_of
from pandalus.library.frames import Held, as_csv, is_path, with_tables_held
from pandalus.library.results import Results
from pandalus.new_stock.completion import completed
from pandalus.source_file import LARGEST_RECORDS, holding, read_bytes
from pandalus.user_functions import Function

CALL = "assess()"
_FRAME = Path("table.csv")


def _plain(value: Any, functions: dict[str, Function]) -> Any:
    """As YAML can hold it. A function gets a name, under which it joins `functions`."""
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_unset=True)
    if callable(value):
        name = "given." + (re.sub(r"\W", "", getattr(value, "__name__", "")) or "function")
        while functions.setdefault(name, value) is not value:
            name += "_"
        return name
    if isinstance(value, Mapping | pd.Series):
        return {_plain(key, functions): _plain(one, functions) for key, one in value.items()}
    if isinstance(value, list | tuple | range | np.ndarray | pd.Index):
        return [_plain(one, functions) for one in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:  # R has no other whole numbers
        return int(value)
    return value if isinstance(value, int | float | None) else str(value)


def plain_settings(settings: Mapping[str, object]) -> tuple[dict[str, Any], dict[str, Function]]:
    functions: dict[str, Function] = {}
    return _plain(settings, functions), functions


def results_for(table: Any, name: str | None, given: Mapping[str, object]) -> Results:
    """`given` holds the keys of a config. Those that it lacks are filled in as by `pandalus new`."""
    held: Held = {}
    settings, functions = plain_settings(with_tables_held(given, held, CALL))
    if "data" in settings:
        warn_of([f"{CALL}, key data: this does nothing beside a table. Remove it."])
    if not isinstance(settings.get("table") or {}, dict):
        raise PandalusError(
            f"{CALL}, key table: this must be a block of keys, such as {{'catch': 'landings'}}."
        )
    is_file = is_path(table)
    path = Path(table).expanduser() if is_file else _FRAME
    held[path] = read_bytes(path) if is_file else as_csv(table, CALL)
    if not is_file:  # it was written just now, so nothing about it need be guessed
        given_keys = [key for key in ("decimal", "encoding") if key in (settings.get("table") or {})]
        warn_of(
            f"{CALL}, key table.{key}: this does nothing for a DataFrame. Remove it." for key in given_keys
        )
        settings["table"] = (settings.get("table") or {}) | {"decimal": "."}
    require_usable_name(name := name or "stock", CALL)
    base = settings.pop("extends", None)
    document = as_document(settings | {"data": path.as_posix()}, CALL)
    document = laid(with_bases(Path(base)), document) if base else document
    with holding(held):
        try:
            document.validated(Config)
        except InputError:
            document = completed(document, path)
        config = document.validated(Config)
        held |= {Path(file): read_bytes(Path(file)) for file in config.data_files}
        held |= {Path(file): read_bytes(Path(file), LARGEST_RECORDS) for file in config.record_files}
        project = Project()
        project.add(replace(assessment_in(document, name), has_config_file=False))
    warn_of(project.setting_warnings)
    # The first warning of a fit to catches alone only repeats what the user has stated.
    warn_of(project.assessment(name).warnings[bool(config.assumption) :], DataWarning)
    return Results(project, name, held=held, functions=functions)
