"""Tables that were given to Python, written as the files that they stand for. So they are read as any file is."""

import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pandalus.errors import PandalusError
from pandalus.source_file import LARGEST_RECORDS, read_bytes

Held = dict[Path, bytes]
_R_MISSING_INTEGER = -(2**31)


def _cell(value: Any) -> object:
    if pd.isna(value) or value == _R_MISSING_INTEGER:
        return ""
    if isinstance(value, float):
        return int(value) if value.is_integer() else np.format_float_positional(value)
    return getattr(value, "year", value)


def _frame(table: Any, call: str) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(table.to_pandas() if hasattr(table, "to_pandas") else table)
    except (ValueError, TypeError) as error:
        mend = "Give a DataFrame, a file's path, or columns of one length by name."
        raise PandalusError(f"{call}: this is not a table ({error}). {mend}") from None
    frame.columns = [
        " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name) for name in frame
    ]
    return frame.reset_index(drop=set(frame.index.names) <= set(frame)) if any(frame.index.names) else frame


def as_csv(table: Any, call: str) -> bytes:
    """Of a table with a row a year."""
    frame = _frame(table, call)
    if "year" not in map(str.casefold, frame) and all(
        re.fullmatch(r"[12]\d{3}", str(_cell(label))) for label in frame.index
    ):
        frame = frame.rename_axis("year").reset_index()
    return frame.astype(object).map(_cell).to_csv(index=False, lineterminator="\n").encode()


def is_path(given: object) -> bool:
    return isinstance(given, str | PathLike)


def with_file(block: Mapping[str, Any], name: str, held: Held, call: str) -> dict[str, Any]:
    """A block whose `file` may be a table of many rows. That joins `held`, under `name`."""
    if (given := block.get("file")) is None:
        return dict(block)
    if is_path(given):
        path = Path(given).expanduser()
        held[path] = read_bytes(path, LARGEST_RECORDS)
        return {**block, "file": path.as_posix()}
    frame = _frame(given, call).replace(_R_MISSING_INTEGER, np.nan)
    held[Path(name)] = frame.to_csv(index=False, lineterminator="\n").encode()
    return {**block, "file": name, "decimal": "."}


def records_with_files(block: Mapping[str, Any], name: str, held: Held, call: str) -> dict[str, Any]:
    """The keys of an index's `records`, where the records and the strata may be tables."""
    own, strata = with_file(block, f"{name}.csv", held, call), block.get("strata")
    is_mapping = isinstance(strata, Mapping | pd.Series) and all(
        np.isscalar(one) for _, one in strata.items()
    )
    if strata is not None and not is_mapping:
        own["strata"] = with_file({"file": strata}, f"{name}_strata.csv", held, call)["file"]
    return own


def with_tables_held(given: Mapping[str, Any], held: Held, call: str) -> dict[str, Any]:
    """A config's keys, in which a table of records or of lengths may stand in place of its file."""
    settings = dict(given)
    if isinstance(indices := settings.get("indices"), Mapping):
        settings["indices"] = dict(indices)
        for number, (name, index) in enumerate(indices.items(), 1):
            if isinstance(index, Mapping) and isinstance(records := index.get("records"), Mapping):
                own = records_with_files(records, f"records_{number}", held, call)
                settings["indices"][name] = {**index, "records": own}
    advice = settings.get("advice")
    empirical = advice.get("empirical") if isinstance(advice, Mapping) else None
    if isinstance(empirical, Mapping) and (lengths := empirical.get("lengths")) is not None:
        block = lengths if isinstance(lengths, Mapping) and "file" in lengths else {"file": lengths}
        own = {**empirical, "lengths": with_file(block, "lengths.csv", held, call)}
        settings["advice"] = {**given["advice"], "empirical": own}
    return settings
