"""What an evaluation's report says of its rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from pandalus.report.rows import Rows, RowsByTable


@dataclass(frozen=True)
class EvaluationFindings:
    t: RowsByTable
    rules: Mapping[str, str]
    models: Mapping[str, str]
    units: Mapping[str, str]

    @cached_property
    def outcomes(self) -> Rows:
        """Each rule under each operating model, with its verdict and every measure."""
        found = Rows()
        for row in self.t["precaution"]:
            model, rule = row["operating_model"], row["rule"]
            measures = self.t["performance"].where(operating_model=model, rule=rule).by("measure")
            names = {"label": self.rules[rule], "model": self.models[model], "unit": self.units[model]}
            found.append(measures | row | names)
        return found

    @property
    def always_precautionary(self) -> list[str]:
        return [
            label
            for rule, label in self.rules.items()
            if self.outcomes.where(rule=rule).distinct("verdict") == ["precautionary"]
        ]

    def share_given_up(self, outcome: dict) -> float:
        lost = outcome["catch_given_up"]["value"]
        return lost and lost / (lost + outcome["mean_catch"]["value"])

    @property
    def refits(self) -> tuple[int, int]:
        """How many there were, and how many went badly."""
        return sum(self.outcomes.column("refits")), sum(self.outcomes.column("bad_refits"))

    @property
    def years(self) -> tuple[int, int]:
        years = self.t["yearly_risk"].column("year")
        return min(years), max(years)
