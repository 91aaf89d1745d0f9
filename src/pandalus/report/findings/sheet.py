"""What only the advice sheet says."""

from dataclasses import dataclass

from pandalus.config.report_settings import Report
from pandalus.config.schema import Config
from pandalus.config.sheet_layouts import SheetLayout, sheet_layout
from pandalus.data.labels import Labels
from pandalus.report.findings.advice import AdviceFindings
from pandalus.report.rows import Row, Rows, RowsByTable

_ORDER = ("MSY", "Bmsy", "Btrigger", "Blim", "Fmsy", "Ftarget", "Flim")
_YEARS_ACROSS = 10


@dataclass(frozen=True)
class SheetFindings:
    t: RowsByTable
    config: Config
    labels: Labels
    report: Report
    advice: AdviceFindings

    @property
    def layout(self) -> SheetLayout:
        return sheet_layout(self.config.advice)

    @property
    def points(self) -> Rows:
        every = {row.get("point") or row["parameter"]: row for row in self.t["reference_points"]}
        share = self.config.advice.f_target
        every["Ftarget"] = {key: share * every["Fmsy"][key] for key in ("ratio", "q05", "median", "q95")}
        shown = ("MSY", "Bmsy", "Fmsy", *self.layout.points)
        return Rows(every[name] | {"point": name} for name in _ORDER if name in shown)

    @property
    def series(self) -> list[str]:
        """Each with its years."""
        years = {
            label: self.t["inputs"].having(name).column("year") for name, label in self.labels.series.items()
        }
        return [f"{label} ({own[0]}{f'–{own[-1]}' * (len(own) > 1)})" for label, own in years.items() if own]

    @property
    def tac(self) -> dict[int, float]:
        return self.report.past_tac or self.config.report.past_tac or {}

    @property
    def advised(self) -> dict[int, float]:
        return self.advice.by_year(self.report.past_advice or self.config.report.past_advice)

    @property
    def history_years(self) -> list[range]:
        """The last ten and any earlier ones with an advice or a TAC, in lines that fit across a page."""
        end = max(*self.advised, *self.tac, 0) + 1
        start = min(max(end - _YEARS_ACROSS, self.t["inputs"][0]["year"]), *self.advised, *self.tac)
        ends = range(end, start, -_YEARS_ACROSS)[::-1]
        return [range(max(last - _YEARS_ACROSS, start), last) for last in ends]

    @property
    def mohn(self) -> dict[str, Row]:
        """Empty if no retrospective fit leaves out a value."""
        return {
            row["quantity"]: row for row in self.t.get("mohn", Rows()).having("rho") if row["values_removed"]
        }

    @property
    def rule_parts(self) -> dict[str, Row]:
        return self.t["index_rule_parts"].by("part")

    @property
    def failing_runs(self) -> Rows:
        runs = self.t.get("grid_runs", Rows())
        return Rows(row for row in runs if not row["passed"] or row["verdict"] == "fail")

    @property
    def weightiest_axis(self) -> Row | None:
        """The one whose levels are furthest apart in their advice."""
        levels = self.t["grid_axes"].having("axis").having("advice")
        spans = Rows(
            {"axis": axis, "low": own.lowest("advice"), "high": own.highest("advice")}
            for axis in levels.distinct("axis")
            for own in [levels.where(axis=axis)]
        )
        found = max(spans, key=lambda one: one["high"]["advice"] - one["low"]["advice"])
        return found if found["high"]["advice"] > 1.02 * found["low"]["advice"] else None
