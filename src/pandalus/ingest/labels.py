"""The words that figures and reports put on a stock's series."""

from pandalus.section import Section


class Labels(Section):
    unit: str
    series: dict[str, str] = {}
    units: dict[str, str] = {}
    predator: str | None = None

    @property
    def mortality(self) -> str:
        """With predation the risks are of total mortality."""
        return "Z" if self.predator else "F"

    @property
    def mortality_ratio(self) -> str:
        return f"{self.mortality.lower()}_ratio"

    def with_unit(self, series: str) -> str:
        unit = self.units.get(series)
        return f"{self.series[series]} ({unit})" if unit else self.series[series]
