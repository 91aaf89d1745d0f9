"""What can be said of the stock's status, and of its recovery."""

from dataclasses import dataclass

from pandalus.config.schema import Config
from pandalus.distributions.quantiles import quantile
from pandalus.language.sentences import say
from pandalus.report.rows import Row, RowsByTable


@dataclass(frozen=True)
class StatusFindings:
    t: RowsByTable
    config: Config

    @property
    def range(self) -> dict[str, Row]:
        return self.t["status_range"].by("quantity")

    @property
    def rests_on_range(self) -> bool:
        return self.range["b_ratio"]["words_rest_on"] == "range"

    @property
    def most_helpful(self) -> Row:
        best = self.t["most_helpful"][0]
        return best | {"words": say(f"knowledge.{best['knowledge']}")}

    @property
    def depleted_since(self) -> int | None:
        """The first of the years, up to the last, in all of which the median biomass was below Btrigger."""
        since, btrigger = None, float(quantile(self.config.reference_points.btrigger.stated(), 0.5))
        for row in reversed(self.t["kobe_path"]):
            if row["b_ratio"] >= btrigger:
                break
            since = row["year"]
        return since

    @property
    def range_since(self) -> tuple[float, float]:
        own = [row["b_ratio"] for row in self.t["kobe_path"] if row["year"] >= (self.depleted_since or 0)]
        return min(own), max(own)
