"""A table as the templates read it."""

from typing import Any


class Rows(list[dict[str, Any]]):
    def where(self, **values: Any) -> "Rows":
        wanted = values.items()
        return Rows(row for row in self if all(row[column] == value for column, value in wanted))

    def one(self, **values: Any) -> dict[str, Any]:
        (row,) = self.where(**values)
        return row

    def column(self, name: str) -> list[Any]:
        return [row[name] for row in self]

    def distinct(self, name: str) -> list[Any]:
        return list(dict.fromkeys(self.column(name)))

    def by(self, *names: str) -> dict[Any, dict[str, Any]]:
        """Each row by its value in one column, or by its values in several."""
        return {row[names[0]] if len(names) == 1 else tuple(row[name] for name in names): row for row in self}
