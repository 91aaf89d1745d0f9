"""The acceptance checklist. docs/diagnostics.md gives each threshold's source, and the checks' error rates."""

from pandalus.check.checklist.table import checklist_table

__all__ = ["checklist_table"]
