"""The advised catches and the catch options."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pandalus.advice.choice import CATCH_CAP, CEILING, CHANGE_LIMIT, LIMITS, chosen_rule, within_limit
from pandalus.advice.harvest_rules import title_of
from pandalus.assessments.named_priors import refit_label
from pandalus.config.advice_settings import USUAL_CATCH_CAP
from pandalus.config.frameworks import CATEGORY_3_SOURCE, FRAMEWORKS, Framework
from pandalus.config.schema import Config
from pandalus.config.sheet_layouts import SheetLayout, body_layout
from pandalus.data.labels import Labels
from pandalus.language.sentences import say, term
from pandalus.report import wording
from pandalus.report.findings.columns import Column
from pandalus.report.rows import Row, Rows, RowsByTable


def rule_name(rule: str) -> str:
    title = (
        {CHANGE_LIMIT: "Limited change", CATCH_CAP: "Capped catch"}.get(rule)
        or LIMITS.get(rule)
        or title_of(rule)
    )
    return wording.capitalised(term(title))


def risks_within(limits: Mapping[Any, float], rate: str) -> list[str]:
    by_limit = {
        limit: [say(f"event.{risk}", rate=rate) for risk, own in limits.items() if own == limit]
        for limit in limits.values()
    }
    return [
        say("advice.risks_within", count=len(events), events=events, limit=limit)
        for limit, events in by_limit.items()
    ]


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
        if month == 1:
            return str(self.year)
        months = {"first_month": say(f"month.{month}"), "last_month": say(f"month.{month - 1}")}
        return say("advice.period", year=self.year, next_year=self.year + 1, **months)

    @property
    def years(self) -> list[int]:
        """Those that the advice holds for. A constant catch is found over several, but advised for one."""
        return list(range(self.year, self.year + (1 if self.config.advice.needs_fit else self.rule["years"])))

    @property
    def whole_period(self) -> str:
        if len(self.years) == 1:
            return self.period
        key = "advice.years" if self.config.projections.start_month == 1 else "advice.years_starting"
        return say(key, years=self.years, month=say(f"month.{self.config.projections.start_month}"))

    @property
    def layout(self) -> SheetLayout:
        return body_layout(self.config.advice)

    @property
    def advised(self) -> Row:
        return self.t["advice"].one(chosen=True)

    @property
    def rule(self) -> Row:
        """The one that the basis chose, before any limit on the change."""
        rows = self.t["advice"].by("rule")
        return rows[chosen_rule({rule: row["catch"] for rule, row in rows.items()}, self.config.advice.basis)]

    @property
    def held_back(self) -> list[str]:
        """What stands between the rule's catch and the advice, the last first."""
        rows, unit, said = self.t["advice"].by("rule"), self.labels.unit, []
        cap, limit = rows.get(CATCH_CAP), rows.get(CHANGE_LIMIT)
        if CEILING in rows:
            said.append(
                say(
                    "alone.ceiling",
                    multiple=USUAL_CATCH_CAP,
                    catch=(limit or cap or self.rule)["catch"],
                    unit=unit,
                )
            )
        if limit:
            said.append(say("advice.limited", catch=(cap or self.rule)["catch"], unit=unit))
        if cap:
            values = {"multiple": self.config.advice.catch_cap, "risk": cap.get("cap_risk")}
            level = say(f"cap.{cap['basis']}", rate=self.labels.mortality, **values)
            said.append(say("cap.binds", level=level, catch=self.rule["catch"], unit=unit))
        return said

    @property
    def under_other_assumptions(self) -> str:
        """How the advice from catches alone moves with the state that is assumed."""
        assumed, refits = self.config.assumption, self.t.get("sensitivity", Rows()).by("run")
        if not (assumed and refits):
            return ""
        found = ((spec.median, refits[refit_label({assumed.name: spec})]) for spec in assumed.others)
        cases = [
            say(
                "alone.case" if row["passed"] else "alone.unconverged",
                median=median,
                catch=row.get("advised", row["advice"]),
                unit=self.labels.unit,
            )
            for median, row in found
        ]
        return say("alone.moves", state=say(f"alone.{assumed.state}", year=assumed.year), cases=cases)

    @property
    def beyond_cap(self) -> str:
        """A warning, for an advice that the cap does not hold."""
        cap = self.advised.get(CATCH_CAP, math.nan)
        if wording.is_blank(cap) or self.advised["catch"] <= 1.005 * cap:
            return ""
        return say("cap.exceeded", catch=cap, unit=self.labels.unit)

    @property
    def interim_warnings(self) -> list[str]:
        emptied = [
            row
            for row in self.t.get("interim", ())
            if row["b_ratio"] < 5 * self.config.model.floor and row["catch"]
        ]
        return [
            say("warning.interim_too_large", year=row["year"])
            for row in emptied[:1]
            if self.config.advice.needs_fit
        ]

    @property
    def cap_note(self) -> str:
        """For a table with rows that follow a rule from year to year."""
        can_bind = self.config.advice.cap_applies and CATCH_CAP in self.advised
        return f" {say('alone.note')}" if self.config.assumption else f" {say('cap.note')}" * can_bind

    @property
    def rule_title(self) -> str:
        return term(title_of(self.rule["rule"]))

    @property
    def framework(self) -> Framework | None:
        found = FRAMEWORKS.get(self.config.advice.framework or "")
        return found and found._replace(title=term(found.title), source=term(found.source))

    @property
    def source(self) -> str:
        if not self.config.advice.needs_fit:
            return term(CATEGORY_3_SOURCE)
        body = self.framework
        is_bolder = body and self.config.advice.f_target > body.advice.get("f_target", math.inf)
        return body.source if body and body.basis == self.config.advice.basis and not is_bolder else ""

    @property
    def origin(self) -> str:
        """Whose rule or reference points these are, if a body's."""
        if self.source:
            return say("advice.source", source=self.source)
        return say("advice.points_source", source=self.framework.source) if self.framework else ""

    @property
    def is_provisional(self) -> bool:
        return bool(self.advised.get("provisional"))

    @property
    def why_this_rule(self) -> str:
        if self.source:
            return ""
        if self.rule["rule"] not in ("msy_rule", "constant_catch"):
            return say("advice.msy_would_give", catch=self.msy_rule["catch"], unit=self.labels.unit)
        if wording.is_blank(self.constant["catch"]):
            return say("advice.no_ceiling")
        key = "advice.the_limits" if self.rule["rule"] == "msy_rule" else "advice.the_rule"
        other = say(key, limits=self.limits_in_words, horizon=self.horizon)
        catches = self.msy_rule["catch"], self.constant["catch"]
        if self.held_back:  # more or less would be read as against the advice
            return say(
                "advice.other_gives",
                rule=other,
                catch=sum(catches) - self.rule["catch"],
                unit=self.labels.unit,
            )
        if self.rule["catch"] < max(catches):
            key = "advice.other_lower" if self.config.advice.basis == "lower" else "advice.other_more"
            return say(key, rule=other)
        return say("advice.other_less", rule=other) * (self.rule["catch"] > min(catches))

    @property
    def limit_is_suspended(self) -> bool:
        found = self.advised
        before = found["last_catch" if wording.is_blank(found["last_advice"]) else "last_advice"]
        is_beyond = within_limit(found["catch"], before, self.config.advice) != found["catch"]
        return is_beyond and found["rule"] not in (CHANGE_LIMIT, CEILING)

    @property
    def outcome(self) -> dict[str, Row]:
        return self.t["advice_outcomes"].where(option=self.advised["rule"], year=self.year).by("quantity")

    @property
    def changes(self) -> list[str]:
        found, said = self.advised, []
        for column, base in (("last_advice", say("advice.last_advice")), ("last_catch", self._last_catch)):
            if found["catch"] and found[column] > 0:
                change = round(found["catch"] / found[column] - 1, 2)
                side = "above" if change > 0 else "below" if change else "about"
                said.append(say(f"advice.{side}", change=abs(change), base=base))
        return said

    @property
    def _last_catch(self) -> str:
        year = self.labels.assumed_year
        return say("advice.assumed_catch", year=year) if year else say("advice.last_catch")

    @property
    def has_last_advice(self) -> bool:
        return not wording.is_blank(self.advised["last_advice"])

    @property
    def options_note(self) -> str:
        bases = {"last_catch": self._last_catch, "last_advice": say("advice.last_advice")}
        if self.config.advice.last_advice is None and self._last_advice_year:
            bases["last_advice"] = say("advice.last_advice_for", year=self._last_advice_year)
        said = [
            say("table.base_catch", base=base, catch=self.advised[column], unit=self.labels.unit)
            for column, base in bases.items()
            if not wording.is_blank(self.advised[column])
        ]
        follows_rule = any(one.rule for one in self.config.projections.catch_options or ())
        error = wording.risk_error(self.t["advice_options"].span("risk_mcse").high)
        return " ".join(["", *said, say("table.options_risks", error=error)]) + self.cap_note * follows_rule

    @property
    def _last_advice_year(self) -> int | None:
        return None if wording.is_blank(year := self.advised.get("last_advice_year")) else int(year or 0)

    def conflict_with(self, stated: dict[int, float] | None) -> str:
        """For the terminal, if the history that the config states ends with another advice than the one that is used."""
        years = [year for year in stated or () if (self._last_advice_year or 0) <= year < self.year]
        if not (stated and years) or math.isclose(
            stated[max(years)], self.advised["last_advice"], rel_tol=0.01
        ):
            return ""
        used = (
            f"a last advice of {self.advised['last_advice']:.4g}"
            if self.has_last_advice
            else "the last catch"
        )
        return (
            f"report.past_advice gives {stated[max(years)]:g} for {max(years)}, but the advice is set against {used}. "
            "State the right one as advice.last_advice."
        )

    def by_year(self, stated: dict[int, float] | None) -> dict[int, float]:
        """This advice, and what is known of the earlier."""
        known = {
            int(row["advice_year"]): row["advice"] for row in self.t.get("earlier_assessments", ())[::-1]
        }
        if year := self._last_advice_year:
            known[year] = self.advised["last_advice"]
        known |= stated or {}
        earlier = {year: catch for year, catch in known.items() if year < self.year}
        return earlier | dict.fromkeys(self.years, float(self.advised["catch"]))

    @property
    def horizon(self) -> str:
        first, last = self.year, self.constant["last_year"]
        if first == last:
            return say("advice.in_year", period=self.period)
        key = "advice.in_years_starting" if self.config.projections.start_month > 1 else "advice.in_years"
        return say(key, first=first, last=last)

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
    def limits_in_words(self) -> list[str]:
        return risks_within(self.config.advice.risk_limits, self.labels.mortality)

    @property
    def catches(self) -> Rows:
        """The rules that gave one."""
        return self.t["advice"].having("catch")

    @property
    def outcome_columns(self) -> list[Column]:
        """Each advised catch in its first and its last year."""
        rows = self.t["advice_outcomes"]
        return [
            Column(f"{rule_name(one['rule'])}, {year}", rows.where(option=one["rule"], year=year))
            for one in self.catches
            for year in dict.fromkeys((one["year"], one["year"] + one["years"] - 1))
        ]

    @property
    def option_columns(self) -> dict[int, list[Column]]:
        """By year."""
        rows = self.t["catch_options"]
        options = rows.distinct("option")
        return {
            year: [Column(term(option), rows.where(year=year, option=option)) for option in options]
            for year in rows.distinct("year")
        }

    @property
    def has_varying_option(self) -> bool:
        return any(option.catch is None for option in self.config.projections.catch_options or ())
