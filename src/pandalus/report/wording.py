"""Numbers and verdicts in words. Each is a filter in the templates."""

import math
import re
from collections.abc import Iterable, Mapping

from markupsafe import Markup, escape

from pandalus.ingest.labels import spaced

BLANK = "–"
_REFERENCE_POINT = re.compile(r"\b([BFZ])(msy|lim|trigger|target)\b")
_QUANTITIES = {
    "risk_below_blim": "Risk below Blim",
    "risk_below_btrigger": "Risk below Btrigger",
    "risk_below_bmsy": "Risk below Bmsy",
    "risk_above_fmsy": "Risk above {0}msy",
    "risk_above_flim": "Risk above {0}lim",
    "risk_catch_above_msy": "Risk of catch above MSY",
    "b_ratio": "B/Bmsy",
    "f_ratio": "F/Fmsy",
    "z_ratio": "Z/Zmsy",
    "productivity": "Production over MSY",
    "msy_rule": "Catch under the MSY rule",
    "constant_catch": "Largest constant catch",
    "change_limit": "Catch under the limit on the change",
    "advice": "Advised catch",
    **{rule: f"Catch under the {rule} rule" for rule in ("ramp", "rb", "rfb", "chr")},
    "kobe": "Catch under the Kobe rule",
    "p_star": "Acceptable biological catch",
    "residual_pct": "Residual (%)",
    "p_extreme": "Extreme p",
    "cpo": "CPO",
    "q25": "25%",
    "q75": "75%",
}
_CHECKS = {
    "convergence": "Convergence (R-hat)",
    "retrospective_convergence": "Retrospective fits",
    "residual_runs": "Runs test (p)",
    "pareto_k": "Pareto k",
    "mohn_rho_b_ratio": "Mohn's rho, B/Bmsy",
    "mohn_rho_f_ratio": "Mohn's rho, F/Fmsy",
    "hindcast_mase": "Hindcast MASE",
    "hindcast_coverage": "Hindcast coverage",
    "interval_width_b_ratio": "Width of B/Bmsy",
    "interval_width_f_ratio": "Width of F/Fmsy",
    "f_ratio_tail": "Tail of F/Fmsy",
    "prior_dependence": "Prior dependence",
    "posterior_at_bound": "Share at a bound",
    "process_over_observation_error": "Process over obs. error",
    "process_serial_correlation": "Serial correlation",
    "biomass_floor": "Use of the floor",
    "one_step_bias": "One-step bias (p)",
    "one_step_trend": "One-step drift (p)",
    "one_step_autocorrelation": "One-step correlation (p)",
    "one_step_normality": "One-step normality (p)",
    "one_step_outlier": "Largest one-step residual (p)",
    "prior_conflict": "Conflict with a prior (p)",
    "scale_from_priors": "Priors' share in the scale",
    "scale_profile": "Likelihood of a large stock",
    "priors_reviewed": "Unreviewed priors",
    "peels_inside": "Peels outside the interval",
    "curve_shape": "Bmsy/K",
    "catchability": "Upper quartile of q",
}


def is_blank(value: object) -> bool:
    return value is None or value != value


def fixed(value: float, decimals: int = 2) -> str:
    if is_blank(value):
        return BLANK
    if abs(value) >= 1e7:
        return number(value)
    return f"{value:z,.{decimals}f}".replace("-", "−")


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant digits, but with every digit before the point."""
    if is_blank(value):
        return BLANK
    if value == 0 or math.isinf(value):
        return {0: "0", math.inf: "∞", -math.inf: "−∞"}[value]
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(exponent) < 7:
        return f"{value:,.{max(digits - 1 - int(exponent), 0)}f}".replace("-", "−")
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{mantissa}×10{raised}".replace("-", "−")


def plain(value: float) -> str:
    """As it was typed."""
    return BLANK if is_blank(value) else f"{value:,.8g}".replace("-", "−")


def points(risk: float) -> str:
    """A risk in per cent. A simulation cannot show that one is exactly 0 or 100."""
    return "<0.1" if risk < 0.0005 else ">99.9" if risk >= 0.9995 else fixed(100 * risk, 1)


def percent(risk: float) -> str:
    return f"{points(risk)}%"


def share(level: float) -> str:
    return f"{100 * level:.6g}%"


def listed(items: Iterable[object]) -> str:
    *first, last = list(map(str, items)) or [""]
    return f"{', '.join(first)} and {last}" if first else last


def placed(value: float, levels: Mapping[str, float], good: str) -> str:
    """Where a value lies among reference points, the bad news first: 'below Bmsy but above Btrigger and Blim'."""
    sides = {
        "above": listed(name for name, level in levels.items() if value > level),
        "below": listed(name for name, level in levels.items() if value < level),
        "at": listed(name for name, level in levels.items() if value == level),
    }
    return " but ".join(f"{side} {sides[side]}" for side in sorted(sides, key=good.__eq__) if sides[side])


def against(risk: float, threshold: float, mcse: float = 0.0) -> str:
    """'under 5%', unless the simulation is too short to tell."""
    if abs(risk - threshold) <= 2 * mcse:
        return f"about {share(threshold)}"
    return f"{'under' if risk < threshold else 'over'} {share(threshold)}"


def quantity(name: str, mortality: str = "F") -> str:
    return _QUANTITIES.get(name, name.replace("{", "{{").replace("}", "}}")).format(mortality)


def check_name(check: str) -> str:
    return _CHECKS[check]


def check_value(value: float, check: str) -> str:
    if _CHECKS[check].endswith("(p)") and value < 0.001:
        return "<0.001"
    is_count = check in ("retrospective_convergence", "priors_reviewed", "peels_inside")
    return fixed(value, 0 if is_count else 3 if abs(value) < 0.1 or check == "convergence" else 2)


def change(share: float) -> str:
    """In per cent, with its sign."""
    return BLANK if is_blank(share) else f"{'+' * (round(100 * share) > 0)}{fixed(100 * share, 0)}"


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


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    return text[:1].lower() + text[1:]


def symbols(text: str) -> Markup:
    """Escaped, with the subscripts of Bmsy and its kin lowered."""
    return Markup(_REFERENCE_POINT.sub(r"\1<sub>\2</sub>", str(escape(text))))


def setting(key: str) -> str:
    """A key of the config, or a word that is its value."""
    return key if not re.fullmatch(r"[a-z][\w.]*", str(key)) else key.replace(".", ": ").replace("_", " ")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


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
        risk_error,
        ices_rounded,
        capitalised,
        uncapitalised,
        symbols,
        counted,
        setting,
        spaced,
    )
}
