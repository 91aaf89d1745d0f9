"""Numbers and lists as a language writes them."""

import math
import re
from collections.abc import Iterable

from markupsafe import Markup, escape

from pandalus.language.catalogue import current

BLANK = "–"


def mark(name: str) -> str:
    """A sign of the section `numbers`. Its spaces hold a number together."""
    return current().entries[f"numbers.{name}"]["other"].replace(" ", "\xa0")


def localised(english: str) -> str:
    """Of a number that Python has formatted."""
    return english.translate({ord(","): mark("thousands"), ord("."): mark("decimal"), ord("-"): "−"})


def is_blank(value: object) -> bool:
    return value is None or value != value


def fixed(value: float, decimals: int = 2) -> str:
    if is_blank(value):
        return BLANK
    return number(value) if abs(value) >= 1e7 else localised(f"{value:z,.{decimals}f}")


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant digits, but with every digit before the point."""
    if is_blank(value):
        return BLANK
    if value == 0 or math.isinf(value):
        return {0: "0", math.inf: "∞", -math.inf: "−∞"}[value]
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(exponent) < 7:
        return localised(f"{value:,.{max(digits - 1 - int(exponent), 0)}f}")
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return localised(f"{mantissa}×10{raised}")


def plain(value: float) -> str:
    """As it was typed."""
    return BLANK if is_blank(value) else localised(f"{value:,.8g}")


def points(risk: float) -> str:
    """A risk in per cent. A simulation cannot show that one is exactly 0 or 100."""
    if risk < 0.0005 or 0.9995 <= risk <= 1 + 1e-9:
        return localised("<0.1" if risk < 0.5 else ">99.9")
    return fixed(100 * risk, 1)


def with_percent(shown: str) -> str:
    return mark("percent").replace("{value}", shown)


def percent(risk: float) -> str:
    return with_percent(points(risk))


def share(level: float) -> str:
    return with_percent(localised(f"{100 * level:.6g}"))


def listed(items: Iterable[object], last: str = "and") -> str:
    """Markup, if any item is."""
    given = list(items)
    kind = Markup if any(isinstance(item, Markup) for item in given) else str
    *first, final = [escape(item) if kind is Markup else str(item) for item in given] or [""]
    has_commas = mark("decimal") == "," and any(re.search(r"\d,\d", item) for item in (*first, final))
    comma, joint = (
        current().entries[f"list.{name}"]["other"].replace(" ;", "\xa0;")
        for name in ("after_decimal_comma" if has_commas else "comma", last)
    )
    return kind().join([comma]).join(first) + joint + final if first else final
