"""The checklist in one verdict, and a line for each kind of check."""

import json
import re
from collections.abc import Iterable
from typing import NamedTuple

from pandalus.check.checklist.line import BORDERLINE, is_gross_revision
from pandalus.check.gate_record import GateRecord
from pandalus.check.gate_wording import how_missed
from pandalus.language.sentences import said_again, say
from pandalus.report import wording
from pandalus.report.rows import Row, Rows

KINDS = ("computation", "fit", "information")
_MOST_SAID = 2
_NOT_ON_PAGE_ONE = ("priors_reviewed", "pareto_k")
"""The verdict itself says the first, and the second bears only on a score."""
# The notes that bear most on the advice come first.
_TELLING = (
    "scale_profile",
    "scale_from_priors",
    "interval_width_b_ratio",
    "interval_width_f_ratio",
    "prior_dependence",
)
_FIRST = ("no_index", "productivity", *_TELLING)


def in_brief(sentence: str) -> str:
    whole = sentence.removesuffix(BORDERLINE)
    return sentence if whole == sentence else say("check.borderline", sentence=whole.removesuffix("."))


def reworded(line: Row) -> Row:
    """A row of the checklist in the report's language."""
    phrases = json.loads(line.get("phrases", "{}"))
    own = {name: said_again(phrase) for name, phrase in phrases.items()}
    sentence = own["sentence"] + BORDERLINE * line["borderline"] if "sentence" in own else line["sentence"]
    return line | own | {"sentence": in_brief(sentence)}


def gate_missed(gate: GateRecord) -> str:
    return said_again(how_missed(gate).phrase)


def _contradicts(line: Row) -> bool:
    """A gross revision fails whatever its p, and so may only show how little the data tell."""
    is_revision = line["check"].startswith("mohn_rho") and is_gross_revision(line["value"])
    return line["verdict"] == "fail" and not is_revision


class Answer(NamedTuple):
    question: str
    grade: str
    text: str


class Verdict:
    def __init__(self, checklists: Iterable[Rows], advice_needs_fit: bool = True) -> None:
        self._advice_needs_fit = advice_needs_fit
        self._lines = Rows(reworded(line) for checklist in checklists for line in checklist)

    def _alarms(self, kind: str) -> list[Row]:
        """The worst of each check, the failures first."""
        found: dict[str, Row] = {}
        for verdict in ("fail", "warn", "note"):
            lines = self._lines.where(kind=kind, verdict=verdict)
            for line in sorted(lines, key=lambda line: (*_FIRST, line["check"]).index(line["check"])):
                found.setdefault(line["check"], line)
        return list(found.values())

    @property
    def grade(self) -> str:
        return next((verdict for verdict in ("fail", "warn") if self._lines.where(verdict=verdict)), "pass")

    @property
    def is_alarming(self) -> bool:
        """Whether the verdict must stand beside the advice."""
        return self.grade == "fail" or bool(self._lines.where(check="productivity", verdict="warn"))

    @property
    def sentence(self) -> str:
        if self.grade == "fail" and not self._advice_needs_fit:
            return say("verdict.model_rejected")
        if not self._advice_needs_fit:
            return say("verdict.model_aside")
        if self._lines.where(kind="computation", verdict="fail"):
            return say("verdict.unusable")
        if self.grade == "fail" and not self.is_contradicted:
            return say("verdict.unstable")
        if self.grade != "fail" and self.is_alarming:
            return say("verdict.implausible")
        if self._lines.where(check="no_index") and self.grade != "fail":
            return say("verdict.assumed")
        if self._lines.where(check="priors_reviewed") and self.grade != "fail":
            return say("verdict.provisional")
        return say("verdict.vague" if self.grade == "pass" and self._is_vague else f"verdict.{self.grade}")

    @property
    def _has_no_index(self) -> bool:
        """In a pool, whether no run has one."""
        return len(self._lines.where(check="no_index")) == len(self._lines.where(check="convergence")) > 0

    @property
    def _is_vague(self) -> bool:
        return any(line["check"] in _TELLING[:4] for line in self._alarms("information"))

    @property
    def is_contradicted(self) -> bool:
        return any(map(_contradicts, self._lines.where(kind="fit")))

    @property
    def calls_for_index_rule(self) -> bool:
        return self._advice_needs_fit and bool(self._lines.where(kind="fit", verdict="fail"))

    def _in_a_word(self, kind: str, alarms: list[Row], tested: int) -> str:
        failed = [line for line in alarms if line["verdict"] == "fail"]
        if kind != "computation" and self._has_no_index:
            return say(f"alone.{kind}")
        if not tested:
            return say("verdict.untestable")
        if kind == "computation":
            if any(line["check"].endswith("convergence") for line in failed):
                return say("verdict.not_converged")
            return say("verdict.converged_but" if alarms else "verdict.converged")
        if kind == "information":
            if self._is_vague:
                return say("verdict.uninformative")
            return say("verdict.limited" if alarms else "verdict.informative")
        failed = list(filter(_contradicts, failed))
        key = "verdict.contradicted" if failed else "verdict.doubted" if alarms else "verdict.consistent"
        return say(key, count=len(failed or alarms) or tested, tested=tested)

    def _answer(self, kind: str) -> Answer:
        own, alarms = self._lines.where(kind=kind), self._alarms(kind)
        tested = len({line["check"] for line in own if line["verdict"] != "not tested"})
        untested = len(own.distinct("check")) - tested
        unsaid = (*_NOT_ON_PAGE_ONE, *["no_index"] * self._has_no_index)
        findings = [line for line in alarms if line["check"] not in unsaid]
        said = [self._in_a_word(kind, findings, tested)]
        said += [line["sentence"] for line in findings[:_MOST_SAID]]
        if kind == "fit" and not alarms and (near := own.where(borderline=True)):
            said.append(say("verdict.borderline", count=len(near)))
        if kind == "fit" and untested and tested:
            said.append(say("verdict.untested", count=untested))
        return Answer(say(f"verdict.{kind}"), alarms[0]["verdict"] if alarms else "pass", " ".join(said))

    @property
    def to_mend(self) -> list[Row]:
        """For the analyst, and so for the terminal alone. No sentence of a remedy is given twice."""
        lines, offered = [], set[str]()
        for line in (line for kind in KINDS for line in self._alarms(kind) if line["verdict"] != "note"):
            if not wording.is_blank(line.get("remedy")):
                new = [one for one in re.split(r"(?<=\.) ", line["remedy"]) if one not in offered]
                lines.append(line | {"remedy": " ".join(new)})
                offered.update(new)
        return lines

    @property
    def answers(self) -> list[Answer]:
        return [self._answer(kind) for kind in KINDS]

    @property
    def by_question(self) -> dict[str, Rows]:
        return {say(f"verdict.{kind}"): self._lines.where(kind=kind) for kind in KINDS}
