"""A report carries no records. A rebuild takes them from the auditor's folder, or else takes the index as it was made."""

import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from pandalus.config.schema import Config
from pandalus.errors import InputError
from pandalus.ingest.archive import Archive
from pandalus.source_file import LARGEST_RECORDS, read_bytes
from pandalus.tables import read_csv, write_csv


def _at_hand(archive: Archive, file: str) -> bytes | None:
    """Only the very file that the report names by its digest."""
    recorded = {
        one["sha256"]
        for one in archive.provenance()["inputs"]
        if one["role"] == "records" and one["file"] == file
    }
    with suppress(InputError, OSError, ValueError):
        if (
            Path(file).is_file()
            and hashlib.sha256(content := read_bytes(Path(file), LARGEST_RECORDS)).hexdigest() in recorded
        ):
            return content
    return None


def _as_made(archive: Archive, name: str, label: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """An index and its versions as columns, and the keys of an index that reads them."""
    whole, peels = (read_csv(archive.attachment(f"record_{table}.csv")) for table in ("indices", "peels"))
    versions = {0: whole[whole["series"] == name]} | dict(
        iter(peels[peels["series"] == name].groupby("last_year"))
    )
    keys = {int(last): {"column": f"{label} {last}", "se": f"{label} {last} se"} for last in versions}
    columns = [
        own.set_index("year")[["index", "se"]]
        .set_axis(list(keys[last].values()), axis=1)
        .reindex(versions[0]["year"])
        for last, own in versions.items()
    ]
    return pd.concat(columns, axis=1), keys.pop(0) | {"peels": keys}


def with_records(
    archive: Archive, config: Config, content: dict[str, Any], run: str, scratch: Path
) -> list[str]:
    """Changes `content`, the config to be rebuilt, to read from `scratch`. Returns the indices that cannot be made again."""
    made = {}
    for number, (name, records) in enumerate(config.records.items()):
        files, index = [_at_hand(archive, file) for file in records.files], content["indices"][name]
        if all(files):
            for key, own in zip(("file", "strata"), files, strict=False):
                index["records"][key] = f"{run}_{key}_{number}"
                (scratch / index["records"][key]).write_bytes(own or b"")
        elif archive.provenance().get("kind"):
            problem = f"it rests on the records in {' and '.join(records.files)}, which no report carries."
            raise InputError(
                archive.path, "", f"{problem} Run this in the project's folder, or audit the report of {run}."
            )
        else:
            try:
                made[name], keys = _as_made(archive, name, f"made {number}")
            except (KeyError, ValueError, TypeError):
                raise InputError(
                    archive.path, "", "its table of indices is damaged. Use another copy."
                ) from None
            del index["records"]
            index |= keys
    if made:
        write_csv(
            scratch / f"{run}_made", (table := pd.concat(made.values(), axis=1).sort_index()).reset_index()
        )
        content["more_data"] = [
            *content.get("more_data", []),
            {"file": f"{run}_made", "columns": list(table), "decimal": "."},
        ]
    return list(made)
