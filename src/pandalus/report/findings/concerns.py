"""The acceptance checks that did not pass, for the advice sheet."""

from collections.abc import Iterable

from pandalus.report.rows import Row, Rows

MOST_LISTED = 8


class Concerns:
    def __init__(self, checklists: Iterable[Rows]) -> None:
        lines = Rows(line for checklist in checklists for line in checklist)
        self.failed, self.warned = lines.where(verdict="fail"), lines.where(verdict="warn")
        worst_first: dict[str, Row] = {}
        for line in (*self.failed, *self.warned):
            worst_first.setdefault(line["check"], line)
        self.listed = list(worst_first.values())[:MOST_LISTED]
        self.unlisted = len(worst_first) - len(self.listed)
