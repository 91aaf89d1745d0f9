"""Many stocks side by side. One that cannot be read stops none of the others."""

from pandalus.config.schema import Overview
from pandalus.data.labels import Labels
from pandalus.section import Section


class ListedStock(Section):
    label: str
    labels: Labels | None = None
    problem: str | None = None
    """Why it has no results."""


class ListedStocks(Section):
    config: Overview
    stocks: dict[str, ListedStock]
    """By the name of each one's assessment, or by its own if it has none."""

    @property
    def assessed(self) -> list[str]:
        return [name for name, stock in self.stocks.items() if not stock.problem]
