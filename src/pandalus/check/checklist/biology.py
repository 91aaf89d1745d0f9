"""Could a real stock be like this? These checks only warn."""

from collections.abc import Iterator

from pandalus.check.checklist.line import Line
from pandalus.check.checklist.remedies import Remedies
from pandalus.language.sentences import said
from pandalus.tables import Tables


def _curve(medians: dict[str, float]) -> Line:
    """One of SPiCT's checks."""
    ratio = medians.get("Bmsy_over_K", 0.5)
    is_usual = 0.1 <= ratio <= 0.9
    sentence = said("check.curve_usual" if is_usual else "check.curve_unusual", ratio=ratio)
    remedy = "Give the shape a narrower prior, or fix it."
    nearer_end, rule = 0.1 if ratio < 0.5 else 0.9, said("passes_if.between", low=0.1, high=0.9)
    return Line(
        "curve_shape", ratio, nearer_end, "pass" if is_usual else "warn", rule, sentence, remedy=remedy
    )


def _productivity(fmsy: float, plausible: tuple[float, float], remedies: Remedies) -> Line:
    low, high = plausible
    found = "check.fmsy_low" if fmsy < low else "check.fmsy_high" if fmsy > high else "check.fmsy_usual"
    return Line(
        "productivity",
        fmsy,
        low if fmsy**2 < low * high else high,
        "pass" if low <= fmsy <= high else "warn",
        said("passes_if.between", low=low, high=high),
        said(found, fmsy=fmsy),
        any(abs(fmsy / end - 1) < 0.05 for end in plausible),
        f"The catches or an index may be wrong, or productivity may have changed. {remedies.known_productivity}",
    )


def biology_lines(
    tables: Tables, plausible_fmsy: tuple[float, float] | None, remedies: Remedies
) -> Iterator[Line]:
    medians = tables["parameters"].set_index("parameter")["median"].to_dict()
    yield _curve(medians)
    if plausible_fmsy:
        prevailing = medians.get("MSY_prevailing", medians["MSY"]) / medians["MSY"]
        yield _productivity(medians["Fmsy"] * prevailing, plausible_fmsy, remedies)
