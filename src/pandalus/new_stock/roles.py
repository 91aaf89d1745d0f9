"""What a column of someone's table is, by its name and its values."""

import math
import re
import statistics
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from typing import Literal

from pandalus.ingest.grid import fold, split_unit

Column = dict[int, float]
Role = Literal[
    "catch", "total", "discards", "index", "error", "effort", "quota", "counter", "date", "other", "unclear"
]
YEAR_NAMES = (
    "year",
    "years",
    "yr",
    "time",
    "timeC",
    "season",
    "fishing year",
    "år",
    "année",
    "año",
    "ano",
    "jahr",
    "год",
    "年",
)
CATCH_NAMES = ("catch", "catches", "landings", "yield", "fangst", "captures", "captura", "fang", "улов")
_ERROR = r"log ?se|se ?log|log ?sd|sd ?log|se|cv|sd|std ?err\w*|standard error|sem|sdev|std? ?dev|standard deviation"
# The first that matches decides: a survey's catch is an index, and the advice on landings is a quota.
_WORDS: dict[Role, str] = {
    "error": _ERROR,
    "date": r"dates?|time(?: [cie]\d*)?$|time[cie]\d*|julian|doy",
    "quota": r"tacs?|tacc|quotas?|kvote|cuota|advi[cs]ed?|acl|abc|ofl|agreed|allowance|limit",
    "other": r"lower|upper|low|high|lo|hi|[lu]c[il]|ci\d*|lwr|upr|price|revenue|temp|temperature|sst|salinity|recruit\w*|"
    r"mortality|fbar|f|[fb] ?(?:msy|lim|pa)|length|age|month|quarter|timing|percent\w*|discards? (?:rate|ratio)|"
    r"(?:catch|landings?) value|mean weight|upp|min|max|[lu]cb|[lu]\d\d|[lu]95ci|[pq]\d\d\d?|conf\w*|var|variance|"
    r"stdevfac\w*|seas|lat|lon|latitude|longitude|depth|nao|amo|pdo|prop|proportion\w*|sample size",
    "index": r"[clns]pue\d*|per unit|(?:catch|landings?) per|catch rates?",
    "effort": r"effort|esfuerzo|innsats|hours|hrs|days|\w*days|hooks|trips|boats|vessels|fishers|fishermen|"
    r"hauls|tows|stations|sets|obs ?e|"
    r"n ?(?:trips?|hauls?|tows?|sets?|obs|rec\w*|vessels?|boats?|samples?|stations?|pos)|records|samples|observations",
    "discards": r"discard\w*|dis|disc|rejets?|descartes?|utkast|by ?catch\w*|unreported|unallocated|iuu",
    "counter": r"id|row\w*|no|nr|num|n|x|unnamed \d+|column ?1|record",
}
_INDEX = r"index\d*|indices|idx|survey\w*|biomass|abundance|density|ssb|tsb|obs ?i\d*"
_CATCH = rf"(?:{'|'.join(CATCH_NAMES)}|landing|landed|harvest|removals|capturas|desembarques|débarquements|obs ?c)\d*"
_TOTAL = r"totals?|tot|totale?|totalt|sum|all|overall|combined|gesamt|всего|итого"
DESCRIPTIONS: dict[Role, str] = {
    "error": "an error of no index",
    "quota": "a quota",
    "other": "no measure of biomass",
    "effort": "fishing effort",
    "counter": "a counter",
    "date": "a date",
    "discards": "discards",
    "total": "a total",
    "catch": "a catch",
}
_MOST_COMBINED = 12


def words_of(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", split_unit(name)[0] or name)
    return re.sub(r"[\W_]+", " ", fold(spaced)).strip()


def names_an_index(name: str) -> bool:
    return bool(re.search(rf"\b(?:{_INDEX}|{_WORDS['index']})\b", words_of(name)))


def role_by_name(name: str) -> Role:
    words, unit = words_of(name), split_unit(name)[1]

    def has(pattern: str) -> bool:
        return bool(re.search(rf"\b(?:{pattern})\b", words))

    for role, pattern in _WORDS.items():
        if re.fullmatch(pattern, words) if role == "counter" else has(pattern):
            if (
                role == "other"
                and names_an_index(name)
                and has("high|low|age|quarter|month|length|f|min|max|depth|[pq]\\d+")
            ):
                return "unclear"
            return "other" if role == "discards" and "%" in name else role
    if has(_INDEX) or (re.search(r"/ ?(?!y|a\b)", unit) and words not in CATCH_NAMES):
        return "index"
    if has(_TOTAL):
        return "total"
    return "catch" if has(_CATCH) else "unclear"


def error_owner(name: str) -> str:
    """`cpue` for `cpue_se` or `CV.cpue`, and nothing for a bare `se`."""
    return " ".join(re.sub(rf"\b(?:{_ERROR})\b", "", words_of(name)).split())


def date_owner(name: str) -> str:
    """The same for `timeI` and `obsI`, or for `year.cpue` and `cpue`."""
    return " ".join(
        re.sub(r"^(?:time|obs)(?=[cie]\d*$)|\b(?:years?|yr|time|dates?|obs)\b", "", words_of(name)).split()
    )


def same_name(one: str, other: str) -> bool:
    return error_owner(one) == error_owner(other)


def is_counter(column: Column) -> bool:
    values = list(column.values())
    steps = {later - earlier for earlier, later in pairwise(values)}
    return len(values) > 3 and values[0].is_integer() and steps in ({1}, {-1})


def ratios_of(one: Column, other: Column) -> list[float]:
    return [value / other[year] for year, value in one.items() if other.get(year)]


def typical_ratio(one: Column, other: Column) -> float:
    return statistics.median(ratios_of(one, other) or [0])


def _misfit(total: Column, parts: list[Column]) -> float:
    """Infinite unless they add up within rounding, in all but a tenth of the years, which may have been revised."""
    years = (year for year in total if any(year in part for part in parts))
    sums = {year: sum(part.get(year, 0) for part in parts) for year in years}
    near = [gap for year, found in sums.items() if (gap := abs(found - total[year])) <= 0.01 * total[year]]
    is_sum = len(near) >= max(3, 0.9 * len(sums), len(total) / 2)
    return round(sum(near) / (sum(total.values()) or 1), 9) + len(total) - len(near) if is_sum else math.inf


def parts_of(total: Column, candidates: Mapping[str, Column]) -> list[str]:
    """The columns that best add up to `total`, or none."""
    names = [name for name, column in candidates.items() if typical_ratio(column, total) <= 1.01]

    def groups() -> Iterator[tuple[str, ...]]:
        for size in range(len(names), 0, -1):
            if len(names) <= _MOST_COMBINED:
                yield from combinations(names, size)
            else:
                yield from (tuple(names[start : start + size]) for start in range(len(names) - size + 1))

    misfits = {group: _misfit(total, [candidates[name] for name in group]) for group in groups()}
    best = min(misfits, key=misfits.__getitem__, default=())
    return list(best) if best and misfits[best] < math.inf else []


def is_effort(column: Column, catch: Column, indices: list[Column]) -> bool:
    """Whether it is the catch over one of the indices, in any unit."""
    for index in indices:
        implied = {year: value * index[year] for year, value in column.items() if year in index}
        ratios = ratios_of(implied, catch)
        varies = len(ratios) > 4 and max(column.values()) > 1.2 * min(column.values())
        if varies and max(ratios) < 1.03 * min(ratios):
            return True
    return False
