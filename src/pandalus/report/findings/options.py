"""What a report says of changing productivity, changing catchability and heavy tails."""

from dataclasses import dataclass

from pandalus.data.labels import Labels
from pandalus.language.numbers import listed
from pandalus.language.sentences import say
from pandalus.report.limits import DISCOUNTED
from pandalus.report.rows import Row, Rows, RowsByTable


def productivity_note(runs: list[Labels]) -> str:
    """Which productivity the advice rests on, if that is a choice."""
    used = dict.fromkeys(say(f"assumption.{run.productivity}") for run in runs if run.productivity)
    key = "assumption.productivity_of_runs" if len(runs) > 1 else "assumption.productivity"
    return say(key, which=listed(used, "or")) if used else ""


@dataclass(frozen=True)
class OptionFindings:
    t: RowsByTable

    def of_kind(self, kind: str) -> dict[str, Row]:
        """The parameters named `kind[label]`, by label."""
        return {
            row["parameter"][len(kind) + 1 : -1]: row
            for row in self.t["parameters"]
            if row["parameter"].startswith(f"{kind}[")
        }

    @property
    def discounted(self) -> Rows:
        return Rows(row for row in self.t["fit"] if row["weight"] < DISCOUNTED).ordered("weight")
