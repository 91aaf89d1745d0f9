"""The advised catches and the catch options."""

from dataclasses import dataclass

from pandalus.advice.choice import CHANGE_LIMIT, chosen_rule, within_limit
from pandalus.advice.harvest_rules import title_of
from pandalus.config.frameworks import CATEGORY_3_SOURCE, FRAMEWORKS, Framework
from pandalus.config.schema import Config
from pandalus.ingest.labels import Labels
from pandalus.report import wording
from pandalus.report.findings.columns import Column
from pandalus.report.rows import Row, Rows, RowsByTable

_MONTHS = (
    "January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def _rule_name(rule: str) -> str:
    return "Limited change" if rule == CHANGE_LIMIT else wording.capitalised(title_of(rule))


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
    def period(self) -> str:
        month = self.config.projections.start_month
        return (
            f"{_MONTHS[month - 1]} {self.year} to {_MONTHS[month - 2]} {self.year + 1}"
            if month > 1
            else str(self.year)
        )

    @property
    def advised(self) -> Row:
        return self.t["advice"].one(chosen=True)

    @property
    def rule(self) -> Row:
        """The one that the basis chose, before any limit on the change."""
        rows = self.t["advice"].by("rule")
        return rows[chosen_rule({rule: row["catch"] for rule, row in rows.items()}, self.config.advice.basis)]

    @property
    def rule_title(self) -> str:
        return title_of(self.rule["rule"])

    @property
    def framework(self) -> Framework | None:
        return FRAMEWORKS.get(self.config.advice.framework or "")

    @property
    def source(self) -> str:
        if not self.config.advice.needs_fit:
            return CATEGORY_3_SOURCE
        is_own = self.framework and self.framework.basis == self.config.advice.basis
        return self.framework.source if self.framework and is_own else ""

    @property
    def is_provisional(self) -> bool:
        return bool(self.advised.get("provisional"))

    @property
    def why_this_rule(self) -> str:
        if self.source:
            return ""
        if self.rule["rule"] not in ("msy_rule", "constant_catch"):
            return f"The MSY rule would give {wording.number(self.msy_rule['catch'])} {self.labels.unit}."
        if wording.is_blank(self.constant["catch"]):
            return "The risk limits set no ceiling."
        other = (
            "The risk limits would allow more."
            if self.rule["rule"] == "msy_rule"
            else "The MSY rule would allow more."
        )
        is_lower = self.rule["catch"] < max(self.msy_rule["catch"], self.constant["catch"])
        if self.config.advice.basis == "lower":
            return f"{other[:-1]}, and the lower of the two is advised." * is_lower
        is_higher = self.rule["catch"] > min(self.msy_rule["catch"], self.constant["catch"])
        return other if is_lower else other.replace("more", "less") * is_higher

    @property
    def limit_is_suspended(self) -> bool:
        found = self.advised
        before = found["last_catch" if wording.is_blank(found["last_advice"]) else "last_advice"]
        return (
            found["rule"] != CHANGE_LIMIT
            and within_limit(found["catch"], before, self.config.advice) != found["catch"]
        )

    @property
    def outcome(self) -> dict[str, Row]:
        return self.t["advice_outcomes"].where(option=self.advised["rule"], year=self.year).by("quantity")

    @property
    def changes(self) -> list[str]:
        found, said = self.advised, []
        for column, name in (("last_advice", "last advice"), ("last_catch", self._last_catch)):
            if found["catch"] and found[column] > 0:
                percent = round(100 * (found["catch"] / found[column] - 1))
                said.append(
                    f"{abs(percent)}% {'above' if percent > 0 else 'below'} the {name}"
                    if percent
                    else f"about the {name}"
                )
        return said

    @property
    def _last_catch(self) -> str:
        return f"assumed catch of {self.labels.assumed_year}" if self.labels.assumed_year else "last catch"

    @property
    def options_note(self) -> str:
        found, unit = self.advised, self.labels.unit
        last_advice = (
            "No last advice was given"
            if wording.is_blank(found["last_advice"])
            else f"The last advice was {wording.number(found['last_advice'])} {unit}"
        )
        error = wording.risk_error(self.t["advice_options"].span("risk_mcse").high)
        return (
            f" The {self._last_catch} is {wording.number(found['last_catch'])} {unit}. {last_advice}."
            " Where an option names a mortality, its catch is the median at it. The risks are those of taking that catch."
            f" No risk has a Monte Carlo error over {error} points."
        )

    @property
    def horizon(self) -> str:
        first, last = self.year, self.constant["last_year"]
        starting = " that starts" * (self.config.projections.start_month > 1)
        return f"in {self.period}" if first == last else f"in every year{starting} from {first} to {last}"

    @property
    def exceeds_every_catch(self) -> bool:
        return self.advised["catch"] > self.largest_catch

    @property
    def msy_rule(self) -> Row:
        return self.t["advice"].by("rule").get("msy_rule", self.advised)

    @property
    def msy_outcome(self) -> dict[str, Row]:
        return self.t["advice_outcomes"].where(option="msy_rule").by("quantity")

    @property
    def is_extrapolated(self) -> bool:
        return self.msy_rule["catch"] > self.largest_catch

    @property
    def constant(self) -> Row:
        found = self.t["advice"].by("rule").get("constant_catch", self.advised)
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
                f"{_rule_name(one['rule'])}, {year}",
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
