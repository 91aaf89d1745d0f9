"""The checklist in one verdict, and a line for each kind of check."""

from collections.abc import Iterable
from typing import NamedTuple

from pandalus.check.checklist.line import BORDERLINE
from pandalus.report import wording
from pandalus.report.rows import Row, Rows

QUESTIONS = {
    "computation": "Did the fits converge?",
    "fit": "Do the data contradict the model?",
    "information": "How much do the data tell?",
}
_MOST_SAID = 2
# The notes that bear most on the advice come first.
_TELLING = (
    "scale_profile",
    "scale_from_priors",
    "interval_width_b_ratio",
    "interval_width_f_ratio",
    "prior_dependence",
)


_AFTER_THE_FIRST_RELEASE = (
    "one_step_",
    "prior_conflict",
    "scale_from_priors",
    "priors_reviewed",
    "peels_inside",
    "curve_shape",
    "scale_profile",
)
_GRAVITY = {"warn": 1, "fail": 2}


def in_brief(sentence: str) -> str:
    return sentence.replace(f".{BORDERLINE}", " (a borderline result).")


def as_first_released(checklist: Rows) -> Rows:
    """For `t.checklist`, since projects' own templates name those checks one by one.

    So that they hide no alarm, the runs test's row also carries the worst of the later checks.
    """
    later = [line for line in checklist if line["check"].startswith(_AFTER_THE_FIRST_RELEASE)]
    runs = checklist.one(check="residual_runs")
    worst = max([runs, *later], key=lambda line: _GRAVITY.get(line["verdict"], 0))
    both = runs | {
        "verdict": worst["verdict"],
        "sentence": " ".join(dict.fromkeys([runs["sentence"], worst["sentence"]])),
    }
    return Rows(both if line is runs else line for line in checklist if line not in later)


class Answer(NamedTuple):
    question: str
    grade: str
    text: str


class Verdict:
    def __init__(self, checklists: Iterable[Rows]) -> None:
        self._lines = Rows(line for checklist in checklists for line in checklist)

    def _alarms(self, kind: str) -> list[Row]:
        """The worst of each check, the failures first."""
        found: dict[str, Row] = {}
        for verdict in ("fail", "warn", "note"):
            for line in sorted(
                self._lines.where(kind=kind, verdict=verdict),
                key=lambda line: (*_TELLING, line["check"]).index(line["check"]),
            ):
                found.setdefault(line["check"], line)
        return list(found.values())

    @property
    def grade(self) -> str:
        return next((verdict for verdict in ("fail", "warn") if self._lines.where(verdict=verdict)), "pass")

    @property
    def sentence(self) -> str:
        if self._lines.where(kind="computation", verdict="fail"):
            return "Do not use this advice: its computation failed a check."
        if self._lines.where(check="priors_reviewed") and self.grade != "fail":
            return "This assessment is provisional: its priors have not been reviewed."
        is_vague = any(line["check"] in _TELLING[:4] for line in self._alarms("information"))
        return {
            "fail": "The data contradict the model. Review that before the advice is used. If the model is rejected, "
            "ICES's rules rb, rfb and chr give an advice without it.",
            "warn": "The assessment can be used, with the reservations below.",
            "pass": f"No check objects to this assessment{', but the data leave much open' * is_vague}.",
        }[self.grade]

    def _answer(self, kind: str) -> Answer:
        own, alarms = self._lines.where(kind=kind), self._alarms(kind)
        untested = len(own.where(verdict="not tested").distinct("check"))
        tested = len(own.distinct("check")) - untested
        said = [in_brief(line["sentence"]) for line in alarms[:_MOST_SAID]]
        if alarms:
            others = wording.counted(len(alarms) - _MOST_SAID, "further finding is", "further findings are")
            said += [f"In the checklist, {others} listed."] * (len(alarms) > _MOST_SAID)
        else:
            quiet = {
                "computation": "Yes. Every fit converged.",
                "fit": f"No, by {wording.counted(tested, 'check')}.",
                "information": "Enough to set the stock's size and status.",
            }
            said.append(quiet[kind] if tested else "That could not be tested.")
            said += (
                ["One is borderline." if len(near) == 1 else f"{len(near)} are borderline."]
                if (near := own.where(borderline=True)) and kind == "fit"
                else []
            )
        said += [f"{wording.counted(untested, 'check')} could not be made."] * (
            kind == "fit" and bool(untested and tested)
        )
        return Answer(QUESTIONS[kind], alarms[0]["verdict"] if alarms else "pass", " ".join(said))

    @property
    def to_mend(self) -> list[Row]:
        """For the analyst, and so for the terminal alone."""
        alarms = (line for kind in QUESTIONS for line in self._alarms(kind) if line["verdict"] != "note")
        return [line for line in alarms if not wording.is_blank(line.get("remedy"))]

    @property
    def answers(self) -> list[Answer]:
        return [self._answer(kind) for kind in QUESTIONS]

    @property
    def by_question(self) -> dict[str, Rows]:
        return {question: self._lines.where(kind=kind) for kind, question in QUESTIONS.items()}
