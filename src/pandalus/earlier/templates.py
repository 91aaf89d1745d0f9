"""What the templates of earlier releases read. A project may have its own copy of any of them."""

from collections import ChainMap
from collections.abc import Callable
from typing import Literal, cast

from pandalus.advice.likelihood import side
from pandalus.language.sentences import say
from pandalus.report import wording
from pandalus.report.findings.advice import AdviceFindings
from pandalus.report.findings.assessment import AssessmentFindings
from pandalus.report.findings.comparison import CLEAR_ELPD, ComparisonFindings
from pandalus.report.findings.evaluation import EvaluationFindings
from pandalus.report.findings.status import StatusFindings
from pandalus.report.rows import Row, Rows, RowsByTable

_AFTER_THE_FIRST_RELEASE = (
    "one_step_",
    "prior_conflict",
    "scale_from_priors",
    "priors_reviewed",
    "peels_inside",
    "curve_shape",
    "scale_profile",
    "productivity",
)
ENTRIES = (
    "abstract.own_medians",
    "column.full_assessment",
    "conclusion.depleted",
    "conclusion.own_risks",
    "performance.learnt",
    "sheet.see_checks",
    "table.advice_options_note",
    "table.scenarios_note",
    "table.probable_by_posterior",
    "table.probable_by_range",
)
"""Of the languages, which only those templates say."""
_GRAVITY = {"warn": 1, "fail": 2}


def as_first_released(checklist: Rows) -> Rows:
    """For `t.checklist`, since projects' own templates name those checks one by one.

    So that they hide no alarm, the runs test's row also carries the worst of the later checks.
    """
    later = [line for line in checklist if line["check"].startswith(_AFTER_THE_FIRST_RELEASE)]
    if not checklist.where(check="residual_runs"):  # no index, which that release could not fit
        return checklist
    runs = checklist.one(check="residual_runs")
    worst = max([runs, *later], key=lambda line: _GRAVITY.get(line["verdict"], 0))
    both = runs | {
        "verdict": worst["verdict"],
        "sentence": " ".join(dict.fromkeys([runs["sentence"], worst["sentence"]])),
    }
    return Rows(both if line is runs else line for line in checklist if line not in later)


def with_first_checklist(t: RowsByTable) -> RowsByTable:
    return ChainMap({"checklist": as_first_released(t["checklist"])}, cast(dict, t))


def with_first_sensitivity(t: RowsByTable) -> RowsByTable:
    """They print its `advice` as the MSY rule's catch, so the advice itself is under `advised`."""
    rows = Rows(
        row | {"advised": row["advice"], "advice": row["msy_rule"]} for row in t.get("sensitivity", ())
    )
    return ChainMap({"sensitivity": rows} if rows else {}, cast(dict, t))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _added_to(findings: type) -> Callable[[type], None]:
    def add(earlier: type) -> None:
        for name, member in vars(earlier).items():
            if not name.startswith("_"):
                setattr(findings, name, member)

    return add


@_added_to(AssessmentFindings)
class _OfAssessment(AssessmentFindings):
    @property
    def biomass_zone(self) -> str:
        """The lowest reference point that the median is below."""
        levels = {name: self.points[name]["ratio"] for name in ("Blim", "Btrigger", "Bmsy")}
        return next((name for name, level in levels.items() if self.now["b_ratio"]["value"] < level), "none")

    @property
    def mortality_zone(self) -> Literal["Flim", "Fmsy", "none"]:
        """The highest reference point that the median is above."""
        median = self.now[self.labels.mortality_ratio]["value"]
        return "Flim" if median > self.points["Flim"]["ratio"] else "Fmsy" if median > 1 else "none"


@_added_to(StatusFindings)
class _OfStatus(StatusFindings):
    rests_on_range = False

    @property
    def range(self) -> dict[str, Row]:
        """With the posterior's answers, which a template's words go by."""
        above = {
            "b_ratio": 1 - self.now["risk_below_bmsy"]["value"],
            "f_ratio": self.now["risk_above_fmsy"]["value"],
        }
        rows = self.t["status_range"].by("quantity")
        return {name: rows[name] | {"chance_above": one, "answer": side(one)} for name, one in above.items()}


@_added_to(AdviceFindings)
class _OfAdvice(AdviceFindings):
    @property
    def limits(self) -> list[str]:
        return [
            say("advice.limit", risk=wording.quantity(risk, self.labels.mortality), limit=limit)
            for risk, limit in self.config.advice.risk_limits.items()
        ]


@_added_to(ComparisonFindings)
class _OfComparison(ComparisonFindings):
    @property
    def ranked(self) -> Rows:
        """By PSIS-LOO."""
        return Rows(
            row | {"is_clear": abs(row["elpd_difference"]) > max(CLEAR_ELPD, 2 * row["difference_se"])}
            for row in self.t["criteria"].ordered("elpd_loo", reverse=True)
        )

    @property
    def has_rough_scores(self) -> bool:
        return any(self.t["criteria"].column("high_pareto_k"))


@_added_to(EvaluationFindings)
class _OfEvaluation(EvaluationFindings):
    def richest(self, model: str) -> str:
        """The rule with the highest mean catch."""
        outcomes = self.outcomes.where(operating_model=model)
        return max(outcomes, key=lambda row: row["mean_catch"]["value"])["label"]
