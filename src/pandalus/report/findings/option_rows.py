"""The rows of the tables of options and scenarios, with each catch given once."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain

from pandalus.config.schema import Config
from pandalus.language.sentences import capitalised, term
from pandalus.report.rows import Rows, RowsByTable
from pandalus.report.wording import number

_MOST_MATRIX_ROWS, _MOST_MATRIX_YEARS = 16, 16
_UNNAMED = ("percentile", "sweep", "msy_rule", "constant_catch")
"""The roles whose label is not worth adding to another row's."""


def _merged(options: Iterable[Rows]) -> Rows:
    """Each option has a row for each of its years. Those with the same catches share their rows, under both labels."""
    same: dict[tuple[str, ...], list[Rows]] = {}
    for rows in options:
        same.setdefault(tuple(map(number, rows.column("catch"))), []).append(rows)
    merged = Rows()
    for first, *others in same.values():
        heads = [first[0], *(rows[0] for rows in others if rows[0].get("role") not in _UNNAMED)]
        # A catch that is its own label says nothing beside another label.
        heads = [one for one in heads if one is heads[0] or not one["option"].replace(".", "").isdecimal()]
        label = " = ".join(dict.fromkeys(capitalised(term(one["option"])) for one in heads))
        is_advice = any(one.get("role") == "advice" or one["option"] == "The rule" for one in heads)
        merged += (row | {"label": label, "is_advice": is_advice} for row in first)
    return merged


def _thinned(items: list, most: int) -> list:
    return items[:: math.ceil(len(items) / most)]


@dataclass(frozen=True)
class OptionRows:
    t: RowsByTable
    config: Config

    @property
    def options(self) -> Rows:
        """ICES's further rows take the place of those that nobody asked for, and of any with the same label."""
        further, is_stated = self.t.get("catch_scenarios", Rows()), self.config.projections.catch_options
        unasked = ("constant_catch", *["other"] * (not is_stated)) if further else ()
        replaced = further.where(role="scenario").column("option")
        usual = (
            row
            for row in self.t["advice_options"]
            if row["role"] not in unasked and row["option"] not in replaced
        )
        return _merged(Rows([row]) for row in chain(usual, further))

    @property
    def other_options(self) -> Rows:
        """The advice and the config's own options, where the scenarios lack them."""
        shown = {
            number(row["catch"]) for row in self.t["scenarios"].where(year=self.t["scenarios"][0]["year"])
        }
        wanted = ("advice", "other") if self.config.projections.catch_options else ("advice",)
        return Rows(
            row for row in self.options if row["role"] in wanted and number(row["catch"]) not in shown
        )

    def scenarios(self, only_stated: bool = False) -> Rows:
        every, stated = self.t.get("scenarios", Rows()), self.config.advice.scenarios or ()
        return _merged(
            every.where(option=one) for one in every.distinct("option") if one in stated or not only_stated
        )

    @property
    def matrix_catches(self) -> list[float]:
        matrix = self.t["kobe_matrix"]
        stated = Rows(row for row in matrix if row.get("is_stated")).distinct("catch")
        return stated or _thinned(matrix.distinct("catch"), _MOST_MATRIX_ROWS)

    @property
    def matrix_years(self) -> list[int]:
        """The first ones, the last, and that of the advice's goal are always there."""
        years, half = self.t["kobe_matrix"].distinct("year"), _MOST_MATRIX_YEARS // 2
        if len(years) <= _MOST_MATRIX_YEARS:
            return years
        goal = [year for year in years if year == self.config.advice.by_year]
        return sorted({*years[:half], *_thinned(years[half:], half - 2), years[-1], *goal})
