"""An index from records that were given to Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pandalus.config.layers import as_document
from pandalus.config.record_settings import Records
from pandalus.config.table_settings import Years
from pandalus.errors import DataWarning, warn_of
from pandalus.library.frames import Held, records_with_files
from pandalus.library.given import plain_settings
from pandalus.records.made_index import MadeIndex
from pandalus.records.tables import index_table
from pandalus.source_file import holding

CALL = "make_index()"


def index_from(records: Any, method: str, columns: Mapping[str, Any]) -> pd.DataFrame:
    held: Held = {}
    keys = records_with_files({**columns, "file": records, "method": method}, "records", held, CALL)
    settings = as_document(plain_settings(keys)[0], CALL).validated(Records)
    with holding(held):
        made = MadeIndex("the index", settings, Path(), Years())
    warn_of([*made.left_out_notes, *made.remarks, *made.warnings], DataWarning)
    return index_table(made.whole)
