"""Several assessments taken together: side by side, or pooled for one advice."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from pandalus.assessments.assessment import Assessment
from pandalus.assessments.composite import Composite, Run
from pandalus.config.advice_settings import EnsembleMember, Outlook
from pandalus.config.layers import stated_advice
from pandalus.config.schema import Comparison
from pandalus.config.yaml_file import Document
from pandalus.data.fit_data import FitData
from pandalus.data.labels import Labels
from pandalus.ingest.input_files import InputFile

FEWEST_PREDICTED_YEARS = 3


@dataclass(frozen=True)
class AdviceBasis:
    """The assessments that one advice rests on: a single one, or a comparison's with their weights."""

    runs: list[Assessment]
    comparison: Comparison | None = None

    @property
    def lead(self) -> Assessment:
        """The one whose settings the advice follows."""
        return self.runs[0]

    @property
    def own_previous_pdf(self) -> InputFile | None:
        """The PDF that holds the last advice, unless the config states it."""
        return self.lead.previous_pdf if self.lead.config.advice.last_advice is None else None

    @property
    def labels(self) -> list[Labels]:
        return [run.labels for run in self.runs]

    @property
    def lead_labels(self) -> Labels:
        has_predation = any(run.has_predation for run in self.runs)
        return self.lead.labels.model_copy(update={"is_beside_predation": has_predation})

    @property
    def fitted(self) -> list[str]:
        """The runs whose fits the advice needs."""
        return [run.name for run in self.runs] * self.lead.config.advice.needs_fit

    @property
    def data_without_fit(self) -> FitData | None:
        return None if self.fitted else self.lead.data

    @property
    def is_provisional(self) -> bool:
        return any(run.unreviewed for run in self.runs)

    @property
    def prior_knowledge(self) -> Literal["defaults", "unreviewed", "reviewed"]:
        if len(self.runs) == 1 and self.lead.has_default_priors and not self.lead.has_predation:
            return "defaults"
        return "unreviewed" if self.is_provisional else "reviewed"

    @property
    def lead_run(self) -> Run:
        return Run.of(self.lead).model_copy(update={"labels": self.lead_labels})

    @property
    def members(self) -> dict[str, EnsembleMember]:
        """Weights that come from prediction are not known yet. They arrive with the ranking."""
        weights = self.comparison.weights if self.comparison else {}
        return {
            run.name: run.member.model_copy(update={"weight": weights.get(run.name, 1.0)})
            for run in self.runs
        }

    @property
    def members_at_present(self) -> dict[str, EnsembleMember]:
        """Without the scenarios, which change no status."""
        return {name: one.model_copy(update={"outlook": Outlook()}) for name, one in self.members.items()}


_SEEN: dict[str, Callable[[Assessment], object]] = {
    "years": lambda run: (run.first_table_year, run.data.last_year),
    "catches": lambda run: {year: catch for year, catch in run.data.reported_catch.items() if catch},
    "observed series": lambda run: sorted((one.years, one.values, one.kind_name) for one in run.data.series),
}


@dataclass(frozen=True)
class ComparedRuns(Composite):
    kind = "comparison"
    config: Comparison

    @property
    def labels(self) -> dict[str, Labels]:
        """By the label that each run has in the report."""
        return {self.config.runs[name]: one.labels for name, one in self.assessments.items()}

    @property
    def setting_warnings(self) -> list[str]:
        return [*self._idle_in_grid, *self._idle_advice]

    @property
    def _idle_in_grid(self) -> list[str]:
        """Its own keys that do nothing in any run. The base answers for the others."""
        if not self.config.grid:
            return []
        idle = Counter(warning for run in self.assessments.values() for warning in set(run.setting_warnings))
        fewest = len(self.assessments) / max(map(len, self.config.grid.vary.values()))
        return [
            warning
            for warning in sorted(idle)
            if warning.startswith(str(self.document.file)) and idle[warning] >= fewest
        ]

    @property
    def _idle_advice(self) -> list[str]:
        """That of any but the first of pooled runs."""
        first, *others = self.assessments.values()
        problem = (
            f"the pool {self.path.stem} takes its rule from its first run, {first.name}, which lacks this."
        )
        mend = "State it there too. Each run keeps only its reference points and its interim year."
        return [
            str(run.document.error(("advice", key), f"{problem} {mend}"))
            for run in others * self.config.is_pooled
            for key in stated_advice(run.config.advice)
            if getattr(run.config.advice, key) != getattr(first.config.advice, key)
            and not (key == "catch_cap" and first.priors_set_scale)
        ]

    @cached_property
    def why_not_ranked(self) -> str:
        """Empty if they can be."""
        first, *others = self.assessments.values()
        for run in others:
            for fact, of_run in _SEEN.items():
                if of_run(run) != of_run(first):
                    return f"{self.config.runs[first.name]} and {self.config.runs[run.name]} differ in their {fact}"
        observed = {year for series in first.data.indices for year in series.years[1:]}
        follow_a_peel = ({year + 1 for year in run.peel_years} for run in (first, *others))
        if len(observed.intersection(*follow_a_peel)) < FEWEST_PREDICTED_YEARS:
            return f"fewer than {FEWEST_PREDICTED_YEARS} years with an index follow a retrospective fit of every run"
        return ""

    @property
    def ranked_runs(self) -> list[str]:
        return [] if self.why_not_ranked else list(self.assessments)


def require_poolable(runs: list[Assessment], document: Document, key: str = "weights") -> None:
    facts: dict[str, Callable[[Assessment], object]] = {
        "last year": lambda run: run.data.last_year,
        "unit": lambda run: run.unit,
        "use of an interim year": lambda run: run.member.outlook.interim_count,
        "management year": lambda run: run.config.projections.start_month,
        "use of an assumed catch": lambda run: bool(run.data.assumed_catch),
    }
    for fact, of_run in facts.items():
        for run in runs[1:]:
            if of_run(run) != of_run(runs[0]):
                problem = (
                    f"{runs[0].name} and {run.name} differ in their {fact}, so their advice cannot be pooled."
                )
                raise document.error(
                    (key,), f"{problem} Make them agree{', or remove the weights' * (key != 'grid')}."
                )
