"""What a report must say of catches that were not reported."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest

from pandalus.data.labels import Labels
from pandalus.language.sentences import say

_RESTING_ON_THE_LAST_CATCH = {
    "inputs", "parameters", "sensitivity", "status", "options", "yield", "advice", "advice_options", "changed_results", "changes",
    "trajectories", "phase", "kobe", "production", "projections", "consumption", "run_trajectories", "run_phases",
    "fan", "risk_curve", "history", "risks", "course", "grid_axes",
}  # fmt: skip


@dataclass(frozen=True)
class CatchNotes:
    assumed_year: int | None = None
    sentences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, runs: Iterable[Labels], names: Iterable[str] = ()) -> "CatchNotes":
        """With the runs' `names`, a warning that only some of them have says which."""
        runs, owners = list(runs), dict[str, list[str]]()
        for run, name in zip_longest(runs, names):
            for warning in run.reworded(run.warnings):
                owners.setdefault(warning, []).append(name)
        return cls(
            next((run.assumed_year for run in runs if run.assumed_year), None),
            list(dict.fromkeys(note for run in runs for note in run.reworded(run.catch_notes))),
            [
                say("warning.of_runs", runs=own, warning=warning)
                if own[0] and len(own) < len(runs)
                else warning
                for warning, own in owners.items()
            ],
        )

    @property
    def proviso(self) -> str:
        """To follow the last year in a sentence."""
        return say("catches.proviso") if self.assumed_year else ""

    @property
    def closing_proviso(self) -> str:
        """The same, at the end of a clause."""
        return say("catches.closing_proviso") if self.assumed_year else ""

    def under(self, anchor: str) -> str:
        """For the caption of a table or a figure."""
        if self.assumed_year and anchor == "retrospective":
            return f" {say('catches.caption_of_peels')}"
        is_affected = self.assumed_year and anchor.partition("-")[0] in _RESTING_ON_THE_LAST_CATCH
        return f" {say('catches.caption', year=self.assumed_year)}" if is_affected else ""
