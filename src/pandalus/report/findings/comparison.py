"""What a comparison says of its runs."""

from dataclasses import dataclass

from pandalus.config.schema import Comparison
from pandalus.report.findings.columns import Column
from pandalus.report.rows import Rows, RowsByTable

# A difference in elpd is clear if it is over this, and over twice its standard error.
CLEAR_ELPD = 4


def weight_shares(weights: dict[str, float]) -> dict[str, float]:
    return {run: weight / sum(weights.values()) for run, weight in weights.items()}


@dataclass(frozen=True)
class ComparisonFindings:
    t: RowsByTable
    comparison: Comparison

    def last_status(self, label: str) -> Rows:
        return self.t["run_status"].where(run=label).last("year")

    @property
    def ranked(self) -> Rows:
        """From the run that predicts best."""
        return Rows(
            row | {"is_clear": abs(row["elpd_difference"]) > max(CLEAR_ELPD, 2 * row["difference_se"])}
            for row in self.t["criteria"].ordered("elpd_loo", reverse=True)
        )

    @property
    def has_rough_scores(self) -> bool:
        return any(self.t["criteria"].column("high_pareto_k"))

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
            if name not in states[1:-1] and not name.startswith("catch[")
        }

    @property
    def status_columns(self) -> list[Column]:
        own = {label: self.last_status(label) for label in self.comparison.runs.values()}
        columns = [Column(f"{label}, {rows[0]['year']}", rows) for label, rows in own.items()]
        return (
            [*columns, Column("Pooled", self.t["status"].last("year"))]
            if self.comparison.weights
            else columns
        )
