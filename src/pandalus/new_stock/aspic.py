"""Reading an ASPIC 5 input file."""

import math
import re
from pathlib import Path

from pandalus.config.schema import MOST_INDICES
from pandalus.errors import InputError
from pandalus.ingest.table import MOST_YEARS
from pandalus.new_stock.first_config import REVIEW
from pandalus.new_stock.foreign import ForeignIndex, ForeignStock
from pandalus.source_file import decode_unicode, read_bytes, with_plain_line_ends

_HEADER_LINES = 22
# CC and CE are averages over the year, for which its middle stands in.
_TIMING = {"CC": 0.5, "CE": 0.5, "I0": 0, "I1": 0.5, "I2": 1, "B0": 0, "B1": 0.5, "B2": 1}
# Each with the line of its starting guess, and that of its bounds.
_GUESSED = (("B0_over_K", 14, None), ("MSY", 15, 19), ("K", 16, 20))


class _Lines:
    def __init__(self, path: Path) -> None:
        content = read_bytes(path)
        self.path = path
        text = decode_unicode(content) or with_plain_line_ends(content.decode("cp1252", "replace"))
        self.text = text.split("\n")

    def error(self, number: int, problem: str) -> InputError:
        return InputError(self.path, f"line {number}", problem)

    def words(self, number: int) -> list[str]:
        if number > len(self.text):
            problem = "the file ends too soon. Check the numbers of series (line 12) and of years (line 22)."
            raise self.error(len(self.text), problem)
        line = self.text[number - 1].split("##")[0]
        return [word.strip("\"'") for word in re.findall(r"\"[^\"]*\"|'[^']*'|[^\s,]+", line)]

    def title(self, number: int) -> str:
        words = self.words(number)
        return words[0].strip() if self.text[number - 1].lstrip()[:1] in ("'", '"') else " ".join(words)

    def numbers(self, number: int, count: int, what: str) -> list[float]:
        try:
            found = [float(word.lower().replace("d", "e")) for word in self.words(number)[:count]]
        except ValueError:
            found = []
        if len(found) < count or not all(map(math.isfinite, found)):
            mend = "Correct it, and check that the file is in ASPIC 5's format."
            raise self.error(number, f"this line must give {what}. {mend}")
        return found

    def count(self, number: int, what: str, most: int) -> int:
        (found,) = self.numbers(number, 1, f"the number of {what}")
        if not (found.is_integer() and 1 <= found <= most):
            raise self.error(number, f"the number of {what} must be from 1 to {most:,}. Correct it.")
        return int(found)

    def next_filled(self, number: int) -> int:
        while not self.words(number):
            number += 1
        return number


def _read_series(lines: _Lines, at: int, years: int, stock: ForeignStock, place: int) -> tuple[str, int]:
    """Adds the series whose title is on line `at`, and returns its name and its last line."""
    title, at = lines.title(at)[:50], lines.next_filled(at + 1)
    kind = lines.words(at)[0].upper()
    if kind not in _TIMING:
        raise lines.error(at, f"'{kind[:20]}' is not a type of series. Use one of {', '.join(_TIMING)}.")
    is_free = title and title not in stock.indices and title not in stock.fleets
    name = title if is_free else f"{title} {place}".strip()
    has_catch, values, catches, seen = kind.startswith("C"), {}, {}, set()
    for _ in range(years):
        at = lines.next_filled(at + 1)
        year, value, *rest = lines.numbers(at, 2 + has_catch, "a year, a value" + " and a catch" * has_catch)
        if not year.is_integer() or year in seen:
            raise lines.error(at, f"the year {year:g} is not whole, or is given twice. Correct it.")
        seen.add(year)
        if has_catch and rest[0] >= 0:
            catches[int(year)] = rest[0]
        if kind == "CE" and value > 0:
            value = rest[0] / value
        if value > 0:
            values[int(year)] = value
        elif value == 0:
            stock.notes.append(
                f"{name} is zero in {year:g}, which a lognormal index cannot be. It was left blank."
            )
    if has_catch:
        stock.fleets[name] = catches
    if values:
        settings: dict[str, object] = {"timing": _TIMING[kind], **({"q": 1} if kind[0] == "B" else {})}
        stock.indices[name] = ForeignIndex(values, settings=settings)
    return name, at


def _carry_settings(lines: _Lines, stock: ForeignStock) -> None:
    shape = "".join(lines.words(3)[:1]).upper()
    if curve := {"FOX": "fox", "LOGISTIC": "schaefer"}.get(shape):
        stock.settings["model"] = {"production": curve}
    else:
        stock.priors["Bmsy_over_K"] = ("dunif(0.25, 0.75)", f"{REVIEW}: ASPIC's shape was {shape[:20]}")
        stock.notes.append(
            "The bounds on the generalised shape were not carried over. Set priors.Bmsy_over_K."
        )
    estimated = lines.numbers(18, 3, "a flag for each of B1/K, MSY and K")
    guesses = [lines.numbers(at, 1, "a starting guess")[0] for _, at, _ in _GUESSED]
    stock.priors["r"] = (None, "")
    for (key, at, bounds_at), flag, guess in zip(_GUESSED, estimated, guesses, strict=True):
        if guess <= 0:
            raise lines.error(at, "a starting guess must be above zero. Correct it.")
        prior = {"median": guess, "log_sd": 1 if bounds_at else 0.3}
        bounds = {"bounds": lines.numbers(bounds_at, 2, "a minimum and a maximum")} if bounds_at else {}
        around = (prior | bounds, f"{REVIEW}: around ASPIC's starting guess")
        stock.priors[key] = around if flag else (guess, "fixed in ASPIC")


def read_aspic(path: Path) -> ForeignStock:
    lines = _Lines(path)
    if version := re.match(r"\W*ASPIC\W*V?(\d+)", lines.text[0], re.IGNORECASE):
        mend = "Copy its years, catches and indices into a table, and start from that with `pandalus new`."
        raise lines.error(1, f"this is an ASPIC {version[1]} file, and only ASPIC 5's are read. {mend}")
    count, years = lines.count(12, "series", MOST_INDICES), lines.count(_HEADER_LINES, "years", MOST_YEARS)
    stock = ForeignStock(f"ASPIC's file {path.name}", settings={"report": {"title": lines.title(2)}})
    _carry_settings(lines, stock)
    weights, guesses = (lines.numbers(number, count, "a value for each series") for number in (13, 17))
    at, flags = _HEADER_LINES, lines.words(18)[3:]
    for position in range(count):
        name, at = _read_series(lines, lines.next_filled(at + 1), years, stock, position + 1)
        if name in stock.indices and weights[position] == 0:
            del stock.indices[name]
            stock.notes.append(f"The index {name} had no weight, and was left out.")
        elif name in stock.indices and flags[position : position + 1] == ["0"] and guesses[position] > 0:
            stock.indices[name].settings.setdefault("q", guesses[position])
    if not stock.fleets:
        raise lines.error(12, "no series holds the catch. Give one of type CC or CE.")
    stock.notes += [
        "ASPIC has no priors and no process error. Its starting guesses and bounds became weak priors.",
        "Not carried over: the objective function, conditioning on effort, the series' weights (each index's variance is "
        "estimated), the penalty on B1 > K, the largest F, bootstraps, search settings and the seed.",
        "ASPIC works in continuous time and this model in years. An index of a year's average is placed at mid-year.",
    ]
    return stock
