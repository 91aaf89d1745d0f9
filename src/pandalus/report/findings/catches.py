"""What a report must say of catches that were not reported."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from pandalus.ingest.labels import Labels

_RESTING_ON_THE_LAST_CATCH = {
    "inputs", "parameters", "sensitivity", "status", "options", "yield", "advice", "advice_options", "changed_results", "changes",
    "trajectories", "phase", "kobe", "production", "projections", "consumption", "run_trajectories", "run_phases",
    "fan", "risk_curve",
}  # fmt: skip


@dataclass(frozen=True)
class CatchNotes:
    assumed_year: int | None = None
    sentences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, runs: Iterable[Labels]) -> "CatchNotes":
        runs = list(runs)
        return cls(
            next((run.assumed_year for run in runs if run.assumed_year), None),
            list(dict.fromkeys(note for run in runs for note in run.catch_notes)),
            list(dict.fromkeys(warning for run in runs for warning in run.warnings)),
        )

    @property
    def proviso(self) -> str:
        """To follow the last year in a sentence."""
        return ", with its assumed catch," if self.assumed_year else ""

    def under(self, anchor: str) -> str:
        """For the caption of a table or a figure."""
        if self.assumed_year and anchor == "retrospective":
            return " As in the full fit, the catch of each fit's last year is assumed."
        is_affected = self.assumed_year and anchor.partition("-")[0] in _RESTING_ON_THE_LAST_CATCH
        return f" The catch of {self.assumed_year} is assumed." if is_affected else ""
