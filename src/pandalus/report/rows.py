"""A table as the findings and the templates read it."""

from collections.abc import Iterator, Mapping
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

from pandalus.report.wording import is_blank
from pandalus.tables import Tables

Row = dict[str, Any]


class Span(NamedTuple):
    low: float
    high: float


class Rows(list[Row]):
    def where(self, **values: object) -> "Rows":
        wanted = values.items()
        return Rows(row for row in self if all(row[column] == value for column, value in wanted))

    def one(self, **values: object) -> Row:
        (row,) = self.where(**values)
        return row

    def having(self, name: str) -> "Rows":
        """Those whose cell in this column is not blank."""
        return Rows(row for row in self if not is_blank(row[name]))

    def last(self, name: str) -> "Rows":
        """Those that have the last row's value in this column."""
        return self.where(**{name: self[-1][name]})

    def ordered(self, name: str, reverse: bool = False) -> "Rows":
        return Rows(sorted(self, key=itemgetter(name), reverse=reverse))

    def lowest(self, name: str) -> Row:
        return min(self.having(name), key=itemgetter(name))

    def highest(self, name: str) -> Row:
        return max(self.having(name), key=itemgetter(name))

    def span(self, name: str) -> Span:
        return Span(min(self.column(name)), max(self.column(name)))

    def column(self, name: str) -> list[Any]:
        return [row[name] for row in self]

    def distinct(self, name: str) -> list[Any]:
        return list(dict.fromkeys(self.column(name)))

    def by(self, *names: str) -> dict[Any, Row]:
        """Each row by its value in one column, or by its values in several."""
        return {itemgetter(*names)(row): row for row in self}


RowsByTable = Mapping[str, Rows]


def rows_of(tables: Tables) -> dict[str, Rows]:
    return {name: Rows(table.to_dict("records")) for name, table in tables.items()}


class RowsOnDemand(Mapping[str, Rows]):
    """A report reads only some of its tables."""

    def __init__(self, tables: Tables) -> None:
        self._names, self._rows = list(tables), cache(lambda name: Rows(tables[name].to_dict("records")))

    def __getitem__(self, name: str) -> Rows:
        return self._rows(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
