"""What can be said of the stock's status, and of its recovery."""

from dataclasses import dataclass

from pandalus.advice.likelihood import SCALE, grade, side
from pandalus.config.schema import Config
from pandalus.config.sheet_layouts import body_layout
from pandalus.distributions.quantiles import quantile
from pandalus.language.sentences import say
from pandalus.report.rows import Row, RowsByTable

RECORD = {"stocks": 258, "b_held": 0.87, "f_held": 0.88, "b_error": 1.40, "f_error": 1.76}
"""Against full assessments, as `benchmarks/defaults.py` measures it. A test holds it to docs/defaults.md."""


def _against(subject: str, point: str, chance_above: float) -> str:
    if (found := side(chance_above)) == "unknown":
        return say("status.is_unknown", subject=subject, point=point)
    how = say(f"likelihood.{grade(max(chance_above, 1 - chance_above))}")
    return say(
        "status.lay_above" if found == "above" else "status.lay_below", subject=subject, how=how, point=point
    )


@dataclass(frozen=True)
class StatusFindings:
    t: RowsByTable
    config: Config

    @property
    def now(self) -> dict[str, Row]:
        return self.t["status"].last("year").by("quantity")

    def in_words(self, rate: str) -> str:
        """By the posterior's own risks. A biomass under its limit is set against that, and not against Bmsy."""
        risk = {name: row["value"] for name, row in self.now.items()}
        subject = say("status.the_biomass")
        biomass = _against(subject, "Bmsy", 1 - risk["risk_below_bmsy"])
        if risk["risk_below_blim"] > 0.5 and body_layout(self.config.advice).points:
            how = say(f"likelihood.{grade(risk['risk_below_blim']) or 'more_likely'}")
            biomass = say("status.under_limit", subject=subject, how=how)
        mortality = _against(say("status.the_mortality"), f"{rate}msy", risk["risk_above_fmsy"])
        key = "alone.in_words" if self.config.assumption else "status.in_words"
        return say(key, year=self.now["b_ratio"]["year"], biomass=biomass, mortality=mortality)

    @property
    def scale(self) -> str:
        steps = (
            say("likelihood.step", word=say(f"likelihood.{word}"), chance=least)
            for word, least in SCALE.items()
        )
        return say("likelihood.scale", steps=list(steps)[::-1])

    @property
    def record(self) -> str:
        return "" if self.config.assumption else say("status.record", **RECORD)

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
