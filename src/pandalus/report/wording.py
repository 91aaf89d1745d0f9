"""Numbers and verdicts in words. Each is a filter in the templates."""

import math
import re
from collections.abc import Mapping

from markupsafe import Markup, escape

from pandalus.data.labels import spaced
from pandalus.language.catalogue import has_entry
from pandalus.language.numbers import (
    BLANK,
    fixed,
    is_blank,
    listed,
    localised,
    number,
    percent,
    plain,
    points,
    share,
)
from pandalus.language.sentences import capitalised, say, term, uncapitalised, with_short_names

_REFERENCE_POINT = re.compile(r"\b([BFZ])(msy|lim|trigger|target)\b")


def placed(value: float, levels: Mapping[str, float], good: str) -> str:
    """Where a value lies among reference points, the bad news first: 'below Bmsy but above Btrigger and Blim'."""
    sides = {
        "above": [name for name, level in levels.items() if value > level],
        "below": [name for name, level in levels.items() if value < level],
        "at": [name for name, level in levels.items() if value == level],
    }
    return say("list.but").join(
        say(f"side.{side}", points=sides[side]) for side in sorted(sides, key=good.__eq__) if sides[side]
    )


def against(risk: float, threshold: float, mcse: float = 0.0) -> str:
    """'under 5%', unless the simulation is too short to tell."""
    side = "about" if abs(risk - threshold) <= 2 * mcse else "under" if risk < threshold else "over"
    return say(f"side.{side}", level=threshold)


def quantity(name: str, mortality: str = "F") -> str:
    return say(f"quantity.{name}", rate=mortality) if has_entry(f"quantity.{name}") else term(name)


def check_name(check: str) -> str:
    return say(f"check_name.{check}")


def check_value(value: float, check: str) -> str:
    if check.startswith(("one_step_", "residual_runs", "prior_conflict")) and value < 0.001:
        return localised("<0.001")
    is_count = check in ("retrospective_convergence", "priors_reviewed", "peels_inside", "no_index")
    return fixed(value, 0 if is_count else 3 if abs(value) < 0.1 or check == "convergence" else 2)


def change(share: float) -> str:
    """In per cent, with its sign."""
    return BLANK if is_blank(share) else f"{'+' * (round(100 * share) > 0)}{fixed(100 * share, 0)}"


def fine_change(share: float) -> str:
    """The same to one decimal, as the risks beside it are."""
    return BLANK if is_blank(share) else f"{'+' * (round(1000 * share) > 0)}{fixed(100 * share, 1)}"


def risk_error(mcse: float) -> str:
    """In points, and never shown as none."""
    return fixed(max(100 * mcse, 0.01), 2)


def ices_rounded(value: float) -> str:
    """Two significant digits, or three if the first is a 1 (ICES's technical guidelines, 16.5.3)."""
    if is_blank(value) or not value:
        return BLANK if is_blank(value) else "0"
    digits = 3 if f"{abs(value):e}"[0] == "1" else 2
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return fixed(float(f"{value:.{digits - 1}e}"), decimals)


def subscript(text: str) -> str:
    return say(f"symbol.{text}") if has_entry(f"symbol.{text}") else text


def symbols(text: str) -> Markup:
    """Escaped, with the subscripts of Bmsy and its kin lowered."""
    return Markup(
        _REFERENCE_POINT.sub(
            lambda at: f"{at[1]}<sub>{escape(subscript(at[2]))}</sub>", with_short_names(str(escape(text)))
        )
    )


def setting(key: str) -> str:
    """A key of the config, or a word that is its value."""
    is_key = re.fullmatch(r"[a-z][\w.]*", str(key))
    return key.replace(".", ": ").replace("_", " ") if is_key else term(key)


FILTERS = {
    function.__name__: function
    for function in (
        fixed,
        number,
        plain,
        points,
        percent,
        share,
        listed,
        placed,
        against,
        quantity,
        check_name,
        check_value,
        change,
        fine_change,
        risk_error,
        ices_rounded,
        capitalised,
        uncapitalised,
        symbols,
        setting,
        spaced,
        term,
    )
}
