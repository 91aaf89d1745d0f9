"""What an assessment's text says of its data, its fit and the stock."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from pandalus.config.schema import Config
from pandalus.data.labels import Labels
from pandalus.language.sentences import say
from pandalus.report import wording
from pandalus.report.findings.course import as_status_dates_it
from pandalus.report.findings.priors import origins, refit_in_words
from pandalus.report.findings.published import agrees
from pandalus.report.findings.verdict import reworded
from pandalus.report.references import (
    INFLUENCE_REFERENCE,
    LONGEVITY_REFERENCES,
    METHOD_REFERENCES,
    ONLY_WITH_AN_INDEX,
    PRODUCTIVITY_REFERENCE,
    RESILIENCE_REFERENCE,
    STEPS_REFERENCE,
)
from pandalus.report.rows import Row, Rows, RowsByTable

EXTREME_P = 0.05


@dataclass(frozen=True)
class AssessmentFindings:
    t: RowsByTable
    config: Config
    labels: Labels

    # The data

    @property
    def last_year(self) -> int:
        return self.t["inputs"][-1]["year"]

    @property
    def indices(self) -> Rows:
        return self.t["residuals"].where(is_index=True)

    @property
    def index_spans(self) -> list[str]:
        spans = []
        for name in self.indices.column("series"):
            first, *later = self.t["fit"].where(series=name).column("year")
            spans.append(f"{self.labels.series[name]} ({first}{f'–{later[-1]}' if later else ''})")
        return spans

    @property
    def _reported(self) -> Rows:
        return Rows(row for row in self.t["inputs"] if row.get("catch_basis", "reported") == "reported")

    @property
    def peak(self) -> Row:
        return (self._reported or self.t["inputs"]).highest("catch")

    @property
    def last_catch(self) -> Row:
        """The last that was reported."""
        return self._reported[-1] if self._reported else self.peak

    @property
    def estimated_catches(self) -> Rows:
        return Rows(row for row in self.t["catches"] if row["basis"] in ("unknown", "incomplete"))

    # The fit

    @property
    def prior_origins(self) -> list[str]:
        return list(origins(self.config))

    def refit_name(self, label: str) -> str:
        return refit_in_words(label, self.config.other_priors)

    @cached_property
    def checks(self) -> dict[str, Row]:
        return {row["check"]: reworded(row) for row in self.t["checklist"]}

    @property
    def missed_peels(self) -> list[int]:
        return self.t["retrospective_fits"].where(passed=False).column("last_year")

    @property
    def has_missed_refit(self) -> bool:
        return not all(self.t.get("sensitivity", Rows()).column("passed")[1:])

    @property
    def strongest_correlation(self) -> Row:
        return max(self.t["correlations"], key=lambda pair: abs(pair["correlation"]))

    @property
    def extreme_observations(self) -> int:
        return sum(p < EXTREME_P for p in self.t["fit"].column("p_extreme"))

    @property
    def statistics(self) -> dict[str, float]:
        return {row["quantity"]: row["value"] for row in self.t["model_check"]}

    @property
    def by_learning(self) -> Rows:
        """The priors, from the one that the data moved most."""
        return self.t["priors"].having("overlap").ordered("overlap")

    @property
    def conflicting(self) -> Rows:
        """The priors that the data overruled, which is not the same as learning from them."""
        return Rows(row for row in self.by_learning if row["conflict_p"] < 0.05)

    @property
    def learnt(self) -> Rows:
        return Rows(row for row in self.by_learning if not row["conflict_p"] < 0.05)

    @property
    def has_sound_one_step_residuals(self) -> bool:
        return all(
            line["verdict"] == "pass" for check, line in self.checks.items() if check.startswith("one_step_")
        )

    @property
    def has_hindcast_skill(self) -> bool:
        return bool(self.indices) and self.checks["hindcast_mase"]["verdict"] != "not tested"

    @property
    def misses_the_paper(self) -> bool:
        return not all(map(agrees, self.t.get("agreement", Rows()).where(table="parameters", source="Paper")))

    # The stock

    @cached_property
    def now(self) -> dict[str, Row]:
        return self.t["status"].where(year=self.last_year).by("quantity")

    @cached_property
    def points(self) -> dict[str, Row]:
        return self.t["reference_points"].by("point")

    def course(self, quantity: str) -> Rows:
        return self.t["trajectories"].where(quantity=quantity)

    def dated_course(self, quantity: str) -> Rows:
        """Biomass by the year, and the time of year, that status is given for."""
        rows = as_status_dates_it(self.course(quantity), self.config.status.biomass_at)
        return Rows(row for row in rows if row["year"] >= self.t["inputs"][0]["year"])

    @property
    def years_over_msy_rate(self) -> list[int]:
        return [row["year"] for row in self.course(self.labels.mortality_ratio) if row["median"] > 1]

    @property
    def biomass_is(self) -> str:
        levels = {"Bmsy": 1} | {name: self.points[name]["ratio"] for name in ("Btrigger", "Blim")}
        return wording.placed(self.now["b_ratio"]["value"], levels, "above")

    @property
    def mortality_is(self) -> str:
        rate = self.labels.mortality
        levels = {f"{rate}msy": 1, f"{rate}lim": self.points["Flim"]["ratio"]}
        return wording.placed(self.now[self.labels.mortality_ratio]["value"], levels, "below")

    # The outlook

    @property
    def options(self) -> list[str]:
        return self.t["projections"].distinct("option")

    def options_within(self, risk: str) -> list[str]:
        """Those that keep a risk under the report's threshold in every year."""
        rows, threshold = self.t["projections"].where(quantity=risk), self.config.report.risk_threshold
        return [option for option in self.options if rows.where(option=option).span("value").high < threshold]

    def across_options(self, risk: str) -> Rows:
        """In the first tabled year."""
        return self.t["catch_options"].where(year=self.t["catch_options"][0]["year"], quantity=risk)

    @property
    def first_yields(self) -> Rows:
        return self.t["yield_at_risk"].where(year=self.t["yield_at_risk"][0]["year"]).ordered("risk")

    @property
    def rebuilding(self) -> dict[str, Row]:
        rows = self.t["rebuilding"]
        return {"slow": rows[0], "middle": rows[len(rows) // 2], "fast": rows[-1]}

    # The previous assessment

    @property
    def data_changes(self) -> list[str]:
        counts = Counter(self.t["changed_data"].column("change"))
        return [say(f"changes.{change}", count=count) for change, count in counts.items()]

    @property
    def previous_biomass(self) -> Row:
        return self.t["previous_trajectories"].where(quantity="b_ratio")[-1]

    @property
    def references(self) -> list[str]:
        paper = [self.config.published.citation] if self.config.published else []
        paper += [RESILIENCE_REFERENCE] if self.config.priors.r and self.config.priors.r.resilience else []
        paper += LONGEVITY_REFERENCES if self.config.priors.Fmsy and self.config.priors.Fmsy.longevity else []
        paper += [INFLUENCE_REFERENCE] if self.t.get("record_terms") else []
        paper += [STEPS_REFERENCE] if self.config.model.steps else []
        paper += [PRODUCTIVITY_REFERENCE] if self.labels.productivity else []
        methods = [one for one in METHOD_REFERENCES if self.indices or not one.startswith(ONLY_WITH_AN_INDEX)]
        return sorted([*methods, *self.config.report.references, *paper], key=str.lower)
