"""What a report says of the tool from which its config was imported."""

import math
from dataclasses import dataclass

from pandalus.compare.imported import AGREES_WITHIN
from pandalus.config.schema import Config
from pandalus.language import numbers
from pandalus.language.sentences import say
from pandalus.report.rows import Rows, RowsByTable


def as_change(share: float) -> str:
    """With its sign, in whole per cent."""
    if not math.isfinite(share):
        return ""
    return "+" * (round(100 * share) > 0) + numbers.with_percent(numbers.fixed(round(100 * share), 0))


def _name(quantity: str) -> str:
    if quantity.startswith("scenario "):
        return say("imported.scenario", label=quantity.removeprefix("scenario "))
    return {"b_ratio": "B/Bmsy", "f_ratio": "F/Fmsy", "advice": say("imported.advice")}.get(
        quantity, quantity
    )


@dataclass(frozen=True)
class ImportFindings:
    t: RowsByTable
    config: Config

    @property
    def rows(self) -> Rows:
        found = self.t.get("imported", ())
        return Rows(
            row | {"name": _name(row["quantity"]), "change": as_change(row["difference"])} for row in found
        )

    @property
    def warnings(self) -> list[str]:
        if not (self.config.imported and (differing := self.rows.where(differs=True))):
            return []
        differences = [say("imported.difference", **row) for row in differing[:4]]
        return [
            say(
                "warning.imported",
                tool=self.config.imported.tool,
                limit=AGREES_WITHIN,
                differences=differences,
            )
        ]
