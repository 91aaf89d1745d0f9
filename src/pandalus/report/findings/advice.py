"""The advised catches and the catch options."""

from dataclasses import dataclass

from pandalus.config.schema import Config
from pandalus.ingest.labels import Labels
from pandalus.report import wording
from pandalus.report.findings.columns import Column
from pandalus.report.rows import Row, Rows, RowsByTable

_RULE_NAMES = {"msy_rule": "MSY rule", "constant_catch": "Constant catch"}


@dataclass(frozen=True)
class AdviceFindings:
    t: RowsByTable
    config: Config
    labels: Labels
    largest_catch: float

    @property
    def year(self) -> int:
        return self.t["advice"][0]["year"]

    @property
    def msy_rule(self) -> Row:
        return self.t["advice"].one(rule="msy_rule")

    @property
    def msy_outcome(self) -> dict[str, Row]:
        return self.t["advice_outcomes"].where(option="msy_rule").by("quantity")

    @property
    def is_extrapolated(self) -> bool:
        return self.msy_rule["catch"] > self.largest_catch

    @property
    def constant(self) -> Row:
        found = self.t["advice"].one(rule="constant_catch")
        return found | {"last_year": found["year"] + found["years"] - 1}

    @property
    def limits(self) -> list[str]:
        return [
            f"the {wording.uncapitalised(wording.quantity(risk, self.labels.mortality))} within {wording.share(limit)}"
            for risk, limit in self.config.advice.risk_limits.items()
        ]

    @property
    def catches(self) -> Rows:
        """The rules that gave one."""
        return self.t["advice"].having("catch")

    @property
    def outcome_columns(self) -> list[Column]:
        """Each advised catch in its first and its last year."""
        return [
            Column(
                f"{_RULE_NAMES[one['rule']]}, {year}",
                self.t["advice_outcomes"].where(option=one["rule"], year=year),
            )
            for one in self.catches
            for year in dict.fromkeys((one["year"], one["year"] + one["years"] - 1))
        ]

    @property
    def option_columns(self) -> dict[int, list[Column]]:
        """By year."""
        rows = self.t["catch_options"]
        return {
            year: [Column(option, rows.where(year=year, option=option)) for option in rows.distinct("option")]
            for year in rows.distinct("year")
        }

    @property
    def has_varying_option(self) -> bool:
        return any(option.catch is None for option in self.config.projections.catch_options or ())
