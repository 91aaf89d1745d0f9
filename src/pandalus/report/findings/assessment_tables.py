"""Which rows and columns an assessment's printed tables have."""

from dataclasses import dataclass

from pandalus.data.fit_data import YEARLY, FitData
from pandalus.report.findings.columns import Column
from pandalus.report.rows import Row, Rows, RowsByTable


@dataclass(frozen=True)
class TableContents:
    t: RowsByTable
    data: FitData

    @property
    def correlated(self) -> list[str]:
        pairs = self.t["correlations"]
        return list(dict.fromkeys(pairs.column("parameter") + pairs.column("other")))

    def years_of(self, series: list[str]) -> list[int]:
        return sorted({row["year"] for row in self.t["fit"] if row["series"] in series})

    @property
    def series(self) -> Rows:
        """Each series' diagnostics, from the three tables that hold them."""

        def joined(row: Row) -> Row:
            loo, skill = self.t["loo"].where(series=row["series"]), self.t["hindcast_skill"].by("series")
            own = skill.get(row["series"], {"n": 0, "mase": None, "coverage_50": None, "coverage_95": None})
            scores = {"elpd": sum(loo.column("elpd")), "pareto_k": loo.span("pareto_k").high}
            return own | row | scores | {"hindcasts": own["n"]}

        return Rows(map(joined, self.t["residuals"]))

    @property
    def parameters(self) -> Rows:
        """Of the yearly values, only the first state and the last two."""
        ends = [f"P[{year}]" for year in (self.data.first_year, *self.data.state_years[-2:])]
        return Rows(
            row
            for row in self.t["parameters"]
            if row["parameter"] in ends or not row["parameter"].startswith(YEARLY)
        )

    @property
    def peels(self) -> list[tuple[Row, Row, Row]]:
        """How each was sampled, its ratios in its last year, and the full fit's in that year."""
        ratios = self.t["retrospective"].by("last_year", "year")
        last = self.t["retrospective"].span("last_year").high
        return [
            (fit, ratios[fit["last_year"], fit["last_year"]], ratios[last, fit["last_year"]])
            for fit in self.t["retrospective_fits"]
        ]

    @property
    def status_columns(self) -> list[Column]:
        return [Column(year, self.t["status"].where(year=year)) for year in self.t["status"].distinct("year")]
