"""What a comparison says of its runs."""

import math
from dataclasses import dataclass
from typing import Any

from pandalus.config.schema import Comparison
from pandalus.data.fit_data import YEARLY
from pandalus.language.sentences import say
from pandalus.report.findings.columns import Column
from pandalus.report.findings.imported import as_change
from pandalus.report.references import RANKING_REFERENCE
from pandalus.report.rows import Rows, RowsByTable

# A difference in elpd is clear if it is over this, and over twice its standard error.
CLEAR_ELPD = 4


def weight_shares(weights: dict[str, float]) -> dict[str, float]:
    return {run: weight / sum(weights.values()) for run, weight in weights.items()}


def with_weights(comparison: Comparison, ranking: Rows | None) -> Comparison:
    """As if the config had stated the weights that prediction gave."""
    if not (comparison.weights_from and ranking):
        return comparison
    return comparison.model_copy(update={"weights": {row["assessment"]: row["weight"] for row in ranking}})


@dataclass(frozen=True)
class ComparisonFindings:
    t: RowsByTable
    comparison: Comparison

    def last_status(self, label: str) -> Rows:
        return self.t["run_status"].where(run=label).last("year")

    @property
    def advised(self) -> Rows:
        return self.t["run_advice"].where(chosen=True)

    @property
    def steps(self) -> Rows:
        """Each run after the first, with its change in the advice: from the run before in a sequence, or else from the first."""
        rows = self.advised
        before = rows[:-1] if self.comparison.in_sequence else rows[:1] * (len(rows) - 1)
        return Rows(
            row | {"before": then["catch"], "size": abs(row["catch"] - then["catch"])}
            for row, then in zip(rows[1:], before, strict=True)
        )

    def bridge(self, imported: dict[str, Any] | None) -> Rows:
        """Each run's answer, after that of any tool from which the first was imported."""
        rows = Rows()
        if imported and (answer := imported["answer"]):
            theirs = {
                key: math.nan if answer[key] is None else answer[key]
                for key in ("b_ratio", "f_ratio", "MSY", "advice")
            }
            rows.append(
                theirs | {"run": say("imported.own", tool=imported["tool"]), "catch": theirs["advice"]}
            )
        for row in self.advised:
            now = self.last_status(row["run"]).by("quantity")
            msy = self.t["run_reference_points"].one(run=row["run"], point="MSY")["median"]
            rows.append(row | {key: now[key]["value"] for key in ("b_ratio", "f_ratio")} | {"MSY": msy})
        before = [math.nan, *rows.column("catch")]
        return Rows(
            row | {"change": as_change(row["catch"] / then - 1) if then else ""}
            for row, then in zip(rows, before, strict=False)
        )

    def reason_for(self, label: str) -> str:
        return next(
            (why for run, why in self.comparison.reasons.items() if self.comparison.runs[run] == label), ""
        )

    @property
    def by_prediction(self) -> Rows:
        return Rows(
            row
            | {"is_clear": -row["difference"] > 2 * row["difference_se"] and -row["difference"] > CLEAR_ELPD}
            for row in self.t["ranking"].ordered("rank")
        )

    @property
    def references(self) -> list[str]:
        return sorted([*self.comparison.report.references, *[RANKING_REFERENCE] * bool(self.t["ranking"])])

    @property
    def differing_priors(self) -> list[str]:
        rows = self.t["run_priors"]
        by_name = {name: rows.where(parameter=name) for name in rows.distinct("parameter")}
        return [
            name
            for name, own in by_name.items()
            if len(own) < len(self.comparison.runs) or len(own.distinct("prior")) > 1
        ]

    @property
    def parameters(self) -> dict[str, str]:
        """Of the yearly values, only the first state and the last. Each with its name in the least-squares fit."""
        names = self.t["run_parameters"].distinct("parameter")
        states = sorted(name for name in names if name.startswith("P["))
        return {
            name: "P0" if name == states[0] else name
            for name in names
            if name in (states[0], states[-1]) or not name.startswith(YEARLY)
        }

    @property
    def status_columns(self) -> list[Column]:
        own = {label: self.last_status(label) for label in self.comparison.runs.values()}
        columns = [Column(f"{label}, {rows[0]['year']}", rows) for label, rows in own.items()]
        if self.comparison.weights:
            columns.append(Column(say("column.pooled"), self.t["status"].last("year")))
        return columns
