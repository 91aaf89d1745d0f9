"""The acceptance checklist. docs/diagnostics.md gives each threshold's source, and the checks' error rates."""

from typing import Any


def __getattr__(name: str) -> Any:
    # On demand, since the reports import `line` and have no use for the statistics.
    if name == "checklist_table":
        from pandalus.check.checklist.table import checklist_table

        return checklist_table
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
